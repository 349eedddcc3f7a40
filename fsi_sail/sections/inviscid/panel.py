"""The panel method for one or several closed elements: linear vorticity, constant psi on each.

After Drela (1989). The vorticity at a node is the surface speed there, positive clockwise.
"""

import math
from collections.abc import Sequence
from typing import NamedTuple

import numpy as np

from fsi_sail.numerics.arrays import Floats
from fsi_sail.sections.inviscid.influence import (
    Complexes,
    PanelChain,
    stream_function,
    streamline,
    velocity,
)
from fsi_sail.sections.inviscid.outer_flow import OuterInteraction, add_excess_speed, wake_steps

# Sourced: a trailing edge thinner than this share of the chord is closed, as in XFOIL.
_CLOSED_GAP = 1e-4
# Sourced: the air is held at rest this share of a panel inside a closed trailing edge, as in XFOIL.
_INSIDE_EDGE = 0.1
# Sourced: dead air closes within this many thicknesses, with its slope limited (Drela 1989).
_DEAD_AIR_LENGTH, _DEAD_AIR_SLOPE = 2.5, 1.2
# Guessed: near XFOIL's number for a foil of 160 nodes, over its length of one chord.
_WAKE_PANELS = 21
# Guessed: the wake of an element ahead of a flap has these few panels, and crosses this share of
# the slot, so that it ends clear of the flap's stagnation point.
_SLOT_PANELS, _SLOT_SHARE = 5, 0.6
# Guessed: a flap's nose takes the place of this share of that wake's displacement, within this
# distance in chords. No measurement stands behind either.
_RECOVERED, _RECOVERY = 0.9, 0.04


class _TrailingEdge(NamedTuple):
    """A trailing edge, and the spacing of its wake."""

    middle: complex
    heading: complex
    base: complex
    steps: Floats
    dead_air: Floats


