"""One attempt at one angle of attack, by the simultaneous or the direct method."""

import logging
import math
from typing import NamedTuple

import numpy as np

from fsi_sail.numerics.arrays import Floats, Ints
from fsi_sail.sections.boundary_layer.direct import march_directly
from fsi_sail.sections.boundary_layer.equations import DSTAR, SPEED, THETA
from fsi_sail.sections.boundary_layer.march import march
from fsi_sail.sections.boundary_layer.newton import newton, settle_transition
from fsi_sail.sections.boundary_layer.postprocess import friction_and_positions
from fsi_sail.sections.boundary_layer.problem import LayerProblem, LayerState
from fsi_sail.sections.inviscid.panel import SectionPanelFlow
from fsi_sail.sections.viscous.solution import Layer, SectionSolution

_log = logging.getLogger(__name__)

# Guessed: Newton's method usually takes 5 to 12 steps; past this, continuation is the better bet.
_MAX_ITERATIONS = 30
# Guessed: the same for a single element, from a fresh march and from a warm start. An iteration
# that wanders for longer magnifies round-off, which then decides whether it converges.
_MAX_COLD_ITERATIONS, _MAX_WARM_ITERATIONS = 16, 20
# Guessed: a start whose inviscid speeds differ by less than this needs no fresh march.
_REMARCH_SPEED = 0.01
# Guessed: behind this share of the chord, the inviscid slow-down at the trailing edge would
# separate a marched layer falsely.
_LAST_MARCHED = 0.98
# Fitted: to the fewest steps of Newton's method on NACA and other foils; they shape the first guess
# only. A fresh march runs along a level speed behind the first share of the chord, and expects the
# layers to cost the second share of the lift. A warm start takes the third share of the change in
# the inviscid speed.
_LEVEL_SPEED_FROM, _EXPECTED_LIFT_LOSS, _WARM_SHARE = 0.9, 0.1, 0.7
# Guessed: behind this share of its chord, an element ahead of a flap starts from a level speed.
_LEVEL_AHEAD_OF_FLAP = 0.8
# Guessed: the greatest shape factor in Squire and Young's formula, which is for a settled wake.
_MAX_WAKE_H = 2.5
# Sourced: the shape factor of Hiemenz's flow, for the nodes between the nose and stagnation.
_STAGNATION_H = 2.23
# Guessed: the range of cl about zero over which the suction side changes over, without a jump.
_LEE_BLEND_CL = 0.2


class SectionConditions(NamedTuple):
    """The conditions that stay the same from one angle to the next; see `SectionSolver`."""

    reynolds: float
    ncrit: float
    trips: tuple[float, float]
    suction_loss: float | None
    mast: float
    excess: Floats | None
    """The imposed inviscid speed less the section's own."""


class LayerStart(NamedTuple):
    """A solved state, from which Newton's method can start."""

    state: LayerState
    inviscid: Floats
    elements: list[list[int]]


