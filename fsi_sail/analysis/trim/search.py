"""A trust-region search over the controls, in which each trial is a loosely converged run.

The sensitivities come from the solvers' linear responses. They are approximate, so each is
corrected along the last step by what that step really did (Broyden's update).
"""

import logging
from collections.abc import Callable, Mapping, Sequence
from contextlib import ExitStack
from dataclasses import dataclass, field, replace

import numpy as np

from fsi_sail.analysis.trim.controls import FreeControl, Trim, settings_at, with_trim
from fsi_sail.analysis.trim.flight import Flight, flown
from fsi_sail.analysis.trim.readings import Instruments, Readings
from fsi_sail.analysis.trim.subproblem import Aim, best_step, predicted
from fsi_sail.case import Case
from fsi_sail.coupling.state import Progress, Start
from fsi_sail.errors import InputError, PluginError
from fsi_sail.model.handling import Handling
from fsi_sail.numerics.arrays import Floats

_log = logging.getLogger(__name__)

# Guessed: the share of a control's step over which its effect is measured: small where that takes
# no solve, and otherwise well above the structure's tolerance.
_BY_ROPES, _BY_SOLVING = 1e-4, 0.1
_READ_OVER = 0.02  # Guessed: a share of a step over which the readings are linear.
_COLD_ITERATIONS, _WARM_ITERATIONS = 30, 12  # Guessed: a trial that needs more is a poor trim.
_WIDEST, _FIRST = 3.0, 1.5  # Guessed: the trust region's radius, in each control's steps.
_SHRINK, _GROW = 0.5, 1.6  # Guessed: usual factors for a trust region.
_GOOD = 0.6  # Guessed: the share of a predicted gain that lets the region grow.
_SURPRISE = 2.5  # Guessed: the greatest factor by which one trial may change the curvature.
_MOVED = 0.15  # Guessed: in steps; over a shorter move, noise would spoil Broyden's update.


@dataclass(eq=False)
class Trial:
    """One trim that was flown. Slopes and moves are for one step of each control."""

    values: Floats
    trim: Trim
    readings: Readings
    start: Start
    converged: bool
    slopes: Readings = field(default_factory=dict)
    moves: list[Floats] = field(default_factory=list)
    """The change of displacement (n, 3)."""
    is_linearised: bool = False
    """False while its slopes are those of the trial before it, corrected along the step."""


