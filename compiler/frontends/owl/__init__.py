"""The syntaxes of OWL. Each reader gives terms in the shape of functional syntax to one collector."""