class Methods:
    """The simultaneous and the direct method on one outer flow. `ideal_angle` is in radians."""

    def __init__(self, flow: SectionPanelFlow, ideal_angle: float) -> None:
        self._flow, self._ideal_angle = flow, ideal_angle
        self._points = np.zeros((len(flow.arc), 2))
        self._points[flow.surface] = flow.points
        self._sides: list[tuple[slice, Floats]] = []
        """The nodes of each side from nose to tail, and their shares of the element's chord."""
        for (first, wake, _), nose in zip(flow.elements.tolist(), flow.noses, strict=True):
            outline = self._points[first:wake]
            if len(flow.elements) == 1:
                share = outline[:, 0]
            else:
                chord = (outline[0] + outline[-1]) / 2 - self._points[nose]
                share = (outline - self._points[nose]) @ chord / (chord @ chord)
            upper = slice(nose, first - 1 if first else None, -1)
            self._sides.append((upper, share[nose - first :: -1]))
            self._sides.append((slice(nose, wake), share[nose - first :]))

    def simultaneous(
        self, conditions: SectionConditions, alpha: float, warm_start: LayerStart | None
    ) -> tuple[SectionSolution, LayerStart] | None:
        """Solve the layers together with the outer flow at `alpha` [rad]. None is a failure."""
        flow = self._flow
        outer = flow.interaction(alpha, conditions.excess)
        problem = LayerProblem(
            outer.influence,
            outer.inviscid,
            flow.arc,
            outer.dead_air,
            flow.elements,
            self._trips(conditions),
            1 / conditions.reynolds,
            conditions.ncrit,
        )
        state = self._first_guess(problem, warm_start, alpha)
        limit = _MAX_ITERATIONS
        if len(flow.elements) == 1:
            limit = _MAX_WARM_ITERATIONS if warm_start else _MAX_COLD_ITERATIONS
        iterations, step = newton(problem, state, limit)
        _log.debug(
            "Newton's method at %.3f deg, from a %s start: %s after %d iterations, rms step %.1e.",
            math.degrees(alpha),
            "warm" if warm_start else "cold",
            "converged" if iterations > 0 else "failed",
            abs(iterations),
            step,
        )
        if iterations < 0:
            return None
        state, further = settle_transition(problem, state)
        iterations += further
        theta, dstar, q = (state.values[:, column] for column in (THETA, DSTAR, SPEED))
        shape = dstar / theta
        cl, cm = flow.loads(alpha, q)
        ends = flow.elements[:, 2] - 1
        # The drag is that of Squire and Young (1937), from the last node of each wake.
        cd = float(
            np.sum(2 * theta[ends] * q[ends] ** ((np.minimum(shape[ends], _MAX_WAKE_H) + 5) / 2))
        )
        if not math.isfinite(cl + cd + cm):
            return None
        cf, positions = friction_and_positions(problem, state)
        layers = self._layers(q, cf, shape, theta, positions.reshape(-1, 2))
        friction = _friction_drag(layers, alpha)
        solution = SectionSolution(alpha, cl, cd, cm, friction, layers, "simultaneous", iterations)
        return solution, LayerStart(state, outer.inviscid, flow.elements.tolist())

    def direct(
        self, conditions: SectionConditions, alpha: float, warm_start: None
    ) -> tuple[SectionSolution, None]:
        """March the layers along the inviscid speed at `alpha` [rad]. This always answers."""
        flow, arc, nu = self._flow, self._flow.arc, 1 / conditions.reynolds
        q = np.zeros(len(arc))
        q[flow.surface] = flow.speed(alpha) + (
            0 if conditions.excess is None else conditions.excess
        )
        trips = self._trips(conditions).ravel()
        fields, positions = np.zeros((3, len(arc))), np.empty((len(self._sides), 2))
        fields[1] = _STAGNATION_H
        cd = 0.0
        for number, (side, share) in enumerate(self._sides):
            direction = 1 if number % 2 else -1
            nodes, origin = self._downstream(q, number // 2, direction)
            s, ue = direction * (arc[nodes] - origin), np.maximum(-direction * q[nodes], 1e-6)
            last = direction * (np.interp(_LAST_MARCHED, share, arc[side]) - origin)
            ue[s > last] = np.interp(last, s, ue)
            layer = np.empty((3, len(s)))
            trip = direction * (trips[number] - origin)
            transition, separation, drag = march_directly(s, ue, nu, conditions.ncrit, trip, layer)
            layer[2] *= ue**2
            fields[:, nodes] = layer
            # Stretched, so that separation moves in from the trailing edge without a jump.
            separation = min(separation * s[-1] / max(last, 1e-9), s[-1])
            positions[number] = origin + direction * transition, origin + direction * separation
            cd += drag
        layers = self._layers(q, fields[2], fields[1], fields[0], positions)
        cl, cm = flow.forces(alpha, conditions.excess)
        lee = (1 + math.tanh(cl / _LEE_BLEND_CL)) / 2
        positions = np.reshape([layer.separation for layer in layers], (-1, 2))
        roots = np.sqrt(positions @ [lee, 1 - lee])
        root, incidence = float(roots.mean()), alpha - self._ideal_angle
        # Kirchhoff's flow keeps ((1 + sqrt f) / 2)^2 of the lift when it separates at x = f.
        kept = float(np.prod((1 + roots) / 2) ** (2 / len(roots)))
        cl *= kept
        cd += (1 - root) * abs(cl * math.sin(incidence))
        # Its centre of pressure moves aft to 5/16 of the chord. That and the drag are taken in
        # proportion.
        cm = cm * kept - cl * (1 - root**2) / 16
        friction = _friction_drag(layers, alpha)
        return SectionSolution(alpha, cl, cd, cm, friction, layers, "direct"), None

    def _first_guess(
        self, problem: LayerProblem, warm_start: LayerStart | None, alpha: float
    ) -> LayerState:
        """Adjust a copy of the warm start to this flow, or else march along the inviscid speed."""
        flow = self._flow
        if warm_start is None or warm_start.elements != flow.elements.tolist():
            values = np.full((len(flow.arc), 4), 1e-4)
            values[:, SPEED] = self._expected_speed(problem.inviscid, alpha)
            turbulent = flow.elements[:, :2] - np.arange(2)
            state = LayerState(values, flow.noses.copy(), turbulent, np.zeros(len(flow.noses)))
            march(problem, state, False)
            return state
        state = LayerState._make(part.copy() for part in warm_start.state)
        change = problem.inviscid - warm_start.inviscid
        if np.abs(change).max() > _REMARCH_SPEED:
            state.values[:, SPEED] += _WARM_SHARE * change
            march(problem, state, True)
        return state

    def _expected_speed(self, inviscid: Floats, alpha: float) -> Floats:
        """Bring the inviscid speed (n,) nearer the viscous one, for a first march.

        Real layers smooth out the slow-down at a foil's trailing edge and ahead of a flap's nose,
        and they cost some lift.
        """
        flow, q = self._flow, inviscid.copy()
        lost = _EXPECTED_LIFT_LOSS * flow.forces(alpha)[0] / (2 * math.pi)
        q[flow.surface] += flow.speed(alpha - lost) - flow.speed(alpha)
        for number, (side, share) in enumerate(self._sides):
            ahead_of_flap = number < len(self._sides) - 2
            level = _LEVEL_AHEAD_OF_FLAP if ahead_of_flap else _LEVEL_SPEED_FROM
            tail = q[side][np.searchsorted(share, level) - (not ahead_of_flap) :]
            tail[:] = np.copysign(np.maximum(np.abs(tail), abs(tail[0])), tail[0])
        for first, wake, end in flow.elements:
            q[wake:end] = np.maximum(q[wake:end], (q[first] - q[wake - 1]) / 2)
        return q

    def _downstream(self, q: Floats, element: int, direction: int) -> tuple[Ints, float]:
        """Return the nodes of the layer that runs in this direction, and where it starts."""
        first, wake, _ = self._flow.elements[element]
        k, arc = self._flow.noses[element], self._flow.arc
        inner = np.arange(first + 2, wake - 3)
        crossings = inner[(q[inner] > 0) & (q[inner + 1] <= 0)]
        share = 0.5
        if len(crossings):
            k = crossings[np.abs(crossings - k).argmin()]
            share = min(max(q[k] / (q[k] - q[k + 1]), 1e-4), 1 - 1e-4)
        origin = arc[k] + share * (arc[k + 1] - arc[k])
        return np.arange(k + 1, wake) if direction > 0 else np.arange(k, first - 1, -1), origin

    def _trips(self, conditions: SectionConditions) -> Floats:
        """Return the arc positions (e, 2) of the trips on each element's upper and lower side."""
        arcs = [
            np.interp(conditions.trips[number % 2], share, self._flow.arc[side])
            for number, (side, share) in enumerate(self._sides)
        ]
        return np.reshape(arcs, (-1, 2))

    def _layers(
        self, q: Floats, cf: Floats, shape: Floats, theta: Floats, positions: Floats
    ) -> tuple[Layer, ...]:
        """Split fields (n,) by side, and turn arc `positions` (2 e, 2) into shares of the chord."""
        layers = []
        for number, (side, share) in enumerate(self._sides):
            direction = 1 if number % 2 else -1
            along = direction * self._flow.arc[side]
            transition, separation = (
                1.0
                if at >= along[-1] - 1e-9
                else min(max(float(np.interp(at, along, share)), 0), 1)
                for at in direction * positions[number]
            )
            x, y = self._points[side].T
            fields = -direction * q[side], cf[side], shape[side].copy(), theta[side].copy()
            layers.append(Layer(x.copy(), y.copy(), *fields, transition, separation))
        return tuple(layers)


def _friction_drag(layers: tuple[Layer, ...], alpha: float) -> float:
    """Integrate the skin friction along the free stream."""
    drag = 0.0
    for layer in layers:
        along = layer.x * math.cos(alpha) + layer.y * math.sin(alpha)
        stress = layer.cf * np.sign(layer.speed)
        drag += float((stress[1:] + stress[:-1]) @ (along[1:] - along[:-1])) / 2
    return drag
