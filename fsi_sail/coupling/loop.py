"""The one coupling loop."""

import logging
import math
from collections.abc import Callable
from dataclasses import dataclass

import numpy as np

from fsi_sail.coupling.checks import NotFiniteError
from fsi_sail.coupling.failures import FailureCount
from fsi_sail.coupling.norms import relative_force_change
from fsi_sail.coupling.participants import AeroLoad, AeroParticipant, StructureParticipant
from fsi_sail.coupling.settings import Coupling
from fsi_sail.coupling.step import Stepper
from fsi_sail.errors import InputError
from fsi_sail.interface.solvers import AeroSolution, StructureSolution
from fsi_sail.numerics.arrays import Floats, length

_log = logging.getLogger(__name__)


@dataclass(frozen=True)
class Iteration:
    """One line of a run's history. `run` passes each to its `progress` function."""

    iteration: int
    """Its number, from 1. The count goes on if a warm start fails and the run starts again."""
    shape_residual: float
    """The area-weighted RMS change of shape still to come, unrelaxed, over the mean chord."""
    force_residual: float
    """The relative change of force still to come."""
    force: tuple[float, float, float]
    """The total aerodynamic force, N."""
    max_deflection: float
    """The largest distance of a node from the design shape, m."""


Progress = Callable[[Iteration], object]


@dataclass(frozen=True, eq=False)
class Start:
    """Where an attempt begins: a displacement (n, 3), and any solutions to pass as `previous`."""

    displacement: Floats
    aero: AeroSolution | None = None
    structure: StructureSolution | None = None


@dataclass(frozen=True, eq=False)
class WarmState:
    """What a converged run leaves for the next: its participants, and where they ended."""

    aero: AeroParticipant
    structure: StructureParticipant
    start: Start


@dataclass(eq=False)
class Outcome:
    """The iteration of the last attempt that came nearest to the answer, and the way there."""

    load: AeroLoad
    shape: StructureSolution
    nearest: Iteration
    history: list[Iteration]
    """Every iteration, including those of a warm attempt that failed."""
    frames: list[Floats]
    """The structure's displacement (n, 3) in each of them."""
    abandoned: int
    """How many of them belong to a warm attempt that failed."""
    converged: bool = False
    failure: str = ""
    """A sentence on what went wrong, if it was more than running out of iterations."""

    @property
    def last_attempt(self) -> list[Iteration]:
        """The iterations since the run last started."""
        return self.history[self.abandoned :]


class CouplingLoop:
    """Loads the shape, deflects the structure, proposes a better shape, and repeats.

    - `aero`: the participant that gives the load.
    - `structure`: the participant that gives the shape.
    - `settings`: the case's [coupling] table.
    - `progress`: it is called after each iteration.
    """

    def __init__(
        self,
        aero: AeroParticipant,
        structure: StructureParticipant,
        settings: Coupling,
        progress: Progress | None = None,
    ) -> None:
        self._aero, self._structure = aero, structure
        self._settings, self._progress = settings, progress
        self._history: list[Iteration] = []
        self._frames: list[Floats] = []

    def solve(self, warm: Start | None = None) -> Outcome:
        """Iterate from `warm`, and from the design shape if there is none or it fails in any way.

        Raises `PluginError` if a solver broke its contract, or gave NaN on the design shape.
        """
        if warm is not None:
            outcome = self._attempt(warm, is_warm=True)
            if outcome and outcome.converged:
                return outcome
            _log.info("The warm start failed, so the run starts again from the design shape")
        cold = Start(np.zeros_like(self._structure.solver.assembly.points))
        outcome = self._attempt(cold, is_warm=False)
        assert outcome is not None
        return outcome

    def _attempt(self, start: Start, is_warm: bool) -> Outcome | None:
        """Iterate from `start`. Only a warm attempt returns None, when a solver fails in it."""
        stepper = Stepper(self._aero, self._structure, self._settings)
        x, last_aero, last_shape = start.displacement, start.aero, start.structure
        outcome, least, abandoned = None, math.inf, len(self._history)
        tolerance, assembly = self._settings.tolerance, self._structure.solver.assembly
        failures, last_forces = FailureCount(tolerance), np.zeros_like(x)
        for number in range(abandoned + 1, abandoned + self._settings.max_iterations + 1):
            self._aero.workspace.iteration = self._structure.workspace.iteration = number
            try:
                load = self._aero.load(x, last_aero)
                shape = stepper.deflect(x, load, last_shape)
                residuals, x = stepper.step(x, load, shape)
            except InputError as error:
                _log.info("Stopped in iteration %d: %s", number, error)
                if is_warm:
                    return None
                if outcome is None or not isinstance(error, NotFiniteError):
                    raise
                outcome.failure = f"In iteration {number} {error}."
                return outcome
            last_aero, last_shape = load.solution, shape
            force = tuple(load.forces.sum(axis=0).tolist())
            line = Iteration(number, *residuals, force, float(length(shape.displacement).max()))
            self._record(line, shape)

            outcome = outcome or Outcome(load, shape, line, self._history, self._frames, abandoned)
            outcome.failure = self._solver_failure(load, shape)
            outcome.converged = residuals.worst < self._settings.tolerance and not outcome.failure
            if outcome.converged or residuals.worst < least:
                outcome.load, outcome.shape, outcome.nearest = load, shape, line
                least = residuals.worst
            if outcome.converged:
                _log.info("Converged in iteration %d", number)
                return outcome
            if not (math.isfinite(residuals.shape) and np.isfinite(x).all()):
                outcome.failure = f"In iteration {number} the shape diverged; check the supports."
                _log.info("Stopped: the shape is no longer finite")
                return outcome
            changed = relative_force_change(assembly, load.forces - last_forces, load.forces)
            last_forces, at_rest = load.forces, residuals.shape < tolerance
            if failures.is_hopeless(bool(outcome.failure), max(residuals.shape, changed), at_rest):
                _log.info("Stopped: a solver failed %d times in a row", failures.in_a_row)
                return outcome
        _log.info("Stopped at the limit of %d iterations", self._settings.max_iterations)
        return outcome

    def _record(self, line: Iteration, shape: StructureSolution) -> None:
        self._history.append(line)
        self._frames.append(shape.displacement)
        _log.info(
            "Iteration %d: shape residual %.2e, force residual %.2e, "
            "force (%.6g, %.6g, %.6g) N, deflection %.4g m",
            line.iteration,
            line.shape_residual,
            line.force_residual,
            *line.force,
            line.max_deflection,
        )
        if self._progress:
            self._progress(line)

    def _solver_failure(self, load: AeroLoad, shape: StructureSolution) -> str:
        """Return a sentence that names a solver whose own iteration failed, or else nothing."""
        if not load.solution.converged or math.isinf(load.solution.change):
            label = self._aero.label
        elif not shape.converged:
            label = self._structure.label
        else:
            return ""
        _log.info("In this iteration %s did not converge", label)
        return (
            f"In the last iteration {label} found no answer of its own; "
            "check the load and the supports."
        )
