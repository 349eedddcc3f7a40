"""Newton-Krylov steps on the coupled residual, kept within the range of their linear model.

Lengths here are in the weighted norm, and so are fractions of the mean chord.
"""

import logging
from collections import deque
from dataclasses import dataclass

from fsi_sail.coupling.accelerators import Accelerator
from fsi_sail.coupling.damping import INITIAL_DAMPING, gain_ratio, retry_damping, updated_damping
from fsi_sail.coupling.gmres import KrylovModel, LinearMap
from fsi_sail.coupling.norms import TINY, weighted_norm
from fsi_sail.numerics.arrays import Floats

_log = logging.getLogger(__name__)

# Guessed: a first residual above this means that the cloth has yet to fill, so a Jacobian taken on
# the design shape would say little about the flying shape.
_UNFILLED = 1e-2
MAX_STEP = 0.1  # Guessed: about a sail's depth, beyond which no linearisation of its shape holds.

# Guessed: a healthy run gains a factor of several in every step, so one that has not halved its
# error in eight has stagnated.
STAGNATION_STEPS, _LEAST_PROGRESS = 8, 2.0

_SHORTENED = 0.8  # Guessed: a step under this share of the Newton step is no test of the Jacobian.
# Guessed: below this range of new over old residual, Newton's method needs no help. Above it, the
# problem is too nonlinear for old secants to hold.
_SECANT_RANGE = 0.2, 2.0


def limit_step(step: Floats, weights: Floats) -> Floats:
    """Return `step`, scaled down if its norm exceeds `MAX_STEP`."""
    norm = weighted_norm(weights, step)
    if norm > MAX_STEP:
        _log.debug("The step of %.2g chords is cut to the limit of %g", norm, MAX_STEP)
    return step * MAX_STEP / max(norm, MAX_STEP)


def secants_are_useful(before: float, after: float, shortened: bool) -> bool:
    """Say whether the accelerator should keep its history after a step.

    Past steps help only where an inexact Jacobian, and not nonlinearity, slows the iteration.

    - `before`: the residual's norm where the step began.
    - `after`: its norm where the step ended.
    - `shortened`: whether the step was markedly shorter than the Newton step.
    """
    least, most = _SECANT_RANGE
    return not shortened and least * before < after < most * before


class StagnationWatchdog:
    """Notices when the error has not halved in `STAGNATION_STEPS` steps."""

    def __init__(self) -> None:
        self._errors: deque[float] = deque()

    def stagnated(self, error: float) -> bool:
        """Record one step's `error`, and say whether progress has stopped. If so, count afresh."""
        self._errors.append(error)
        if len(self._errors) <= STAGNATION_STEPS:
            return False
        if self._errors.popleft() >= _LEAST_PROGRESS * min(self._errors):
            return False
        self._errors.clear()
        return True


@dataclass(frozen=True, eq=False)
class AcceptedPoint:
    """The last accepted point, and what is needed to judge or repeat the step from it."""

    point: Floats
    residual_norm: float
    model: KrylovModel
    shortened: bool
    """Whether the step was markedly shorter than the Newton step."""
    slope: float
    """The residual's norm over the step's."""


class TrustRegion:
    """Levenberg-Marquardt steps whose damping falls while the linear model holds.

    Where a sail is about to collapse, the residual's norm has a minimum that is no root, and a
    trust region is trapped there. So on stagnation it changes to pseudo-transient continuation
    (Kelley and Keyes, 1998), which follows the load wherever it leads, and changes back when that
    stagnates in turn.

    - `accelerator`: it corrects each step with the history of the earlier ones.
    - `weights`: (N,) the weights of the norm.
    - `relaxation`: the share of the residual that a first, fixed-point step takes.
    """

    def __init__(self, accelerator: Accelerator, weights: Floats, relaxation: float) -> None:
        self._accelerator, self._weights, self._relaxation = accelerator, weights, relaxation
        self._watchdog = StagnationWatchdog()
        self._accepted: AcceptedPoint | None = None
        self._is_first_step = True
        self.damping = INITIAL_DAMPING
        self.pseudo_transient = False
        """While this is set, the caller leaves the stabilisation in the Jacobian as a drag."""

    def step(self, point: Floats, residual: Floats, jacobian: LinearMap) -> tuple[Floats, Floats]:
        """Propose the next point.

        - `point`: (N,) x.
        - `residual`: (N,) r at x.
        - `jacobian`: the product of G at x with a vector; see `gmres`.

        Returns the next point, and an undamped estimate of the distance from x to the answer.
        """
        norm = self._norm(residual)
        is_first, self._is_first_step = self._is_first_step, False
        if is_first and norm > _UNFILLED:
            _log.debug("The cloth has yet to fill, so the first step is a fixed-point step")
            return point + self._relaxation * residual, residual

        self._assess_last_step(norm)
        step, model = self._damped_step(point, residual, jacobian)
        remaining = max(step, model.step(), key=self._norm)
        if retry := self._retry_if_rejected(norm):
            point, step = retry
        elif not self.pseudo_transient:
            step_norm = max(self._norm(step), TINY)
            shortened = step_norm < _SHORTENED * self._norm(remaining)
            self._accepted = AcceptedPoint(point, norm, model, shortened, norm / step_norm)

        if self._watchdog.stagnated(max(norm, self._norm(remaining))):
            self._switch_mode()
        if self.pseudo_transient:
            self._accelerator.restart()
        return point + limit_step(step, self._weights), remaining

    def _assess_last_step(self, norm: float) -> None:
        """Adapt the damping and the accelerator to the residual that the last step led to."""
        if (last := self._accepted) is None:
            return
        gain = gain_ratio(last.residual_norm, norm, last.model.predicted_residual(self.damping))
        self.damping = updated_damping(self.damping, gain, last.slope)
        _log.debug("The gain ratio is %.2g, and the damping becomes %.2g", gain, self.damping)
        if not secants_are_useful(last.residual_norm, norm, last.shortened):
            self._accelerator.restart()

    def _damped_step(
        self, point: Floats, residual: Floats, jacobian: LinearMap
    ) -> tuple[Floats, KrylovModel]:
        """Return the accelerator's step, and the model of what its history left unexplained."""
        models = []

        def precondition(unexplained: Floats) -> Floats:
            models.append(KrylovModel(jacobian, unexplained, self._weights))
            return models[0].step(0.0 if self.pseudo_transient else self.damping)

        return self._accelerator.step(point, residual, precondition), models[0]

    def _retry_if_rejected(self, norm: float) -> tuple[Floats, Floats] | None:
        """If the last step is rejected, return the point that it left and a shorter step."""
        last = self._accepted
        if last is None or not (damping := retry_damping(self.damping, last.residual_norm, norm)):
            return None
        _log.info(
            "The step is rejected: the residual rose from %.2e to %.2e. Retrying with damping %.2g",
            last.residual_norm,
            norm,
            damping,
        )
        self.damping = damping
        return last.point, last.model.step(damping)

    def _switch_mode(self) -> None:
        self.pseudo_transient = not self.pseudo_transient
        self._accepted, self.damping = None, INITIAL_DAMPING
        _log.info(
            "The error has not halved in %d steps: switching to %s",
            STAGNATION_STEPS,
            "pseudo-transient continuation" if self.pseudo_transient else "the trust region",
        )

    def _norm(self, vector: Floats) -> float:
        return weighted_norm(self._weights, vector)
