"""The mid-surface of a sail or wing that was drawn as a solid.

A plate of even thickness keeps the faces of one skin, moved inwards by half that thickness. Any
other solid is seen face on: its outline gives the four edges, and rays through a grid between them
find the middle of its two skins.
"""

from dataclasses import dataclass, replace

import numpy as np
from scipy.spatial import ConvexHull, KDTree

from fsi_sail.errors import InputError
from fsi_sail.geometry.imported.outline import found_edges, given_edges
from fsi_sail.geometry.imported.readers.drawing import loose_faces
from fsi_sail.geometry.imported.topology import MendedMesh, adjacency, components, mended
from fsi_sail.numerics.arrays import Floats, Ints, cross, length, unit

# Guessed: thresholds that tell sails, plates and wings from other bodies.
_CLOSED = 0.15  # the faces' resultant area vector over their area; an arched kite has 0.4
_TWO_SKINS = 1.3  # the least area seen face on, counting every layer, over the outline's
_RIM = np.radians(45)  # the least angle between a plate's skin and its rim
_THICKEST_PLATE = 0.05  # of the square root of its area
_UNEVEN = 0.3  # the most that a plate's skins, or its thickness from place to place, may differ
_THIN, _THICKEST = 0.03, 0.4  # a section's thickness over its chord
_MOST_MISSED = 0.1  # the share of the rays that may meet nothing
_STEEPEST = 2.0  # the mid-surface's slope, beyond which the view face on is too oblique
_TOUCHING = 1e-3  # of the size: the gap between bodies that are parts of one solid
_STRAIGHT = 3e-3  # of the size: a bend of the outline that is no corner
_INSET = 2e-3  # in u and v, so that the rays at the edges meet the solid
_COLUMNS, _ROWS = 25, 41  # of the rays
_LOPSIDED = 0.03  # of the chord: how far from its middle a section's centroid tells the nose

_EXPORT = "export the sail alone, as one open surface with no thickness"


@dataclass(frozen=True, eq=False)
class MidSurface:
    """What stands for a solid."""

    mesh: MendedMesh
    section: str | None = None
    """The nearest NACA four-digit section, if the solid is thick."""
    blunt_aft: bool | None = None
    """Whether a thick solid's nose points aft."""


def is_solid(mesh: MendedMesh) -> bool:
    """Whether the faces enclose a body, or nearly so, as against making one sheet."""
    areas = _area_vectors(mesh.drawing.points, mesh.drawing.triangles)
    if not len(mesh.boundary):
        return True
    if not len(mesh.non_manifold):
        return not mesh.pieces.any() and length(areas.sum(axis=0)) < _CLOSED * length(areas).sum()
    axes = _axes(areas)
    outline = ConvexHull(mesh.drawing.points[np.unique(mesh.drawing.triangles)] @ axes[:2].T)
    return np.abs(areas @ axes[2]).sum() > _TWO_SKINS * outline.volume


