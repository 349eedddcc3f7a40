"""Draft stripes: the sections that a sailmaker reads, flying against design."""

from dataclasses import dataclass
from typing import cast

import numpy as np

from fsi_sail.model.surface import Surface
from fsi_sail.model.transfer import Shape, Transfer, station_grid
from fsi_sail.numerics.arrays import Floats, cross, length, unit
from fsi_sail.results.summary import SectionSummary, StripeSummary

_POINTS = 33  # Guessed: enough along a stripe for a parabola through three to place the draft.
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
    transfer = Transfer(surface, station_grid(_ALONG, heights))
    shape = transfer.shape(surface.points)
    design = now = shape.points, *_measure(surface, shape, up)
    if not np.array_equal(flying, surface.points):
        shape = transfer.shape(flying)
        now = shape.points, *_measure(surface, shape, up)
    table: list[StripeSummary] = [
        {"height": height, **flown, "design": drawn}
        for height, flown, drawn in zip(heights.tolist(), now[2], design[2], strict=True)
    ]
    return Stripes(table, np.array([design[0], now[0]]), np.array([design[1], now[1]]))


def _measure(surface: Surface, shape: Shape, up: Floats) -> tuple[Floats, list[SectionSummary]]:
    """Return each stripe's outline over its chord, and its figures."""
    offsets = shape.points - shape.points[:, :1]
    chord, along = length(offsets[:, -1]), unit(offsets[:, -1])
    span = np.tile(up, (len(chord), 1)) if surface.upright else shape.spanwise[:, len(_ALONG) // 4]
    if surface.upright and shape.spanwise[:, 0].sum(axis=0) @ up < 0:
        span = -span
    across = surface.upper_side * unit(cross(along, span))
    axes = np.stack([along, across], axis=2) / np.maximum(chord, _LEAST_CHORD)[:, None, None]
    outline, tangent = offsets @ axes, shape.chordwise @ axes
    slope = np.degrees(np.arctan2(tangent[..., 1], tangent[..., 0]))
    depth, draft = _deepest(outline)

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
    return outline, cast(list[SectionSummary], table)


def _deepest(outline: Floats) -> tuple[Floats, Floats]:
    """Return each stripe's depth and draft position, from a parabola through three points."""
    rows = np.arange(len(outline))
    peak = np.clip(np.abs(outline[..., 1]).argmax(axis=1), 1, outline.shape[1] - 2)
    before, at, after = outline[rows, peak - 1], outline[rows, peak], outline[rows, peak + 1]
    rise, bend = (after - before) / 2, after - 2 * at + before
    t = np.clip(-rise[:, 1] / np.where(bend[:, 1] == 0, np.inf, bend[:, 1]), -1, 1)[:, None]
    top = at + t * rise + t**2 * bend / 2
    return top[:, 1], top[:, 0]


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
