"""The boundary layers on a cloth, by the local laws of a flat plate."""

import numpy as np

from fsi_sail.numerics.arrays import Floats
from fsi_sail.sections.cloth.grid import DX, X, behind, positive
from fsi_sail.sections.cloth.separation import Separation

# Sourced: a plate's cf is 0.664 Re_x^-0.5 if laminar (Blasius), and 0.0576 Re_x^-0.2 if turbulent
# (Prandtl). Their shape factors are 2.6 and 1.4.
_LAMINAR_CF, _TURBULENT_CF, _LAMINAR_H, _TURBULENT_H = 0.664, 0.0576, 2.6, 1.4
# Guessed: the shape factor where the outer flow leaves the cloth, how far ahead of there it has
# risen by 1 / e of that, and its value in separated flow. They never affect the forces.
_LEAVING_H, _RISE_LENGTH, _SEPARATED_H = 3.0, 0.12, 4.0
# Guessed: the lengths over which a layer turns turbulent, and over which it separates.
_TRANSITION_LENGTH, _SEPARATION_LENGTH = 0.06, 0.05
# Guessed: the outer flow leaves the cloth this far ahead of the leech through the layer's own
# thickness, before any flow at the wall is reversed.
_DISPLACED = 0.15
# Guessed: the slight reversed friction in separated flow.
_SEPARATED_CF = -1e-5
# Guessed: near a stagnation point the layers are found for this speed, rounded over the second.
_LEAST_SPEED, _SPEED_ROUNDING = 0.3, 0.05


def reversed_from(state: Separation) -> Floats:
    """Return the chord fraction (k, side) behind which the flow at the wall stays reversed."""
    beyond = np.maximum(1 - state.attached / (1 - _DISPLACED), 0)
    return (1 - beyond**2 / (beyond + _SEPARATION_LENGTH)) * (1 - state.opened)


def boundary_layers(state: Separation, cp: Floats, reynolds: Floats) -> Floats:
    """Return cf on the free stream's speed, the shape factor and theta, as (3, k, side, X)."""
    speed = _LEAST_SPEED + positive(np.sqrt(1 - cp) - _LEAST_SPEED, _SPEED_ROUNDING)
    local = reynolds[:, None, None] * speed * X
    # The ramp is moved ahead of the luff for a layer that is turbulent from there.
    lead = _TRANSITION_LENGTH * np.exp(-state.transition / _TRANSITION_LENGTH)
    turbulent = behind(state.transition - 2 * lead, _TRANSITION_LENGTH)
    laminar = _LAMINAR_CF / np.sqrt(local)
    cf = (laminar + turbulent * (_TURBULENT_CF * local**-0.2 - laminar)) * speed**2

    start = reversed_from(state)
    ends = np.exp(-start / _SEPARATION_LENGTH) - np.exp((start - 1) / _SEPARATION_LENGTH)
    separated = behind(start - _SEPARATION_LENGTH * (1 + 2 * ends), _SEPARATION_LENGTH / 2)
    cf += separated * (_SEPARATED_CF - cf)

    strain = np.tanh((1 - state.attached) / _RISE_LENGTH)[..., None] ** 2
    rise = strain * np.exp(np.minimum(X - start[..., None], 0) / _RISE_LENGTH)
    shape = _TURBULENT_H + (_LEAVING_H - _TURBULENT_H) * rise
    shape = _LAMINAR_H + turbulent * (shape - _LAMINAR_H)
    shape += behind(start - 3 * _SEPARATION_LENGTH * ends, _SEPARATION_LENGTH) * (
        _SEPARATED_H - shape
    )
    # The momentum integral, with a constant shape factor.
    gained = np.cumsum(np.abs(cf) / 2 * speed**_TURBULENT_H * DX, axis=-1)
    theta = (state.mast_theta[..., None] * behind(state.bubble, _RISE_LENGTH) + gained) / speed ** (
        _TURBULENT_H + 2
    )
    return np.array([cf, shape, theta])
