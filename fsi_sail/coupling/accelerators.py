"""Accelerators of a fixed-point iteration. Each proposes the next point, and knows nothing else."""

from collections import deque
from collections.abc import Callable
from typing import Protocol

import numpy as np

from fsi_sail.numerics.arrays import Floats

Ahead = Callable[[Floats], Floats]


class Accelerator(Protocol):
    def step(self, point: Floats, residual: Floats, ahead: Ahead = np.asarray) -> Floats:
        """How far to move from `point`, where the plain iteration would move by `residual`.

        `ahead` turns a residual into the step that is thought to cancel it.
        """

    def restart(self) -> None:
        """Forget what has been learnt."""


class Relaxation:
    """A fixed share of the residual."""

    def __init__(self, factor: float, weights: Floats) -> None:
        self._factor = factor

    def step(self, point: Floats, residual: Floats, ahead: Ahead = np.asarray) -> Floats:
        return self._factor * ahead(residual)

    def restart(self) -> None:
        pass


class Aitken:
    """A share that the last two residuals call for (Irons and Tuck)."""

    _factor: float
    _last: Floats | None

    def __init__(self, factor: float, weights: Floats) -> None:
        self._first, self._weights = factor, weights
        self.restart()

    def step(self, point: Floats, residual: Floats, ahead: Ahead = np.asarray) -> Floats:
        residual = ahead(residual)
        weighted = self._weights * residual
        if self._last is not None:
            change = weighted - self._last
            if (square := float(change @ change)) > 0:
                factor = -self._factor * float(self._last @ change) / square
                self._factor = min(max(factor, 0.05 * self._first), 2.0)
        self._last = weighted
        return self._factor * residual

    def restart(self) -> None:
        self._factor = self._first
        self._last = None


class QuasiNewton:
    """IQN-ILS (Degroote, Bathe and Vierendeels, 2009).

    The mix of past changes of the residual that best cancels the present one, applied to the
    matching changes of the point. What it leaves is relaxed.
    """

    _FILTER = 1e-3  # a column is dropped when less than this share of it is new

    def __init__(self, factor: float, weights: Floats, columns: int = 12) -> None:
        self._factor, self._weights = factor, weights
        self._past: deque[tuple[Floats, Floats]] = deque(maxlen=columns)

    def step(self, point: Floats, residual: Floats, ahead: Ahead = np.asarray) -> Floats:
        step, left = np.zeros_like(residual), residual.copy()
        squares, basis = self._weights**2, list[tuple[Floats, Floats]]()
        for old_residual, old_point in self._past:  # Gram-Schmidt, the newest first
            v, w = old_residual - residual, old_point - point
            size = np.linalg.norm(self._weights * v)
            for q, image in basis:
                share = q @ (squares * v)
                v, w = v - share * q, w - share * image
            if (new := np.linalg.norm(self._weights * v)) > self._FILTER * size:
                basis.append((v / new, w / new))
                share = v @ (squares * residual) / new**2
                step, left = step - share * w, left - share * v
        self._past.appendleft((residual, point))
        return step + self._factor * ahead(left)

    def restart(self) -> None:
        self._past.clear()


ACCELERATORS = {"iqn": QuasiNewton, "aitken": Aitken, "relaxation": Relaxation}
