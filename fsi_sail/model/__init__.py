"""The physical model that solvers share: wind, surfaces, rig, materials and the transfer."""
