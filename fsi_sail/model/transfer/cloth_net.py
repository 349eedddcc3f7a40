"""The net through which the air sees cloth, and loads it.

Lift hangs on the slope at the leech, and that of a free leech hangs on the load that reaches it.
So the net is made to load the cloth there in the same way, however finely the cloth is meshed.
"""

from itertools import pairwise

import numpy as np

from fsi_sail.model.surface import Grid, Surface
from fsi_sail.model.transfer.nets import fewer_knots, net_of
from fsi_sail.numerics.arrays import Floats

_FEWEST_INTERVALS = 4  # Guessed: fewer could not show where a section's draft lies.
_FIRST_FIT = 3  # Guessed: a net with this many intervals to a panel stands for any finer mesh.
# Fitted: the least interval at a free leech, in chords, to keep the iterations of a bare leech from
# growing with the mesh. It leaves a net of up to 18 even intervals as it is.
_AT_LEECH = 1 / 13


class ClothNet:
    """A net with no more intervals than the air has panels, smoothed along the chord."""

    def __init__(self, surface: Surface) -> None:
        along, across = (max(count, _FEWEST_INTERVALS) for count in surface.panels)
        first = len(surface.grid.chordwise) if surface.grid else _FIRST_FIT * along
        self._net = net_of(surface, (first, across))
        fine = self._net.grid
        u, creases = fine.chordwise, fine.chordwise_creases
        if along < len(u) - 1:
            u, creases = fewer_knots(u, creases, along)
        if not creases and _has_free_leech(surface):
            u = _widened_aft(u)
        self._map = _blur(u, creases)
        if len(u) < len(fine.chordwise):
            self._map = self._map @ _projection(fine.chordwise, u, creases)
        self.grid = Grid(u, fine.spanwise, creases, fine.spanwise_creases)

    def fit(self, points: Floats) -> Floats:
        rows = self._net.fit(points).reshape(len(self.grid.spanwise), -1, 3)
        return (self._map @ rows).reshape(-1, 3)

    def spread(self, forces: Floats) -> Floats:
        rows = self._map.T @ forces.reshape(len(self.grid.spanwise), -1, 3)
        return self._net.spread(rows.reshape(-1, 3))


def _has_free_leech(surface: Surface) -> bool:
    """Say whether `surface` is a sail whose leech is not held all along."""
    held = [node for support in surface.rig.supports for node in support.nodes]
    return surface.upright and not np.isin(surface.edge("leech"), held).all()


def _widened_aft(knots: Floats) -> Floats:
    """Return `knots`, with fewer of them wherever an interval is under `_AT_LEECH` times its u.

    Cloth near a free leech has no tension along the chord, so the air raises waves in it that are
    as short as the net can show. They carry no lift, but no iteration finds them all at rest.
    """
    widths, middles = np.diff(knots), (knots[1:] + knots[:-1]) / 2
    counts = np.append(0, np.cumsum(widths / np.maximum(widths, _AT_LEECH * middles)))
    if (intervals := round(counts[-1])) >= len(widths) - 1:
        return knots
    return np.interp(np.linspace(0, counts[-1], intervals + 1), counts, knots)


def _blur(knots: Floats, creases: tuple[int, ...]) -> Floats:
    """Return the matrix that adds an eighth of the second difference to values at `knots`.

    Its transpose spreads a force as widely as a cell's pressure spreads over linear elements. The
    bare cubic leaves a free leech 40% of the load that is its due, and that sets up a ripple there
    which grows with the mesh. A parabola keeps its slopes.
    """
    blur = np.eye(len(knots))
    for first, last in pairwise([0, *creases, len(knots) - 1]):
        if last - first < 2:
            continue
        widths = np.diff(knots[first : last + 1])[:, None]
        slopes = np.diff(np.eye(len(knots))[first : last + 1], axis=0) / widths
        inside = np.diff(slopes, axis=0) / (4 / widths[1:] + 4 / widths[:-1])
        shares = [1 if end in (0, len(knots) - 1) else 0.5 for end in (first, last)]
        blur[first : last + 1] += [shares[0] * inside[0], *inside, shares[1] * inside[-1]]
    return blur


def _projection(fine: Floats, coarse: Floats, creases: tuple[int, ...]) -> Floats:
    """Return the least-squares map from a polygon on the `fine` knots to one on the `coarse`.

    Its transpose turns nodal forces into the pressure that they stand for on linear elements, so
    fine cloth is loaded as coarse cloth would be. The leech is fitted like any other point: to meet
    it exactly would put a line load on it, which curls a free edge the more, the finer its mesh.
    """
    # Two Gauss points between each pair of knots integrate a product of two polygons exactly.
    edges = np.union1d(fine, coarse)
    middles, halves = (edges[1:] + edges[:-1]) / 2, np.diff(edges) / 2
    at = np.concatenate([middles - halves / np.sqrt(3), middles + halves / np.sqrt(3)])
    old, new = (np.array([np.interp(at, k, hat) for hat in np.eye(len(k))]) for k in (fine, coarse))
    weighted = new * np.tile(halves, 2)
    projection = np.linalg.solve(weighted @ new.T, weighted @ old.T)
    if 1 not in creases:
        # The luff's suction belongs on the luff itself. So the first point is taken from there,
        # with as much curvature added as lets a parabola keep its slopes.
        slopes = np.diff(projection[:3], axis=0) / np.diff(coarse[:3])[:, None]
        luff, bend, parabola = np.eye(len(fine))[0], slopes[1] - slopes[0], fine**2
        projection[0] = luff + bend * ((projection[0] - luff) @ parabola) / (bend @ parabola)
    return projection