class SectionPanelFlow:
    """The inviscid flow round outlines (n, 2) in Selig order, used node for node.

    - `points` (m, 2): the surface nodes of each element in turn, without the wakes.
    - `surface` (m,): their numbers among all n nodes.
    - `elements` (e, 3): the first node, the first node of the wake, and one past the last.
    - `noses` (e,): the node at each leading edge.
    - `arc` (n,): the distance along each element and its wake, growing with the node number.
    """

    def __init__(self, outlines: Sequence[Floats]) -> None:
        self.points = np.concatenate(outlines)
        self._outlines = [outline[:, 0] + 1j * outline[:, 1] for outline in outlines]
        nodes = np.concatenate(self._outlines)
        counts = np.array([len(outline) for outline in outlines])
        self._last = np.cumsum(counts) - 1
        self._first = self._last + 1 - counts
        self._edges = [
            _trailing_edge(outline, np.delete(nodes, np.s_[first : first + len(outline)]))
            for outline, first in zip(self._outlines, self._first, strict=True)
        ]
        following, base = np.arange(1, len(nodes) + 1), np.zeros_like(nodes)
        following[self._last], base[self._last] = self._first, [e.base for e in self._edges]
        self._panels = PanelChain(nodes, following, base)

        sizes = counts + [len(edge.dead_air) for edge in self._edges]
        starts = np.cumsum(sizes) - sizes
        self.elements = np.column_stack([starts, starts + counts, starts + sizes])
        self.surface = np.concatenate([np.arange(a, b) for a, b, _ in self.elements])
        self.noses = starts + [np.abs(z - z[0]).argmax() for z in self._outlines]
        arcs, dead_air = [], []
        for outline, edge in zip(self._outlines, self._edges, strict=True):
            arcs.append(np.cumsum(np.r_[0, np.abs(np.diff(outline)), 0, edge.steps]))
            dead_air.append(np.r_[np.zeros(len(outline)), edge.dead_air])
        self.arc, self._dead_air = np.concatenate(arcs), np.concatenate(dead_air)
        self._recoveries = [
            (self.elements[e, 2] - 1, self._recovery(e + 1))
            for e, edge in enumerate(self._edges[:-1])
            if len(edge.steps) == _SLOT_PANELS
        ]

        self._closed = np.flatnonzero([not edge.base for edge in self._edges])
        """The elements whose trailing edge is closed."""

        vortex, source, stream = self._equations()
        self._response = self._invert(vortex)
        self._unit_speeds = self._response @ stream
        self._by_mass = self._response @ self._per_surface_mass(source)

    def speed(self, alpha: float) -> Floats:
        """Return the inviscid surface speed (m,), positive clockwise."""
        return self._unit_speeds @ np.array([math.cos(alpha), math.sin(alpha)])

    def mass_influence(self) -> Floats:
        """Return the surface block (m, m) of G: the speed per unit of clockwise mass defect."""
        return self._by_mass

    def forces(self, alpha: float, excess: Floats | None = None) -> tuple[float, float]:
        """Return the inviscid cl and cm, with `excess` (m,) added to the section's own speed."""
        return self._integrate(alpha, self.speed(alpha) + (0 if excess is None else excess))

    def _integrate(self, alpha: float, speed: Floats) -> tuple[float, float]:
        """Return cl and cm from the pressure 1 - speed^2, taken as linear along each panel."""
        nodes, following, _ = self._panels
        cp = 1 - speed * speed
        along, mean = nodes[following] - nodes, (cp + cp[following]) / 2
        arm = (nodes + nodes[following]) / 2 - 0.25
        lift = (mean @ along * complex(math.cos(alpha), -math.sin(alpha))).real
        moment = (mean * arm + (cp[following] - cp) * along / 12) @ along.conj()
        return float(lift), -float(moment.real)

    def loads(self, alpha: float, q: Floats) -> tuple[float, float]:
        """Return cl and cm, given the speed (n,) at all nodes."""
        return self._integrate(alpha, q[self.surface])

    def wakes(self, alpha: float) -> list[Complexes]:
        """Trace the streamline from each trailing edge, as x + iy."""
        gamma = self.speed(alpha)
        return [
            streamline(self._panels, gamma, alpha, edge.middle, edge.heading, edge.steps)
            for edge in self._edges
        ]

    def interaction(self, alpha: float, excess: Floats | None = None) -> OuterInteraction:
        """Return the inviscid speeds on the surfaces and wakes, and their influence matrix G."""
        wakes = self.wakes(alpha)
        trail = np.concatenate(wakes)
        lengths = np.array([len(wake) for wake in wakes])
        ends = np.cumsum(lengths) - 1
        following = np.arange(1, len(trail) + 1)
        following[ends] = ends
        sources = PanelChain(trail, following, np.zeros_like(trail))
        tangent = np.concatenate([np.gradient(wake) for wake in wakes])
        core = np.abs(tangent) / (2 * np.pi)
        tangent = (tangent / np.abs(tangent))[:, None]

        m, n = len(self.points), len(self.arc)
        # Columns: the surface's mass defect, the wakes', and the free stream.
        body = np.empty((m, n + 1))
        body[:, :m], body[:, n] = self._by_mass, self.speed(alpha)
        from_wakes = self._stream_function(sources)[1]
        # As in XFOIL, the wakes' sources are left out of a closed trailing edge's own equation.
        from_wakes[self._last[self._closed]] = 0
        body[:, m:n] = self._response @ _per_wake_mass(from_wakes)
        vortex, source = velocity(self._panels, trail, core)
        behind = np.ascontiguousarray((vortex * tangent).real) @ body
        behind[:, :m] += self._per_surface_mass((source * tangent).real)
        behind[:, m:n] += _per_wake_mass((velocity(sources, trail, core)[1] * tangent).real)
        behind[:, n] += (tangent[:, 0] * complex(math.cos(alpha), -math.sin(alpha))).real
        behind[ends + 1 - lengths] = (body[self._first] - body[self._last]) / 2
        whole = np.concatenate([body, behind])
        if len(wakes) > 1:
            rest = np.setdiff1d(np.arange(n + 1), self.surface)
            order = np.argsort(np.r_[self.surface, rest])
            whole = np.ascontiguousarray(whole[np.ix_(order[:-1], order)])
        for column, mass in self._recoveries:
            whole[:, column] += whole[:, :n] @ mass
        inviscid = whole[:, n].copy()
        if excess is not None:
            add_excess_speed(inviscid, self.arc, self.elements, self.surface, excess)
        return OuterInteraction(whole, inviscid, self._dead_air)

    def _recovery(self, element: int) -> Floats:
        """Return the mass defect (n,) that stands for a wake's thinning as it passes this element.

        It is given per unit of mass defect at the end of a wake that stops short of the nose.
        """
        first, wake, end = self.elements[element]
        arc, outline = self.arc[first:wake], self._outlines[element]
        ahead = np.abs(outline - self._edges[element].middle)
        reach = arc - np.average(arc, weights=np.exp((ahead - ahead.max()) / 1e-3))
        mass = np.zeros(len(self.arc))
        mass[first:wake] = np.sign(reach) * _RECOVERED / 2 * -np.expm1(-((reach / _RECOVERY) ** 2))
        mass[wake:end] = mass[first] - mass[wake - 1]
        return mass

    def _stream_function(self, panels: PanelChain) -> tuple[Floats, Floats]:
        vortex, source = zip(*(stream_function(panels, z) for z in self._outlines), strict=True)
        return np.concatenate(vortex), np.concatenate(source)

    def _equations(self) -> tuple[Floats, Floats, Floats]:
        """Return each node's equation per unit vorticity (m, m), flux (m, m) and stream (m, 2).

        It is psi, except at a closed trailing edge, whose two nodes coincide. There the second
        equation holds the air just inside the edge at rest. Extrapolating the speed to the edge
        would also close the system, but that speed would not answer to the displacement there,
        which admits false solutions that separate over the last few panels.
        """
        nodes = self._panels.nodes
        vortex, source = self._stream_function(self._panels)
        stream = np.column_stack([nodes.imag, -nodes.real])
        for e in self._closed:
            outline, edge, last = self._outlines[e], self._edges[e], self._last[e]
            panel = min(abs(outline[0] - outline[1]), abs(outline[-1] - outline[-2]))
            inside = edge.middle - _INSIDE_EDGE * panel * edge.heading
            induced = velocity(self._panels, np.array([inside]), np.zeros(1))
            vortex[last], source[last] = ((part[0] * edge.heading).real for part in induced)
            stream[last] = edge.heading.real, edge.heading.imag
        return vortex, source, stream

    def _per_surface_mass(self, per_flux: Floats) -> Floats:
        """Turn an influence per unit flux from each panel into one per unit mass defect mu.

        Panel j emits mu[j] - mu[j + 1], and those across the trailing edges emit nothing.
        """
        per_flux[:, self._last] = 0
        return -_per_wake_mass(per_flux)

    def _invert(self, vortex: Floats) -> Floats:
        """Solve the panel equations with Kutta's condition.

        Returns the vorticity (m, m) that cancels a unit in each node's equation.
        """
        m, count = len(vortex), len(self._first)
        matrix = np.zeros((m + count, m + count))
        matrix[:m, :m] = vortex
        for e, (first, last) in enumerate(zip(self._first, self._last, strict=True)):
            matrix[first : last + 1, m + e] = -1
            matrix[m + e, [first, last]] = 1
        matrix[self._last[self._closed], m:] = 0
        return -np.linalg.inv(matrix)[:m, :m]


