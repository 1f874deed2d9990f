"""What the API returns: each kind of result as text, HTML and plain data."""
