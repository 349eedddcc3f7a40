"""Sewing a sail together again from the outlines in a DXF file, with none of the product's code.

Seams are found by matching the lengths of the outlines' segments. A free-form mould with a straight
luff is then fitted under the sewn cloth. All that it is told of the sail is where its corners lie.
"""

import dataclasses
from itertools import pairwise, product

import ezdxf
import numpy as np
import shapely
from scipy import sparse
from scipy.interpolate import BSpline
from scipy.sparse.linalg import splu
from scipy.spatial import Delaunay

ROWS, COLUMNS, FAIRNESS = 9, 14, 0.05
SAME_LENGTH = 1e-6  # m
HEM = 0.02  # m: more than a seam's allowance, and less than a hem


def outlines(path, layer="SEWING"):
    lines = ezdxf.readfile(path).modelspace().query(f'LWPOLYLINE[layer=="{layer}"]')
    return [np.array(line.get_points("xy")) / 1000 for line in lines]


def hemmed(ring, cut):
    """Say of each segment of a sewing line whether it has a hem's width of cloth beyond it."""
    runs = np.roll(ring, -1, axis=0) - ring
    outward = runs[:, ::-1] * [1, -1] / np.linalg.norm(runs, axis=1)[:, None]
    return shapely.contains_xy(shapely.Polygon(cut), *(ring + runs / 2 + HEM * outward).T)


def stitches(rings, hems):
    """Return a number for each point of the rings, which is shared by points sewn together."""
    firsts = np.cumsum([0, *map(len, rings)])
    after = np.concatenate([np.roll(np.arange(a, b), -1) for a, b in pairwise(firsts)])
    before, points = np.argsort(after), np.vstack(rings)
    lengths = np.linalg.norm(points[after] - points, axis=1)
    owner = np.repeat(np.arange(len(rings)), np.diff(firsts))
    alike = (abs(lengths[:, None] - lengths) < SAME_LENGTH) & (owner[:, None] < owner)
    alike &= ~(hems[:, None] & hems)
    headings = (points[after] - points) @ [1, 1j]
    angles, runs = np.pi - np.angle(headings / headings[before]), []
    for one, other in np.argwhere(alike & ~alike[np.ix_(before, after)]):
        runs.append([])
        while alike[one, other]:
            runs[-1].append((one, other))
            one, other = after[one], before[other]
    number, free = np.arange(len(points)), np.ones(len(points), dtype=bool)
    runs = [np.array(run) for run in sorted(runs, key=len, reverse=True)]
    for last_try, run in product([False, False, True], runs):
        pairs = [(a, after[b]) for a, b in run] + [(after[run[-1, 0]], run[-1, 1])]
        # A short run may match by chance, so those that start where panels meet go first.
        closed = (
            number[a] == number[b] and angles[number == number[a]].sum() > 6 for a, b in pairs
        )
        if free[run].all() and (len(run) > 4 or any(closed) or (last_try and not hems[run].any())):
            free[run] = False
            for a, b in pairs:
                number[number == number[a]] = number[b]
    return np.unique(number, return_inverse=True)[1], after, free


def sewn(rings, hems):
    """Return the triangles, their flat corners, and the points round the sail's edge in order."""
    number, after, free = stitches(rings, hems)
    count, first, triangles, flat = number.max() + 1, 0, [], []
    for ring in rings:
        shape = shapely.Polygon(ring)
        spacing = shape.area**0.5 / 7
        spans = zip(ring.min(axis=0), ring.max(axis=0), strict=True)
        x, y = np.meshgrid(*(np.arange(a, b, spacing) for a, b in spans))
        inner = np.column_stack([x.ravel(), y.ravel()])
        inner = inner[shapely.contains_xy(shape.buffer(-0.4 * spacing), *inner.T)]
        points = np.vstack([ring, inner])
        cells = Delaunay(points).simplices
        sides = points[cells[:, 1:]] - points[cells[:, :1]]
        cells = cells[np.linalg.det(sides) > 1e-9]
        cells = cells[shapely.contains_xy(shape, *points[cells].mean(axis=1).T)]
        own = np.concatenate([number[first : first + len(ring)], count + np.arange(len(inner))])
        triangles.append(own[cells])
        flat.append(points[cells])
        first, count = first + len(ring), count + len(inner)
    onward = dict(zip(number[free], number[after[free]], strict=True))
    rim = [next(iter(onward))]
    while len(rim) < len(onward):
        rim.append(onward[rim[-1]])
    assert onward[rim[-1]] == rim[0] and len(set(rim)) == len(rim), "a seam is open"
    return np.vstack(triangles), np.vstack(flat), np.array(rim)


