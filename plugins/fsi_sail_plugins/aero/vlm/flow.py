"""One solve of the lattice: circulation, wake and forces."""

from collections.abc import Sequence
from dataclasses import dataclass, replace
from functools import cached_property
from typing import Any

import numpy as np

from fsi_sail.plugin import AeroSolution, Floats, Shape, Wind, unit
from fsi_sail_plugins.aero.common.dense import Inverse, System
from fsi_sail_plugins.aero.common.wakes import Wake, prescribed
from fsi_sail_plugins.aero.vlm.lattices import Lattices
from fsi_sail_plugins.aero.vlm.layout import LARGEST_KEPT, Layout
from fsi_sail_plugins.aero.vlm.loads import Sheet
from fsi_sail_plugins.aero.vlm.response import SheetResponse
from fsi_sail_plugins.aero.vlm.rollup import RollUp

_MOST_PASSES = 3
_SETTLED = 2e-3  # a pass that changes the circulation by less is the last of its solve
_TO_COME = 0.3  # of the change that a pass made: a generous sum of all the later ones
_NOISE = 1e-6  # what single precision may leave in the forces
_MOVING = 10 * _NOISE  # a change of shape or wake that is large enough to hide that


@dataclass(frozen=True, eq=False)
class Equations:
    """The influence of every ring on every control point, with the wake as it first lay."""

    lattices: Lattices
    system: System
    shed: Floats
    """That wake's share of it, [strip, control point]."""

    def with_wakes(self, wakes: Sequence[Wake]) -> "Equations":
        """The same with the wakes moved."""
        change = self.lattices.wake_influence(wakes) - self.shed
        return replace(self, system=self.system.amended(self.lattices.trailing, change))


@dataclass(frozen=True, eq=False)
class Flow:
    """A solution's state."""

    lattices: Lattices
    equations: Equations | None
    """Kept, unless they are large, for another solve on the same shape."""
    inverse: Inverse
    sheets: list[Sheet]
    rings: Floats
    turns: Floats | None
    """Those of a rolled-up wake."""
    per_radian: Floats
    """How the right-hand side changes with the incidence of each panel's strip."""
    density: float

    def response(self, changes: Sequence[Shape]) -> list[Floats]:
        """The change of the forces that small changes of shape bring, with the wake frozen."""
        parts = self._responses
        washes, moved = zip(*map(SheetResponse.wash, parts, changes), strict=True)
        rings = -self.inverse(np.concatenate(washes, axis=None))
        return list(map(SheetResponse.forces, parts, self.lattices.split(rings), moved))

    def incidence_response(self) -> Floats:
        """d circulation / d incidence between all the strips, both towards the upper side."""
        last = self.lattices.trailing
        panels = np.arange(len(self.rings))
        right = np.zeros((len(panels), len(last)), order="F")
        right[panels, np.searchsorted(last, panels)] = self.per_radian
        sides = [np.full(len(s.rings), s.lattice.layout.upper_side) for s in self.sheets]
        return self.inverse(right)[last] * np.concatenate(sides)[:, None]

    @cached_property
    def _responses(self) -> list[SheetResponse]:
        return [SheetResponse(sheet, self.density) for sheet in self.sheets]


def solve(
    layouts: Sequence[Layout],
    shapes: Sequence[Shape],
    wind: Wind,
    options: Any,
    incidence: Sequence[Floats] | None,
    previous: AeroSolution | None,
) -> AeroSolution:
    """The forces on `shapes`, after a pass or two of roll-up if that is asked for."""
    lattices = Lattices(layouts, shapes, options.sea)
    last = previous.state if previous is not None else None
    if not isinstance(last, Flow) or last.lattices.layout != lattices.layout:
        last = None
    moved = _distance(lattices, last.lattices) if last else 0.0
    rolling = options.wake == "rollup"
    unsettled = max(moved, previous.change) if previous and last else float(rolling)
    lattices.rough = unsettled > _MOVING and all(each.width < each.chord for each in layouts)
    tolerance = _NOISE if lattices.rough else 1e-12

    rollup = RollUp(lattices, wind, options.wake_length, options.wake_segments) if rolling else None
    if rollup is None:
        quadratic = options.wake == "quadratic"
        wakes = [prescribed(each.stations, wind, options.sea, quadratic) for each in lattices.each]
    else:
        rollup.resume(last.turns if last else None)
        wakes = rollup.wakes()
    if last and last.equations and moved == 0 and lattices.served_by(last.equations.lattices):
        equations = last.equations.with_wakes(wakes)
    else:
        influence, shed = lattices.sheet_influence(), lattices.wake_influence(wakes)
        influence[lattices.trailing] += shed
        system = System(influence.T, lattices.layout, last.inverse if last else None)
        equations = Equations(lattices, system, shed)

    right, per_radian = _right_side(lattices, wind, incidence)
    rings, change = equations.system.solve(right, last.rings if last else None, tolerance), 0.0
    for _ in range(_MOST_PASSES):
        if rollup is None:
            break
        rollup.march(rings)
        wakes = rollup.wakes()
        equations = equations.with_wakes(wakes)
        before, rings = rings, equations.system.solve(right, rings, tolerance)
        change = _difference(before[lattices.trailing], rings[lattices.trailing])
        if change < _SETTLED:
            break

    sheets = _sheets(lattices, rings, wakes, wind)
    turns = rollup.turns if rollup else None
    system, kept = equations.system, equations if lattices.size <= LARGEST_KEPT else None
    flow = Flow(lattices, kept, system.inverse, sheets, rings, turns, per_radian, wind.density)
    forces = [sheet.forces(wind.density) for sheet in sheets]
    change = max(_TO_COME * change, _NOISE * lattices.rough)
    return AeroSolution(forces, system.converged, change, flow.response, flow)


def _distance(lattices: Lattices, other: Lattices) -> float:
    """The greatest move of a node over the mean chord, or turn of a normal."""
    moves = [
        np.abs(a.nodes - b.nodes).max() / a.layout.chord
        for a, b in zip(lattices.each, other.each, strict=True)
    ]
    return float(max(*moves, np.abs(lattices.normals - other.normals).max()))


def _difference(before: Floats, after: Floats) -> float:
    return float(np.abs(after - before).sum() / max(np.abs(after).sum(), 1e-300))


def _right_side(
    lattices: Lattices, wind: Wind, incidence: Sequence[Floats] | None
) -> tuple[Floats, Floats]:
    """Minus the wind through each panel, turned by `incidence`, and its rate with that angle."""
    onset = wind.velocity(lattices.controls)
    tangents = [each.layout.upper_side * unit(each.along).reshape(-1, 3) for each in lattices.each]
    through = np.einsum("ni,ni->n", onset, lattices.normals)
    along = np.einsum("ni,ni->n", onset, np.concatenate(tangents))
    if incidence is None:
        return -through, -along
    pairs = zip(incidence, lattices.layout, strict=True)
    angles = np.concatenate([np.repeat(angle, panels) for angle, (_, panels) in pairs])
    cos, sin = np.cos(angles), np.sin(angles)
    return -cos * through - sin * along, sin * through - cos * along


def _sheets(lattices: Lattices, rings: Floats, wakes: Sequence[Wake], wind: Wind) -> list[Sheet]:
    """Each lattice with the velocity at the middle of all its segments."""
    sheets, induced = [], lattices.at_segments(rings, wakes)
    for each, wake, own, added in zip(
        lattices.each, wakes, lattices.split(rings), induced, strict=True
    ):
        velocity = wind.velocity(each.middles) + added
        sheets.append(Sheet(each, wake, own, velocity[: len(own)], velocity[len(own) :]))
    return sheets
