"""The direct search: a derivative-free optimisation that runs the real solvers.

A Latin hypercube samples the bounds, and COBYQA (Ragonneau 2022), a trust-region method on
quadratic models, refines the best samples. It takes no finite differences, so the noise that the
coupling's tolerance leaves does not mislead it.
"""

import logging
import warnings
from typing import Any

import numpy as np

from fsi_sail.case import split_key
from fsi_sail.numerics.arrays import Floats
from fsi_sail.studies.optimisation.trials import Trial, Trials
from fsi_sail.studies.plan import latin_hypercube
from fsi_sail.studies.quantities import bare_number

MARGIN = 1e-4  # Guessed: well above round-off, and too small to cost any performance.
"""The fraction of a limit by which a search stays inside it, so that it ends on the right side."""
_NOISE_MARGIN = 4  # Guessed: in coupling tolerances, twice the gap between two converged runs.
_SAMPLE_ROUNDS = 3  # Guessed: hypercubes to draw before concluding that too little converges.
_STARTS = 2  # Guessed: a second start finds a second basin, and each costs a whole search.
_START_SPACING = 0.3  # Guessed: scaled starts that are closer than this share a basin.
_RUNS_PER_VARIABLE = 40  # Guessed: a cap above the 10 to 30 that a whole search usually takes.
_PENALTY = 2  # Guessed: in screening, a violation outweighs a gain of the same relative size.

# Guessed: the first and last trust-region radii of each stage, in scaled variables. A stage starts
# as wide as its starting point is uncertain, and ends where the next begins or noise takes over.
_EXPLORING_RADII = (0.15, 0.02)
_LAST_RADIUS_FLEXIBLE = 3e-3
_LAST_RADIUS_RIGID = 5e-4
_COLD_RADII = (0.03, 1e-3)
_INTEGER_RADII = (0.1, 2e-3)

_FORCES = {"drive", "side", "heeling_moment", "lift", "drag", "CL", "CD"}

_log = logging.getLogger(__name__)


def search(trials: Trials) -> Trial | None:
    """Search with `trials`, and return the best one as confirmed from a cold start.

    Return None if no trim was found within the limits.
    """
    goal = trials.goal
    count = len(goal.variables)
    for seed in range(_SAMPLE_ROUNDS):
        _log.info("Sampling the case's trim and %d more, from seed %d.", goal.samples, seed)
        samples = [_initial_trim(trials), *latin_hypercube(goal.samples, count, seed)]
        promising = _screened(trials, samples)
        enough = _STARTS if promising else count + 1
        for scaled in promising or samples:
            trials.at(scaled)
            if promising and len(trials.usable) >= enough:
                break
        if len(trials.usable) >= min(enough, len(samples)):
            break

    visited: list[Floats] = []
    scanned = trials.ranked()
    for _ in range(_STARTS):
        fresh = (
            t for t in scanned if all(np.abs(t.scaled - v).max() > _START_SPACING for v in visited)
        )
        if start := next(fresh, None):
            _refine(trials, start, *_EXPLORING_RADII, warm=True)
            visited += [start.scaled, trials.ranked()[0].scaled]
    return finish(trials, _EXPLORING_RADII[1]) if scanned else None


def finish(trials: Trials, radius: float) -> Trial | None:
    """Refine the best of `trials` from a trust region of `radius`, and confirm the winner."""
    is_noisy = trials.runner.case.structure.solver.flexible
    last = _LAST_RADIUS_FLEXIBLE if is_noisy else _LAST_RADIUS_RIGID
    _refine(trials, trials.ranked()[0], radius, last, warm=True)
    _search_integers(trials)
    best = trials.ranked()[0]
    winner = trials.confirmed()
    if best.feasible and winner is None:
        _log.info("The best trims fail from a cold start, so the search is repeated cold.")
        _refine(trials, trials.ranked()[0], *_COLD_RADII, warm=False)
        winner = trials.confirmed(len(trials.all))
    return winner


