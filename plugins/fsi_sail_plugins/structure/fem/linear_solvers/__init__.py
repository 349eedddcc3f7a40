"""Direct solvers for the tangent stiffness matrix."""
