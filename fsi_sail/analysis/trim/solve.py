"""Choosing the trim of a case: the search for drive, depowering, reefing, and meeting targets."""

import logging
from collections.abc import Mapping
from contextlib import closing
from dataclasses import dataclass, field, replace
from typing import Any

import numpy as np

from fsi_sail.analysis.design import Design, build
from fsi_sail.analysis.trim.aims import HEEL, TARGETS, Crew, target_ranges, targets_of
from fsi_sail.analysis.trim.controls import Trim, free_controls, handlings, with_trim
from fsi_sail.analysis.trim.readings import Readings
from fsi_sail.analysis.trim.search import Search, Trial
from fsi_sail.analysis.trim.start import first_trial
from fsi_sail.analysis.trim.subproblem import Aim
from fsi_sail.case import Case
from fsi_sail.case.overrides import join_key
from fsi_sail.coupling.state import Progress, Start
from fsi_sail.model.handling import Handling
from fsi_sail.numerics.arrays import length
from fsi_sail.settings.schema import Unit
from fsi_sail.settings.units import size_of

_log = logging.getLogger(__name__)

# Guessed: the coupling's tolerance in a trial. It leaves about 0.3% in the drive, and for a target
# a tenth of what that is met to.
_FOR_DRIVE, _FOR_TARGETS = 4e-3, 3e-4
_WORTH_A_TRIAL = 0.006  # Guessed: the least gain of merit for which a crew would touch a rope.
_WORTH_NEW_SLOPES = 0.02  # Guessed: for a smaller gain, the last ones serve once corrected.
_USUAL_TRIALS, _MOST_TRIALS = 4, 14  # Guessed: with all limits kept, and with one still broken.
_STUCK = 0.002  # Guessed: a smaller gain shows that a broken limit is out of reach.
_NEAR_ENOUGH = 0.5  # Guessed: the share of a target's tolerance at which the search stops.
_SMALLEST_RADIUS = 0.02  # Guessed: in steps; noise decides a smaller move.

# Guessed: the normal force coefficients of a rig at full power, and of one that is flattened and
# twisted as far as it will stand. They are close to those of usual handicapping models.
_FULL_POWER, _LEAST_POWER = 1.35, 0.6
_FLATTENING = 0.2  # Guessed: the excess of heeling moment at which the sails are at their flattest.
_REEF_POWER = 2.7  # Guessed: the moment goes as the cube of the size, but the foot stays put.
_DEEPEST_REEF, _LEAST_REEF = 0.8, 0.04  # Guessed: the setting's bound, and a reef worth taking.
_AFTER_REEF = 0.88  # Guessed: the share of the limit to reef for, so that the sails can draw.
_MOST_REEFS = 4  # Guessed: each is a fresh search.
_LIFTING_BANDS = 2  # Guessed: with more bands of one luff aback, a crew would reef.
_FAR = 3.0  # Guessed: in trust radii, how far ahead the model is asked about depowering.


@dataclass(frozen=True, eq=False)
class Chosen:
    """A case with its controls set, the flying shape to start its run from, and the trials made."""

    case: Case
    start: Start | None
    trials: int
    trim: Trim = field(default_factory=dict)


def needs_trimming(case: Case) -> bool:
    """Say whether the case asks for any control to be chosen."""
    return bool(case.surfaces) and (case.trim.auto or bool(targets_of(case)))


def choose_trim(case: Case, progress: Progress | None = None) -> Chosen:
    """Return `case` with its free controls set. `progress` is called after every iteration."""
    targets = targets_of(case)
    purposes = {
        name: {purpose for key in given for purpose in TARGETS[key].purposes}
        for name, given in targets.items()
    }
    if case.trim.auto and case.aero.solver.needs_wind and case.wind.speed > 0:
        return _as_a_crew(case, purposes, progress)
    controls, found = free_controls(case, purposes, {})
    if not controls:
        return Chosen(case, None, 0)
    ranges = target_ranges({name: given for name, given in targets.items() if name in found})
    aim = Aim({}, list(ranges.values()), {})
    with closing(Search(case, controls, {}, found, _FOR_TARGETS, progress)) as search:
        search.keeps_slopes = False
        trial = search.begin(search.first)
        while trial.converged and not _meets(trial.readings, case) and _goes_on(search):
            if not trial.is_linearised:
                search.linearise(trial)
            step, expected = search.propose(trial, aim)
            if aim.merit(expected) - aim.merit(trial.readings) < _STUCK:
                break
            trial = search.advance(trial, step, aim)
    return _chosen(case, trial, search.count)


