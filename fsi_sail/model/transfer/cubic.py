"""A piecewise cubic through a net of points, with continuous slope except at creases.

Along each coordinate it is the Hermite cubic whose slope at a knot is that of the parabola through
the knot and its neighbours. It is exact for parabolas, and each value depends on four knots.
"""

import numpy as np

from fsi_sail.model.surface import Grid
from fsi_sail.numerics.arrays import Bools, Floats, Ints
from fsi_sail.numerics.compiled import kernel


class Cubic:
    """The weights that give value and slopes at `stations` (k, 2) from a net laid out as `grid`."""

    def __init__(self, grid: Grid, stations: Floats) -> None:
        self._columns, self._rows = len(grid.chordwise), len(grid.spanwise)
        self._u = weights(grid.chordwise, grid.chordwise_creases, stations[:, 0])
        self._v = weights(grid.spanwise, grid.spanwise_creases, stations[:, 1])

    def evaluate(self, net: Floats) -> Floats:
        """Return x, dx/du and dx/dv at the stations, (3, k, 3), from the points of the `net`."""
        values = np.empty((3, len(self._u[0]), 3))
        _evaluate(np.array(net, dtype=float, order="C"), self._columns, *self._u, *self._v, values)
        return values

    def scatter(self, forces: Floats) -> Floats:
        """Apply the transpose of the map to x: take the stations' `forces` (k, 3) to the net."""
        net = np.zeros((self._columns * self._rows, 3))
        _scatter(np.array(forces, dtype=float, order="C"), self._columns, *self._u, *self._v, net)
        return net

    def entries(self) -> tuple[Floats, Ints]:
        """Return the map to x, as the weights and net points (k, 16) of each station."""
        (i, along), (j, across) = self._u, self._v
        values = across[:, 0, :, None] * along[:, 0, None, :]
        points = j[:, :, None] * self._columns + i[:, None, :]
        return values.reshape(-1, 16), points.reshape(-1, 16)


def weights(knots: Floats, creases: tuple[int, ...], at: Floats) -> tuple[Ints, Floats]:
    """Return four knots (k, 4) for each of `at`, and their weights (k, 2, 4) in value and slope."""
    breaks = np.zeros(len(knots), dtype=np.bool_)
    breaks[[0, *creases, -1]] = True
    index, weight = np.empty((len(at), 4), dtype=np.int64), np.zeros((len(at), 2, 4))
    _weights(np.array(knots, dtype=float), breaks, np.array(at, dtype=float), index, weight)
    return index, weight


@kernel
def _weights(knots: Floats, breaks: Bools, at: Floats, index: Ints, weight: Floats) -> None:
    last = len(knots) - 1
    n = 0
    for k in range(len(at)):
        while n > 0 and at[k] < knots[n]:
            n -= 1
        while n < last - 1 and at[k] >= knots[n + 1]:
            n += 1
        h = knots[n + 1] - knots[n]
        t = (at[k] - knots[n]) / h
        # The cubic is the chord plus h t (t - 1) ((1 - t) A + t B), where A and B are h times the
        # second divided differences about the interval's two ends.
        a0 = a1 = a2 = b1 = b2 = b3 = 0.0
        if not breaks[n]:
            g = knots[n] - knots[n - 1]
            a0, a2 = h / (g * (g + h)), 1 / (g + h)
            a1 = -a0 - a2
        if not breaks[n + 1]:
            g = knots[n + 2] - knots[n + 1]
            b1, b3 = 1 / (g + h), h / (g * (g + h))
            b2 = -b1 - b3
        for order in range(2):
            if order == 0:
                near, far = 1 - t, t
                a, b = -h * t * (1 - t) ** 2, -h * t * t * (1 - t)
            else:
                near, far = -1 / h, 1 / h
                a, b = -(1 - t) * (1 - 3 * t), -t * (2 - 3 * t)
            if breaks[n]:
                a, b = 0.0, a + b
            elif breaks[n + 1]:
                a, b = a + b, 0.0
            weight[k, order, 0] = a * a0
            weight[k, order, 1] = near + a * a1 + b * b1
            weight[k, order, 2] = far + a * a2 + b * b2
            weight[k, order, 3] = b * b3
        for corner in range(4):
            index[k, corner] = min(max(n - 1 + corner, 0), last)


@kernel
def _evaluate(
    net: Floats, columns: int, i: Ints, along: Floats, j: Ints, across: Floats, values: Floats
) -> None:
    for k in range(len(i)):
        for axis in range(3):
            x = dx_du = dx_dv = 0.0
            for b in range(4):
                value = slope = 0.0
                for a in range(4):
                    point = net[j[k, b] * columns + i[k, a], axis]
                    value += along[k, 0, a] * point
                    slope += along[k, 1, a] * point
                x += across[k, 0, b] * value
                dx_du += across[k, 0, b] * slope
                dx_dv += across[k, 1, b] * value
            values[0, k, axis], values[1, k, axis], values[2, k, axis] = x, dx_du, dx_dv


@kernel
def _scatter(
    forces: Floats, columns: int, i: Ints, along: Floats, j: Ints, across: Floats, net: Floats
) -> None:
    for k in range(len(i)):
        for b in range(4):
            for a in range(4):
                share = along[k, 0, a] * across[k, 0, b]
                point = j[k, b] * columns + i[k, a]
                for axis in range(3):
                    net[point, axis] += share * forces[k, axis]
