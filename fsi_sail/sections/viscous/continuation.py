"""Continuation in the angle of attack: reaching a hard angle in steps from an easy one.

Where the steps cannot go on, the last solution marks either stall or a failure to converge.
"""

import logging
import math
from collections.abc import Callable
from typing import Literal, NamedTuple

import numpy as np

from fsi_sail.numerics.arrays import Floats
from fsi_sail.sections.viscous.methods import LayerStart
from fsi_sail.sections.viscous.solution import SectionSolution

Attempt = Callable[[float, LayerStart | None], tuple[SectionSolution, LayerStart | None] | None]

_log = logging.getLogger(__name__)

# Guessed: steps end on multiples of this angle, so that the last one does not depend on the first.
# It is also how closely a stall angle is found.
_ANGLE_GRID = math.radians(1 / 8)
# Guessed: in grid intervals, the first step (2 deg), the steps over an angle that fails by itself,
# and the step over which the slopes at stall are differenced.
_FIRST_STEP, _SKIPS, _SLOPE_STEP = 16, (4, 8), 4
# Guessed: Newton's method is tried at once within this angle of an earlier solution, and from a
# fresh march within this angle of the ideal one. Farther off it seldom converges.
_WARM_REACH = math.radians(4.1)
_COLD_REACH = math.radians(16)
# Guessed: where a first solution is sought: at these shares of the way from the ideal angle to the
# target, and then at these angles [deg] from the ideal one.
_START_SHARES, _START_OFFSETS = (0.7, 0.35, 0.0), (2, -2, 5, -5)
# Guessed: nearer the ideal angle than this, separation is not taken for stall. The last converged
# angle may fall short of it by a tenth.
_EARLIEST_STALL, _STALL_MARGIN = math.radians(6), 0.9
# Guessed: a foil counts as stalled once less than this share of its suction side is attached. An
# integral boundary layer says little of so large a separation.
_MIN_ATTACHED = 0.4
# Guessed: a stall angle is kept while cl and the attached share there change by less than this.
_SAME_STALL_CL, _SAME_STALL_SHARE = 0.03, 0.05
# Guessed: bounds [1/rad] on the slopes of cl, cd and cm at stall, where differences are noisy.
_MAX_SLOPES = (5, 2, 1)
# Guessed: enough to cross 32 deg and then bisect down to the grid.
_MAX_ATTEMPTS = 40


class ContinuationPoint(NamedTuple):
    """A solution at the angle asked for, or at the last angle on the way there."""

    solution: SectionSolution
    warm_start: LayerStart | None
    slope: Floats | None = None
    """If the foil stalls here: the slopes of cl, cd and cm over the angle."""
    found_with: tuple[float, float] = (0.0, 0.0)
    """cl and the attached share when that stall was found."""


