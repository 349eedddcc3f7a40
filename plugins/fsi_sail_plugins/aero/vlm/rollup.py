"""A wake that is marched downstream until it follows the flow."""

import numpy as np

from fsi_sail.plugin import Floats, Wind, length, unit
from fsi_sail_plugins.aero.common.wakes import VortexWake, downstream_directions, onset_directions
from fsi_sail_plugins.aero.vlm.influence import LatticeSet

# Guessed: the ratio of a line's last segment to its first, so that the near wake is resolved best.
_LAST_OVER_FIRST = 12.0
# Guessed: the core radius at the leech, over the mean chord, wide enough for the march to converge.
_CORE_AT_LEECH = 0.15
# Guessed: the growth of that radius with distance at light load, for the same reason.
_CORE_GROWTH = 0.2


class WakeRollUp:
    """The free wake of all the surfaces. Each line is a chain of segments of fixed length."""

    def __init__(self, lattices: LatticeSet, wind: Wind, chords: float, segments: int) -> None:
        self._lattices, self._wind = lattices, wind
        layouts = [lattice.layout for lattice in lattices.members]
        counts = [len(layout.spanwise) for layout in layouts]
        self._cuts = np.cumsum(counts)[:-1]
        edges = np.concatenate([lattice.stations[:, [0, -1]] for lattice in lattices.members])
        self._leech, self._chords = edges[:, 1], unit(edges[:, 1] - edges[:, 0])
        self._onward = onset_directions(edges, wind, lattices.sea)
        growth = _LAST_OVER_FIRST ** np.linspace(0, 1, segments)
        chord = np.repeat([layout.chord for layout in layouts], counts)[:, None]
        width = np.repeat([layout.width for layout in layouts], counts)[:, None]
        self._lengths = chord * chords * growth / growth.sum()
        self._first_radii = np.maximum(_CORE_AT_LEECH * chord, width)
        self._counts = counts
        speeds = np.split(length(wind.velocity(self._leech)), self._cuts)
        self._scales = [v.mean() * s.chord for v, s in zip(speeds, layouts, strict=True)]
        self.deflections: Floats = np.zeros((*self._lengths.shape, 3))
        """(lines, segments, 3) each segment's direction less the wind's, which suits a warm
        start.
        """

    def resume(self, deflections: Floats | None) -> None:
        """Start from the `deflections` of another roll-up, if it has as many lines and segments."""
        if deflections is not None and deflections.shape == self.deflections.shape:
            self.deflections = deflections.copy()

    def wakes(self) -> list[VortexWake]:
        """Return each surface's wake in its present position."""
        return self._split(self._lines())

    def march(self, rings: Floats) -> None:
        """Turn each segment along the flow at its middle, carrying the rest of its line with it."""
        lines = self._lines()
        induced = self._lattices.velocity_field(rings, self._split(lines))
        for k, cores in enumerate(self._cores(rings)):
            middles = (lines[:, k] + lines[:, k + 1]) / 2
            flow = self._wind.velocity(middles) + 1e-12 * self._onward
            direction = downstream_directions(flow + induced(middles, cores), self._chords)
            end = lines[:, k] + self._lengths[:, k, None] * direction
            lines[:, k + 1 :] += (end - lines[:, k + 1])[:, None]
            self.deflections[:, k] = direction - self._onward

    def _cores(self, rings: Floats) -> Floats:
        """Return the squared core radii (segments, lines) [m2] with which the wake feels
        vortices.

        They grow with distance, and faster behind a heavier load, so that the spiral at a tip never
        winds more tightly than the segments can follow.
        """
        peaks = [np.abs(own[:, -1]).max() for own in self._lattices.split(rings)]
        loads = np.repeat(peaks / np.maximum(self._scales, 1e-300), self._counts)[:, None]
        distances = np.cumsum(self._lengths, axis=1) - self._lengths / 2
        radii = self._first_radii + _CORE_GROWTH * np.hypot(1, loads) * distances
        return np.ascontiguousarray(radii.T**2)

    def _lines(self) -> Floats:
        steps = self._lengths[..., None] * unit(self._onward[:, None] + self.deflections)
        return np.cumsum(np.concatenate([self._leech[:, None], steps], axis=1), axis=1)

    def _split(self, lines: Floats) -> list[VortexWake]:
        pairs = zip(np.split(lines, self._cuts), np.split(self._onward, self._cuts), strict=True)
        return [VortexWake(*pair) for pair in pairs]
