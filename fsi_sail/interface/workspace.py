"""What a solver that drives an outside program needs: a folder, a log and a way to run it."""

import logging
import os
import shlex
import shutil
import tempfile
import time
import weakref
from collections.abc import Iterator, Mapping, Sequence
from contextlib import contextmanager
from contextvars import ContextVar
from pathlib import Path

from fsi_sail.errors import InputError, PluginError

_log = logging.getLogger(__name__)

_QUOTED = 300  # Guessed: characters; a program's last few lines, which still fit one message.


class ProgramError(PluginError):
    """A program is missing, failed or ran out of time. It takes `InputError`'s arguments."""

    timed_out: bool = False
    """Whether it ran out of time."""
    output: str = ""
    """What it printed."""


class Workspace:
    """One solver's working folder and log, and the number of the iteration that it is in.

    Nothing is written until the solver asks for `folder` or `log`.

    - `folder`: the folder to use and keep. If it is None, a temporary one is made, and is removed
      by `close` unless a program failed in it.
    """

    def __init__(self, folder: str | os.PathLike[str] | None = None) -> None:
        self._folder = None if folder is None else Path(folder).absolute()
        self._removal: weakref.finalize[..., Workspace] | None = None
        self.iteration = 0
        """The coupling iteration, from 1. It is 0 before the first, and outside a run."""

    @property
    def folder(self) -> Path:
        """The solver's own folder, as an absolute path. It may hold an earlier run's files."""
        try:
            if self._folder is None:
                self._folder = Path(tempfile.mkdtemp(prefix="fsi-sail-")).absolute()
                self._removal = weakref.finalize(self, shutil.rmtree, self._folder, True)
            self._folder.mkdir(parents=True, exist_ok=True)
        except OSError as error:
            problem = f"the solver cannot work here ({error.strerror}); choose another folder"
            raise InputError(problem, file=self._folder) from None
        return self._folder

    @property
    def log(self) -> Path:
        """The file to which `note` and `run` append."""
        return self.folder / "solver.log"

    def note(self, text: str) -> None:
        """Add a line to the log, with the time and the iteration's number.

        - `text`: what to say.
        """
        _log.info("%s", text)
        with self.log.open("a", encoding="utf-8", errors="backslashreplace") as log:
            print(f"[{time.strftime('%F %T')}, iteration {self.iteration}] {text}", file=log)

    def run(
        self,
        command: Sequence[str | os.PathLike[str]],
        *,
        timeout: float | None = None,
        cwd: str | os.PathLike[str] = ".",
        env: Mapping[str, str] | None = None,
    ) -> str:
        """Run a program to its end, and return what it printed, which also goes to the log.

        The program and its children are ended on a time-out, on Ctrl-C, or if this process dies.

        - `command`: the program and its arguments. No shell reads them.
        - `timeout`: the seconds that it may take, or None for no limit.
        - `cwd`: the folder to run it in, from `folder`.
        - `env`: environment variables to add or replace.

        Raises `ProgramError` if it cannot start, runs out of time, or has a non-zero exit code.
        """
        from fsi_sail.interface.programs import run_to_end

        if isinstance(command, str) or not command:
            raise ProgramError(f'found the command {command!r}; give a list, as in ["ccx", "job"]')
        words, folder = [os.fspath(word) for word in command], self.folder / cwd
        folder.mkdir(parents=True, exist_ok=True)
        self.note(f"Running {shlex.join(words)}")
        began, first = time.perf_counter(), self.log.stat().st_size
        with self.log.open("a+b") as log:
            try:
                code = run_to_end(words, folder, {**os.environ, **(env or {})}, log, timeout)
            except OSError as error:
                raise ProgramError(
                    f"the program {words[0]!r} cannot be started ({error.strerror}); install it, "
                    "or put it on the PATH"
                ) from None
            log.seek(first)
            output = log.read().decode(errors="replace")
        ending = f"ended with code {code}"
        if code is None:
            ending = f"timed out after {timeout:g} s"
        self.note(f"{words[0]} {ending} ({time.perf_counter() - began:.3g} s)")
        if code == 0:
            return output
        if self._removal:
            self._removal.detach()
        last = " ".join(output[-_QUOTED:].split())
        said = f", and last said {last!r}" if last else ""
        failure = ProgramError(f"the program {words[0]!r} {ending}{said}; see {self.log}")
        failure.timed_out, failure.output = code is None, output
        raise failure

    def close(self) -> None:
        """Remove the folder if it is temporary. A run does this after the solver's `close`."""
        if self._removal:
            self._removal()
            self._folder = self._removal = None


_offered: ContextVar[Workspace | None] = ContextVar("workspace", default=None)


@contextmanager
def offering(workspace: Workspace) -> Iterator[None]:
    """Make `workspace` that of any solver which first asks for one within the block."""
    token = _offered.set(workspace)
    try:
        yield
    finally:
        _offered.reset(token)


def offered_workspace() -> Workspace:
    """Return the workspace on offer, or a temporary one for a solver that is used alone."""
    return _offered.get() or Workspace()
