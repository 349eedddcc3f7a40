"""One run, from a case to its result."""

import time
from collections.abc import Callable
from dataclasses import dataclass, replace

import numpy as np

from fsi_sail.analysis.design import Design, build
from fsi_sail.analysis.postprocess import gather
from fsi_sail.case import Case
from fsi_sail.coupling.loop import Iteration, Start, iterate
from fsi_sail.coupling.participants import AeroParticipant, StructureParticipant
from fsi_sail.errors import InputError, located
from fsi_sail.model.assembly import Assembly
from fsi_sail.numerics.parallel import blas_threads
from fsi_sail.results.result import Result


@dataclass(frozen=True, eq=False)
class _Warm:
    """What a converged run leaves for the next."""

    air: AeroParticipant
    structure: StructureParticipant
    start: Start


def prepare(case: Case) -> tuple[Design, AeroParticipant, StructureParticipant]:
    """Build the surfaces and set up both solvers. Whatever is wrong with a case shows here."""
    with located(file=case.path):
        design = build(case)
        assembly = Assembly(design.surfaces)
        structure = StructureParticipant(case.structure, assembly)
        return design, AeroParticipant(case.aero, assembly, case.wind), structure


def run(
    case: Case,
    *,
    start: Result | None = None,
    progress: Callable[[Iteration], object] | None = None,
) -> Result:
    """Find the flying shape. Nothing is written, and no answer depends on an earlier call.

    `start` is an earlier result to begin from; one on other meshes is ignored. `progress` is
    called after each iteration. A run that finds no steady shape returns a result that says so.
    """
    if not isinstance(case, Case):
        raise InputError(f"run takes a case, not {case!r}; make one with fsi_sail.load_case")
    if start is not None and not isinstance(start, Result):
        raise InputError(
            f"found a {type(start).__name__}; give what run or load_result returned", key="start"
        )
    began = time.perf_counter()
    with blas_threads(1), located(file=case.path):
        design, air, structure = prepare(case)
        cold = Start(np.zeros_like(structure.solver.assembly.points))
        warm = _start_from(start, case, air, structure, cold) if start else None
        outcome = iterate(air, structure, case.coupling, warm or cold, progress)
        if warm and not outcome.converged:
            outcome = iterate(air, structure, case.coupling, cold, progress)
        result = gather(case, design, air, structure, outcome)
    if outcome.converged:
        end = Start(outcome.shape.displacement, outcome.load.solution, outcome.shape)
        result._warm = _Warm(air, structure, end)
    result._summary["seconds"] = time.perf_counter() - began
    return result


def _start_from(
    earlier: Result, case: Case, air: AeroParticipant, structure: StructureParticipant, cold: Start
) -> Start | None:
    """As much of an earlier result as fits this run."""
    assembly = structure.solver.assembly
    same_tack = earlier["side"] * earlier["force.1"] * case.wind.leeward >= 0
    if not (earlier.converged and same_tack and list(earlier.meshes) == list(assembly.parts)):
        return None
    start = Start(cold.displacement.copy())
    for name, part in assembly.parts.items():
        mesh = earlier.meshes[name]
        if len(mesh.points) != len(part.surface.points):
            return None
        if structure.solver.flexible:
            start.displacement[part.points] = mesh.point_data["displacement"]

    warm: _Warm | None = earlier._warm
    if warm is None:
        return start if start.displacement.any() else None
    if air.resembles(warm.air):
        start = replace(start, aero=warm.start.aero)
    if structure.resembles(warm.structure):
        start = replace(warm.start, aero=start.aero)
    return start
