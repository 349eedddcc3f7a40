"""Sharing points among workers so that each goes from neighbour to neighbour."""

from collections.abc import Hashable

from fsi_sail.numerics.arrays import Ints


class Route:
    """Each worker has a stretch of the route. One that runs out takes half of the longest."""

    def __init__(self, numbers: Ints) -> None:
        self._stretches: dict[Hashable, Ints] = {None: numbers}

    def __len__(self) -> int:
        return sum(map(len, self._stretches.values()))

    def take(self, worker: Hashable, count: int = 1) -> list[int]:
        """The next points for a worker; none when all have been handed out."""
        stretches = self._stretches
        if not len(stretches.get(worker, ())):
            owner = max(stretches, key=lambda other: len(stretches[other]))
            half = 0 if owner is None else len(stretches[owner]) // 2
            stretches[owner], stretches[worker] = stretches[owner][:half], stretches[owner][half:]
        taken, stretches[worker] = stretches[worker][:count], stretches[worker][count:]
        return list(taken.tolist())
