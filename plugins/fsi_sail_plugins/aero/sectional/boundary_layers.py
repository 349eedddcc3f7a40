"""The viscous solution of each section, and those of a whole surface gathered into arrays."""

import math
from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np

from fsi_sail.plugin import Floats
from fsi_sail.sections import SectionSolution, SectionSolver
from fsi_sail_plugins.aero.sectional import glauert
from fsi_sail_plugins.aero.sectional.layout import SectionLayout
from fsi_sail_plugins.aero.sectional.onset import X, speed_terms
from fsi_sail_plugins.aero.sectional.options import SectionalOptions

# Guessed: the greatest mast diameter over the chord, little more than any that has been measured.
MAX_MAST_RATIO = 0.2
# Sourced: Viterna and Corrigan (1982). A broadside plate's drag coefficient is 1.11 + 0.018 times
# its aspect ratio, up to a ratio of 50.
_BROADSIDE = 1.11, 0.018, 50.0
# Guessed: cl changes by at most the change of log(Re), or of the mast's ratio, over this number.
_SCALE_PER_CL = 5


@dataclass(frozen=True, eq=False)
class SectionProblem:
    """One section's 2D problem."""

    layout: SectionLayout
    options: SectionalOptions
    camber: Floats
    """(TERMS,) the section's Glauert series, including the stream's curvature."""
    alpha: float
    reynolds: float
    mast: float
    """The mast's diameter over the chord."""
    speed: Floats
    """(2,) the relative change of speed along the chord, as coefficients of `speed_terms`."""

    def distance(self, other: "SectionProblem") -> float:
        """Estimate the most by which the lift coefficients of two problems may differ."""
        if other.layout is not self.layout:
            return math.inf
        shape = np.abs(self.camber - other.camber).sum() + np.abs(self.speed - other.speed).sum()
        scale = abs(math.log(self.reynolds / other.reynolds)) + abs(self.mast - other.mast)
        return 2 * math.pi * abs(self.alpha - other.alpha) + float(shape) + scale / _SCALE_PER_CL

    @property
    def thin_cl(self) -> float:
        """The lift coefficient by thin-aerofoil theory."""
        return 2 * math.pi * float(self.alpha + self.camber[0] / 2 + self.camber @ glauert.MEANS)


@dataclass(frozen=True, eq=False)
class SolvedSection:
    """One section's viscous flow."""

    problem: SectionProblem
    solver: SectionSolver
    solution: SectionSolution
    curves: Floats
    """(3, side, X) the edge speed, skin friction and shape factor at the chord fractions `X`."""


def solve_section(
    problem: SectionProblem, earlier: SolvedSection | None, reuse_tolerance: float
) -> SolvedSection:
    """Solve one section's viscous flow, starting from the `earlier` solution.

    That solution is returned as it is if its problem lies within `reuse_tolerance` in cl.
    """
    if earlier is not None and problem.distance(earlier.problem) < reuse_tolerance:
        return earlier
    solver = SectionSolver(problem.layout.section(problem.camber), mast=problem.mast, nodes=None)
    solution = solver.solve(
        problem.alpha,
        problem.reynolds,
        ncrit=problem.options.ncrit,
        trip=problem.options.trip,
        method=problem.options.method,
        start=earlier.solution if earlier else None,
        speed=solver.speed(problem.alpha) * (1 + problem.speed @ speed_terms(solver.points[:, 0])),
    )
    curves = np.empty((3, 2, len(X)))
    for side, layer in enumerate(solution.layers):
        for row, values in enumerate((layer.speed, layer.cf, layer.shape_factor)):
            curves[row, side] = np.interp(X, layer.x, values)
    return SolvedSection(problem, solver, solution, curves)


class SurfaceBoundaryLayers:
    """The viscous solutions of one surface's k sections, as arrays.

    Where a solution is reused for a slightly different problem, its lift is corrected by
    thin-aerofoil theory, less the fraction `rates` (k,) that viscosity removes.
    """

    def __init__(
        self, problems: Sequence[SectionProblem], results: Sequence[SolvedSection], rates: Floats
    ) -> None:
        self.results = results
        solutions = [result.solution for result in results]
        self.levels = [solution.level for solution in solutions]
        self.alpha = np.array([problem.alpha for problem in problems])
        self.luff_angle = self.alpha - [result.solver.ideal_angle for result in results]
        self.transition = np.array([[side.transition for side in s.layers] for s in solutions])
        """(k, side) the chord fraction at which each layer turns turbulent."""
        self.separation = np.array([[side.separation for side in s.layers] for s in solutions])
        """(k, side) the chord fraction at which each layer separates."""
        curves = np.array([result.curves for result in results])
        self.speed, self.friction, self.shape_factor = curves.transpose(1, 0, 2, 3)

        # Air that passes round the ends fills a stalled surface's wake, and weakens its suction.
        least, growth, most = _BROADSIDE
        slenderness = min(problems[0].layout.aspect_ratio, most)
        lost = 1 - (least + growth * slenderness) / (least + growth * most)
        kept = 1 - lost * (1 - self.separation.min(axis=1)) ** 2 * np.abs(np.sin(self.alpha))
        self.cl, self.cd, self.cm, self.cd_friction = kept * np.transpose(
            [[s.cl, s.cd, s.cm, s.cd_friction] for s in solutions]
        )
        self.cp = kept[:, None, None] * (1 - self.speed**2)
        pairs = [
            (problem, result.problem) for problem, result in zip(problems, results, strict=True)
        ]
        self.moved = np.array([0.0 if now is then else now.distance(then) for now, then in pairs])
        """(k,) the distance, in cl, of each problem from the one that was solved."""
        self.cl += (1 - rates) * [0.0 if a is b else a.thin_cl - b.thin_cl for a, b in pairs]

    def inviscid_cm(self, angles: Floats) -> Floats:
        """Return the inviscid cm (k,) of the same sections at other `angles` (k,) [rad]."""
        pairs = zip(self.results, angles.tolist(), strict=True)
        return np.array([result.solver.inviscid(angle)[1] for result, angle in pairs])
