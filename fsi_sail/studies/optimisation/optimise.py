"""The best trim in one wind, or in a table of winds."""

import logging
import time
from collections.abc import Iterable
from contextlib import closing
from dataclasses import dataclass, replace
from pathlib import Path
from typing import Any

from fsi_sail.case import Case
from fsi_sail.case.inputs import inputs_of
from fsi_sail.errors import InputError, located
from fsi_sail.files.protection import check_targets
from fsi_sail.studies.execution.bundle import bundle_case
from fsi_sail.studies.execution.runner import PointResult, Runner
from fsi_sail.studies.optimisation import direct, exhaustive, gradient
from fsi_sail.studies.optimisation.goal import DIRECT_SAMPLES, Goal, read_goal
from fsi_sail.studies.optimisation.optimum import (
    FILES,
    FORMAT,
    Optimum,
    explain_outcome,
    remove_earlier_trim,
)
from fsi_sail.studies.optimisation.trials import Trial, Trials
from fsi_sail.studies.plan import MAX_POINTS, Point, Vary, latin_hypercube, make_plan
from fsi_sail.studies.quantities import result_unit
from fsi_sail.studies.surrogates.surrogate import Surrogate
from fsi_sail.studies.sweeps.sweep import result_columns, sweep
from fsi_sail.studies.sweeps.table import Sweep
from fsi_sail.studies.sweeps.tabulate import (
    Execution,
    Folder,
    Progress,
    Study,
    check_case,
    tabulate,
)

_TRUSTED = 0.02  # Guessed: a larger relative error at the winner may hide a better trim.

_log = logging.getLogger(__name__)


def optimise(
    case: Case,
    out: Folder = None,
    *,
    surrogate: Surrogate | None = None,
    results: Iterable[str] = (),
    workers: int | None = None,
    scheduler: str | None = None,
    wait: float = 30.0,
    restart: bool = False,
    progress: Progress = None,
) -> Optimum:
    """Find the best trim as the case's `[optimise]` table asks.

    Args:
        case: The case, from `load_case`.
        out: The folder for `optimum.json`, `optimum.toml` and `trials.csv`; by default none is
            written.
        surrogate: A fitted surrogate to search, in place of the table's method.
        results: The key paths of results to keep besides the standard ones.
        workers: The number of local processes, of one core each; by default one for each core.
        scheduler: The address or the scheduler file of a Dask cluster to use in their place.
        wait: The seconds for which that cluster may be without workers.
        restart: Whether to discard the rows that `out` holds; otherwise the study resumes from
            them.
        progress: A function that is called with the number of runs so far, and with their total or
            None.

    `workers`, `scheduler`, `wait` and `restart` apply to the samples of the method "surrogate". A
    direct search is one run after another.
    """
    began = time.perf_counter()
    goal = checked_goal(case, surrogate, [])
    execution = Execution(workers, scheduler, wait)
    if scheduler is not None and (goal.method == "direct" or surrogate):
        raise InputError(
            "one search is one run after another, so it has no use for a cluster; leave out "
            "--scheduler, or add --vary or --method surrogate"
        )
    inputs = inputs_of(case)
    if out is not None:
        check_targets((Path(out, name) for name in FILES), inputs)
    keys = result_columns(case, [*goal.results, *results])
    with closing(Runner(bundle_case(case))) as runner, located(file=case.path):
        on_run = None if progress is None else lambda count: progress(count, None)
        trials = Trials(runner, goal, {}, keys, on_run)
        if goal.method == "surrogate" and not surrogate:
            folder = None if out is None else Path(out, "samples")
            _sample(case, trials, keys, folder, execution, restart, progress)
        winner, model = _search(trials, surrogate)

    trimmed = case.with_overrides(trials.held | winner.trim) if winner else None
    summary = {
        "format": FORMAT,
        "name": case.name,
        "status": "converged" if winner else "infeasible",
        "variables": winner.trim if winner else None,
        **{key: winner.result.values[key] if winner else None for key in keys},
        "warnings": _warnings(trials, winner, model),
        "nearest": None if winner else _nearest(trials),
        "surrogate": _surrogate_summary(trials, winner, model) if model else None,
        "runs": len(trials.all),
        "optimise": goal.to_dict(),
        "case": (trimmed or case).to_dict(),
        "seconds": time.perf_counter() - began,
    }
    optimum = Optimum(summary, trimmed, goal, trials.all, inputs)
    if out is not None:
        optimum.save(out)
        if not optimum.feasible:
            remove_earlier_trim(Path(out))
    return optimum


def trim_table(
    case: Case,
    vary: Vary | None = None,
    out: Folder = None,
    *,
    surrogate: Surrogate | None = None,
    results: Iterable[str] = (),
    workers: int | None = None,
    scheduler: str | None = None,
    wait: float = 30.0,
    restart: bool = False,
    max_points: int = MAX_POINTS,
    progress: Progress = None,
) -> Sweep:
    """Find the best trim at every combination of the values in `vary`, and return the table.

    Args:
        case: A case with an `[optimise]` table.
        vary: Written as for `sweep`; by default the case's `optimise.table`.
        out: The folder for `trim_table.csv` and `trim_table.json`; by default a temporary one.
        surrogate: A fitted surrogate to search, in place of the table's method.
        results: The key paths of results to keep besides the standard columns.
        workers: The number of local processes, of one core each; by default one for each core.
        scheduler: The address or the scheduler file of a Dask cluster to use in their place.
        wait: The seconds for which that cluster may be without workers.
        restart: Whether to discard the rows that `out` holds; otherwise the study resumes from
            them.
        max_points: The largest number of points that is accepted.
        progress: A function that is called with the number of points finished and their total.
    """
    check_case(case)
    if not vary:
        with located("optimise.table", case.path):
            plan = make_plan(case, read_goal(case).table, max_points=max_points)
    else:
        plan = make_plan(case, vary, max_points=max_points)
    goal = checked_goal(case, surrogate, list(plan.units))
    study = trim_study(case, goal, results, surrogate)
    return tabulate(case, plan, study, out, Execution(workers, scheduler, wait), restart, progress)


