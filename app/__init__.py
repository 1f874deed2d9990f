"""A compiler from probabilistic ontologies to ProbLog."""

__version__ = "0.1.0"
