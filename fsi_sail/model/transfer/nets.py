"""From a surface's points to the net that the cubic passes through, and forces back again."""

from itertools import pairwise
from typing import Protocol
from weakref import WeakKeyDictionary

import numpy as np

from fsi_sail.model.surface import Grid, Surface
from fsi_sail.model.transfer.cubic import Cubic, weights
from fsi_sail.numerics.arrays import Floats

_FEWEST_INTERVALS = 12  # Guessed: enough for a coarse aero mesh or a lifting line to see camber.
_COARSER = 0.8  # Guessed: a least-squares fit smooths only with at most this share of the cells.
_POINTED = 0.02  # Guessed: a pointed end's width over the next row's; too small to carry any load.
_EDGE_WEIGHT = 1e3  # Guessed: large, since edges must meet masts, mirrors and wakes closely.
_SMOOTHING = 1e-2  # Guessed: the third differences' weight; it matters only where no point falls.
_ROUND_OFF = 1e-9  # Exact: a guard, so that a coordinate of 0 or 1 counts as on the edge.


class Net(Protocol):
    """A structured net of points that stands for a surface, and is linear in its points."""

    grid: Grid

    def fit(self, points: Floats) -> Floats:
        """Return the net's points, given the surface's `points` (n, 3)."""

    def spread(self, forces: Floats) -> Floats:
        """Apply the transpose of `fit`: take `forces` on the net to the surface's points."""


_NETS: WeakKeyDictionary[Surface, dict[tuple[int, int], Net]] = WeakKeyDictionary()


def net_of(surface: Surface, intervals: tuple[int, int] | None = None) -> Net:
    """Return a net of the surface, which is kept for as long as the surface lives.

    It has at most about `intervals` along u and v, or else as many as suit the surface's panels.
    """
    along, across = (max(count, _FEWEST_INTERVALS) for count in surface.panels)
    intervals, grid = intervals or (along, across), surface.grid
    nets = _NETS.setdefault(surface, {})
    if intervals not in nets:
        nets[intervals] = _GridNet(grid, intervals) if grid else _ScatteredNet(surface, intervals)
    return nets[intervals]


class _GridNet:
    """A structured surface, thinned along each coordinate in which the aero mesh is coarser."""

    def __init__(self, grid: Grid, intervals: tuple[int, int]) -> None:
        along, across = intervals
        u, u_creases, self._along = _thinned(grid.chordwise, grid.chordwise_creases, along)
        v, v_creases, self._across = _thinned(grid.spanwise, grid.spanwise_creases, across)
        self.grid = Grid(u, v, u_creases, v_creases)
        self._rows = len(grid.spanwise)

    def fit(self, points: Floats) -> Floats:
        rows = points.reshape(self._rows, -1, 3)
        if self._along is not None:
            rows = self._along @ rows
        if self._across is not None:
            rows = self._across @ rows.reshape(len(rows), -1)
        return rows.reshape(-1, 3)

    def spread(self, forces: Floats) -> Floats:
        rows = forces.reshape(len(self.grid.spanwise), -1)
        if self._across is not None:
            rows = self._across.T @ rows
        if self._along is not None:
            rows = self._along.T @ rows.reshape(self._rows, -1, 3)
        return rows.reshape(-1, 3)


def fewer_knots(
    knots: Floats, creases: tuple[int, ...], intervals: int
) -> tuple[Floats, tuple[int, ...]]:
    """Return knots with about that many `intervals`, spaced as `knots` are, and their creases."""
    share = intervals / (len(knots) - 1)
    pieces = [
        np.linspace(a, b, max(min(b - a, 2), round(share * (b - a))) + 1)[1:]
        for a, b in pairwise([0, *creases, len(knots) - 1])
    ]
    fewer = np.interp(np.concatenate([[0], *pieces]), np.arange(len(knots)), knots)
    return fewer, tuple(int(end) for end in np.cumsum([len(piece) for piece in pieces])[:-1])


