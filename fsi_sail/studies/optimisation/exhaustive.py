"""The surrogate search: a fine grid and SLSQP on the surrogate, then real runs to confirm."""

import logging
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

_GRID_POINTS = 30_000  # Guessed: 31 values of each of three variables, in a fraction of a second.
_MOST_PER_SIDE = 1001  # Guessed: one variable needs no finer start for SLSQP.
_FEWEST_PER_SIDE = 4  # Guessed: a coarser grid is mostly corners, and a hypercube covers more.
_ROUNDS = 8  # Guessed: corrections that have not converged by then are oscillating.
_ACCURATE = 0.005  # Guessed: up to this relative error in the objective, the optimum stands.
_REFINING_RADIUS = 0.1  # Guessed: how far off, in scaled variables, a poor surrogate may be.
_DIFFERENCE_STEP = 1e-4  # Guessed: above the round-off that large weights leave in a prediction.
_SLSQP_TOLERANCE = 1e-7  # Guessed: far below MARGIN.

_log = logging.getLogger(__name__)


def fitted(trials: Trials) -> Surrogate | None:
    """Fit a surrogate to the usable `trials`, or return None if there are too few."""
    goal, usable = trials.goal, trials.usable
    if len(usable) < FEWEST_ROWS:
        return None
    inputs = {v.key: np.array([t.trim[v.key] for t in usable], float) for v in goal.variables}
    outputs = {key: np.array([t.value(key) for t in usable], float) for key in goal.results}
    units = {variable.key: variable.unit for variable in goal.variables}
    ranges = {variable.key: (variable.low, variable.high) for variable in goal.variables}
    return fit(inputs, outputs, units, ranges, name=trials.runner.case.name)


def check_suits(model: Surrogate, goal: Goal, varied: list[str]) -> None:
    """Check that `model` takes the variables of `goal` and gives every result that it names.

    Its other inputs must be among the `varied` settings.
    """
    wanted = [variable.key for variable in goal.variables]
    if lacking := [key for key in wanted if key not in model.inputs]:
        raise InputError(f"the surrogate does not take {lacking[0]}; vary it in its sweep")
    if unknown := [key for key in model.inputs if key not in (*wanted, *varied)]:
        raise InputError(f"the surrogate also takes {unknown[0]}; give it with --vary")
    if lacking := [key for key in goal.results if key not in model.outputs]:
        raise InputError(f"the surrogate does not give {lacking[0]}; fit it with --result")


def search(trials: Trials, model: Surrogate) -> Trial | None:
    """Search `model`, and return the best of `trials` as confirmed from a cold start, or None.

    After each run the surrogate gets an additive correction, its error there, and is searched
    again, so the search ends on the real limit and not on the surrogate's. Where that does not
    converge, or the error is large, the solvers refine the trim themselves.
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

    def is_supported(scaled: Floats) -> Bools:
        """Mark the points whose nearest run was usable: elsewhere the surrogate had no data."""
        usable = np.array([not trial.rejection for trial in trials.all])
        if usable.all() or not usable.any():
            return np.ones(len(scaled), dtype=bool)
        return np.asarray(usable[KDTree([t.scaled for t in trials.all]).query(scaled)[1]])

    for _ in range(_ROUNDS):
        corrected = on_grid + shift
        beyond = ((corrected[:, 1:] + margin) / sizes[1:]).max(axis=1, initial=0.0)
        best = grid[np.lexsort((-corrected[:, 0], beyond, ~is_supported(grid)))[0]]
        polished = _polished(predict, (shift + np.r_[0, margin]), sizes, best)
        trial = trials.at(polished if is_supported(polished[None])[0] else best, warm=False)
        if trial.rejection:
            continue
        error = np.r_[trial.merit, trial.violation] - predict(trial.scaled[None])[0]
        has_converged = (np.abs(error - shift)[1:] < 2 * margin).all()
        shift = error
        _log.info("The surrogate's errors in the merit and the violations are %s.", error)
        if has_converged and trial.feasible:
            if abs(error[0]) <= _ACCURATE * abs(trial.merit):
                return trials.confirmed(len(trials.all))
            break
    _log.info("The surrogate's optimum is not confirmed, so the solvers refine it.")
    refined = finish(trials, _REFINING_RADIUS) if trials.usable else None
    return refined or trials.confirmed(len(trials.all))


def predictor(model: Surrogate, goal: Goal, wind: Point) -> Callable[[Floats], Floats]:
    """Make a function from scaled trims (n, variables) to the merit and each violation.

    It evaluates `model` for `goal`, with its other inputs taken from `wind`.
    """

    def predict(scaled: Floats) -> Floats:
        values = {key: wind[key] for key in model.inputs if key in wind}
        for variable, fraction in zip(goal.variables, scaled.T, strict=True):
            value = variable.low + fraction * (variable.high - variable.low)
            values[variable.key] = np.round(value) if variable.whole else value
        found = model.predict(values, warn=False)
        violation = (limit.sign * (found[limit.key] - limit.bound) for limit in goal.limits)
        return np.column_stack([goal.sign * found[goal.objective], *violation])

    return predict


def _grid(dimensions: int) -> Floats:
    side = min(int(_GRID_POINTS ** (1 / dimensions)), _MOST_PER_SIDE)
    if side < _FEWEST_PER_SIDE:
        return latin_hypercube(_GRID_POINTS, dimensions, 0)
    axes = np.meshgrid(*[np.linspace(0, 1, side)] * dimensions, indexing="ij")
    return np.stack(axes, axis=-1).reshape(-1, dimensions)


def _polished(
    predict: Callable[[Floats], Floats], shift: Floats, sizes: Floats, start: Floats
) -> Floats:
    """Find the surrogate's optimum between the grid's points by SLSQP, or else keep `start`."""
    from scipy.optimize import minimize

    def evaluate(scaled: Floats) -> Floats:
        return np.asarray((predict(scaled[None])[0] + shift) / sizes)

    limits = [{"type": "ineq", "fun": lambda x: -evaluate(x)[1:]}] if len(sizes) > 1 else []
    with warnings.catch_warnings():
        warnings.simplefilter("ignore", RuntimeWarning)
        found = minimize(
            lambda x: -evaluate(x)[0],
            start,
            method="SLSQP",
            bounds=[(0, 1)] * len(start),
            constraints=limits,
            options={"eps": _DIFFERENCE_STEP, "ftol": _SLSQP_TOLERANCE},
        )
    return np.asarray(found.x) if (evaluate(found.x)[1:] < MARGIN / 2).all() else start
