"""Compiled interpolation in a polar table, for use inside other kernels."""

import math

import numpy as np

from fsi_sail.numerics.arrays import Floats
from fsi_sail.numerics.compiled import kernel


@kernel
def _interval(knots: Floats, at: float) -> int:
    """Return the index of the interval that holds `at`, by bisection."""
    low, high = 0, len(knots) - 1
    while high - low > 1:
        middle = (low + high) // 2
        if knots[middle] <= at:
            low = middle
        else:
            high = middle
    return low


@kernel
def _weights(knots: Floats, at: float) -> tuple[int, tuple[float, float, float, float]]:
    """The first of four neighbouring knots, and their weights in a Catmull-Rom cubic."""
    last = len(knots) - 1
    if last == 0:
        return -1, (0.0, 1.0, 0.0, 0.0)
    i = _interval(knots, at)
    width = knots[i + 1] - knots[i]
    t = min(max((at - knots[i]) / width, 0.0), 1.0)
    rise = t * t * (3 - 2 * t)
    start = t * (1 - t) ** 2 * width / (knots[i + 1] - knots[max(i - 1, 0)])
    end = t * t * (t - 1) * width / (knots[min(i + 2, last)] - knots[i])
    return i - 1, (-start, 1 - rise - end, rise + start, end)


@kernel
def look_up(
    angles: Floats,
    log_reynolds: Floats,
    flaps: Floats,
    values: Floats,
    alpha: float,
    reynolds: float,
    flap: float,
) -> tuple[float, float, float, float]:
    """Return cl, cd, cm and dcl/dalpha [1/rad] at one point. Compiled kernels can call this.

    - `angles`, `log_reynolds`, `flaps`, `values`: the four `PolarTable.arrays`.
    - `alpha`: the angle of attack [rad], of any size.
    - `reynolds`: the Reynolds number.
    - `flap`: the flap angle [rad].
    """
    alpha -= 2 * math.pi * np.floor(alpha / (2 * math.pi) + 0.5)
    i = _interval(angles, alpha)
    width = angles[i + 1] - angles[i]
    t = (alpha - angles[i]) / width
    rise, start, end = t * t * (3 - 2 * t), width * t * (1 - t) ** 2, width * t * t * (t - 1)
    first_flap, by_flap = _weights(flaps, flap)
    first_reynolds, by_reynolds = _weights(log_reynolds, math.log(max(reynolds, 1.0)))
    cl = cd = cm = slope = 0.0
    for j in range(4):
        f = min(max(first_flap + j, 0), len(flaps) - 1)
        for k in range(4):
            weight = by_flap[j] * by_reynolds[k]
            if weight == 0:
                continue
            r = min(max(first_reynolds + k, 0), len(log_reynolds) - 1)
            a, b = values[f, r, i], values[f, r, i + 1]
            cl += weight * (a[0] + rise * (b[0] - a[0]) + start * a[3] + end * b[3])
            cd += weight * (a[1] + rise * (b[1] - a[1]) + start * a[4] + end * b[4])
            cm += weight * (a[2] + rise * (b[2] - a[2]) + start * a[5] + end * b[5])
            slope += weight * (
                6 * t * (1 - t) * (b[0] - a[0]) / width
                + (1 - t) * (1 - 3 * t) * a[3]
                + t * (3 * t - 2) * b[3]
            )
    return cl, max(cd, 0.0), cm, slope


@kernel
def look_up_all(
    angles: Floats, log_reynolds: Floats, flaps: Floats, values: Floats, where: Floats
) -> Floats:
    """`look_up` (4, n) at the angles, Reynolds numbers and flap angles in `where` (3, n)."""
    found = np.empty((4, where.shape[1]))
    for n in range(where.shape[1]):
        found[0, n], found[1, n], found[2, n], found[3, n] = look_up(
            angles, log_reynolds, flaps, values, where[0, n], where[1, n], where[2, n]
        )
    return found
