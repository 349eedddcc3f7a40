"""Accelerators of a fixed-point iteration. Each proposes the next step, and knows nothing else.

All are made from a relaxation factor and the weights (N,) of the norm.
"""

from collections import deque
from collections.abc import Callable
from typing import Protocol

import numpy as np

from fsi_sail.coupling.gmres import LinearMap
from fsi_sail.numerics.arrays import Floats

# Guessed: Aitken's factor stays positive, so that a noisy secant cannot reverse or freeze the
# iteration, and goes no higher than over-relaxation can be stable.
_LEAST_SHARE_OF_FIRST_FACTOR, _MAX_FACTOR = 0.05, 2.0

_FILTER = 1e-3  # Guessed: a secant with less than this share of new direction is mostly noise.
_SECANTS = 12  # Guessed: more than a usual run has iterations; older ones describe another shape.


class Accelerator(Protocol):
    """What the coupling asks of an accelerator."""

    def step(self, point: Floats, residual: Floats, precondition: LinearMap = np.asarray) -> Floats:
        """Return the step to take.

        - `point`: (N,) the present iterate.
        - `residual`: (N,) the step that the plain fixed-point iteration would take from it.
        - `precondition`: it turns a residual into the step that is expected to cancel it, and is
          called exactly once.
        """

    def restart(self) -> None:
        """Forget the earlier steps."""


class Relaxation:
    """Constant under-relaxation: each step is a fixed share of the residual."""

    def __init__(self, factor: float, weights: Floats) -> None:
        self._factor = factor

    def step(self, point: Floats, residual: Floats, precondition: LinearMap = np.asarray) -> Floats:
        return self._factor * precondition(residual)

    def restart(self) -> None:
        pass


class Aitken:
    """Relaxation by a factor taken from the last two residuals (Irons and Tuck, 1969)."""

    _factor: float
    _last: Floats | None

    def __init__(self, factor: float, weights: Floats) -> None:
        self._first_factor, self._weights = factor, weights
        self.restart()

    def step(self, point: Floats, residual: Floats, precondition: LinearMap = np.asarray) -> Floats:
        residual = precondition(residual)
        weighted = self._weights * residual
        if self._last is not None:
            change = weighted - self._last
            if (square := float(change @ change)) > 0:
                factor = -self._factor * float(self._last @ change) / square
                least = _LEAST_SHARE_OF_FIRST_FACTOR * self._first_factor
                self._factor = min(max(factor, least), _MAX_FACTOR)
        self._last = weighted
        return self._factor * residual

    def restart(self) -> None:
        self._factor = self._first_factor
        self._last = None


class QuasiNewton:
    """The interface quasi-Newton method IQN-ILS (Degroote, Bathe and Vierendeels, 2009).

    It finds the combination of past changes of the residual that best cancels the present one, and
    applies it to the matching changes of the point. What that leaves unexplained is relaxed.
    """

    def __init__(self, factor: float, weights: Floats) -> None:
        self._factor, self._weights = factor, weights
        self._past: deque[tuple[Floats, Floats]] = deque(maxlen=_SECANTS)

    def step(self, point: Floats, residual: Floats, precondition: LinearMap = np.asarray) -> Floats:
        step, unexplained = np.zeros_like(residual), residual.copy()
        squares, basis = self._weights**2, list[tuple[Floats, Floats]]()
        for old_residual, old_point in self._past:  # Gram-Schmidt, the newest first
            v, w = old_residual - residual, old_point - point
            size = np.linalg.norm(self._weights * v)
            for q, image in basis:
                share = q @ (squares * v)
                v, w = v - share * q, w - share * image
            if (new := np.linalg.norm(self._weights * v)) > _FILTER * size:
                basis.append((v / new, w / new))
                share = v @ (squares * residual) / new**2
                step, unexplained = step - share * w, unexplained - share * v
        self._past.appendleft((residual, point))
        return step + self._factor * precondition(unexplained)

    def restart(self) -> None:
        self._past.clear()


ACCELERATORS: dict[str, Callable[[float, Floats], Accelerator]] = {
    "iqn": QuasiNewton,
    "aitken": Aitken,
    "relaxation": Relaxation,
}
