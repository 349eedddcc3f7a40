"""The trim that a spinnaker is given, by the wind's angle, where the case gives none."""

import math

import numpy as np

from fsi_sail.model.wind import Wind

# Guessed: apparent wind angles, and the sheeting angles that keep a sail full there, in degrees.
_ASYMMETRIC = (50, 64, 90, 124, 150, 180), (12, 18, 30, 45, 58, 70)
_CODE_ZERO = (30, 45, 60, 90, 120, 180), (8, 12, 18, 32, 48, 70)
# Guessed: a pole stands square to the apparent wind, but clear of the forestay by this much.
_CLEAR_OF_STAY = math.radians(4)


def wind_angle(wind: Wind) -> float:
    """Return the apparent wind's angle from the bow, on either tack, rad."""
    return abs(math.remainder(wind.angle, math.tau))


def sheet_angle(wind: Wind, roped: bool) -> float:
    """Return the sheeting angle (rad) of a sail whose tack is on the centreline."""
    table = _CODE_ZERO if roped else _ASYMMETRIC
    return math.radians(np.interp(math.degrees(wind_angle(wind)), *table))


def pole_angle(wind: Wind, squarest: float) -> float:
    """Return the pole's angle (rad), which reaches `squarest` on a dead run."""
    return max(min(wind_angle(wind) - math.pi / 2, squarest), _CLEAR_OF_STAY)
