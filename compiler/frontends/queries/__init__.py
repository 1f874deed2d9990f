"""Query files, and the query language of the `dl` logic."""
