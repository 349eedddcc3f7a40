"""Reaching an angle of attack from one that can be solved, or finding how far the solution goes."""

import math
from collections.abc import Callable
from typing import NamedTuple

import numpy as np

from fsi_sail.numerics.arrays import Floats
from fsi_sail.sections.viscous.methods import Seed
from fsi_sail.sections.viscous.solution import SectionSolution

Attempt = Callable[[float, Seed | None], tuple[SectionSolution, Seed | None] | None]

_TICK = math.radians(1 / 8)
"""Steps end on multiples of this, so that the last one does not depend on the first."""
_STRIDE = 16
_WARM_REACH = math.radians(4.1)
_COLD_REACH = math.radians(16)
_EARLIEST_STALL = math.radians(6)
_LEAST_ATTACHED = 0.4
"""A foil counts as stalled once less than this share of its suction side is attached."""
_MOST_TRIES = 40


class Reached(NamedTuple):
    """A solution at the angle asked for, or at the last angle on the way there."""

    solution: SectionSolution
    seed: Seed | None
    slope: Floats | None = None
    """If the foil stalls here: the slopes of cl, cd and cm over the angle."""
    found_with: tuple[float, float] = (0.0, 0.0)
    """cl and the attached share when that stall was found."""


class Continuation:
    """Follows one method's solutions outwards from the ideal angle, under fixed conditions.

    It remembers each try, so that a sweep pays once for finding where the solutions end.
    """

    def __init__(self, attempt: Attempt, ideal_angle: float, stalls: bool) -> None:
        self._method, self._ideal, self._stalls = attempt, ideal_angle, stalls
        self._solved: dict[float, tuple[SectionSolution, Seed | None]] = {}
        self._failed: dict[tuple[float, int], Seed | None] = {}
        self._hopeless = False

    def reach(self, alpha: float, start: Reached | None) -> Reached | None:
        """The solution at `alpha` or else short of it, and None if there is none at all."""
        if self._hopeless:
            return None
        if start and (kept := self._same_stall(alpha, start)):
            return kept
        near = start and abs(alpha - start.solution.alpha) < _WARM_REACH
        if start and near and (found := self._try(alpha, start.seed)):
            return found
        if abs(alpha - self._ideal) < _COLD_REACH and (found := self._try(alpha, None)):
            return found
        base = self._foothold(alpha, start)
        self._hopeless = base is None and not self._solved
        return base and self._walk(base, alpha)

    def _attempt(
        self, alpha: float, seed: Seed | None
    ) -> tuple[SectionSolution, Seed | None] | None:
        if alpha in self._solved or (alpha, id(seed)) in self._failed:
            return self._solved.get(alpha)
        found = self._method(alpha, seed)
        if found is None:
            self._failed[alpha, id(seed)] = seed  # Holding the seed keeps its id unique.
        elif self._attached(found[0]) >= _LEAST_ATTACHED:
            self._solved[alpha] = found
        return found

    def _try(self, alpha: float, seed: Seed | None) -> Reached | None:
        found = self._attempt(alpha, seed)
        if found is None or self._attached(found[0]) < _LEAST_ATTACHED:
            return None
        return Reached(*found)

    def _attached(self, solution: SectionSolution) -> float:
        incidence = solution.alpha - self._ideal
        if not self._stalls or abs(incidence) < _EARLIEST_STALL:
            return 1.0
        return solution.layers[incidence < 0].separation

    def _same_stall(self, alpha: float, start: Reached) -> Reached | None:
        """A stall angle is kept while the flow there changes little, so that loads settle."""
        edge = start.solution.alpha
        if start.slope is None or (alpha - edge) * (edge - self._ideal) <= 0:
            return None
        found = self._attempt(edge, start.seed)
        if found is None:
            return None
        cl, attached = start.found_with
        if abs(found[0].cl - cl) > 0.03 or abs(self._attached(found[0]) - attached) > 0.05:
            return None
        return start._replace(solution=found[0], seed=found[1])

    def _foothold(self, alpha: float, start: Reached | None) -> Reached | None:
        """Any solution between the ideal angle and `alpha`, or failing that near the former."""
        if start:
            earlier = start.solution.alpha
            between = (alpha - earlier) * (earlier - self._ideal) > 0
            if between and (found := self._try(earlier, start.seed)):
                return found
        span = min(max(alpha - self._ideal, -_COLD_REACH), _COLD_REACH)
        for offset in (0.7 * span, 0.35 * span, 0.0, *np.radians([2, -2, 5, -5])):
            if found := self._try(round((self._ideal + offset) / _TICK) * _TICK, None):
                return found
        return None

    def _walk(self, base: Reached, alpha: float) -> Reached:
        way = 1 if alpha > base.solution.alpha else -1
        stride, hops, failures = _STRIDE, [4, 8], 0
        for _ in range(_MOST_TRIES):
            ahead = (round(base.solution.alpha / _TICK) + way * stride) * _TICK
            ahead = alpha if way * (ahead - alpha) > -1e-9 else ahead
            found = self._attempt(ahead, base.seed)
            if found and self._attached(found[0]) >= _LEAST_ATTACHED:
                base = Reached(*found)
                if ahead == alpha:
                    return base
                if failures < 0:
                    stride, failures = _STRIDE // 2, 0
                elif failures:
                    stride, failures = max(stride // 2, 1), 0
                continue
            ticks = math.ceil(abs(ahead - base.solution.alpha) / _TICK - 1e-6)
            if ticks > 1 and failures >= 0:
                stride, failures = ticks // 2, 1
            elif found is None and hops and ahead != alpha:
                # Newton's method may fail at one angle only; a negative count marks the hop.
                stride, failures = hops.pop(0), -1
            else:
                return self._end(base, alpha, separated=found is not None)
        return self._end(base, alpha, separated=False)

    def _end(self, last: Reached, alpha: float, separated: bool) -> Reached:
        """The last solution, marked as a stall unless it looks like a mere failure to converge."""
        here = last.solution
        incidence = here.alpha - self._ideal
        outwards = (alpha - here.alpha) * incidence > 0 and abs(incidence) > 0.9 * _EARLIEST_STALL
        if not (self._stalls and outwards and (separated or abs(alpha - here.alpha) > 4 * _TICK)):
            return last
        step = math.copysign(4 * _TICK, incidence)
        slope = np.array([0.0, here.cl, 0.0])
        if found := self._attempt(here.alpha - step, last.seed):
            before = found[0]
            slope = np.array([here.cl - before.cl, here.cd - before.cd, here.cm - before.cm]) / step
        slope = np.clip(slope, [-5, -2, -1], [5, 2, 1])
        return last._replace(slope=slope, found_with=(here.cl, self._attached(here)))
