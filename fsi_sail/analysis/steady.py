"""One run, from a case to its result."""

import logging
import os
import time
from collections.abc import Callable, Iterator
from contextlib import ExitStack, closing, contextmanager
from dataclasses import replace
from pathlib import Path

from fsi_sail.analysis.capabilities import check_aero, check_structure
from fsi_sail.analysis.design import Design, build
from fsi_sail.analysis.docking import aero_choice, bare_outcome
from fsi_sail.analysis.interruption import result_so_far
from fsi_sail.analysis.postprocess import gather
from fsi_sail.analysis.resuming import checkpoint_for, earlier_result, resumed_attempt
from fsi_sail.analysis.trim.solve import choose_trim, needs_trimming
from fsi_sail.analysis.trim.verdict import shortfalls
from fsi_sail.analysis.warm_start import warm_start
from fsi_sail.case import Case
from fsi_sail.coupling.checkpoint import Checkpoint
from fsi_sail.coupling.loop import CouplingLoop
from fsi_sail.coupling.participants import AeroParticipant, StructureParticipant
from fsi_sail.coupling.state import Iteration, Outcome, Progress, Start, WarmState
from fsi_sail.errors import InputError, located
from fsi_sail.numerics.parallel import blas_threads
from fsi_sail.results.result import Result

_log = logging.getLogger(__name__)


@contextmanager
def opened(
    case: Case, folder: Path | None = None, *, announce: bool = False
) -> Iterator[tuple[Design, AeroParticipant, StructureParticipant]]:
    """Build the surfaces and set up both solvers, which are closed when the block ends.

    - `folder`: where the solvers' working folders go, or None for temporary ones.
    - `announce`: whether to log at once what the solvers leave out. It is in the design's warnings.
    """
    aero_folder, structure_folder = (folder and folder / name for name in ("aero", "structure"))
    with located(file=case.path), ExitStack() as stack:
        design = build(case)
        assembly = design.assembly
        _log.info("Structure solver %r: %r", case.structure.solver.name, case.structure.options)
        structure = StructureParticipant(case.structure, assembly, structure_folder)
        stack.enter_context(closing(structure))
        left_out = check_structure(structure.solver)
        _log.info("Aero solver %r: %r", case.aero.solver.name, case.aero.options)
        aero = stack.enter_context(
            closing(AeroParticipant(aero_choice(case), assembly, case.wind, aero_folder))
        )
        left_out += check_aero(aero.solver)
        for warning in left_out if announce else ():
            _log.warning("%s", warning)
        if left_out:
            design = replace(design, warnings=(*left_out, *design.warnings))
        yield design, aero, structure


def prepare(case: Case) -> tuple[Design, AeroParticipant, StructureParticipant]:
    """Set `case` up and close its solvers again. Whatever is wrong with it shows here."""
    with opened(case) as parts:
        return parts


def run(
    case: Case,
    *,
    start: Result | None = None,
    progress: Callable[[Iteration], object] | None = None,
    folder: str | os.PathLike[str] | None = None,
    resume: bool = False,
) -> Result:
    """Find the flying shape. Nothing is written unless `folder` is given.

    - `case`: what `load_case` returned.
    - `start`: an earlier result to begin from. It may be unconverged, or on other meshes, but is
      ignored if it luffs or is on the other tack. If the run fails from there, it starts again from
      the design shape, and the result's `iterations` counts both attempts.
    - `progress`: a function that is called with an `Iteration` after each one.
    - `folder`: where to keep a checkpoint, the solvers' own files and the result, without pictures.
    - `resume`: whether to go on from the checkpoint in `folder`, or failing that from its result.

    Returns the result. If no steady shape was found, its `status` and `warnings` say so.

    Raises `InputError` if the case cannot be built or solved as it is given. Raises `PluginError`
    if a solver raised an error, or returned something that its contract forbids. An exception that
    ends the iteration, `KeyboardInterrupt` included, has the result so far as its `result`. That is
    None before the first iteration is complete.
    """
    if not isinstance(case, Case):
        raise InputError(f"run takes a case, not {case!r}; make one with fsi_sail.load_case")
    if start is not None and not isinstance(start, Result):
        raise InputError(
            f"found a {type(start).__name__}; give what run or load_result returned", key="start"
        )
    if folder is None:
        if resume:
            raise InputError("needs the folder of the run that stopped; give folder", key="resume")
        return _solve(case, start, progress)
    out = Path(folder)
    return run_in(out, case, start, progress, resume, lambda it: it.save(out, pictures=False))


