"""The constants of the cloth model that are calibrated on wind-tunnel tests."""

from typing import NamedTuple


class ClothConstants(NamedTuple):
    """What theory leaves open. Angles are in radians, and lengths are over the chord."""

    separation: float
    """The separated length at the leech for each unit of speed that the layer must lose, if that
    layer is turbulent from the luff at a Reynolds number of a million."""
    laminar_run: float
    """How far a layer stays laminar at a low Reynolds number, with no bubble ahead of it."""
    tripping_angle: float
    """The range of angle, centred on the ideal one, over which a bubble comes to trip its layer."""
    open_angle: float
    """The angle from the ideal one at which a flat plate's bubble has wholly opened."""
    convex_delay: float
    """The relative growth of that angle on a convex side, for each unit of camber."""
    concave_angle: float
    """That angle on a concave side, from the ideal angle of unseparated flow."""
    wake_suction: float
    """The suction on a side that is wholly separated, when the wake is narrow."""


# Fitted: to the lift of Wallis's, Milgram's and Bot's sections, and to Bot's drag.
# tests/cloth_fit.py repeats the fit, and scores it with each set of tests left out in turn.
CALIBRATED = ClothConstants(0.652, 0.662, 0.238, 0.222, 11.4, 0.115, 0.393)
# Fitted: a spinnaker is short, domed, creased and never still, unlike a plate in a tunnel. Its
# separated length is fitted to the ORC's drive of spinnakers at their best trim. Its windward
# bubble is guessed to take twice the angle to open, since a soft luff yields to it.
SPINNAKER = CALIBRATED._replace(separation=2.7, concave_angle=0.25)


def constants_for(billowing: float) -> ClothConstants:
    """Return the constants of a cloth that lies this share of the way from taut to a spinnaker."""
    pairs = zip(CALIBRATED, SPINNAKER, strict=True)
    return ClothConstants(*(taut + billowing * (soft - taut) for taut, soft in pairs))
