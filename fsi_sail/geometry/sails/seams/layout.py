"""Spacing the seams so that every panel fits the cloth and lies flat, and joining the panels."""

import logging
import math
from collections.abc import Iterator, Sequence
from contextlib import suppress
from dataclasses import dataclass, replace
from functools import cached_property
from itertools import pairwise
from string import ascii_lowercase

import numpy as np

from fsi_sail.errors import InputError
from fsi_sail.geometry.sails.panelling import Cut
from fsi_sail.geometry.sails.seams import zones
from fsi_sail.geometry.sails.seams.chart import MouldChart
from fsi_sail.geometry.sails.seams.development import FlatPanel, develop
from fsi_sail.geometry.sails.seams.zones import Ruling, Zone
from fsi_sail.numerics.arrays import Floats, Ints, length
from fsi_sail.numerics.flattening import Complexes

_log = logging.getLogger(__name__)

# Guessed: the most area that a zone may lose or gain in being flattened. A strip of width w loses
# K w^2 / 12 on a Gaussian curvature K, so this narrows the panels of a deep sail.
_AREA_LOSS = 0.0018
_MARGIN = 0.01  # Guessed: of the width, for the difference between a trial's mesh and the last.
_WELL_FILLED = 0.75  # Guessed: of the width; wasting less is not worth the seams that it would add.
_MOST_PANELS = 500  # Guessed: several times what the largest spinnakers have.
_LONGEST_GORE = 4.5  # Guessed: m, so that a gore fits a small loft's cutting table.
_FEWEST_TIERS = 3  # Guessed: as on most radial sails: the foot, the middle and the head.
_MORE_SECTIONS = 5  # Guessed: how many more sections are tried, if the panels are too bowed.
# Guessed: a panel's bow over the cloth's width: what is worth another section, and what cannot fit.
_WASTEFUL_BOW, _GREATEST_BOW = 0.3, 0.8
_SMALLEST_PIECE = 0.1  # Guessed: of a panel's area; a butt seam that cuts off less is left out.
_TRIAL_CELLS = 3.2  # Guessed: across a trial panel; they find its loss of area to about a fifth.
_TRIAL_LENGTH = 40  # Guessed: the most cells along a trial panel.
_FREE_TRIALS, _TRIALS = 2, 12  # Guessed: the trials in which the count may fall, and all of them.
_ON_SIDE = 1e-7  # Guessed: over the sail's height; round-off in clipping polygons.


@dataclass(frozen=True, eq=False)
class LaidPanel:
    """A panel's place on the sail."""

    name: str
    polygon: Complexes
    """Its corners in the chart, anticlockwise, with those of its neighbours that lie on it."""
    middle: Ruling
    """The line along its middle, which the thread follows."""
    trial: FlatPanel
    """The panel laid flat on a coarse mesh."""


@dataclass(frozen=True, eq=False)
class SeamLayout:
    """The panels of one sail."""

    chart: MouldChart
    style: str
    panels: tuple[LaidPanel, ...]

    @cached_property
    def seams(self) -> list[tuple[tuple[int, int], tuple[int, int]]]:
        """For each seam, the number of the panel and of its side, on one side and on the other."""
        sides = {
            ends: (number, side)
            for number, panel in enumerate(self.panels)
            for side, ends in enumerate(pairwise([*panel.polygon, panel.polygon[0]]))
        }
        twins = ((own, sides.get(ends[::-1])) for ends, own in sides.items())
        return [(own, other) for own, other in twins if other is not None and own < other]

    def seam_lines(self, step: float) -> Iterator[Floats]:
        """Yield u and v (k, 2) along each seam, at points about `step` metres apart."""
        for (number, side), _ in self.seams:
            start, end = self.panels[number].polygon.take([side, side + 1], mode="wrap")
            yield self.chart.coordinates(self.chart.line(start, end, step))

    def panel_at(self, coordinates: Floats) -> tuple[Ints, Floats]:
        """Return the panel (k,) at each u and v (k, 2), and the angle of its thread there.

        The angle is measured from the chordwise direction towards the head.
        """
        places, depths = self.chart.place(*coordinates.T), []
        for panel in self.panels:
            runs = np.roll(panel.polygon, -1) - panel.polygon
            inside = ((places[:, None] - panel.polygon) * runs.conj() / np.abs(runs)).imag
            depths.append(inside.min(axis=1))
        numbers, angles = np.argmax(depths, axis=0), np.empty(len(places))
        for number in np.unique(numbers):
            own = numbers == number
            angles[own] = self.panels[number].trial.thread_angles(places[own])
        return numbers, angles


