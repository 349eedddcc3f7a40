"""The potential of panels with constant source and doublet strength (Hess and Smith 1967).

From a point, a panel with straight edges fills the solid angle W, positive on the side of its
normal. Its source integral is the sum over the edges of d ln((a + b + L)/(a + b - L)), less h W:
a and b are the distances to the ends of an edge of length L, d is how far inside that edge the
point lies, and h how far above the panel. No far-field form is used, because the equations on the
two sides of a thin section differ only in their last digits.
"""

import math

import numpy as np

from fsi_sail.plugin import Floats, cross, kernel, length, unit

# Sourced: below it, the first omitted term of the six-term series, x^13 / 13, is under 1e-12.
_SERIES_LIMIT = 0.125


def area_vectors(corners: Floats) -> Floats:
    """Return the normal times the area (m, 3) [m2] of panels with `corners` (m, 4, 3)."""
    return cross(corners[:, 2] - corners[:, 0], corners[:, 3] - corners[:, 1]) / 2


def influence(
    corners: Floats, points: Floats, within: slice, mirror: bool
) -> tuple[Floats, Floats]:
    """Return the doublet and source influence coefficients, each (panels, points).

    They are the solid angle W and the integral of 1/r over the panel, each divided by 4 pi.
    `corners` (m, 4, 3) run right-handed about the normal, and a triangle repeats one of them. The
    points in the slice `within` lie on the panels' own body, and are taken to be just inside it.
    """
    corners, normals = np.ascontiguousarray(corners), unit(area_vectors(corners))
    lengths = length(np.roll(corners, -1, axis=1) - corners)
    doublet, source = np.zeros((2, len(corners), len(points)))
    panels = corners, normals, lengths
    _add_potentials(
        *panels, np.ascontiguousarray(points.T), within.start, within.stop, doublet, source
    )
    if mirror:
        _add_potentials(
            *panels, np.ascontiguousarray((points * (1, 1, -1)).T), 0, 0, doublet, source
        )
    return doublet, source


@kernel(inline="always")
def _series(x: float, square: float) -> float:
    """Return artanh x if `square` is x^2, or arctan x if it is -x^2, by six terms of the series."""
    tail = 1 / 7 + square * (1 / 9 + square / 11)
    return x * (1 + square * (1 / 3 + square * (1 / 5 + square * tail)))


@kernel
def _add_potentials(
    corners: Floats,
    normals: Floats,
    lengths: Floats,
    points: Floats,
    first: int,
    last: int,
    doublet: Floats,
    source: Floats,
) -> None:
    """Add each panel's coefficients at `points` (3, n) to `doublet` and `source`.

    The solid angle is summed over the triangles that join each edge to a point at infinity along
    the normal. Each triangle's half angle is the argument of a complex number (Van Oosterom and
    Strackee 1983), so their product needs only one arctangent.
    """
    count = points.shape[1]
    x, y, z = points[0], points[1], points[2]
    height, real, imaginary = np.empty(count), np.empty(count), np.empty(count)
    total, inside, ratio = np.empty(count), np.empty(count), np.empty(count)
    for m in range(len(corners)):
        nx, ny, nz = normals[m, 0], normals[m, 1], normals[m, 2]
        level = 0.0
        for e in range(4):
            level += (corners[m, e, 0] * nx + corners[m, e, 1] * ny + corners[m, e, 2] * nz) / 4
        for p in range(count):
            height[p] = x[p] * nx + y[p] * ny + z[p] * nz - level
            real[p], imaginary[p], total[p] = 1.0, 0.0, 0.0
        for e in range(4):
            edge, f = lengths[m, e], (e + 1) % 4
            if edge == 0:
                continue
            px, py, pz = corners[m, e, 0], corners[m, e, 1], corners[m, e, 2]
            lx, ly, lz = corners[m, f, 0] - px, corners[m, f, 1] - py, corners[m, f, 2] - pz
            ox, oy, oz = ly * nz - lz * ny, lz * nx - lx * nz, lx * ny - ly * nx
            rise = lx * nx + ly * ny + lz * nz
            for p in range(count):
                ax, ay, az = px - x[p], py - y[p], pz - z[p]
                bx, by, bz = ax + lx, ay + ly, az + lz
                a, b = (
                    math.sqrt(ax * ax + ay * ay + az * az),
                    math.sqrt(bx * bx + by * by + bz * bz),
                )
                side, up = (1.0 if height[p] > 0 else -1.0), ax * nx + ay * ny + az * nz
                across = ax * ox + ay * oy + az * oz
                along = a * b + ax * bx + ay * by + az * bz - side * (up * b + (up + rise) * a)
                before, turn = real[p], side * across
                real[p] = before * along - imaginary[p] * turn
                imaginary[p] = before * turn + imaginary[p] * along
                r = edge / (a + b)
                inside[p], ratio[p] = across / edge, r
                total[p] += inside[p] * _series(r, r * r) if r < _SERIES_LIMIT else 0.0
            for p in range(count):
                if ratio[p] >= _SERIES_LIMIT:
                    total[p] += inside[p] * math.log((1 + ratio[p]) / max(1 - ratio[p], 1e-16)) / 2
        for p in range(count):
            if abs(imaginary[p]) < _SERIES_LIMIT * real[p]:
                r = imaginary[p] / real[p]
                half = _series(r, -r * r)
            else:
                half = math.atan2(imaginary[p], real[p])
                if half > 0.75 * math.pi and first <= p < last:
                    half -= 2 * math.pi
            doublet[m, p] += half / (2 * math.pi)
            source[m, p] += (total[p] - height[p] * half) / (2 * math.pi)
