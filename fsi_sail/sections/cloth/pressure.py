"""The pressure on a cloth: with its bubbles closed, and with one side wholly separated."""

import numpy as np

from fsi_sail.numerics.arrays import Floats
from fsi_sail.sections.cloth.constants import ClothConstants
from fsi_sail.sections.cloth.free_streamlines import FreeStreamlineFlow
from fsi_sail.sections.cloth.grid import DX, SIDES, X, behind, cosines, positive
from fsi_sail.sections.cloth.separation import Separation

# Guessed: the length over which the pressure settles to the wake's about a separation point.
_SETTLING = 0.15
# Guessed: the wake's suction reaches round the leech, over about the last tenth of the other side.
_ROUND_LEECH = X**12
# Sourced: Wilkinson (1984) found a bubble's pressure level over 0.53 of its length. This window has
# fallen by a tenth at 0.42 of the length, by half at 0.67, and is 0.03 at the end.
_PLATEAU_SCALE, _PLATEAU_POWER = 0.73, 4
# Sourced: the drag of a two-dimensional plate broadside on (Hoerner, at second hand).
_BROADSIDE_DRAG = 1.98
# Exact: the mean of `open_pressure`'s wetted side on a plate broadside on, 4 - pi. Kirchhoff's
# exact figure is 0.88.
_BROADSIDE_FACE = 4 - np.pi
# Guessed: the wake's suction grows as this power of the load on the wetted side, which keeps a
# plate near Hoerner's fit to its normal force from 15 to 90 deg.
_WAKE_POWER = 1.5
# Exact: it keeps the slope of |sin a| continuous.
_SINE_ROUNDING = 0.01
# Guessed: a side that is wholly separated leaves a wake as wide as the section is deep, whose drag
# is at least this share of the camber. The floor is rounded over the second number.
_LEAST_WAKE_DRAG, _DRAG_ROUNDING = 0.25, 0.005
# Sourced: a parabola's camber squared is 3/16 of its mean square slope.
_CAMBER_PER_SLOPE = 3 / 16


def closed_pressure(state: Separation, series: Floats, incidence: Floats) -> Floats:
    """Return cp (k, side, X) while both bubbles close on the cloth, in streams of `incidence`."""
    # Linear theory overstates a deep section's load by about the cloth's length over its chord: on
    # a circular arc, this brings the inviscid lift near the exact one.
    length = np.sqrt(1 + (series @ cosines(series.shape[1])) ** 2) @ DX
    cp = -2 * state.flow.excess_speed(incidence) / (length * (1 + incidence**2))[:, None, None]
    # Linear theory passes the stagnation pressure. The excess becomes suction on the other side,
    # which leaves the load as it is.
    pushing = np.maximum(cp, 0)
    cp -= (pushing - pushing / np.sqrt(1 + pushing**2)).sum(axis=1, keepdims=True)

    # A bubble bears the load of the peak that it replaces, at a level pressure.
    window = np.exp(-((X / (_PLATEAU_SCALE * state.bubble[..., None])) ** _PLATEAU_POWER))
    level = (window * cp) @ DX / (window @ DX)
    return cp + window * (level[..., None] - cp)


def open_pressure(
    series: Floats,
    alpha: Floats,
    attached: Floats,
    side: Floats,
    broadside_share: float,
    constants: ClothConstants,
) -> Floats:
    """Return cp (k, side, X) with one side separated from the luff.

    `side` (k,) is 1 where that is the upper side and -1 where it is the lower. `attached` (k,) is
    the chord fraction over which the other side is wetted.
    """
    flow = FreeStreamlineFlow(side[:, None] * series, np.outer(attached, [0, 1]))
    # Rayleigh's plate has the speed (1 - s) / (1 + s), with s in proportion to tan(alpha / 2).
    # Linear theory gives s for any camber.
    slowing = -flow.excess_speed(2 * np.tan(side * alpha / 2), np.s_[1:])[:, 0] / 2
    face = 4 * slowing / (1 + np.maximum(slowing, 0)) ** 2

    reach = 1 - _ROUND_LEECH
    drags = _BROADSIDE_DRAG * np.array([1, broadside_share])
    plate, own = (drags - _BROADSIDE_FACE) / (reach @ DX)
    width = (np.maximum(face @ DX, 0) / _BROADSIDE_FACE) ** _WAKE_POWER
    suction = constants.wake_suction + (plate - constants.wake_suction) * width
    # Air that passes round the ends of a short surface fills its wake, the more so the steeper.
    steepness = np.sqrt((np.sin(alpha) ** 2 + _SINE_ROUNDING) / (1 + _SINE_ROUNDING))
    suction *= 1 - (1 - own / plate) * steepness

    # Behind its own separation point, the wetted side lies in the wake too.
    reach = reach * (1 - behind(attached, _SETTLING) * np.tanh((1 - attached) / _SETTLING)[:, None])
    wetted = face - suction[:, None] * (1 - reach)
    is_open = (np.outer(side, SIDES) > 0)[..., None]
    return np.where(is_open, -suction[:, None, None], wetted[:, None])


def with_wake_drag(cp: Floats, slope: Floats, alpha: Floats, opened: Floats) -> Floats:
    """Add suction to `cp` (k, side, X) where the pressure drag is less than a wake must have.

    Linear theory overstates the thrust on a steep, rounded entry. `slope` is (k, X), and `opened`
    (k,) is how far a side is wholly separated.
    """
    facing = np.sin(alpha)[:, None] - np.cos(alpha)[:, None] * slope
    least = _LEAST_WAKE_DRAG * opened * np.sqrt(_CAMBER_PER_SLOPE * slope**2 @ DX)
    short = np.maximum(least - ((cp[:, 1] - cp[:, 0]) * facing) @ DX, 0)
    amount = short**2 / (short + _DRAG_ROUNDING) / (facing**2 @ DX + _DRAG_ROUNDING**2)
    return cp - amount[:, None, None] * positive(SIDES[:, None] * facing[:, None], _SINE_ROUNDING)
