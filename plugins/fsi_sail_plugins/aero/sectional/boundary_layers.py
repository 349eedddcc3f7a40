"""The boundary layers on each section of a thick surface, and those of all its sections."""

import math
from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np

from fsi_sail.plugin import Floats
from fsi_sail.sections import SectionSolution, SectionSolver
from fsi_sail_plugins.aero.sectional import glauert
from fsi_sail_plugins.aero.sectional.glauert import X
from fsi_sail_plugins.aero.sectional.layout import SectionLayout
from fsi_sail_plugins.aero.sectional.onset import speed_terms
from fsi_sail_plugins.aero.sectional.options import SectionalOptions
from fsi_sail_plugins.aero.sectional.section_results import SectionResults

# Guessed: cl changes by at most the change of log(Re) over this number.
_SCALE_PER_CL = 5
# Guessed: within this chord fraction of the nose, the stored points do not resolve its suction.
_NOSE = 0.02
# Guessed: separation ahead of this chord fraction is named as the state of the flow.
_NOTABLE_SEPARATION = 0.9


@dataclass(frozen=True, eq=False)
class SectionProblem:
    """One section's 2D problem."""

    layout: SectionLayout
    options: SectionalOptions
    camber: Floats
    """(TERMS,) the section's Glauert series, including the stream's curvature."""
    alpha: float
    reynolds: float
    speed: Floats
    """(2,) the relative change of speed along the chord, as coefficients of `speed_terms`."""

    def distance(self, other: "SectionProblem") -> float:
        """Estimate the most by which the lift coefficients of two problems may differ."""
        if other.layout is not self.layout:
            return math.inf
        shape = np.abs(self.camber - other.camber).sum() + np.abs(self.speed - other.speed).sum()
        scale = abs(math.log(self.reynolds / other.reynolds))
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
    solver = SectionSolver(problem.layout.section(problem.camber), nodes=None)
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


class FoilSections:
    """The viscous solutions of one surface's k sections, as arrays.

    Where a solution is reused for a slightly different problem, its lift is corrected by
    thin-aerofoil theory, less the fraction `rates` (k,) that viscosity removes.
    """

    def __init__(
        self, problems: Sequence[SectionProblem], solved: Sequence[SolvedSection], rates: Floats
    ) -> None:
        self.solved = solved
        solutions = [each.solution for each in solved]
        levels: list[str] = [solution.level for solution in solutions]
        alpha = np.array([problem.alpha for problem in problems])
        separation = np.array([[side.separation for side in s.layers] for s in solutions])
        speed, friction, shape_factor = np.stack([each.curves for each in solved], axis=1)

        # Air that passes round the ends fills a stalled surface's wake, and weakens its suction.
        lost, attached = 1 - problems[0].layout.broadside_share, separation.min(axis=1)
        kept = 1 - lost * (1 - attached) ** 2 * np.abs(np.sin(alpha))
        cl, cd, cm, cd_friction = kept * np.transpose(
            [[s.cl, s.cd, s.cm, s.cd_friction] for s in solutions]
        )
        pairs = [(problem, each.problem) for problem, each in zip(problems, solved, strict=True)]
        states = np.where(attached < _NOTABLE_SEPARATION, "leech_separation", "attached")
        self.results = SectionResults(
            levels=levels,
            states=np.where(np.array(levels) == "stalled", "stalled", states).tolist(),
            alpha=alpha,
            luff_angle=alpha - [each.solver.ideal_angle for each in solved],
            cl=cl + (1 - rates) * [0.0 if a is b else a.thin_cl - b.thin_cl for a, b in pairs],
            cd=cd,
            cm=cm,
            cd_friction=cd_friction,
            transition=np.array([[side.transition for side in s.layers] for s in solutions]),
            separation=separation,
            bubble=np.zeros_like(separation),
            cp=kept[:, None, None] * (1 - speed**2),
            friction=friction,
            shape_factor=shape_factor,
            shear=(friction * np.sign(speed)).sum(axis=1),
            luff_rounding=_NOSE,
            moved=np.array([0.0 if now is then else now.distance(then) for now, then in pairs]),
        )

    def inviscid_cm(self, angles: Floats) -> Floats:
        """Return the inviscid cm (k,) of the same sections at other `angles` (k,) [rad]."""
        pairs = zip(self.solved, angles.tolist(), strict=True)
        return np.array([result.solver.inviscid(angle)[1] for result, angle in pairs])
