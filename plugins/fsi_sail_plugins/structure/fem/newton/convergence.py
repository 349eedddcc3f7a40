"""The convergence test of Newton's method."""

from collections.abc import Callable
from typing import NamedTuple

import numpy as np

from fsi_sail.plugin import Floats

_ROUND_OFF = 1e-15  # Sourced: a few times the precision of a double, 2.2e-16.
_LEAST_DISPLACEMENT = 0.01  # Guessed: the fraction of an element's size that scales round-off.


class EquilibriumCriterion(NamedTuple):
    """Accepts a small residual, or one that could do only a small part of the loads' work."""

    tolerance: float
    load: float
    """The norm of the load, N."""
    total_force: float
    """The sum of the sizes of the nodal forces, N."""
    element_size: float
    """m."""

    def force_is_small(self, residual: float, displacement: Floats, stiffness: float) -> bool:
        """Tell whether the residual's norm [N] is within the tolerance, or is round-off.

        `stiffness` [N/m] is the norm of the tangent's diagonal.
        """
        size = max(np.abs(displacement).max(), _LEAST_DISPLACEMENT * self.element_size)
        allowed = max(self.tolerance * self.load, _ROUND_OFF * size * stiffness)
        return bool(np.isfinite(residual) and residual <= allowed)

    def work_is_small(
        self,
        residual: Floats,
        external: Floats,
        displacement: Floats,
        solve: Callable[[Floats], Floats],
    ) -> bool:
        """Tell whether a residual (n, w) has a small resultant, and is small in the energy norm.

        That accepts forces which cancel across stiff elements, and so would move nothing. `solve`
        applies the inverse of the tangent stiffness.
        """
        resultant = np.linalg.norm(np.ones(len(residual)) @ residual[:, :3])
        if not resultant <= self.tolerance * self.total_force:
            return False
        work = np.abs(np.einsum("ni,ni->n", external[:, :3], displacement)).sum()
        return bool(abs(np.vdot(residual, solve(residual))) < self.tolerance**2 * work)
