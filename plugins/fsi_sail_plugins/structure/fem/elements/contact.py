"""Frictionless contact of an edge of cloth, or of a boom, with a wire or spar that it crosses.

The gap is the signed distance between the two lines, along their common normal. A penalty acts on
its shortfall from the clearance. It is weighted by where the lines cross, so that one pair hands
its load smoothly to the next as the cloth slides.
"""

from dataclasses import dataclass
from typing import NamedTuple

import numpy as np

from fsi_sail.plugin import Contact, Floats, Ints, Rig, cross, kernel, length
from fsi_sail_plugins import vec3
from fsi_sail_plugins.structure.fem.configuration import BodyLoads, Configuration
from fsi_sail_plugins.structure.fem.elements.base import (
    NO_MATRIX,
    NO_SCATTER,
    ElementSet,
    ElementState,
    TangentOptions,
    concatenated,
)
from fsi_sail_plugins.vec3 import add_to, axpby, between, dot, row

# Guessed: the depth [m] over which the stiffness rises from nothing, so that the tangent has no
# jump. It is well below the sizes that a sailmaker reads.
_ONSET = 2e-3

# Guessed: a pair's weight fades over this distance [m] on either side of a line's end, about a
# spreader's width, but over no more than this share of the line.
_HANDOVER, _LARGEST_HANDOVER = 0.04, 0.5

# Fitted: the share of their stiffness at which a genoa that starts through its spreaders is solved
# in as few steps as one that does not.
_SOFTENED = 0.12

_PARALLEL = 1e-2  # Guessed: lines at an angle whose squared sine is less than this do not cross.
_DIFFERENCE_STEP = 1e-7  # Guessed: m, far below `_ONSET` and far above round-off.


class ContactTable(NamedTuple):
    """The k pairs of an edge and an obstacle that may touch."""

    nodes: Ints
    """(k, 4) the edge's ends and the obstacle's. Edge x obstacle points to the edge's own side."""
    handover: Floats
    """(k, 2) the shares of the edge and of the obstacle over which the weight fades."""
    clearance: Floats
    """(k,) m."""
    stiffness: Floats
    """(k,) N/m."""
    member: Ints
    """(k,) the number of the `Contact` in the rig."""


def contact_table(rig: Rig, points: Floats) -> ContactTable:
    """Tabulate the pairs of every contact that are within reach in the design shape `points`."""
    tables = []
    for number, contact in enumerate(rig.contacts):
        nodes = _pairs_within_reach(contact, points)
        lengths = length(points[nodes[:, 1::2]] - points[nodes[:, ::2]])
        ones = np.ones(len(nodes))
        tables.append(
            ContactTable(
                nodes,
                np.minimum(_HANDOVER / lengths, _LARGEST_HANDOVER),
                contact.clearance * ones,
                contact.stiffness * ones,
                np.full(len(nodes), number),
            )
        )
    return concatenated(tables)


def _pairs_within_reach(contact: Contact, points: Floats) -> Ints:
    edges, obstacles = np.reshape(contact.edges, (-1, 2)), np.reshape(contact.obstacles, (-1, 2))
    nodes = np.hstack([edges.repeat(len(obstacles), axis=0), np.tile(obstacles, (len(edges), 1))])
    nodes = nodes[(nodes[:, :2, None] != nodes[:, None, 2:]).all(axis=(1, 2))].astype(np.int64)
    p0, p1, q0, q1 = points[nodes.T]
    u, v, offset = p1 - p0, q1 - q0, q0 - p0
    normal = cross(u, v)
    square = (normal * normal).sum(axis=1)
    near = square > _PARALLEL * (length(u) * length(v)) ** 2
    square[~near] = 1.0
    for own, other in (u, v), (v, u):
        place = (cross(offset, other) * normal).sum(axis=1) / square
        near &= (np.abs(place - 0.5) - 0.5) * length(own) < contact.reach
    reversed_ = normal @ np.asarray(contact.side, dtype=float) < 0
    gap = np.where(reversed_, 1, -1) * (offset * normal).sum(axis=1) / np.sqrt(square)
    nodes[reversed_] = nodes[reversed_][:, [1, 0, 2, 3]]
    return np.asarray(nodes[near & (gap < contact.clearance + contact.reach)])


@dataclass(frozen=True, eq=False)
class ContactPairs(ElementSet):
    """Penalty springs. A state's `values` (k, 3) are the forces on the edges, N."""

    table: ContactTable

    @property
    def connectivity(self) -> Ints:
        return self.table.nodes

    def softened(self) -> "ContactPairs":
        """Return the same pairs with springs soft enough for a start that is far off."""
        return ContactPairs(self.table._replace(stiffness=_SOFTENED * self.table.stiffness))

    def evaluate(
        self, configuration: Configuration, loads: BodyLoads, forces: Floats
    ) -> ElementState:
        values = np.zeros((len(self), 3))
        points = configuration.points + configuration.displacement
        energy = _force_and_tangent(self.table, points, True, forces, values, NO_SCATTER, NO_MATRIX)
        return ElementState(energy, values)

    def add_tangent(
        self,
        configuration: Configuration,
        state: ElementState,
        options: TangentOptions,
        scatter: Ints,
        matrix: Floats,
    ) -> None:
        points = configuration.points + configuration.displacement
        unused = np.zeros(points.shape), np.zeros((len(self), 3))
        _force_and_tangent(self.table, points, bool(options.exact), *unused, scatter, matrix)


