"""The viscous-inviscid section solver, with its models of stall and of a mast."""
