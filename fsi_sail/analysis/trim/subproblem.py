"""One step of the search: the best change of the controls, by a linear model of the readings.

The merit is the objective less a penalty for each reading that is out of its range. A penalty is
quadratic at first and then linear (pseudo-Huber), so a range that is out of reach does not drown
the others. The step maximises the model's merit, less a quadratic cost of changing the shape, which
stands for the curvature that a linear model lacks.
"""

import math
from dataclasses import dataclass, field

import numpy as np

from fsi_sail.analysis.trim.readings import Key, Readings
from fsi_sail.numerics.arrays import Floats

# Guessed: the merit that a step of any control costs. It keeps two from working against each other.
_EFFORT = 0.003
_MAX_ITERATIONS, _PRECISION = 80, 1e-9  # Guessed: ample for a dozen variables and a merit near 1.


@dataclass(frozen=True, eq=False)
class Range:
    """The values that some items of a reading should have.

    A miss of one `width` costs about 0.4 `weight`, and each further one up to `weight`.
    """

    key: Key
    width: float
    weight: float
    low: float | Floats = -math.inf
    high: float | Floats = math.inf
    items: slice = field(default_factory=lambda: slice(None))

    def misses(self, readings: Readings) -> Floats:
        """Return how far each item is above its range, or below it if negative, in widths."""
        values = readings[self.key][self.items]
        return (values - np.clip(values, self.low, self.high)) / self.width


@dataclass(frozen=True, eq=False)
class Aim:
    """What a search is for.

    - `gains`: the merit for a unit of each reading that is to be large.
    - `ranges`: where other readings should be.
    - `curvatures`: for some readings, the merit that the square of each item's change costs.
    """

    gains: dict[Key, float]
    ranges: list[Range]
    curvatures: dict[Key, float]

    def gain(self, readings: Readings) -> float:
        """Return the objective."""
        return float(sum(rate * readings[key].sum() for key, rate in self.gains.items()))

    def merit(self, readings: Readings) -> float:
        """Return the objective less the penalties."""
        costs = (r.weight * (np.hypot(1, r.misses(readings)) - 1).sum() for r in self.ranges)
        return self.gain(readings) - float(sum(costs))

    def hessian(self, slopes: Readings) -> Floats:
        """Return the matrix H with which a step s loses s H s of merit to curvature."""
        count = next(iter(slopes.values())).shape[1]
        costs = (cost * slopes[key].T @ slopes[key] for key, cost in self.curvatures.items())
        return sum(costs, _EFFORT * np.eye(count))


def predicted(readings: Readings, slopes: Readings, step: Floats) -> Readings:
    """Return the linear model's readings after `step`. `slopes` has a column for each control."""
    return {key: value + slopes[key] @ step for key, value in readings.items()}


def best_step(
    aim: Aim,
    readings: Readings,
    slopes: Readings,
    bounds: tuple[Floats, Floats],
    caution: float,
) -> Floats:
    """Return the step that is best by the linear model.

    - `bounds`: the least and greatest step of each control.
    - `caution`: a factor on the aim's curvatures.
    """
    from scipy.optimize import Bounds, minimize

    count = len(bounds[0])
    gain = sum((rate * slopes[key].sum(axis=0) for key, rate in aim.gains.items()), np.zeros(count))
    hessian = 2 * caution * aim.hessian(slopes)
    rows = [np.empty((0, 4 + count))]
    for each in aim.ranges:
        values = readings[each.key][each.items]
        columns = np.broadcast_arrays(values, each.low, each.high, each.weight * each.width)
        rows.append(np.column_stack([*columns, slopes[each.key][each.items]]) / each.width)
    table = np.vstack(rows)
    (values, low, high, weights), jacobian = table[:, :4].T, table[:, 4:]

    def loss(step: Floats) -> tuple[float, Floats]:
        moved = values + jacobian @ step
        misses = moved - np.clip(moved, low, high)
        sizes, pull = np.hypot(1, misses), hessian @ step
        total = weights @ (sizes - 1) + step @ (pull / 2 - gain)
        return float(total), (weights * misses / sizes) @ jacobian + pull - gain

    options = {"maxiter": _MAX_ITERATIONS, "ftol": _PRECISION}
    found = minimize(
        loss, np.zeros(count), jac=True, method="SLSQP", bounds=Bounds(*bounds), options=options
    )
    step: Floats = np.clip(found.x, *bounds)
    return step if loss(step)[0] < loss(np.zeros(count))[0] else np.zeros(count)
