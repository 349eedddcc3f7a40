"""What a worker does with a batch of points, whether it is a local process or one of Dask's."""

import functools
import logging
import os
import queue
import threading
import time
from contextlib import suppress
from dataclasses import dataclass, field
from importlib.metadata import version
from logging.handlers import QueueHandler
from uuid import uuid4

from fsi_sail.errors import InputError, located
from fsi_sail.studies.execution.bundle import CaseBundle
from fsi_sail.studies.execution.runner import Job, PointResult, Runner
from fsi_sail.studies.plan import Point

_LOGGERS = ("fsi_sail", "fsi_sail_plugins")
_THIS_PROCESS = uuid4().hex
_OVERRUN = 2  # Guessed: a batch that lasts twice as long as planned has met slower points.

_log = logging.getLogger(__name__)
_records: queue.SimpleQueue[logging.LogRecord] = queue.SimpleQueue()
_state = threading.local()  # Each thread keeps its own set-up, and a runner for its warm starts.


def _log_levels() -> dict[str, int]:
    known = [name for name in [*logging.root.manager.loggerDict] if name.split(".")[0] in _LOGGERS]
    own = {name: logging.getLogger(name).level for name in known}
    return own | {name: logging.getLogger(name).getEffectiveLevel() for name in _LOGGERS}


@dataclass(frozen=True)
class WorkerSetup:
    """What a worker needs once for each study: the case, the job and the client's log levels."""

    bundle: CaseBundle
    job: Job
    scratch: str | None = None
    """The folder for the copies of the case's files; by default the system's temporary one."""
    shares_terminal: bool = False
    """Whether the user sees the worker's standard error, so that warnings need not wait."""
    study: str = field(default_factory=lambda: uuid4().hex)
    client: str = field(default_factory=lambda: _THIS_PROCESS)
    version: str = field(default_factory=lambda: version("fsi-sail"))
    log_levels: dict[str, int] = field(default_factory=_log_levels)


class Batch:
    """`points` by number, and how many `seconds` they are expected to take together.

    It is a plain class because Dask searches containers and dataclasses for keys of its own.
    """

    def __init__(self, points: dict[int, Point], seconds: float) -> None:
        self.points, self.seconds = points, seconds


@dataclass(frozen=True)
class BatchResult:
    """The results of a batch's leading points by number, their time, and what was logged."""

    results: dict[int, PointResult]
    seconds: float
    log_records: list[logging.LogRecord]


def run_batch(setup: WorkerSetup | None, batch: Batch) -> BatchResult:
    """Run the points of `batch` in order. `setup` may be None if this thread has had it before.

    A batch that overruns is cut short, so that slow points reach the checkpoint one at a time.
    """
    if setup and not (hasattr(_state, "setup") and _state.setup.study == setup.study):
        _start_study(setup)
    began, results = time.perf_counter(), {}
    for number, point in batch.points.items():
        results[number] = run_point(_state.setup.job, _state.runner, number, point)
        if time.perf_counter() - began > _OVERRUN * batch.seconds:
            break
    records = []
    with suppress(queue.Empty):
        while _state.setup.client != _THIS_PROCESS:
            records.append(_records.get_nowait())
    return BatchResult(results, time.perf_counter() - began, records)


def run_point(job: Job, runner: Runner, number: int, point: Point) -> PointResult:
    """Do `job` with `runner` at `point`, and log its start and its end under its `number`."""
    _log.info("Point %d starts: %s", number, point)
    began = time.perf_counter()
    result = job(runner, point)
    seconds = time.perf_counter() - began
    _log.info("Point %d: %s in %.3g s. %s", number, result.status, seconds, result.message)
    return result


def _start_study(setup: WorkerSetup) -> None:
    if (own := version("fsi-sail")) != setup.version:
        raise InputError(f"a worker has fsi-sail {own}; install {setup.version} on them all")
    os.environ.setdefault("FSI_SAIL_THREADS", "1")
    if setup.client != _THIS_PROCESS:  # A Dask worker may be a thread that shares the loggers.
        _collect_log(setup.shares_terminal)
        for name, level in (dict.fromkeys(_log_levels(), 0) | setup.log_levels).items():
            logging.getLogger(name).setLevel(level)
    if hasattr(_state, "runner"):
        _state.runner.close()
    with located(file="on a worker"):
        _state.runner, _state.setup = Runner(setup.bundle, setup.scratch), setup


@functools.cache
def _collect_log(shares_terminal: bool) -> None:
    """Keep this process's log records for the client, but show warnings at once if it can."""
    handlers: list[logging.Handler] = [QueueHandler(_records)]
    if shares_terminal:
        handlers[0].addFilter(lambda record: record.levelno < logging.WARNING)
        handlers.append(logging.StreamHandler())
        handlers[1].setLevel(logging.WARNING)
    for name in _LOGGERS:
        for handler in handlers:
            logging.getLogger(name).addHandler(handler)
