"""Where a surface is cut into sections, and the plane sections that its flying shape gives.

A vector in a section's plane is a complex number. Its real part runs along the chord, and its
imaginary part towards the upper side. In array shapes, j counts the inviscid solver's strips and k
the sections.
"""

from dataclasses import dataclass
from functools import cached_property

import numpy as np

from fsi_sail.plugin import (
    Floats,
    InputError,
    Shape,
    Surface,
    Transfer,
    cross,
    length,
    station_grid,
    unit,
)
from fsi_sail.sections import CamberLine, Foil, SectionSolver, load_section
from fsi_sail_plugins.aero.sectional import glauert
from fsi_sail_plugins.aero.sectional.edges import FreeEdges

# Guessed: the fewest points along a cut, about twice the terms of the camber series.
_MIN_POINTS = 16
# Guessed: the lift that a section loses is smoothed along the span over this fraction of its chord.
# No stall cell is much narrower than it is long, and narrower ones would make a sawtooth.
_STALL_CELL = 0.4
# Guessed: the norm at which the camber series is limited, which is a depth of 40% of the chord.
_MAX_CAMBER_NORM = 1.6
# Guessed: 41 points in cosine spacing resolve every term of the series.
_LINE = (1 - np.cos(np.linspace(0, np.pi, 41))) / 2
_LINE_HEIGHTS = glauert.heights(_LINE)
# Guessed: a foot within this fraction of the span of z = 0 is sealed by the sea.
_ON_SEA = 0.01
# Guessed: the exponent of the smooth limit on camber, which leaves ordinary sections unchanged.
_LIMIT_POWER = 8
# Sourced: Viterna and Corrigan (1982). A broadside plate's drag coefficient is 1.11 + 0.018 times
# its aspect ratio, up to a ratio of 50.
_BROADSIDE = 1.11, 0.018, 50.0


def interpolation(at: Floats, knots: Floats) -> Floats:
    """Return the matrix (len(at), len(knots)) of linear interpolation, constant beyond the ends."""
    position = np.interp(at, knots, np.arange(len(knots)))
    return np.maximum(1 - np.abs(position[:, None] - np.arange(len(knots))), 0.0)


def cell_widths(positions: Floats) -> Floats:
    """Return the length of the part of [0, 1] that is nearest to each of some rising positions."""
    return np.diff(np.concatenate([[0.0], (positions[1:] + positions[:-1]) / 2, [1.0]]))


@dataclass(frozen=True, eq=False)
class SectionFrames:
    """The planes and local axes of n chordwise cuts."""

    centres: Floats
    """(n, 3) m, the middle of each cut."""
    chords: Floats
    """(n,) m, the chord of each cut."""
    widths: Floats
    """(n,) m, the width normal to the chord for each unit of v."""
    axes: np.ndarray
    """(n, 3) complex: the unit vector along the chord, plus i times that to the upper side."""
    spanwise: Floats
    """(n, 3) the unit vector across the plane, towards the head."""

    @classmethod
    def of(cls, shape: Shape, rows: slice, upper_side: int) -> "SectionFrames":
        points, across = shape.points[rows], shape.spanwise[rows].mean(axis=1)
        chords = points[:, -1] - points[:, 0]
        along = unit(chords)
        normals = cross(along, across)
        return cls(
            points.mean(axis=1),
            np.maximum(length(chords), 1e-9),
            length(normals),
            along + 1j * upper_side * unit(normals),
            cross(unit(normals), along),
        )

    def to_plane(self, vectors: Floats) -> np.ndarray:
        """Project `vectors` (n, ..., 3) on each cut's plane, as complex numbers (n, ...)."""
        return np.einsum("n...c,nc->n...", vectors, self.axes)

    def to_space(self, vectors: np.ndarray) -> Floats:
        """Return the vectors (n, ..., 3) of complex numbers (n, ...) in each cut's plane."""
        return np.einsum("n...,nc->n...c", vectors.conj(), self.axes).real


@dataclass(frozen=True, eq=False)
class SurfaceSections:
    """The strips and sections of one surface in one flying shape."""

    strips: SectionFrames
    sections: SectionFrames
    camber: Floats
    """(k, TERMS) each section's Glauert series."""
    areas: Floats
    """(j,) m2, the area of each strip."""


