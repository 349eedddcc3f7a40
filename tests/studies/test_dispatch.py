"""The batching and retry layer, on a pool whose workers are make-believe."""

from collections import Counter
from concurrent.futures import Future

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

from fsi_sail import InputError
from fsi_sail.studies.execution.dispatch import WorkerDied, dispatch, next_batch_size
from fsi_sail.studies.execution.runner import PointResult
from fsi_sail.studies.execution.schedule import Schedule
from fsi_sail.studies.execution.worker import BatchResult


class FakePool:
    """A point takes a tenth of a batch's time. `deaths` says how often each kills its worker."""

    batch_seconds = 10.0
    start_failure = "they die as they start"

    def __init__(self, count, deaths=(), failed_starts=0, cut_at=99):
        self.count, self.deaths = count, Counter(deaths)
        self.failed_starts, self.cut_at = failed_starts, cut_at
        self.batches = []

    def workers(self):
        return range(self.count)

    def submit(self, worker, batch):
        future, numbers = Future(), list(batch.points)[: self.cut_at]
        self.batches.append(numbers)
        if killer := [n for n in numbers if self.deaths[n] > 0][:1]:
            self.deaths.subtract(killer)
            future.set_exception(WorkerDied())
        elif not numbers and self.failed_starts:
            self.failed_starts -= 1
            future.set_exception(WorkerDied())
        else:
            results = {n: PointResult("converged", batch.points[n]) for n in numbers}
            future.set_result(BatchResult(results, len(numbers), []))
        return future

    def result(self, worker, future):
        return future.result()


def run(pool, count=40):
    return list(dispatch(pool, [{"n": n} for n in range(count)], Schedule(np.arange(count))))


@given(st.integers(1, 4), st.sets(st.integers(0, 39), max_size=6), st.integers(1, 12))
def test_every_point_is_answered_once_and_only_the_guilty_fail(workers, fatal, cut_at):
    pool = FakePool(workers, dict.fromkeys(fatal, 99), cut_at=cut_at)
    found = run(pool)
    assert sorted(number for number, _ in found) == list(range(40))
    assert {number for number, result in found if result.status == "failed"} == fatal
    assert all(result.values == {"n": n} for n, result in found if n not in fatal)
    assert all(pool.deaths[number] >= 97 for number in fatal)  # It was tried twice at most.


def test_one_death_fails_nothing():
    assert {result.status for _, result in run(FakePool(2, {0: 1, 17: 1}))} == {"converged"}


def test_a_death_at_start_up_is_not_blamed_on_a_point_and_many_are_an_error():
    assert {result.status for _, result in run(FakePool(2, failed_starts=4))} == {"converged"}
    with pytest.raises(InputError, match="die as they start"):
        run(FakePool(2, failed_starts=5))


def test_batches_grow_to_their_time_and_keep_neighbours_together():
    pool = FakePool(1)
    assert [number for number, _ in run(pool)] == list(range(40))
    assert list(map(len, pool.batches)) == [0, 1, 2, 4, 8, 10, 10, 5]


def test_slow_points_travel_alone():
    assert next_batch_size(BatchResult(dict.fromkeys(range(8)), 60.0, []), 0.25) == 1