def edges_of(triangles, flat, rim):
    """Return the points along the foot, leech, head and luff, which meet at the sharpest turns."""
    sides = np.roll(flat, -1, axis=1) - flat
    dots = -(sides * np.roll(sides, 1, axis=1)).sum(axis=2)
    angles = np.arctan2(np.linalg.det(sides[:, :2])[:, None], dots)
    turns = np.sort(np.argsort(np.bincount(triangles.ravel(), angles.ravel())[rim])[:4])
    turns = np.roll(
        turns, 2 - np.diff([*turns, turns[0] + len(rim)]).argmin()
    )  # The head is short.
    return [
        rim.take(np.arange(a, a + (b - a) % len(rim) + 1), mode="wrap")
        for a, b in zip(turns, np.roll(turns, -1), strict=True)
    ]


def basis(at, count):
    knots = np.concatenate([[0] * 3, np.linspace(0, 1, count - 2), [1] * 3])
    return BSpline(knots, np.eye(count), 3)(at)


def mould(shape, corners, u, v, tables=None):
    """Return points of a sail whose leech and sections are splines of coefficients `shape`."""
    tack, clew, peak, head = corners
    (columns, rows), net = tables or (basis(u, COLUMNS), basis(v, ROWS)), shape.reshape(ROWS, -1)
    chord = clew - tack + np.outer(v, peak - head - clew + tack)
    chord[:, :2] += rows[:, 1:-1] @ net[1:-1, :2]
    lee = np.cross(head - tack, chord)
    lee *= (np.linalg.norm(chord, axis=1) / np.linalg.norm(lee, axis=1))[:, None]
    depth = ((rows @ net[:, 2:]) * columns[:, 1:-1]).sum(axis=1)
    return tack + np.outer(v, head - tack) + u[:, None] * chord + depth[:, None] * lee


def arcs(points, ends, normals):
    """Return the lengths of sides over the mould. The last of the `points` are their middles."""
    a, b = points[ends.T]
    chords, sag = np.linalg.norm(b - a, axis=1), (points[-len(ends) :] - (a + b) / 2) * normals
    return chords + 8 * sag.sum(axis=1) ** 2 / (3 * chords)


