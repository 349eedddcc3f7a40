"""Workers on this machine.

loky's processes, unlike those of `multiprocessing`, do not run the user's script again, so it needs
no `__main__` guard. Each has an executor of its own: its points then stay on it for their warm
starts, and its death does not break the others.
"""

import multiprocessing
import os
import sys
import tempfile
from collections.abc import Generator, Hashable, Iterator
from concurrent.futures import BrokenExecutor, Future
from contextlib import closing, contextmanager, suppress
from typing import TYPE_CHECKING

from fsi_sail.errors import InputError
from fsi_sail.studies.execution.bundle import CaseBundle
from fsi_sail.studies.execution.dispatch import WorkerDied
from fsi_sail.studies.execution.runner import Job, PointResult, Runner
from fsi_sail.studies.execution.schedule import Schedule
from fsi_sail.studies.execution.watchdog import watch_parent
from fsi_sail.studies.execution.worker import Batch, BatchResult, WorkerSetup, run_batch, run_point
from fsi_sail.studies.plan import Plan

if TYPE_CHECKING:
    from loky import ProcessPoolExecutor

_BATCH_SECONDS = 0.05  # Guessed: long beside a round trip of a millisecond, and little to lose.
_FILES_PER_WORKER = 16  # Guessed: about twice the pipes that an executor keeps open.
_ONE_THREAD = ("FSI_SAIL_THREADS", "OPENBLAS_NUM_THREADS", "OMP_NUM_THREADS", "MKL_NUM_THREADS")


def in_this_process(
    bundle: CaseBundle, job: Job, plan: Plan, schedule: Schedule, threads: int
) -> Generator[tuple[int, PointResult], None, None]:
    """Do `job` at each scheduled point, on `threads` cores, and yield it with its number."""
    with closing(Runner(bundle)) as runner, _environment("FSI_SAIL_THREADS", str(threads)):
        while taken := schedule.take(0):
            yield taken[0], run_point(job, runner, taken[0], plan[taken[0]])


class LocalPool:
    """A `WorkerPool` of `count` processes, of one core each, that do `job` on `bundle`."""

    batch_seconds = _BATCH_SECONDS
    start_failure = "the workers die as they start; try --workers 1 to see why"

    def __init__(self, bundle: CaseBundle, job: Job, count: int) -> None:
        self._count = count
        self._scratch = tempfile.TemporaryDirectory(prefix="fsi-sail-", ignore_cleanup_errors=True)
        self._setup = WorkerSetup(bundle, job, self._scratch.name, shares_terminal=True)
        self._pipe = multiprocessing.Pipe(duplex=False)
        self._executors: dict[Hashable, ProcessPoolExecutor] = {}
        _allow_open_files(_FILES_PER_WORKER * count)

    def workers(self) -> range:
        return range(self._count)

    def submit(self, worker: Hashable, batch: Batch) -> Future[BatchResult]:
        future: Future[BatchResult] = Future()
        try:
            if worker in self._executors:
                return self._executors[worker].submit(run_batch, None, batch)
            # loky's helper processes must neither import a user's random.py, nor report as leaked
            # the semaphores that they remove after a kill.
            quiet = ",".join(filter(None, [os.getenv("PYTHONWARNINGS"), "ignore:resource_tracker"]))
            with _environment("PYTHONSAFEPATH", "1"), _environment("PYTHONWARNINGS", quiet):
                self._executors[worker] = self._new_executor()
                return self._executors[worker].submit(run_batch, self._setup, batch)
        except BrokenExecutor as error:  # It died while it was idle.
            future.set_exception(error)
        except OSError as error:
            raise InputError(f"cannot start a worker ({error.strerror}); use fewer") from None
        return future

    def result(self, worker: Hashable, future: Future[BatchResult]) -> BatchResult:
        try:
            return future.result()
        except BrokenExecutor:
            self._executors.pop(worker).shutdown(kill_workers=True)
            raise WorkerDied from None

    def close(self) -> None:
        """End the workers at once, and remove their files."""
        for executor in self._executors.values():
            executor.shutdown(kill_workers=True)
        for end in self._pipe:
            end.close()
        self._scratch.cleanup()

    def _new_executor(self) -> "ProcessPoolExecutor":
        from loky import ProcessPoolExecutor

        environment = dict.fromkeys(_ONE_THREAD, "1") | {
            "PYTHONPATH": os.pathsep.join(map(os.path.abspath, sys.path)),
            "PYTHONFAULTHANDLER": os.environ.get("PYTHONFAULTHANDLER", ""),
            # loky would take a large run for a leak, and replace the worker that holds the case.
            "LOKY_MAX_MEMORY_LEAK_SIZE": str(sys.maxsize),
        }
        watched = self._pipe[0], self._scratch.name
        return ProcessPoolExecutor(1, initializer=watch_parent, initargs=watched, env=environment)


@contextmanager
def _environment(name: str, value: str) -> Iterator[None]:
    before, os.environ[name] = os.environ.get(name), value
    try:
        yield
    finally:
        del os.environ[name]
        os.environ.update({} if before is None else {name: before})


def _allow_open_files(count: int) -> None:
    """Raise the soft limit on open files, which a machine with many cores would reach."""
    with suppress(ImportError, ValueError, OSError):
        import resource

        soft, hard = resource.getrlimit(resource.RLIMIT_NOFILE)
        if 0 <= soft < count:
            resource.setrlimit(
                resource.RLIMIT_NOFILE, (min(count, hard) if hard > 0 else count, hard)
            )
