"""One pool of threads for GIL-free kernels.

numba's own threads and those of BLAS spin while they wait, and so starve each other. A run
therefore holds BLAS to one thread and spreads its work over this pool, whose threads sleep.
"""

import functools
import os
import threading
from collections.abc import Callable, Iterable, Iterator
from concurrent.futures import ThreadPoolExecutor, wait
from contextlib import contextmanager
from itertools import pairwise
from typing import Any, TypeVar

_Item = TypeVar("_Item")
_Answer = TypeVar("_Answer")
_POOL_NAME = "fsi-sail-kernel"


def thread_count() -> int:
    """Return how many threads one run may use: `FSI_SAIL_THREADS`, or every available core."""
    given = os.environ.get("FSI_SAIL_THREADS", "")
    if given.isdecimal() and int(given) > 0:
        return int(given)
    if hasattr(os, "sched_getaffinity"):
        return len(os.sched_getaffinity(0))
    return os.cpu_count() or 1


def in_parallel(function: Callable[[_Item], _Answer], items: Iterable[_Item]) -> list[_Answer]:
    """Return `[function(item) for item in items]`, computed on all cores.

    It gains only where `function` releases the GIL, as kernels and most of NumPy do. A call made
    from inside another runs in the caller's thread.

    Args:
        function: What to compute for each item.
        items: The arguments, whose order the answers keep.
    """
    todo = list(items)
    threads = thread_count()
    if min(threads, len(todo)) < 2 or threading.current_thread().name.startswith(_POOL_NAME):
        return [function(item) for item in todo]
    answers: dict[int, _Answer] = {}
    queue = enumerate(todo)

    def drain() -> None:
        for index, item in queue:
            answers[index] = function(item)

    pool = _pool(os.getpid(), threads - 1)
    helpers = [pool.submit(drain) for _ in range(min(threads, len(todo)) - 1)]
    try:
        drain()
    finally:
        started = [helper for helper in helpers if not helper.cancel()]
        wait(started)
    for helper in started:
        helper.result()
    return [answers[index] for index in range(len(todo))]


def in_ranges(function: Callable[[int, int], object], count: int, least: int = 1) -> None:
    """Split `range(count)` among the cores, and call `function(start, stop)` on each part.

    Args:
        function: Does the work for the items from `start` up to, but not including, `stop`.
        count: The number of items.
        least: The fewest items that are worth a thread of their own.
    """
    parts = max(1, min(thread_count(), count // max(least, 1)))
    bounds = [count * part // parts for part in range(parts + 1)]
    in_parallel(lambda span: function(*span), pairwise(bounds))


@contextmanager
def blas_threads(count: int) -> Iterator[None]:
    """Hold BLAS and LAPACK to `count` threads inside a `with` block.

    A run holds them to one. Raise that only round a single large factorisation.
    """
    with _blas().limit(limits=count, user_api="blas"):
        yield


@functools.cache
def _pool(process: int, workers: int) -> ThreadPoolExecutor:
    """Return the pool. Each process has its own, since threads do not survive a fork."""
    return ThreadPoolExecutor(workers, thread_name_prefix=_POOL_NAME)


@functools.cache
def _blas() -> Any:
    import scipy.linalg  # noqa: F401  (the controller sees only libraries already loaded)
    from threadpoolctl import ThreadpoolController

    return ThreadpoolController()