class Search:
    """Flies `case` at one trim after another.

    - `controls`: those that it may move.
    - `fixed`: settings that it holds besides, such as reefs.
    - `handlings`: those of the surfaces that are read.
    - `tolerance`: the coupling's tolerance in each trial.
    - `progress`: it is called after each iteration of each trial.
    """

    def __init__(
        self,
        case: Case,
        controls: Sequence[FreeControl],
        fixed: Trim,
        handlings: Mapping[str, Handling],
        tolerance: float,
        progress: Progress | None = None,
    ) -> None:
        self._case, self._fixed, self.handlings = case, fixed, handlings
        self.controls, self.tolerance, self._progress = controls, tolerance, progress
        self.low, self.high, self.steps, self.first = (
            np.array([getattr(free.control, key) for free in controls], dtype=float)
            for key in ("low", "high", "step", "start")
        )
        self.radius = _FIRST
        self.caution = 1.0
        """The objective's curvature as it has been seen, over the aim's estimate of it."""
        self.has_missed = False
        """Whether the last trial was no better than the one before."""
        self.observer: Callable[[Floats, Flight], object] | None = None
        """It is shown the controls' values and the flight of every trial."""
        self.count = 0
        """The number of trials so far."""
        self.keeps_slopes = True
        """Whether a sensitivity that took a structural solve is used again at the next trim."""
        self._open = ExitStack()
        self._best: tuple[Flight, Instruments] | None = None
        self._dear: dict[int, tuple[Readings, Floats]] = {}

    def close(self) -> None:
        """Close the solvers of the best trial, which stay open in case it is to be linearised."""
        self._open.close()

    def trim_at(self, values: Floats) -> Trim:
        """Return every setting that the search holds, with the controls at `values`."""
        moved = settings_at(self.controls, values)
        return {
            name: self._fixed.get(name, {}) | moved.get(name, {}) for name in {*moved, *self._fixed}
        }

    def begin(self, values: Floats, start: Start | None = None) -> Trial:
        """Fly a first trim, without linearising it. A trim that is refused raises its error."""
        trial = self._fly(np.clip(values, self.low, self.high), start, _COLD_ITERATIONS, None)
        assert trial is not None
        return trial

    def begin_untrimmed(self) -> Trial:
        """Give up every control, and fly the case as it is written."""
        self.controls, self._fixed = [], {}
        self.low = self.high = self.steps = self.first = np.empty(0)
        return self.begin(self.first)

    def propose(self, trial: Trial, aim: Aim, reach: float = 1.0) -> tuple[Floats, Readings]:
        """Return the best step from `trial` within `reach` times the radius, and its readings."""
        radius = reach * self.radius
        bounds = (
            np.maximum((self.low - trial.values) / self.steps, -radius),
            np.minimum((self.high - trial.values) / self.steps, radius),
        )
        step = best_step(aim, trial.readings, trial.slopes, bounds, self.caution / reach)
        return step, predicted(trial.readings, trial.slopes, step)

    def advance(self, trial: Trial, step: Floats, aim: Aim) -> Trial:
        """Fly the trim at `step` from `trial`, and return the better of the two."""
        merit = aim.merit(trial.readings)
        expected = aim.merit(predicted(trial.readings, trial.slopes, step)) - merit
        moved = trial.start.displacement + np.tensordot(step, trial.moves, 1)
        start = replace(trial.start, displacement=moved)
        values = np.clip(trial.values + step * self.steps, self.low, self.high)
        try:
            other = self._fly(values, start, _WARM_ITERATIONS, (aim, merit))
        except InputError as error:
            if isinstance(error, PluginError):
                raise
            _log.info("Trial %d is refused: %s", self.count, error)
            other = None
        gained = aim.merit(other.readings) - merit if other and other.converged else -np.inf
        self.has_missed = not gained > 0
        _log.info("Trial %d gains %.4f, where %.4f was expected", self.count, gained, expected)
        if other is not None and other.converged:
            self._learn(trial, other, step, aim)
        if other is not None and gained > 0:
            if gained > _GOOD * expected:
                self.radius = min(_GROW * self.radius, _WIDEST)
            return other
        self._dear.clear()
        self.radius = _SHRINK * min(self.radius, float(np.abs(step).max()))
        return trial

    def promise(self, trial: Trial, step: Floats, aim: Aim) -> float:
        """Return the merit that `step` should gain, with the curvature allowed for."""
        linear = aim.merit(predicted(trial.readings, trial.slopes, step)) - aim.merit(
            trial.readings
        )
        return linear - self.caution * float(step @ aim.hessian(trial.slopes) @ step)

    def _learn(self, trial: Trial, other: Trial, step: Floats, aim: Aim) -> None:
        """Correct the curvature and the slopes by what `step` did, and hand the slopes on."""
        other.slopes, other.moves = dict(trial.slopes), trial.moves
        if np.abs(step).max() < _MOVED:
            return
        linear = predicted(trial.readings, trial.slopes, step)
        if aim.gains:
            lost = aim.gain(linear) - aim.gain(other.readings)
            seen = lost / float(step @ aim.hessian(trial.slopes) @ step)
            self.caution = float(np.clip(seen, self.caution / _SURPRISE, self.caution * _SURPRISE))
        for key, value in linear.items():
            update = np.outer(other.readings[key] - value, step / (step @ step))
            # On a parabola, the slope at a step's end has changed by twice as much as the secant.
            is_curved = key in aim.gains
            other.slopes[key] = trial.slopes[key] + (1 + is_curved) * update
            trial.slopes[key] = trial.slopes[key] + (not is_curved) * update

    def _fly(
        self, values: Floats, start: Start | None, limit: int, to_beat: tuple[Aim, float] | None
    ) -> Trial | None:
        trim = self.trim_at(values)
        self.count += 1
        _log.info("Trial %d of the trim: %s", self.count, trim)
        case = with_trim(self._case, trim)
        with ExitStack() as stack:
            flight = stack.enter_context(flown(case, start, self.tolerance, limit, self._progress))
            converged = flight.outcome.converged
            if self.observer:
                self.observer(values, flight)
            if to_beat and not converged:
                return None
            instruments = Instruments(flight, self.handlings)
            trial = Trial(values, trim, instruments.readings, flight.start, converged)
            if not to_beat or to_beat[0].merit(trial.readings) > to_beat[1]:
                self._open.close()
                self._open, self._best = stack.pop_all(), (flight, instruments)
        return trial

    def linearise(self, trial: Trial) -> None:
        """Give `trial`, which is the best so far, slopes of its own."""
        assert self._best is not None
        flight, instruments = self._best
        trial.slopes, trial.is_linearised = {}, True
        columns = []
        for number, free in enumerate(self.controls):
            control = free.control
            if number in self._dear:
                columns.append(self._dear[number])
                continue
            is_cheap = control.by_ropes or not flight.structure.solver.flexible
            share = _BY_ROPES if is_cheap else _BY_SOLVING
            values = trial.values.copy()
            share *= -1 if values[number] + share * control.step > control.high else 1
            values[number] += share * control.step
            own = settings_at(self.controls, values)[free.owner]
            change = flight.change({free.owner: own}, control.by_ropes)
            slopes = instruments.slopes(change, _READ_OVER / abs(share))
            columns.append(({k: v / share for k, v in slopes.items()}, change.displacement / share))
            if not is_cheap and self.keeps_slopes:
                self._dear[number] = columns[-1]
        for key, value in trial.readings.items():
            found = [column[0][key] for column in columns]
            trial.slopes[key] = np.nan_to_num(np.reshape(found, (len(columns), len(value))).T)
        _log.info("Found the sensitivities to %d controls", len(columns))
        trial.moves = [np.nan_to_num(column[1]) for column in columns]
