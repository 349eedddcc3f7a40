"""Log records on standard error: warnings always, and every solver's steps with --verbose."""

import functools
import inspect
import logging
import sys
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from typing import Annotated

import typer

_OWN_LOGGERS = ("fsi_sail", "fsi_sail_plugins")
_DETAILED = logging.Formatter("{relativeCreated:7.0f} ms  {name}: {message}", style="{")

Verbose = Annotated[
    bool, typer.Option("--verbose", help="Log what every solver does, on standard error.")
]


class _ToStandardError(logging.Handler):
    """Looks `sys.stderr` up for each record, so that a live progress line can make way."""

    def emit(self, record: logging.LogRecord) -> None:
        plain = record.levelno >= logging.WARNING
        print(record.getMessage() if plain else _DETAILED.format(record), file=sys.stderr)


_handler = _ToStandardError()
_levels_before: dict[logging.Logger, int] = {}


@contextmanager
def logging_to_stderr() -> Iterator[None]:
    """Show warnings while a command runs, and leave the loggers as they were afterwards."""
    for name in _OWN_LOGGERS:
        _listen(name)
    try:
        yield
    finally:
        while _levels_before:
            log, level = _levels_before.popitem()
            log.removeHandler(_handler)
            log.setLevel(level)


def log_everything() -> None:
    """Show every record of the framework and of the installed plugins, but not of libraries."""
    from importlib.metadata import entry_points

    plugins = [entry.module.partition(".")[0] for entry in entry_points(group="fsi_sail")]
    for name in (*_OWN_LOGGERS, *plugins):
        _listen(name).setLevel(logging.DEBUG)


def with_verbose(command: Callable[..., None]) -> Callable[..., None]:
    """Give a command the flag --verbose."""

    @functools.wraps(command)
    def wrapped(*, verbose: bool, **arguments: object) -> None:
        if verbose:
            log_everything()
        command(**arguments)

    signature = inspect.signature(command)
    flag = inspect.Parameter(
        "verbose", inspect.Parameter.KEYWORD_ONLY, default=False, annotation=Verbose
    )
    signature = signature.replace(parameters=[*signature.parameters.values(), flag])
    wrapped.__signature__ = signature  # type: ignore[attr-defined]
    wrapped.__annotations__ = {**command.__annotations__, "verbose": Verbose}
    return wrapped


def _listen(name: str) -> logging.Logger:
    log = logging.getLogger(name)
    _levels_before.setdefault(log, log.level)
    log.addHandler(_handler)
    return log
