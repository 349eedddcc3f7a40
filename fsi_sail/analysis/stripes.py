"""Draft stripes: the sections that a sailmaker reads, flying against design."""

from dataclasses import dataclass, replace
from typing import cast

import numpy as np

from fsi_sail.analysis.draft import deepest_point
from fsi_sail.model.surface import Surface
from fsi_sail.model.transfer import Transfer, station_grid
from fsi_sail.numerics.arrays import Floats, cross, length, unit
from fsi_sail.results.summary import SectionSummary, StripeSummary

_POINTS = 33  # Guessed: enough to draw a stripe as a smooth curve.
_ALONG = np.linspace(0, 1, _POINTS)
_FLAT = 1e-7  # Guessed: a depth over chord below this is round-off, and has no draft position.
_POINTED = 1e-6  # Guessed: a chord under this share of the longest is a point, and has no shape.
_LEAST_CHORD = 1e-9  # Exact: a guard against 0/0, in metres.


@dataclass(frozen=True, eq=False)
class Stripes:
    """A surface's stripes. The arrays are indexed [design or flying, stripe, point, axis]."""

    table: list[StripeSummary]
    points: Floats
    outlines: Floats
    """Each stripe along and across its own chord, over that chord; positive to the upper side."""


def measure_stripes(surface: Surface, flying: Floats, up: Floats) -> Stripes:
    """Cut stripes along lines of constant v, and measure them.

    - `surface`: a surface with coordinates, in its design shape.
    - `flying`: (n, 3) its points in the flying shape.
    - `up`: (3,) the boat's vertical, along which a sail's stripes are seen.
    """
    heights = surface.stripe_heights
    gauge = StripeGauge(surface, heights, up)
    design = now = gauge.read(surface.points)
    if not np.array_equal(flying, surface.points):
        now = gauge.read(flying)
    table: list[StripeSummary] = [
        {"height": height, **flown, "design": drawn}
        for height, flown, drawn in zip(heights.tolist(), now[2], design[2], strict=True)
    ]
    return Stripes(table, np.array([design[0], now[0]]), np.array([design[1], now[1]]))


class StripeGauge:
    """Reads the stripes at given heights, for any shape that a surface takes.

    - `surface`: a surface with coordinates.
    - `heights`: the stripes' coordinates v. On a sail, twist counts from the first of them.
    - `up`: (3,) the boat's vertical, along which a sail's stripes are seen.
    """

    def __init__(self, surface: Surface, heights: Floats, up: Floats) -> None:
        self._surface, self._up = surface, up
        self._drawn = Transfer(surface, station_grid(_ALONG, heights))
        # The draft is read at the mesh's own columns, since a curve through them would shift it.
        self._knots: Floats = _ALONG
        self._at_knots = self._drawn
        if (grid := surface.grid) is not None and len(grid.chordwise) > 2:
            whole = replace(surface, panels=(len(grid.chordwise), len(grid.spanwise)))
            self._knots = grid.chordwise
            self._at_knots = Transfer(whole, station_grid(self._knots, heights))

    def read(self, points: Floats) -> tuple[Floats, Floats, list[SectionSummary]]:
        """Return each stripe's points, its outline over its chord, and its figures."""
        shape, surface, up = self._drawn.shape(points), self._surface, self._up
        offsets = shape.points - shape.points[:, :1]
        chord = length(offsets[:, -1])
        span = np.tile(up, (len(chord), 1)) if surface.upright else shape.spanwise[:, _POINTS // 4]
        if surface.upright and shape.spanwise[:, 0].sum(axis=0) @ up < 0:
            span = -span
        # A spinnaker's upper stripes lean far over, so each is read in its own plane.
        seen = shape.spanwise.mean(axis=1) if surface.set_flying else span
        axes = self._axes(offsets[:, -1], seen)
        outline, tangent = offsets @ axes, shape.chordwise @ axes
        slope = np.degrees(np.arctan2(tangent[..., 1], tangent[..., 0]))
        depth, draft = self._deepest(points, seen)

        along = unit(offsets[:, -1])
        level = surface.upper_side * unit(cross(np.array([1.0, 0.0, 0.0]), span))
        angle = np.degrees(np.arctan2((along * level).sum(axis=1), along[:, 0]))
        root = 0 if surface.upright else len(angle) // 2
        columns = {
            "chord": chord,
            "depth": depth,
            "draft_position": np.where(np.abs(depth) > _FLAT, draft, np.array(None)),
            "angle": angle,
            "twist": angle - angle[root],
            "entry_angle": slope[:, 0],
            "exit_angle": -slope[:, -1],
        }
        rows = zip(*(column.tolist() for column in columns.values()), strict=True)
        table = [dict(zip(columns, row, strict=True)) for row in rows]
        pointed = _POINTED * chord.max()
        table = [
            row if row["chord"] > pointed else {**dict.fromkeys(row), "chord": 0.0} for row in table
        ]
        return shape.points, outline, cast(list[SectionSummary], table)

    def _axes(self, chords: Floats, span: Floats) -> Floats:
        """Return the directions (k, 3, 2) along and across each chord, over its length."""
        along = unit(chords)
        across = self._surface.upper_side * unit(cross(along, span))
        size = np.maximum(length(chords), _LEAST_CHORD)
        return np.stack([along, across], axis=2) / size[:, None, None]

    def _deepest(self, points: Floats, span: Floats) -> tuple[Floats, Floats]:
        """Return each stripe's depth and draft position."""
        offsets = self._at_knots.shape(points).points
        offsets = offsets - offsets[:, :1]
        outline = offsets @ self._axes(offsets[:, -1], span)
        depth, draft = deepest_point(outline, self._knots)
        if (grid := self._surface.grid) is not None and grid.chordwise_creases:
            # A flap's hinge is a corner, which no fitted curve reaches.
            peak = np.abs(outline[..., 1]).argmax(axis=1)
            x, y = outline[np.arange(len(peak)), peak].T
            at_hinge = np.isin(peak, grid.chordwise_creases)
            depth, draft = np.where(at_hinge, y, depth), np.where(at_hinge, x, draft)
        return depth, draft


def cloth_deflection(surface: Surface, displacement: Floats) -> float:
    """Return the largest deflection, less the swing about the luff that the clew has made."""
    if not (surface.upright and surface.has_coordinates and displacement.any()):
        return float(length(displacement).max())
    luff, clew = surface.edge("luff"), surface.edge("leech")[0]
    design = surface.points - surface.points[luff[0]]
    flying = design + displacement
    axis = unit(design[luff[-1]])
    before, after = cross(axis, design[clew]), cross(axis, flying[clew])
    swing = np.arctan2(axis @ cross(before, after), before @ after)
    sideways = cross(axis, design)
    swung = design + np.sin(swing) * sideways + (1 - np.cos(swing)) * cross(axis, sideways)
    return float(length(flying - swung).max())
