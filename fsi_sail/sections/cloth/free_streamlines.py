"""Thin-aerofoil theory for a cloth whose flow separates, with a wake at the pressure far away.

The map z = zeta^2 opens the cloth and its wake on to the real axis: the upper side at x is
zeta = sqrt(x), and the lower side is -sqrt(x). The flow follows the cloth between the two
separation points, where zeta = m + r cos(phi), and keeps the free stream's speed beyond them. If
the cloth's slope there is the sum of v_n cos(n phi), the speed exceeds the free stream's by

    u = (alpha - v_0) r sin(phi) / zeta - sum of v_n sin(n phi).

So v_0 is the ideal angle. With no separation this is Glauert's solution, and on a plate it gives
Kirchhoff's share of the lift, ((1 + sqrt f) / 2)^2, for separation at x = f.
"""

import functools

import numpy as np
from numpy.polynomial import chebyshev

from fsi_sail.numerics.arrays import Floats
from fsi_sail.sections.cloth.grid import SIDES, X, positive

_ZETA = np.outer(SIDES, np.sqrt(X))
# Guessed: a separation point is rounded over about half the spacing of the points, so that the
# loads have continuous slopes as it passes them.
_ROUNDING = 0.5 * np.gradient(np.sqrt(X))


class FreeStreamlineFlow:
    """The flow past cloths with given separation points.

    - `series`: (..., terms) the coefficients of cos(n t) in each cloth's slope, from n = 0.
    - `attached`: (..., side) the chord fraction up to which each side's flow follows the cloth.
    """

    def __init__(self, series: Floats, attached: Floats) -> None:
        self._ends = np.sqrt(attached)
        upper, lower = self._ends[..., :1], self._ends[..., 1:]
        self._middle, self._radius = (upper - lower) / 2, (upper + lower) / 2
        nodes, to_series, self._to_powers = _transforms(series.shape[-1])
        x = (self._middle + self._radius * nodes) ** 2
        slopes = chebyshev.chebval(1 - 2 * x, np.moveaxis(series, -1, 0)[..., None], tensor=False)
        self._series = slopes @ to_series
        self.ideal_angle: Floats = self._series[..., 0]
        """(...,) the tangent of the angle at which the flow meets the luff smoothly."""

    def excess_speed(self, incidence: Floats, sides: slice = slice(None)) -> Floats:
        """Return u (..., side, X) in a stream whose slope is `incidence` (...,)."""
        zeta = _ZETA[sides]
        middle, radius = self._middle[..., None], self._radius[..., None]
        ends = self._ends[..., sides, None], self._ends[..., ::-1][..., sides, None]
        ahead = positive(ends[0] - np.abs(zeta), _ROUNDING)
        r_sine = np.sqrt(ahead * (ends[1] + np.abs(zeta)))
        # Behind separation, the sum is held at its value there while the sine dies away.
        cosine = (np.sign(zeta) * (ends[0] - ahead) - middle) / radius
        total = np.zeros(cosine.shape)
        for coefficient in np.moveaxis(self._series @ self._to_powers, -1, 0):
            total = total * cosine + coefficient[..., None, None]
        return r_sine * ((incidence - self.ideal_angle)[..., None, None] / zeta - total / radius)


@functools.cache
def _transforms(terms: int) -> tuple[Floats, Floats, Floats]:
    """Return the nodes cos(phi), the map from values there to v_n, and that from v_n to powers.

    The powers are those of cos(phi), highest first, in the sum of v_n sin(n phi) / sin(phi).
    """
    count = 2 * terms
    nodes = chebyshev.chebpts1(count)
    to_powers = np.zeros((count, count - 1))
    for n in range(1, count):
        to_powers[n, :n] = chebyshev.cheb2poly(chebyshev.chebder(np.eye(count)[n, : n + 1])) / n
    return nodes, np.linalg.inv(chebyshev.chebvander(nodes, count - 1)).T, to_powers[:, ::-1]
