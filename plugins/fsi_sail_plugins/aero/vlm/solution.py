"""One solve of the lattice: circulation, wake and forces."""

import logging
from collections.abc import Sequence
from dataclasses import dataclass, replace
from functools import cached_property

import numpy as np

from fsi_sail.plugin import AeroSolution, Floats, Shape, Wind, unit
from fsi_sail_plugins.aero.common.allocator import reuse_freed_matrices
from fsi_sail_plugins.aero.common.dense import TIGHT_TOLERANCE, DensePreconditioner, InfluenceSystem
from fsi_sail_plugins.aero.common.wakes import VortexWake, prescribed_wake
from fsi_sail_plugins.aero.vlm.influence import LatticeSet
from fsi_sail_plugins.aero.vlm.layout import MAX_CACHED_PANELS, LatticeLayout
from fsi_sail_plugins.aero.vlm.loads import SolvedLattice
from fsi_sail_plugins.aero.vlm.options import LatticeOptions
from fsi_sail_plugins.aero.vlm.response import LatticeResponse
from fsi_sail_plugins.aero.vlm.rollup import WakeRollUp

logger = logging.getLogger(__name__)

# Guessed: roll-up passes in one solve. The coupling loop calls again until the wake has converged.
_MAX_PASSES = 3
# Guessed: a pass that changes the circulation by less than this fraction is the last of its solve.
_ROLLUP_TOLERANCE = 2e-3
# Guessed: a generous bound on the sum of all later passes' changes, over that of the last one.
_REMAINING_CHANGE = 0.3
# Guessed: the relative error that single precision leaves in the forces, about ten epsilons.
_SINGLE_PRECISION_ERROR = 1e-6
# Guessed: a change of shape or wake above this hides that error.
_SINGLE_PRECISION_CHANGE = 10 * _SINGLE_PRECISION_ERROR


@dataclass(frozen=True, eq=False)
class LatticeEquations:
    """The influence matrix: the normal velocity at each control point from each unit ring."""

    lattices: LatticeSet
    system: InfluenceSystem
    wake_influence: Floats
    """(strips, control points) 1/m, the part of the matrix that its original wake contributes."""

    def with_wakes(self, wakes: Sequence[VortexWake]) -> "LatticeEquations":
        """Return the equations for moved wakes, by updating only the trailing rings' columns."""
        change = self.lattices.wake_influence(wakes) - self.wake_influence
        return replace(self, system=self.system.with_column_update(self.lattices.trailing, change))


@dataclass(frozen=True, eq=False)
class LatticeState:
    """The state that a lattice solution keeps for reports, linear responses and warm starts."""

    lattices: LatticeSet
    equations: LatticeEquations | None
    """The equations, cached for another solve on the same shape; None if they are too large."""
    preconditioner: DensePreconditioner
    solved_lattices: list[SolvedLattice]
    rings: Floats
    """(rings,) m2/s, the circulation of every ring."""
    deflections: Floats | None
    """The segment directions of a rolled-up wake, as `WakeRollUp.deflections` has them."""
    rhs_per_radian: Floats
    """(rings,) m/s, the derivative of the right-hand side by the incidence of each ring's strip."""
    density: float

    def response(self, changes: Sequence[Shape]) -> list[Floats]:
        """Return the change of the forces (N) for small changes of shape, with the wake frozen."""
        parts = self._responses
        normalwashes, moved = zip(*map(LatticeResponse.normalwash, parts, changes), strict=True)
        rings = -self.preconditioner(np.concatenate(normalwashes, axis=None))
        return list(map(LatticeResponse.forces, parts, self.lattices.split(rings), moved))

    def for_checkpoint(self) -> dict[str, Floats | None]:
        """Return what a resumed run needs of this state, which is the shape of the wake."""
        return {"deflections": self.deflections}

    def incidence_response(self) -> Floats:
        """Return the Jacobian (strips, strips) of circulation by incidence, in m2/s per radian.

        Both are positive towards the upper side.
        """
        last = self.lattices.trailing
        panels = np.arange(len(self.rings))
        rhs = np.zeros((len(panels), len(last)), order="F")
        rhs[panels, np.searchsorted(last, panels)] = self.rhs_per_radian
        sides = [np.full(len(s.rings), s.lattice.layout.upper_side) for s in self.solved_lattices]
        return self.preconditioner(rhs)[last] * np.concatenate(sides)[:, None]

    @cached_property
    def _responses(self) -> list[LatticeResponse]:
        return [LatticeResponse(solved, self.density) for solved in self.solved_lattices]


