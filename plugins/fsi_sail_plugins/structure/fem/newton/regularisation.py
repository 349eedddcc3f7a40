"""Regularisation of the tangent stiffness by a fictitious tension.

Flat or slack cloth has no stiffness across itself. The shift lends it tension in the tangent alone,
as Levenberg-Marquardt damping would, and fades as the residual does.
"""

import numpy as np

# Sourced: a flat membrane of stiffness E t and area A carries a force F with a tension near
# (E t F^2 / (c A))^(1/3). For Hencky's disc c is about 150; a round number serves any shape.
_MEMBRANE_FACTOR = 100

# Guessed: a fraction of the cloth's stiffness that is above round-off and below any real tension.
_FLOOR = 1e-10

# Guessed: these are fractions of the reference tension. A stabilised start needs little shift, a
# failed factorisation at least some, and a retreat more. A negligible one does not stiffen the
# tangent enough to mislead the convergence test.
_STABILISED_START = 0.1
_AFTER_FAILURE = 1e-3
_AFTER_RETREAT = 0.01
_NEGLIGIBLE = 1e-3

# Guessed: as in Levenberg-Marquardt, the shift falls about threefold after a good step, and rises a
# little faster after one that was cut to `_SHORT_STEP` of itself or less.
_DECAY, _GROWTH, _RETREAT_GROWTH = 0.3, 4.0, 10.0
_SHORT_STEP = 0.2

# Fitted: to the fewest factorisations over the cold starts of the test fleet. Sails that have yet
# to follow their tuned rig start with the whole reference tension, and keep it longer.
_HOISTING_DECAY = 0.45


def reference_tension(stiffness: float, area: float, force: float, moment: float) -> float:
    """Estimate the tension [N/m] with which flat cloth would carry a load.

    The cloth has a `stiffness` [N/m] and an `area` [m2]. `force` [N] and `moment` [N m] are the
    sums of the sizes of the nodal loads.
    """
    return float(np.cbrt(stiffness * np.square(force) / area / _MEMBRANE_FACTOR) + moment / area)


class TensionShift:
    """The fictitious tension `value` [N/m], for a `reference` tension and a cloth's `stiffness`."""

    def __init__(
        self,
        reference: float,
        stiffness: float,
        warm: bool,
        stabilised: bool,
        hoisting: bool = False,
    ) -> None:
        self.reference, self._floor = reference, _FLOOR * stiffness
        start = 0.0 if warm else _STABILISED_START if stabilised and not hoisting else 1.0
        self._decay = _HOISTING_DECAY if hoisting else _DECAY
        self.value = max(start * reference, self._floor)
        self._last_needed = 0.0

    @property
    def negligible(self) -> bool:
        """Whether the shifted tangent is close to the true one."""
        return not self.value > max(_NEGLIGIBLE * self.reference, self._floor)

    def after_failed_factorisation(self) -> None:
        """Raise the shift, at once to half of what the last indefinite tangent needed."""
        least = max(_AFTER_FAILURE * self.reference, self._last_needed / 2)
        self.value = self._last_needed = max(_GROWTH * self.value, least)

    def after_step(self, fraction: float, relative_residual: float | None) -> None:
        """Adapt to the `fraction` of a step that was taken, and fade with any residual given."""
        self.value *= self._decay if fraction > _SHORT_STEP else _GROWTH
        if relative_residual is not None:
            self.value = min(self.value, self.reference * relative_residual)
        self.value = max(self.value, self._floor)

    def after_retreat(self) -> None:
        """Raise the shift, because the watchdog has given up a run of steps."""
        self.value = max(_RETREAT_GROWTH * self.value, _AFTER_RETREAT * self.reference)
