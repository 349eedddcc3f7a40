"""`find_mould`: from a case and target stripes to the case with the moulds that fly to them."""

import atexit
import os
import shutil
import tempfile
from collections.abc import Callable, Iterator, Mapping, Sequence
from dataclasses import replace
from functools import cache
from pathlib import Path
from typing import Any

import numpy as np

from fsi_sail.analysis.design import build
from fsi_sail.analysis.steady import run
from fsi_sail.analysis.trim.solve import needs_trimming
from fsi_sail.case import Case
from fsi_sail.case.inputs import inputs_of
from fsi_sail.case.overrides import split_key
from fsi_sail.errors import InputError, located
from fsi_sail.files import file_warnings
from fsi_sail.loft.mould.explanation import left_open, out_of_reach
from fsi_sail.loft.mould.fit import MouldFit
from fsi_sail.loft.mould.flight import held, luff_bend
from fsi_sail.loft.mould.iteration import MouldIteration, Trial
from fsi_sail.loft.mould.problem import SailFit, SailProblem
from fsi_sail.loft.mould.shape import mould_of, sail_of
from fsi_sail.loft.mould.target import TargetSource, read_target
from fsi_sail.results.result import Result

MOST_WINDS = 24  # Guessed: more conditions than one sail is ever cut for.
_MOULD_KEYS = ("camber", "draft_position", "twist", "heights", "luff_curve", "file", "kind", "rig")


def find_mould(
    case: Case,
    targets: Mapping[str, TargetSource],
    *,
    winds: Sequence[Mapping[str, Any]] | None = None,
    worksheets: Mapping[str, str] | None = None,
    progress: Callable[[int], object] | None = None,
) -> MouldFit:
    """Find the moulds and luff curves that fly to target stripes. Nothing is written.

    - `case`: the wind, cloth, rig and trim, with the moulds to start from.
    - `targets`: for each sail's name, a table's file, a `Result`, or a list of stripes such as
      `{"height": 0.5, "depth": 0.11, "draft_position": 0.42, "twist": 8}`.
    - `winds`: the conditions to compromise between, each as overrides of the case, such as
      `{"wind.true_speed": "8 kn"}`. By default there is only the case's own.
    - `worksheets`: for each sail's name, the worksheet of its target's workbook.
    - `progress`: a function that is called after each run with the number of runs so far.

    Returns the fairest moulds near the start that fly to the targets, or else the nearest, with
    `reached` false and a warning for each stripe that is missed.
    """
    if not isinstance(case, Case):
        raise InputError(f"find_mould takes a case, not {case!r}; make one with fsi_sail.load_case")
    if not isinstance(targets, Mapping) or not targets:
        raise InputError('give each sail\'s, as in {"main": "target.csv"}', key="targets")
    files = [Path(file) for file in targets.values() if isinstance(file, str | os.PathLike)]
    inputs = tuple(file.absolute() for file in (*inputs_of(case), *files))
    winds = _checked(winds)
    labels = tuple(_label(wind) for wind in winds)
    cases = [case.with_overrides(wind) for wind in winds]
    with file_warnings() as unread, located(file=case.path):
        problems = list(_problems(case, targets, worksheets or {}))
    notes = [note for problem in problems for note in problem.target.notes]

    starts: list[Result | None] = [None] * len(cases)
    runs = 0
    if any(map(needs_trimming, (case, *cases))):
        own = run(case)
        starts = [run(each) if wind else own for each, wind in zip(cases, winds, strict=True)]
        cases = [held(each, start) for each, start in zip(cases, starts, strict=True) if start]
        case, runs = held(case, own), 1 + sum(map(bool, winds))
        notes.append(
            "The case trims itself, which would undo any change of mould. Its controls are held "
            "as they flew with the starting mould, and the new case has them written out."
        )
    folder = Path(tempfile.mkdtemp(dir=_scratch()))
    iteration = MouldIteration(cases, problems, folder, lambda n: progress and progress(runs + n))
    best = iteration.solve(starts)
    sails = tuple(_sail_fits(iteration, best))
    if best.flown:
        notes += _left_open(iteration, best)
        warnings = [
            sentence
            for sail in sails
            for sentence in out_of_reach(sail.problem, sail.mould, np.mean(sail.flying, axis=0))
        ]
    else:
        failed = len(best.results) - 1
        warnings = [
            f"The sails have no steady shape{labels[failed] and ' with '}{labels[failed]}, with "
            f"the starting mould or with the target as the mould (the status is "
            f"{best.results[failed].status}). Trim the case until `run` converges."
        ]
    return MouldFit(
        iteration.moulded(case, best.moulds),
        not warnings,
        labels,
        tuple(best.results),
        runs + iteration.runs,
        tuple(notes),
        tuple(dict.fromkeys([*warnings, *unread, *_run_warnings(best.results, labels)])),
        sails,
        inputs,
    )


