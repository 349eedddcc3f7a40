"""Running an outside program so that none of its processes outlives the call."""

import os
import signal
import subprocess
import time
from collections.abc import Iterator, Mapping, Sequence
from contextlib import contextmanager, suppress
from pathlib import Path
from typing import BinaryIO

_GRACE = 2  # Guessed: seconds; enough for a launcher such as mpirun to end its own workers.
_POLL = 0.02  # Guessed: seconds; short beside the start of any program.

# This reads a pipe that only we can write to. It so wakes when we die, even by SIGKILL.
_GUARD = f'read _; kill -TERM -"$0" && sleep {_GRACE} && kill -KILL -"$0"'


def run_to_end(
    command: Sequence[str],
    folder: Path,
    environment: Mapping[str, str],
    output: BinaryIO,
    timeout: float | None,
) -> int | None:
    """Run `command` in `folder`. Return its exit code, or None if it ran out of time.

    However the call ends, the program and the processes that it started are ended too.
    """
    process = subprocess.Popen(
        command,
        cwd=folder,
        env=environment,
        stdin=subprocess.DEVNULL,
        stdout=output,
        stderr=subprocess.STDOUT,
        start_new_session=True,
    )
    with _guarded(process):
        try:
            return process.wait(timeout)
        except subprocess.TimeoutExpired:
            return None


@contextmanager
def _guarded(process: "subprocess.Popen[bytes]") -> Iterator[None]:
    """End `process` and its group when the block ends, or when this process dies within it."""
    guard = None
    try:
        if os.name == "posix":
            guard = subprocess.Popen(
                ["/bin/sh", "-c", _GUARD, str(process.pid)],
                stdin=subprocess.PIPE,
                stderr=subprocess.DEVNULL,
                start_new_session=True,
            )
        yield
    finally:
        _end_group(process)
        if guard:
            guard.kill()
            guard.communicate()


def _end_group(process: "subprocess.Popen[bytes]") -> None:
    """Ask the process and its children to end, and after a short wait make them."""
    if os.name == "posix":
        with suppress(ProcessLookupError, PermissionError):  # Nothing is left of the group.
            os.killpg(process.pid, signal.SIGTERM)
            deadline = time.monotonic() + _GRACE
            while time.monotonic() < deadline:
                process.poll()
                os.killpg(process.pid, 0)
                time.sleep(_POLL)
            os.killpg(process.pid, signal.SIGKILL)
    elif process.poll() is None:
        subprocess.run(["taskkill", "/F", "/T", "/PID", str(process.pid)], capture_output=True)
    process.wait()
