"""One try at one angle, by the simultaneous or the direct method."""

import math
from typing import NamedTuple

import numpy as np

from fsi_sail.numerics.arrays import Floats
from fsi_sail.sections.boundary_layer.direct import march_directly
from fsi_sail.sections.boundary_layer.equations import DSTAR, SPEED, THETA
from fsi_sail.sections.boundary_layer.march import march
from fsi_sail.sections.boundary_layer.newton import newton
from fsi_sail.sections.boundary_layer.problem import Problem, State
from fsi_sail.sections.boundary_layer.reading import read_layers
from fsi_sail.sections.inviscid.outer import OuterFlow
from fsi_sail.sections.viscous.solution import Layer, SectionSolution

_ITERATIONS = 30
_LOAD_STEPS = 10
_NEAR = 0.01
"""A start whose inviscid speeds differ by less than this needs no fresh march."""
_LAST_MARCHED = 0.98
"""Behind this share of the chord the inviscid slow-down would separate a marched layer falsely."""
_RELIEVED = 0.8
"""Behind this share of its chord, an element ahead of a flap starts from a level speed."""
_MARCHED_SUCTION_LOSS = 0.55
"""A knife edge loses all its suction, but the inviscid flow overstates how much there is."""
_MAST_MOMENTUM = 0.06
"""The momentum thickness behind a mast's bubble, over the mast's diameter.

The speed squared falls by 0.26 as the bubble closes (Wilkinson 1984), across a displacement of
about a third of the diameter. The momentum integral then gives (1 / 0.74 - 1) / 2 of that.
"""


class Conditions(NamedTuple):
    """All that stays the same from one angle to the next."""

    reynolds: float
    ncrit: float
    trips: tuple[float, float]
    suction_loss: float | None
    mast: float
    excess: Floats | None
    """The given inviscid speed less the section's own."""


class Seed(NamedTuple):
    """A solved state, from which Newton's method can start."""

    state: State
    inviscid: Floats
    elements: list[list[int]]


