"""Defaults that the solver, the polars and the command line share."""

NCRIT = 9.0  # Sourced: XFOIL's default, which stands for an average wind tunnel.
