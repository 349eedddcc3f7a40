"""Workers on a Dask cluster. They need fsi-sail, and none of the user's files."""

import asyncio
import logging
import math
import os
import time
from collections.abc import Generator, Hashable, Iterator
from concurrent.futures import CancelledError, Future
from contextlib import contextmanager, suppress
from typing import TYPE_CHECKING

from fsi_sail.errors import InputError
from fsi_sail.studies.execution.bundle import CaseBundle
from fsi_sail.studies.execution.dispatch import WorkerDied, dispatch
from fsi_sail.studies.execution.runner import Job, PointResult
from fsi_sail.studies.execution.schedule import Schedule
from fsi_sail.studies.execution.worker import Batch, BatchResult, WorkerSetup, run_batch
from fsi_sail.studies.plan import Plan

if TYPE_CHECKING:
    from distributed import Client

_CONNECT_SECONDS = 4  # Guessed: enough for a slow network, and soon enough for a mistyped address.
_CLOSE_SECONDS = 2  # Guessed: a scheduler that is lost must not delay the error for long.
_BATCH_SECONDS = 0.25  # Guessed: long beside the scheduler's round trip, and little to lose.
_RECOUNT_SECONDS = 1  # Guessed: asking who is present costs a round trip.
_KEPT = "Finished points are kept"
_CLIENT_LOGGERS = ("distributed.client", "distributed.batched", "distributed.core")
_LOST = (OSError, CancelledError, asyncio.CancelledError)
_REINSTALL = "install the same fsi-sail and Dask on its scheduler and workers"

_log = logging.getLogger(__name__)


@contextmanager
def _without_tracebacks() -> Iterator[None]:
    """Move the errors that Dask logs about a lost connection to this module's DEBUG level."""

    def passes(record: logging.LogRecord) -> bool:
        if is_error := bool(record.exc_info) or record.levelno >= logging.ERROR:
            _log.debug("Dask logged: %s", record.getMessage(), exc_info=record.exc_info)
        return not is_error

    loggers = [logging.getLogger(name) for name in _CLIENT_LOGGERS]
    for logger in loggers:
        logger.addFilter(passes)
    try:
        yield
    finally:
        for logger in loggers:
            logger.removeFilter(passes)


@contextmanager
def connected(address: str) -> Iterator["Client"]:
    """Connect to the scheduler at `address`, which may also be Dask's scheduler file."""
    try:
        from distributed import Client
    except ImportError:
        raise InputError('--scheduler needs Dask: pip install "fsi-sail[cluster]"') from None
    is_file = address.endswith(".json")
    if is_file and not os.path.isfile(address):
        raise InputError("there is no such scheduler file; start the scheduler", file=address)
    if not is_file and ":" not in address:
        raise InputError(f"{address!r} has no port; write tcp://HOST:8786", key="scheduler")
    where = {"scheduler_file" if is_file else "address": address}
    try:
        client = Client(**where, timeout=_CONNECT_SECONDS, set_as_default=False)
    except Exception:  # Refused, timed out, misspelt or not Dask: each raises its own.
        raise InputError(
            f"no Dask scheduler answers at {address}; start one with `dask scheduler`, and give "
            "the address that it prints"
        ) from None
    with _without_tracebacks():
        try:
            yield client
        finally:
            with suppress(Exception, asyncio.CancelledError):
                client.close(timeout=_CLOSE_SECONDS)


def on_cluster(
    bundle: CaseBundle, job: Job, plan: Plan, schedule: Schedule, client: "Client", wait: float
) -> Generator[tuple[int, PointResult], None, None]:
    """Do `job` at each scheduled point through `client`, and yield it with its number.

    Workers may come and go, but `wait` seconds without any is an error.
    """
    address = client.scheduler.address
    try:
        yield from dispatch(DaskPool(client, WorkerSetup(bundle, job), wait), plan, schedule)
    except InputError:
        raise
    except (Exception, asyncio.CancelledError) as error:
        if client.status != "running" or isinstance(error, _LOST):
            problem = f"the scheduler at {address} was lost. {_KEPT}; start it, and run this again"
        else:
            cause = repr(error)[:200]
            problem = f"the cluster at {address} cannot run the study ({cause}); {_REINSTALL}"
        raise InputError(problem) from error


class DaskPool:
    """A `WorkerPool` with one worker for each thread of each of Dask's."""

    batch_seconds = _BATCH_SECONDS

    def __init__(self, client: "Client", setup: WorkerSetup, wait: float) -> None:
        self._client, self._wait, self._address = client, wait, client.scheduler.address
        self.start_failure = (
            f"the cluster at {self._address} cannot run the study (its workers die); {_REINSTALL}"
        )
        # The result of a task can be made again when its worker dies; scattered data cannot.
        self._setup = client.submit(_identity, setup, pure=False)
        self._hosts: dict[Hashable, str] = {}
        self._counted, self._last_seen = -math.inf, time.monotonic()

    def workers(self) -> list[Hashable]:
        if (now := time.monotonic()) > self._counted + _RECOUNT_SECONDS:
            is_news = bool(self._hosts) or self._counted == -math.inf
            threads = self._client.nthreads().items()
            self._hosts = {f"{host}/{n}": host for host, count in threads for n in range(count)}
            self._counted = now
            if self._hosts:
                self._last_seen = now
            elif now > self._last_seen + self._wait:
                raise InputError(
                    f"the scheduler has had no workers for {self._wait:g} s. {_KEPT}; start some "
                    f"with `dask worker {self._address}`, or raise --wait"
                )
            elif is_news:
                _log.warning("Waiting for Dask workers to join.")
        return list(self._hosts)

    def submit(self, worker: Hashable, batch: Batch) -> Future[BatchResult]:
        preferred = {"workers": [self._hosts[worker]], "allow_other_workers": True}
        return self._client.submit(run_batch, self._setup, batch, pure=False, **preferred)

    def result(self, worker: Hashable, future: Future[BatchResult]) -> BatchResult | None:
        from distributed import KilledWorker

        try:
            return future.result(timeout=_CONNECT_SECONDS)
        except TimeoutError:  # Its worker died before handing it over, so Dask runs it again.
            return None
        except KilledWorker:
            if self._setup.status == "error":
                raise InputError(self.start_failure) from None
            raise WorkerDied from None


def _identity(setup: WorkerSetup) -> WorkerSetup:
    return setup
