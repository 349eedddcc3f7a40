"""From the faces in a file to one connected, consistently oriented mesh.

Side 3 t + k of the mesh runs from corner k of triangle t to its next corner.
"""

from dataclasses import dataclass, replace
from itertools import pairwise

import numpy as np
from scipy import sparse
from scipy.sparse.csgraph import connected_components

from fsi_sail.errors import InputError
from fsi_sail.geometry.imported.readers.drawing import Drawing
from fsi_sail.numerics.arrays import Bools, Floats, Ints, cross, length

# Guessed: tolerances that mend the files of CAD programs and leave sound meshes alone.
_NEAR = 2e-5  # the weld distance over the mesh's size: a few units in the last of six digits
_WELD_OF_SIDE = 0.25  # the most that the weld distance may be, over the shortest free side
_THIN = 0.02  # a sliver's mean width over its length
_SLIVER_AREA, _ALL_SLIVERS_AREA = 0.005, 0.05  # the most that is dropped, over the whole area
_LONGEST_SEAM = 10_000  # the most free sides that are searched for seams


@dataclass(frozen=True, eq=False)
class MendedMesh:
    """A drawing that has been welded and oriented, with its boundary and its components."""

    drawing: Drawing
    boundary: Ints
    """The sides (k, 2) that only one triangle has, each with its triangle on the left."""
    pieces: Ints
    """The connected component (m,) of each triangle, numbered from 0."""
    non_manifold: Ints
    """The sides (k, 2) that more than two triangles share."""
    notes: tuple[str, ...]

    def loops(self) -> list[Ints]:
        """Return the boundary's closed loops, longest first, or none if it touches itself."""
        following = dict(self.boundary.tolist())
        if len(following) < len(self.boundary) or set(following) != set(following.values()):
            return []
        loops = []
        while following:
            loop = [next(iter(following))]
            while (node := following.pop(loop[-1])) != loop[0]:
                loop.append(node)
            loops.append(np.array(loop))
        points = self.drawing.points
        return sorted(loops, key=lambda n: -length(points[n] - points[np.roll(n, 1)]).sum())

    def renumbered(self, numbers: Ints) -> "MendedMesh":
        """Return the mesh with each point given its new number in `numbers`."""
        old, order = self.drawing, np.argsort(numbers)
        arrays = {name: values[order] for name, values in old.arrays.items()}
        new = Drawing(
            old.points[order], numbers[old.triangles], numbers[old.lines], arrays, old.loose
        )
        return replace(
            self,
            drawing=new,
            boundary=numbers[self.boundary],
            non_manifold=numbers[self.non_manifold],
        )

    def unsupported_point(self, held: Ints, lines: Ints) -> int | None:
        """Return a point of cloth that no triangles or `lines` join to `held`, or None."""
        triangles = self.drawing.triangles
        if not self.pieces.any() and np.isin(held, triangles).any():
            return None
        links = np.concatenate([triangles[:, :2], triangles[:, 1:], lines])
        labels = components(len(self.drawing.points), links)
        free = triangles[~np.isin(labels[triangles[:, 0]], labels[held]), 0]
        return int(free[0]) if len(free) else None


