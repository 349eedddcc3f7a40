"""Continuation in the angle of attack: reaching a hard angle in steps from an easy one.

A foil's equations can have several solutions at one angle, and Newton's method finds the one near
its start. So each angle has one fixed path, whatever was solved before: from a whole degree at
which a fresh march gives attached flow, outwards by whole degrees. Where the steps cannot go on,
the last solution marks either stall or a failure to converge.
"""

import logging
import math
from collections.abc import Callable, Iterator
from typing import NamedTuple

import numpy as np

from fsi_sail.numerics.arrays import Floats
from fsi_sail.sections.viscous.methods import LayerStart
from fsi_sail.sections.viscous.solution import SectionSolution

Outcome = tuple[SectionSolution, LayerStart | None] | None
Attempt = Callable[[float, LayerStart | None], Outcome]

_log = logging.getLogger(__name__)

# Guessed: a step ends on the next multiple of the first of these angles [deg] that converges. The
# last is how closely a stall angle is found.
_STEPS = (1.0, 0.5, 0.25, 0.125)
# Guessed: Newton's method may fail in a narrow range only, so a step may go this much further
# [deg].
_SKIPS = (0.5, 1.0)
# Guessed: the angle over which the slopes at stall are differenced.
_SLOPE_STEP = math.radians(0.5)
# Guessed: a path starts within this many degrees of the ideal angle. Farther off, a fresh march
# often fails.
_START_REACH = 12
# Guessed: Newton's method is tried at once within this angle of a like flow's solution, and then
# from a fresh march within this angle of the ideal one.
_WARM_REACH, _COLD_REACH = math.radians(4.1), math.radians(16)
# Guessed: a solution that is attached this far along every side lies on the attached branch.
_WELL_ATTACHED = 0.75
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
# Exact: angles that differ by less than this are the same but for round-off.
_SAME_ANGLE = 1e-9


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

    It remembers each attempt, so that a sweep pays once for the steps that its paths share.
    `attempt` solves at one angle [rad], from a warm start or None. Without `cold_starts`, all
    paths start near the ideal angle, which is quicker where a fresh march often fails.
    """

    def __init__(self, attempt: Attempt, ideal_angle: float, *, cold_starts: bool = True) -> None:
        self._method, self._ideal = attempt, ideal_angle
        self._attempts: dict[tuple[float, int], tuple[Outcome, LayerStart | None]] = {}
        self._cold_starts, self._has_paths = cold_starts, False
        centre = round(math.degrees(ideal_angle))
        offsets = sorted(range(-_START_REACH, _START_REACH + 1), key=abs)
        self._starts = [math.radians(centre + offset) for offset in offsets]
        """The whole degrees [rad] at which a path may start, outwards from the ideal angle."""

    def reach(self, alpha: float, start: ContinuationPoint | None) -> ContinuationPoint | None:
        """Return the solution at `alpha`, or the last on the way there, or None if there is none.

        `start` is an earlier answer. It is used only if it comes from another flow, so
        that the answers for one flow do not depend on each other.
        """
        if start and not self._has_paths and (found := self._shortcut(alpha, start)):
            return found
        self._has_paths = True
        base = self._starting_point(alpha)
        if base is None or base.solution.alpha == alpha:
            return base
        last, separated = self._step_towards(base, alpha)
        if last.solution.alpha == alpha:
            return last
        return (None if separated else self._from_beyond(alpha)) or self._end(
            last, alpha, separated
        )

    def _shortcut(self, alpha: float, start: ContinuationPoint) -> ContinuationPoint | None:
        """Solve at `alpha` at once: from `start`, or else from a fresh march."""
        if kept := self._same_stall(alpha, start):
            return kept
        near = abs(alpha - start.solution.alpha) < _WARM_REACH
        if near and (found := self._attached_solution(alpha, start.warm_start)):
            return found
        if abs(alpha - self._ideal) < _COLD_REACH:
            return self._attached_solution(alpha, None)
        return None

    def _attempt(self, alpha: float, warm_start: LayerStart | None) -> Outcome:
        key = alpha, id(warm_start)
        if key not in self._attempts:
            # Holding on to the warm start keeps its id unique.
            self._attempts.setdefault(key, (self._method(alpha, warm_start), warm_start))
        return self._attempts[key][0]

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
        if abs(incidence) < _EARLIEST_STALL:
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

    def _starting_point(self, alpha: float) -> ContinuationPoint | None:
        """Find the solution from a fresh march at which the path to `alpha` starts.

        It is at the last whole degree before `alpha` at which the flow is well attached. Failing
        that, it is at the first that converges, and then at the nearest that does elsewhere.
        """
        low, high = sorted((self._starts[0], alpha))
        on_the_way = [a for a in self._starts if low - _SAME_ANGLE < a < high + _SAME_ANGLE]
        innermost = None
        for angle in reversed(on_the_way if self._cold_starts else []):
            if found := self._attached_solution(angle, None):
                if _well_attached(found):
                    return found
                innermost = found
        others = (self._attached_solution(angle, None) for angle in self._starts)
        return innermost or next(filter(None, others), None)

    def _step_towards(
        self, base: ContinuationPoint, alpha: float
    ) -> tuple[ContinuationPoint, bool]:
        """Step from `base` towards `alpha`. Return the last point, and if separation ended it."""
        _log.debug(
            "Continuing from %.3f to %.3f deg.",
            math.degrees(base.solution.alpha),
            math.degrees(alpha),
        )
        separated_at = math.inf
        origin = base.solution.alpha
        while base.solution.alpha != alpha:
            for ahead in _next_angles(base.solution.alpha, alpha):
                if abs(ahead - origin) >= separated_at:
                    continue
                if found := self._attached_solution(ahead, base.warm_start):
                    base = found
                    break
                if self._attempt(ahead, base.warm_start):
                    separated_at = abs(ahead - origin)
            else:
                break
        return base, separated_at < math.inf

    def _from_beyond(self, alpha: float) -> ContinuationPoint | None:
        """Step back to `alpha` from the next start beyond it, where the path out has failed."""
        beyond = [angle for angle in self._starts if (angle - alpha) * (alpha - self._ideal) > 0]
        for angle in beyond:
            if (base := self._attached_solution(angle, None)) and _well_attached(base):
                last, _ = self._step_towards(base, alpha)
                return last if last.solution.alpha == alpha else None
        return None

    def _end(self, last: ContinuationPoint, alpha: float, separated: bool) -> ContinuationPoint:
        """Return the last solution, marked as a stall unless it merely failed to converge."""
        here = last.solution
        incidence = here.alpha - self._ideal
        outwards = (alpha - here.alpha) * incidence > 0 and abs(
            incidence
        ) > _STALL_MARGIN * _EARLIEST_STALL
        step = math.copysign(_SLOPE_STEP, incidence)
        if not (outwards and (separated or abs(alpha - here.alpha) > abs(step))):
            _log.debug("No solution converges beyond %.3f deg.", math.degrees(here.alpha))
            return last
        _log.debug("The foil stalls at %.3f deg, with cl %.3f.", math.degrees(here.alpha), here.cl)
        slope = np.array([0.0, here.cl, 0.0])
        if found := self._attempt(here.alpha - step, last.warm_start):
            before = found[0]
            slope = np.array([here.cl - before.cl, here.cd - before.cd, here.cm - before.cm]) / step
        slope = np.clip(slope, np.negative(_MAX_SLOPES), _MAX_SLOPES)
        return last._replace(slope=slope, found_with=(here.cl, self._attached_share(here)))


def _well_attached(point: ContinuationPoint) -> bool:
    return all(layer.separation >= _WELL_ATTACHED for layer in point.solution.layers)


def _next_angles(here: float, alpha: float) -> Iterator[float]:
    """Yield the angles to try in turn for one step from `here` towards `alpha`, all in radians."""
    direction = math.copysign(1, alpha - here)
    done = direction * math.degrees(here) + _SAME_ANGLE
    ends = [(done // step + 1) * step for step in _STEPS]
    for end in (*ends, *(ends[0] + skip for skip in _SKIPS)):
        ahead = math.radians(direction * end)
        yield alpha if direction * (ahead - alpha) > -_SAME_ANGLE else ahead
