"""Pseudo-transient continuation (Kelley and Keyes, 1998): implicit steps along dx/dt = r(x).

The cloth follows its load even where the residual rises, so a sail can collapse to another shape.
Lengths here are in the weighted norm, and so are fractions of the mean chord.
"""

import logging

from fsi_sail.coupling.gmres import KrylovModel
from fsi_sail.coupling.norms import TINY, weighted_norm
from fsi_sail.numerics.arrays import Floats

_log = logging.getLogger(__name__)

# Guessed: the first radius is a fifth of a sail's depth. A bending rig may need far more.
_FIRST_RADIUS, _MAX_RADIUS = 0.02, 0.3

# Fitted: to the fewest iterations on soft sails that are partly aback. They are errors of the
# predicted residual, over the residual where the step began. Under the first the radius grows, and
# over the second it shrinks.
_GOOD_FIT, _POOR_FIT = 0.25, 0.6
_REJECTED = 2.0  # Guessed: a step is taken again if that error and the residual both grew so much.
# Guessed: the next radius over the last step, after a good, a fair and the worst of fits.
_GROWTH, _HOLD, _MOST_SHRINKAGE = 2.0, 1.2, 0.3
# Guessed: the radius over the residual. An inexact Jacobian misfits however short the step is.
_LEAST_RADIUS = 0.7
_SAFETY = 0.7  # Guessed: the error grows with the step, so aim somewhat under a poor fit.

# Guessed: the shifts that are tried. They compare with eigenvalues of I - G, most of which are 1.
_LEAST_SHIFT, _SHIFT_RATIO = 1e-3, 1.3


class PseudoTime:
    """Takes the longest time step that keeps the move within a radius, and adapts the radius."""

    def __init__(self, weights: Floats) -> None:
        self._weights = weights
        self.radius = 0.0
        self._shift = self._length = self._before = 0.0
        self._expected: Floats | None = None

    def rejects(self, residual: Floats) -> bool:
        """Adapt the radius to how well the last step predicted the `residual` that it led to.

        Say whether that step should be taken again, from where it began.
        """
        norm = weighted_norm(self._weights, residual)
        if self._expected is None:
            self.radius, self._before = min(max(_FIRST_RADIUS, _HOLD * norm), _MAX_RADIUS), norm
            return False
        before = max(self._before, TINY)
        misfit = weighted_norm(self._weights, residual - self._expected) / before
        if misfit < _GOOD_FIT:
            self.radius = min(max(self.radius, _GROWTH * self._length), _MAX_RADIUS)
        elif misfit > _POOR_FIT:
            self.radius = self._length * max(_MOST_SHRINKAGE, _SAFETY * _POOR_FIT / misfit)
        elif self._shift:
            self.radius = min(self.radius, _HOLD * self._length)
        self.radius = max(self.radius, _LEAST_RADIUS * min(norm, before))
        _log.debug("The misfit is %.2g, and the radius becomes %.2g", misfit, self.radius)
        if min(misfit, norm / before) > _REJECTED:
            return True
        self._before = norm
        return False

    def step(self, model: KrylovModel) -> Floats:
        """Return the step d of (s I + I - G) d = r, for the least shift s that fits the radius."""
        self._shift = 0.0
        while model.shifted_length(self._shift) > max(self.radius, TINY):
            self._shift = max(_SHIFT_RATIO * self._shift, _LEAST_SHIFT)
        step = model.shifted_step(self._shift)
        self._expected = self._shift * step
        return step

    def taken(self, step: Floats) -> None:
        """Record the `step` as it was taken, after the accelerator had its say."""
        self._length = weighted_norm(self._weights, step)
