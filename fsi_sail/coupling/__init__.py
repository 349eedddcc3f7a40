"""The partitioned coupling: shapes and loads pass between two solvers until both agree.

docs/coupling.md gives the equations. In its symbols, x is the displacement that the aero solver
sees, y is the structure's answer to the load on x, and r = y - x is the residual.
"""
