"""Flying one mould after another until the stripes meet their target."""

import itertools
import logging
from collections.abc import Callable, Sequence
from dataclasses import dataclass
from pathlib import Path

import numpy as np

from fsi_sail.analysis.steady import run
from fsi_sail.case import Case
from fsi_sail.errors import InputError
from fsi_sail.geometry.sails.base import Sail
from fsi_sail.loft.mould.cost import Cost
from fsi_sail.loft.mould.flight import FlownSail, read_sail
from fsi_sail.loft.mould.problem import Limits, SailProblem
from fsi_sail.loft.mould.quantities import DEPTH
from fsi_sail.loft.mould.response import Response
from fsi_sail.loft.mould.shape import Mould, with_mould
from fsi_sail.numerics.arrays import Floats
from fsi_sail.results.result import Result

_log = logging.getLogger(__name__)

_AIM = 0.5  # Guessed: the search ends when no miss is over this share of its tolerance.
_ENOUGH = 0.9  # Guessed: after the usual number of trials, it ends at this share.
# Guessed: the trials that most targets need; that a hard one gets; and that one gets whose worst
# miss is within `_NEARLY` tolerances.
_USUAL_TRIALS, _MANY_TRIALS, _MOST_TRIALS, _NEARLY = 9, 16, 24, 2.0
_STALLED = 0.03  # Guessed: it ends if a step promises under this share of the squared misses.
# Guessed: a step takes the fairest mould that should cut the worst miss to the first share of what
# it is, or to the second share of its tolerance.
_REDUCTION, _FAIREST = 0.15, 0.3
_CAUTION = 0.3  # Fitted: the weight on a step's expected error that took the fleet's fewest runs.
_MOST_FAILURES = 3  # Guessed: a run with no steady shape is slow, and more would add little.
_PROBE = 3.0  # Guessed: the steps of luff curve that show its effect clear of a run's rounding.
_LEAST_RADIUS = 4.0  # Guessed: a short step that fails shows a wrong Jacobian, not a curved cost.
_FIRST_RADIUS = 25.0  # Guessed: tolerances, which is 7.5 points of depth or 12.5 deg of twist.


@dataclass(frozen=True, eq=False)
class Trial:
    """One set of moulds, flown in every wind."""

    moulds: list[Mould]
    results: list[Result]
    """One for each wind, up to the first that has no steady shape."""
    flown: list[list[FlownSail]]
    """Indexed [sail][wind], and empty unless every run converged."""
    misses: Floats
    """Those of the mean over the winds, in tolerances, sail after sail."""

    @property
    def unknowns(self) -> Floats:
        """The unknowns of all the sails."""
        return np.concatenate([mould.unknowns for mould in self.moulds])