def flown_settings(case: Case, progress: Progress | None = None) -> dict[str, Any]:
    """Return the settings that are chosen for `case`, by key path and as a case file gives them."""
    chosen, settings = choose_trim(case, progress), {}
    for name, keys in chosen.trim.items():
        owner: Any = chosen.case.rig if name is None else chosen.case.surfaces[name]
        table = ["rig"] if name is None else ["surfaces", name]
        for key in keys:
            marks = type(owner.trim).model_fields[key].metadata
            unit = next((mark.name for mark in marks if isinstance(mark, Unit)), "")
            settings[join_key([*table, "trim", key])] = getattr(owner.trim, key) / size_of(unit)
    return settings


def _as_a_crew(
    case: Case, for_targets: Mapping[str, set[str]], progress: Progress | None
) -> Chosen:
    """Trim for drive, and under a heeling limit flatten, then twist and ease, then reef."""
    design, limit = build(case), case.trim.max_heeling_moment
    found = handlings(case, design)
    if not found:
        return Chosen(case, None, 0)
    reefing = [
        name
        for name, handling in found.items()
        if handling.reefs and "reef" not in getattr(case.surfaces[name], "trim").model_fields_set  # noqa: B009
    ]
    power = limit / _unit_moment(case, design) if limit else np.inf
    reef = _reefed(0.0, power / _LEAST_POWER) if reefing and power < _LEAST_POWER else 0.0
    purposes = {"angle", "twist", "foot", "depth"}
    wanted = {
        name: ({"angle", "twist"} if handling.is_running else purposes)
        | for_targets.get(name, set())
        for name, handling in found.items()
    }
    count, steady = 0, None
    for number in range(_MOST_REEFS):
        reefs: Trim = {name: {"reef": reef} for name in reefing if reef}
        controls, found = free_controls(case, wanted, reefs)
        tolerance = _FOR_TARGETS if for_targets else _FOR_DRIVE
        can_reef = bool(limit and reefing) and reef < _DEEPEST_REEF and number < _MOST_REEFS - 1
        with closing(Search(case, controls, reefs, found, tolerance, progress)) as search:
            search.keeps_slopes = not for_targets
            eased = max(1 - power / (1 - reef) ** _REEF_POWER / _FULL_POWER, 0.0)
            trial, share = first_trial(search, eased), 1.0
            if trial.converged:
                trial, share = _trim_for_drive(case, design, found, search, trial, can_reef)
                steady = trial
            elif can_reef and limit and power < _FULL_POWER:
                share = min(limit / abs(float(trial.readings[HEEL][0])), _AFTER_REEF)
        count += search.count
        if share >= 1:
            break
        reef = _reefed(reef, _AFTER_REEF * share)
        _log.info("The sails cannot be depowered enough, so they are reefed by %.2f", reef)
    return _chosen(case, steady or trial, count)