class _TooBowed(Exception):
    """The panels of a zone curve so much on the table that they should be shorter."""


def lay_out(chart: MouldChart, cut: Cut, style: str, warp_angle: float | None = None) -> SeamLayout:
    """Cut the mould into panels of this `style` that fit the cloth and lie flat."""
    if cut.width < 2 * (taken := cut.seam_allowance + max(cut.hem, cut.seam_allowance)):
        raise _too_narrow(cut, f"the seam allowance and hem take {taken:.3g} m of it")
    if style == "cross-cut":
        usual = 1
    elif cut.sections == 1:
        raise InputError("a radial sail has at least two; give 2 or more", key="cut.sections")
    else:
        usual = min(max(math.ceil(chart.height / _LONGEST_GORE), _FEWEST_TIERS), _MORE_SECTIONS + 1)
    choices = [cut.sections] if cut.sections else range(usual, usual + _MORE_SECTIONS + 1)
    for sections in choices:
        if style == "cross-cut":
            parts = zones.cross_cut(chart, sections, warp_angle)
        else:
            parts = zones.radial(chart, sections, from_tack=style == "tri-radial")
        bow = cut.width * (_GREATEST_BOW if sections == choices[-1] else _WASTEFUL_BOW)
        panels: list[LaidPanel] = []
        try:
            for zone in parts:
                panels += _thrifty(chart, zone, cut, bow, _MOST_PANELS - len(panels))
        except _TooBowed:
            continue
        _log.info("Laid out %d %s panels in %d sections", len(panels), style, sections)
        return SeamLayout(chart, style, tuple(_joined(chart, parts, panels)))
    raise _too_narrow(cut, f"{style} panels curve too much to fit it", ", or more sections")


def _too_narrow(cut: Cut, reason: str, remedy: str = "") -> InputError:
    problem = f"cloth {cut.width:.3g} m wide is too narrow: {reason}; give a wider cloth{remedy}"
    return InputError(problem, key="cut.width")


def _thrifty(chart: MouldChart, zone: Zone, cut: Cut, bow: float, most: int) -> list[LaidPanel]:
    """Return a zone's panels, narrowed so that two lie abreast if one would waste the cloth."""
    usable = cut.width * (1 - _MARGIN) - chart.resolution
    panels = _spaced(chart, zone, cut, usable, bow, most)
    widths = [np.ptp(panel.trial.selvedges(cut)) for panel in panels]
    if len(panels) > 1 and usable / 2 < np.median(widths) < _WELL_FILLED * usable:
        half = usable / 2 - _MARGIN * cut.width
        with suppress(_TooBowed, InputError):
            return _spaced(chart, zone, cut, half, bow, min(most, 2 * len(panels)))
    return panels


