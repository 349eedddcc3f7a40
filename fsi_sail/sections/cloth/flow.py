"""The flow round cloth sections at any angle: their pressure, and the forces that it gives."""

from dataclasses import dataclass, fields
from typing import ClassVar, Self

import numpy as np
from numpy.polynomial import chebyshev

from fsi_sail.numerics.arrays import Floats, Ints
from fsi_sail.sections.cloth.conditions import ClothConditions
from fsi_sail.sections.cloth.constants import ClothConstants, constants_for
from fsi_sail.sections.cloth.grid import DX, SIDES, X, cosines, step
from fsi_sail.sections.cloth.layers import boundary_layers, reversed_from
from fsi_sail.sections.cloth.pressure import closed_pressure, open_pressure, with_wake_drag
from fsi_sail.sections.cloth.separation import separate

# Guessed: between these angles to the chord, the leech takes over as the leading edge.
_REVERSING = np.radians([60.0, 120.0])
# Guessed: the flow with closed bubbles is found at an angle that levels off at this one, which is
# beyond any stall. The exponent leaves smaller angles as they are.
_STEEPEST, _LIMIT_POWER = np.radians(70), 8
# Guessed: the drag of a round mast with a sail behind it, on its diameter. The sail is a splitter
# plate on which the flow closes again, so this is a quarter of a bare cylinder's.
_MAST_DRAG = 0.3
# Guessed: a side counts as stalled once its bubble has opened this far, about where lift peaks.
_STALLED = 0.5
# Guessed: a bubble is named as the state of the flow once it is this far from the ideal angle, and
# separation from the leech once it has come forward of this chord fraction.
_NOTABLE_ANGLE, _NOTABLE_SEPARATION = np.radians(2), 0.9


@dataclass(frozen=True, eq=False)
class ClothFlow:
    """The flow round k cloth sections. Sides are upper and lower, and X counts the points `x`.

    `cl`, `cd` and `cm` are the integrals of the pressure and the friction, with the mast's drag.
    """

    x: ClassVar[Floats] = X
    """(X,) the chord fractions at which the flow is given."""
    weights: ClassVar[Floats] = DX
    """(X,) the weights that integrate over the chord."""

    cl: Floats
    cd: Floats
    cm: Floats
    cd_friction: Floats
    cp: Floats
    """(k, side, X) the pressure coefficient."""
    cf: Floats
    """(k, side, X) the wall's shear stress towards the leech, over the dynamic pressure."""
    shape_factor: Floats
    theta: Floats
    transition: Floats
    """(k, side) the chord fraction at which each layer turns turbulent."""
    separation: Floats
    """(k, side) the chord fraction behind which the flow stays separated."""
    bubble: Floats
    """(k, side) the length of the bubble at the luff."""
    opened: Floats
    """(k, side) from 0 to 1: how far that bubble has joined the wake."""
    luff_angle: Floats
    """(k,) rad, the angle from that at which the viscous flow meets the luff smoothly."""

    @property
    def stalled(self) -> np.ndarray:
        """(k,) whether either side is separated from the luff."""
        return self.opened.max(axis=1) > _STALLED

    def states(self, lee: Floats) -> list[str]:
        """Name each section's flow. `lee` (k,) is positive where the upper side is convex."""
        rows, side = np.arange(len(lee)), (lee < 0).astype(int)
        angle = SIDES[side] * self.luff_angle
        names = {
            "stalled": self.opened[rows, side] > _STALLED,
            "backwinded": self.opened[rows, 1 - side] > _STALLED,
            "windward_bubble": angle < -_NOTABLE_ANGLE,
            "leeward_bubble": angle > _NOTABLE_ANGLE,
            "leech_separation": self.separation[rows, side] < _NOTABLE_SEPARATION,
        }
        return np.select(list(names.values()), list(names), "attached").tolist()

    def rows(self, chosen: Ints | slice) -> Self:
        """Return the flow round the `chosen` sections."""
        return type(self)(*(getattr(self, field.name)[chosen] for field in fields(self)))


