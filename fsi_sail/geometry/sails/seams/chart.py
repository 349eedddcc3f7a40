"""A sail's mould over a flat trapezium, in which its edges and its seams are straight lines."""

import numpy as np
from scipy.interpolate import NdBSpline, make_interp_spline

from fsi_sail.geometry.rigging.sheeted import girths
from fsi_sail.model.surface import Grid
from fsi_sail.numerics.arrays import Floats, cross, length, unit
from fsi_sail.numerics.flattening import Complexes, sides_of

EDGE_NAMES = ("foot", "leech", "head", "luff")  # Exact: anticlockwise from the tack.
_SAME_POINT = 3e-4  # Guessed: over the sail's height; nearer corners of panels are made one.
_ON_EDGE = 1e-7  # Guessed: over the sail's height; round-off in clipping polygons.
_FLYING_LUFF = 1.015  # Guessed: a luff this much longer than its chord is on no mast or stay.
_BELOW_HEAD = 1 - 1e-6  # Exact: a guard against 0/0 in the normal of a pointed head.
_ARC_POINTS = 33  # Guessed: enough to space points evenly along a seam.


class MouldChart:
    """The mould as a function of the chart's point p = (u - 1/2) c(v) + i v H.

    H is the sail's height, and the width c runs linearly from the foot's girth to the head's. A
    straight line here is nearly straight on the cloth, and follows a curved edge that it is near.
    """

    def __init__(self, points: Floats, grid: Grid) -> None:
        """Fit splines through the `points` (rows, columns, 3) of a `grid`."""
        self.points, self.grid = points, grid
        degrees = min(3, len(grid.chordwise) - 1), min(3, len(grid.spanwise) - 1)
        rows = make_interp_spline(grid.spanwise, points, degrees[1])
        both = make_interp_spline(grid.chordwise, rows.c, degrees[0], axis=1)
        self._spline = NdBSpline((both.t, rows.t), np.ascontiguousarray(both.c), degrees)
        luff, leech = (float(girths(points[:, side])[-1]) for side in (0, -1))
        self.height = (luff + leech) / 2
        self.resolution = _SAME_POINT * self.height
        """The distance within which two corners are one, m."""
        self.foot, head = (float(girths(points[end])[-1]) for end in (0, -1))
        self.head = head if head > self.resolution else 0.0
        self.has_flying_luff = bool(luff > _FLYING_LUFF * length(points[-1, 0] - points[0, 0]))
        self.corners = self.place(np.array([0, 1, 1, 0]), np.array([0, 0, 1, 1]))
        """The tack, clew, peak and head."""

    def place(self, u: Floats | float, v: Floats | float) -> Complexes:
        """Return the chart's points at the coordinates u and v."""
        return np.asarray((u - 0.5) * self._width(v) + 1j * v * self.height)

    def coordinates(self, places: Complexes) -> Floats:
        """Return u and v (..., 2) of the chart's `places`."""
        v = np.clip(places.imag / self.height, 0, 1)
        u = places.real / np.maximum(self._width(v), _ON_EDGE * self.height) + 0.5
        return np.stack([np.clip(u, 0, 1), v], axis=-1)

    def at(self, places: Complexes) -> Floats:
        """Return the mould's points (..., 3), m."""
        return self._spline(self.coordinates(places))

    def side_lengths(self, corners: Complexes) -> Floats:
        """Return the geodesic lengths (m, 3) of the sides of small triangles (m, 3), m.

        An arc that stands s off its chord c, along the normal, is c + 8 s^2 / 3 c long.
        """
        ends = self.at(corners)
        chords, middles = sides_of(ends), self.coordinates(corners + sides_of(corners) / 2)
        inside = np.minimum(middles, [1, _BELOW_HEAD])
        normals = unit(cross(self._spline(inside, nu=(1, 0)), self._spline(inside, nu=(0, 1))))
        sag = ((self._spline(middles) - ends - chords / 2) * normals).sum(axis=-1)
        return length(chords) + 8 * sag**2 / (3 * length(chords))

    def line(self, start: complex, end: complex, step: float) -> Complexes:
        """Return places from `start` to `end`, at most `step` apart and even on the mould.

        They are the same places whichever way the line is run, so both sides of a seam share them.
        """
        if (end.imag, end.real) < (start.imag, start.real):
            return self.line(end, start, step)[::-1]
        shares = np.linspace(0, 1, _ARC_POINTS)
        run = girths(self.at(start + shares * (end - start)))
        even = np.linspace(0, run[-1], max(int(np.ceil(run[-1] / step)), 1) + 1)
        return start + np.interp(even, run, shares) * (end - start)

    def edge_under(self, start: complex, end: complex) -> str | None:
        """Return the edge of the sail on which a line lies, or None if it is a seam."""
        for name, corner, following in zip(
            EDGE_NAMES, self.corners, np.roll(self.corners, -1), strict=True
        ):
            if run := complex(following - corner):
                off = max(abs(((point - corner) / run).imag) for point in (start, end))
                if off * abs(run) < _ON_EDGE * self.height:
                    return name
        return None

    def _width(self, v: Floats | float) -> Floats:
        return np.asarray(self.foot + v * (self.head - self.foot))
