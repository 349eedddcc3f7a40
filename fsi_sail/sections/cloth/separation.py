"""Where the flow leaves a cloth: separation from the leech, and the bubbles at the luff.

Both sides follow the same rules, with the signs of the camber and the angle reversed on the lower
one. So a flat plate is symmetric, and the flow changes smoothly as a cloth is turned inside out.
Arrays are (k, side) for k sections, unless their docstring says otherwise.
"""

from dataclasses import dataclass

import numpy as np

from fsi_sail.numerics.arrays import Floats
from fsi_sail.sections.cloth.conditions import ClothConditions
from fsi_sail.sections.cloth.constants import ClothConstants
from fsi_sail.sections.cloth.free_streamlines import FreeStreamlineFlow
from fsi_sail.sections.cloth.grid import DX, GLAUERT_ANGLES, SIDES, X, positive, step

# Guessed: the speed that a layer must lose before the leech is the excess speed at the ideal
# angle, averaged over the after part of the chord with this weight, which peaks at 70% of it.
_AFT = X**3.5 * (1 - X) ** 1.5 * DX / (X**3.5 * (1 - X) ** 1.5 @ DX)
# Guessed: the widths over which an excess speed, an angle [rad] and a camber are rounded at zero.
_SPEED_ROUNDING, _ANGLE_ROUNDING, _CAMBER_ROUNDING = 0.03, 0.01, 0.01
# Sourced: the momentum thickness at the end of a turbulent plate is 0.036 Re^-0.2 (Prandtl's
# one-seventh power law). Thicknesses are given over that at a Reynolds number of a million.
_PLATE_THETA = 0.036
_REFERENCE_THETA = _PLATE_THETA * 1e6**-0.2
# Sourced: on a flat plate, waves start to grow at a momentum-thickness Reynolds number of 244, and
# gain a factor e in each further 96 (the envelope of Drela and Giles 1987). Blasius's layer has
# 0.664 times the root of the Reynolds number on its length.
_CRITICAL, _PER_FOLD, _BLASIUS = 244.0, 96.0, 0.664
# Fitted: the momentum thickness that a mast adds, over its diameter, to the mean place of
# separation from the leech in Wilkinson's (1984) 24 tests. Most of the mast's loss passes above the
# layer, and is in its drag.
_MAST_MOMENTUM = 0.003
# Guessed: a mast of this diameter over the chord trips the layers half way.
_TRIPPING_MAST = 0.005
# Fitted: the length of a mast's bubble at the ideal angle is 2.74 d^0.68 exp(-7.35 camber), from
# the fit to Wilkinson's (1984) tests in `viscous.mast`. A concave side is taken as a flat one.
_MAST_BUBBLE = 2.74, 0.68, -7.35
# Guessed: the shortest bubble, which stands for the thickness of the luff.
_SHORTEST_BUBBLE = 0.01
# Guessed: separation from the leech covers no more than this; only a bubble that opens separates
# a whole side.
_MOST_SEPARATED = 0.85
# Guessed: a side with this camber is half way from flat to concave.
_CONCAVE_CAMBER = 0.02
# Fitted: roughly, to the same tests as `constants`. On a flat or convex side, a bubble starts to
# cost lift at this share of the angle at which it has wholly opened.
_OPENING_START = 0.2


@dataclass(frozen=True, eq=False)
class Separation:
    """The state of the flow on both sides of k sections."""

    flow: FreeStreamlineFlow
    """The flow with the leech separated and the bubbles closed."""
    attached: Floats
    """The chord fraction at which the outer flow leaves the cloth ahead of the leech."""
    luff_angle: Floats
    """(k,) rad, the angle from that at which this flow meets the luff smoothly."""
    bubble: Floats
    """The length of the bubble at the luff."""
    opened: Floats
    """From 0 to 1: how far the bubble has joined the wake, and left the whole side separated."""
    transition: Floats
    """The chord fraction at which the layer turns turbulent."""
    mast_theta: Floats
    """(k, 1) the momentum thickness that the mast gives each layer."""


def separate(
    series: Floats, incidence: Floats, given: ClothConditions, constants: ClothConstants
) -> Separation:
    """Find the separation on cloths whose slopes are `series` (k, terms), at `incidence` (k,).

    The incidence is the slope of the stream. The layers are first taken as they are at the ideal
    angle. That gives the ideal angle, and so the bubbles, which trip the layers.
    """
    aft = series @ (np.sin(np.outer(np.arange(series.shape[1]), GLAUERT_ANGLES)) @ _AFT)
    recovery = positive(np.outer(aft, SIDES) - given.leech_speed[:, None], _SPEED_ROUNDING)
    mast, reynolds = given.mast[:, None], given.reynolds[:, None]

    mast_theta = _MAST_MOMENTUM * mast

    def attached_with(transition: Floats, added: Floats | float) -> Floats:
        theta = _PLATE_THETA * reynolds**-0.2 * (1 - transition) ** 0.8 + added
        length = constants.separation * recovery * theta / _REFERENCE_THETA
        return 1 - _MOST_SEPARATED * np.tanh(length / _MOST_SEPARATED)

    natural = ((_CRITICAL + _PER_FOLD * given.ncrit) / _BLASIUS) ** 2 / reynolds
    laminar = np.minimum((natural**-4 + constants.laminar_run**-4) ** -0.25, given.trip)
    # A round mast admits the flow over a range of angles, so it leaves the ideal angle as it is.
    clean = FreeStreamlineFlow(series, attached_with(laminar, 0.0))
    angle = np.outer(np.arctan(incidence) - np.arctan(clean.ideal_angle), SIDES)
    transition = laminar * (1 - step(angle / constants.tripping_angle + 0.5))
    transition *= _TRIPPING_MAST / (mast + _TRIPPING_MAST)
    attached = attached_with(transition, mast_theta)

    camber = np.outer(series[:, 1] / 4, SIDES)
    hollow = np.minimum(camber, 0) ** 2
    concave = hollow / (hollow + _CONCAVE_CAMBER**2)
    shift = positive(np.outer(series[:, 0] - clean.ideal_angle, SIDES), _ANGLE_ROUNDING)
    convex = positive(camber, _CAMBER_ROUNDING)
    # Flow along the span carries the bubble's vorticity away, so that it opens later.
    delay = given.stall_delay[:, None]
    convex_end = constants.open_angle * (1 + constants.convex_delay * convex + delay)
    end = (1 - concave) * convex_end + concave * (constants.concave_angle + shift)
    start = (1 - concave) * _OPENING_START * end
    scale, power, per_camber = _MAST_BUBBLE
    bubble = scale * mast**power * np.exp(per_camber * convex)
    bubble = _SHORTEST_BUBBLE + bubble + (np.maximum(angle, 0) / end) ** 2
    return Separation(
        FreeStreamlineFlow(series, attached),
        attached,
        angle[:, 0],
        np.tanh(bubble),
        step((angle - start) / (end - start)),
        transition,
        mast_theta,
    )
