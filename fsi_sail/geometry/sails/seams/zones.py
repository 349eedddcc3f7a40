"""The zones of a layout: convex parts of the chart, each swept by one family of straight seams."""

import math
from collections.abc import Callable
from dataclasses import dataclass
from string import ascii_uppercase

import numpy as np

from fsi_sail.geometry.sails.seams.chart import MouldChart
from fsi_sail.numerics.arrays import Floats, cross, unit
from fsi_sail.numerics.flattening import Complexes

Ruling = tuple[complex, complex]

_WIDEST_GORE = math.radians(15)  # Guessed: its edges then lie within 8 deg of its thread line.
_TACK_SHARE = 0.35  # Guessed: of the foot, on a mast or stay, where the clew pulls much the harder.
_EDGE_POINTS = 33  # Guessed: enough to find where a level seam meets an edge.
_ROUND_OFF = 1e-9  # Exact: a guard, as a share of a polygon's size.


@dataclass(frozen=True, eq=False)
class Zone:
    """A part of the sail whose panels lie side by side."""

    prefix: str
    """The start of its panels' names."""
    polygon: Complexes
    ruling: Callable[[float], Ruling]
    """Two points of the seam at a station from 0 to 1. Later stations lie to its left."""
    fewest: int = 1
    """The least number of panels."""
    butts: tuple[Ruling, ...] = ()
    """Seams that cut across the panels, each with the next to its left."""

    def strip(self, first: float, last: float) -> Complexes:
        """Return the polygon between two stations."""
        polygon = self.polygon if first == 0 else left_of(self.polygon, self.ruling(first))
        return polygon if last == 1 else left_of(polygon, self.ruling(last)[::-1])


def left_of(polygon: Complexes, line: Ruling) -> Complexes:
    """Return the part of a convex polygon that lies to the left of a line."""
    offsets, kept = _offsets(polygon, line), []
    for n, (point, offset) in enumerate(zip(polygon, offsets, strict=True)):
        if offset * offsets[n - 1] < 0:
            kept.append(point + (polygon[n - 1] - point) * offset / (offset - offsets[n - 1]))
        if offset >= 0:
            kept.append(point)
    return np.array(kept, dtype=complex)


def chord_through(polygon: Complexes, line: Ruling) -> Ruling:
    """Return the ends of a line within a convex polygon, or of its parallel through the middle."""
    offsets, run = _offsets(polygon, line), line[1] - line[0]
    if offsets.min() * offsets.max() >= 0:
        line = polygon.mean(), polygon.mean() + run
    half = left_of(polygon, line)
    ends = half[_offsets(half, line) == 0]
    along = (ends / run).real
    return ends[along.argmin()], ends[along.argmax()]


def polygon_area(polygon: Complexes) -> float:
    """Return the area of an anticlockwise polygon."""
    return float((polygon.conj() * np.roll(polygon, -1)).imag.sum() / 2)


def cross_cut(chart: MouldChart, pieces: int, warp_angle: float | None) -> list[Zone]:
    """Return one zone of parallel panels, each in as many `pieces`.

    They lie at the `warp_angle` to the foot, or else at right angles to the line from clew to peak.
    With a flying luff they are level, so that a symmetric spinnaker has symmetric panels.
    """
    shares = np.linspace(0, 1, _EDGE_POINTS)
    rim = chart.corners[:, None] + shares * (np.roll(chart.corners, -1) - chart.corners)[:, None]
    tack, clew, peak, _ = chart.at(chart.corners)
    if warp_angle is not None:
        aft = unit(clew - tack)
        up = unit(cross(cross(aft, peak - tack), aft))
        levels = chart.at(rim) @ (math.cos(warp_angle) * up - math.sin(warp_angle) * aft)
    else:
        levels = rim.imag if chart.has_flying_luff else chart.at(rim) @ (peak - clew)
    # Each edge is made to rise or fall steadily, so that no seam has both its ends on one.
    for edge in levels:
        if rise := edge[-1] - edge[0]:
            steady = np.maximum.accumulate(np.clip((edge - edge[0]) / rise, 0, 1))
            edge[:] = edge[0] + rise * (steady if np.diff(steady).min() > 0 else shares)
    levels = (levels - levels.min()) / np.ptp(levels)
    lowest = int(levels[:, 0].argmin())
    level, place = (np.roll(x, -lowest, axis=0).ravel() for x in (levels, rim))
    top = int(level.argmax())

    def ruling(station: float) -> Ruling:
        back = np.interp(station, np.maximum.accumulate(level[top:][::-1]), place[top:][::-1])
        out = np.interp(station, np.maximum.accumulate(level[: top + 1]), place[: top + 1])
        return complex(back), complex(out)

    butts = tuple(_upright(chart, n / pieces)[::-1] for n in range(1, pieces))
    return [Zone("P", _patch(chart, 0, 1, 0, 1), ruling, butts=butts)]


def radial(chart: MouldChart, sections: int, from_tack: bool) -> list[Zone]:
    """Return fans from the clew and perhaps the tack, under tiers that converge on the head."""
    heights = np.linspace(0, 1, sections + 1).tolist()
    mitre = from_tack * (0.5 if chart.has_flying_luff else _TACK_SHARE)
    zones = []
    if from_tack:
        zones.append(_fan(chart, "T", _patch(chart, 0, mitre, 0, heights[1]), 0))
    zones.append(_fan(chart, "C", _patch(chart, mitre, 1, 0, heights[1]), 1))
    for tier in range(1, sections):
        prefix = "H" if tier == sections - 1 else f"M{ascii_uppercase[tier - 1]}"
        low, high = heights[tier : tier + 2]
        ends = chart.at(chart.place(np.array([[0.0], [1.0]]), np.array([low, high])))
        zones.append(
            Zone(
                prefix,
                _patch(chart, 0, 1, low, high),
                lambda u: _upright(chart, u)[::-1],
                _gores(*(ends[:, 1] - ends[:, 0])),
            )
        )
    return zones


def _fan(chart: MouldChart, prefix: str, patch: Complexes, corner: int) -> Zone:
    """Return the zone whose seams fan out anticlockwise from one `corner` of a patch."""
    apex, first, *_, last = np.roll(patch, -corner)
    spread = np.angle((last - apex) / (first - apex))
    fewest = _gores(*(chart.at(np.array([first, last])) - chart.at(np.array([apex]))))
    return Zone(
        prefix, patch, lambda t: (apex, apex + (first - apex) * np.exp(1j * spread * t)), fewest
    )


def _gores(first: Floats, last: Floats) -> int:
    """Return the fewest gores that fill the angle between two directions."""
    return max(math.ceil(math.acos(np.clip(unit(first) @ unit(last), -1, 1)) / _WIDEST_GORE), 1)


def _upright(chart: MouldChart, u: float) -> Ruling:
    return complex(chart.place(u, 0.0)), complex(chart.place(u, 1.0))


def _patch(chart: MouldChart, front: float, back: float, low: float, high: float) -> Complexes:
    corners = chart.place(np.array([front, back, back, front]), np.array([low, low, high, high]))
    return corners[corners != np.roll(corners, 1)]


def _offsets(polygon: Complexes, line: Ruling) -> Floats:
    """Return how far each corner lies to the left of a line; round-off counts as on it."""
    run = line[1] - line[0]
    offsets = ((polygon - line[0]) / run).imag * abs(run)
    return np.where(np.abs(offsets) > _ROUND_OFF * np.abs(polygon).max(initial=0), offsets, 0.0)