def _thinned(
    knots: Floats, creases: tuple[int, ...], intervals: int
) -> tuple[Floats, tuple[int, ...], Floats | None]:
    """Return fewer knots, their creases, and the least-squares map from old values to new."""
    if intervals > _COARSER * (len(knots) - 1):
        return knots, creases, None
    ends = [0, *creases, len(knots) - 1]
    fewer, new_creases = fewer_knots(knots, creases, intervals)
    index, weight = weights(fewer, new_creases, knots)
    basis = np.zeros((len(knots), len(fewer)))
    np.add.at(basis, (np.arange(len(knots))[:, None], index), weight[:, 0])
    # Ends and creases are met exactly. Their basis functions join their neighbours' in weighing the
    # misfit, as in a mortar method, so that an even load still returns as an even pressure.
    tests = np.zeros_like(basis.T)
    for (a, b), (first, last) in zip(
        pairwise(ends), pairwise([0, *new_creases, len(fewer) - 1]), strict=True
    ):
        widths = np.convolve(np.diff(knots[a : b + 1]), [0.5, 0.5])
        piece = tests[first : last + 1, a : b + 1]
        weighed = basis[a : b + 1, first : last + 1].T * widths
        piece[1:-1] = weighed[1:-1]
        if len(piece) > 2:
            piece[1] += weighed[0]
            piece[-2] += weighed[-1]
        piece[0, 0] = piece[-1, -1] = 1
    return fewer, new_creases, np.linalg.solve(tests @ basis, tests)


class _ScatteredNet:
    """Any mesh with coordinates, fitted by a net with a few of its points to each of its own."""

    def __init__(self, surface: Surface, intervals: tuple[int, int]) -> None:
        from scipy import sparse
        from scipy.sparse.linalg import splu

        uv, count = surface.coordinates, len(surface.points)
        # A triangle's mean extent along u and v tells how many cells the mesh has each way.
        cells = 1 / np.ptp(uv[surface.triangles], axis=1).mean(axis=0)
        columns, rows = (
            np.maximum(np.minimum(intervals, np.round(_COARSER * cells)), 1).astype(int) + 1
        )
        self.grid = Grid(np.linspace(0, 1, columns), np.linspace(0, 1, rows))

        values, points = Cubic(self.grid, uv).entries()
        basis = sparse.csr_array(
            (values.ravel(), points.ravel(), 16 * np.arange(count + 1)), (count, columns * rows)
        )
        share = np.bincount(surface.triangles.ravel(), minlength=count).astype(float)
        share *= columns * rows / share.sum()
        share[(np.abs(uv - 0.5) > 0.5 - _ROUND_OFF).any(axis=1)] *= _EDGE_WEIGHT
        self._weighted = sparse.csr_array(basis.T * share)
        # Third differences bridge the parts of the net that no point falls in, and spare parabolas.
        bend = sparse.vstack(
            [
                sparse.kron(np.eye(rows), np.diff(np.eye(columns), min(3, columns), axis=0)),
                sparse.kron(np.diff(np.eye(rows), min(3, rows), axis=0), np.eye(columns)),
            ]
        )
        self._factors = splu(
            sparse.csc_array(self._weighted @ basis + _SMOOTHING * (bend.T @ bend))
        )
        # At a pointed end the fitted chord is noise, so it is made a small copy of the next row.
        tips = sparse.eye_array(columns * rows, format="lil")
        nodes = self.grid.nodes
        for edge, end, inner in (("foot", nodes[0], nodes[1]), ("head", nodes[-1], nodes[-2])):
            if len(surface.edge(edge)) == 1:
                tips[end, end] = 0
                tips[end, end[0]] = 1
                tips[np.ix_(end, inner)] = _POINTED * (np.eye(columns) - np.eye(columns)[0])
        self._tips = tips.tocsr()

    def fit(self, points: Floats) -> Floats:
        return self._tips @ self._factors.solve(self._weighted @ points)

    def spread(self, forces: Floats) -> Floats:
        return self._weighted.T @ self._factors.solve(self._tips.T @ forces)
