"""A watchdog (Chamberlain et al. 1982), which lets the energy rise for a few steps but no more."""

from typing import Generic, TypeVar

import numpy as np

# Guessed: mixed steps mostly regain their energy within six. They get five times as long while
# their work still falls.
_PATIENCE, _LONGEST_WAIT = 6, 30

_DESCENT_STEPS = 3  # Guessed: enough to leave the place where the mixed steps failed.
_STALL = 0.8  # Guessed: a step that does this fraction of the least work so far has stalled.
_STALLS_TO_RETREAT = 2  # Guessed: one stall is common when wrinkles move.
_STALLS_IN_CYCLE = 3  # Guessed: the fewest that show a cycle of period two.
_REAL_GAIN = 0.01  # Guessed: a fall of energy below this fraction of the work is no progress.
_SETTLING_STEPS = 2  # Guessed: the first step's work reflects the shift more than the error.

_State = TypeVar("_State")


class EnergyWatchdog(Generic[_State]):
    """Keeps the `best` state so far, and tells when to go back to it."""

    def __init__(self, start: _State) -> None:
        self.best = start
        self._above_best, self._least_work = 0.0, np.inf
        self._steps = self._stalls = self._waited = self._descents_left = 0

    @property
    def descending(self) -> bool:
        """Whether the next step must lower the energy."""
        return self._descents_left > 0

    @property
    def cycling(self) -> bool:
        """Whether to damp this step, because elements seem to go taut and slack by turns."""
        return self._stalls >= _STALLS_IN_CYCLE and self._stalls % 2 == 1

    @property
    def expired(self) -> bool:
        """Whether the energy has not fallen for too long."""
        stalled = self._waited > _PATIENCE and self._stalls >= _STALLS_TO_RETREAT
        return stalled or self._waited > _LONGEST_WAIT

    def record_work(self, work: float) -> None:
        """Note the work [J] of the residual over a proposed step."""
        self._stalls = self._stalls + 1 if work > _STALL * self._least_work and self._waited else 0
        self._least_work = work if self._steps < _SETTLING_STEPS else min(work, self._least_work)
        self._steps += 1

    def forget_work(self) -> None:
        """Stop comparing with earlier steps, because this one takes only part of the load."""
        self._least_work, self._stalls = np.inf, 0

    def record_step(self, state: _State, rise: float, work: float, round_off: float) -> None:
        """Note a step that was taken to `state`, with its rise of energy and its work [J]."""
        self._above_best += rise
        self._waited += 1
        self._descents_left = max(self._descents_left - 1, 0)
        if self._above_best <= round_off:
            if not self._above_best > -_REAL_GAIN * min(work, self._least_work):
                self._waited = 0
            self.best, self._above_best = state, 0.0

    def retreat(self) -> _State:
        """Return the best state, and ask for descent steps from it."""
        self._above_best, self._least_work = 0.0, np.inf
        self._waited, self._descents_left = 0, _DESCENT_STEPS
        return self.best