def run_in(
    folder: Path,
    case: Case,
    start: Result | None,
    progress: Progress | None,
    resume: bool,
    save: Callable[[Result], object],
) -> Result:
    """Run `case` with a checkpoint in `folder`, and `save` the result, or the result so far."""
    from fsi_sail.results.storage import check_writable

    check_writable(folder, case.surfaces)
    checkpoint = checkpoint_for(case, folder)
    if resume and not checkpoint.path.exists():
        resume, start = False, earlier_result(folder) or start
    result = None
    try:
        result = _solve(case, start, progress, checkpoint, resume)
        save(result)
    except BaseException as error:
        checkpoint.flush()
        if result is not None:
            vars(error)["result"] = result
        elif (so_far := getattr(error, "result", None)) is not None:
            try:
                so_far.save(folder, pictures=False)
            except InputError as failure:
                _log.warning("The result so far is not saved: %s", failure)
        if checkpoint.is_current:
            _log.warning("The work so far is kept in %s; --resume goes on from there.", folder)
        raise
    if result.converged or not checkpoint.is_current:
        checkpoint.remove()
    else:
        checkpoint.flush()
    return result


def _solve(
    case: Case,
    start: Result | None,
    progress: Progress | None,
    checkpoint: Checkpoint | None = None,
    resume: bool = False,
) -> Result:
    began = time.perf_counter()
    chosen = None
    if needs_trimming(case):
        with blas_threads(1), located(file=case.path):
            chosen = choose_trim(case, progress)
        case = chosen.case
    work = checkpoint.path.with_name("work") if checkpoint else None
    with blas_threads(1), opened(case, work, announce=True) as (design, aero, structure):
        _log.info("%r", case.coupling)
        if not case.surfaces:
            result = gather(case, design, aero, structure, bare_outcome(aero, structure))
            result._summary["seconds"] = time.perf_counter() - began
            return result
        loop = CouplingLoop(aero, structure, case.coupling, progress, checkpoint)
        warm = resumed = None
        if checkpoint and resume:
            resumed = resumed_attempt(checkpoint, loop.stepper.new_memory())
        elif chosen and chosen.start:
            warm = chosen.start
        elif start is not None:
            warm = warm_start(start, case.wind, aero, structure)

        def gathered(outcome: Outcome) -> Result:
            result = gather(case, design, aero, structure, outcome)
            if chosen:
                result._summary["trim_trials"] = chosen.trials
                result._summary["warnings"][:0] = shortfalls(case, result._summary)
            if outcome.uncertainty:
                result._summary["uncertainty"] = dict(vars(outcome.uncertainty))
            result._summary["seconds"] = time.perf_counter() - began
            return result

        try:
            outcome = loop.solve(warm, resumed)
            result = gathered(outcome)
        except BaseException as error:
            if checkpoint:
                checkpoint.flush()
            vars(error)["result"] = result_so_far(error, loop.outcome, gathered, (aero, structure))
            raise
    if result.status in ("converged", "not_converged") and not outcome.failure:
        last_aero = outcome.load.solution if outcome.load.is_whole else None
        end = Start(outcome.shape.displacement, last_aero, outcome.shape, outcome.converged)
        result._warm = WarmState(aero, structure, end)
    _log.info(
        "The status is %s after %d iterations and %.3g s, with the figures of iteration %d",
        result.status,
        len(outcome.history),
        result.seconds,
        outcome.nearest.iteration,
    )
    return result
