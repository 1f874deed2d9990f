"""What the front ends produce and the logics consume."""
