"""Sharing points among workers so that each goes from neighbour to neighbour."""

from collections.abc import Hashable, Sequence

import numpy as np

from fsi_sail.numerics.arrays import Ints


class Schedule:
    """A work-stealing queue of the point `numbers`, which keeps neighbours on one worker.

    Each worker owns a contiguous part. One that runs out takes the second half of the longest.
    """

    def __init__(self, numbers: Ints) -> None:
        self._queues: dict[Hashable, Ints] = {None: numbers}

    def __len__(self) -> int:
        return sum(map(len, self._queues.values()))

    def take(self, worker: Hashable, count: int = 1) -> list[int]:
        """Return up to `count` more points for `worker`, or none if all are handed out."""
        queues = self._queues
        if not len(queues.get(worker, ())):
            owner = max(queues, key=lambda other: len(queues[other]))
            half = 0 if owner is None else len(queues[owner]) // 2
            queues[owner], queues[worker] = queues[owner][:half], queues[owner][half:]
        taken, queues[worker] = queues[worker][:count], queues[worker][count:]
        return list(taken.tolist())

    def put_back(self, worker: Hashable, numbers: Sequence[int]) -> None:
        """Return `numbers`, which `worker` took and did not start, to the head of its queue."""
        if numbers:
            self._queues[worker] = np.concatenate([numbers, self._queues[worker]])
