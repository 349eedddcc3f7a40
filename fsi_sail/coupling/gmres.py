"""The linear system of one Newton step on the coupled residual."""

from collections.abc import Callable

import numpy as np

from fsi_sail.numerics.arrays import Floats

_TOLERANCE = 2e-2  # the responses themselves are no better
_MOST = 40


class Krylov:
    """Solves d - G d = r by GMRES, in the norm |weights d|.

    G is how the structure's answer changes with the shape given to the air, and r is the plain
    iteration's step.
    """

    def __init__(
        self, apply: Callable[[Floats], Floats], residual: Floats, weights: Floats
    ) -> None:
        size = float(np.linalg.norm(weights * residual))
        basis, matrix = np.empty((_MOST + 1, len(residual))), np.zeros((_MOST + 1, _MOST))
        basis[0] = residual / max(size, 1e-300)
        left = np.ones(_MOST + 1)  # the left null vector, whose length gives GMRES's residual
        squares, count = weights**2, 0
        while count < _MOST:
            image = apply(basis[count])
            count += 1
            if not np.isfinite(image).all():
                break
            column = basis[:count] @ (squares * image)
            image = image - column @ basis[:count]
            rest = float(np.linalg.norm(weights * image))
            matrix[:count, count - 1], matrix[count, count - 1] = column, rest
            if rest < 1e-12:
                break
            basis[count] = image / rest
            left[count] = (left[count - 1] - left[:count] @ column) / rest
            if np.linalg.norm(left[: count + 1]) * _TOLERANCE > 1:
                break
        system = np.eye(count + 1, count) - matrix[: count + 1, :count]
        u, self._singular, self._modes = np.linalg.svd(system, full_matrices=False)
        self._basis, self._loads, self._size = basis[:count], size * u[0], size

    def step(self, caution: float = 0.0) -> Floats:
        """The d that makes |r - d + G d|^2 + |caution d|^2 least (Levenberg and Marquardt)."""
        return self._amounts(caution) @ self._modes @ self._basis

    def left_after(self, caution: float) -> float:
        """|r - d + G d| for that step."""
        met = self._singular * self._amounts(caution)
        return float(np.sqrt(max(self._size**2 - met @ (2 * self._loads - met), 0.0)))

    def _amounts(self, caution: float) -> Floats:
        return self._singular * self._loads / (self._singular**2 + caution**2 + 1e-24)
