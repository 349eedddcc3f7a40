"""The trim that a spinnaker is given, by the wind's angle, where the case gives none.

Angles are in radians, and `wind` is the apparent wind's angle off the bow. Leeward is +y.
"""

import math

import numpy as np

from fsi_sail.geometry.spinnaker.fittings import Fittings
from fsi_sail.geometry.spinnaker.mould import Sizes
from fsi_sail.numerics.arrays import length

# Fitted: apparent wind angles, and sheeting angles a little inside those that automatic trim finds
# for usual sails, in degrees.
_ASYMMETRIC = (45, 64, 90, 124, 150, 180), (10, 27, 42, 48, 51, 54)
_ON_POLE = (45, 70, 90, 120, 150, 180), (10, 31, 43, 66, 81, 92)
_CODE_ZERO = (35, 45, 70, 100, 130, 180), (3, 8, 21, 29, 35, 42)
CLEAR_OF_STAY = math.radians(4)  # Guessed: how far a pole is kept off the forestay.
_FLYING_FOOT = 0.76  # Fitted: a symmetric sail's flying foot on a run, chord over girth.
# Guessed: between these wind angles, the pole is raised and the sheet is led forward for a run.
_BEARING_AWAY = np.radians([100, 160])
_TWEAKER = 0.7  # Guessed: the share of the way to the mast that a tweaker brings the sheet's lead.
# Fitted: to symmetric sails under an even pressure. Seen from the side, the sheet makes this angle
# with the leech's chord, and more by the second number times half the angle of the leech's arc.
_SHEET_TO_LEECH, _PER_ARC = math.radians(26), 0.76
_HEIGHTS = np.linspace(-0.05, 0.18, 47)  # Guessed: the pole's usual travel, over the luff.


def sheet_angle(wind: float, roped: bool, on_pole: bool) -> float:
    """Return the sheeting angle of a code zero, a sail on a pole, or else an asymmetric."""
    table = _CODE_ZERO if roped else _ON_POLE if on_pole else _ASYMMETRIC
    return math.radians(np.interp(math.degrees(wind), *table))


def pole_angle(wind: float, sizes: Sizes, pole: float) -> float:
    """Return the angle of a `pole` (m) that is square to the wind, or centres the sail on a run."""
    centred = math.asin(min(_FLYING_FOOT * sizes.foot / (2 * pole), 1))
    return max(min(wind - math.pi / 2, centred), CLEAR_OF_STAY)


def tweaker(wind: float, fittings: Fittings) -> float:
    """Return how far aft the lead of a sail on a pole is moved, m. It is negative on a run."""
    return _running(wind) * _TWEAKER * float(fittings.hoist[0] - fittings.lead[0])


def pole_height(wind: float, sizes: Sizes, fittings: Fittings) -> float:
    """Return how far the pole is raised, m, so that on a run the tack is level with the clew."""
    clews = fittings.tack + np.outer(_HEIGHTS * sizes.luff, [0, 0, 1])
    leech, sheet = fittings.hoist - clews, fittings.lead - clews
    arcs = np.linspace(math.pi, 0, len(_HEIGHTS))
    arc = np.interp(length(leech) / sizes.leech, np.sinc(arcs / math.pi), arcs)
    slopes = np.arctan2(leech[:, 2], -leech[:, 0]) - np.arctan2(-sheet[:, 2], sheet[:, 0])
    excess = np.maximum.accumulate(_SHEET_TO_LEECH + _PER_ARC * arc - slopes)
    return _running(wind) * sizes.luff * float(np.interp(0, excess, _HEIGHTS))


def _running(wind: float) -> float:
    return float(np.interp(wind, _BEARING_AWAY, [0, 1]))
