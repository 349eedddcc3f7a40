"""A run's checkpoint: which case it belongs to, and how much of it still holds."""

import hashlib
import json
import logging
from contextlib import suppress
from pathlib import Path

from fsi_sail.case import Case
from fsi_sail.coupling.checkpoint import FILE_NAME, Checkpoint
from fsi_sail.coupling.noise import NoiseFloor
from fsi_sail.coupling.state import Attempt
from fsi_sail.coupling.step import StepMemory
from fsi_sail.errors import InputError
from fsi_sail.files.protection import check_targets
from fsi_sail.results.result import Result, load_result

_log = logging.getLogger(__name__)

_BUILT_IN = "fsi_sail_plugins."


def checkpoint_for(case: Case, folder: Path) -> Checkpoint:
    """Return the checkpoint of a run of `case` in `folder`. Nothing is written yet."""
    check_targets([folder / FILE_NAME])
    solvers = case.aero.solver, case.structure.solver
    model = {name: kind.model_dump(warnings=False) for name, kind in case.surfaces.items()}
    tables = case.to_dict()
    shaping = [tables.get(key) for key in ("materials", "rig", "trim")]
    # A hull sets the deck and the scantlings of a rig, and otherwise only adds windage.
    shaping.append(tables.get("hull") if case.rig else None)
    parts = {
        "wind": repr(case.wind),
        "sail plan or trim": (model, shaping, case.heel),
        "choice of solvers": [solver.name for solver in solvers],
        "aero": case.aero.options.model_dump(warnings=False),
        "structure": case.structure.options.model_dump(warnings=False),
        "coupling": (case.coupling.accelerator, case.coupling.relaxation),
    }
    identity = {name: _digest(part) for name, part in parts.items()}
    # An outside solver may kill the process at any moment, however quick it has been so far.
    eager = not all(solver.__module__.startswith(_BUILT_IN) for solver in solvers)
    return Checkpoint(folder / FILE_NAME, identity, eager)


def earlier_result(folder: Path) -> Result | None:
    """Return the result in a `folder` that has no checkpoint, if there is one."""
    if (folder / "results.json").exists():
        return load_result(folder)
    _log.warning("%s has no checkpoint and no result, so the run begins afresh.", folder)
    return None


def resumed_attempt(checkpoint: Checkpoint, fresh: StepMemory) -> Attempt:
    """Return the attempt in `checkpoint`. A solver's options, such as a time-out, may differ."""
    attempt, changed = checkpoint.load()
    if other := sorted(changed - {"aero", "structure", "coupling"}):
        raise InputError(
            f"is of a case with another {' and '.join(other)}; give the same case and --set, or "
            "run without --resume. --start begins from the result of another case",
            file=checkpoint.path,
        )
    checkpoint.is_current = True
    if "aero" in changed:
        attempt.pending, attempt.pending_state = None, "whole"
    if changed & {"aero", "structure"}:
        attempt.noise = NoiseFloor()
    if "coupling" in changed:
        attempt.memory = fresh
    _log.info("Resuming after iteration %d, from %s", len(attempt.history), checkpoint.path)
    return attempt


def _digest(part: object) -> str:
    """Return a digest in which a file counts by its content, so that a folder may be moved."""

    def text(value: object) -> str:
        if isinstance(value, Path):
            with suppress(OSError), value.open("rb") as file:
                return hashlib.file_digest(file, "sha256").hexdigest()
        return type(value).__name__

    return hashlib.sha256(json.dumps(part, skipkeys=True, default=text).encode()).hexdigest()
