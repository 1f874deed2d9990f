"""ProbLog programs: their syntax, and the reader behind `run`."""
