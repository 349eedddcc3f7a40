"""The viscous-inviscid interaction linearised about one pass, for Newton's method.

The unknown is the turn: the angle (rad) through which the wind at each strip is rotated, so that
the inviscid flow carries the viscous lift. Arrays run over the strips (j) or the sections (k) of
all the surfaces in order.
"""

from collections.abc import Sequence
from dataclasses import dataclass
from functools import cached_property

import numpy as np

from fsi_sail.plugin import Floats
from fsi_sail_plugins.aero.sectional import glauert
from fsi_sail_plugins.aero.sectional.layout import SectionLayout
from fsi_sail_plugins.aero.sectional.surface import SolvedSurface

# Guessed: the longest Newton step (rad) over which the linear model is trusted.
_MAX_STEP = 0.6
# Guessed: a smaller change of cl says little about a section's lift slope.
_CL_NOISE = 3e-4
# Guessed: the greatest fraction of the lift from added camber that viscosity takes back.
_MAX_CAMBER_LOSS = 0.7
# Guessed: bounds on the secant estimate of the loss rate, which keep the Jacobian regular.
_RATE_BOUNDS = -4.0, 1.6
# Guessed: the uncertainty of cl for each unit by which the camber series changed.
_CL_NOISE_PER_CAMBER = 4.0
# Guessed: floors on coefficients that divide, for a section with no lift.
_LIFT_FLOOR, _FORCE_FLOOR = 0.2, 0.05
# Guessed: the first estimate of the loss rate is 1 - 0.9 x^3 for separation at the chord fraction
# x. Attached flow then loses a tenth of any added lift, and stalled flow all of it.
_ATTACHED_SLOPE, _SEPARATION_POWER = 0.9, 3


class SpanwiseMaps:
    """The block-diagonal matrices that map between all the surfaces' strips and sections."""

    def __init__(self, layouts: Sequence[SectionLayout]) -> None:
        self.to_sections = _diagonal([layout.to_sections for layout in layouts])
        self.to_strips = _diagonal([layout.to_strips for layout in layouts])
        self.smoothing = _diagonal([layout.smoothing for layout in layouts])
        self.ends = np.cumsum([len(layout.strips) for layout in layouts])[:-1]
        """The indices at which to split an array over the strips into its surfaces."""


@dataclass(frozen=True, eq=False)
class LinearisedInteraction:
    """The derivatives of the sections' lift and effective angle by the strips' turn."""

    spans: SpanwiseMaps
    solved: Sequence[SolvedSurface]
    gains: Floats
    """(j, j) m/s, the Jacobian of the strips' circulation over chord by their turn."""
    rates: Floats
    """(k,) the loss rate: the fraction of a small gain in inviscid lift that viscosity removes."""

    @cached_property
    def lifts(self) -> Floats:
        """(k, j) m/s, the Jacobian of the sections' circulation over chord by the turn."""
        return self.spans.to_sections @ self.gains

    @cached_property
    def angles(self) -> Floats:
        """(k, j) the Jacobian of the effective angle by the turn, which alters the downwash."""
        in_2d = np.concatenate([np.abs(s.lifting.gain * s.lifting.wind) for s in self.solved])
        undone = self.lifts / np.maximum(in_2d, 1e-300)[:, None] - self.spans.to_sections
        return self.inviscid_weight[:, None] * undone

    @cached_property
    def inviscid_weight(self) -> Floats:
        """(k,) the weight, from 0 to 1, of the 3D inviscid flow in each section's solution."""
        return np.concatenate([each.lifting.inviscid_weight for each in self.solved])

    @cached_property
    def inverse_jacobian(self) -> Floats:
        """(j, j) the matrix that maps the residual of the turn to Newton's step."""
        loop = self.spans.smoothing @ (self.rates[:, None] * self.angles)
        return np.linalg.inv(np.eye(len(loop)) + loop)

    @cached_property
    def camber_rates(self) -> Floats:
        """(k,) the loss rate for lift gained by camber. The loss grows about as the lift's
        square.
        """
        inviscid, viscous = np.concatenate([each.lifts for each in self.solved], axis=1)
        lost = 2 * np.abs(inviscid - viscous) / (np.abs(inviscid) + _LIFT_FLOOR)
        return np.minimum(lost, _MAX_CAMBER_LOSS)

    def follow(self, incidence: Floats, camber: Floats) -> Floats:
        """Predict the change of turn (j,) for changes of `incidence` (k,) and `camber` (k,
        TERMS).

        By thin-aerofoil theory these change the angle at which the flow meets the luff, and the
        lift at the ideal angle.
        """
        luff, arch = incidence + camber @ glauert.MEANS, camber[:, 0] / 2
        luff += self.angles @ (self.spans.to_strips @ (luff + arch))
        lost = self.camber_rates * arch + self.rates * luff
        return -self.inverse_jacobian @ (self.spans.smoothing @ lost)

    def step(self, residual: Floats) -> Floats:
        """Return Newton's step (j,) [rad] for a `residual` of the turn, limited in length."""
        step = self.inverse_jacobian @ residual
        return step * min(1.0, _MAX_STEP / max(np.abs(step).max(), 1e-300))

    def relative_change(self, step: Floats) -> float:
        """Return the change of lift that a `step` brings, as a fraction of the whole force."""
        areas = np.concatenate([each.cuts.areas for each in self.solved])
        forces = [
            (np.hypot(each.layers.cl, each.layers.cd) + _FORCE_FLOOR)
            * np.abs(each.onset.stream)
            / 2
            for each in self.solved
        ]
        whole = areas @ self.spans.to_strips @ np.concatenate(forces)
        moved = (self.spans.to_strips @ self.inviscid_weight) * np.abs(self.gains @ step)
        return float(areas @ moved / max(whole, 1e-300))


def loss_rates(solved: Sequence[SolvedSurface], earlier: LinearisedInteraction | None) -> Floats:
    """Estimate the loss rates (k,): at first from the separation point, then by a secant update.

    The secant counts for little if the lift hardly changed, or if the camber changed much more.
    """
    if earlier is None:
        return np.concatenate(
            [
                1 - _ATTACHED_SLOPE * s.layers.separation.min(axis=1) ** _SEPARATION_POWER
                for s in solved
            ]
        )
    changes = [
        [*(now.lifts - then.lifts), np.linalg.norm(now.cuts.camber - then.cuts.camber, axis=1)]
        for now, then in zip(solved, earlier.solved, strict=True)
    ]
    inviscid, viscous, bent = np.concatenate(changes, axis=1)
    variance = _CL_NOISE**2 + (_CL_NOISE_PER_CAMBER * bent) ** 2
    rates = (inviscid * (inviscid - viscous) + variance * earlier.rates) / (inviscid**2 + variance)
    return np.clip(rates, *_RATE_BOUNDS)


def _diagonal(blocks: Sequence[Floats]) -> Floats:
    return np.block(
        [[a if a is b else np.zeros((len(a), b.shape[1])) for b in blocks] for a in blocks]
    )
