"""The circulation at which the sections and their wakes agree, and the loads that follow.

The unknown is each section's circulation G. With the effective stream z = wind + influence G as a
complex number in the section's plane, the residual is G - c |z| cl(arg z) / 2.
"""

import logging
from collections.abc import Sequence
from dataclasses import dataclass
from functools import cached_property

import numpy as np

from fsi_sail.plugin import AeroSolution, Floats, Shape, Surface, Wind, cross, length, unit
from fsi_sail_plugins.aero.sectional import glauert
from fsi_sail_plugins.aero.sectional.cloth_sections import ClothSections, cloth_conditions
from fsi_sail_plugins.aero.sectional.glauert import DX, X
from fsi_sail_plugins.aero.sectional.offwind.layout import (
    TERMS,
    OffwindLayout,
    diagonals,
    to_corners,
)
from fsi_sail_plugins.aero.sectional.offwind.wakes import Onset, SailWakes
from fsi_sail_plugins.aero.sectional.options import SectionalOptions

logger = logging.getLogger(__name__)

# Guessed: the most Newton steps, and the change of cl at which they end. The last step is applied
# to the loads to first order, which leaves about the square of that change.
_MAX_STEPS, _TOLERANCE = 60, 1e-4
# Guessed: the most that one step may change any section's angle, rad. The limit is halved after a
# step that undoes the one before, and otherwise regains this factor.
_MAX_TURN, _REGAINED = 0.15, 1.3
# Guessed: a falling lift curve can make the flow unstable. The Jacobian's eigenvalues are shifted
# to at least this, which turns Newton's method into a relaxation in time towards a stable flow.
_LEAST_EIGENVALUE = 0.05
# Exact: the onset is smooth, so any small move, over the mean chord, gives its slope.
_PROBE = 1e-7
_SLOPES = glauert.slopes(X)[:TERMS]


@dataclass(frozen=True, eq=False)
class OffwindState:
    """The flow round all the sails' k sections for one circulation."""

    onset: Onset
    circulation: Floats
    """(k,) m2/s."""
    stream: np.ndarray
    """(k,) complex, m/s: the effective stream."""
    sections: Sequence[ClothSections]

    @cached_property
    def speed(self) -> Floats:
        return np.maximum(np.abs(self.stream), 1e-150)

    @cached_property
    def lift_curve(self) -> tuple[Floats, Floats]:
        cl, slope = np.concatenate([each.lift_curve for each in self.sections], axis=1)
        return cl, slope

    @cached_property
    def residual(self) -> Floats:
        """(k,) m2/s, the circulation that the sections' lift implies, less the one assumed."""
        return self.onset.chords * self.speed * self.lift_curve[0] / 2 - self.circulation

    @cached_property
    def error(self) -> float:
        """The root mean square of the residual, as a lift coefficient."""
        return float(2 * np.linalg.norm(self.residual) / np.linalg.norm(self.scale))

    @property
    def scale(self) -> Floats:
        return self.onset.chords * self.speed

    def relative(self, change: np.ndarray) -> np.ndarray:
        """Divide a `change` (k,) by the stream: the relative gain of speed, plus i times angle."""
        return change * (self.stream.conj() / self.speed) / self.speed

    @cached_property
    def jacobian(self) -> Floats:
        """(k, k) the derivative of minus the residual by the circulation, made stable."""
        cl, slope = self.lift_curve
        gains, identity = self.relative(self.scale / 2 * (cl - 1j * slope)), np.eye(len(cl))
        matrix = identity - (gains[:, None] * self.onset.influence).real
        least = np.linalg.eigvals(np.nan_to_num(matrix)).real.min()
        return matrix + max(_LEAST_EIGENVALUE - least, 0.0) * identity


