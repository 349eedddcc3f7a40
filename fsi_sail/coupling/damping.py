"""How the Levenberg-Marquardt damping follows the success of the steps (Marquardt, 1963).

The damping has no unit. It is to be compared with the singular values of I - G, which are near 1
for the modes that the air hardly affects, and near 0 for a mode that is about to diverge.
"""

from fsi_sail.coupling.norms import TINY

INITIAL_DAMPING = 0.1  # Guessed: it shortens only the modes that the air amplifies about tenfold.
MAX_DAMPING = 1.0  # Guessed: this halves even an uncoupled mode's step, so more would only stall.

# Guessed: gain ratios near the usual 1/4 and 3/4 of trust regions. The damping is left alone
# between the first two, since the responses are approximate and cannot predict exactly.
_POOR_GAIN, _FAIR_GAIN, _GOOD_GAIN = 0.1, 0.3, 0.7
# Guessed: the damping falls faster than it rises, so that Newton's rate soon comes back.
_POOR_FACTOR, _FAIR_FACTOR, _GOOD_FACTOR = 2.0, 1 / 2, 1 / 4
# Guessed: a damping of 0.7 times a mode's singular value takes a third off its step. Doubling alone
# would need many iterations to get there from a damping that has become tiny.
_LEAST_SHARE_OF_SLOPE = 0.7

_REJECTED_GROWTH = 2.0  # Guessed: wrinkles that come and go make the residual rise by less.
_REJECTED_FACTOR = 1.5  # Guessed: mild, since the poor gain ratio has already doubled the damping.


def gain_ratio(before: float, after: float, predicted: float) -> float:
    """Return the actual fall of the residual's norm over the fall that the linear model predicted.

    - `before`: the norm where the step began.
    - `after`: the norm where it ended.
    - `predicted`: the norm that the linear model expected there.
    """
    return (before - after) / max(before - predicted, TINY)


def updated_damping(damping: float, gain: float, slope: float) -> float:
    """Return the damping for the next step: less after a good step, and more after a poor one.

    - `damping`: that of the last step.
    - `gain`: the last step's `gain_ratio`.
    - `slope`: the residual's norm over the step's, which estimates the singular value along it.
    """
    if gain > _GOOD_GAIN:
        return damping * _GOOD_FACTOR
    if gain > _FAIR_GAIN:
        return damping * _FAIR_FACTOR
    if gain < _POOR_GAIN:
        return min(max(damping * _POOR_FACTOR, _LEAST_SHARE_OF_SLOPE * slope), MAX_DAMPING)
    return damping


def retry_damping(damping: float, before: float, after: float) -> float | None:
    """Return the damping with which to take a rejected step again, or None to accept the step.

    A step is accepted whatever it did once the damping has reached its limit, since the residual
    may have to rise on the way to another equilibrium.

    - `damping`: the present damping, after `updated_damping`.
    - `before`: the residual's norm where the step began.
    - `after`: its norm where the step ended.
    """
    if after > _REJECTED_GROWTH * before and damping < MAX_DAMPING:
        return damping * _REJECTED_FACTOR
    return None
