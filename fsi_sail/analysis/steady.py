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
from fsi_sail.analysis.postprocess import gather
from fsi_sail.analysis.warm_start import warm_start
from fsi_sail.case import Case
from fsi_sail.coupling.loop import CouplingLoop, Iteration, Start, WarmState
from fsi_sail.coupling.participants import AeroParticipant, StructureParticipant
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
            closing(AeroParticipant(case.aero, assembly, case.wind, aero_folder))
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
) -> Result:
    """Find the flying shape. Nothing is written, and no answer depends on an earlier call.

    - `case`: what `load_case` returned.
    - `start`: an earlier result to begin from. It is ignored if it did not converge, or is on other
      meshes or the other tack. If the run fails from there, it starts again from the design shape,
      and the result's `iterations` counts both attempts.
    - `progress`: a function that is called with an `Iteration` after each one.
    - `folder`: where solvers that write files keep them. Otherwise they use temporary folders.

    Returns the result. If no steady shape was found, its `status` and `warnings` say so.

    Raises `InputError` if the case cannot be built or solved as it is given. Raises `PluginError`
    if a solver raised an error, or returned something that its contract forbids.
    """
    if not isinstance(case, Case):
        raise InputError(f"run takes a case, not {case!r}; make one with fsi_sail.load_case")
    if start is not None and not isinstance(start, Result):
        raise InputError(
            f"found a {type(start).__name__}; give what run or load_result returned", key="start"
        )
    began = time.perf_counter()
    work = None if folder is None else Path(folder) / "work"
    with blas_threads(1), opened(case, work, announce=True) as (design, aero, structure):
        _log.info("%r", case.coupling)
        warm = None if start is None else warm_start(start, case.wind, aero, structure)
        outcome = CouplingLoop(aero, structure, case.coupling, progress).solve(warm)
        result = gather(case, design, aero, structure, outcome)
    if outcome.converged:
        end = Start(outcome.shape.displacement, outcome.load.solution, outcome.shape)
        result._warm = WarmState(aero, structure, end)
    result._summary["seconds"] = seconds = time.perf_counter() - began
    _log.info(
        "The status is %s after %d iterations and %.3g s, with the figures of iteration %d",
        result.status,
        len(outcome.history),
        seconds,
        outcome.nearest.iteration,
    )
    return result
