"""Potential flow past a closed body without lift, from arrays."""

from dataclasses import dataclass

import numpy as np
from numpy.typing import ArrayLike
from scipy import sparse

from fsi_sail.plugin import Floats, InputError, Ints, cross, in_parallel, length, unit
from fsi_sail_plugins.aero.common.dense import InfluenceSystem
from fsi_sail_plugins.aero.panel.influence import area_vectors, influence

# Guessed: the panels in one thread's task, enough to hide the cost of starting it.
_CHUNK = 64
# Guessed: points closer than this fraction of the body's size are merged.
_SAME_POINT = 1e-9
# Guessed: Tikhonov weights on the fit's slopes and curvatures, for faces with few neighbours.
_REGULARISATION = (1e-12, 1e-12, 1e-8, 1e-8, 1e-8)


@dataclass(frozen=True, eq=False)
class BodyFlow:
    """The flow on each face of a closed body."""

    centres: Floats
    """(m, 3) m, the centre of each face."""
    areas: Floats
    """(m, 3) m2, the outward normal times the area."""
    velocity: Floats
    """(m, 3) m/s, the air's velocity along each face."""
    pressure_coefficient: Floats
    """(m,) the pressure coefficient, 1 - (speed / free-stream speed)^2."""


def flow_past(
    points: ArrayLike, faces: ArrayLike, velocity: ArrayLike = (1.0, 0.0, 0.0)
) -> BodyFlow:
    """Solve the potential flow of a uniform stream, `velocity` (3,) m/s, past a closed, smooth
    mesh.

    `faces` (m, 3 or 4) index the `points` (n, 3) [m], and must all run the same way round.
    Coincident points are merged, so a grid of latitude and longitude needs no stitching. A mesh
    that is not closed raises `InputError`.
    """
    stream = np.asarray(velocity, dtype=float)
    if stream.shape != (3,) or not 0 < length(stream) < np.inf:
        raise InputError("must be three finite numbers, not all zero", key="velocity")
    places, quads = _closed_mesh(np.asarray(points, dtype=float), np.asarray(faces))
    corners = places[quads]
    distinct = (quads != np.roll(quads, 1, axis=1))[..., None]
    centres = (corners * distinct).sum(axis=1) / distinct.sum(axis=1)
    if np.vdot(area_vectors(corners), centres) < 0:
        corners = corners[:, ::-1]
    areas, count = area_vectors(corners), len(quads)
    normals, matrix = unit(areas), np.empty((count, count))

    def fill(start: int) -> Floats:
        rows = slice(start, start + _CHUNK)
        matrix[rows], source = influence(corners[rows], centres, slice(0, count), mirror=False)
        return -(normals[rows] @ stream) @ source

    rhs = np.sum(in_parallel(fill, range(0, count, _CHUNK)), axis=0)
    potential = InfluenceSystem(matrix.T).solve(rhs) + centres @ stream
    flow = _surface_gradient(potential, centres, normals, quads)
    return BodyFlow(centres, areas, flow, 1 - (length(flow) / length(stream)) ** 2)


def _closed_mesh(points: Floats, faces: Ints) -> tuple[Floats, Ints]:
    """Check the mesh. Return its points, and faces (m, 4) with coincident points merged."""
    if points.ndim != 2 or points.shape[1] != 3 or not np.isfinite(points).all():
        raise InputError("must be finite, with the shape (n, 3)", key="points")
    if faces.ndim != 2 or faces.shape[1] not in (3, 4) or faces.dtype.kind not in "iu":
        raise InputError("must be whole numbers, with the shape (m, 3) or (m, 4)", key="faces")
    if len(faces) < 4 or faces.min() < 0 or faces.max() >= len(points):
        raise InputError("must be four or more, and number the points from 0", key="faces")
    from scipy.spatial import KDTree

    twins = KDTree(points).query_ball_point(points, _SAME_POINT * np.ptp(points, axis=0).max())
    quads = np.array([min(same) for same in twins])[faces[:, [0, 1, 2, -1]]]
    if not length(area_vectors(points[quads])).all():
        raise InputError("some have no area; remove them", key="faces")
    starts, ends = quads.ravel(), np.roll(quads, -1, axis=1).ravel()
    if not np.array_equal(*np.sort([starts * len(points) + ends, ends * len(points) + starts])):
        raise InputError(
            "do not close a body; fill its holes, and list all faces the same way round",
            key="faces",
        )
    return points, quads


def _surface_gradient(values: Floats, centres: Floats, normals: Floats, quads: Ints) -> Floats:
    """Return the surface gradient (m, 3) of `values` (m,), which are given at the faces'
    centres.

    It comes from a weighted quadratic fit over the faces that share a point with each face.
    """
    faces = np.repeat(np.arange(len(quads)), 4)
    touches = sparse.csr_array((np.ones(len(faces)), (faces, quads.ravel())))
    own, other = (touches @ touches.T).nonzero()
    own, other = own[own != other], other[own != other]
    first = unit(cross(normals, np.eye(3)[np.abs(normals).argmin(axis=1)]))
    axes = np.stack([first, cross(normals, first)], axis=1)
    steps = centres[other] - centres[own]
    distances = length(steps)
    scale = np.bincount(own, distances) / np.bincount(own)
    x, y = np.einsum("kai,ki->ak", axes[own], steps) / scale[own]
    terms = np.column_stack([x, y, x * x, x * y, y * y]) * (scale[own] / distances)[:, None]
    normal, rhs = np.zeros((len(quads), 5, 5)), np.zeros((len(quads), 5))
    np.add.at(normal, own, terms[:, :, None] * terms[:, None, :])
    np.add.at(rhs, own, terms * ((values[other] - values[own]) / distances)[:, None])
    slopes = np.linalg.solve(normal + np.diag(_REGULARISATION), rhs[..., None])
    return np.einsum("ma,mai->mi", slopes[:, :2, 0], axes)