def _trim_for_drive(
    case: Case,
    design: Design,
    found: Mapping[str, Handling],
    search: Search,
    trial: Trial,
    can_reef: bool,
) -> tuple[Trial, float]:
    """Return the best trial, and the share of the heeling moment that a reef must leave, or 1."""
    crew, limit, flatten = (
        Crew(case, design, found, trial.readings),
        case.trim.max_heeling_moment,
        0.0,
    )
    for number, free in enumerate(search.controls):
        if free.control.purpose == "angle" and crew.is_blind(free.owner):
            search.low[number] = search.high[number] = trial.values[number]
    while len(search.controls) and _goes_on(search):
        if limit and flatten < 1:
            unlimited = search.propose(trial, crew.aim(limited=False))[1]
            excess = float(unlimited[HEEL][0]) / limit - 1
            flatten = min(max(flatten, excess / _FLATTENING), 1.0)
        aim = crew.aim(flatten)
        step = search.propose(trial, aim)[0]
        gain = search.promise(trial, step, aim)
        is_over = bool(limit and trial.readings[HEEL][0] > limit * (1 - _FOR_DRIVE))
        is_broken = is_over or not _meets(trial.readings, case) or _lifts(trial.readings, found)
        if gain < (_STUCK if is_broken else _WORTH_A_TRIAL):
            break
        if not is_broken and search.count >= _USUAL_TRIALS and gain < _WORTH_NEW_SLOPES:
            break
        if not trial.is_linearised and (gain > _WORTH_NEW_SLOPES or search.has_missed):
            search.linearise(trial)
            continue
        if (
            can_reef
            and is_broken
            and search.count > 1
            and trial.is_linearised
            and not search.has_missed
        ):
            far = search.propose(trial, aim, _FAR / min(search.radius, 1.0))[1]
            if (
                _needs_reef(far, found, limit)
                and (share := _reef_share(search, trial, crew, limit)) < 1
            ):
                return trial, share
        trial = search.advance(trial, step, aim)
    if can_reef and limit and _needs_reef(trial.readings, found, limit):
        share = _reef_share(search, trial, crew, limit)
        return trial, min(share, limit / float(trial.readings[HEEL][0]))
    return trial, 1.0


def _needs_reef(readings: Readings, found: Mapping[str, Handling], limit: float | None) -> bool:
    assert limit is not None
    moment = readings[HEEL][0]
    return bool(moment > limit or (moment > _AFTER_REEF * limit and _lifts(readings, found)))


def _reef_share(search: Search, trial: Trial, crew: Crew, limit: float | None) -> float:
    """Return the limit over the least heeling moment at which the model has every luff standing."""
    assert limit is not None
    if not len(search.controls):
        return limit / float(trial.readings[HEEL][0])
    aim = replace(crew.aim(1.0, limited=False), gains={HEEL: -1 / limit / _FAR})
    least = float(search.propose(trial, aim, _FAR / min(search.radius, 1.0))[1][HEEL][0])
    return limit / max(least, _AFTER_REEF * limit)


def _unit_moment(case: Case, design: Design) -> float:
    """Return the heeling moment of the unreefed sails at a force coefficient of 1, N m."""
    wind, moment = case.wind, 0.0
    for surface in design.surfaces:
        velocity = wind.velocity(surface.points) @ design.heeling
        height = (surface.points - case.reference.point) @ design.heeling[:, 2]
        # The force is across the wind, so its heeling part goes as the wind's part along the boat.
        pressure = wind.density / 2 * length(velocity[:, :2]) * np.abs(velocity[:, 0])
        moment += float(surface.point_areas @ (pressure * height))
    return max(moment, np.finfo(float).tiny)


def _reefed(reef: float, share: float) -> float:
    """Return the reef that leaves `share` of the heeling moment that there is with `reef`."""
    deeper = 1 - (1 - reef) * share ** (1 / _REEF_POWER)
    return round(min(max(deeper, reef + _LEAST_REEF), _DEEPEST_REEF), 2)


def _lifts(readings: Readings, found: Mapping[str, Handling]) -> bool:
    watched = (name for name, handling in found.items() if handling.luff_load[0] >= 0)
    return any((readings[name, "luff_load"] < 0).sum() >= _LIFTING_BANDS for name in watched)


def _meets(readings: Readings, case: Case) -> bool:
    ranges = (r for r in target_ranges(targets_of(case)).values() if r.key in readings)
    return all(np.abs(each.misses(readings)).max() < _NEAR_ENOUGH for each in ranges)


def _goes_on(search: Search) -> bool:
    return search.count < _MOST_TRIALS and search.radius > _SMALLEST_RADIUS


def _chosen(case: Case, trial: Trial, count: int) -> Chosen:
    _log.info("The trim is chosen after %d trials: %s", count, trial.trim)
    start = trial.start if trial.converged else None
    return Chosen(with_trim(case, trial.trim), start, count, trial.trim)
