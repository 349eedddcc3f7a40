"""Keeping a command from writing over, or deleting, a file that it reads.

While a command runs, each file that passes through `read_bytes` or `protect` is recorded as an
input, and every writer in `files.write` refuses to replace one. A command that solves first calls
`check_targets` with the files that it will write, so that the refusal comes before the work.
"""

import os
from collections.abc import Iterable, Iterator
from contextlib import contextmanager

from fsi_sail.errors import InputError

_Path = str | os.PathLike[str]

# The last set collects the inputs. This is not a context variable, since threads must share it.
_recorded: list[set[str]] = []


@contextmanager
def recording_inputs() -> Iterator[None]:
    """Protect each file that is read in this block, until the block ends.

    Within a command, this is also the way to read a file that the command is meant to replace, such
    as its own checkpoint.
    """
    _recorded.append(set())
    try:
        yield
    finally:
        _recorded.pop()


def protect(*paths: _Path | None) -> None:
    """Record `paths` as inputs of the command that is running, if there is one."""
    if _recorded:
        _recorded[-1].update(os.path.join(os.getcwd(), path) for path in paths if path)


def is_input(path: _Path, inputs: Iterable[_Path | None] = ()) -> bool:
    """Say whether `path` is a recorded input or one of `inputs`, by whatever name.

    Files are compared by identity, which sees through links and a disk that ignores letter case.
    """
    identity = _identity(path)
    known = [*inputs, *set().union(*_recorded)]  # One step, since another thread may be adding.
    return identity is not None and any(_identity(file) == identity for file in known if file)


def check_targets(targets: Iterable[_Path | None], inputs: Iterable[_Path | None] = ()) -> None:
    """Raise `InputError` if one of `targets` is a recorded input or one of `inputs`."""
    inputs = list(inputs)
    for target in targets:
        if target and is_input(target, inputs):
            raise InputError(
                "is an input, and would be written over; give the output another name or folder",
                file=target,
            )


def _identity(path: _Path) -> tuple[int, int] | str | None:
    """Return what tells a file from every other, or None if there is no such file."""
    try:
        real = os.path.realpath(path)  # This also resolves ".." after a folder yet to be made.
        status = os.stat(real)
    except (OSError, ValueError):
        return None
    # Some network drives give every file the number 0.
    return (status.st_dev, status.st_ino) if status.st_ino else os.path.normcase(real)
