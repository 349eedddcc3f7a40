"""The linear system of one Newton step, solved by GMRES (Saad and Schultz, 1986).

The system is (I - G) d = r. G is the Jacobian of the structure's answer with respect to the shape
that the aero solver sees, r is the residual, and d is the step. G is known only by its products
with vectors, and all norms are weighted.
"""

import logging
from collections.abc import Callable

import numpy as np

from fsi_sail.coupling.norms import TINY, weighted_norm
from fsi_sail.numerics.arrays import Floats

_log = logging.getLogger(__name__)

LinearMap = Callable[[Floats], Floats]

TOLERANCE = 2e-2  # Guessed: the solvers' responses are no more accurate than this.
MAX_VECTORS = 40  # Guessed: by then the products have cost more than another coupling iteration.
_BREAKDOWN = 1e-12  # Exact: a guard against 0/0, for what is left of a unit vector in round-off.


def arnoldi(jacobian: LinearMap, residual: Floats, weights: Floats) -> tuple[Floats, Floats]:
    """Build a Krylov space of G in which (I - G) d = r can be solved to `TOLERANCE`.

    - `jacobian`: the product of G with a vector. The space stops growing if that is not finite.
    - `residual`: (N,) r, the first direction.
    - `weights`: (N,) the weights of the norm.

    Returns the orthonormal basis (k, N), and the Hessenberg matrix (k + 1, k) of G in it.
    """
    basis = np.empty((MAX_VECTORS + 1, len(residual)))
    hessenberg = np.zeros((MAX_VECTORS + 1, MAX_VECTORS))
    basis[0] = residual / max(weighted_norm(weights, residual), TINY)
    # The left null vector of I - H, scaled to begin with 1. GMRES's relative residual is one over
    # its length, so no least-squares problem need be solved on the way.
    null = np.ones(MAX_VECTORS + 1)
    squares = weights**2
    for count in range(1, MAX_VECTORS + 1):
        image = jacobian(basis[count - 1])
        column = basis[:count] @ (squares * image)
        image = image - column @ basis[:count]
        remainder = weighted_norm(weights, image)
        if not np.isfinite(remainder):
            break
        hessenberg[:count, count - 1], hessenberg[count, count - 1] = column, remainder
        if remainder < _BREAKDOWN:
            break
        basis[count] = image / remainder
        null[count] = (null[count - 1] - null[:count] @ column) / remainder
        if np.linalg.norm(null[: count + 1]) * TOLERANCE > 1:
            break
    return basis[:count], hessenberg[: count + 1, :count]


class KrylovModel:
    """The linear model r - (I - G) d of the residual after a step d, on a Krylov space.

    It keeps the singular value decomposition of the projected system, so a step with another
    damping needs no more products with G. The arguments are those of `arnoldi`.
    """

    def __init__(self, jacobian: LinearMap, residual: Floats, weights: Floats) -> None:
        self._basis, hessenberg = arnoldi(jacobian, residual, weights)
        self._norm = weighted_norm(weights, residual)
        self._system = np.eye(*hessenberg.shape) - hessenberg
        left, self._singular, self._right = np.linalg.svd(self._system, full_matrices=False)
        self._projected_residual = self._norm * left[0]
        _log.debug(
            "GMRES used %d vectors; the least singular value is %.2g",
            len(self._basis),
            self._singular[-1],
        )

    def step(self, damping: float = 0.0) -> Floats:
        """Return the Levenberg-Marquardt step d, the minimum of |r - (I - G) d|^2 + |damping d|^2.

        With no damping this is the GMRES solution, and so the Newton step.
        """
        return self._coefficients(damping) @ self._right @ self._basis

    def predicted_residual(self, damping: float) -> float:
        """Return |r - (I - G) d| for the step with this `damping`."""
        removed = self._singular * self._coefficients(damping)
        square = self._norm**2 - removed @ (2 * self._projected_residual - removed)
        return float(np.sqrt(max(square, 0.0)))

    def shifted_step(self, shift: float) -> Floats:
        """Return the GMRES solution d of (shift I + I - G) d = r, which has the same space."""
        return self._shifted(shift) @ self._basis

    def shifted_length(self, shift: float) -> float:
        """Return the norm of that step."""
        return float(np.linalg.norm(self._shifted(shift)))

    def _shifted(self, shift: float) -> Floats:
        identity = np.eye(*self._system.shape)
        return np.linalg.lstsq(self._system + shift * identity, self._norm * identity[:, 0], None)[
            0
        ]

    def _coefficients(self, damping: float) -> Floats:
        """Return the step in the basis of the right singular vectors."""
        squares = self._singular**2 + damping**2 + _BREAKDOWN**2
        return self._singular * self._projected_residual / squares
