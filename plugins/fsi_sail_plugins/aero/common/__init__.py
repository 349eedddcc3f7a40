"""What the aero solvers share: vortices, wakes, strips and dense linear systems."""
