"""One Lark grammar per language that ontoprob parses."""
