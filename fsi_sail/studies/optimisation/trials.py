"""The trims that a search has tried, and which of them may win."""

import logging
import math
import re
from collections import Counter
from collections.abc import Callable, Sequence
from dataclasses import dataclass
from typing import TYPE_CHECKING

import numpy as np

from fsi_sail.errors import InputError
from fsi_sail.numerics.arrays import Floats
from fsi_sail.studies.execution.runner import PointResult, Runner
from fsi_sail.studies.optimisation.goal import Goal
from fsi_sail.studies.plan import Point

if TYPE_CHECKING:
    from fsi_sail.results.result import Result

_CROSSING = "pass through each other"
_BACKWINDED = re.compile(r"is reversed over (\d+)% of its span")
_MOSTLY = 50  # Exact: per cent; more than this is most of a luff.
_NEGLIGIBLE_BOUND = 0.01  # Guessed: below this part of a typical violation, it gives no scale.
_CONFIRMATIONS = 3  # Guessed: if the best three fail from a cold start, the rest will too.

_log = logging.getLogger(__name__)


@dataclass(frozen=True, eq=False)
class Trial:
    """One evaluation of the objective and the constraints: a run at one trim."""

    scaled: Floats
    """The design variables, each scaled from 0 at its lower bound to 1 at its upper one."""
    trim: Point
    result: PointResult
    rejection: str
    """Why its results cannot be used; empty if they can."""
    merit: float
    """The objective, signed so that more is better."""
    violation: Floats
    """How far it is beyond each limit, in the limit's unit; negative within the limit."""

    def value(self, key: str) -> float:
        """Return the result at the key path `key`, or NaN if the run gave none."""
        value = self.result.values.get(key)
        return math.nan if value is None else value

    @property
    def feasible(self) -> bool:
        """Whether the trial is usable and within every limit."""
        return not self.rejection and bool((self.violation <= 0).all())


class Trials:
    """Evaluates trims for `goal` with `runner`, and remembers them so that none runs twice.

    `wind` holds the settings that are fixed during the search, `keys` names the results to keep,
    and `on_run` is called with the number of trials after each run.
    """

    def __init__(
        self,
        runner: Runner,
        goal: Goal,
        wind: Point,
        keys: Sequence[str],
        on_run: Callable[[int], object] | None = None,
    ) -> None:
        self.runner, self.goal, self.wind = runner, goal, wind
        self.all: list[Trial] = []
        self.held: Point = {}
        """The controls that automatic trim chose and the search leaves alone."""
        self._keys, self._on_run = keys, on_run
        self._latest: dict[tuple[float, ...], Trial] = {}

    def at(self, scaled: Floats, *, warm: bool = True) -> Trial:
        """Evaluate the trim at `scaled`. Without `warm`, it equals a single run exactly."""
        trim = {
            v.key: v.at(fraction) for v, fraction in zip(self.goal.variables, scaled, strict=True)
        }
        known = self._latest.get(tuple(trim.values()))
        if known and (warm or not known.result.warm or known.result.status != "converged"):
            return known
        trial = self.add(trim, self.runner.run(self.wind | self.held | trim, self._keys, warm=warm))
        return self._counted(trial)

    def add_run(self, trim: Point, result: "Result") -> Trial:
        """Record a run at `trim` that the caller made, from a warm start."""
        return self._counted(self.add(trim, self.runner.reduced(result, self._keys, True)))

    def _counted(self, trial: Trial) -> Trial:
        if self._on_run:
            self._on_run(len(self.all))
        return trial

    def add(self, trim: Point, result: PointResult) -> Trial:
        """Record the `result` of a run at `trim`, and decide whether it can be used."""
        goal, rejection = self.goal, "" if result.status == "converged" else result.status
        for key in () if rejection else goal.results:
            if key in result.missing:
                raise InputError(result.missing[key], key="optimise")
            if result.values[key] is None:
                rejection = f"{key} undefined"
        if not rejection and _CROSSING in result.message:
            rejection = "sails crossing"
        if not rejection and any(int(x) > _MOSTLY for x in _BACKWINDED.findall(result.message)):
            rejection = "backwinded"
        scaled = np.array([(trim[v.key] - v.low) / (v.high - v.low) for v in goal.variables])
        values = {key: value for key, value in result.values.items() if value is not None}
        merit = -np.inf if rejection else goal.sign * values[goal.objective]
        violation = [
            np.inf if rejection else x.sign * (values[x.key] - x.bound) for x in goal.limits
        ]
        trial = Trial(scaled, trim, result, rejection, merit, np.array(violation, dtype=float))
        self.all.append(trial)
        state = rejection or "usable"
        _log.info(
            "Trial %d at %s: %s, merit %.6g, violations %s.",
            len(self.all),
            trim,
            state,
            merit,
            violation,
        )
        self._latest[tuple(trim.values())] = trial
        return trial

    @property
    def usable(self) -> list[Trial]:
        """The latest trial of each trim, unless it was rejected."""
        return [trial for trial in self._latest.values() if not trial.rejection]

    def scales(self) -> tuple[float, Floats]:
        """Return typical magnitudes of the objective and of each limited result."""
        merits = np.abs([trial.merit for trial in self.usable])
        violation = np.median(np.abs([trial.violation for trial in self.usable]), axis=0)
        bounds = np.abs([limit.bound for limit in self.goal.limits])
        sizes = np.where(bounds > _NEGLIGIBLE_BOUND * violation, bounds, violation)
        return float(np.median(merits) or merits.max() or 1.0), np.where(sizes > 0, sizes, 1.0)

    def ranked(self) -> list[Trial]:
        """Sort the usable trials: the feasible by merit, then the rest by their violation."""
        if not self.usable:
            return []
        sizes = self.scales()[1]
        return sorted(self.usable, key=lambda t: ((t.violation / sizes).max(initial=0.0), -t.merit))

    def confirmed(self, tries: int = _CONFIRMATIONS) -> Trial | None:
        """Return the first of the best `tries` trims that is feasible from a cold start too."""
        for trial in [trial for trial in self.ranked() if trial.feasible][:tries]:
            if (alone := self.at(trial.scaled, warm=False)).feasible:
                return alone
        return None

    def rejections(self) -> str:
        """Count the rejected trials by reason, as in "3 luffing, 1 failed"."""
        counts = Counter(trial.rejection.replace("_", " ") for trial in self.all if trial.rejection)
        return ", ".join(f"{count} {rejection}" for rejection, count in counts.most_common())
