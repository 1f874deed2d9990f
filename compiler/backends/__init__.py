"""Programs, networks and graphs written out as text."""
