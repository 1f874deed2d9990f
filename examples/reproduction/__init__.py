"""The numbers that each paper prints, and how ontoprob gets them. `reproduce.py` runs these."""
