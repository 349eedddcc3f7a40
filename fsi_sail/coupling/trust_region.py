"""Newton-Krylov steps on the coupled residual, kept within the range of their linear model.

Lengths here are in the weighted norm, and so are fractions of the mean chord.
"""

import logging
from collections import deque
from dataclasses import dataclass

from fsi_sail.coupling.accelerators import Accelerator
from fsi_sail.coupling.continuation import PseudoTime
from fsi_sail.coupling.damping import INITIAL_DAMPING, gain_ratio, retry_damping, updated_damping
from fsi_sail.coupling.gmres import KrylovModel, LinearMap
from fsi_sail.coupling.norms import TINY, weighted_norm
from fsi_sail.numerics.arrays import Floats

_log = logging.getLogger(__name__)

# Guessed: a first residual above this means that the cloth has yet to fill, so a Jacobian taken on
# the design shape would say little about the flying shape.
_UNFILLED = 1e-2
# Guessed: a first residual above this is a rig or a leech that gives way. That sheds load, so the
# whole step would overshoot. A share under the second number would leave the cloth unfilled.
_GIVES_WAY, _LEAST_FIRST_SHARE = 6e-2, 0.2
_NEAR = 2e-3  # Guessed: a residual of a fiftieth of a sail's depth no longer alters its form.
_OVERSHOOT = 1.5  # Guessed: how far the accelerator may carry a step beyond the radius.
MAX_STEP = 0.1  # Guessed: about a sail's depth, beyond which no linearisation of its shape holds.

# Guessed: a healthy run gains a factor of several in every step, so one that has not halved its
# error in eight has stagnated.
STAGNATION_STEPS, _LEAST_PROGRESS = 8, 2.0

_SHORTENED = 0.8  # Guessed: a step under this share of the Newton step is no test of the Jacobian.
# Guessed: below this range of new over old residual, Newton's method needs no help. Above it, the
# problem is too nonlinear for old secants to hold.
_SECANT_RANGE = 0.2, 2.0


def limit_step(step: Floats, weights: Floats, limit: float = MAX_STEP) -> Floats:
    """Return `step`, scaled down if its norm exceeds `limit`."""
    norm = weighted_norm(weights, step)
    if not norm > limit:
        return step
    _log.debug("The step of %.2g chords is cut to the limit of %.2g", norm, limit)
    return step * limit / norm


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
    """Newton steps that are shortened while the linear model fails, in one of two ways.

    Pseudo-transient continuation serves while the shape is far off. It follows the load, but may
    circle for ever with the waves that run through slack cloth. Levenberg-Marquardt steps lower the
    residual instead, but are trapped where a sail is about to collapse, since the norm has a
    minimum there that is no root. So each takes over when the other stagnates.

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
        self._pseudo_time: PseudoTime | None = PseudoTime(weights)
        self.stagnations = 0
        """How often the error has failed to halve."""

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
            return point + self._first_share(residual, jacobian) * residual, residual

        if self._pseudo_time and not self.stagnations and self._is_near(norm):
            self._pseudo_time = self._accepted = None
        is_rejected = self._rejects_last_step(residual)
        step, model = self._damped_step(point, residual, jacobian)
        remaining = max(step, model.step(), key=self._norm)
        if is_rejected and (last := self._accepted):
            _log.info(
                "The step is rejected: the residual rose from %.2e to %.2e",
                last.residual_norm,
                norm,
            )
            point, step = last.point, self._shortened_step(last.model)
        else:
            step_norm = max(self._norm(step), TINY)
            shortened = step_norm < _SHORTENED * self._norm(remaining)
            self._accepted = AcceptedPoint(point, norm, model, shortened, norm / step_norm)
        if self._pseudo_time:
            step = limit_step(step, self._weights, _OVERSHOOT * self._pseudo_time.radius)
            self._pseudo_time.taken(step)
        else:
            step = limit_step(step, self._weights, max(MAX_STEP, norm))

        if self._watchdog.stagnated(max(norm, self._norm(remaining))):
            self._switch_method()
        return point + step, remaining

    def _is_near(self, norm: float) -> bool:
        """Say whether a shape with this residual has no long way left to follow its load."""
        last = self._accepted
        return norm < _UNFILLED if last is None else norm < _NEAR and not last.shortened

    def _first_share(self, residual: Floats, jacobian: LinearMap) -> float:
        """Return the share of its `residual` that cloth which has yet to fill is moved by."""
        _log.debug("The cloth has yet to fill, so the first step is a fixed-point step")
        if self._norm(residual) < _GIVES_WAY:
            return self._relaxation
        before, fall = self._weights * residual, self._weights * (residual - jacobian(residual))
        best = float(before @ fall) / max(float(fall @ fall), TINY)
        return min(self._relaxation, max(_LEAST_FIRST_SHARE, best))

    def _rejects_last_step(self, residual: Floats) -> bool:
        """Adapt to the `residual` that the last step led to, and say whether to take it again."""
        last, norm = self._accepted, self._norm(residual)
        if last and not secants_are_useful(last.residual_norm, norm, last.shortened):
            self._accelerator.restart()
        if self._pseudo_time:
            return self._pseudo_time.rejects(residual)
        if last is None:
            return False
        gain = gain_ratio(last.residual_norm, norm, last.model.predicted_residual(self.damping))
        self.damping = updated_damping(self.damping, gain, last.slope)
        _log.debug("The gain ratio is %.2g, and the damping becomes %.2g", gain, self.damping)
        damping = retry_damping(self.damping, last.residual_norm, norm)
        self.damping = damping or self.damping
        return damping is not None

    def _shortened_step(self, model: KrylovModel) -> Floats:
        return self._pseudo_time.step(model) if self._pseudo_time else model.step(self.damping)

    def _damped_step(
        self, point: Floats, residual: Floats, jacobian: LinearMap
    ) -> tuple[Floats, KrylovModel]:
        """Return the accelerator's step, and the model of what its history left unexplained."""
        models = []

        def precondition(unexplained: Floats) -> Floats:
            models.append(KrylovModel(jacobian, unexplained, self._weights))
            return self._shortened_step(models[0])

        return self._accelerator.step(point, residual, precondition), models[0]

    def _switch_method(self) -> None:
        self._pseudo_time = None if self._pseudo_time else PseudoTime(self._weights)
        self._accepted, self.damping = None, INITIAL_DAMPING
        self._accelerator.restart()
        self.stagnations += 1
        _log.info(
            "The error has not halved in %d steps: switching to %s",
            STAGNATION_STEPS,
            "pseudo-transient continuation" if self._pseudo_time else "Levenberg-Marquardt steps",
        )

    def _norm(self, vector: Floats) -> float:
        return weighted_norm(self._weights, vector)