def solve(
    layouts: Sequence[LatticeLayout],
    shapes: Sequence[Shape],
    wind: Wind,
    options: LatticeOptions,
    incidence: Sequence[Floats] | None,
    previous: AeroSolution[LatticeState] | None,
) -> AeroSolution[LatticeState]:
    """Solve A G = -V . n for the rings' circulations G, and return the forces on `shapes`.

    A is the influence matrix, V the onset wind and n the normal at each control point. A free wake
    is rolled up by a few passes, each of which moves the wake and solves again. While the shape or
    the wake is still changing, distant vortices are summed in single precision.
    """
    reuse_freed_matrices()
    lattices = LatticeSet(layouts, shapes, options.sea)
    last = previous.state if previous is not None else None
    saved_wake = last.get("deflections") if isinstance(last, dict) else None
    if not isinstance(last, LatticeState) or last.lattices.grid_shapes != lattices.grid_shapes:
        last = None
    moved = _shape_change(lattices, last.lattices) if last else 0.0
    rolling = options.wake == "rollup"
    unsettled = max(moved, previous.change) if previous and last else float(rolling)
    lattices.single_precision = unsettled > _SINGLE_PRECISION_CHANGE and all(
        layout.width < layout.chord for layout in layouts
    )
    tolerance = _SINGLE_PRECISION_ERROR if lattices.single_precision else TIGHT_TOLERANCE

    rollup = (
        WakeRollUp(lattices, wind, options.wake_length, options.wake_segments) if rolling else None
    )
    if rollup is None:
        quadratic = options.wake == "quadratic"
        wakes = [
            prescribed_wake(lattice.stations, wind, options.sea, quadratic)
            for lattice in lattices.members
        ]
    else:
        rollup.resume(last.deflections if last else saved_wake)
        wakes = rollup.wakes()
    if last and last.equations and moved == 0 and lattices.cache_is_valid(last.equations.lattices):
        logger.debug("The shape has not moved; reusing its influence matrix")
        equations = last.equations.with_wakes(wakes)
    else:
        influence, wake_influence = lattices.ring_influence(), lattices.wake_influence(wakes)
        influence[lattices.trailing] += wake_influence
        system = InfluenceSystem(
            influence.T, lattices.grid_shapes, last.preconditioner if last else None
        )
        equations = LatticeEquations(lattices, system, wake_influence)

    rhs, rhs_per_radian = _right_hand_side(lattices, wind, incidence)
    rings, change = equations.system.solve(rhs, last.rings if last else None, tolerance), 0.0
    for number in range(1, _MAX_PASSES + 1):
        if rollup is None:
            break
        rollup.march(rings)
        wakes = rollup.wakes()
        equations = equations.with_wakes(wakes)
        before, rings = rings, equations.system.solve(rhs, rings, tolerance)
        change = _relative_change(before[lattices.trailing], rings[lattices.trailing])
        logger.debug("Wake roll-up pass %d: circulation changed by %.2e", number, change)
        if change < _ROLLUP_TOLERANCE:
            break

    solved_lattices = _solved_lattices(lattices, rings, wakes, wind)
    deflections = rollup.deflections if rollup else None
    system, kept = equations.system, equations if lattices.size <= MAX_CACHED_PANELS else None
    state = LatticeState(
        lattices,
        kept,
        system.preconditioner,
        solved_lattices,
        rings,
        deflections,
        rhs_per_radian,
        wind.density,
    )
    forces = [solved.forces(wind.density) for solved in solved_lattices]
    change = max(_REMAINING_CHANGE * change, _SINGLE_PRECISION_ERROR * lattices.single_precision)
    logger.info(
        "Lattice solve: %d panels, %s start, %s precision, %s, expected force change %.1e",
        lattices.size,
        "warm" if last else "cold",
        "mixed" if lattices.single_precision else "double",
        "converged" if system.converged else "not converged",
        change,
    )
    return AeroSolution(forces, system.converged, change, state.response, state)


def _shape_change(lattices: LatticeSet, other: LatticeSet) -> float:
    """Return the greatest move of a node, over the mean chord, or change of a unit normal."""
    moves = [
        np.abs(a.nodes - b.nodes).max() / a.layout.chord
        for a, b in zip(lattices.members, other.members, strict=True)
    ]
    return float(max(*moves, np.abs(lattices.normals - other.normals).max()))


def _relative_change(before: Floats, after: Floats) -> float:
    return float(np.abs(after - before).sum() / max(np.abs(after).sum(), 1e-300))


def _right_hand_side(
    lattices: LatticeSet, wind: Wind, incidence: Sequence[Floats] | None
) -> tuple[Floats, Floats]:
    """Return -V . n (m/s) at each control point, and its derivative by the incidence.

    The onset wind V is first turned through its strip's `incidence` (rad).
    """
    onset = wind.velocity(lattices.controls)
    tangents = [
        lattice.layout.upper_side * unit(lattice.along).reshape(-1, 3)
        for lattice in lattices.members
    ]
    through = np.einsum("ni,ni->n", onset, lattices.normals)
    along = np.einsum("ni,ni->n", onset, np.concatenate(tangents))
    if incidence is None:
        return -through, -along
    pairs = zip(incidence, lattices.grid_shapes, strict=True)
    angles = np.concatenate([np.repeat(angle, panels) for angle, (_, panels) in pairs])
    cos, sin = np.cos(angles), np.sin(angles)
    return -cos * through - sin * along, sin * through - cos * along


def _solved_lattices(
    lattices: LatticeSet, rings: Floats, wakes: Sequence[VortexWake], wind: Wind
) -> list[SolvedLattice]:
    """Return each lattice with its circulations and the velocity at its segments' midpoints."""
    solved_lattices, induced = [], lattices.segment_velocities(rings, wakes)
    for lattice, wake, own, added in zip(
        lattices.members, wakes, lattices.split(rings), induced, strict=True
    ):
        velocity = wind.velocity(lattice.middles) + added
        solved_lattices.append(
            SolvedLattice(lattice, wake, own, velocity[: len(own)], velocity[len(own) :])
        )
    return solved_lattices