def _spaced(
    chart: MouldChart, zone: Zone, cut: Cut, usable: float, bow: float, most: int
) -> list[LaidPanel]:
    """Return a zone's panels, with the seams moved until each takes an equal share of `usable`."""
    area = zones.polygon_area(zone.polygon)
    across = area / abs(np.subtract(*zones.chord_through(zone.polygon, zone.ruling(0.5))))
    count = max(zone.fewest, math.ceil(across / usable))
    stations, repeats = np.linspace(0, 1, min(count, most) + 1), 0
    for trial in range(_TRIALS):
        if count > most:
            raise _too_narrow(cut, f"the sail would need over {_MOST_PANELS} panels")
        panels, strips = _trial(chart, zone, stations)
        flats = [panel.trial for panel in panels]
        if trial and max(np.ptp(flat.middle.imag) for flat in flats) > bow:
            raise _TooBowed
        bare = np.array([np.ptp(flat.outline.imag) for flat in flats])
        widths = np.array([np.ptp(flat.selvedges(cut)) for flat in flats])
        shares = np.zeros(count)
        np.maximum.at(shares, strips, bare / np.maximum(usable - widths + bare, usable / 4))
        loss = abs(sum(f.area for f in flats) / sum(f.moulded_area for f in flats) - 1)
        wanted = math.ceil(max(zone.fewest, shares.sum(), count * math.sqrt(loss / _AREA_LOSS)))
        _log.debug("Zone %s: %d strips, %.3f m wide at most", zone.prefix, count, widths.max())
        fits = widths.max() <= usable and loss <= _AREA_LOSS
        if fits and (trial >= _FREE_TRIALS or (wanted == count and (trial or count == 1))):
            return panels
        repeats = repeats + 1 if wanted <= count else 0
        if trial >= _FREE_TRIALS:
            wanted, repeats = (count + 1, 0) if repeats > _FREE_TRIALS else (wanted, repeats)
            wanted = max(wanted, count)
        run, count = np.concatenate([[0], np.cumsum(shares)]), wanted
        stations = np.interp(np.linspace(0, run[-1], min(count, most) + 1), run, stations)
    raise _TooBowed


def _trial(chart: MouldChart, zone: Zone, stations: Floats) -> tuple[list[LaidPanel], Ints]:
    """Return the panels between these `stations`, roughly flattened, and the strip of each."""
    names, polygons, middles, strips = [], [], [], []
    for strip, (first, last) in enumerate(pairwise(stations)):
        pieces = [zone.strip(first, last)]
        least = _SMALLEST_PIECE * zones.polygon_area(pieces[0]) / (len(zone.butts) + 1)
        for butt in zone.butts:
            halves = [zones.left_of(pieces[-1], line) for line in (butt[::-1], butt)]
            if min(map(zones.polygon_area, halves)) > least:
                pieces[-1:] = halves
        for letter, piece in zip(ascii_lowercase, pieces, strict=False):
            names.append(f"{zone.prefix}{strip + 1}{letter * (len(pieces) > 1)}")
            polygons.append(piece)
            middles.append(zones.chord_through(piece, zone.ruling((first + last) / 2)))
            strips.append(strip)
    ends = np.array(middles)
    longest = length(np.diff(chart.at(ends), axis=1)).max()
    width = zones.polygon_area(zone.polygon) / np.abs(np.diff(ends)).sum()
    step = max(min(width, longest) / _TRIAL_CELLS, longest / _TRIAL_LENGTH)
    flats = develop(chart, polygons, middles, step, iterations=2)
    return list(map(LaidPanel, names, polygons, middles, flats)), np.array(strips)


def _joined(
    chart: MouldChart, parts: Sequence[Zone], panels: Sequence[LaidPanel]
) -> Iterator[LaidPanel]:
    """Give each panel the corners of its neighbours, so that a side is shared whole or not at all.

    Corners within the chart's resolution of each other become one, at the sail's or a zone's corner
    if that is among them.
    """
    places = np.concatenate(
        [chart.corners, *(x.polygon for x in parts), *(x.polygon for x in panels)]
    )
    places = places[np.sort(np.unique(places, return_index=True)[1])]
    points, merged = chart.at(places), np.full(len(places), -1)
    for number, point in enumerate(points):
        if merged[number] < 0:
            merged[(merged < 0) & (length(points - point) < chart.resolution)] = number
    for panel in panels:
        ring = []
        for start, end in pairwise([*panel.polygon, panel.polygon[0]]):
            local = (places - start) / (end - start)
            slack = _ON_SIDE * chart.height / abs(end - start)
            on = np.flatnonzero((abs(local.imag) < slack) & (abs(local.real - 0.5) < 0.5 + slack))
            ring += merged[on[np.argsort(local.real[on])]].tolist()
        yield replace(panel, polygon=places[list(dict.fromkeys(ring))])
