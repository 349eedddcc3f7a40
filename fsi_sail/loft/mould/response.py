"""How the stripes answer a change of mould: a Jacobian that is learnt from the trials.

It starts as a usual sail's. It is then corrected by Gaussian regression on all the secants so far,
in two ways: by a few gains that all the stripes share, which one trial is enough to show, and by
each entry on its own. With equal variances and no shared gains, that is Broyden's update.
"""

from collections.abc import Sequence

import numpy as np

from fsi_sail.loft.mould.problem import SailProblem
from fsi_sail.loft.mould.quantities import DEPTH, DRAFT, TWIST
from fsi_sail.numerics.arrays import Floats

# Fitted: roughly, to finite differences on the fleet's sails in 12 kn, counted in tolerances. They
# affect how many runs are needed, and not what is aimed at. The first is how much of a change in
# depth, draft position and twist shows in flight.
_GAINS = np.array([0.7, 0.3, 0.4])
# A second difference of twist puts broadseam in or takes it out. These are its effects on the three
# figures of a stripe, and of a loose foot.
_BY_KINK, _FOOT_BY_KINK = np.array([-0.4, -0.2, 0.1]), np.array([0.0, 0.5, 0.0])
_DEPTH_BY_BEND, _DEPTH_BY_SAG = 0.8, -0.55  # By a mainsail's luff curve, and by a headsail's.
# Guessed: the standard deviations of a shared gain from a figure to itself, of one to another
# figure, and of one from the luff curve.
_OWN_GAIN, _CROSS_GAIN, _LUFF_GAIN = 0.25, 0.1, 0.5
# Guessed: those of single entries, by a section at the same height, by one further than `_NEARBY`
# of the luff, and by another sail's.
_NEAR, _FAR, _OTHER_SAIL, _NEARBY = 0.15, 0.06, 0.01, 0.2
_AT_FOOT = 3.0  # Guessed: how much less sure the foot is, whose shape the sheet's mark follows.
# Guessed: a secant's error in tolerances, as the rounding of a run plus a term in the square of its
# length. The second makes a change of 20 tolerances wrong by about one.
_NOISE, _NONLINEARITY = 0.02, 0.003


class Response:
    """What is expected of the misses' derivatives, for several sails together.

    - `problems`: each sail's start and target.
    - `rigid`: each sail's derivatives if it flew just as it is moulded.
    - `flexible`: False if it does.
    """

    def __init__(
        self, problems: Sequence[SailProblem], rigid: Sequence[Floats], flexible: bool
    ) -> None:
        from scipy.linalg import block_diag

        self.rigid: Floats = block_diag(*rigid)
        priors, shared = [], []
        for n, (problem, own) in enumerate(zip(problems, rigid, strict=True)):
            prior, gains = _usual(problem, own)
            priors.append(prior)
            shared += [
                block_diag(*(gain if k == n else 0 * block for k, block in enumerate(rigid)))
                for gain in gains
            ]
        self._prior = block_diag(*priors) if flexible else self.rigid
        self._shared = np.array(shared)
        self._variance = block_diag(*map(_variance, problems)) + _OTHER_SAIL**2

    def jacobian(self, steps: Floats, changes: Floats) -> tuple[Floats, Floats]:
        """Return the likeliest Jacobian (m, n), if `steps` (t, n) gave the `changes` (t, m).

        With it comes a matrix (n, n) whose product with a step is as long as that step's error in
        the misses is expected to be.
        """
        errors = np.diag((_NOISE + _NONLINEARITY * np.abs(steps).max(axis=1) ** 2) ** 2)
        weighted = self._variance[:, None] * steps
        precision = np.linalg.inv(weighted @ steps.T + errors)  # (m, t, t), as rows are apart.
        effects = (self._shared @ steps.T).transpose(1, 2, 0)
        surprise = (changes.T - self._prior @ steps.T)[..., None]
        projection = effects.swapaxes(1, 2) @ precision
        normal = np.eye(len(self._shared)) + (projection @ effects).sum(axis=0)
        gains = np.linalg.solve(normal, (projection @ surprise).sum(axis=0))
        single = (weighted * (precision @ (surprise - effects @ gains))).sum(axis=1)
        unseen = self._shared.swapaxes(0, 1) - projection @ weighted
        covariance = unseen.swapaxes(1, 2) @ np.linalg.solve(normal, unseen)
        covariance -= weighted.swapaxes(1, 2) @ precision @ weighted
        values, vectors = np.linalg.eigh(covariance.sum(axis=0) + np.diag(self._variance.sum(0)))
        jacobian = self._prior + np.tensordot(gains[:, 0], self._shared, 1) + single
        return jacobian, (vectors * np.sqrt(values.clip(0))).T


def _usual(problem: SailProblem, rigid: Floats) -> tuple[Floats, list[Floats]]:
    """Return a usual sail's Jacobian, and the change that one deviation of each gain makes."""
    (quantity, height), (own_quantity, _) = problem.places
    knots = problem.start.heights
    count = len(knots)

    def nearby(among: Floats) -> Floats:
        return np.array([np.interp(height, among, column) for column in np.eye(len(among))]).T

    def block(row: int, column: int, values: Floats) -> Floats:
        matrix = np.zeros_like(rigid)
        matrix[:, column * count : (column + 1) * count] = values
        return matrix * (quantity == row)[:, None]

    kinks = nearby(knots[1:-1]) @ problem.second_differences
    foot = kinks * (height == 0)[:, None]
    kinks, prior = kinks - foot, _GAINS[quantity.astype(int), None] * rigid
    gains = []
    for row in (DEPTH, DRAFT, TWIST):
        own = rigid * (quantity == row)[:, None]
        gains += [_OWN_GAIN * own, _OWN_GAIN * own * (2 * height[:, None] - 1)]
        gains.append(_OWN_GAIN * block(row, TWIST, kinks))
        prior += _BY_KINK[row] * block(row, TWIST, kinks)
        if problem.start.luff_curve is not None:
            prior += _FOOT_BY_KINK[row] * block(row, TWIST, foot)
        for column in {DEPTH, DRAFT, TWIST} - {row}:
            gains.append(_CROSS_GAIN * block(row, column, nearby(knots)))
        for column in (DEPTH, DRAFT, TWIST):  # What the foot does, the sheet hands to the leech.
            low = np.outer(np.sqrt(height), np.eye(count)[int(column == TWIST)])
            gains.append(_OWN_GAIN * block(row, column, low))
    if problem.start.luff_curve is not None:
        by_luff = np.outer(np.sqrt(height), np.isnan(own_quantity))
        usual = _DEPTH_BY_SAG if problem.sail._is_headsail() else _DEPTH_BY_BEND
        prior += usual * by_luff * (quantity == DEPTH)[:, None]
        gains += [_LUFF_GAIN * by_luff * (quantity == row)[:, None] for row in range(3)]
    return prior, gains


def _variance(problem: SailProblem) -> Floats:
    """Return the variance of each of one sail's derivatives, beside the shared gains."""
    (_, height), (_, own_height) = problem.places
    near = np.exp(-(np.nan_to_num((height[:, None] - own_height) / _NEARBY) ** 2))
    return ((_FAR + (_NEAR - _FAR) * near) * np.where(height == 0, _AT_FOOT, 1)[:, None]) ** 2
