"""The best trim in one wind, or in a table of winds."""

import time
from collections.abc import Iterable
from contextlib import closing
from dataclasses import dataclass, replace
from pathlib import Path
from typing import Any

from fsi_sail.case import Case
from fsi_sail.errors import InputError, located
from fsi_sail.studies.execution.bundle import pack
from fsi_sail.studies.execution.runner import Row, Runner
from fsi_sail.studies.optimisation import direct, exhaustive
from fsi_sail.studies.optimisation.goal import Goal, read_goal
from fsi_sail.studies.optimisation.optimum import FORMAT, Optimum, remove_earlier_trim, verdict
from fsi_sail.studies.optimisation.trials import Trial, Trials
from fsi_sail.studies.plan import MAX_POINTS, Plan, Point, Vary, latin_hypercube, make_plan
from fsi_sail.studies.quantities import result_unit
from fsi_sail.studies.surrogates.fit import require_scikit_learn
from fsi_sail.studies.surrogates.surrogate import Surrogate
from fsi_sail.studies.sweeps.sweep import result_columns, sweep
from fsi_sail.studies.sweeps.table import Sweep
from fsi_sail.studies.sweeps.tabulate import Folder, Progress, Study, Where, check_case, tabulate

_TRUSTED = 0.02  # the surrogate's error at the winner, beyond which it draws a warning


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
    """Find the best trim as the case's [optimise] table asks, and write it to `out` if given.

    A `surrogate` is searched in place of one fitted here. The workers, and `restart`, are for
    the samples of the method "surrogate"; a direct search is one run after another.
    """
    began = time.perf_counter()
    goal = checked_goal(case, surrogate, [])
    where = Where(workers, scheduler, wait)
    if scheduler is not None and (goal.method == "direct" or surrogate):
        raise InputError(
            "one search is one run after another, so it has no use for a cluster; leave out "
            "--scheduler, or add --vary or --method surrogate"
        )
    keys = result_columns(case, [*goal.results, *results])
    with closing(Runner(pack(case))) as runner, located(file=case.path):
        tick = None if progress is None else lambda count: progress(count, None)
        trials = Trials(runner, goal, {}, keys, tick)
        if goal.method == "surrogate" and not surrogate:
            folder = None if out is None else Path(out, "samples")
            _sample(case, trials, keys, folder, where, restart, progress)
        winner, model = _search(trials, surrogate)

    trimmed = case.with_overrides(winner.trim) if winner else None
    summary = {
        "format": FORMAT,
        "name": case.name,
        "status": "converged" if winner else "infeasible",
        "variables": winner.trim if winner else None,
        **{key: winner.row[key] if winner else None for key in keys},
        "warnings": _notes(trials, winner, model),
        "nearest": None if winner else _nearest(trials),
        "surrogate": _record(trials, winner, model) if model else None,
        "runs": len(trials.all),
        "optimise": goal.to_dict(),
        "case": (trimmed or case).to_dict(),
        "seconds": time.perf_counter() - began,
    }
    optimum = Optimum(summary, trimmed, goal, trials.all)
    if out is not None:
        remove_earlier_trim(Path(out), case)
        optimum.save(out)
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
    """The best trim at every combination of the values in `vary`, into `out`/trim_table.csv.

    `vary` is written as for `sweep`; by default it is the case's `optimise.table`. The table is
    shared among workers, and resumed, as a sweep is.
    """
    check_case(case)
    if not vary:
        with located("optimise.table", case.path):
            plan = make_plan(case, read_goal(case).table, max_points=max_points)
    else:
        plan = make_plan(case, vary, max_points=max_points)
    goal = checked_goal(case, surrogate, list(plan.units))
    study = trim_study(case, goal, plan, results, surrogate)
    return tabulate(case, plan, study, out, Where(workers, scheduler, wait), restart, progress)


def checked_goal(case: Case, surrogate: Surrogate | None, varied: list[str]) -> Goal:
    """The case's goal, once it is known that it can be searched for."""
    check_case(case)
    goal = read_goal(case)
    if both := [v.key for v in goal.variables if v.key.lower() in map(str.lower, varied)]:
        raise InputError("is among optimise.variables, so it cannot be varied too", key=both[0])
    if surrogate:
        exhaustive.check_suits(surrogate, goal, varied)
        return replace(goal, method="surrogate")
    if goal.method == "surrogate":
        require_scikit_learn()
    return goal