class MouldIteration:
    """A quasi-Newton search with a trust region, over the moulds of several sails at once.

    - `cases`: the case in each wind.
    - `problems`: each sail's start and target.
    - `folder`: where the tables of trial moulds may be written.
    - `progress`: a function that is told the number of runs so far, after each.
    """

    def __init__(
        self,
        cases: Sequence[Case],
        problems: Sequence[SailProblem],
        folder: Path,
        progress: Callable[[int], object],
    ) -> None:
        self.cases, self.problems = cases, problems
        self.trials: list[Trial] = []
        self.runs = 0
        self._files = (folder / f"{n}.csv" for n in itertools.count())
        self._progress = progress
        rigid = [self._rigid_jacobian(problem) for problem in problems]
        self._response = Response(problems, rigid, cases[0].structure.solver.flexible)
        self.ends = np.cumsum([len(problem.start.scales) for problem in problems])

    def solve(self, starts: Sequence[Result | None]) -> Trial:
        """Return the best trial. It has nothing `flown` if no mould had a steady shape."""
        x = np.concatenate([problem.start.unknowns for problem in self.problems])
        best = self._fly(x, starts)
        if not best.flown:
            # The target itself is the likeliest mould to fly where the start does not.
            drawn = np.concatenate([p.misses(np.zeros(p.asked.shape)) for p in self.problems])
            rigid = self._response.rigid
            misses = rigid @ x + drawn
            x = self.cost(None).weighted(x, misses, rigid, _AIM).minimum(x, misses, rigid)
            if not (best := self._fly(x, starts)).flown:
                return best
        whole, radius, failures = self.cost(best), _FIRST_RADIUS, 0
        if _worst_miss(best) <= _AIM:
            return best
        self._probe_luff_curves(best)
        for count in range(len(self.trials), _MOST_TRIALS):
            nearest = min(self.trials, key=_worst_miss)
            if _worst_miss(nearest) <= (_AIM if count < _USUAL_TRIALS else _ENOUGH):
                return nearest
            if count >= _MANY_TRIALS and _worst_miss(nearest) > _NEARLY:
                break
            x, (jacobian, error) = best.unknowns, self.jacobian(best)
            aim = max(_FAIREST, _REDUCTION * _worst_miss(best))
            cost = whole.weighted(x, best.misses, jacobian, aim)
            # Counting the expected error as a miss keeps a step short where little is known.
            step = cost.minimum(x, best.misses, jacobian, radius, _CAUTION * error) - x
            now = cost(x, best.misses)
            promised = now - cost(x + step, best.misses + jacobian @ step)
            if promised < _STALLED * np.sum((cost.emphasis * best.misses) ** 2):
                break
            trial = self._try(x + step, best)
            if (failures := failures + (trial is None)) == _MOST_FAILURES:
                break
            if trial and cost(trial.unknowns, trial.misses) < now:
                best, radius = trial, max(radius, 2 * np.abs(step).max())
            else:
                radius = max(np.abs(step).max() / 2, _LEAST_RADIUS)
        if _worst_miss(nearest := min(self.trials, key=_worst_miss)) <= 1:
            return nearest
        return min(self.trials, key=lambda trial: cost(trial.unknowns, trial.misses))

    def jacobian(self, about: Trial) -> tuple[Floats, Floats]:
        """Return the derivative of the misses near one trial, as all the others show it."""
        others = [trial for trial in self.trials if trial is not about]
        steps = np.array([trial.unknowns - about.unknowns for trial in others])
        changes = np.array([trial.misses - about.misses for trial in others])
        return self._response.jacobian(
            steps.reshape(-1, self.ends[-1]), changes.reshape(-1, len(about.misses))
        )

    def cost(self, trial: Trial | None) -> Cost:
        """Return the cost, with the spars' bends as they are in `trial`."""
        from scipy.linalg import block_diag

        limits = [
            problem.limits([each.bend for each in trial.flown[n]] if trial else [])
            for n, problem in enumerate(self.problems)
        ]
        ranges = np.hstack([(each.low, each.high) for each in limits])
        low, high = np.hstack([problem.bounds for problem in self.problems])
        return Cost(
            np.concatenate([problem.start.unknowns for problem in self.problems]),
            block_diag(*(problem.regularisation for problem in self.problems)),
            Limits(block_diag(*(each.matrix for each in limits)), *ranges),
            low,
            high,
            np.ones(len(self._response.rigid)),
            np.concatenate([problem.places[0][0] == DEPTH for problem in self.problems]),
        )

    def moulded(self, case: Case, moulds: Sequence[Mould]) -> Case:
        """Return `case` with these moulds."""
        for problem, mould in zip(self.problems, moulds, strict=True):
            case = with_mould(case, problem.name, mould, next(self._files))
        return case

    def _rigid_jacobian(self, problem: SailProblem) -> Floats:
        sails = [case.surfaces[problem.name] for case in self.cases]
        reefs = [sail.trim.reef for sail in sails if isinstance(sail, Sail)]
        return np.mean([problem.rigid_jacobian(reef) for reef in reefs], axis=0)

    def _probe_luff_curves(self, trial: Trial) -> None:
        """Fly a little more luff curve on every sail at once, to learn its effect on its own."""
        x = trial.unknowns
        curves = [
            end - 1
            for end, mould in zip(self.ends, trial.moulds, strict=True)
            if mould.luff_curve is not None
        ]
        if curves:
            x[curves] += _PROBE
            self._try(x, trial)

    def _try(self, x: Floats, near: Trial) -> Trial | None:
        """Fly the unknowns `x`, or return None if they make no sail or no steady shape."""
        try:
            trial = self._fly(x, near.results)
        except InputError as error:
            if type(error) is not InputError:
                raise
            _log.info("The mould cannot be built: %s", error)
            return None
        return trial if trial.flown else None

    def _fly(self, x: Floats, starts: Sequence[Result | None]) -> Trial:
        parts = zip(self.problems, np.split(x, self.ends[:-1]), strict=True)
        moulds = [problem.start.with_unknowns(part) for problem, part in parts]
        cases, results = [self.moulded(case, moulds) for case in self.cases], []
        for case, start in zip(cases, starts, strict=True):
            results.append(run(case, start=start))
            self.runs += 1
            self._progress(self.runs)
            if not results[-1].converged:
                _log.info("Run %d has no steady shape: %s", self.runs, results[-1].status)
                return Trial(moulds, results, [], np.empty(0))
        flown, misses = [], []
        for problem in self.problems:
            name, heights = problem.name, problem.target.heights
            winds = zip(results, cases, strict=True)
            flown.append([read_sail(result, case, name, heights) for result, case in winds])
            misses.append(np.mean([problem.misses(each.sections) for each in flown[-1]], axis=0))
        self.trials.append(Trial(moulds, results, flown, np.concatenate(misses)))
        worst = _worst_miss(self.trials[-1])
        _log.info("After run %d the worst miss is %.2f of its tolerance", self.runs, worst)
        return self.trials[-1]


def _worst_miss(trial: Trial) -> float:
    return float(np.abs(trial.misses).max())
