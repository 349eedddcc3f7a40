"""The geometry of linear triangles, which the membrane and the plate elements share."""

from typing import NamedTuple

import numpy as np

from fsi_sail.plugin import Floats, Ints, cross, kernel, length, unit
from fsi_sail_plugins.vec3 import Vector, axpby, between

_PARALLEL = 1e-8  # Exact: a guard against 0/0, for a warp that lies along the normal.


class TriangleGeometry(NamedTuple):
    """The design shape of m triangles."""

    nodes: Ints
    """(m, 3) the connectivity."""
    areas: Floats
    """(m,) m2."""
    axes: Floats
    """(m, 2, 3) the unit warp and fill."""
    gradients: Floats
    """(m, 2, 3) of each corner's shape function, along the warp and the fill."""


def measure_triangles(points: Floats, nodes: Ints, warp: Floats) -> TriangleGeometry:
    """Measure triangles `nodes` (m, 3) in the axes of their cloth, given its `warp` (m, 3)."""
    corners = points.take(nodes, axis=0)
    opposite = corners[:, [2, 0, 1]] - corners[:, [1, 2, 0]]
    normal = cross(opposite[:, 0], opposite[:, 1])
    twice = length(normal)
    normal /= twice[:, None]
    fill = cross(normal, warp)
    lost = ~(length(fill) > _PARALLEL * length(warp))
    fill[lost] = cross(normal[lost], opposite[lost, 2])
    fill = unit(fill)
    warp = cross(fill, normal)
    gradients = np.stack([-fill, warp], axis=1) @ opposite.transpose(0, 2, 1) / twice[:, None, None]
    return TriangleGeometry(nodes, twice / 2, np.stack([warp, fill], axis=1), gradients)


@kernel
def slopes(geometry: TriangleGeometry, e: int, field: Floats) -> tuple[Vector, Vector]:
    """Return the derivatives of a nodal field along the warp and the fill of triangle e."""
    nodes, g = geometry.nodes, geometry.gradients
    a, b = between(field, nodes[e, 0], nodes[e, 1]), between(field, nodes[e, 0], nodes[e, 2])
    return axpby(g[e, 0, 1], a, g[e, 0, 2], b), axpby(g[e, 1, 1], a, g[e, 1, 2], b)


@kernel
def line(array: Floats, e: int, k: int) -> Vector:
    """Return array[e, k] as a vector."""
    return array[e, k, 0], array[e, k, 1], array[e, k, 2]
