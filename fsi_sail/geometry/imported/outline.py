"""Which parts of a mesh's boundary are its luff, leech, foot and head."""

from collections.abc import Sequence

import numpy as np

from fsi_sail.errors import InputError
from fsi_sail.numerics.arrays import Floats, Ints, cross, length, unit

Edges = dict[str, Ints]
"""The points of each edge: luff and leech from the foot up, foot and head from the luff aft.
A pointed head or foot has one."""

# Guessed: thresholds that tell the corners and edges of usual sails and wings apart.
_CORNER = np.radians(28)  # the least turn of the boundary at a corner
_MOST_CORNERS = 12
_RAKED_TIP = 0.6  # the longest raked tip, over the shorter of the other two edges
_NEAR = 0.2  # of the mesh's size: the furthest that a given corner may be from the boundary
_SAIL_END, _WING_END = np.radians(50), np.radians(12)  # the steepest foot, head or tip


def found_edges(points: Floats, triangles: Ints, loop: Ints, upright: bool) -> Edges | None:
    """The edges of a sail or wing with its span along z or y, or None if it has no corners.

    Corners are where the boundary turns within the surface. The foot is the run of sides between
    them that lies roughly along the chord at the low end of the span, and the head that at the
    high end. Of the two runs that are left, the luff is further forward.
    """
    turn = np.pi - _angle_sums(points, triangles, loop)
    corners = np.flatnonzero(np.abs(turn) > _CORNER)
    if len(corners) > _MOST_CORNERS:  # A ragged boundary: only its sharpest turns count.
        corners = np.flatnonzero(np.abs(turn) > 2 * _CORNER)
    if not 2 <= len(corners) <= _MOST_CORNERS:
        return None
    at = points[loop[corners]]
    sides = np.roll(at, -1, axis=0) - at
    if upright:
        span = at[:, 2]
        chordwise = np.abs(sides[:, 2]) < np.sin(_SAIL_END) * length(sides)
    else:
        span = at[:, 1]
        chordwise = np.abs(sides[:, 0]) > np.cos(_WING_END) * length(sides)
    if len(corners) == 4 and not chordwise.any():  # Raked tips, unless it is a diamond.
        pair = int(np.argmin(np.abs(np.roll(span, -1) - span).reshape(2, 2).sum(axis=0)))
        chordwise[pair::2] = (
            length(sides)[pair::2].max() < _RAKED_TIP * length(sides)[1 - pair :: 2].min()
        )

    def end(corner: int) -> tuple[int, int]:
        first = last = corner
        while chordwise[first - 1] and last - first < len(corners) - 1:
            first -= 1
        while chordwise[last % len(corners)] and last - first < len(corners) - 1:
            last += 1
        return corners[first], corners[last % len(corners)]

    (a, b), (c, d) = end(int(span.argmin())), end(int(span.argmax()))
    if {a, b} & {c, d}:
        return None
    rising, falling = _run(loop, b, c), _run(loop, d, a)
    if _middle(points[rising]) < _middle(points[falling]):
        return _edges(loop[::-1], [len(loop) - 1 - k for k in (b, a, d, c)])
    return _edges(loop, [a, b, c, d])


def given_edges(points: Floats, loop: Ints, corners: Floats) -> Edges:
    """Return the edges between the boundary points nearest the tack, clew, peak and head (4, 3)."""
    distances = length(points[loop] - corners[:, None])
    nearest, gaps = distances.argmin(axis=1), distances.min(axis=1)
    if gaps.max() > _NEAR * length(np.ptp(points[loop], axis=0)):
        name = ("tack", "clew", "head", "head")[gaps.argmax()]
        raise InputError(
            f"the point given for the {name} is {gaps.max():.3g} m from the boundary; "
            "give it as the file has it, before unit, up and offset",
            key="corners",
        )
    for way, at in ((loop, nearest), (loop[::-1], len(loop) - 1 - nearest)):
        _, clew, peak, head = (at - at[0]) % len(loop)
        if clew < peak <= head:
            return _edges(way, at.tolist())
    raise InputError(
        "these do not go round the boundary in the order tack, clew, peak, head; "
        "give them as the file has them, before unit, up and offset",
        key="corners",
    )


def runs_with(edges: Edges, loop: Ints) -> bool:
    """Say whether the boundary runs up the leech, as it does if normals lie along dx/du x dx/dv."""
    clew, above = edges["leech"][:2]
    return bool(loop[(np.flatnonzero(loop == clew)[0] + 1) % len(loop)] == above)


def _edges(loop: Ints, corners: Sequence[int]) -> Edges:
    tack, clew, peak, head = corners
    return {
        "luff": _run(loop, head, tack)[::-1],
        "leech": _run(loop, clew, peak),
        "foot": _run(loop, tack, clew),
        "head": _run(loop, peak, head)[::-1],
    }


def _run(loop: Ints, first: int, last: int) -> Ints:
    return np.roll(loop, -first)[: (last - first) % len(loop) + 1]


def _middle(line: Floats) -> tuple[float, float]:
    """The mean x of a line, and its mean y to settle a tie."""
    x, y, _ = np.average(line[1:] + line[:-1], axis=0, weights=length(np.diff(line, axis=0)))
    return round(x, 6), y


def _angle_sums(points: Floats, triangles: Ints, nodes: Ints) -> Floats:
    """Return the sum of the triangles' interior angles at each of `nodes`."""
    t, k = np.nonzero(np.isin(triangles, nodes))
    here, after, before = (triangles[t, (k + step) % 3] for step in range(3))
    a, b = unit(points[after] - points[here]), unit(points[before] - points[here])
    angles = np.arctan2(length(cross(a, b)), np.sum(a * b, axis=1))
    return np.bincount(here, angles, len(points)).astype(float)[nodes]
