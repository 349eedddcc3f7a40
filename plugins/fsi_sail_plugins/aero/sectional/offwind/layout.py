"""A sail's grid of loaded cells, and the smooth sections that the air feels of it.

In array shapes, k counts the sections, and j and i the grid's rows and columns.
"""

from dataclasses import dataclass

import numpy as np
from numpy.polynomial import legendre

from fsi_sail.plugin import Floats, Surface, Transfer, cross, length, station_grid, unit
from fsi_sail_plugins.aero.sectional import glauert
from fsi_sail_plugins.aero.sectional.edges import FreeEdges
from fsi_sail_plugins.aero.sectional.layout import (
    broadside_share,
    interpolation,
    limited_camber,
    smoothing_filter,
)

# Guessed: the fewest cells along a chord and up the span, which resolve the load at the luff.
_MIN_CELLS = 12
# Guessed: separated flow feels only a section's broad shape, and not a ripple or a curled edge. So
# each cut is fitted by a polynomial of this degree, and its camber has two terms: depth and draft.
_DEGREE = 4
TERMS = 2
# Guessed: a cut is kept as its ends, and the middles of four equal parts of its girth.
_SAMPLES = np.array([0.0, 0.125, 0.375, 0.625, 0.875, 1.0])
_CAMBER_FIT = np.linalg.pinv(glauert.heights(_SAMPLES)[:TERMS])
# Guessed: the load is blurred over this share of the girth, about as far as the luff's bubble
# wanders in a gusty wind. That takes the peak off the luff, which no free edge could bear.
_BLUR = 0.05
# Guessed: the stream and the shape that a section meets are smoothed along the span over this share
# of the mean chord. A sail has one wake, and a narrow head follows the cloth below it.
_SMOOTHED = 0.25
# Fitted: the broadside drag of a sail over that of a flat plate of the same aspect ratio, which
# sets the base pressure. The first gives the ORC's 1.345 for a mainsail on a run, and the second is
# fitted to its drive of spinnakers, within what a J/80's corner loads at 124 deg allow.
_SAIL_DRAG, _SPINNAKER_DRAG = 1.08, 1.24
# Fitted: roughly, to the ORC's flying headsails. A flying sail goes from a jib's flow to a
# spinnaker's between these ratios of its half width to its foot.
_FULLNESS = 0.45, 0.85


@dataclass(frozen=True, eq=False)
class SailSections:
    """The k sections of one sail in one shape."""

    points: Floats
    """(k, 4, 3) m, the middles of four equal parts of each section."""
    line: Floats
    """(k + 1, 3) m, the lifting line: the middle of the cloth at the edges of the bands."""
    chords: Floats
    """(k,) m."""
    areas: Floats
    """(k,) m2, the chord times the band's width."""
    axes: np.ndarray
    """(k, 3) complex: the unit vector along the chord, plus i times that to the upper side."""
    camber: Floats
    """(k, TERMS) the Glauert series of the depth, as a function of the distance along the cloth."""


