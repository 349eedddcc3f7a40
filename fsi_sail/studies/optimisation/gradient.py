"""The search over trim controls, which starts from a crew's trim and follows the sensitivities.

It serves when every variable is a control of a sail or the rig, and every result is a force.
"""

import logging
import math
from collections.abc import Mapping
from contextlib import closing
from dataclasses import replace

import numpy as np

from fsi_sail.analysis.design import build
from fsi_sail.analysis.postprocess import gather
from fsi_sail.analysis.trim.aims import Crew, targets_of
from fsi_sail.analysis.trim.controls import FreeControl, free_controls
from fsi_sail.analysis.trim.flight import Flight
from fsi_sail.analysis.trim.readings import FORCES, Readings
from fsi_sail.analysis.trim.search import Search
from fsi_sail.analysis.trim.solve import flown_settings
from fsi_sail.analysis.trim.start import first_trial
from fsi_sail.analysis.trim.subproblem import Aim, Range
from fsi_sail.case import Case, split_key
from fsi_sail.errors import InputError, PluginError
from fsi_sail.model.handling import Control, Handling
from fsi_sail.numerics.arrays import Floats
from fsi_sail.numerics.parallel import blas_threads
from fsi_sail.settings.units import size_of
from fsi_sail.studies.optimisation.goal import DIRECT_SAMPLES, Goal, Variable
from fsi_sail.studies.optimisation.trials import Trial, Trials

_log = logging.getLogger(__name__)

_PURPOSES = {"angle", "twist", "foot", "depth", "draft"}
_STEPS = 5  # Guessed: a variable has at least so many steps between its bounds.
_CREW_TRIALS = 3  # Guessed: enough to come near a crew's trim.
_MOST_TRIALS = 22  # Guessed: over twice what a search usually takes.
_SETTLED, _SMALLEST_RADIUS = 5e-5, 0.01  # Guessed: a gain, and a radius, that noise would hide.
# Guessed: the share of a limit by which the search aims inside it, and the width and weight of its
# penalty, whose slope is several times any that the objective has.
_MARGIN, _LIMIT = 1e-3, (2e-3, 0.012)
# Guessed: the median load at a luff that keeps most of it from lifting, with a width and a weight.
_STANDING, _LUFF = 0.1, (0.05, 0.03)


def search(trials: Trials) -> Trial | None:
    """Return the best trim, or None if this search does not suit the goal or finds none."""
    goal = trials.goal
    if goal.samples != DIRECT_SAMPLES * len(goal.variables) or not set(goal.results) <= {*FORCES}:
        return None
    try:
        with blas_threads(1):
            _follow_slopes(trials)
    except InputError as error:
        if isinstance(error, PluginError):
            raise
        _log.info("The search by sensitivities stopped: %s", error)
    return trials.confirmed()


def _follow_slopes(trials: Trials) -> None:
    goal, case = trials.goal, trials.runner.case_at(trials.wind)
    if not case.surfaces or targets_of(case) or not case.wind.speed > 0:
        return
    unset = case.with_overrides(dict.fromkeys(v.key for v in goal.variables))
    known, found = free_controls(unset, dict.fromkeys(case.surfaces, _PURPOSES), {})
    controls = [c for variable in goal.variables if (c := _control(case, variable, known))]
    if len(controls) < len(goal.variables):
        return
    sizes = np.array([size_of(variable.unit) for variable in goal.variables])
    is_automatic = case.trim.auto
    if is_automatic:
        trials.held = flown_settings(unset) | {"trim.auto": False}
        flown = [trials.held.get(variable.key) for variable in goal.variables]
        controls = [
            free if value is None else _starting_at(free, float(value) * size)
            for free, value, size in zip(controls, flown, sizes, strict=True)
        ]
        case = trials.runner.case_at(trials.wind | trials.held)

    def record(values: Floats, flight: Flight) -> None:
        trim = {
            v.key: v.at((value - v.low) / (v.high - v.low))
            for v, value in zip(goal.variables, values / sizes, strict=True)
        }
        parts = flight.design, flight.aero, flight.structure, flight.outcome
        trials.add_run(trim, gather(flight.case, *parts))

    with closing(Search(case, controls, {}, found, case.coupling.tolerance)) as steps:
        steps.observer, steps.keeps_slopes = record, False
        trial = first_trial(steps)
        if not trial.converged or not len(steps.controls):
            return
        crew = Crew(case, build(case), found, trial.readings)
        own = _aim(goal, crew, found, trial.readings, is_automatic)
        as_crew = replace(own, ranges=[*own.ranges, *crew.aim(limited=False).ranges])
        leads_in = not is_automatic and (goal.objective, goal.sign) == ("drive", 1)
        while steps.count < _MOST_TRIALS and steps.radius > _SMALLEST_RADIUS:
            if not trial.is_linearised:
                steps.linearise(trial)
            aim = as_crew if leads_in and steps.count < _CREW_TRIALS else own
            step = steps.propose(trial, aim)[0]
            if steps.promise(trial, step, aim) > _SETTLED:
                trial = steps.advance(trial, step, aim)
            elif aim is own:
                break
            else:
                leads_in = False


def _control(case: Case, variable: Variable, known: list[FreeControl]) -> FreeControl | None:
    """Return the control that is just this variable, or None if it is no control."""
    *table, key = split_key(variable.key)
    if table == ["rig", "trim"]:
        owner = None
    elif len(table) == len(("surfaces", "NAME", "trim")) and table[::2] == ["surfaces", "trim"]:
        owner = table[1]
    else:
        return None
    like = next((c.control for c in known if c.owner == owner and key in c.control.moves), None)
    if like is None:
        return None
    size = size_of(variable.unit)
    low, high, rate = variable.low * size, variable.high * size, like.moves[key]
    step = min(abs(rate) * like.step or math.inf, (high - low) / _STEPS)
    control = Control(like.purpose, {key: 1.0}, low, high, 0.0, step, like.by_ropes)
    return _starting_at(FreeControl(owner, control), rate * like.start)


def _starting_at(free: FreeControl, start: float) -> FreeControl:
    control = free.control
    return replace(free, control=replace(control, start=min(max(start, control.low), control.high)))


def _aim(
    goal: Goal, crew: Crew, found: Mapping[str, Handling], readings: Readings, is_automatic: bool
) -> Aim:
    """Return the goal as an aim. Under automatic trim, an inviscid flow is also kept attached."""

    def size(key: str) -> float:
        return max(abs(float(readings[None, key][0])), crew.scale)

    ranges = []
    for limit in goal.limits:
        scale = abs(limit.bound) or size(limit.key)
        inside = limit.bound - limit.sign * _MARGIN * scale
        ends = (-math.inf, inside) if limit.sign > 0 else (inside, math.inf)
        ranges.append(Range((None, limit.key), _LIMIT[0] * scale, _LIMIT[1], *ends))
    for name, handling in found.items():
        if handling.is_streamlined and crew.is_flexible:
            ranges.append(Range((name, "median_luff_load"), *_LUFF, low=_STANDING))
        if is_automatic and (name, "separation_upper") not in readings:
            ranges += crew.telltales(name)
    return Aim(
        {(None, goal.objective): goal.sign / size(goal.objective)}, ranges, crew.curvatures()
    )
