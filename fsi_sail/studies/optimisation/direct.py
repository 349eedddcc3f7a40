"""The search with the real solvers.

Trims are spread over the bounds, and the best of them are refined by COBYQA (Ragonneau and Zhang),
a trust-region method. It needs no derivatives, so the coupling's tolerance does not mislead it.
"""

import warnings
from typing import Any

import numpy as np

from fsi_sail.case import split_key
from fsi_sail.numerics.arrays import Floats
from fsi_sail.studies.optimisation.trials import Trial, Trials
from fsi_sail.studies.plan import latin_hypercube
from fsi_sail.studies.quantities import bare

MARGIN = 1e-4
"""The share of a limit that a search stays inside it, so that it ends on the right side."""
_STARTS = 2
_APART = 0.3  # of the bounds, between starts
_RUNS_PER_VARIABLE = 40
_FORCES = {"drive", "side", "heeling_moment", "lift", "drag", "CL", "CD"}


def search(trials: Trials) -> Trial | None:
    """The best trim, confirmed by a run on its own; None if none was found within the limits."""
    goal = trials.goal
    count = len(goal.variables)
    for seed in range(3):
        samples = [_own_trim(trials), *latin_hypercube(goal.samples, count, seed)]
        promising = _screened(trials, samples)
        enough = _STARTS if promising else count + 1
        for shares in promising or samples:
            trials.at(shares)
            if promising and len(trials.usable) >= enough:
                break
        if len(trials.usable) >= min(enough, len(samples)):
            break

    visited: list[Floats] = []
    scanned = trials.ranked()
    for _ in range(_STARTS):
        fresh = (t for t in scanned if all(np.abs(t.shares - v).max() > _APART for v in visited))
        if start := next(fresh, None):
            _refine(trials, start, 0.15, 0.02, warm=True)
            visited += [start.shares, trials.ranked()[0].shares]
    return finish(trials, 0.02) if scanned else None


def finish(trials: Trials, radius: float) -> Trial | None:
    """Refine the best usable trial, first within `radius` of the bounds, and confirm the winner."""
    is_noisy = trials.runner.case.structure.solver.flexible
    _refine(trials, trials.ranked()[0], radius, 3e-3 if is_noisy else 5e-4, warm=True)
    _step_whole_numbers(trials)
    best = trials.ranked()[0]
    winner = trials.confirmed()
    if best.feasible and winner is None:  # Warm starts led where a run on its own does not go.
        _refine(trials, trials.ranked()[0], 0.03, 1e-3, warm=False)
        winner = trials.confirmed(len(trials.all))
    return winner


def _screened(trials: Trials, samples: list[Floats]) -> list[Floats]:
    """The samples, most promising first, as the rigid shapes judge them; none if they cannot.

    A soft sail that luffs costs as much as fifty that draw, and its rigid shape shows it at once.
    """
    goal, runner = trials.goal, trials.runner
    if not (runner.case.structure.solver.flexible and _FORCES.issuperset(goal.results)):
        return []
    rigid = Trials(runner, goal, trials.wind | {"structure.solver": "rigid"}, goal.results)
    for shares in samples:
        rigid.at(shares)
    if len({trial.merit for trial in rigid.usable}) < 2:
        return []
    size, sizes = rigid.scales()

    def loss(trial: Trial) -> float:
        return float(2 * (trial.excess / sizes).max(initial=0.0) - trial.merit / size)

    return [trial.shares for trial in sorted(rigid.all, key=loss)]


def _own_trim(trials: Trials) -> Floats:
    """The trim in the case file; the middle of the bounds where it gives none."""
    shares, tables = [], trials.runner.case.to_dict()
    for variable in trials.goal.variables:
        value: Any = tables
        try:
            for step in split_key(variable.key):
                value = value[int(step) if isinstance(value, list) else step]
            value = bare(value, variable.unit)
            shares.append((value - variable.low) / (variable.high - variable.low))
        except (LookupError, TypeError, ValueError):
            shares.append(0.5)
    return np.array(shares)


def _refine(trials: Trials, start: Trial, first: float, last: float, warm: bool) -> None:
    """Search from `start` in a trust region that shrinks from `first` to `last` of the bounds."""
    from scipy.optimize import Bounds, NonlinearConstraint, minimize

    free = np.array([not variable.whole for variable in trials.goal.variables])
    if not free.any():
        return
    size, sizes = trials.scales()
    case = trials.runner.case
    margin = max(MARGIN, 4 * case.coupling.tolerance * case.structure.solver.flexible)

    def figures(x: Floats) -> Floats:
        """The loss and each limit's excess. A flawed trim is made to look a little worse than the
        nearest sound one, since a cliff would spoil the quadratic model all round it."""
        shares = start.shares.copy()
        shares[free] = x
        trial, gap = trials.at(shares, warm=warm), 0.0
        if trial.flaw and trials.usable:
            trial = min(trials.usable, key=lambda other: np.linalg.norm(other.shares - shares))
            gap = float(np.linalg.norm(trial.shares - shares))
        return np.array([gap - trial.merit / size, *(trial.excess / sizes + margin)])

    limits = [NonlinearConstraint(lambda x: figures(x)[1:], -np.inf, 0)] if len(sizes) else []
    options = {"initial_tr_radius": first, "final_tr_radius": last}
    with warnings.catch_warnings():
        warnings.simplefilter("ignore", RuntimeWarning)
        minimize(
            lambda x: figures(x)[0],
            start.shares[free],
            method="COBYQA",
            bounds=Bounds(np.zeros(free.sum()), np.ones(free.sum())),
            constraints=limits,
            options=options | {"maxfev": _RUNS_PER_VARIABLE * int(free.sum())},
        )


def _step_whole_numbers(trials: Trials) -> None:
    """Move each whole-numbered setting by halving steps for as long as that helps."""
    for number, variable in enumerate(trials.goal.variables):
        width = variable.high - variable.low
        step = max(1, int(width) // 4) if variable.whole else 0
        while step:
            best = trials.ranked()[0]
            for move in (-step, step):
                shares = best.shares.copy()
                shares[number] += move / width
                if 0 <= round(shares[number], 9) <= 1 and not (moved := trials.at(shares)).flaw:
                    _refine(trials, moved, 0.1, 2e-3, warm=True)
            if trials.ranked()[0].trim[variable.key] == best.trim[variable.key]:
                step //= 2
