"""The file from which a run that was stopped goes on."""

import io
import json
import logging
import time
from contextlib import suppress
from dataclasses import replace
from pathlib import Path
from typing import Any

import numpy as np

from fsi_sail.coupling.archive import Archive, read
from fsi_sail.coupling.state import Attempt
from fsi_sail.errors import InputError
from fsi_sail.files import write_atomically
from fsi_sail.interface.solvers import AeroSolution

_log = logging.getLogger(__name__)

FILE_NAME = "checkpoint.npz"
FORMAT = 1  # Exact: it rises whenever a member of one of the archive's classes changes.
_WORTH_SAVING = 1.0  # Guessed: seconds of work; a hundred times what a checkpoint costs.


class Checkpoint:
    """Keeps the state of a run in `path`, whole or not at all.

    - `path`: the file.
    - `identity`: digests of the case's parts, by name, by which a resumed run knows its own file.
    - `eager`: whether to write every update. Otherwise one is written after a second of work.
    """

    def __init__(self, path: Path, identity: dict[str, str], eager: bool) -> None:
        self.path, self.identity, self._eager = path, identity, eager
        self._unwritten: tuple[Any, dict[str, Any]] | None = None
        self._last_written = time.perf_counter()
        self.is_current = False
        """Whether the file belongs to this run."""

    def after_aero(self, attempt: Attempt, seconds: float) -> None:
        """Keep an aero answer that took `seconds`, unless it is quick and has a response."""
        assert attempt.pending is not None
        if attempt.pending.response is None or seconds > _WORTH_SAVING:
            self.update(attempt)

    def update(self, attempt: Attempt) -> None:
        """Take `attempt` as it stands, and write it if that is worth the time."""
        attempt, archive = _storable(attempt), Archive()
        self._unwritten = archive.write(attempt), archive.arrays
        if self._eager or time.perf_counter() - self._last_written > _WORTH_SAVING:
            self.flush()

    def flush(self) -> None:
        """Write the last update. A failure is only logged, since the run itself can go on."""
        if self._unwritten is None:
            return
        attempt, arrays = self._unwritten
        index = json.dumps({"format": FORMAT, "identity": self.identity, "attempt": attempt})
        content = io.BytesIO()
        np.savez(content, index=np.frombuffer(index.encode(), np.uint8), **arrays)
        try:
            write_atomically(self.path, content.getvalue())
            self.is_current = True
        except InputError as error:
            _log.warning("The run has no checkpoint: %s", error)
        self._unwritten, self._last_written = None, time.perf_counter()

    def remove(self) -> None:
        """Delete the file, if there is one."""
        with suppress(OSError):
            self.path.unlink()

    def load(self) -> tuple[Attempt, set[str]]:
        """Return the stored attempt, and the names of the case's parts that have changed since."""
        remedy = "run without --resume, or give --start to begin from its result"
        try:
            with self.path.open("rb") as file, np.load(file, allow_pickle=False) as stored:
                arrays = dict(stored)
            index = json.loads(arrays.pop("index").tobytes())
            if index["format"] != FORMAT:
                raise InputError(f"is from another version of fsi-sail; {remedy}", file=self.path)
            attempt = read(index["attempt"], arrays)
            changed = {key for key, own in self.identity.items() if index["identity"][key] != own}
            if not (isinstance(attempt, Attempt) and np.isfinite(attempt.x).all()):
                raise TypeError("it holds no attempt")
        except InputError:
            raise
        except Exception as error:  # zipfile, NumPy and json each raise their own
            raise InputError(f"is damaged or no checkpoint; {remedy}", file=self.path) from error
        return attempt, changed


def _storable(attempt: Attempt) -> Attempt:
    """Return `attempt` without the solutions whose state a checkpoint cannot hold."""
    pending, kept = attempt.pending, _kept(attempt.pending)
    if pending is not None:
        state = None if kept == "none" else pending.state
        pending = AeroSolution(list(pending.forces), pending.converged, pending.change, state=state)
    return replace(
        attempt,
        last_aero=None if _kept(attempt.last_aero) == "none" else attempt.last_aero,
        last_shape=None if _kept(attempt.last_shape) == "none" else attempt.last_shape,
        pending=pending,
        pending_state=kept,
    )


def _kept(solution: object) -> str:
    """Say how much of `solution` a checkpoint can hold: "whole", "part" or "none"."""
    archive = Archive()
    try:
        archive.write(solution)
    except Exception as error:  # A plugin's `for_checkpoint` may raise anything.
        _log.debug("A solver's state is left out of the checkpoint: %s", error)
        return "none"
    return "whole" if archive.is_exact else "part"
