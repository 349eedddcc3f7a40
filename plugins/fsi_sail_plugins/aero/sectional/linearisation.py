"""The viscous-inviscid interaction linearised about one pass, for Newton's method.

The unknown is the turn: the angle (rad) through which the wind at each strip is rotated, so that
the inviscid flow carries the viscous lift. Arrays run over the strips (j) or the sections (k) of
all the surfaces in order.
"""

from collections.abc import Sequence
from dataclasses import dataclass, replace
from functools import cached_property

import numpy as np

from fsi_sail.plugin import Floats
from fsi_sail_plugins.aero.sectional import glauert
from fsi_sail_plugins.aero.sectional.cloth_sections import ClothSections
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
# Guessed: a cloth's falling lift enters a Jacobian with at most this loss rate, which keeps it
# regular and leads to a stable flow.
_MAX_CLOTH_RATE = 1.2
# Guessed: the most iterations along the cloths' lift curves, the most that one of them may change
# the turn [rad], and the share of the whole step below which a change ends them.
_MAX_INNER_STEPS, _MAX_INNER_STEP, _INNER_TOLERANCE = 12, 0.15, 0.05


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
        in_2d = np.concatenate([each.lifting.turn_gain for each in self.solved])
        undone = self.lifts / in_2d[:, None] - self.spans.to_sections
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
    def camber_losses(self) -> Floats:
        """(k, TERMS) the angle [rad] that viscosity takes back for each unit of a term.

        That is at a constant angle of attack. A cloth's comes from its model. On a foil, a term
        changes the angle at the nose, and the lift at the ideal angle, whose loss grows about as
        its square.
        """
        luff, arch = glauert.MEANS, np.eye(glauert.TERMS)[0] / 2
        losses = []
        for each, rates in zip(self.solved, self.by_surface(self.rates), strict=True):
            if isinstance(each.viscous, ClothSections):
                kept = each.viscous.camber_slopes / each.inviscid_slope[:, None]
                losses.append(luff + arch - kept)
            else:
                inviscid, viscous = each.lifts
                lost = 2 * np.abs(inviscid - viscous) / (np.abs(inviscid) + _LIFT_FLOOR)
                losses.append(
                    np.outer(rates, luff) + np.outer(np.minimum(lost, _MAX_CAMBER_LOSS), arch)
                )
        return np.concatenate(losses)

    def by_surface(self, values: Floats) -> list[Floats]:
        """Split an array over the sections into its surfaces."""
        return np.split(values, len(self.solved))

    def follow(self, incidence: Floats, camber: Floats) -> tuple[Floats, Floats]:
        """Predict the flow after changes of `incidence` (k,) and `camber` (k, TERMS).

        Returns the change of turn (j,), and that of the effective angle (k,) at a constant turn.
        """
        lifting = incidence + camber @ glauert.MEANS + camber[:, 0] / 2
        angle = incidence + self.angles @ (self.spans.to_strips @ lifting)
        lost = self.rates * angle + (self.camber_losses * camber).sum(axis=1)
        return -self.inverse_jacobian @ (self.spans.smoothing @ lost), angle

    def step(self, residual: Floats) -> tuple[Floats, "LinearisedInteraction"]:
        """Return the step (j,) [rad] that removes a `residual` of the turn, and the state after it.

        The 3D flow and the foils are taken as linear. The cloths follow their own lift curves,
        which cost little, so that one pass can cross a stall. A change that leaves much more
        residual is halved.
        """
        change = self.inverse_jacobian @ residual
        if not any(isinstance(each.viscous, ClothSections) for each in self.solved):
            return _limited(change, _MAX_STEP), self
        step: Floats = np.zeros_like(change)
        reached, size = self, np.linalg.norm(residual)
        for _ in range(_MAX_INNER_STEPS):
            trial = _limited(step + _limited(change, _MAX_INNER_STEP), _MAX_STEP)
            moved, lost = self._along_lift_curves(self.angles @ trial)
            left = residual - trial - self.spans.smoothing @ lost
            if np.linalg.norm(left) > 2 * size:
                change = (trial - step) / 2
                continue
            step, reached, size = trial, moved, min(size, np.linalg.norm(left))
            change = reached.inverse_jacobian @ left
            if np.abs(change).max() <= _INNER_TOLERANCE * np.abs(step).max():
                return step + change, reached
        # A step that is unfinished must not look like a small one.
        return (step if step.any() else change), reached

    def _along_lift_curves(self, angles: Floats) -> tuple["LinearisedInteraction", Floats]:
        """Raise the sections' angles by `angles` (k,); also return what viscosity takes back."""
        solved, rates = list(self.solved), self.by_surface(self.rates)
        lost = self.by_surface(self.rates * angles)
        for n, (each, angle) in enumerate(zip(self.solved, self.by_surface(angles), strict=True)):
            if isinstance(each.viscous, ClothSections):
                turned = each.viscous.turned(angle * each.upwash.imag)
                solved[n], cl = replace(each, viscous=turned), turned.lift_curve[0]
                gained = cl * (1 + angle * each.upwash.real) - each.layers.cl
                lost[n], rates[n] = angle - gained / each.inviscid_slope, _cloth_rates(each, turned)
        return replace(self, solved=solved, rates=np.concatenate(rates)), np.concatenate(lost)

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
    """Return the loss rates (k,): a cloth's from its model, and a foil's by estimate."""
    rates = []
    for n, now in enumerate(solved):
        if isinstance(now.viscous, ClothSections):
            rates.append(_cloth_rates(now, now.viscous))
        elif earlier is None:
            attached = now.layers.separation.min(axis=1)
            rates.append(1 - _ATTACHED_SLOPE * attached**_SEPARATION_POWER)
        else:
            rates.append(_secant(now, earlier.solved[n], earlier.by_surface(earlier.rates)[n]))
    return np.concatenate(rates)


def _cloth_rates(solved: SolvedSurface, sections: ClothSections) -> Floats:
    cl, slope = sections.lift_curve
    gained = slope * solved.upwash.imag + cl * solved.upwash.real
    return np.minimum(1 - gained / solved.inviscid_slope, _MAX_CLOTH_RATE)


def _secant(now: SolvedSurface, then: SolvedSurface, rates: Floats) -> Floats:
    """Update a foil's loss `rates` by a secant.

    It counts for little if the lift hardly changed, or if the camber changed much more.
    """
    inviscid, viscous = now.lifts - then.lifts
    bent = np.linalg.norm(now.cuts.camber - then.cuts.camber, axis=1)
    variance = _CL_NOISE**2 + (_CL_NOISE_PER_CAMBER * bent) ** 2
    rates = (inviscid * (inviscid - viscous) + variance * rates) / (inviscid**2 + variance)
    return np.clip(rates, *_RATE_BOUNDS)


def _limited(step: Floats, longest: float) -> Floats:
    return step * min(1.0, longest / max(np.abs(step).max(), 1e-300))


def _diagonal(blocks: Sequence[Floats]) -> Floats:
    return np.block(
        [[a if a is b else np.zeros((len(a), b.shape[1])) for b in blocks] for a in blocks]
    )