def checked_goal(case: Case, surrogate: Surrogate | None, varied: list[str]) -> Goal:
    """Read the goal of `case`, and check it against `surrogate` and the `varied` settings."""
    check_case(case)
    goal = read_goal(case)
    if both := [v.key for v in goal.variables if v.key.lower() in map(str.lower, varied)]:
        raise InputError("is among optimise.variables, so it cannot be varied too", key=both[0])
    if surrogate:
        exhaustive.check_suits(surrogate, goal, varied)
        return replace(goal, method="surrogate")
    return goal


def trim_study(
    case: Case, goal: Goal, results: Iterable[str], surrogate: Surrogate | None = None
) -> Study:
    """Make the study that searches `case` for `goal` at each point, and also keeps `results`."""
    keys = result_columns(case, [*goal.results, "wind.angle", "wind.speed", "area", *results])
    units: dict[str, str | None] = {variable.key: variable.unit for variable in goal.variables}
    units |= {"status": None} | {key: result_unit(key) for key in keys} | {"runs": ""}
    return Study("trim_table", _OneSearch(goal, keys, surrogate), units, {"goal": goal.to_dict()})


@dataclass(frozen=True)
class _OneSearch:
    """The job of a trim table: a whole search, independent of the points before it."""

    goal: Goal
    keys: tuple[str, ...]
    surrogate: Surrogate | None

    def __call__(self, runner: Runner, point: Point) -> PointResult:
        runner.forget()
        goal = self.goal
        trials = Trials(runner, goal, point, self.keys)
        if goal.method == "surrogate" and not self.surrogate:
            for scaled in latin_hypercube(goal.samples, len(goal.variables), 0):
                trials.at(scaled)
        winner, model = _search(trials, self.surrogate)
        failed = all(trial.rejection == "failed" for trial in trials.all)
        result = winner.result if winner else PointResult("failed" if failed else "infeasible")
        values = result.values | (winner.trim if winner else {}) | {"runs": len(trials.all)}
        return replace(result, values=values, message=" ".join(_warnings(trials, winner, model)))


def _sample(
    case: Case,
    trials: Trials,
    keys: tuple[str, ...],
    folder: Path | None,
    execution: Execution,
    restart: bool,
    progress: Progress,
) -> None:
    """Fill `trials` from a sweep, which the workers fraction and which can be resumed."""
    variables = trials.goal.variables
    vary = {variable.key: f"{variable.low!r}:{variable.high!r}" for variable in variables}
    how: dict[str, Any] = {**vars(execution), "restart": restart, "progress": progress}
    table = sweep(case, vary, folder, samples=trials.goal.samples, results=keys, **how)
    for row in table:
        trim = {v.key: round(row[v.key]) if v.whole else row[v.key] for v in variables}
        values = {key: row[key] for key in keys}
        trials.add(trim, PointResult(row["status"], values, row["message"], warm=True))


def _search(trials: Trials, model: Surrogate | None) -> tuple[Trial | None, Surrogate | None]:
    """Search by the goal's method, and return the winner and the surrogate that found it.

    The direct search takes over if too few samples converge, or the surrogate finds nothing.
    """
    goal = trials.goal
    if goal.method == "surrogate":
        model = model or exhaustive.fitted(trials)
        if model and (winner := exhaustive.search(trials, model)):
            return winner, model
        _log.info("The surrogate gave no trim, so the direct search takes over.")
        trials.goal = replace(goal, samples=min(goal.samples, DIRECT_SAMPLES * len(goal.variables)))
    winner = gradient.search(trials) or direct.search(trials)
    if all(trial.rejection == "failed" for trial in trials.all) and not trials.wind:
        raise InputError(f"every run failed. {trials.all[0].result.message}")
    return winner, None


def _warnings(trials: Trials, winner: Trial | None, model: Surrogate | None) -> list[str]:
    warnings = explain_outcome(trials, winner)
    if winner and trials.goal.method == "surrogate" and not model:
        warnings.insert(0, "The surrogate found no trim, so this one is from a direct search.")
    if winner and model:
        values = {key: (trials.wind | winner.trim)[key] for key in model.inputs}
        found = model.predict(values, warn=False)
        warnings += model.outside(values)
        warnings += [
            f"The surrogate gives {key} {found[key]:.5g} here, and the solvers "
            f"{winner.value(key):.5g}, so a better trim may exist; take more samples."
            for key in trials.goal.results
            if abs(found[key] - winner.value(key)) > _TRUSTED * abs(winner.value(key))
        ]
    return warnings


def _surrogate_summary(trials: Trials, winner: Trial | None, model: Surrogate) -> dict[str, Any]:
    predicted = model.predict(winner.trim, warn=False) if winner else {}
    results = trials.goal.results
    return {
        "kernel": model.kernel,
        "errors": {key: model.errors[key] for key in results},
        "predicted": {key: float(value) for key, value in predicted.items() if key in results},
    }


def _nearest(trials: Trials) -> dict[str, Any] | None:
    for trial in trials.ranked()[:1]:
        return {"variables": trial.trim} | {key: trial.value(key) for key in trials.goal.results}
    return None
