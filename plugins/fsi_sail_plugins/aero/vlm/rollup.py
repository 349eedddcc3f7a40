"""A wake that is marched downstream until it follows the flow."""

import numpy as np

from fsi_sail.plugin import Floats, Wind, length, unit
from fsi_sail_plugins.aero.common.wakes import Wake, away, downwind
from fsi_sail_plugins.aero.vlm.lattices import Lattices

_LAST_OVER_FIRST = 12.0  # the lengths of a line's segments
_CORE_AT_LEECH = 0.15  # of the mean chord
_CORE_GROWTH = 0.2  # with distance, at light load


class RollUp:
    """Every surface's wake lines, each a chain of segments of fixed lengths."""

    def __init__(self, lattices: Lattices, wind: Wind, chords: float, segments: int) -> None:
        self._lattices, self._wind = lattices, wind
        layouts = [each.layout for each in lattices.each]
        counts = [len(layout.spanwise) for layout in layouts]
        self._cuts = np.cumsum(counts)[:-1]
        edges = np.concatenate([each.stations[:, [0, -1]] for each in lattices.each])
        self._leech, self._chords = edges[:, 1], unit(edges[:, 1] - edges[:, 0])
        self._onward = downwind(edges, wind, lattices.sea)
        growth = _LAST_OVER_FIRST ** np.linspace(0, 1, segments)
        chord = np.repeat([layout.chord for layout in layouts], counts)[:, None]
        width = np.repeat([layout.width for layout in layouts], counts)[:, None]
        self._lengths = chord * chords * growth / growth.sum()
        self._first_radii = np.maximum(_CORE_AT_LEECH * chord, width)
        self._counts = counts
        speeds = np.split(length(wind.velocity(self._leech)), self._cuts)
        self._scales = [v.mean() * s.chord for v, s in zip(speeds, layouts, strict=True)]
        self.turns: Floats = np.zeros((*self._lengths.shape, 3))
        """Each segment's direction less the wind's: what carries over to another shape or wind."""

    def resume(self, turns: Floats | None) -> None:
        """Start from the `turns` of another roll-up, if they fit."""
        if turns is not None and turns.shape == self.turns.shape:
            self.turns = turns.copy()

    def wakes(self) -> list[Wake]:
        """The lines as they now lie."""
        return self._split(self._lines())

    def march(self, rings: Floats) -> None:
        """Turn each segment along the flow at its middle, carrying the rest of its line with it."""
        lines = self._lines()
        induced = self._lattices.in_the_air(rings, self._split(lines))
        for k, cores in enumerate(self._cores(rings)):
            middles = (lines[:, k] + lines[:, k + 1]) / 2
            flow = self._wind.velocity(middles) + 1e-12 * self._onward
            direction = away(flow + induced(middles, cores), self._chords)
            end = lines[:, k] + self._lengths[:, k, None] * direction
            lines[:, k + 1 :] += (end - lines[:, k + 1])[:, None]
            self.turns[:, k] = direction - self._onward

    def _cores(self, rings: Floats) -> Floats:
        """Squared radii [segment, line] with which the wake feels every vortex.

        They grow with distance, and faster behind a heavier load, so that the spiral at a tip
        never winds more tightly than the segments can follow.
        """
        peaks = [np.abs(own[:, -1]).max() for own in self._lattices.split(rings)]
        loads = np.repeat(peaks / np.maximum(self._scales, 1e-300), self._counts)[:, None]
        distances = np.cumsum(self._lengths, axis=1) - self._lengths / 2
        radii = self._first_radii + _CORE_GROWTH * np.hypot(1, loads) * distances
        return np.ascontiguousarray(radii.T**2)

    def _lines(self) -> Floats:
        steps = self._lengths[..., None] * unit(self._onward[:, None] + self.turns)
        return np.cumsum(np.concatenate([self._leech[:, None], steps], axis=1), axis=1)

    def _split(self, lines: Floats) -> list[Wake]:
        pairs = zip(np.split(lines, self._cuts), np.split(self._onward, self._cuts), strict=True)
        return [Wake(*pair) for pair in pairs]
