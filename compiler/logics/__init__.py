"""The semantics. Each logic lowers to the rule IR, and none imports another."""
