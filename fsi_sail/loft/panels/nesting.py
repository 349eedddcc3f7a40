"""Placing patterns along a roll of cloth, to use little of it.

A pattern may be turned end for end, which keeps its thread line, but not over. The roll is divided
into narrow lanes, and each pattern in turn is slid along them until it meets those already placed.
"""

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np
import shapely
from numpy.lib.stride_tricks import sliding_window_view

from fsi_sail.loft.panels.pattern import Pattern, xy
from fsi_sail.numerics.arrays import Floats

_LANES = 120  # Guessed: so narrow a lane wastes under 1% of the width.
_GAP = 0.005  # Guessed: over the roll's width, along the roll between two cuts.
_CHOICES = 16  # Guessed: the next pattern is chosen among this many of the largest that are left.
_ROLL_SPACING = 1.3  # Guessed: widths from one roll to the next in the drawing.
# Guessed: how much the roll's growth counts beside the cloth that is shut in. Each is tried.
_GROWTH_WEIGHTS = (0.0, 0.3, 1.0)
# Guessed: nests are repeated, with seeded biases of this spread, for about so many placings.
_SHAKE, _PLACINGS = 0.5, 120


@dataclass(frozen=True, eq=False)
class Roll:
    """The patterns of one material as they lie on its roll, which starts at x = 0."""

    material: str
    width: float
    selvedge: float
    """The y of the roll's lower edge in the drawing, m."""
    patterns: tuple[Pattern, ...]

    @property
    def length(self) -> float:
        """The length of cloth that is used, m."""
        return max(float(pattern.cutting.real.max()) for pattern in self.patterns)


def nest(patterns: Sequence[Pattern], width: float) -> list[Roll]:
    """Return a roll for each material, one above the other."""
    rolls: list[Roll] = []
    for material in dict.fromkeys(pattern.material for pattern in patterns):
        own = [pattern for pattern in patterns if pattern.material == material]
        ways = [[_Profile(p, turned, width) for turned in (False, True)] for p in own]
        random, repeats = np.random.default_rng(0), max(_PLACINGS // len(own), 1)
        nests = (
            _filled(ways, weight, width, random.lognormal(0, _SHAKE * bool(repeat), len(own)))
            for repeat in range(min(repeats, len(own)))
            for weight in _GROWTH_WEIGHTS
        )
        _, places = min(nests, key=lambda trial: trial[0])
        selvedge = len(rolls) * _ROLL_SPACING * width
        placed = (places[n][0].moved(False, places[n][1] + 1j * selvedge) for n in range(len(own)))
        rolls.append(Roll(material, width, selvedge, tuple(placed)))
    return rolls


class _Profile:
    """A pattern one way round, with its lowest point on y = 0, and its ends in each lane."""

    def __init__(self, pattern: Pattern, turned: bool, width: float) -> None:
        outline = pattern.moved(turned, 0).cutting
        self.pattern = pattern.moved(turned, -complex(outline.real.min(), outline.imag.min()))
        shape, lane = shapely.Polygon(xy(self.pattern.cutting)), width / _LANES
        lows = np.arange(np.ceil(shape.bounds[3] / lane)) * lane
        bounds = shapely.bounds(shape & shapely.box(0, lows, shape.bounds[2], lows + lane))
        self.left, self.right = bounds[:, 0], bounds[:, 2]
        self.area = float((self.right - self.left).sum())


def _filled(
    ways: Sequence[Sequence[_Profile]], growth: float, width: float, biases: Floats
) -> tuple[float, dict[int, tuple[Pattern, complex]]]:
    """Return the length that a greedy nest uses, and each pattern with its shift, by number.

    Each pattern's waste is multiplied by its bias, which varies the order from nest to nest.
    """
    front: Floats = np.zeros(_LANES)
    waiting, places = sorted(range(len(ways)), key=lambda n: -ways[n][0].area), {}
    while waiting:
        options = []
        for number in waiting[:_CHOICES]:
            for way in ways[number]:
                room = sliding_window_view(front, len(way.left)) - way.left
                x = room.max(axis=1)
                waste = x * len(way.left) - room.sum(axis=1)
                waste += growth * _LANES * np.maximum(x + way.right.max() - front.max(), 0)
                lane = int(waste.argmin())
                cost = biases[number] * waste[lane] / way.area
                options.append((cost, number, way, lane, x[lane]))
        _, number, way, lane, shift = min(options, key=lambda option: option[0])
        front[lane : lane + len(way.right)] = shift + way.right + _GAP * width
        places[number] = way.pattern, complex(shift, lane * width / _LANES)
        waiting.remove(number)
    return float(front.max()), places