def _checked(winds: Sequence[Mapping[str, Any]] | None) -> Sequence[Mapping[str, Any]]:
    if winds is None:
        return [{}]
    if not (isinstance(winds, Sequence) and all(isinstance(wind, Mapping) for wind in winds)):
        raise InputError('give a list such as [{"wind.true_speed": "8 kn"}, ...]', key="winds")
    if not 1 <= len(winds) <= MOST_WINDS:
        raise InputError(f"there are {len(winds):,}; give from 1 to {MOST_WINDS}", key="winds")
    for key in (str(key) for wind in winds for key in wind):
        steps = split_key(key.lower())
        if steps[0] == "surfaces" and len(steps) == 3 and steps[2] in _MOULD_KEYS:
            raise InputError("is part of a sail, which is the same in every wind", key=key)
    return winds


def _label(wind: Mapping[str, Any]) -> str:
    return ", ".join(f"{key} = {value}" for key, value in wind.items())


def _problems(
    case: Case, targets: Mapping[str, TargetSource], worksheets: Mapping[str, str]
) -> Iterator[SailProblem]:
    flexible, surfaces = case.structure.solver.flexible, None
    for name, source in targets.items():
        sail = sail_of(case, name)
        working = flexible and sail.rig == "working"
        held_head = not flexible or (not working and (sail.held is None or "head" in sail.held))
        with located(f"surfaces.{name}"):
            sail.design(np.array([0.0, 1]), np.array([0.0, 1]))  # Its faults are the case's.
        target = read_target(source, name, sail, held_head, worksheets.get(name))
        curve = sail.luff_curve if working else None
        if working and not isinstance(curve, float):
            curve = 0.0
            if sail.luff_curve == "auto" or (case.rig is not None and not sail._is_headsail()):
                surfaces = surfaces or {each.name: each for each in build(case).surfaces}
                curve = luff_bend(surfaces[name].points[surfaces[name].edge("luff")], sail)
        assert not isinstance(curve, str)
        start = replace(mould_of(sail, target.heights), luff_curve=curve)
        within = np.clip(start.unknowns, *SailProblem(name, sail, start, target).bounds)
        yield SailProblem(name, sail, start.with_unknowns(within), target)


def _sail_fits(iteration: MouldIteration, best: Trial) -> Iterator[SailFit]:
    start = np.concatenate([problem.start.unknowns for problem in iteration.problems])
    first = next((t for t in iteration.trials if np.allclose(t.unknowns, start)), None)
    for n, (problem, mould) in enumerate(zip(iteration.problems, best.moulds, strict=True)):
        flying, before = (
            [each.sections for each in trial.flown[n]] if trial and trial.flown else []
            for trial in (best, first)
        )
        yield SailFit(problem, mould, flying, before)


def _left_open(iteration: MouldIteration, best: Trial) -> Iterator[str]:
    jacobian, _ = iteration.jacobian(best)
    row = column = 0
    for problem, mould in zip(iteration.problems, best.moulds, strict=True):
        rows, columns = int(problem.asked.sum()), len(mould.scales)
        yield from left_open(problem, mould, jacobian[row : row + rows, column : column + columns])
        row, column = row + rows, column + columns


def _run_warnings(results: Sequence[Result], labels: Sequence[str]) -> Iterator[str]:
    """Yield the runs' warnings, each with its wind unless it holds in all."""
    for result, label in zip(results, labels, strict=False):
        for warning in result.warnings:
            everywhere = all(warning in other.warnings for other in results)
            yield warning if everywhere else f"With {label or 'the case as given'}: {warning}"


@cache
def _scratch() -> str:
    """Return a folder for moulds' tables. A case refers to its table, so it lasts until exit."""
    folder = tempfile.mkdtemp(prefix="fsi-sail-moulds-")
    atexit.register(shutil.rmtree, folder, ignore_errors=True)
    return folder
