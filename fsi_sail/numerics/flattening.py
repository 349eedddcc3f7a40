"""Laying a curved triangle mesh flat with the least strain, while its boundary keeps its length.

The mesh is intrinsic: it is known only by the lengths of its edges. Points in the plane are complex
numbers. A mesh may have several pieces, which are then flattened in one sparse solve.
"""

import logging
from typing import Any

import numpy as np
from numpy.typing import NDArray
from scipy import sparse
from scipy.sparse.linalg import splu
from scipy.spatial import cKDTree

from fsi_sail.numerics.arrays import Floats, Ints

_log = logging.getLogger(__name__)

Complexes = NDArray[Any]
"""An array of points in the plane, as x + i y."""

# Guessed: a boundary edge is this much stiffer than the cloth, so it keeps its length to a part in
# a million, and the matrix is still well conditioned.
_BOUNDARY_STIFFNESS = 1e4
_ANCHOR = 1e-9  # Guessed: a spring that stops rigid motion, far weaker than a long strip's bending.
_SETTLED = 1e-5  # Guessed: a step below this share of an edge's length ends the iteration.
_THINNEST = 1e-4  # Guessed: the least height of a triangle over its base; a guard against 0/0.
_CANDIDATES = 24  # Guessed: the triangle that holds a point has one of this many nearest centres.


def sides_of(corners: NDArray) -> NDArray:
    """Return each triangle's side k (m, 3, ...), which runs from its corner k to corner k + 1."""
    return np.roll(corners, -1, axis=1) - corners


def signed_areas(corners: Complexes) -> Floats:
    """Return the areas (m,) of triangles with these corners (m, 3), positive anticlockwise."""
    sides = sides_of(corners)
    return (sides[:, 0].conj() * sides[:, 1]).imag / 2


def shape_gradients(corners: Complexes) -> Complexes:
    """Return the gradient (m, 3) of each corner's linear shape function, as d/dx + i d/dy."""
    return 1j * np.roll(sides_of(corners), -1, axis=1) / (2 * signed_areas(corners))[:, None]


def from_lengths(lengths: Floats) -> Complexes:
    """Return the corners (m, 3) of anticlockwise triangles whose sides have these `lengths`."""
    base, second, third = lengths.T
    x = (base**2 + third**2 - second**2) / (2 * base)
    y = np.sqrt(np.maximum(third**2 - x**2, (_THINNEST * base) ** 2))
    return np.column_stack([0 * base, base, x + 1j * y])


def locate(points: Complexes, triangles: Ints, wanted: Complexes) -> tuple[Ints, Floats]:
    """Return the triangle (k,) that holds each `wanted` point, and its barycentric weights (k, 3).

    A point outside the mesh gets a nearby triangle, with weights that extrapolate.
    """
    corners = points[triangles]
    centres, gradients = corners.mean(axis=1), shape_gradients(corners)
    tree = cKDTree(np.column_stack([centres.real, centres.imag]))
    ranks = np.arange(min(_CANDIDATES, len(triangles))) + 1
    near = tree.query(np.column_stack([wanted.real, wanted.imag]), ranks)[1]
    weights = 1 / 3 + (gradients[near].conj() * (wanted[:, None] - centres[near])[..., None]).real
    rows, best = np.arange(len(wanted)), weights.min(axis=2).argmax(axis=1)
    return near[rows, best], weights[rows, best]


def flatten(triangles: Ints, lengths: Floats, sketch: Complexes, steps: int) -> Complexes:
    """Return the flat positions (n,) of least strain.

    - `triangles`: the connectivity (m, 3), anticlockwise in the sketch.
    - `lengths`: the true length (m, 3) of each triangle's sides.
    - `sketch`: any flat drawing (n,) of the mesh without folds. It only tells turns of 2 pi apart.
    - `steps`: the most Gauss-Newton steps to take.

    It minimises the integral of E : E, where E is the Green strain from the curved mesh to the flat
    one, with a stiff penalty on the strain of each boundary edge.
    """
    rest = from_lengths(lengths)
    turn = (sides_of(rest).conj() * sides_of(sketch[triangles])).sum(axis=1)
    rest = rest * (turn / np.abs(turn))[:, None]
    pairs, boundary = _neighbours(triangles)
    flat = _unrolled(triangles, rest, pairs, len(sketch))
    ends = np.column_stack([triangles.flat[boundary], np.roll(triangles, -1, 1).flat[boundary]])
    for step in range(steps):
        jacobian, residual = _strains(flat, triangles, rest, ends, lengths.flat[boundary])
        move = _least_squares(jacobian, -residual)
        flat = flat + move[0::2] + 1j * move[1::2]
        largest = float(np.abs(move).max())
        _log.debug("Flattening step %d moved a point by %.3g m", step + 1, largest)
        if largest < _SETTLED * lengths.mean():
            break
    return flat


