"""Sweeps, and the tables in which studies are stored and resumed."""
