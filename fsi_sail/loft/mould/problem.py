"""One sail's part of the least-squares problem: what is asked, and what a fair mould may be.

Misses and unknowns are counted in tolerances. With the unknowns x and their start x0, the cost is

    |miss|^2 + w^2 |R (x - x0)|^2 + |beyond the limits|^2.

R holds the change of mould and its second and third differences up the sail, each over its usual
size. The limits bound the mould's own second differences, so that it is fair, and the luff curve.
"""

from dataclasses import dataclass
from functools import cached_property

import numpy as np

from fsi_sail.geometry.defaults import MOST_CAMBER
from fsi_sail.geometry.sails import by_height
from fsi_sail.geometry.sails.base import Sail
from fsi_sail.loft.mould.quantities import DEPTH, DRAFT, TOLERANCES, TWIST
from fsi_sail.loft.mould.shape import Mould
from fsi_sail.loft.mould.target import Target
from fsi_sail.numerics.arrays import Bools, Floats

# Guessed: the size of a usual recut in depth, draft position and twist (rows), and of its second
# and third differences (columns); and of a change in luff curve, over the luff.
_USUAL = np.array([[0.03, 0.018, 0.008], [0.08, 0.025, 0.015], [5.0, 1.0, 0.5]])
_USUAL_CURVE = 0.002
_SPACING = 0.25  # Exact: the share of the luff over which second differences are counted.
# Guessed: the least and greatest second differences of a fair sail's depth, draft position and
# twist. Depth may rise from a flat foot to a full belly, but may hardly dip between two stripes.
_FAIR = np.array([[-0.10, 0.03], [-0.1, 0.1], [-6.0, 3.0]])
_FIRM = 10.0  # Guessed: the weight that makes a limit hold against any miss of a few tolerances.
# Guessed: the weight on a luff curve that lies outside the range from its start to the spar's bend.
_UNMATCHED = 0.25
# Sourced: the ranges of the settings `camber`, `draft_position` and `twist`.
_RANGES = np.array([[0, MOST_CAMBER], [0.15, 0.85], [-20, 60]])
_MOST_CURVE = 0.05  # Guessed: over the luff; just under what `luff_curve` accepts.
_PINNED = 1e-9  # Exact: the solver wants bounds that differ, even on the foot's twist of zero.


@dataclass(frozen=True, eq=False)
class Limits:
    """Rows of a matrix whose product with the unknowns costs its square outside a range."""

    matrix: Floats
    low: Floats
    high: Floats