def _per_wake_mass(per_flux: Floats) -> Floats:
    """Turn an influence per flux into one per mass defect: wake panel j emits mu[j + 1] - mu[j]."""
    per_mass = -per_flux
    per_mass[:, 1:] += per_flux[:, :-1]
    return per_mass


def _trailing_edge(outline: Complexes, others: Complexes) -> _TrailingEdge:
    """Describe the trailing edge of `outline`. `others` are the nodes of the other elements."""
    upper, lower = outline[0] - outline[1], outline[-1] - outline[-2]
    size = (abs(upper) + abs(lower)) / 2
    upper, lower = upper / abs(upper), lower / abs(lower)
    heading = (upper + lower) / abs(upper + lower)
    middle, gap = (outline[0] + outline[-1]) / 2, (outline[0] - outline[-1]) / heading
    if np.any(((others - middle) / heading).real > 0):
        # The wake stops short of an element behind, where it might run into a stagnation point.
        steps = np.full(_SLOT_PANELS, _SLOT_SHARE * np.abs(others - middle).min() / _SLOT_PANELS)
    else:
        steps = wake_steps(size, 1.0, _WAKE_PANELS)
    if abs(gap) < _CLOSED_GAP:
        return _TrailingEdge(middle, heading, 0j, steps, np.zeros(len(steps) + 1))
    # The dead air closes as a cubic (Drela 1989).
    thickness = max(abs(gap.imag), 1e-9)
    slope = np.clip(2 * math.tan(np.angle(upper / heading)), -_DEAD_AIR_SLOPE, _DEAD_AIR_SLOPE)
    u = np.minimum(np.r_[0, np.cumsum(steps)] / (_DEAD_AIR_LENGTH * thickness), 1)
    dead_air = thickness * (1 + (2 + _DEAD_AIR_LENGTH * slope) * u) * (1 - u) ** 2
    return _TrailingEdge(middle, heading, complex(thickness, -gap.real) / abs(gap), steps, dead_air)