def are_touching(mesh: MendedMesh, pieces: Ints) -> bool:
    """Whether the `pieces` of the triangles touch, as the panels and battens of one sail do."""
    used, first = np.unique(mesh.drawing.triangles, return_index=True)
    points, labels = mesh.drawing.points[used], pieces[first // 3] - pieces.min()
    gap = _TOUCHING * np.ptp(points, axis=0).max()
    distances, nearest = KDTree(points).query(points, 16, distance_upper_bound=gap)
    rows, columns = np.nonzero(np.isfinite(distances))
    links = labels[np.column_stack([rows, nearest[rows, columns]])]
    return not components(labels.max() + 1, links).any()


def mid_surface(mesh: MendedMesh, corners: Floats | None) -> MidSurface:
    """Return the mid-surface of a solid, whose tack, clew, peak and head (4, 3) may be given."""
    return _of_plate(mesh) or _by_rays(mesh, corners)


def _of_plate(mesh: MendedMesh) -> MidSurface | None:
    if len(mesh.boundary) or len(mesh.non_manifold) or mesh.pieces.any():
        return None
    points, triangles = mesh.drawing.points, mesh.drawing.triangles
    vectors = _area_vectors(points, triangles)
    normals, sides = unit(vectors), adjacency(triangles)[1]
    pairs = sides // 3
    smooth = np.sum(normals[pairs[:, 0]] * normals[pairs[:, 1]], axis=1) > np.cos(_RIM)
    patches = components(len(triangles), pairs[smooth])
    areas = np.bincount(patches, length(vectors))
    if len(areas) < 3:
        return None
    back, front = np.argsort(areas)[-2:]
    skins = areas[front] + areas[back]
    # By the divergence theorem; it is negative if the normals point inwards.
    thickness = np.vdot(vectors, points[triangles[:, 0]] - points.mean(axis=0)) / 3 / (skins / 2)
    skin = triangles[patches == front]
    on_front = patches[sides // 3] == front
    brim = sides[~on_front & on_front[:, ::-1]]  # The rim's sides along that skin.
    widths = length(points[triangles.ravel()[brim]] - points[triangles[brim // 3, (brim + 1) % 3]])
    lowest, highest = np.percentile(length(vectors[brim // 3]) / widths, [10, 90])
    rim = abs(thickness) * widths.sum()
    if (
        abs(thickness) > _THICKEST_PLATE * np.sqrt(skins / 2)
        or areas[back] < (1 - _UNEVEN) * areas[front]
        or lowest < (1 - _UNEVEN) * highest
        or abs(areas.sum() - skins - rim) > _UNEVEN * rim
    ):
        return None
    outward = np.zeros_like(points)
    np.add.at(outward, skin, vectors[patches == front, None])
    middle = points[skin] - thickness / 2 * unit(outward[skin])
    note = f"it is a solid {1000 * abs(thickness):.3g} mm thick, so its mid-surface is used"
    return MidSurface(_as_mesh(middle, note))


def _by_rays(mesh: MendedMesh, corners: Floats | None) -> MidSurface:
    triangles = mesh.drawing.triangles
    axes = _axes(_area_vectors(mesh.drawing.points, triangles))
    faces = mesh.drawing.points[triangles] @ axes.T
    given = None if corners is None else corners @ axes[:2].T
    tack, clew, peak, head = _corners(faces, abs(axes[1, 2]) > abs(axes[1, 1]), given)
    edges = (
        _edge(faces, tack, head, 1, 0),
        _edge(faces, clew, peak, 1, 1),
        _edge(faces, tack, clew, 0, 0),
        _edge(faces, head, peak, 0, 1),
    )
    plan = _coons(edges, 0)
    low, high = np.array([_hits(faces, row) for row in _coons(edges, _INSET)]).swapaxes(0, 1)
    met = np.isfinite(low)
    if (~met).mean() > _MOST_MISSED or not met[1:-1].any(axis=1).all():
        raise InputError(f"is a closed solid without the outline of a sail or wing; {_EXPORT}")
    columns = np.arange(_COLUMNS)
    for j in (*range(1, _ROWS - 1), 0, _ROWS - 1):
        for skin in (low, high):
            if met[j].any():
                skin[j] = np.interp(columns, columns[met[j]], skin[j, met[j]])
            else:
                skin[j] = skin[1 if j == 0 else -2]
    middle = (low + high) / 2
    for lines in (middle, middle.T):  # The outermost rays were inset, so extrapolate to the edges.
        beyond = _INSET / (1 / (len(lines) - 1) - _INSET)
        lines[[0, -1]] += beyond * (lines[[0, -1]] - lines[[1, -2]])
    for end in (0, -1):
        if not np.ptp(plan[end], axis=0).any():
            middle[end] = middle[end].mean()
    grid = np.dstack([plan, middle])

    inner = slice(_ROWS // 4, -_ROWS // 4)
    chords = length(grid[inner, -1] - grid[inner, 0])[:, None]
    thickness = np.median((high - low)[inner] / chords, axis=0)
    slopes = np.abs(np.diff(middle[inner], axis=1)) / length(np.diff(plan[inner], axis=1))
    rise = np.abs(np.diff(middle, axis=0)) / np.maximum(length(np.diff(plan, axis=0)), 1e-12)
    if thickness.max() > _THICKEST or max(slopes.max(), np.median(rise, axis=1).max()) > _STEEPEST:
        raise InputError(f"is a closed solid, too thick or too curved for a mid-surface; {_EXPORT}")
    points = grid @ axes
    a, b, c, d = points[:-1, :-1], points[:-1, 1:], points[1:, 1:], points[1:, :-1]
    sheet = np.stack([a, b, c, a, c, d], axis=2)
    if thickness.max() < _THIN:
        return MidSurface(_as_mesh(sheet, "it is a thin solid, so its mid-surface is used"))

    u = columns / columns[-1]
    lines = middle[inner, :1] * (1 - u) + middle[inner, -1:] * u
    camber = np.abs(np.median((middle[inner] - lines) / chords, axis=0))
    depth = min(round(100 * camber.max()), 9)
    position = int(np.clip(round(10 * u[camber.argmax()]), 1, 9)) if depth else 0
    section = f"naca{depth}{position}{round(100 * thickness.max()):02d}"
    note = (
        f"it is a solid {thickness.max():.0%} of its chord thick, so its mean surface is used, "
        f"with the section {section} unless section is given"
    )
    centre = np.average(u, weights=thickness)
    blunt_aft = None if abs(centre - 0.5) < _LOPSIDED else bool(centre > 0.5)
    return MidSurface(_as_mesh(sheet, note), section, blunt_aft)


def _as_mesh(corners: Floats, note: str) -> MendedMesh:
    return replace(mended(loose_faces(corners), None), notes=(note,))


def _area_vectors(points: Floats, triangles: Ints) -> Floats:
    a, b, c = points[triangles.T]
    return cross(b - a, c - a) / 2


def _axes(areas: Floats) -> Floats:
    """Return the chordwise, spanwise and normal directions of a body that is seen face on."""
    normal = np.linalg.eigh(unit(areas).T @ areas)[1][:, -1]
    span = np.eye(3)[2 if normal[2] ** 2 < 0.5 else 1]
    span = unit(span - normal * (span @ normal))
    chord = cross(span, normal)
    return np.array([chord if chord[0] >= 0 else -chord, span, normal])


def _corners(faces: Floats, upright: bool, given: Floats | None) -> Floats:
    """Return the tack, clew, peak and head (4, 2) among the corners of the convex outline."""
    plan = faces[..., :2].reshape(-1, 2)
    hull = plan[ConvexHull(plan, qhull_options="QJ").vertices]
    while len(hull) > 3:
        before, after = np.roll(hull, 1, axis=0) - hull, np.roll(hull, -1, axis=0) - hull
        twice = np.abs(before[:, 0] * after[:, 1] - before[:, 1] * after[:, 0])
        bulges = twice / np.maximum(length(after - before), 1e-300)
        if bulges.min() > _STRAIGHT * np.ptp(hull, axis=0).max():
            break
        hull = np.delete(hull, bulges.argmin(), axis=0)
    flat = np.eye(3)[[0, 2 if upright else 1]]
    points, loop = np.vstack([hull, hull.mean(axis=0)]) @ flat, np.arange(len(hull))
    fan = np.column_stack([loop, np.roll(loop, -1), np.full(len(loop), len(loop))])
    if given is not None:
        edges = given_edges(points, loop, given @ flat)
        if hull[edges["luff"], 0].mean() > hull[edges["leech"], 0].mean():
            edges["luff"], edges["leech"] = edges["leech"], edges["luff"]
    elif found := found_edges(points, fan, loop, upright):
        edges = found
    else:  # Its tips are round, so they are cut off square.
        bottom, top = np.interp([_INSET, 1 - _INSET], [0, 1], [plan[:, 1].min(), plan[:, 1].max()])
        (tack, clew), (head, peak) = _extent(faces, 1, bottom), _extent(faces, 1, top)
        return np.array([[tack, bottom], [clew, bottom], [peak, top], [head, top]])
    return hull[[edges["luff"][0], edges["leech"][0], edges["leech"][-1], edges["luff"][-1]]]


def _extent(faces: Floats, axis: int, at: float) -> tuple[float, float]:
    """The least and greatest of the other coordinate where the coordinate `axis` is `at`."""
    start, end = faces.reshape(-1, 3), np.roll(faces, 1, axis=1).reshape(-1, 3)
    cut = (start[:, axis] < at) != (end[:, axis] < at)
    if not cut.any():
        return np.nan, np.nan
    start, end = start[cut], end[cut]
    share = (at - start[:, axis]) / (end[:, axis] - start[:, axis])
    across = start[:, 1 - axis] + share * (end[:, 1 - axis] - start[:, 1 - axis])
    return across.min(), across.max()


def _edge(faces: Floats, start: Floats, end: Floats, axis: int, side: int) -> Floats:
    """Points on the outline between two corners, evenly spaced along `axis`."""
    line = np.linspace(start, end, (_COLUMNS, _ROWS)[axis])
    if start[axis] != end[axis]:
        for point in line[1:-1]:
            found = _extent(faces, axis, point[axis])[side]
            point[1 - axis] = found if np.isfinite(found) else point[1 - axis]
    return line


def _coons(edges: tuple[Floats, ...], inset: float) -> Floats:
    """The grid [j, i, 2] between the luff, leech, foot and head, kept `inset` within them."""
    u, v = (np.linspace(0, 1, count).clip(inset, 1 - inset) for count in (_COLUMNS, _ROWS))
    luff, leech, foot, head = (
        np.column_stack([np.interp(at, np.linspace(0, 1, len(edge)), x) for x in edge.T])
        for edge, at in zip(edges, (v, v, u, u), strict=True)
    )
    s, t = u[:, None], v[:, None, None]
    low, high = (e - (1 - s) * d[0] - s * d[-1] for e, d in ((foot, edges[2]), (head, edges[3])))
    grid = (1 - s) * luff[:, None] + s * leech[:, None] + (1 - t) * low + t * high
    for end, edge in ((0, edges[2]), (-1, edges[3])):
        if not inset:
            grid[end] = edge
    return grid


def _hits(faces: Floats, rays: Floats) -> Floats:
    """The lowest and highest depth (2, k) at which rays (k, 2) meet the faces, or infinity."""
    spans = faces[..., 1]
    faces = faces[(spans.max(axis=1) >= rays[:, 1].min()) & (spans.min(axis=1) <= rays[:, 1].max())]
    offsets = faces[..., :2] - rays[:, None, None]
    a, b = np.roll(offsets, -1, axis=2), np.roll(offsets, -2, axis=2)
    weights = a[..., 0] * b[..., 1] - a[..., 1] * b[..., 0]
    total = weights.sum(axis=2, keepdims=True)
    seen = np.abs(total) > 1e-9 * np.abs(total).max(initial=0)
    weights /= np.where(seen, total, 1)
    inside = (weights > -1e-9).all(axis=2) & seen[..., 0]
    depths = np.sum(weights * faces[..., 2], axis=2)
    return np.array(
        [
            depths.min(axis=1, where=inside, initial=np.inf),
            depths.max(axis=1, where=inside, initial=-np.inf),
        ]
    )
