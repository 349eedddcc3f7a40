"""How settings and their units are declared and read."""
