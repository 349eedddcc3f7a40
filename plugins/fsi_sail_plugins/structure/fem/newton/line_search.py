"""Backtracking on the total potential energy, with Armijo's condition."""

from collections.abc import Callable
from typing import TypeVar

_SUFFICIENT_DECREASE = 1e-4  # Sourced: the usual constant of Nocedal and Wright (2006).
_CONTRACTION = 0.3  # Guessed: the middle of the usual range, from 0.1 to 0.5.
_MAX_TRIALS = 20  # Guessed: by then the step has shrunk to 1e-10 of itself.
_ROUND_OFF = 1e-13  # Guessed: the relative error of an energy summed over many elements.

_State = TypeVar("_State")


def energy_round_off(energy: float) -> float:
    """Return the change of an energy [J] that round-off alone could cause."""
    return _ROUND_OFF * abs(energy)


def backtrack(
    trial: Callable[[float], tuple[_State, float]], fraction: float, work: float, round_off: float
) -> tuple[_State, float, float]:
    """Shrink a `fraction` of a step until the energy falls enough, or the trials run out.

    `trial(fraction)` returns a state and the rise of energy [J] on the way to it. `work` [J] is the
    residual times the whole step. Return the last trial's state, rise and fraction.
    """
    state, rise = trial(fraction)
    for _ in range(_MAX_TRIALS - 1):
        if rise <= round_off - _SUFFICIENT_DECREASE * fraction * work:
            break
        fraction *= _CONTRACTION
        state, rise = trial(fraction)
    return state, rise, fraction
