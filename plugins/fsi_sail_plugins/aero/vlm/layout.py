"""Where the lattice lies in each surface's coordinates."""

from collections.abc import Sequence
from dataclasses import dataclass
from functools import cached_property

import numpy as np

from fsi_sail.plugin import Floats, InputError, Surface, station_grid
from fsi_sail_plugins.aero.common.strips import SurfaceEnds, find_ends, uniform_spacing

# Guessed: the matrix of a larger lattice (over 32 MB) is not kept with its solution.
MAX_CACHED_PANELS = 2000
# Guessed: on a panel with a greater ratio of width to length, round-off spoils Biot-Savart's law.
_MAX_PANEL_ASPECT = 50_000
# Sourced: Hough (1973). An inset of a quarter strip removes the first-order error of equal strips.
_TIP_INSET = 0.25


@dataclass(frozen=True, eq=False)
class LatticeLayout:
    """The panels of one surface in its coordinates u and v. Lengths are the design shape's."""

    chordwise: Floats
    """The panels' edges in u."""
    spanwise: Floats
    """The strips' edges in v, along which the horseshoes' legs run."""
    ends: SurfaceEnds
    upper_side: int
    chord: float
    """The mean chord, m."""
    width: float
    """The mean width of a strip, m."""

    @property
    def shape(self) -> tuple[int, int]:
        """The number of strips, and the number of panels in each."""
        return len(self.spanwise) - 1, len(self.chordwise) - 1

    @cached_property
    def middles(self) -> Floats:
        """The v of each strip."""
        return (self.spanwise[1:] + self.spanwise[:-1]) / 2

    @cached_property
    def vortices(self) -> Floats:
        """The u of each bound vortex, a quarter of the way along its panel, and of the leech."""
        return np.append(0.75 * self.chordwise[:-1] + 0.25 * self.chordwise[1:], 1.0)

    @cached_property
    def controls(self) -> Floats:
        """The u of each control point, three quarters of the way along its panel."""
        return 0.25 * self.chordwise[:-1] + 0.75 * self.chordwise[1:]

    @cached_property
    def control_fractions(self) -> Floats:
        """The fraction of the way from its own vortex to the next at which each control point
        lies.
        """
        return (self.controls - self.vortices[:-1]) / np.diff(self.vortices)

    @cached_property
    def stations(self) -> Floats:
        """The u and v along each strip's edge: luff, alternate vortex and control point, leech."""
        u = np.zeros(2 * len(self.chordwise))
        u[1::2], u[2::2] = self.vortices, self.controls
        return station_grid(u, self.spanwise)


def lay_out(surfaces: Sequence[Surface], sea: bool) -> list[LatticeLayout]:
    """Divide each surface into equal panels, with the strips inset from every free tip."""
    layouts = []
    for surface, ends in zip(surfaces, find_ends(surfaces, sea), strict=True):
        foot, head = (0.0 if sealed else _TIP_INSET for sealed in ends.sealed)
        chordwise = uniform_spacing(surface, 0, surface.panels[0])
        spanwise = uniform_spacing(surface, 1, surface.panels[1], (foot, head))
        width = surface.point_areas.sum() / surface.mean_chord / (len(spanwise) - 1)
        if width > _MAX_PANEL_ASPECT * surface.mean_chord / (len(chordwise) - 1):
            raise InputError(
                f"would be over {_MAX_PANEL_ASPECT:,} times as wide as they are long, which "
                "round-off would spoil; use more along the span, or fewer along the chord",
                key=f"surfaces.{surface.name}.panels",
            )
        layouts.append(
            LatticeLayout(
                chordwise, spanwise, ends, surface.upper_side, surface.mean_chord, float(width)
            )
        )
    return layouts
