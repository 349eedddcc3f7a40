"""The answer of a search for the best trim."""

import copy
import json
import os
from collections.abc import Sequence
from dataclasses import dataclass
from pathlib import Path
from typing import TYPE_CHECKING, Any

import numpy as np

from fsi_sail.case import Case
from fsi_sail.files import write_atomically, write_table
from fsi_sail.studies.optimisation.goal import Goal
from fsi_sail.studies.optimisation.trials import Trial, Trials
from fsi_sail.studies.quantities import result_unit
from fsi_sail.studies.sweeps.checkpoint import writing

if TYPE_CHECKING:
    from matplotlib.figure import Figure

FORMAT = 1
_NEAR = 2e-3  # of the bounds, or of a limit, to count as being on it


@dataclass(eq=False, repr=False)
class Optimum:
    """What `optimise` returns. Every key of optimum.json is an attribute: ``optimum.drive``."""

    _summary: dict[str, Any]
    case: Case | None
    """The case at the best trim; None if no trim is feasible."""
    _goal: Goal
    _trials: Sequence[Trial]

    @property
    def feasible(self) -> bool:
        """Whether a converged trim within the limits was found."""
        return self.case is not None

    def to_dict(self) -> dict[str, Any]:
        """What optimum.json holds."""
        return copy.deepcopy(self._summary)

    def plot(self) -> "Figure":
        """Draw the objective of every trial against each variable and each limited result."""
        from fsi_sail.view.plots.studies import Column, search_figure

        goal, trials = self._goal, self._trials

        def result(key: str) -> Column:
            return Column(key, result_unit(key), np.array([t.row.get(key) for t in trials], float))

        against = [
            Column(v.key, v.unit, np.array([t.trim[v.key] for t in trials], float))
            for v in goal.variables
        ]
        against += [result(key) for key in dict.fromkeys(limit.key for limit in goal.limits)]
        kinds = np.array([2 if trial.flaw else 0 if trial.feasible else 1 for trial in trials])
        best = self._summary["variables"]
        winner = max((n for n, trial in enumerate(trials) if trial.trim == best), default=None)
        limits = [(limit.key, limit.bound) for limit in goal.limits]
        return search_figure(self.name, result(goal.objective), against, kinds, winner, limits)

    def save(self, folder: str | os.PathLike[str]) -> list[Path]:
        """Write optimum.json, the case at that trim, and a table of every trim that was run."""
        folder, results = Path(folder), self._goal.results
        header = [*(variable.key for variable in self._goal.variables), "status", "feasible"]
        rows = (
            [*t.trim.values(), t.row["status"], t.feasible, *map(t.row.get, (*results, "message"))]
            for t in self._trials
        )
        files = [write_table(folder / "trials.csv", [*header, *results, "message"], rows)]
        trimmed = folder / "optimum.toml"
        if self.case:
            self.case.save(trimmed)
            files.insert(0, trimmed)
        text = json.dumps(self._summary, indent=1, allow_nan=False, default=str)
        return [write_atomically(folder / "optimum.json", text + "\n"), *files]

    def __getitem__(self, key: str) -> Any:
        return copy.deepcopy(self._summary[key])

    def __getattr__(self, name: str) -> Any:
        if name.startswith("_") or name not in self._summary:
            raise AttributeError(f"an optimum has no {name}")
        return self[name]

    def __repr__(self) -> str:
        if not self.feasible:
            return f"<Optimum of {self.name!r}: no feasible trim>"
        key = self._goal.objective
        return f"<Optimum of {self.name!r}: {key} {self._summary[key]:.5g} at {self.variables}>"


def remove_earlier_trim(folder: Path, case: Case) -> None:
    """A trim that an earlier search left must not pass for this one's, unless it is the input."""
    trimmed = folder / "optimum.toml"
    with writing(trimmed):
        if trimmed.is_file() and not (case.path and trimmed.samefile(case.path)):
            trimmed.unlink()


def verdict(trials: Trials, winner: Trial | None) -> list[str]:
    """Why there is no winner, or what the user should know about it."""
    goal = trials.goal
    if winner:
        ends = [
            f"{variable.key} is at its {'upper' if share > 0.5 else 'lower'} bound."
            for variable, share in zip(goal.variables, winner.shares, strict=True)
            if min(share, 1 - share) < _NEAR
        ]
        flawed = [t for t in trials.all if t.flaw and abs(t.shares - winner.shares).max() < 0.02]
        edge = [f"A trim close by is unusable ({t.flaw.replace('_', ' ')})." for t in flawed[:1]]
        return [*ends, *edge, *winner.row["warnings"], *winner.row["missing"].values()]
    if not trials.usable:
        first = trials.all[0].row["message"]
        return [f"No trim is feasible: none of the runs can be used ({trials.flaws()}). {first}"]
    nearest = trials.ranked()[0]
    broken = [
        f"{nearest.row[limit.key]:,.6g} {result_unit(limit.key)}".strip() + f" against {limit}"
        for limit, excess in zip(goal.limits, nearest.excess, strict=True)
        if excess > 0
    ]
    return [
        f"No trim is feasible: the nearest of {len(trials.all)} runs has {' and '.join(broken)}. "
        "Relax the limits, or widen the bounds."
    ]
