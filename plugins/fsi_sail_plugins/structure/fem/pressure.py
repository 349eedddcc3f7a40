"""Follower pressure, which turns with each triangle: every corner takes p A n / 3."""

import numpy as np

from fsi_sail.plugin import Floats, Ints, cross

_ROWS, _COLUMNS = np.tril_indices(9)  # Exact: the lower triangle of an element matrix.


def pressure_forces(points: Floats, triangles: Ints, pressure: Floats) -> Floats:
    """Lump the pressures (m,) [Pa] on the triangles into nodal forces (n, 3) [N]."""
    a, b, c = points.take(triangles.T, axis=0)
    shares = np.repeat(cross(b - a, c - a).T * (pressure / 6), 3, axis=1)
    return np.column_stack([np.bincount(triangles.ravel(), x, len(points)) for x in shares])


def pressure_stiffness(points: Floats, triangles: Ints, pressure: Floats) -> tuple[Floats, Floats]:
    """Return the symmetric and skew parts of -d(forces)/d(points) as lower triangles (m, 45).

    The skew parts cancel between triangles under the same pressure, and so remain only along a
    free edge.
    """
    corners = points.take(triangles, axis=0)
    opposite = (corners[:, [2, 0, 1]] - corners[:, [1, 2, 0]]).reshape(-1, 9)
    # Any corner's force changes by p/6 times the side opposite corner b, crossed with b's move.
    crossing = np.cross(np.eye(3)[:, None], np.eye(3)).transpose(0, 2, 1)
    whole = -np.einsum("a,bc,kij->bkaicj", np.ones(3), np.eye(3), crossing).reshape(9, 9, 9)
    lower, upper = whole[:, _ROWS, _COLUMNS], whole[:, _COLUMNS, _ROWS]
    opposite *= pressure[:, None] / 12
    return opposite @ (lower + upper), opposite @ (lower - upper)
