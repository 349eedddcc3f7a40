"""The search of a surrogate: a fine grid over the bounds, and the real solvers to confirm."""

import warnings
from collections.abc import Callable

import numpy as np

from fsi_sail.errors import InputError
from fsi_sail.numerics.arrays import Bools, Floats
from fsi_sail.studies.optimisation.direct import MARGIN, finish
from fsi_sail.studies.optimisation.goal import Goal
from fsi_sail.studies.optimisation.trials import Trial, Trials
from fsi_sail.studies.plan import Point, latin_hypercube
from fsi_sail.studies.surrogates.fit import FEWEST_ROWS, fit
from fsi_sail.studies.surrogates.surrogate import Surrogate

_GRID_POINTS = 30_000
_ROUNDS = 8
_ACCURATE = 0.005  # the surrogate's error in the objective, up to which its optimum stands


def fitted(trials: Trials) -> Surrogate | None:
    """A surrogate of the usable trials, if there are enough of them."""
    goal, usable = trials.goal, trials.usable
    if len(usable) < FEWEST_ROWS:
        return None
    inputs = {v.key: np.array([t.trim[v.key] for t in usable], float) for v in goal.variables}
    outputs = {key: np.array([t.row[key] for t in usable], float) for key in goal.results}
    units = {variable.key: variable.unit for variable in goal.variables}
    ranges = {variable.key: (variable.low, variable.high) for variable in goal.variables}
    return fit(inputs, outputs, units, ranges, name=trials.runner.case.name)


def check_suits(model: Surrogate, goal: Goal, varied: list[str]) -> None:
    """A saved surrogate must take the variables, and give every result that the goal names."""
    wanted = [variable.key for variable in goal.variables]
    if lacking := [key for key in wanted if key not in model.inputs]:
        raise InputError(f"the surrogate does not take {lacking[0]}; vary it in its sweep")
    if unknown := [key for key in model.inputs if key not in (*wanted, *varied)]:
        raise InputError(f"the surrogate also takes {unknown[0]}; give it with --vary")
    if lacking := [key for key in goal.results if key not in model.outputs]:
        raise InputError(f"the surrogate does not give {lacking[0]}; fit it with --result")


def search(trials: Trials, model: Surrogate) -> Trial | None:
    """The best trim, confirmed by a run on its own; None if none was found within the limits.

    After each run the surrogate is shifted by its error there and searched again, so the search
    ends on the real limit and not on the surrogate's. Where that does not settle, or the error is
    large, the solvers refine the trim themselves.
    """
    from scipy.spatial import KDTree

    goal = trials.goal
    predict = predictor(model, goal, trials.wind)
    grid = _grid(len(goal.variables))
    on_grid = predict(grid)
    sizes = np.abs([0.0, *(limit.bound for limit in goal.limits)])
    sizes = np.where(sizes > 0, sizes, np.median(np.abs(on_grid), axis=0) + 1e-300)
    shift = np.zeros(len(sizes))
    margin = MARGIN * sizes[1:]

    def is_sound(shares: Floats) -> Bools:
        """Where the nearest run was flawed, the surrogate has had nothing to learn from."""
        flawless = np.array([not trial.flaw for trial in trials.all])
        if flawless.all() or not flawless.any():
            return np.ones(len(shares), dtype=bool)
        return np.asarray(flawless[KDTree([t.shares for t in trials.all]).query(shares)[1]])

    for _ in range(_ROUNDS):
        figures = on_grid + shift
        beyond = ((figures[:, 1:] + margin) / sizes[1:]).max(axis=1, initial=0.0)
        best = grid[np.lexsort((-figures[:, 0], beyond, ~is_sound(grid)))[0]]
        polished = _polished(predict, (shift + np.r_[0, margin]), sizes, best)
        trial = trials.at(polished if is_sound(polished[None])[0] else best, warm=False)
        if trial.flaw:
            continue
        error = np.r_[trial.merit, trial.excess] - predict(trial.shares[None])[0]
        settled = (np.abs(error - shift)[1:] < 2 * margin).all()
        shift = error
        if settled and trial.feasible:
            if abs(error[0]) <= _ACCURATE * abs(trial.merit):
                return trials.confirmed(len(trials.all))
            break
    return (finish(trials, 0.1) if trials.usable else None) or trials.confirmed(len(trials.all))


def predictor(model: Surrogate, goal: Goal, wind: Point) -> Callable[[Floats], Floats]:
    """From shares of the bounds (n, variables) to the merit and each limit's excess."""

    def predict(shares: Floats) -> Floats:
        values = {key: wind[key] for key in model.inputs if key in wind}
        for variable, share in zip(goal.variables, shares.T, strict=True):
            value = variable.low + share * (variable.high - variable.low)
            values[variable.key] = np.round(value) if variable.whole else value
        found = model.predict(values, warn=False)
        excess = (limit.sign * (found[limit.key] - limit.bound) for limit in goal.limits)
        return np.column_stack([goal.sign * found[goal.objective], *excess])

    return predict


def _grid(dimensions: int) -> Floats:
    side = min(int(_GRID_POINTS ** (1 / dimensions)), 1001)
    if side < 4:
        return latin_hypercube(_GRID_POINTS, dimensions, 0)
    axes = np.meshgrid(*[np.linspace(0, 1, side)] * dimensions, indexing="ij")
    return np.stack(axes, axis=-1).reshape(-1, dimensions)


def _polished(
    predict: Callable[[Floats], Floats], shift: Floats, sizes: Floats, start: Floats
) -> Floats:
    """The surrogate's optimum between the grid's points."""
    from scipy.optimize import minimize

    def figures(shares: Floats) -> Floats:
        return np.asarray((predict(shares[None])[0] + shift) / sizes)

    limits = [{"type": "ineq", "fun": lambda x: -figures(x)[1:]}] if len(sizes) > 1 else []
    with warnings.catch_warnings():
        warnings.simplefilter("ignore", RuntimeWarning)
        found = minimize(
            lambda x: -figures(x)[0],
            start,
            method="SLSQP",
            bounds=[(0, 1)] * len(start),
            constraints=limits,
            options={"eps": 1e-4, "ftol": 1e-7},
        )
    return np.asarray(found.x) if (figures(found.x)[1:] < MARGIN / 2).all() else start