@kernel
def _weight(place: float, handover: float) -> tuple[float, float]:
    """Return the weight of a crossing at a `place` from 0 to 1 along a line, and its slope."""
    x = min(max(min(place, 1 - place) / handover, -1.0), 1.0)
    slope = 0.75 * (1 - x * x) / handover
    return 0.5 + 0.75 * x - 0.25 * x**3, slope if place < 0.5 else -slope


@kernel
def _pair(
    pairs: ContactTable, e: int, ends: Floats, gradient: Floats, normals: Floats
) -> tuple[float, float]:
    """Return a pair's energy and its stiffness along the normal, with its nodes at `ends` (4, 3).

    Fill in the gradients (4, 3) of the energy and, if they touch, of the gap.
    """
    for a in range(4):
        gradient[a, 0] = gradient[a, 1] = gradient[a, 2] = 0.0
    u, v, offset = between(ends, 0, 1), between(ends, 2, 3), between(ends, 0, 2)
    area, normal = vec3.size_and_direction(vec3.cross(u, v))
    gap = -dot(offset, normal)
    depth = pairs.clearance[e] - gap
    if depth <= 0 or area**2 <= _PARALLEL**2 * dot(u, u) * dot(v, v):
        return 0.0, 0.0
    # The places s and t of the crossing are the offset's products with these dual vectors.
    dual_u, dual_v = vec3.cross(v, normal), vec3.cross(u, normal)
    s, t = dot(offset, dual_u) / area, dot(offset, dual_v) / area
    along, along_slope = _weight(s, pairs.handover[e, 0])
    across, across_slope = _weight(t, pairs.handover[e, 1])
    k, onset = pairs.stiffness[e], min(depth, _ONSET)
    beyond = depth - onset
    force = k * (onset**2 / (2 * _ONSET) + beyond)
    energy = k * (onset**3 / (6 * _ONSET) + beyond * (onset + beyond) / 2)
    drag = axpby(
        energy * along_slope * across / area, dual_u, energy * along * across_slope / area, dual_v
    )
    push = axpby(-force * along * across, normal, -1.0, drag)
    turn_u, turn_v = gap * dot(drag, dual_u) / area, -gap * dot(drag, dual_v) / area
    shares, turns = (1 - s, s, t - 1, -t), (turn_u, -turn_u, turn_v, -turn_v)
    for a in range(4):
        for i in range(3):
            gradient[a, i] = shares[a] * push[i] + turns[a] * normal[i]
            normals[a, i] = shares[a] * normal[i]
    return energy * along * across, k * onset / _ONSET * along * across


@kernel
def _force_and_tangent(
    pairs: ContactTable,
    points: Floats,
    exact: bool,
    forces: Floats,
    values: Floats,
    scatter: Ints,
    matrix: Floats,
) -> float:
    """Add the internal forces, and the tangent unless `matrix` is empty; return the energy.

    Few pairs touch at once, so the `exact` tangent is the central difference of their forces.
    Otherwise it is the stiffness along the normal alone, which is never negative.
    """
    ends, gradient, normals = np.empty((4, 3)), np.empty((4, 3)), np.empty((4, 3))
    ahead, hessian, total = np.empty((4, 3)), np.empty((12, 12)), 0.0
    for e in range(len(pairs.nodes)):
        for a in range(4):
            vec3.put(ends, a, between(points, pairs.nodes[e, 0], pairs.nodes[e, a]))
        energy, stiffness = _pair(pairs, e, ends, gradient, normals)
        if stiffness == 0:
            continue
        total += energy
        for a in range(4):
            add_to(forces, pairs.nodes[e, a], 1.0, row(gradient, a))
        vec3.put(values, e, axpby(-1.0, row(gradient, 0), -1.0, row(gradient, 1)))
        if len(matrix) == 0:
            continue
        for i in range(12):
            if exact:
                ends[i // 3, i % 3] += _DIFFERENCE_STEP
                _pair(pairs, e, ends, ahead, normals)
                ends[i // 3, i % 3] -= 2 * _DIFFERENCE_STEP
                _pair(pairs, e, ends, gradient, normals)
                ends[i // 3, i % 3] += _DIFFERENCE_STEP
            for j in range(12):
                if exact:
                    change = ahead[j // 3, j % 3] - gradient[j // 3, j % 3]
                    hessian[i, j] = change / (2 * _DIFFERENCE_STEP)
                else:
                    hessian[i, j] = stiffness * normals[i // 3, i % 3] * normals[j // 3, j % 3]
        n = 0
        for i in range(12):
            for j in range(i + 1):
                matrix[scatter[e, n]] += (hessian[i, j] + hessian[j, i]) / 2
                n += 1
    return total