class OffwindLayout:
    """The stations of one sail, and the linear maps between them and its sections."""

    def __init__(self, surface: Surface, count: int, sea: bool) -> None:
        self.surface = surface
        self.u, self.v = (np.linspace(0, 1, max(n, _MIN_CELLS) + 1) for n in surface.panels)
        self.stations = station_grid(self.u, self.v)
        self.sections = (np.arange(count) + 0.5) / count
        self.strips = (self.v[1:] + self.v[:-1]) / 2
        self.to_strips = interpolation(self.strips, self.sections)
        design = Transfer(surface, self.stations).shape(surface.points).points
        steps = length(np.diff(design, axis=1))
        foot, middle = np.interp([0, 0.5], self.v, steps.sum(axis=1))
        self.billowing = surface.set_flying * float(
            np.interp(middle / max(foot, 1e-9), _FULLNESS, [0, 1])
        )
        """From 0 for a sail on a spar or stay, through a code zero, to 1 for a spinnaker."""
        girth = np.cumsum(steps.sum(axis=0))
        self.x = np.append(0.0, girth / girth[-1])
        """The share of the girth at each u."""

        self._rows = interpolation(np.linspace(0, 1, 2 * count + 1), self.v)
        given, wanted = (legendre.legvander(2 * x - 1, _DEGREE) for x in (self.x, _SAMPLES))
        self._columns = wanted @ np.linalg.pinv(given)
        self.to_cells = _blurring(self.x)
        """(X, i - 1) the map from a pressure at the cloth model's points to the cells' means."""

        self.smoothing: Floats = np.eye(count)
        """(k, k) the filter along the span."""
        outline = self.outline(design)
        sections = self.cut(outline)
        chords, widths = sections.chords, np.maximum(sections.areas / sections.chords, 1e-9)
        self.mean_chord = float(chords @ widths / widths.sum())
        self.band_width = float(widths.mean())
        self.smoothing = smoothing_filter(chords, widths, _SMOOTHED * self.mean_chord)
        self.broadside_share = broadside_share(surface, chords, widths, sea)
        self.broadside_share *= _SAIL_DRAG + self.billowing * (_SPINNAKER_DRAG - _SAIL_DRAG)
        sweep = (unit(np.diff(outline[::2, 0], axis=0)) * sections.axes.real).sum(axis=1)
        self.stall_delay = FreeEdges(sweep, chords, widths, surface.upright).stall_delay

    def outline(self, points: Floats) -> Floats:
        """Reduce the stations (j, i, 3) to smooth cuts at the bands' edges and middles.

        The map is linear, so it serves for a change of shape too.
        """
        rows = self._rows @ points.reshape(len(points), -1)
        return self._columns @ rows.reshape(len(rows), -1, 3)

    def cut(self, outline: Floats) -> SailSections:
        """Return the sections of an `outline`.

        Each lies in the plane of its chord that is square to the whole sail's height. So a head
        that leans over the boat has the pressure of the sail below it, as in a parachute.
        """
        cuts, line = outline[1::2], outline[::2, 1:-1].mean(axis=1)
        offsets = cuts - cuts[:, :1]
        chords = np.maximum(length(offsets[:, -1]), 1e-9)
        along = offsets[:, -1] / chords[:, None]
        normals = self.surface.upper_side * unit(cross(along, line[-1] - line[0]))
        depths = np.einsum("kic,kc->ki", offsets, normals / chords[:, None])
        return SailSections(
            cuts[:, 1:-1],
            line,
            chords,
            length(cross(offsets[:, -1], line[1:] - line[:-1])),
            along + 1j * normals,
            limited_camber(self.smoothing @ depths @ _CAMBER_FIT),
        )

    def on_cells(self, values: Floats) -> Floats:
        """Return the cells' means (j - 1, i - 1) of `values` (k, X) along the sections."""
        return self.to_strips @ (values @ self.to_cells)


def diagonals(points: Floats) -> tuple[Floats, Floats]:
    """Return each cell's diagonals. Half their cross product is its normal times its area."""
    return points[:-1, 1:] - points[1:, :-1], points[1:, 1:] - points[:-1, :-1]


def to_corners(forces: Floats) -> Floats:
    """Share the cells' forces (j - 1, i - 1, 3) equally among their corners (j, i, 3)."""
    rows = np.zeros((len(forces) + 1, *forces.shape[1:]))
    rows[1:] = forces / 4
    rows[:-1] += rows[1:].copy()
    corners = np.zeros((len(rows), rows.shape[1] + 1, 3))
    corners[:, 1:] = rows
    corners[:, :-1] += rows
    return corners


def _blurring(edges: Floats) -> Floats:
    """Return the blurred means (X, cells) over the cells between `edges`, with the same sum."""
    # The blur is a logistic bell, reflected in the luff and the leech.
    sources = np.array([glauert.X, -glauert.X, 2 - glauert.X])[..., None]
    shares = np.diff(np.tanh((edges - sources) / _BLUR).sum(axis=0), axis=1) / 2
    return glauert.DX[:, None] * shares / np.maximum(np.diff(edges), 1e-12)
