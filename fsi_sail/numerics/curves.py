"""Piecewise cubics and spacings. They spare every case file the import of scipy.interpolate."""

import numpy as np
from numpy.typing import ArrayLike

from fsi_sail.numerics.arrays import Floats


def cosine_spacing(count: int) -> Floats:
    """Return `count` stations from 0 to 1, bunched at both ends."""
    return (1 - np.cos(np.linspace(0, np.pi, count))) / 2


def smoothstep(t: ArrayLike) -> Floats:
    """Return 0 below t = 0 and 1 above t = 1, joined without a kink by 3 t^2 - 2 t^3."""
    u = np.clip(np.asarray(t, dtype=float), 0, 1)
    return u * u * (3 - 2 * u)


def hermite(knots: Floats, values: Floats, slopes: Floats, at: ArrayLike) -> tuple[Floats, Floats]:
    """Evaluate the cubic Hermite spline through `values` (n, ...), and its slope, `at` points."""
    where = np.asarray(at, dtype=float)
    i = np.searchsorted(knots[1:-1], where, side="right")
    shape = where.shape + (1,) * (values.ndim - 1)
    width = (knots[i + 1] - knots[i]).reshape(shape)
    t = (where - knots[i]).reshape(shape) / width
    secant = (values[i + 1] - values[i]) / width
    square = 3 * secant - 2 * slopes[i] - slopes[i + 1]
    cube = slopes[i] + slopes[i + 1] - 2 * secant
    value = values[i] + width * t * (slopes[i] + t * (square + t * cube))
    return value, slopes[i] + t * (2 * square + 3 * t * cube)


def spline_slopes(knots: Floats, values: Floats) -> Floats:
    """Return the slopes of the cubic spline through `values` (n, ...) with parabolic ends.

    The tridiagonal system for continuous curvature is solved by the Thomas algorithm.
    """
    width = np.diff(knots)
    secant = (np.diff(values, axis=0).T / width).T
    if len(knots) == 2:
        return np.concatenate([secant, secant])
    inner = 3 * (width[1:] * secant[:-1].T + width[:-1] * secant[1:].T).T
    slopes = np.concatenate([2 * secant[:1], inner, 2 * secant[-1:]])
    below = [0.0, *width[1:].tolist(), 1.0]
    diagonal = [1.0, *(2 * (width[1:] + width[:-1])).tolist(), 1.0]
    above = [1.0, *width[:-1].tolist(), 0.0]
    for i in range(1, len(knots)):
        diagonal[i] -= below[i] / diagonal[i - 1] * above[i - 1]
    for column in slopes.reshape(len(knots), -1).T:
        b = column.tolist()
        for i in range(1, len(b)):
            b[i] -= below[i] / diagonal[i - 1] * b[i - 1]
        b[-1] /= diagonal[-1]
        for i in range(len(b) - 2, -1, -1):
            b[i] = (b[i] - above[i] * b[i + 1]) / diagonal[i]
        column[:] = b
    return slopes


def monotone_slopes(knots: Floats, values: Floats) -> Floats:
    """Return slopes (n, k) that keep `values` (n, k) monotone (Fritsch and Butland 1984)."""
    width = np.diff(knots)[:, None]
    secant = np.diff(values, axis=0) / width
    before, after = secant[:-1], secant[1:]
    weight = (2 * width[1:] + width[:-1]) / (3 * (width[1:] + width[:-1]))
    rising = before * after > 0
    mean = before * after / np.where(rising, weight * after + (1 - weight) * before, 1.0)
    return np.concatenate([secant[:1], np.where(rising, mean, 0.0), secant[-1:]])