class SectionLayout:
    """The stations at which one surface is cut, and the interpolation between them.

    A row of stations on each of the inviscid solver's strips takes the viscous loads. They are
    followed by a row on each section, which gives its shape.
    """

    def __init__(self, surface: Surface, strips: Floats, count: int, sea: bool) -> None:
        self.surface, self.strips = surface, np.asarray(strips, dtype=float)
        self.sections = (np.arange(count) + 0.5) / count
        self.u = np.linspace(0, 1, max(surface.panels[0], _MIN_POINTS - 1) + 1)
        self.stations = station_grid(self.u, np.concatenate([self.strips, self.sections]))
        self.to_sections = interpolation(self.sections, self.strips)
        self.to_strips = interpolation(self.strips, self.sections)
        self._shares = cell_widths(self.strips)
        self._strip_rows, self._section_rows = np.s_[: len(strips)], np.s_[len(strips) :]

        design = Transfer(surface, self.stations).shape(surface.points)
        frames = SectionFrames.of(design, self._strip_rows, surface.upper_side)
        along = frames.to_plane(design.points[self._strip_rows]).real
        self.x = np.maximum.accumulate((along - along[:, :1]).sum(axis=0) / frames.chords.sum())
        """The chord fraction at each u."""
        widths = frames.widths * self._shares
        self.smoothing = smoothing_filter(frames.chords, widths) @ self.to_strips
        """(j, k) the map from the sections' lost lift to the strips', smoothed along the span."""
        self.broadside_share = broadside_share(surface, frames.chords, widths, sea)
        """The drag of this outline broadside on, over that of an endless plate."""
        sweep = (unit(design.spanwise[self._strip_rows, 0]) * frames.axes.real).sum(axis=1)
        self.edges = FreeEdges(sweep, frames.chords, widths, surface.upright)
        self._fit = np.linalg.pinv(glauert.heights(self.x))
        # The air hardly feels a change of camber that is much narrower than the chord, though a
        # section by itself would. So the cloth's departure from its design is smoothed.
        self._along_span = self.to_sections @ self.smoothing
        sections = SectionFrames.of(design, self._section_rows, surface.upper_side)
        camber = self._series(design, sections)[1]
        self._details = camber - self._along_span @ camber

    def cut(self, shape: Shape) -> SurfaceSections:
        """Return the strips and sections of `shape`, which is given at the stations."""
        side = self.surface.upper_side
        sections = SectionFrames.of(shape, self._section_rows, side)
        camber = limited_camber(self.slope_and_camber(shape, sections)[1] + self._details)
        strips = SectionFrames.of(shape, self._strip_rows, side)
        return SurfaceSections(
            strips, sections, camber, strips.chords * strips.widths * self._shares
        )

    def slope_and_camber(self, shape: Shape, sections: SectionFrames) -> tuple[Floats, Floats]:
        """Return each chord's slope (k,) in the planes `sections`, and its camber (k, TERMS).

        Both are linear in `shape`, which may therefore be a change of shape.
        """
        slope, camber = self._series(shape, sections)
        return slope, self._along_span @ camber

    def _series(self, shape: Shape, sections: SectionFrames) -> tuple[Floats, Floats]:
        depth = sections.to_plane(shape.points[self._section_rows]).imag / sections.chords[:, None]
        slope = depth[:, -1] - depth[:, 0]
        return slope, (depth - depth[:, :1] - np.outer(slope, self.x)) @ self._fit

    def section(self, camber: Floats) -> Foil:
        """Return the surface's foil, bent to this camber series."""
        assert self.foil is not None
        own, heights = self._outline
        points = self.foil.points.copy()
        points[:, 1] += (camber - own) @ heights
        return Foil(points, self.foil.name, CamberLine.from_points(_LINE, camber @ _LINE_HEIGHTS))

    @cached_property
    def foil(self) -> Foil | None:
        """The surface's section, if it is thick enough to have a round nose."""
        if self.surface.profile.section is None:
            return None
        try:
            section = load_section(self.surface.profile.section)
        except InputError as error:
            error.key = error.key or f"surfaces.{self.surface.name}.section"
            raise
        solved = SectionSolver(section).section
        return solved.repanelled() if isinstance(solved, Foil) else None

    @cached_property
    def _outline(self) -> tuple[Floats, Floats]:
        """The series of the foil's own camber, and how each term moves its nodes."""
        assert self.foil is not None
        depth = self.foil.height(self.x)
        depth = depth - depth[0] - (depth[-1] - depth[0]) * self.x
        return depth @ self._fit, glauert.heights(np.clip(self.foil.points[:, 0], 0, 1))


def limited_camber(camber: Floats) -> Floats:
    """Limit camber series (k, terms) smoothly to the deepest that the sections are solved for."""
    size = np.linalg.norm(camber, axis=1, keepdims=True)
    return camber / (1 + (size / _MAX_CAMBER_NORM) ** _LIMIT_POWER) ** (1 / _LIMIT_POWER)


def broadside_share(surface: Surface, chords: Floats, widths: Floats, sea: bool) -> float:
    """Return the broadside drag of an outline of strips, over that of an endless plate."""
    stands_on_sea = sea and surface.points[surface.edge("foot"), 2].max() < _ON_SEA * widths.sum()
    aspect_ratio = (1 + stands_on_sea) * widths.sum() ** 2 / (widths @ chords)
    least, growth, most = _BROADSIDE
    return float((least + growth * min(aspect_ratio, most)) / (least + growth * most))


def smoothing_filter(chords: Floats, widths: Floats, reach: float | None = None) -> Floats:
    """Return the matrix (j, j) that smooths g into f along the span, by f - (l^2 c f')' / c = g.

    Here c is the chord, l is `reach` [m] or else `_STALL_CELL` times c, and a prime is a derivative
    along the span. The filter keeps the integral of c g.
    """
    between = (chords[1:] + chords[:-1]) / 2
    lengths = _STALL_CELL * between if reach is None else reach
    links = lengths**2 * between / np.maximum((widths[1:] + widths[:-1]) / 2, 1e-12)
    areas = np.diag(np.maximum(chords * widths, 1e-18))
    steps = np.diff(np.eye(len(chords)), axis=0)
    return np.linalg.solve(areas + steps.T @ (links[:, None] * steps), areas)
