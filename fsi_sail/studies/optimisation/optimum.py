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
from fsi_sail.files.protection import check_targets
from fsi_sail.files.write import written_together
from fsi_sail.studies.optimisation.goal import Goal
from fsi_sail.studies.optimisation.trials import Trial, Trials
from fsi_sail.studies.quantities import result_unit
from fsi_sail.studies.sweeps.checkpoint import writing

if TYPE_CHECKING:
    from matplotlib.figure import Figure

FORMAT = 1  # Exact: the version of optimum.json's layout.
FILES = ("optimum.json", "optimum.toml", "trials.csv")
_ON_BOUND = 2e-3  # Guessed: a scaled distance of the order of the search's last radius.
_CLOSE_BY = 0.02  # Guessed: a scaled distance that a crew would cross without meaning to.


@dataclass(eq=False, repr=False)
class Optimum:
    """The outcome of a search, as `optimise` returns it.

    Every key of `optimum.json` is an attribute and an item: `optimum.drive`, `optimum.variables`,
    `optimum["centre_of_effort.2"]`.
    """

    _summary: dict[str, Any]
    case: Case | None
    """The case at the best trim; None if no trim is feasible."""
    _goal: Goal
    _trials: Sequence[Trial]
    _inputs: Sequence[Path] = ()
    """The case file and the files that it reads."""

    @property
    def feasible(self) -> bool:
        """Whether a converged trim within the limits was found."""
        return self.case is not None

    def to_dict(self) -> dict[str, Any]:
        """Return a copy of what `optimum.json` holds."""
        return copy.deepcopy(self._summary)

    def plot(self) -> "Figure":
        """Draw the winning shape, and every trial's objective against each variable and limit."""
        from fsi_sail.analysis.steady import run
        from fsi_sail.studies.optimisation.picture import with_flying_shape
        from fsi_sail.view.plots.studies import Column, search_figure

        goal, trials = self._goal, self._trials

        def result(key: str) -> Column:
            return Column(key, result_unit(key), np.array([t.value(key) for t in trials], float))

        against = [
            Column(v.key, v.unit, np.array([t.trim[v.key] for t in trials], float))
            for v in goal.variables
        ]
        against += [result(key) for key in dict.fromkeys(limit.key for limit in goal.limits)]
        kinds = np.array([2 if trial.rejection else 0 if trial.feasible else 1 for trial in trials])
        best = self._summary["variables"]
        winner = max((n for n, trial in enumerate(trials) if trial.trim == best), default=None)
        limits = [(limit.key, limit.bound) for limit in goal.limits]
        figure = search_figure(self.name, result(goal.objective), against, kinds, winner, limits)
        return with_flying_shape(figure, run(self.case)) if self.case else figure

    def save(self, folder: str | os.PathLike[str]) -> list[Path]:
        """Write `optimum.json`, `optimum.toml` and `trials.csv`, and return their paths.

        Args:
            folder: Where they go. `optimum.toml` is written only if a trim is feasible.
        """
        folder, results = Path(folder), self._goal.results
        check_targets((folder / name for name in FILES), self._inputs)
        header = [*(variable.key for variable in self._goal.variables), "status", "feasible"]
        rows = (
            [
                *t.trim.values(),
                t.result.status,
                t.feasible,
                *map(t.result.values.get, results),
                t.result.message,
            ]
            for t in self._trials
        )
        with written_together():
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


def remove_earlier_trim(folder: Path) -> None:
    """Remove an earlier search's optimum.toml from `folder`."""
    trimmed = folder / "optimum.toml"
    with writing(trimmed):
        if trimmed.is_file():
            trimmed.unlink()


def explain_outcome(trials: Trials, winner: Trial | None) -> list[str]:
    """Return the warnings about `winner`, or say why none of `trials` is feasible."""
    goal = trials.goal
    if winner:
        ends = [
            f"{variable.key} is at its {'upper' if fraction > 0.5 else 'lower'} bound."
            for variable, fraction in zip(goal.variables, winner.scaled, strict=True)
            if min(fraction, 1 - fraction) < _ON_BOUND
        ]
        rejected = [
            t for t in trials.all if t.rejection and abs(t.scaled - winner.scaled).max() < _CLOSE_BY
        ]
        edge = [
            f"A trim close by is unusable ({t.rejection.replace('_', ' ')})." for t in rejected[:1]
        ]
        return [*ends, *edge, *winner.result.warnings, *winner.result.missing.values()]
    if not trials.usable:
        first = trials.all[0].result.message
        return [
            f"No trim is feasible: none of the runs can be used ({trials.rejections()}). {first}"
        ]
    nearest = trials.ranked()[0]
    broken = [
        f"{nearest.value(limit.key):,.6g} {result_unit(limit.key)}".strip() + f" against {limit}"
        for limit, violation in zip(goal.limits, nearest.violation, strict=True)
        if violation > 0
    ]
    return [
        f"No trim is feasible: the nearest of {len(trials.all)} runs has {' and '.join(broken)}. "
        "Relax the limits, or widen the bounds."
    ]