def mended(drawing: Drawing, gap: float | None) -> MendedMesh:
    """Weld points on free edges within `gap`, drop faces without area, and orient the rest.

    A sound mesh comes back with its points and triangles just as they were.
    """
    notes = list(drawing.notes)
    drawing = replace(drawing, notes=(), parts={})
    if not drawing.loose and gap != 0 and (single_sided := _without_copies(drawing)):
        dropped = len(drawing.triangles) - len(single_sided.triangles)
        notes.append(f"{dropped} faces that lay on others were dropped")
        drawing = single_sided
    count = len(drawing.points)
    if drawing.loose:
        _, first, same = np.unique(drawing.points + 0.0, True, True, axis=0)
        drawing = _merged(drawing, first[same.ravel()])
    drawn, joins = drawing.triangles, adjacency(drawing.triangles)
    if gap != 0:
        drawing = _welded(drawing, _sides(drawn)[joins[0]], gap)
    if len(drawing.points) < count and not drawing.loose:
        notes.append(
            f"{count - len(drawing.points)} points that lay on others were welded to them; "
            "weld = 0 keeps them apart"
        )
    triangles = _with_area(drawing)
    single, pairs, branching = joins if np.array_equal(triangles, drawn) else adjacency(triangles)
    pieces = components(len(triangles), pairs // 3)
    if pieces.any():
        triangles = triangles[~_slivers(drawing.points, triangles, pieces)[pieces]]
    if len(triangles) < len(drawing.triangles) and not drawing.loose:
        dropped = len(drawing.triangles) - len(triangles)
        notes.append(f"{dropped} faces that were repeated or had next to no area were dropped")
    if pieces.any():
        if gap != 0:
            whole, triangles = len(triangles), _stitched(drawing.points, triangles, gap)
            if len(triangles) > whole:
                notes.append("seams whose two sides had different points were sewn up")
        single, pairs, branching = adjacency(triangles)
        pieces = components(len(triangles), pairs // 3)
    if drawing.loose:
        used, triangles = np.unique(triangles, return_inverse=True)
        triangles = triangles.reshape(-1, 3)
        drawing = replace(drawing, points=drawing.points[used])

    non_manifold = _sides(triangles)[branching]
    flipped = _flipped(drawing.points, triangles, pairs)
    if flipped.any():
        notes.append(f"{flipped.sum()} faces were turned over to agree with the rest")
    boundary = _sides(triangles)[single]
    boundary = np.where(flipped[single // 3, None], boundary[:, ::-1], boundary)
    triangles = np.where(flipped[:, None], triangles[:, ::-1], triangles)
    return MendedMesh(
        replace(drawing, triangles=triangles), boundary, pieces, non_manifold, tuple(notes)
    )


def subdivided(mesh: MendedMesh) -> MendedMesh:
    """Return the mesh with each triangle split in four at the middles of its sides."""
    a, b, c = mesh.drawing.points[mesh.drawing.triangles.T]
    ab, bc, ca = (a + b) / 2, (b + c) / 2, (c + a) / 2
    points = np.stack([a, ab, ca, b, bc, ab, c, ca, bc, ab, bc, ca], axis=1).reshape(-1, 3)
    return mended(Drawing(points, np.arange(len(points)).reshape(-1, 3), loose=True), 0)


def only(drawing: Drawing, faces: Ints) -> Drawing:
    """Return the drawing of these `faces`, with their points in order and the lines they bear."""
    triangles, lines = drawing.triangles[faces], drawing.lines
    labels = components(len(drawing.points), lines)
    lines = lines[np.isin(labels[lines[:, 0]], labels[triangles])]
    kept = np.union1d(triangles, lines)
    return replace(
        drawing,
        points=drawing.points[kept],
        triangles=np.searchsorted(kept, triangles),
        lines=np.searchsorted(kept, lines),
        arrays={name: values[kept] for name, values in drawing.arrays.items()},
        parts={},
    )


def _without_copies(drawing: Drawing) -> Drawing | None:
    """Drop the faces that repeat others with points of their own; None if there are none."""
    if len(np.unique(drawing.points @ np.sqrt([2, 3, 5]))) == len(drawing.points):
        return None
    same = np.unique(drawing.points + 0.0, return_inverse=True, axis=0)[1].ravel()
    first = np.unique(np.sort(same[drawing.triangles], axis=1), return_index=True, axis=0)[1]
    return only(drawing, np.sort(first)) if len(first) < len(drawing.triangles) else None


def _sides(triangles: Ints) -> Ints:
    return triangles[:, [0, 1, 1, 2, 2, 0]].reshape(-1, 2)


def adjacency(triangles: Ints) -> tuple[Ints, Ints, Ints]:
    """Return the boundary sides, the interior pairs (k, 2) and the non-manifold sides."""
    a, b = _sides(triangles).T
    keys = np.minimum(a, b) * (triangles.max(initial=0) + 1) + np.maximum(a, b)
    order = np.argsort(keys)
    starts: Ints = np.flatnonzero(np.diff(keys[order], prepend=-1))
    counts = np.diff(starts, append=len(keys))
    pairs = order[starts[counts == 2, None] + np.arange(2)]
    return order[starts[counts == 1]], pairs, order[starts[counts > 2]]


def components(count: int, pairs: Ints) -> Ints:
    """Label the connected components of a graph of `count` vertices with the edges `pairs`."""
    graph = sparse.coo_array((np.ones(len(pairs), dtype=bool), tuple(pairs.T)), (count, count))
    return connected_components(graph, directed=False)[1]


def _welded(drawing: Drawing, boundary: Ints, gap: float | None) -> Drawing:
    """Merge the boundary points that lie within `gap` of each other."""
    from scipy.spatial import KDTree

    points = drawing.points
    if not len(boundary):
        return drawing
    nodes = np.union1d(boundary, drawing.lines)
    if gap is None:
        lengths = length(points[boundary[:, 0]] - points[boundary[:, 1]])
        size = np.ptp(points[nodes], axis=0).max()
        gap = min(_NEAR * size, _WELD_OF_SIDE * lengths[lengths > 1e-7 * size].min(initial=np.inf))
    # Each point's few nearest are enough to chain a cluster, and bound the work for a wide gap.
    distances, nearest = KDTree(points[nodes]).query(points[nodes], 16, distance_upper_bound=gap)
    rows, columns = np.nonzero(np.isfinite(distances))
    if len(rows) <= len(nodes):
        return drawing
    labels = components(len(points), nodes[np.column_stack([rows, nearest[rows, columns]])])
    return _merged(drawing, np.unique(labels, return_index=True)[1][labels])


def _merged(drawing: Drawing, onto: Ints) -> Drawing:
    """Replace each point by the point `onto` which it falls, keeping the points' order."""
    kept, new = np.unique(onto, return_inverse=True)
    arrays = {}
    for name, values in drawing.arrays.items():
        arrays[name] = values[kept]
        arrays[name][new[values != 0]] = values[values != 0]
    lines = new[drawing.lines]
    lines = lines[lines[:, 0] != lines[:, 1]]
    return Drawing(drawing.points[kept], new[drawing.triangles], lines, arrays, drawing.loose)


def _with_area(drawing: Drawing) -> Ints:
    """Return the triangles without those that are degenerate or repeated."""
    triangles = drawing.triangles
    a, b, c = drawing.points.take(triangles.T, axis=0)
    areas = length(cross(b - a, c - a))
    triangles = triangles[areas > 1e-10 * areas.mean()]
    if not len(triangles) or areas.sum() < 1e-18:
        raise InputError("its faces have no area; check the file, and unit and weld")
    a, b, c = triangles.T
    corners = np.array(
        [a + b + c, np.minimum(np.minimum(a, b), c), np.maximum(np.maximum(a, b), c)]
    )
    order = np.lexsort(corners)
    return np.delete(triangles, order[1:][~np.diff(corners[:, order]).any(axis=0)], axis=0)


def _slivers(points: Floats, triangles: Ints, pieces: Ints) -> Bools:
    """Flag the long pieces with almost no area, such as Sailcut's fans at panel ends."""
    a, b, c = points[triangles.T]
    areas = np.bincount(pieces, length(cross(b - a, c - a))) / 2
    sums = np.column_stack([np.bincount(pieces, x) for x in (a + b + c).T])
    centres = sums / (3 * np.bincount(pieces)[:, None])
    reach = np.zeros(len(areas))
    np.maximum.at(reach, pieces, length(points[triangles] - centres[pieces, None]).max(axis=1))
    slivers = (areas < _THIN * (2 * reach) ** 2) & (areas < _SLIVER_AREA * areas.sum())
    return slivers & (areas[slivers].sum() < _ALL_SLIVERS_AREA * areas.sum())


def _stitched(points: Floats, triangles: Ints, gap: float | None) -> Ints:
    """Close T-junctions: split each free side at the points of other pieces that lie on it."""
    gap = gap or _NEAR * np.ptp(points, axis=0).max()
    for _ in range(3):  # One side of a triangle is split at a time.
        single, pairs, _ = adjacency(triangles)
        boundary = _sides(triangles)[single]
        if not 0 < len(boundary) <= _LONGEST_SEAM:
            break
        pieces = components(len(triangles), pairs // 3)[single // 3]
        nodes, first = np.unique(boundary[:, 0], return_index=True)
        fans = {}
        for side, (a, b), piece in zip(single, boundary, pieces, strict=True):
            step, offsets = points[b] - points[a], points[nodes] - points[a]
            along = offsets @ step / (step @ step)
            on = (length(offsets - along[:, None] * step) < gap) & (np.abs(along - 0.5) < 0.4999)
            on &= pieces[first] != piece
            if on.any():
                apex = triangles[side // 3, (side + 2) % 3]
                run = [a, *nodes[on][np.argsort(along[on])], b]
                if apex not in run:
                    fans[side // 3] = [(p, q, apex) for p, q in pairwise(run)]
        if not fans:
            break
        triangles = np.concatenate([np.delete(triangles, list(fans), axis=0), *fans.values()])
    return triangles


def _flipped(points: Floats, triangles: Ints, pairs: Ints) -> Bools:
    """Flag each triangle that faces against the greater part of its piece."""
    count = len(triangles)
    starts = triangles.ravel()[pairs]
    clash = starts[:, 0] == starts[:, 1]
    if not clash.any():
        return np.zeros(count, dtype=bool)
    # Join the front and the back of each triangle to those of its neighbours that they continue.
    a, b = (pairs // 3).T
    joined = np.concatenate([[a, b + count * clash], [a + count, b + count * ~clash]], axis=1)
    front, back = components(2 * count, joined.T).reshape(2, -1)
    if (front == back).any():
        raise InputError("is twisted like a Moebius band and has no two sides; mend it")
    p, q, r = points[triangles.T]
    area = np.bincount(front, length(cross(q - p, r - p)), 2 * count)
    return (area[front] < area[back]) | ((area[front] == area[back]) & (front > back))