class OffwindFlow:
    """The solver of the flow round sails off the wind."""

    def __init__(self, surfaces: Sequence[Surface], wind: Wind, options: SectionalOptions) -> None:
        self.wind, self.options = wind, options
        self.layouts = [OffwindLayout(each, options.sections, options.sea) for each in surfaces]
        self.wakes = SailWakes(self.layouts, wind, options.sea)

    def solve(
        self, shapes: Sequence[Shape], previous: OffwindState | None
    ) -> AeroSolution[OffwindState]:
        """Return the forces at each sail's stations."""
        points = self.grids(shapes)
        outlines = list(map(OffwindLayout.outline, self.layouts, points))
        onset = self.wakes.onset(outlines)
        start = np.zeros(len(onset.chords))
        if previous is not None and previous.circulation.shape == start.shape:
            # The lift coefficient outlasts a change of wind or size better than the circulation.
            ratio = np.abs(onset.wind) / np.maximum(np.abs(previous.onset.wind), 1e-150)
            start = previous.circulation * onset.chords / previous.onset.chords * ratio
        state = self._converged(self._state(onset, start))
        loads = OffwindLoads(self, state, points, outlines)
        converged = state.error < _TOLERANCE
        return AeroSolution(
            loads.forces(), converged, state.error**2 if converged else state.error, loads, state
        )

    def _state(self, onset: Onset, circulation: Floats) -> OffwindState:
        stream, sections = onset.stream(circulation), []
        for layout, cuts, own in zip(self.layouts, onset.cuts, self.split(stream), strict=True):
            reynolds = np.abs(own) * cuts.chords / self.wind.viscosity
            conditions = cloth_conditions(
                layout.surface,
                self.options,
                cuts.chords,
                reynolds,
                layout.stall_delay,
                layout.broadside_share,
                billowing=layout.billowing,
            )
            uniform = np.zeros((len(own), len(X)))
            sections.append(ClothSections(cuts.camber, np.angle(own), conditions, uniform))
        return OffwindState(onset, circulation, stream, sections)

    def _converged(self, state: OffwindState) -> OffwindState:
        """Take Newton's steps, each within a limit that shrinks if they go to and fro."""
        limit, steps, last = _MAX_TURN, 0, np.zeros(len(state.stream))
        while state.error >= _TOLERANCE and steps < _MAX_STEPS:
            step = np.linalg.solve(state.jacobian, state.residual)
            turn = float(np.abs(state.relative(state.onset.influence @ step)).max())
            limit = limit / 2 if step @ last < 0 else min(_REGAINED * limit, _MAX_TURN)
            last = step * min(1.0, limit / max(turn, 1e-300))
            state = self._state(state.onset, state.circulation + last)
            steps += 1
            logger.debug("Off-wind step %d: cl is out by %.2e", steps, state.error)
        logger.info("Off-wind solve: %d steps, cl is out by %.1e", steps, state.error)
        return state

    def grids(self, shapes: Sequence[Shape]) -> list[Floats]:
        """Return each sail's stations as a grid (j, i, 3)."""
        pairs = zip(self.layouts, shapes, strict=True)
        return [shape.points.reshape(len(layout.v), -1, 3) for layout, shape in pairs]

    def split(self, values: np.ndarray) -> np.ndarray:
        """Split an array over the sections into its sails, along a new first axis."""
        return values.reshape(len(self.layouts), -1, *values.shape[1:])


