"""Chordwise and spanwise coordinates for the points of a mesh whose edges are known.

Each point takes the u and v of its foot on the Coons patch that spans the four edges, so that lines
of constant v are chords from luff to leech, and u is the share of the chord. A surface that strays
too far from that patch gets Floater's mean-value coordinates, which never fold.
"""

import numpy as np
from scipy import sparse
from scipy.sparse.linalg import splu
from scipy.spatial import KDTree

from fsi_sail.geometry.imported.outline import Edges
from fsi_sail.model.surface import Grid
from fsi_sail.numerics.arrays import Floats, Ints, cross, length, unit

# Guessed: tolerances and iteration limits of the parametrisation.
_ASTRAY = 0.15  # of a cell: how far a point may be from its place in a grid
_INSIDE = 1e-6  # keeps inner points off the edges, which are told by their coordinates
_MOST_FOLDED = 0.02  # the share of the area that the projection may fold
_NEWTON_STEPS, _NEWTON_TOLERANCE = 12, 1e-5
_LONGEST_DU, _LONGEST_DV = 0.25, 0.05  # of one Newton step
_DIFFERENCE_STEP = 0.02  # in v, for the spanwise tangent


def coordinates(points: Floats, triangles: Ints, edges: Edges) -> Floats:
    """Return u and v (n, 2) of each point. Triangles are right-handed about dx/du x dx/dv."""
    ends = [points[edges["leech"][k]] - points[edges["luff"][k]] for k in (0, -1)]
    chord = unit(ends[0] + ends[1]) if length(ends[0] + ends[1]) > 0 else np.array([1.0, 0, 0])
    curves = {
        name: _Curve(points[nodes], chord if name in ("luff", "leech") else None)
        for name, nodes in edges.items()
    }
    uv = np.full((len(points), 2), 0.5)
    for name, axis, value in (("foot", 1, 0), ("head", 1, 1), ("leech", 0, 1), ("luff", 0, 0)):
        uv[edges[name], axis] = value
        uv[edges[name], 1 - axis] = curves[name].knots
    inner = np.setdiff1d(triangles, np.concatenate(list(edges.values())))
    if len(inner):
        uv[inner] = _projected(points[inner], curves)
        if _folded(points, triangles, uv, inner) > _MOST_FOLDED:
            uv[inner] = _mean_value(points, triangles, uv, inner).clip(_INSIDE, 1 - _INSIDE)
    return uv


def layout(uv: Floats, edges: Edges) -> tuple[Grid, Ints] | None:
    """Return the grid and each point's number in it, if the points lie in rows and columns."""
    grid = Grid(uv[edges["foot"], 0], uv[edges["luff"], 1])
    rows, columns = grid.nodes.shape
    if (len(edges["leech"]), len(edges["head"]), len(uv)) != (rows, columns, rows * columns):
        return None
    i = np.interp(uv[:, 0], grid.chordwise, np.arange(columns))
    j = np.interp(uv[:, 1], grid.spanwise, np.arange(rows))
    numbers = (np.round(j) * columns + np.round(i)).astype(np.int64)
    astray = max(np.abs(index - np.round(index)).max() for index in (i, j))
    return (grid, numbers) if astray < _ASTRAY and len(np.unique(numbers)) == len(uv) else None


class _Curve:
    """An edge whose coordinate grows across `chord`, or without one, along its own chord."""

    def __init__(self, points: Floats, chord: Floats | None) -> None:
        self.points = points
        steps = np.diff(points, axis=0)
        arcs = length(steps)
        if chord is not None:
            arcs = np.hypot(length(cross(steps, chord)), 0.02 * arcs)
        elif ((along := steps @ unit(points[-1] - points[0])) > 0.3 * arcs).all():
            arcs = along
        self.knots = np.concatenate([[0], np.cumsum(arcs)])
        self.knots /= self.knots[-1] or 1

    def __call__(self, at: Floats) -> Floats:
        return np.stack([np.interp(at, self.knots, x) for x in self.points.T], axis=-1)


def _projected(points: Floats, curves: dict[str, _Curve]) -> Floats:
    """Project points on the Coons patch of the four edges by Newton's method; return u and v."""
    luff, leech, foot, head = (curves[name] for name in ("luff", "leech", "foot", "head"))

    def patch(u: Floats, v: Floats) -> tuple[Floats, Floats]:
        """The point, and the chord through it."""
        s, t = u[:, None], v[:, None]
        front = luff(v)
        chord = leech(v) - front
        low, high = (e(u) - (1 - s) * e.points[0] - s * e.points[-1] for e in (foot, head))
        return front + s * chord + (1 - t) * low + t * high, chord

    u, v = (a.ravel() for a in np.meshgrid(np.linspace(0, 1, 13), np.linspace(0.005, 0.995, 60)))
    nearest = KDTree(patch(u, v)[0]).query(points)[1]
    u, v = u[nearest], v[nearest]
    for _ in range(_NEWTON_STEPS):
        here, chord = patch(u, v)
        low, high = np.maximum(v - _DIFFERENCE_STEP, 0), np.minimum(v + _DIFFERENCE_STEP, 1)
        span = (patch(u, high)[0] - patch(u, low)[0]) / (high - low)[:, None]
        normal = cross(chord, span)
        dual = normal / np.maximum(np.sum(normal**2, axis=1), 1e-300)[:, None]
        du = np.sum(cross(points - here, span) * dual, axis=1)
        dv = np.sum(cross(chord, points - here) * dual, axis=1)
        u = (u + du.clip(-_LONGEST_DU, _LONGEST_DU)).clip(_INSIDE, 1 - _INSIDE)
        v = (v + dv.clip(-_LONGEST_DV, _LONGEST_DV)).clip(_INSIDE, 1 - _INSIDE)
        if max(np.abs(du).max(), np.abs(dv).max()) < _NEWTON_TOLERANCE:
            break
    return np.column_stack([u, v])


def _folded(points: Floats, triangles: Ints, uv: Floats, inner: Ints) -> float:
    """The share of the inner area that is turned over or crushed in the plane of u and v."""
    triangles = triangles[np.isin(triangles, inner).any(axis=1)]
    (a, b, c), (p, q, r) = points[triangles.T], uv[triangles.T]
    areas = length(cross(b - a, c - a))
    mapped = (q - p)[:, 0] * (r - p)[:, 1] - (q - p)[:, 1] * (r - p)[:, 0]
    return float(areas[mapped < 1e-3 * areas / areas.sum()].sum() / areas.sum())


def _mean_value(points: Floats, triangles: Ints, uv: Floats, inner: Ints) -> Floats:
    """Solve for u and v of the inner points with the mean-value weights of Floater (2003)."""
    here, after, before = (np.roll(triangles, -k, axis=1).ravel() for k in range(3))
    a, b = points[after] - points[here], points[before] - points[here]
    tangent = length(unit(a) - unit(b)) / np.maximum(length(unit(a) + unit(b)), 1e-9)
    values = np.concatenate([tangent / length(a), tangent / length(b)])
    indices = np.tile(here, 2), np.concatenate([after, before])
    weights = sparse.csr_array((values, indices), (len(points), len(points)))[inner]
    known = uv.copy()
    known[inner] = 0
    matrix = sparse.diags_array(weights.sum(axis=1)) - weights[:, inner]
    return splu(sparse.csc_array(matrix)).solve(weights @ known)