def principal_strains(flat: Complexes, lengths: Floats) -> Floats:
    """Return the strains (m, 2) that take triangles of these `lengths` to the corners `flat`."""
    gradients = shape_gradients(from_lengths(lengths))
    mean, shear = (np.abs((flat * g).sum(axis=1)) / 2 for g in (gradients.conj(), gradients))
    return np.column_stack([mean + shear, mean - shear]) - 1


def _neighbours(triangles: Ints) -> tuple[Ints, Ints]:
    """Return the pairs (k, 2) of sides that are one edge, and the sides on the boundary.

    Side k of triangle t has the number 3 t + k.
    """
    first, second = triangles.ravel(), np.roll(triangles, -1, axis=1).ravel()
    codes = np.minimum(first, second) * (int(first.max()) + 1) + np.maximum(first, second)
    order = np.argsort(codes)
    twin = np.flatnonzero(np.diff(codes[order]) == 0)
    return np.column_stack([order[twin], order[twin + 1]]), np.delete(order, [*twin, *twin + 1])


def _unrolled(triangles: Ints, rest: Complexes, pairs: Ints, count: int) -> Complexes:
    """Turn the triangles until neighbours agree best, and then join them with the least gaps.

    Both are linear problems, and together they are exact on a developable surface.
    """
    sides, areas = sides_of(rest).ravel(), signed_areas(rest)
    weights = np.abs(sides[pairs[:, 0]]) / np.sqrt(areas[pairs // 3].sum(axis=1))
    mismatch = np.angle(-sides[pairs[:, 1]] / sides[pairs[:, 0]])
    difference = _rows(weights[:, None] * [1, -1], pairs // 3, len(rest))
    turns = np.exp(1j * _least_squares(difference, weights * mismatch)) * np.sqrt(areas)
    gradients = shape_gradients(rest) * np.sqrt(areas)[:, None]
    slopes = _rows(np.vstack([gradients.real, gradients.imag]), np.vstack([triangles] * 2), count)
    wanted = np.concatenate([turns, 1j * turns])
    return _least_squares(slopes, np.column_stack([wanted.real, wanted.imag])) @ np.array([1, 1j])


def _strains(
    flat: Complexes, triangles: Ints, rest: Complexes, ends: Ints, held: Floats
) -> tuple[sparse.csr_array, Floats]:
    """Return the Jacobian and the values of the weighted strains of triangles and boundary."""
    gradients, root = shape_gradients(rest), np.sqrt(signed_areas(rest))[:, None]
    along_x, along_y = gradients.real, gradients.imag
    dx, dy = ((flat[triangles] * g).sum(axis=1, keepdims=True) for g in (along_x, along_y))
    values = [(abs(dx) ** 2 - 1) / 2, (abs(dy) ** 2 - 1) / 2, (dx.conj() * dy).real / 2**0.5]
    slopes = [dx * along_x, dy * along_y, (dx * along_y + dy * along_x) / 2**0.5]
    edges = flat[ends[:, 1]] - flat[ends[:, 0]]
    weight = _BOUNDARY_STIFFNESS**0.5 * root.mean()
    pulls = (weight * edges / (np.abs(edges) * held))[:, None] * [-1, 1]
    blocks = [(root * slope, triangles) for slope in slopes] + [(pulls, ends)]
    jacobian = sparse.vstack(
        [
            _rows(np.hstack([s.real, s.imag]), np.hstack([2 * n, 2 * n + 1]), 2 * len(flat))
            for s, n in blocks
        ],
        format="csr",
    )
    residuals = [(root * value).ravel() for value in values]
    return jacobian, np.concatenate([*residuals, weight * (np.abs(edges) / held - 1)])


def _rows(values: Floats, columns: Ints, width: int) -> sparse.csr_array:
    """Return the matrix whose row i has `values[i]` in the `columns[i]`."""
    starts = np.arange(len(values) + 1) * values.shape[1]
    return sparse.csr_array((values.ravel(), columns.ravel(), starts), (len(values), width))


def _least_squares(matrix: sparse.csr_array, wanted: Floats) -> Floats:
    normal = matrix.T @ matrix + _ANCHOR * sparse.eye_array(matrix.shape[1])
    options = {"SymmetricMode": True}
    factors = splu(sparse.csc_matrix(normal), "MMD_AT_PLUS_A", 0.0, options=options)
    return factors.solve(matrix.T @ wanted)
