"""Solving a section at many angles."""

from typing import Any

import numpy as np

from fsi_sail.numerics.arrays import Floats
from fsi_sail.sections.viscous.solution import SectionSolution
from fsi_sail.sections.viscous.solver import SectionSolver


def sweep(
    solver: SectionSolver, angles: Floats, reynolds: float, **options: Any
) -> list[SectionSolution]:
    """The solution at each angle [rad], found outwards from the ideal one whatever their order."""
    incidence = (angles + np.pi) % (2 * np.pi) - np.pi - solver.ideal_angle
    solutions: dict[int, SectionSolution] = {}
    starts: dict[bool, SectionSolution] = {}
    for k in np.argsort(np.abs(incidence), kind="stable").tolist():
        above = bool(incidence[k] >= 0)
        start = starts.get(above, starts.get(not above))
        solutions[k] = starts[above] = solver.solve(angles[k], reynolds, start=start, **options)
    return [solutions[k] for k in range(len(angles))]