def trim_study(
    case: Case, goal: Goal, plan: Plan, results: Iterable[str], surrogate: Surrogate | None = None
) -> Study:
    """A search at each point."""
    keys = result_columns(case, [*goal.results, "wind.angle", "wind.speed", "area", *results])
    units: dict[str, str | None] = {variable.key: variable.unit for variable in goal.variables}
    units |= {"status": None} | {key: result_unit(key) for key in keys} | {"runs": ""}
    return Study("trim_table", _OneSearch(goal, keys, surrogate), units, {"goal": goal.to_dict()})


@dataclass(frozen=True)
class _OneSearch:
    goal: Goal
    keys: tuple[str, ...]
    surrogate: Surrogate | None

    def __call__(self, runner: Runner, point: Point) -> Row:
        runner.forget()
        goal = self.goal
        trials = Trials(runner, goal, point, self.keys)
        if goal.method == "surrogate" and not self.surrogate:
            for shares in latin_hypercube(goal.samples, len(goal.variables), 0):
                trials.at(shares)
        winner, model = _search(trials, self.surrogate)
        failed = all(trial.flaw == "failed" for trial in trials.all)
        row: Row = {"status": "failed" if failed else "infeasible", "missing": {}}
        told = {"message": " ".join(_notes(trials, winner, model)), "runs": len(trials.all)}
        return (winner.row | winner.trim if winner else row) | told


def _sample(
    case: Case,
    trials: Trials,
    keys: tuple[str, ...],
    folder: Path | None,
    where: Where,
    restart: bool,
    progress: Progress,
) -> None:
    """Fill `trials` from a sweep, which the workers share and which can be resumed."""
    variables = trials.goal.variables
    vary = {variable.key: f"{variable.low!r}:{variable.high!r}" for variable in variables}
    how: dict[str, Any] = {**vars(where), "restart": restart, "progress": progress}
    table = sweep(case, vary, folder, samples=trials.goal.samples, results=keys, **how)
    for row in table:
        trim = {v.key: round(row[v.key]) if v.whole else row[v.key] for v in variables}
        trials.add(trim, row | {"missing": {}, "warnings": [], "warm": True})


def _search(trials: Trials, model: Surrogate | None) -> tuple[Trial | None, Surrogate | None]:
    """The direct search takes over where too few samples converge, or a surrogate finds nothing."""
    goal = trials.goal
    if goal.method == "surrogate":
        model = model or exhaustive.fitted(trials)
        if model and (winner := exhaustive.search(trials, model)):
            return winner, model
        trials.goal = replace(goal, samples=min(goal.samples, 6 * len(goal.variables)))
    winner = direct.search(trials)
    if all(trial.flaw == "failed" for trial in trials.all) and not trials.wind:
        raise InputError(f"every run failed. {trials.all[0].row['message']}")
    return winner, None


def _notes(trials: Trials, winner: Trial | None, model: Surrogate | None) -> list[str]:
    notes = verdict(trials, winner)
    if winner and trials.goal.method == "surrogate" and not model:
        notes.insert(0, "The surrogate found no trim, so this one is from a direct search.")
    if winner and model:
        values = {key: (trials.wind | winner.trim)[key] for key in model.inputs}
        found = model.predict(values, warn=False)
        notes += model.outside(values)
        notes += [
            f"The surrogate gives {key} {found[key]:.5g} here, and the solvers "
            f"{winner.row[key]:.5g}, so a better trim may exist; take more samples."
            for key in trials.goal.results
            if abs(found[key] - winner.row[key]) > _TRUSTED * abs(winner.row[key])
        ]
    return notes


def _record(trials: Trials, winner: Trial | None, model: Surrogate) -> dict[str, Any]:
    predicted = model.predict(winner.trim, warn=False) if winner else {}
    results = trials.goal.results
    return {
        "kernel": model.kernel,
        "errors": {key: model.errors[key] for key in results},
        "predicted": {key: float(value) for key, value in predicted.items() if key in results},
    }


def _nearest(trials: Trials) -> dict[str, Any] | None:
    for trial in trials.ranked()[:1]:
        return {"variables": trial.trim} | {key: trial.row[key] for key in trials.goal.results}
    return None