class Methods:
    """The two methods on one outer flow."""

    def __init__(self, flow: OuterFlow, ideal_angle: float, camber: float) -> None:
        self._flow, self._ideal_angle, self._camber = flow, ideal_angle, camber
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
            lower = nose + flow.sharp
            upper = slice(nose, first - 1 if first else None, -1)
            self._sides.append((upper, share[nose - first :: -1]))
            self._sides.append((slice(lower, wake), share[lower - first :]))

    def simultaneous(
        self, given: Conditions, alpha: float, seed: Seed | None
    ) -> tuple[SectionSolution, Seed] | None:
        """The layers solved together with the outer flow, or None if that fails."""
        flow = self._flow
        outer = flow.interaction(alpha, given.excess)
        problem = Problem(
            outer.influence,
            outer.inviscid,
            flow.arc,
            outer.dead_air,
            flow.elements,
            self._trips(given),
            1 / given.reynolds,
            given.ncrit,
            flow.sharp,
            0.0 if given.mast else self._camber,
            1.0 if given.suction_loss is None else given.suction_loss,
            _MAST_MOMENTUM * given.mast,
        )
        state = self._first_guess(problem, seed)
        iterations = newton(problem, state, _ITERATIONS)
        if iterations < 0 and seed is None and flow.sharp:
            state, iterations = self._load_gradually(problem)
        if iterations < 0:
            return None
        theta, dstar, q = (state.values[:, column] for column in (THETA, DSTAR, SPEED))
        shape = dstar / theta
        cl, cm = flow.loads(alpha, outer, q, q * (dstar + outer.dead_air))
        ends = flow.elements[:, 2] - 1
        cd = float(np.sum(2 * theta[ends] * q[ends] ** ((np.minimum(shape[ends], 2.5) + 5) / 2)))
        if not math.isfinite(cl + cd + cm):
            return None
        cf, places = read_layers(problem, state)
        layers = self._layers(q, cf, shape, theta, places.reshape(-1, 2))
        friction = _friction_drag(layers, alpha)
        solution = SectionSolution(alpha, cl, cd, cm, friction, layers, "simultaneous", iterations)
        return solution, Seed(state, outer.inviscid, flow.elements.tolist())

    def direct(self, given: Conditions, alpha: float, seed: None) -> tuple[SectionSolution, None]:
        """Layers marched along the inviscid speed. Separation costs lift as in Kirchhoff's flow."""
        flow, arc, nu = self._flow, self._flow.arc, 1 / given.reynolds
        q = np.zeros(len(arc))
        q[flow.surface] = flow.speed(alpha) + (0 if given.excess is None else given.excess)
        trips = self._trips(given).ravel()
        fields, places = np.zeros((3, len(arc))), np.empty((len(self._sides), 2))
        fields[1] = 2.23
        cd = 0.0
        for number, (side, share) in enumerate(self._sides):
            way = 1 if number % 2 else -1
            nodes, origin = self._downstream(q, number // 2, way)
            s, ue = way * (arc[nodes] - origin), np.maximum(-way * q[nodes], 1e-6)
            last = way * (np.interp(_LAST_MARCHED, share, arc[side]) - origin)
            ue[s > last] = np.interp(last, s, ue)
            theta = 0.0
            if flow.sharp:
                theta = 0.664 * math.sqrt(nu * s[0] / ue[0]) + _MAST_MOMENTUM * given.mast
            layer = np.empty((3, len(s)))
            trip = way * (trips[number] - origin)
            transition, separation, drag = march_directly(
                s, ue, nu, given.ncrit, trip, theta, layer
            )
            layer[2] *= ue**2
            fields[:, nodes] = layer
            # Stretched, so that separation moves in from the trailing edge without a jump.
            separation = min(separation * s[-1] / max(last, 1e-9), s[-1])
            places[number] = origin + way * transition, origin + way * separation
            cd += drag
        layers = self._layers(q, fields[2], fields[1], fields[0], places)
        cl, cm = flow.forces(alpha, given.excess)
        lee = (1 + math.tanh(cl / 0.2)) / 2
        places = np.reshape([layer.separation for layer in layers], (-1, 2))
        roots = np.sqrt(places @ [lee, 1 - lee])
        root, incidence = float(roots.mean()), alpha - self._ideal_angle
        kept = float(np.prod((1 + roots) / 2) ** (2 / len(roots)))
        cl *= kept
        cd += (1 - root) * abs(cl * math.sin(incidence))
        if flow.sharp:
            lost = _MARCHED_SUCTION_LOSS if given.suction_loss is None else given.suction_loss
            cd += lost * 2 * math.pi * incidence**2
        cm = cm * kept - cl * (1 - root**2) / 16
        friction = _friction_drag(layers, alpha)
        return SectionSolution(alpha, cl, cd, cm, friction, layers, "direct"), None

    def _first_guess(self, problem: Problem, seed: Seed | None) -> State:
        flow = self._flow
        if seed is None or seed.elements != flow.elements.tolist():
            values = np.full((len(flow.arc), 4), 1e-4)
            values[:, SPEED] = self._relieved(problem.inviscid[:-1])
            turbulent = flow.elements[:, :2] - np.arange(2)
            nose = np.full(len(flow.noses), problem.inviscid[-1])
            state = State(values, flow.noses.copy(), turbulent, nose)
            march(problem, state, False)
            return state
        state = State._make(part.copy() for part in seed.state)
        change = problem.inviscid - seed.inviscid
        if not flow.sharp and np.abs(change).max() > _NEAR:
            state.values[:, SPEED] += change[:-1]
            march(problem, state, True)
        return state

    def _relieved(self, inviscid: Floats) -> Floats:
        """The speeds without the slow-down ahead of a flap's nose, which real layers smooth out."""
        q = inviscid.copy()
        for side, share in self._sides[:-2]:
            tail = q[side][np.searchsorted(share, _RELIEVED) :]
            tail[:] = np.copysign(np.maximum(np.abs(tail), abs(tail[0])), tail[0])
        for first, wake, end in self._flow.elements[:-1]:
            q[wake:end] = np.maximum(q[wake:end], (q[first] - q[wake - 1]) / 2)
        return q

    def _load_gradually(self, problem: Problem) -> tuple[State, int]:
        """Solve a deeply separated cloth by way of flows that are nearer a flat plate's."""
        even = np.sign(problem.inviscid)
        even[-1] = 0
        done, step, total, seed = 0.0, 0.4, 0, None
        for _ in range(_LOAD_STEPS):
            load = min(done + step, 1.0)
            eased = problem._replace(inviscid=even + load * (problem.inviscid - even))
            state = self._first_guess(eased, seed)
            iterations = newton(eased, state, _ITERATIONS // 2)
            total += abs(iterations)
            if iterations < 0:
                step = (load - done) / 2
            elif load == 1:
                return state, total
            else:
                done, step = load, min(step, 0.2)
                seed = Seed(state, eased.inviscid, self._flow.elements.tolist())
        return state, -total

    def _downstream(self, q: Floats, element: int, way: int) -> tuple[np.ndarray, float]:
        """The nodes of the layer that runs this way, and the arc position of its origin."""
        first, wake, _ = self._flow.elements[element]
        k, origin, arc = self._flow.noses[element], 0.0, self._flow.arc
        if not self._flow.sharp:
            inner = np.arange(first + 2, wake - 3)
            crossings = inner[(q[inner] > 0) & (q[inner + 1] <= 0)]
            share = 0.5
            if len(crossings):
                k = crossings[np.abs(crossings - k).argmin()]
                share = min(max(q[k] / (q[k] - q[k + 1]), 1e-4), 1 - 1e-4)
            origin = arc[k] + share * (arc[k + 1] - arc[k])
        return np.arange(k + 1, wake) if way > 0 else np.arange(k, first - 1, -1), origin

    def _trips(self, given: Conditions) -> Floats:
        arcs = [
            np.interp(given.trips[number % 2], share, self._flow.arc[side])
            for number, (side, share) in enumerate(self._sides)
        ]
        return np.reshape(arcs, (-1, 2))

    def _layers(
        self, q: Floats, cf: Floats, shape: Floats, theta: Floats, places: Floats
    ) -> tuple[Layer, ...]:
        layers = []
        for number, (side, share) in enumerate(self._sides):
            way = 1 if number % 2 else -1
            along = way * self._flow.arc[side]
            transition, separation = (
                1.0
                if at >= along[-1] - 1e-9
                else min(max(float(np.interp(at, along, share)), 0), 1)
                for at in way * places[number]
            )
            x, y = self._points[side].T
            fields = -way * q[side], cf[side], shape[side].copy(), theta[side].copy()
            layers.append(Layer(x.copy(), y.copy(), *fields, transition, separation))
        return tuple(layers)


def _friction_drag(layers: tuple[Layer, ...], alpha: float) -> float:
    drag = 0.0
    for layer in layers:
        along = layer.x * math.cos(alpha) + layer.y * math.sin(alpha)
        stress = layer.cf * np.sign(layer.speed)
        drag += float((stress[1:] + stress[:-1]) @ (along[1:] - along[:-1])) / 2
    return drag
