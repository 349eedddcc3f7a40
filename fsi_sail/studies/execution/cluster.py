"""Workers on a Dask cluster. They need fsi-sail, and none of the user's files."""

import logging
import os
import threading
import time
from collections.abc import Generator, Iterator
from concurrent.futures import CancelledError
from contextlib import contextmanager, suppress
from dataclasses import dataclass
from importlib.metadata import version
from typing import Any
from uuid import uuid4

from fsi_sail.errors import InputError, located
from fsi_sail.studies.execution.bundle import Parcel
from fsi_sail.studies.execution.processes import DIED
from fsi_sail.studies.execution.runner import Job, Row, Runner, failure
from fsi_sail.studies.execution.schedule import Route
from fsi_sail.studies.plan import Plan, Point

_CONNECT_SECONDS = 4
_BATCH_SECONDS = 0.25  # Quick points travel together, or the scheduler would set the pace.
_KEPT = "Finished points are kept"
_mine = threading.local()


@dataclass(frozen=True)
class _Setup:
    study: str
    version: str
    parcel: Parcel
    job: Job


@contextmanager
def connected(address: str) -> Iterator[Any]:
    """A client of the scheduler at `address`, which may also be Dask's scheduler file."""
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
    try:
        yield client
    finally:
        with suppress(Exception):
            client.close(timeout=2)


def on_cluster(
    parcel: Parcel, job: Job, plan: Plan, route: Route, client: Any, wait: float
) -> Generator[tuple[int, Row], None, None]:
    """Each point's number and row. Workers may come and go, but not be absent for `wait` s."""
    from distributed import KilledWorker

    address = client.scheduler.address
    try:
        yield from _gathered(parcel, job, plan, route, client, wait)
    except InputError:
        raise
    except (Exception, CancelledError) as error:
        if client.status != "running" or isinstance(error, OSError | CancelledError):
            problem = f"the scheduler at {address} was lost. {_KEPT}; start it, and run this again"
        else:
            cause = "its workers die" if isinstance(error, KilledWorker) else repr(error)[:200]
            problem = (
                f"the cluster at {address} cannot run the study ({cause}); install the same "
                "fsi-sail and Dask on its scheduler and workers"
            )
        raise InputError(problem) from error


def _gathered(
    parcel: Parcel, job: Job, plan: Plan, route: Route, client: Any, wait: float
) -> Iterator[tuple[int, Row]]:
    from distributed import KilledWorker

    # The result of a task can be made again when its worker dies; scattered data cannot.
    setup = client.submit(_same, _Setup(uuid4().hex, version("fsi-sail"), parcel, job), pure=False)
    running: dict[Any, tuple[tuple[str, int], list[int]]] = {}
    again: list[int] = []
    fatal: set[int] = set()
    lanes: list[tuple[str, int]] = []
    news = threading.Event()
    batch, counted, last_seen, told = 1, -1e9, time.monotonic(), False
    while running or again or len(route):
        if (now := time.monotonic()) > counted + 1:
            counted, lanes = now, _lanes(client)
            if lanes:
                last_seen, told = now, False
            elif now > last_seen + wait:
                raise InputError(
                    f"the scheduler has had no workers for {wait:g} s. {_KEPT}; start some with "
                    f"`dask worker {client.scheduler.address}`, or raise --wait"
                )
            elif not told:
                told = True
                logging.getLogger(__name__).warning("Waiting for Dask workers to join.")
        busy = {lane for lane, _ in running.values()}
        for lane in lanes:
            if lane not in busy and (taken := [again.pop()] if again else route.take(lane, batch)):
                points = _Points([plan[number] for number in taken])
                near = {"workers": [lane[0]], "allow_other_workers": True}
                future = client.submit(_work, setup, points, pure=False, **near)
                future.add_done_callback(lambda _: news.set())
                running[future] = lane, taken
        news.wait(0.3)
        news.clear()
        for future in [future for future in running if future.done()]:
            try:
                rows, seconds = future.result(timeout=_CONNECT_SECONDS)
            except TimeoutError:  # Its worker died before handing it over, so Dask runs it again.
                continue
            except KilledWorker:
                if setup.status == "error":
                    raise
                _, taken = running.pop(future)
                yield from ((number, failure(DIED)) for number in taken if number in fatal)
                again += [number for number in taken if number not in fatal]
                fatal.update(taken)
                continue
            yield from zip(running.pop(future)[1], rows, strict=True)
            batch = max(1, min(2 * batch, int(_BATCH_SECONDS * len(rows) / max(seconds, 1e-6))))


def _lanes(client: Any) -> list[tuple[str, int]]:
    """One for each thread of each worker."""
    return [(worker, n) for worker, count in client.nthreads().items() for n in range(count)]


@dataclass(frozen=True)
class _Points:
    """Dask would search a bare list for keys of its own."""

    points: list[Point]


def _same(setup: _Setup) -> _Setup:
    return setup


def _work(setup: _Setup, batch: _Points) -> tuple[list[Row], float]:
    """Run on a worker, each of whose threads keeps a runner for its warm starts."""
    if getattr(_mine, "study", None) != setup.study:
        if (own := version("fsi-sail")) != setup.version:
            raise InputError(f"a worker has fsi-sail {own}; install {setup.version} on them all")
        os.environ.setdefault("FSI_SAIL_THREADS", "1")
        if hasattr(_mine, "runner"):
            _mine.runner.close()
        with located(file="on a Dask worker"):
            _mine.runner, _mine.study = Runner(setup.parcel), setup.study
    began = time.perf_counter()
    rows = [setup.job(_mine.runner, point) for point in batch.points]
    return rows, time.perf_counter() - began
