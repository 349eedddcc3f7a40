"""The trims that a search has tried, and which of them may win."""

from collections import Counter
from collections.abc import Callable, Sequence
from dataclasses import dataclass
from typing import Any

import numpy as np

from fsi_sail.errors import InputError
from fsi_sail.numerics.arrays import Floats
from fsi_sail.studies.execution.runner import Row, Runner
from fsi_sail.studies.optimisation.goal import Goal
from fsi_sail.studies.plan import Point

_CROSSING = "pass through each other"


@dataclass(frozen=True, eq=False)
class Trial:
    shares: Floats
    """Each variable's place between its bounds, 0 to 1."""
    trim: Point
    row: Row
    flaw: str
    """Why its figures cannot be used; empty if they can."""
    merit: float
    """The objective, signed so that more is better."""
    excess: Floats
    """How far it is beyond each limit, in the limit's unit."""

    @property
    def feasible(self) -> bool:
        return not self.flaw and bool((self.excess <= 0).all())


class Trials:
    """Runs trims in one wind, none of them twice."""

    def __init__(
        self,
        runner: Runner,
        goal: Goal,
        wind: Point,
        keys: Sequence[str],
        tick: Callable[[int], object] | None = None,
    ) -> None:
        self.runner, self.goal, self.wind = runner, goal, wind
        self.all: list[Trial] = []
        self._keys, self._tick = keys, tick
        self._latest: dict[tuple[Any, ...], Trial] = {}

    def at(self, shares: Floats, *, warm: bool = True) -> Trial:
        """With `warm` off, the figures are exactly those of a run on its own."""
        trim = {v.key: v.at(share) for v, share in zip(self.goal.variables, shares, strict=True)}
        known = self._latest.get(tuple(trim.values()))
        if known and (warm or not known.row["warm"] or known.row["status"] != "converged"):
            return known
        trial = self.add(trim, self.runner.row(self.wind | trim, self._keys, warm=warm))
        if self._tick:
            self._tick(len(self.all))
        return trial

    def add(self, trim: Point, row: Row) -> Trial:
        """Take in a run's row."""
        goal, flaw = self.goal, "" if row["status"] == "converged" else row["status"]
        for key in () if flaw else goal.results:
            if key in row["missing"]:
                raise InputError(row["missing"][key], key="optimise")
            if row[key] is None:
                flaw = f"{key} undefined"
        if not flaw and _CROSSING in row["message"]:
            flaw = "sails crossing"
        shares = np.array([(trim[v.key] - v.low) / (v.high - v.low) for v in goal.variables])
        merit = -np.inf if flaw else goal.sign * row[goal.objective]
        excess = [np.inf if flaw else x.sign * (row[x.key] - x.bound) for x in goal.limits]
        trial = Trial(shares, trim, row, flaw, merit, np.array(excess, dtype=float))
        self.all.append(trial)
        self._latest[tuple(trim.values())] = trial
        return trial

    @property
    def usable(self) -> list[Trial]:
        return [trial for trial in self._latest.values() if not trial.flaw]

    def scales(self) -> tuple[float, Floats]:
        """Typical sizes of the objective and of each limited result."""
        merits = np.abs([trial.merit for trial in self.usable])
        excess = np.median(np.abs([trial.excess for trial in self.usable]), axis=0)
        bounds = np.abs([limit.bound for limit in self.goal.limits])
        sizes = np.where(bounds > 0.01 * excess, bounds, excess)
        return float(np.median(merits) or merits.max() or 1.0), np.where(sizes > 0, sizes, 1.0)

    def ranked(self) -> list[Trial]:
        """The usable trials, best first: the feasible ones, then the rest as near as they come."""
        if not self.usable:
            return []
        sizes = self.scales()[1]
        return sorted(self.usable, key=lambda t: ((t.excess / sizes).max(initial=0.0), -t.merit))

    def confirmed(self, tries: int = 3) -> Trial | None:
        """The best feasible trim that stays so when it is run on its own."""
        for trial in [trial for trial in self.ranked() if trial.feasible][:tries]:
            if (alone := self.at(trial.shares, warm=False)).feasible:
                return alone
        return None

    def flaws(self) -> str:
        """Such as "3 luffing, 1 failed"."""
        counts = Counter(trial.flaw.replace("_", " ") for trial in self.all if trial.flaw)
        return ", ".join(f"{count} {flaw}" for flaw, count in counts.most_common())