class AngleContinuation:
    """Follows one method's solutions outwards from the ideal angle, under fixed conditions.

    It remembers each attempt, so that a sweep pays once for finding where the solutions end.
    `attempt` solves at one angle [rad], from a warm start or None. `stalls` is true of a foil,
    whose solutions end when its suction side separates.
    """

    def __init__(self, attempt: Attempt, ideal_angle: float, stalls: bool) -> None:
        self._method, self._ideal, self._stalls = attempt, ideal_angle, stalls
        self._solved: dict[float, tuple[SectionSolution, LayerStart | None]] = {}
        self._failed: dict[tuple[float, int], LayerStart | None] = {}
        self._unsolvable = False

    def reach(self, alpha: float, start: ContinuationPoint | None) -> ContinuationPoint | None:
        """Return the solution at `alpha`, or the last on the way there, or None if there is none.

        It tries a warm start from `start`, then a cold start, and then steps from an easier angle.
        """
        if self._unsolvable:
            return None
        if start and (kept := self._same_stall(alpha, start)):
            return kept
        near = start and abs(alpha - start.solution.alpha) < _WARM_REACH
        if start and near and (found := self._attached_solution(alpha, start.warm_start)):
            return found
        if abs(alpha - self._ideal) < _COLD_REACH and (
            found := self._attached_solution(alpha, None)
        ):
            return found
        base = self._starting_point(alpha, start)
        self._unsolvable = base is None and not self._solved
        return base and self._step_towards(base, alpha)

    def _attempt(
        self, alpha: float, warm_start: LayerStart | None
    ) -> tuple[SectionSolution, LayerStart | None] | None:
        if alpha in self._solved or (alpha, id(warm_start)) in self._failed:
            return self._solved.get(alpha)
        found = self._method(alpha, warm_start)
        if found is None:
            # Holding on to the warm start keeps its id unique.
            self._failed[alpha, id(warm_start)] = warm_start
        elif self._attached_share(found[0]) >= _MIN_ATTACHED:
            self._solved[alpha] = found
        return found

    def _attached_solution(
        self, alpha: float, warm_start: LayerStart | None
    ) -> ContinuationPoint | None:
        found = self._attempt(alpha, warm_start)
        if found is None or self._attached_share(found[0]) < _MIN_ATTACHED:
            return None
        return ContinuationPoint(*found)

    def _attached_share(self, solution: SectionSolution) -> float:
        """Return the attached share of the suction side, or 1 where stall is not looked for."""
        incidence = solution.alpha - self._ideal
        if not self._stalls or abs(incidence) < _EARLIEST_STALL:
            return 1.0
        return solution.layers[incidence < 0].separation

    def _same_stall(self, alpha: float, start: ContinuationPoint) -> ContinuationPoint | None:
        """Keep an earlier stall angle while the flow there changes little, so that loads settle."""
        edge = start.solution.alpha
        if start.slope is None or (alpha - edge) * (edge - self._ideal) <= 0:
            return None
        found = self._attempt(edge, start.warm_start)
        if found is None:
            return None
        cl, attached = start.found_with
        if (
            abs(found[0].cl - cl) > _SAME_STALL_CL
            or abs(self._attached_share(found[0]) - attached) > _SAME_STALL_SHARE
        ):
            return None
        return start._replace(solution=found[0], warm_start=found[1])

    def _starting_point(
        self, alpha: float, start: ContinuationPoint | None
    ) -> ContinuationPoint | None:
        """Find a solution between the ideal angle and `alpha`, or else one near the ideal angle."""
        if start:
            earlier = start.solution.alpha
            between = (alpha - earlier) * (earlier - self._ideal) > 0
            if between and (found := self._attached_solution(earlier, start.warm_start)):
                return found
        span = min(max(alpha - self._ideal, -_COLD_REACH), _COLD_REACH)
        for offset in (*(share * span for share in _START_SHARES), *np.radians(_START_OFFSETS)):
            if found := self._attached_solution(
                round((self._ideal + offset) / _ANGLE_GRID) * _ANGLE_GRID, None
            ):
                return found
        return None

    def _step_towards(self, base: ContinuationPoint, alpha: float) -> ContinuationPoint:
        """Step from `base` towards `alpha`, and bisect each step that fails."""
        direction = 1 if alpha > base.solution.alpha else -1
        _log.debug(
            "Continuing from %.3f to %.3f deg.",
            math.degrees(base.solution.alpha),
            math.degrees(alpha),
        )
        step_size, skips = _FIRST_STEP, list(_SKIPS)
        step_kind: Literal["plain", "bisection", "skip"] = "plain"
        for _ in range(_MAX_ATTEMPTS):
            ahead = (round(base.solution.alpha / _ANGLE_GRID) + direction * step_size) * _ANGLE_GRID
            ahead = alpha if direction * (ahead - alpha) > -1e-9 else ahead
            found = self._attempt(ahead, base.warm_start)
            if found and self._attached_share(found[0]) >= _MIN_ATTACHED:
                base = ContinuationPoint(*found)
                if ahead == alpha:
                    return base
                if step_kind == "skip":
                    step_size = _FIRST_STEP // 2
                elif step_kind == "bisection":
                    step_size = max(step_size // 2, 1)
                step_kind = "plain"
                continue
            intervals = math.ceil(abs(ahead - base.solution.alpha) / _ANGLE_GRID - 1e-6)
            if intervals > 1 and step_kind != "skip":
                step_size, step_kind = intervals // 2, "bisection"
            elif found is None and skips and ahead != alpha:
                # Newton's method may fail at one angle only, so step over it.
                step_size, step_kind = skips.pop(0), "skip"
            else:
                return self._end(base, alpha, separated=found is not None)
        return self._end(base, alpha, separated=False)

    def _end(self, last: ContinuationPoint, alpha: float, separated: bool) -> ContinuationPoint:
        """Return the last solution, marked as a stall unless it merely failed to converge."""
        here = last.solution
        incidence = here.alpha - self._ideal
        outwards = (alpha - here.alpha) * incidence > 0 and abs(
            incidence
        ) > _STALL_MARGIN * _EARLIEST_STALL
        step = math.copysign(_SLOPE_STEP * _ANGLE_GRID, incidence)
        if not (self._stalls and outwards and (separated or abs(alpha - here.alpha) > abs(step))):
            _log.debug("No solution converges beyond %.3f deg.", math.degrees(here.alpha))
            return last
        _log.debug("The foil stalls at %.3f deg, with cl %.3f.", math.degrees(here.alpha), here.cl)
        slope = np.array([0.0, here.cl, 0.0])
        if found := self._attempt(here.alpha - step, last.warm_start):
            before = found[0]
            slope = np.array([here.cl - before.cl, here.cd - before.cd, here.cm - before.cm]) / step
        slope = np.clip(slope, np.negative(_MAX_SLOPES), _MAX_SLOPES)
        return last._replace(slope=slope, found_with=(here.cl, self._attached_share(here)))
