"""Where the lattice lies in each surface's coordinates."""

from collections.abc import Sequence
from dataclasses import dataclass
from functools import cached_property

import numpy as np

from fsi_sail.plugin import Floats, InputError, Surface, station_grid
from fsi_sail_plugins.aero.common.strips import Ends, divide, find_ends

LARGEST_KEPT = 2000  # panels; a larger matrix is not kept with its solution
_MOST_SLENDER = 50_000
_TIP_INSET = 0.25  # of a strip; it removes the first-order error of even strips (Hough 1973)


@dataclass(frozen=True, eq=False)
class Layout:
    """One surface's panels. What is measured here is measured in the design shape."""

    chordwise: Floats
    """The panels' edges in u."""
    spanwise: Floats
    """The strips' edges in v, along which the horseshoes' legs run."""
    ends: Ends
    upper_side: int
    chord: float
    """The mean chord, m."""
    width: float
    """The mean width of a strip, m."""

    @property
    def shape(self) -> tuple[int, int]:
        """Strips, and panels in each."""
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
    def control_shares(self) -> Floats:
        """How far each control point lies from its vortex to the next."""
        return (self.controls - self.vortices[:-1]) / np.diff(self.vortices)

    @cached_property
    def stations(self) -> Floats:
        """Along each strip's edge: the luff, then vortex and control in turn, then the leech."""
        u = np.zeros(2 * len(self.chordwise))
        u[1::2], u[2::2] = self.vortices, self.controls
        return station_grid(u, self.spanwise)


def lay_out(surfaces: Sequence[Surface], sea: bool) -> list[Layout]:
    """Even panels, set in from every free tip."""
    layouts = []
    for surface, ends in zip(surfaces, find_ends(surfaces, sea), strict=True):
        foot, head = (0.0 if sealed else _TIP_INSET for sealed in ends.sealed)
        chordwise = divide(surface, 0, surface.panels[0])
        spanwise = divide(surface, 1, surface.panels[1], (foot, head))
        width = surface.point_areas.sum() / surface.mean_chord / (len(spanwise) - 1)
        if width > _MOST_SLENDER * surface.mean_chord / (len(chordwise) - 1):
            raise InputError(
                f"would be over {_MOST_SLENDER:,} times as wide as they are long, which round-off "
                "would spoil; use more along the span, or fewer along the chord",
                key=f"surfaces.{surface.name}.panels",
            )
        layouts.append(
            Layout(chordwise, spanwise, ends, surface.upper_side, surface.mean_chord, float(width))
        )
    return layouts
