"""Evaluates ground programs. It knows nothing of OWL."""
