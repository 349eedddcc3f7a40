"""Workers on this machine.

They are plain child interpreters on pipes. Unlike those of `multiprocessing`, they do not run the
user's script again, one may die without breaking the rest, and they end with their parent.
"""

import os
import pickle
import queue
import subprocess
import sys
import threading
import time
from collections.abc import Generator
from contextlib import suppress
from typing import Any

from fsi_sail.errors import InputError
from fsi_sail.studies.execution.bundle import Parcel
from fsi_sail.studies.execution.runner import Job, Row, Runner, failure
from fsi_sail.studies.execution.schedule import Route
from fsi_sail.studies.plan import Plan

DIED = "The worker died each time it ran this point: a solver crashed, or memory ran out."
_QUICK_SECONDS = 0.03
_AHEAD = 3  # Quick points are sent ahead, or a worker would spend its time waiting for them.
_ONE_THREAD = ("FSI_SAIL_THREADS", "OPENBLAS_NUM_THREADS", "OMP_NUM_THREADS", "MKL_NUM_THREADS")
# Ctrl-C is the parent's to answer, and what a plugin prints must stay out of the pipe.
_PROGRAM = """
import os, signal
signal.signal(signal.SIGINT, signal.SIG_IGN)
answers = os.fdopen(os.dup(1), "wb")
os.dup2(2, 1)
from fsi_sail.studies.execution.processes import serve
serve(answers)
"""


def in_this_process(
    parcel: Parcel, job: Job, plan: Plan, route: Route, threads: int
) -> Generator[tuple[int, Row], None, None]:
    """Each point's number and row."""
    runner, before = Runner(parcel), os.environ.get("FSI_SAIL_THREADS")
    os.environ["FSI_SAIL_THREADS"] = str(threads)
    try:
        while taken := route.take(0):
            yield taken[0], job(runner, plan[taken[0]])
    finally:
        runner.close()
        del os.environ["FSI_SAIL_THREADS"]
        os.environ.update({} if before is None else {"FSI_SAIL_THREADS": before})


def in_processes(
    parcel: Parcel, job: Job, plan: Plan, route: Route, count: int
) -> Generator[tuple[int, Row], None, None]:
    """Each point's number and row, as it is finished. A dead worker's point is tried once more."""
    inbox: queue.SimpleQueue[tuple[int, Any]] = queue.SimpleQueue()
    workers: dict[int, _Worker] = {}
    held: list[list[int]] = [[] for _ in range(count)]  # Each worker is at the first of its own.
    fatal: set[int] = set()
    heard = [time.monotonic()] * count
    false_starts = 0
    try:
        for lane in range(count):
            workers[lane] = _Worker(lane, (parcel, job), inbox)
        while any(held) or len(route):
            lane, answer = inbox.get()
            if isinstance(answer, BaseException):
                raise answer
            own = held[lane]
            if answer is None:
                workers[lane].stop()
                false_starts += not workers[lane].ready
                if false_starts > 2 * count:
                    raise InputError("the workers die as they start; try --workers 1 to see why")
                if own and workers[lane].ready:
                    if own[0] in fatal:
                        yield own.pop(0), failure(DIED)
                    else:
                        fatal.add(own[0])
                workers[lane] = _Worker(lane, (parcel, job), inbox)
                continue
            if workers[lane].ready:
                yield own.pop(0), answer
            sent = len(own) if workers[lane].ready else 0
            workers[lane].ready = True
            is_quick = time.monotonic() - heard[lane] < _QUICK_SECONDS
            heard[lane] = time.monotonic()
            if (room := 1 + is_quick * min(_AHEAD, len(route) // count) - len(own)) > 0:
                own += route.take(lane, room)
            for number in own[sent:]:
                workers[lane].send(plan[number])
    finally:
        for worker in workers.values():
            worker.stop()


class _Worker:
    """Its first answer says that it is ready; None says that it has died."""

    def __init__(self, lane: int, setup: object, inbox: "queue.SimpleQueue[Any]") -> None:
        self.ready = False
        environment = os.environ | dict.fromkeys(_ONE_THREAD, "1")
        environment["PYTHONPATH"] = os.pathsep.join(map(os.path.abspath, sys.path))
        try:
            self._process: Any = subprocess.Popen(
                [sys.executable, "-P", "-c", _PROGRAM],
                stdin=subprocess.PIPE,
                stdout=subprocess.PIPE,
                env=environment,
            )
        except OSError as error:
            raise InputError(f"cannot start a worker ({error.strerror}); use fewer") from None
        threading.Thread(target=self._listen, args=(lane, setup, inbox), daemon=True).start()

    def send(self, message: object) -> None:
        with suppress(OSError, ValueError):  # It has died, which `_listen` will tell.
            self._process.stdin.write(pickle.dumps(message))
            self._process.stdin.flush()

    def stop(self) -> None:
        with suppress(OSError):
            self._process.stdin.close()
        try:
            self._process.wait(2 if self.ready else 0)
        except subprocess.TimeoutExpired:
            self._process.kill()
            self._process.wait()

    def _listen(self, lane: int, setup: object, inbox: "queue.SimpleQueue[Any]") -> None:
        self.send(setup)
        with self._process.stdout as answers, suppress(Exception):
            while True:
                inbox.put((lane, pickle.load(answers)))
        inbox.put((lane, None))


def serve(answers: Any) -> None:
    """A worker's life. It ends the moment its parent stops writing, even in the midst of a run."""
    requests: queue.SimpleQueue[Any] = queue.SimpleQueue()
    runner = None

    def listen() -> None:
        with suppress(Exception):
            while True:
                requests.put(pickle.load(sys.stdin.buffer))
        with suppress(OSError):
            if runner:
                runner.close()
        os._exit(0)

    def answer(message: object) -> None:
        with suppress(OSError):
            answers.write(pickle.dumps(message))
            answers.flush()

    listener = threading.Thread(target=listen, daemon=True)
    listener.start()
    try:
        parcel, job = requests.get()
        runner = Runner(parcel)
        answer(True)
        while True:
            answer(job(runner, requests.get()))
    except Exception as error:
        answer(error)
        listener.join()