def rebuilt(rings, hems, corners):
    """Return the `shape` of the mould on which the sewn cloth lies with the least stretch."""
    triangles, flat, rim = sewn(rings, hems)
    edges, count = edges_of(triangles, flat, rim), triangles.max() + 1
    ends = np.stack([triangles, np.roll(triangles, -1, axis=1)], axis=-1).reshape(-1, 2)
    ends, once = np.unique(np.sort(ends), axis=0, return_index=True)
    rest = np.linalg.norm(np.roll(flat, -1, axis=1) - flat, axis=2).ravel()[once]
    rows = np.arange(len(ends))
    steps = sparse.csr_array((np.tile([-1.0, 1.0], len(ends)), (rows.repeat(2), ends.ravel())))

    # Start with the points spread as springs would, on a sail with straight edges and little depth.
    uv, free = np.zeros((count, 2)), np.ones((count, 2), dtype=bool)
    square = np.array([[0, 0], [1, 0], [1, 1], [0, 1], [0, 0]])
    for n, edge in enumerate(edges):
        uv[edge], free[edge, 1 - n % 2] = np.linspace(*square[n : n + 2], len(edge)), False
    inside = np.setdiff1d(np.arange(count), rim)
    springs = (steps.T @ sparse.diags_array(1 / rest) @ steps).tocsr()[inside]
    head = np.linalg.norm(corners[2] - corners[3]) / np.linalg.norm(corners[1] - corners[0])
    uv[:, 0] *= 1 - (1 - head) * uv[:, 1]
    uv[inside] = splu(springs[:, inside].tocsc()).solve(-springs @ uv)
    uv[:, 0] /= 1 - (1 - head) * uv[:, 1]
    shape = np.tile([0, 0, *0.13 * np.sin(np.linspace(0, np.pi, COLUMNS)[1:-1])], ROWS)

    # Many moulds have the same cloth. A fading penalty on kinks picks a fair one among them.
    fair = np.kron(np.diff(basis(np.linspace(0, 1, 13), ROWS), 3, axis=0), np.eye(COLUMNS))
    for fading in np.concatenate([np.geomspace(1, 3e-3, 12), np.full(4, 3e-3)]):
        kinks, nudge = FAIRNESS * fading**0.5 * fair, 1e-7
        places = np.vstack([uv, uv[ends].mean(axis=1)]).T
        points = mould(shape, corners, *places)
        here, normals = points[:count], np.zeros((count, 3))
        a, b, c = here[triangles.T]
        np.add.at(normals, triangles, np.cross(b - a, c - a)[:, None])
        normals = normals[ends].sum(axis=1)
        normals /= np.linalg.norm(normals, axis=1)[:, None]
        along = steps @ here / np.linalg.norm(steps @ here, axis=1)[:, None]
        lengths, rises = arcs(points, ends, normals), np.eye(len(shape)) * nudge
        tables = basis(places[0], COLUMNS), basis(places[1], ROWS)
        nudged = [arcs(mould(shape + e, corners, *places, tables), ends, normals) for e in rises]
        excess, by_shape = lengths - rest, (np.array(nudged) - lengths).T / nudge
        moves = np.stack([mould(shape, corners, *(uv + nudge * e).T) - here for e in np.eye(2)], 1)
        slopes = np.einsum("epcx,ex,p->epc", moves[ends] / nudge, along, [-1, 1]).ravel()
        columns = (2 * ends[:, :, None] + np.arange(2)).ravel()
        by_place = sparse.csc_array((slopes, (rows.repeat(4), columns)))[:, free.ravel()]
        # The points' own moves are eliminated, which leaves a small problem for the shape.
        both, drag = np.column_stack([by_shape, excess]), 1e-2 * fading**2 * (moves**2).sum(axis=2)
        stiffness = by_place.T @ by_place + sparse.diags_array(drag[free])
        slides = splu(stiffness.tocsc()).solve(by_place.T @ both)
        normal = by_shape.T @ (both - by_place @ slides)
        normal += kinks.T @ np.column_stack([kinks, kinks @ shape])
        damping = 0.3 * fading**2 * np.eye(len(shape))
        step = -np.linalg.solve(normal[:, :-1] + damping, normal[:, -1])
        shape = shape + step
        uv[free] -= np.clip(slides @ np.append(step, 1), -0.03, 0.03)
        uv = np.clip(uv, -1e-3, 1 + 1e-3)
    return shape


def sewn_back(case, name, rings, cuts):
    """Return the case with the mould of the sail `name` replaced by that of the sewn `rings`."""
    kind = case.surfaces[name]
    corners = kind.design(np.array([0.0, 1.0]), np.array([0.0, 1.0]))[[0, 0, 1, 1], [0, 1, 1, 0]]
    hems = np.concatenate([hemmed(ring, cut) for ring, cut in zip(rings, cuts, strict=True)])
    shape = rebuilt(rings, hems, corners)

    class Sewn(type(kind)):
        def design(self, u, v):
            points = mould(shape, corners, *(x.ravel() for x in np.meshgrid(u, v)))
            return points.reshape(len(v), len(u), 3)

    sail = Sewn.model_construct(kind.model_fields_set, **dict(kind))
    return dataclasses.replace(case, surfaces={**case.surfaces, name: sail})


def stripe_misses(result, other, name):
    """Return the greatest differences in depth and draft, in points, and in twist, in degrees."""
    pairs = list(
        zip(*(each.surfaces[name]["stripes"][1:-1] for each in (result, other)), strict=True)
    )
    scales = {"depth": 100, "draft_position": 100, "twist": 1}
    return [scale * max(abs(a[key] - b[key]) for a, b in pairs) for key, scale in scales.items()]
