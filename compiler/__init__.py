"""From files and queries to ProbLog programs."""
