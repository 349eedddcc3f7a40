"""Solving a section at many angles."""

import logging
from collections import Counter

import numpy as np

from fsi_sail.numerics.arrays import Floats
from fsi_sail.sections.viscous.solution import SectionSolution
from fsi_sail.sections.viscous.solver import Method, SectionSolver, Trip

_log = logging.getLogger(__name__)


def sweep(
    solver: SectionSolver,
    angles: Floats,
    reynolds: float,
    *,
    ncrit: float,
    trip: Trip,
    method: Method = "simultaneous",
) -> list[SectionSolution]:
    """Return the solution at each of the `angles` [rad], in their order.

    They are solved outwards from the ideal angle, and each hands its work on to the next. A
    foil's answer at one angle does not depend on the others. The options are those of
    `SectionSolver.solve`.
    """
    incidence = (angles + np.pi) % (2 * np.pi) - np.pi - solver.ideal_angle
    solutions: dict[int, SectionSolution] = {}
    starts: dict[bool, SectionSolution] = {}
    for k in np.argsort(np.abs(incidence), kind="stable").tolist():
        above = bool(incidence[k] >= 0)
        start = starts.get(above, starts.get(not above))
        solutions[k] = starts[above] = solver.solve(
            angles[k], reynolds, ncrit=ncrit, trip=trip, method=method, start=start
        )
    if _log.isEnabledFor(logging.INFO):
        levels = Counter(solution.level for solution in solutions.values())
        counts = ", ".join(f"{count} {level}" for level, count in levels.items())
        _log.info("Polar of %s at Re %.3g: %s.", solver.section.name, reynolds, counts)
    return [solutions[k] for k in range(len(angles))]