class OffwindLoads:
    """The forces of one solution. Calling it gives their linear response to a change of shape.

    The sections' pressure acts on the cloth's own normals, at the same share of the girth.
    """

    def __init__(
        self,
        flow: OffwindFlow,
        state: OffwindState,
        points: Sequence[Floats],
        outlines: Sequence[Floats],
    ) -> None:
        self._flow, self._state, self._outlines = flow, state, outlines
        self._diagonals = list(map(diagonals, points))
        self._areas = [
            layout.surface.upper_side * cross(*pair) / 2
            for layout, pair in zip(flow.layouts, self._diagonals, strict=True)
        ]
        self._inverse = np.linalg.inv(state.jacobian)
        self._dynamic = flow.wind.density * np.abs(state.stream) ** 2 / 2
        cp = np.concatenate([each.results.cp for each in state.sections])
        self._jump = self._dynamic[:, None] * (cp[:, 1] - cp[:, 0])
        slopes = np.concatenate([each.load_slopes for each in state.sections]) / DX
        self._jump_slopes = self._dynamic[:, None, None] * slopes
        self._camber_slopes = np.concatenate([each.camber_slopes for each in state.sections])
        self._pressures = list(map(OffwindLayout.on_cells, flow.layouts, flow.split(self._jump)))

    def forces(self) -> list[Floats]:
        """Return the force (N) at each sail's stations, with the last Newton step included."""
        flow, state, forces = self._flow, self._state, []
        pending = state.relative(state.onset.influence @ (self._inverse @ state.residual))
        jumps = flow.split(self._jump + self._jump_change(pending, 0 * state.onset.camber))
        for n, (layout, dynamic) in enumerate(
            zip(flow.layouts, flow.split(self._dynamic), strict=True)
        ):
            sections, cuts, areas = state.sections[n], state.onset.cuts[n], self._areas[n]
            shear = layout.on_cells(dynamic[:, None] * sections.results.shear) * length(areas)
            cells = layout.on_cells(jumps[n])[..., None] * areas
            cells += shear[..., None] * unit(np.add(*self._diagonals[n]))
            forces.append(to_corners(cells))
            if layout.surface.profile.mast:
                drags = (dynamic * cuts.areas * _at_luff(sections).conj())[:, None] * cuts.axes
                shares = layout.to_strips / np.maximum(layout.to_strips.sum(axis=0), 1e-300)
                for end in (np.s_[1:], np.s_[:-1]):
                    forces[n][end, 0] += shares @ drags.real / 2
        return forces

    def _jump_change(self, stream: np.ndarray, camber: Floats) -> Floats:
        """Return the change of the pressure jump (k, X), for a relative change of the `stream`."""
        changes = np.column_stack([stream.imag, camber])
        turned = np.einsum("kn,knx->kx", changes, self._jump_slopes)
        return turned + 2 * stream.real[:, None] * self._jump

    def __call__(self, shapes: Sequence[Shape]) -> list[Floats]:
        changes = self._flow.grids(shapes)
        flow, state, onset = self._flow, self._state, self._state.onset
        moves = list(map(OffwindLayout.outline, flow.layouts, changes))
        largest = max(float(np.abs(move).max()) for move in moves)
        probe = _PROBE * flow.layouts[0].mean_chord / max(largest, 1e-150)
        near = flow.wakes.onset([a + probe * b for a, b in zip(self._outlines, moves, strict=True)])
        stream = state.relative(near.stream(state.circulation) - state.stream) / probe
        camber = (near.camber - onset.camber) / probe
        cl, slope = state.lift_curve
        gained = cl * (stream.real + (near.chords / onset.chords - 1) / probe)
        gained += slope * stream.imag + (self._camber_slopes * camber).sum(axis=1)
        stream += state.relative(onset.influence @ (self._inverse @ (state.scale * gained / 2)))

        forces = []
        for n, jump in enumerate(flow.split(self._jump_change(stream, camber))):
            layout, (a, b), (da, db) = flow.layouts[n], self._diagonals[n], diagonals(changes[n])
            turned = layout.surface.upper_side / 2 * (cross(da, b) + cross(a, db))
            cells = layout.on_cells(jump)[..., None] * self._areas[n]
            forces.append(to_corners(cells + self._pressures[n][..., None] * turned))
        return forces


def _at_luff(sections: ClothSections) -> np.ndarray:
    """Return the part (k,) of the complex force coefficient that is not on the cloth: a mast's."""
    flow = sections.results
    along = 1 + 1j * (sections.camber @ _SLOPES)
    on_cloth = ((1j * (flow.cp[:, 1] - flow.cp[:, 0]) + flow.shear) * along) @ DX
    return (flow.cd + 1j * flow.cl) * np.exp(1j * flow.alpha) - on_cloth
