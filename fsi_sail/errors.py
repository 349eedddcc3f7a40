"""The errors that a user can mend. Each is one line that names the place and the remedy."""

import difflib
import os
from collections.abc import Iterable, Iterator
from contextlib import contextmanager

_LEAST_SIMILARITY = 0.7  # Guessed: it allows one wrong letter in four, but not an unrelated word.


class InputError(ValueError):
    """Bad input, shown as `file: key: problem`.

    - `problem`: what was found, and what to do about it.
    - `key`: the key path or the line at which it was found.
    - `file`: the file that holds it.
    """

    def __init__(
        self, problem: str, *, key: str = "", file: str | os.PathLike[str] | None = None
    ) -> None:
        super().__init__(problem)
        self.problem = problem
        self.key = key
        self.file = None if file is None else os.fspath(file)

    def __str__(self) -> str:
        return ": ".join(part for part in (self.file, self.key, self.problem) if part)


class PluginError(InputError):
    """A plugin cannot be loaded, or broke its contract. It takes `InputError`'s arguments."""


@contextmanager
def located(key: str = "", file: str | os.PathLike[str] | None = None) -> Iterator[None]:
    """Say where an `InputError` raised inside belongs, unless it names its own file already."""
    try:
        yield
    except InputError as error:
        if error.file is None:
            error.key = ".".join(part for part in (key, error.key) if part)
            error.file = None if file is None else os.fspath(file)
        raise


def suggest(word: str, choices: Iterable[str]) -> str:
    """Return a sentence that offers the likely choice for a mistyped word, or lists them all."""
    names = list(choices)
    lowered = {name.lower(): name for name in names}
    close = difflib.get_close_matches(word.lower(), lowered, n=1, cutoff=_LEAST_SIMILARITY)
    if close:
        return f"Did you mean {lowered[close[0]]}?"
    return f"Choose from: {', '.join(names)}." if names else "There is none to choose from."
