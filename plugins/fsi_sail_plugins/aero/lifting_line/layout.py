"""Where the strips lie in each surface's coordinates, and how they are numbered."""

import math
from collections.abc import Sequence
from dataclasses import dataclass
from functools import cached_property

import numpy as np

from fsi_sail.plugin import Floats, InputError, Ints, Surface, station_grid
from fsi_sail_plugins.aero.common.strips import find_ends, uniform_spacing

# Guessed: the fewest chordwise panels on which to measure the camber and distribute the load.
MIN_CHORDWISE_PANELS = 12
# Guessed: a surface within this fraction of its mean chord of the mirror stands on it.
_ON_MIRROR = 0.01


@dataclass(frozen=True, eq=False)
class SurfaceStrips:
    """One surface's strips."""

    chordwise: Floats
    """The edges in u of the panels over which a strip's load is spread."""
    spanwise: Floats
    """The strips' edges in v."""
    strips: slice
    """The strips' indices among those of all the surfaces."""

    @cached_property
    def middles(self) -> Floats:
        """The v of each strip."""
        return (self.spanwise[1:] + self.spanwise[:-1]) / 2

    @cached_property
    def stations(self) -> Floats:
        """The u and v along each strip's edge: the luff, each panel's quarter point, the leech."""
        quarters = 0.75 * self.chordwise[:-1] + 0.25 * self.chordwise[1:]
        return station_grid(np.concatenate([[0.0], quarters, [1.0]]), self.spanwise)


@dataclass(frozen=True, eq=False)
class LiftingLineLayout:
    """The n strips of all the surfaces, end to end, and the edges between them."""

    spans: list[SurfaceStrips]
    first_edge: Ints
    """(n,) the index of each strip's first edge. Its second is the next."""
    side: Floats
    """(n,) the surface's `upper_side`."""
    body: Ints
    """(n,) an index that is the same for all the strips of joined surfaces."""
    area_factor: Floats
    """(n,) the width that a strip stands for, over its own: more than 1 at an inset tip."""
    leg_shares: Floats
    """(2, n) the share that a strip takes of the force on the vortex along each of its edges."""
    mirror_height: float
    mirror_strength: float
    """The strength of the mirror image: 1 for the sea or a sealed deck, and 0 for no image."""
    on_mirror: bool
    """Whether a surface stands on the mirror, so that its image continues it."""


def lay_out(surfaces: Sequence[Surface], sea: bool, root_vortex: float | None) -> LiftingLineLayout:
    """Divide each surface into equal strips, inset from every end round which air passes."""
    height, strength, placed = 0.0, float(sea), surfaces
    if root_vortex is not None:
        if not any(surface.upright for surface in surfaces):
            raise InputError(
                "needs an upright surface, such as a wingsail; remove it", key="aero.root_vortex"
            )
        height, strength = min(float(s.points[:, 2].min()) for s in surfaces), 1 - root_vortex
        if height:
            placed = [s.moved(np.eye(3), np.array([0, 0, -height])) for s in surfaces]

    spans, columns, start = [], [], 0
    for number, (surface, ends) in enumerate(
        zip(placed, find_ends(placed, sea or root_vortex is not None), strict=True)
    ):
        shed = [0.0 if sealed else 1.0 for sealed in ends.sealed]
        if root_vortex and surface.upright and ends.sealed[0] and _touches_mirror(surface):
            shed[0] = root_vortex
        insets = _inset(shed[0]), _inset(shed[1])
        spanwise = uniform_spacing(surface, 1, surface.panels[1], insets)
        chordwise = uniform_spacing(surface, 0, max(surface.panels[0], MIN_CHORDWISE_PANELS))
        count = len(spanwise) - 1
        spans.append(SurfaceStrips(chordwise, spanwise, slice(start, start + count)))
        column = np.empty((6, count))
        column.T[:] = start + number, surface.upper_side, ends.body, 1.0, 0.5, 0.5
        column[0] += np.arange(count)
        column[3, 0] += insets[0]
        column[3, -1] += insets[1]
        column[4, 0], column[5, -1] = shed
        columns.append(column)
        start += count
    rows = np.concatenate(columns, axis=1)
    edges, bodies = rows[0].astype(np.int64), rows[2].astype(np.int64)
    return LiftingLineLayout(
        spans,
        edges,
        rows[1],
        bodies,
        rows[3],
        rows[4:],
        height,
        strength,
        any(map(_touches_mirror, placed)),
    )


def _touches_mirror(surface: Surface) -> bool:
    return bool(surface.points[:, 2].min() < _ON_MIRROR * surface.mean_chord)


def _inset(shed: float) -> float:
    """How far, in strips, the last vortex stands in from an end that sheds this share of it.

    The circulation falls there as the distance to the power p, where cos(pi p) = 1 - shed, and an
    inset of p / 2 removes the leading error of even strips. A free tip has Hough's (1973) quarter.
    """
    return math.acos(1 - shed) / (2 * math.pi)
