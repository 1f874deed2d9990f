"""Files and queries in, model objects out; each item remembers its file and line."""