def cloth_flow(
    series: Floats,
    alpha: Floats,
    given: ClothConditions,
    constants: ClothConstants | None = None,
) -> ClothFlow:
    """Return the flow round k cloths. Every load has continuous slopes in `series` and `alpha`.

    - `series`: (k, terms) the coefficients of cos(n t) in each cloth's slope, from n = 0, where
      x = (1 - cos t) / 2.
    - `alpha`: (k,) the angles of attack [rad].
    """
    constants = constants or constants_for(given.billowing)
    alpha = (alpha + np.pi) % (2 * np.pi) - np.pi
    backwards = step((np.abs(alpha) - _REVERSING[0]) / (_REVERSING[1] - _REVERSING[0]))
    ahead = np.clip(alpha, -_REVERSING[1], _REVERSING[1])
    along, sides, luff_angle, suction = _from_the_luff(series, ahead, given, constants)
    if len(rows := np.flatnonzero(backwards)):
        mirrored = -series[rows] * (-1.0) ** np.arange(series.shape[1])
        astern = np.sign(alpha[rows]) * np.minimum(np.pi - np.abs(alpha[rows]), _REVERSING[1])
        other = _from_the_luff(mirrored, astern, given.rows(rows), constants)[0][..., ::-1]
        other[1] *= -1
        along[:, rows] += backwards[rows, None, None] * (other - along[:, rows])
    cp, cf, shape_factor, theta = along
    luff_angle += alpha - ahead

    terms = series.shape[1]
    tangent = 1 + 1j * (series @ cosines(terms))
    cp = with_wake_drag(cp, tangent.imag, alpha, sides[3].sum(axis=1))
    heights = chebyshev.chebval(1 - 2 * X, chebyshev.chebint(np.eye(terms), lbnd=1, scl=-0.5))
    heading = np.exp(1j * alpha)
    friction = cf.sum(axis=1) * tangent * DX
    loads = 1j * (cp[:, 1] - cp[:, 0]) * tangent * DX + friction
    # The mast's drag, and any suction that the luff keeps, act at the luff.
    at_luff = _MAST_DRAG * given.mast * heading - (1 - given.suction_loss) * suction
    force = (loads.sum(axis=1) + at_luff) / heading
    arms = X - 0.25 + 1j * (series @ heights)
    cm = (arms * loads.conj()).imag.sum(axis=1) + at_luff.imag / 4
    cd_friction = (friction.sum(axis=1) / heading).real
    return ClothFlow(
        force.imag, force.real, cm, cd_friction, cp, cf, shape_factor, theta, *sides, luff_angle
    )


def _from_the_luff(
    series: Floats, alpha: Floats, given: ClothConditions, constants: ClothConstants
) -> tuple[Floats, tuple[Floats, Floats, Floats, Floats], Floats, Floats]:
    """Solve the flow that arrives at the luff.

    Returns cp, cf, the shape factor and theta (4, k, side, X); transition, separation, the bubble
    and how far it has opened (k, side); the luff angle; and the suction of a round nose.
    """
    limited = alpha / (1 + (alpha / _STEEPEST) ** _LIMIT_POWER) ** (1 / _LIMIT_POWER)
    incidence = np.tan(limited)
    state = separate(series, incidence, given, constants)
    cp = closed_pressure(state, series, incidence)
    opened = state.opened.sum(axis=1)
    if len(rows := np.flatnonzero(opened)):
        wetted = (state.luff_angle[rows] > 0).astype(int)
        wide = open_pressure(
            series[rows],
            alpha[rows],
            state.attached[rows, wetted],
            -SIDES[wetted],
            given.broadside_share,
            constants,
        )
        cp[rows] += opened[rows, None, None] * (wide - cp[rows])
    layers = boundary_layers(state, cp, given.reynolds)
    singular = (incidence - state.flow.ideal_angle) ** 2 / (1 + incidence**2)
    suction = 2 * np.pi * singular * np.sqrt(state.attached.prod(axis=1)) * (1 - opened)
    sides = state.transition, reversed_from(state), state.bubble, state.opened
    return np.concatenate([cp[None], layers]), sides, state.luff_angle + alpha - limited, suction
