"""Keeping two studies out of one folder."""

from collections.abc import Iterator
from contextlib import contextmanager, suppress
from pathlib import Path

from filelock import FileLock, Timeout

from fsi_sail.errors import InputError
from fsi_sail.studies.sweeps.checkpoint import writing


@contextmanager
def locked(folder: Path) -> Iterator[None]:
    """Make `folder`, and lock it. The system releases the lock of a process that is killed."""
    with writing(folder):
        folder.mkdir(parents=True, exist_ok=True)
    file = folder / ".fsi-sail.lock"
    lock = FileLock(file)
    try:
        lock.acquire(timeout=0)
    except Timeout:
        problem = "another study is writing here; wait for it, or choose another folder"
        raise InputError(problem, file=folder) from None
    except (OSError, NotImplementedError):  # Some network file systems have no locks.
        pass
    try:
        yield
    finally:
        with suppress(OSError):  # Windows refuses this, and there the release removes the file.
            file.unlink()
        lock.release()
