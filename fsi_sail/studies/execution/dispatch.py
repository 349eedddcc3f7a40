"""Batching points and retrying them, in the same way for local processes and for Dask."""

import logging
import threading
from collections.abc import Generator, Hashable, Sequence
from concurrent.futures import Future
from typing import Protocol

from fsi_sail.errors import InputError
from fsi_sail.studies.execution.runner import PointResult
from fsi_sail.studies.execution.schedule import Schedule
from fsi_sail.studies.execution.worker import Batch, BatchResult
from fsi_sail.studies.plan import Plan

DIED = "The worker died each time it ran this point: a solver crashed, or memory ran out."
_POLL_SECONDS = 0.3  # Guessed: how soon a worker that has joined gets its first points.
_FAILED_STARTS_PER_WORKER = 2  # Guessed: one may be an accident, and more are a broken set-up.

_log = logging.getLogger(__name__)


class WorkerDied(Exception):
    """The process that held a batch ended before it answered."""


class WorkerPool(Protocol):
    """Workers that each run `worker.run_batch` on one batch at a time."""

    batch_seconds: float
    """How long a batch should last for the cost of sending it not to matter."""
    start_failure: str
    """The error, with its remedy, for workers that die before they reach a point."""

    def workers(self) -> Sequence[Hashable]:
        """Name the workers that are present."""

    def submit(self, worker: Hashable, batch: Batch) -> Future[BatchResult]:
        """Send `batch` to `worker`. Its first batch is empty, as is the first after a death."""

    def result(self, worker: Hashable, future: Future[BatchResult]) -> BatchResult | None:
        """Fetch a `future` that is done, or raise `WorkerDied`. None means: ask again later."""


def dispatch(
    pool: WorkerPool, plan: Plan, schedule: Schedule
) -> Generator[tuple[int, PointResult], None, None]:
    """Run the points of `plan` that are in `schedule` on `pool`, yielding each with its number.

    A worker first gets an empty batch, so that a death at start-up is not blamed on a point. When
    a worker dies, each point of its batch is tried once more, alone, and fails if it kills again.
    """
    running: dict[Hashable, tuple[Future[BatchResult], list[int]]] = {}
    batch_sizes: dict[Hashable, int] = {}  # of the workers that have started
    retries: list[int] = []
    retried: set[int] = set()
    remaining, failed_starts = len(schedule), 0
    answered = threading.Event()
    while remaining:
        workers = pool.workers()
        for worker in (worker for worker in workers if worker not in running):
            numbers: list[int] = []
            if worker in batch_sizes:
                numbers = [retries.pop()] if retries else schedule.take(worker, batch_sizes[worker])
                if not numbers:
                    continue
                _log.debug("Worker %s takes the points %s.", worker, numbers)
            future = pool.submit(worker, Batch({n: plan[n] for n in numbers}, pool.batch_seconds))
            future.add_done_callback(lambda _: answered.set())
            running[worker] = future, numbers
        answered.wait(_POLL_SECONDS)
        answered.clear()
        for worker, (future, numbers) in list(running.items()):
            try:
                if not future.done() or (answer := pool.result(worker, future)) is None:
                    continue
            except WorkerDied:
                batch_sizes.pop(worker, None)
                failed_starts += not numbers
                if failed_starts > _FAILED_STARTS_PER_WORKER * max(len(workers), 1):
                    raise InputError(pool.start_failure) from None
                finished = {n: PointResult("failed", message=DIED) for n in numbers if n in retried}
                again = [n for n in numbers if n not in retried]
                _log.info("Worker %s died. Retrying %s; failing %s.", worker, again, [*finished])
                retries += again
                retried.update(again)
            else:
                _replay(answer.log_records)
                finished = answer.results
                schedule.put_back(worker, numbers[len(finished) :])
                batch_sizes[worker] = next_batch_size(answer, pool.batch_seconds)
            del running[worker]
            remaining -= len(finished)
            yield from finished.items()


def _replay(records: Sequence[logging.LogRecord]) -> None:
    """Hand a worker's records to this process's loggers, timed from this process's start."""
    now = logging.makeLogRecord({})
    for record in records:
        record.relativeCreated = now.relativeCreated - 1000 * (now.created - record.created)
        logging.getLogger(record.name).handle(record)


def next_batch_size(last: BatchResult, seconds: float) -> int:
    """Return how many points fit in `seconds` at the pace of `last`, at most doubling its size."""
    count = len(last.results)
    return max(1, int(count * (2 if 2 * last.seconds <= seconds else seconds / last.seconds)))
