"""Transformations of the rule IR that keep every answer."""
