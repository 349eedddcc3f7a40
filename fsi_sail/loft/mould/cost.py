"""The cost of a set of moulds, and its minimum by bounded least squares."""

from dataclasses import dataclass, replace

import numpy as np

from fsi_sail.loft.mould.problem import Limits
from fsi_sail.numerics.arrays import Bools, Floats

# Guessed: the weights on fairness that are tried, from one that allows only a usual recut to one
# that leaves only the limits.
_WEIGHTS = (2.0, 1.0, 0.5, 0.25, 0.12, 0.06)
# Guessed: the weight where the target is out of reach, so that no mould is spoilt for nothing.
_WEIGHT_OUT_OF_REACH = 0.3
_HOPELESS = 3.0  # Guessed: beyond this many tolerances, draft and twist are left to the trim.
_REWEIGHTINGS = 3  # Guessed: enough for the weights on the misses to settle roughly.


@dataclass(frozen=True, eq=False)
class Cost:
    """The terms of the cost other than the misses, and the bounds, for all the sails together."""

    start: Floats
    regularisation: Floats
    limits: Limits
    low: Floats
    high: Floats
    emphasis: Floats
    """The weight on each miss."""
    is_depth: Bools
    """Which of the misses are of depth."""

    def __call__(self, x: Floats, misses: Floats) -> float:
        """Return the cost of the unknowns `x`, which give these `misses`."""
        limited = self.limits.matrix @ x
        beyond = limited - np.clip(limited, self.limits.low, self.limits.high)
        change = self.regularisation @ (x - self.start)
        terms = np.concatenate([self.emphasis * misses, change, beyond])
        return float(terms @ terms)

    def weighted(self, x: Floats, misses: Floats, jacobian: Floats, aim: float) -> "Cost":
        """Return the cost with the most weight on fairness that lets every miss fall to `aim`.

        This is Morozov's discrepancy principle, applied to the linearised misses. If no weight
        brings them within tolerance, they count by Huber's loss, so that one figure that is out of
        reach does not spoil the others. A draft or twist that is far out counts for still less.
        """

        def left(cost: Cost) -> Floats:
            return np.abs(misses + jacobian @ (cost.minimum(x, misses, jacobian) - x))

        for weight in _WEIGHTS:
            cost = replace(self, regularisation=weight * self.regularisation)
            if (worst := left(cost).max()) <= aim:
                break
        if worst > max(aim, 1):
            cost = replace(self, regularisation=_WEIGHT_OUT_OF_REACH * self.regularisation)
            for _ in range(_REWEIGHTINGS):
                sizes = np.maximum(left(cost), 1)
                far = np.where(self.is_depth, 1, np.maximum(sizes / _HOPELESS, 1))
                cost = replace(cost, emphasis=1 / (np.sqrt(sizes) * far))
        return cost

    def minimum(
        self,
        x: Floats,
        misses: Floats,
        jacobian: Floats,
        radius: float = np.inf,
        damping: Floats | None = None,
    ) -> Floats:
        """Return the cheapest unknowns within `radius` of `x`, if the misses are linear in them.

        The product of `damping` with the step costs its square too. Each limit has a slack variable
        that is bounded to its range, which leaves a linear problem.
        """
        from scipy.optimize import lsq_linear

        jacobian, misses = self.emphasis[:, None] * jacobian, self.emphasis * misses
        if damping is not None:
            jacobian, misses = np.vstack([jacobian, damping]), np.pad(misses, (0, len(damping)))
        slacks, dense = len(self.limits.low), np.vstack([jacobian, self.regularisation])
        matrix = np.block(
            [[dense, np.zeros((len(dense), slacks))], [self.limits.matrix, -np.eye(slacks)]]
        )
        wanted = [jacobian @ x - misses, self.regularisation @ self.start, np.zeros(slacks)]
        inside = np.clip(x, self.low, self.high)
        low = np.append(np.maximum(self.low, inside - radius), self.limits.low)
        high = np.append(np.minimum(self.high, inside + radius), self.limits.high)
        return lsq_linear(matrix, np.concatenate(wanted), (low, high), method="bvls").x[: len(x)]