@dataclass(frozen=True, eq=False)
class SailProblem:
    """A sail, the mould that it starts with, and its target."""

    name: str
    sail: Sail
    start: Mould
    target: Target

    @cached_property
    def asked(self) -> Bools:
        """(3, n) which of the stripes' figures have a target."""
        return np.isfinite(self.target.sections)

    def misses(self, sections: Floats) -> Floats:
        """Return flying less target, in tolerances, for each figure that is asked for.

        A flat section has no draft position, and so none to miss.
        """
        return np.nan_to_num((sections - self.target.sections) / TOLERANCES[:, None])[self.asked]

    def rigid_jacobian(self, reef: float) -> Floats:
        """Return the derivative of the misses for a sail that flies just as it is moulded."""
        heights, knots = self.target.heights, self.start.heights
        v = heights if self.sail._is_headsail() else reef + (1 - reef) * heights
        spline = np.array([by_height(column, v, knots) for column in np.eye(len(knots))]).T
        blocks = np.kron(np.eye(3), spline).reshape(3, len(v), -1)
        blocks[TWIST] -= blocks[TWIST, 0]
        return self._padded(blocks[self.asked])

    @cached_property
    def bounds(self) -> tuple[Floats, Floats]:
        """The least and the greatest value of each unknown."""
        ranges = np.repeat(_RANGES[:, None], len(self.start.heights), axis=1)
        ranges[TWIST, 0] = -_PINNED, _PINNED
        # More twist unloads a sail and so flattens it, but no sailmaker would recut for that.
        if not self.asked[TWIST].any():
            ranges[TWIST] = self.start.sections[TWIST, :, None] + np.array([-_PINNED, _PINNED])
        curve = [[-_MOST_CURVE * self.start.luff, _MOST_CURVE * self.start.luff]]
        low, high = np.vstack([*ranges, curve])[: len(self.start.scales)].T / self.start.scales
        return low, high

    @cached_property
    def regularisation(self) -> Floats:
        """The matrix R, whose product with x - x0 is the cost of leaving the start."""
        from scipy.linalg import block_diag

        v, second = self.start.heights, self.second_differences
        shares = np.sqrt(np.gradient(v) / _SPACING)[:, None]
        third = np.diff(second, axis=0) * np.sqrt(_SPACING / np.diff(v[1:-1]))[:, None]
        terms = shares * np.eye(len(v)), shares[1:-1] * second, third
        blocks = [
            np.vstack([term / size for term, size in zip(terms, sizes, strict=True)])
            for sizes in _USUAL / TOLERANCES[:, None]
        ]
        if self.start.luff_curve is not None:
            blocks.append(np.array([[self.start.scales[-1] / (_USUAL_CURVE * self.start.luff)]]))
        return block_diag(*blocks)

    @cached_property
    def fairness(self) -> Limits:
        """The limits on the mould's second differences, widened to take in the start."""
        own = self._differences @ self.start.unknowns
        low, high = np.repeat(_FAIR / TOLERANCES[:, None], len(self.start.heights) - 2, axis=0).T
        rows = self._differences, np.minimum(low, own), np.maximum(high, own)
        return Limits(*(_FIRM * row for row in rows))

    def limits(self, bends: list[float]) -> Limits:
        """Add to `fairness` a luff curve between the start's and the spar's `bends` in flight."""
        fair = self.fairness
        if self.start.luff_curve is None:
            return fair
        ends = _UNMATCHED * np.array([self.start.luff_curve, *bends]) / self.start.scales[-1]
        row = _UNMATCHED * np.eye(len(self.start.scales))[-1]
        low, high = np.append(fair.low, ends.min()), np.append(fair.high, ends.max() + _PINNED)
        return Limits(np.vstack([fair.matrix, row]), low, high)

    @cached_property
    def places(self) -> tuple[Floats, Floats]:
        """The quantity and the height of each miss (2, m) and of each unknown (2, k)."""
        quantity, stripe = np.nonzero(self.asked)
        knots = self.start.heights
        own = np.array([np.repeat([DEPTH, DRAFT, TWIST], len(knots)), np.tile(knots, 3)])
        return np.array([quantity, self.target.heights[stripe]]), self._padded(own, np.nan)

    @cached_property
    def second_differences(self) -> Floats:
        """(k - 2, k) the second derivative at each inner section, as a difference over quarters."""
        widths = np.diff(self.start.heights)[:, None]
        slopes = np.diff(np.eye(len(widths) + 1), axis=0) / widths
        return 2 * _SPACING**2 * np.diff(slopes, axis=0) / (widths[1:] + widths[:-1])

    @cached_property
    def _differences(self) -> Floats:
        return self._padded(np.kron(np.eye(3), self.second_differences))

    def _padded(self, matrix: Floats, value: float = 0.0) -> Floats:
        """Give a matrix over the sections a column for the luff curve, if that is an unknown."""
        extra = len(self.start.scales) - matrix.shape[1]
        return np.pad(matrix, ((0, 0), (0, extra)), constant_values=value)


@dataclass(frozen=True, eq=False)
class SailFit:
    """One sail's new mould, and its sections (3, n) at the target's heights in each wind."""

    problem: SailProblem
    mould: Mould
    flying: list[Floats]
    before: list[Floats]
    """As the start flew, or empty if it had no steady shape."""
