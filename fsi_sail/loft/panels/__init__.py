"""Cutting a sail into flat panels, nesting them on the roll, and choosing their cloth."""
