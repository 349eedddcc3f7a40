"""Warnings about what a file holds and its reader did not use.

A reader calls `warn`, however deep it lies. Whoever shows warnings to the user gathers them with
`file_warnings`. If nobody does, they are logged.
"""

import logging
import os
from collections import deque
from collections.abc import Iterable, Iterator
from contextlib import contextmanager
from contextvars import ContextVar
from pathlib import Path

_log = logging.getLogger(__name__)

_MOST_LISTED = 12  # Guessed: more names than this make a sentence that nobody reads.
_REMEMBERED = 200  # Guessed: more warnings than the files of one case give.

_gathering: ContextVar[list[str] | None] = ContextVar("file_warnings", default=None)
# A solver may read a file again whose warnings the result already holds. Those are not logged.
_gathered: deque[tuple[str, str]] = deque(maxlen=_REMEMBERED)


def warn(path: str | os.PathLike[str], problem: str) -> None:
    """Tell the user something about the file at `path`."""
    sentence, gathered = f"{Path(path).name}: {problem}", _gathering.get()
    if gathered is None:
        if (os.fspath(path), problem) not in _gathered:
            _log.warning("%s", sentence)
    elif sentence not in gathered:
        gathered.append(sentence)
        _gathered.append((os.fspath(path), problem))


@contextmanager
def file_warnings() -> Iterator[list[str]]:
    """Gather, in the list that is yielded, the warnings about every file that is read inside."""
    gathered: list[str] = []
    token = _gathering.set(gathered)
    try:
        yield gathered
    finally:
        _gathering.reset(token)


def listed(names: Iterable[object]) -> str:
    """Return the names as a phrase: "a, b and c"."""
    words = [str(name) for name in names]
    if len(words) > _MOST_LISTED:
        words = [*words[:_MOST_LISTED], f"{len(words) - _MOST_LISTED} more"]
    return " and ".join(filter(None, [", ".join(words[:-1]), *words[-1:]]))