def _screened(trials: Trials, samples: list[Floats]) -> list[Floats]:
    """Sort the samples by their merit with rigid sails, or return none if that tells nothing.

    A soft sail that luffs costs as much as fifty that draw, and its rigid shape shows it at once.
    """
    goal, runner = trials.goal, trials.runner
    if not (runner.case.structure.solver.flexible and _FORCES.issuperset(goal.results)):
        return []
    _log.info("Screening the samples with rigid sails.")
    rigid = Trials(
        runner, goal, trials.wind | trials.held | {"structure.solver": "rigid"}, goal.results
    )
    for scaled in samples:
        rigid.at(scaled)
    if len({trial.merit for trial in rigid.usable}) < 2:
        return []
    size, sizes = rigid.scales()

    def loss(trial: Trial) -> float:
        return float(_PENALTY * (trial.violation / sizes).max(initial=0.0) - trial.merit / size)

    return [trial.scaled for trial in sorted(rigid.all, key=loss)]


def _initial_trim(trials: Trials) -> Floats:
    """Return the case's own trim, scaled, with the middle of the bounds where it gives none."""
    scaled, tables = [], trials.runner.case.to_dict()
    for variable in trials.goal.variables:
        value: Any = tables
        try:
            for step in split_key(variable.key):
                value = value[int(step) if isinstance(value, list) else step]
            value = bare_number(value, variable.unit)
            scaled.append((value - variable.low) / (variable.high - variable.low))
        except (LookupError, TypeError, ValueError):
            scaled.append(0.5)
    return np.array(scaled)


def _refine(trials: Trials, start: Trial, first: float, last: float, warm: bool) -> None:
    """Run COBYQA from `start`, in a trust region whose radius shrinks from `first` to `last`."""
    from scipy.optimize import Bounds, NonlinearConstraint, minimize

    free = np.array([not variable.whole for variable in trials.goal.variables])
    if not free.any():
        return
    _log.info("COBYQA starts at %s, with radii from %g to %g.", start.trim, first, last)
    size, sizes = trials.scales()
    case = trials.runner.case
    margin = max(MARGIN, _NOISE_MARGIN * case.coupling.tolerance * case.structure.solver.flexible)

    def evaluate(x: Floats) -> Floats:
        """Return the objective to minimise, then each constraint's violation.

        A rejected trim is made a little worse than the nearest usable one, since a discontinuity
        would spoil the quadratic model all round it.
        """
        scaled = start.scaled.copy()
        scaled[free] = x
        trial, gap = trials.at(scaled, warm=warm), 0.0
        if trial.rejection and trials.usable:
            trial = min(trials.usable, key=lambda other: np.linalg.norm(other.scaled - scaled))
            gap = float(np.linalg.norm(trial.scaled - scaled))
        return np.array([gap - trial.merit / size, *(trial.violation / sizes + margin)])

    limits = [NonlinearConstraint(lambda x: evaluate(x)[1:], -np.inf, 0)] if len(sizes) else []
    options = {"initial_tr_radius": first, "final_tr_radius": last}
    with warnings.catch_warnings():
        warnings.simplefilter("ignore", RuntimeWarning)
        found = minimize(
            lambda x: evaluate(x)[0],
            start.scaled[free],
            method="COBYQA",
            bounds=Bounds(np.zeros(free.sum()), np.ones(free.sum())),
            constraints=limits,
            options=options | {"maxfev": _RUNS_PER_VARIABLE * int(free.sum())},
        )
    _log.info("COBYQA ended after %d evaluations: %s", found.nfev, found.message)


def _search_integers(trials: Trials) -> None:
    """Do a compass search on each integer variable, halving the step when no move helps."""
    for number, variable in enumerate(trials.goal.variables):
        width = variable.high - variable.low
        step = max(1, int(width) // 4) if variable.whole else 0
        while step:
            best = trials.ranked()[0]
            for move in (-step, step):
                scaled = best.scaled.copy()
                scaled[number] += move / width
                if (
                    0 <= round(scaled[number], 9) <= 1
                    and not (moved := trials.at(scaled)).rejection
                ):
                    _refine(trials, moved, *_INTEGER_RADII, warm=True)
            if trials.ranked()[0].trim[variable.key] == best.trim[variable.key]:
                step //= 2
