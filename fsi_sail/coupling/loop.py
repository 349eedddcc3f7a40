"""The one coupling loop."""

import logging
import math
import time
from dataclasses import replace

import numpy as np

from fsi_sail.coupling.checkpoint import Checkpoint
from fsi_sail.coupling.checks import NotFiniteError
from fsi_sail.coupling.failures import CollapseCount, FailureCount
from fsi_sail.coupling.noise import Uncertainty
from fsi_sail.coupling.norms import relative_force_change
from fsi_sail.coupling.participants import AeroLoad, AeroParticipant, StructureParticipant
from fsi_sail.coupling.settings import Coupling
from fsi_sail.coupling.state import Attempt, Iteration, Outcome, Progress, Start, WarmState
from fsi_sail.coupling.step import Residuals, Stepper
from fsi_sail.coupling.unsteadiness import RECENT, should_give_up
from fsi_sail.errors import InputError
from fsi_sail.interface.solvers import AeroSolution, StructureSolution
from fsi_sail.interface.workspace import ProgramError
from fsi_sail.numerics.arrays import Floats, length

__all__ = ["CouplingLoop", "Iteration", "Outcome", "Start", "WarmState"]

_log = logging.getLogger(__name__)


class CouplingLoop:
    """Loads the shape, deflects the structure, proposes a better shape, and repeats.

    - `aero`: the participant that gives the load.
    - `structure`: the participant that gives the shape.
    - `settings`: the case's [coupling] table.
    - `progress`: it is called after each iteration.
    - `checkpoint`: it is given the attempt whenever a solver's work could be lost.
    """

    def __init__(
        self,
        aero: AeroParticipant,
        structure: StructureParticipant,
        settings: Coupling,
        progress: Progress | None = None,
        checkpoint: Checkpoint | None = None,
    ) -> None:
        self._aero, self._structure, self._settings = aero, structure, settings
        self._progress, self._checkpoint = progress, checkpoint
        self._assembly = structure.solver.assembly
        self.stepper = Stepper(aero, structure, settings)
        self.outcome: Outcome | None = None
        """The result so far, once an iteration is complete."""

    def solve(
        self, warm: Start | None = None, resumed: Attempt | None = None, *, retry: bool = True
    ) -> Outcome:
        """Go on with `resumed`, or iterate from `warm`, or else from the design shape.

        If a warm attempt fails, the run starts again from the design shape. Without `retry` it does
        so only if no iteration was completed. Raises `PluginError` if a solver broke its contract,
        or gave NaN on the design shape.
        """
        attempt = resumed or self._begin(warm)
        try:
            if not self._attempt(attempt) and attempt.is_warm and (retry or not self.outcome):
                _log.info("The warm start failed, so the run starts again from the design shape")
                self._attempt(self._begin(None, attempt))
        finally:
            self.stepper.lenders.close()
        assert self.outcome is not None
        return self.outcome

    def _begin(self, warm: Start | None, failed: Attempt | None = None) -> Attempt:
        start = warm or Start(np.zeros_like(self._assembly.points))
        history, frames = (failed.history, failed.frames) if failed else ([], [])
        return Attempt(
            start.displacement,
            self.stepper.new_memory(),
            is_warm=warm is not None,
            is_continuation=not start.converged,
            history=history,
            frames=frames,
            abandoned=len(history),
            last_aero=start.aero,
            last_shape=start.structure,
        )

    def _attempt(self, attempt: Attempt) -> bool:
        """Iterate, keeping the nearest iteration in `outcome`. Say whether that will do."""
        self.stepper.memory, tolerance = attempt.memory, self._settings.tolerance
        outcome, least = None, math.inf
        failures, last_forces = FailureCount(tolerance), attempt.memory.last_forces
        collapse = CollapseCount(self._assembly)
        first, last = len(attempt.history) + 1, attempt.abandoned + self._settings.max_iterations
        for number in range(first, max(first, last) + 1):
            self._aero.workspace.iteration = self._structure.workspace.iteration = number
            x = attempt.x
            try:
                load, shape, residuals, converged = self._iterate(attempt)
            except InputError as error:
                _log.info("Stopped in iteration %d: %s", number, error)
                # A program that dies on the way is not worth a second run from the beginning.
                if attempt.is_warm and not (isinstance(error, ProgramError) and number > 1):
                    return False
                if outcome is None or not isinstance(error, NotFiniteError):
                    raise
                outcome.failure = f"In iteration {number} {error}."
                return False
            line = self._record(attempt, residuals, load, shape)
            record = attempt.history, attempt.frames, attempt.abandoned
            self.outcome = outcome = outcome or Outcome(load, shape, line, *record)
            outcome.failure, outcome.converged = self._solver_failure(load, shape), converged
            if converged or residuals.worst < least:
                outcome.load, outcome.shape, outcome.nearest = load, shape, line
                least = residuals.worst
            outcome.recent = [*outcome.recent, (x, load.forces)][-RECENT:]
            outcome.uncertainty = _uncertainty(attempt, outcome)
            is_finite = math.isfinite(residuals.shape) and np.isfinite(attempt.x).all()
            if self._checkpoint and is_finite and not converged:
                self._checkpoint.update(attempt)
            if self._progress:
                self._progress(line)

            if converged:
                _log.info("Converged in iteration %d", number)
                return True
            if not is_finite:
                outcome.failure = f"In iteration {number} the shape diverged; check the supports."
                _log.info("Stopped: the shape is no longer finite")
                return False
            if mast := collapse.fallen_mast(shape.displacement):
                outcome.load, outcome.shape, outcome.nearest = load, shape, line
                outcome.failure = f"The run was stopped because the {mast} has collapsed."
                _log.info("Stopped: the %s stays far out of column", mast)
                return False
            if attempt.noise.excess:
                outcome.failure = (
                    f"The forces scatter by {attempt.noise.excess:.0%} on one shape, which is too "
                    "much noise for any answer; solve more finely within the solver."
                )
                return False
            changed = relative_force_change(self._assembly, load.forces - last_forces, load.forces)
            last_forces, at_rest = load.forces, residuals.shape < tolerance
            if failures.is_hopeless(bool(outcome.failure), max(residuals.shape, changed), at_rest):
                _log.info("Stopped: a solver failed %d times in a row", failures.in_a_row)
                return False
            if should_give_up(outcome, self._assembly, self._settings.max_iterations):
                _log.info("Stopped: the shape keeps moving, and comes no nearer to an answer")
                return False
        _log.info("Stopped at the limit of %d iterations", self._settings.max_iterations)
        assert outcome is not None
        return attempt.is_continuation and outcome.nearest is line and not outcome.failure

    def _iterate(self, attempt: Attempt) -> tuple[AeroLoad, StructureSolution, Residuals, bool]:
        """Call both solvers and move `attempt` on. The last value says whether it has converged."""
        x, stepper = attempt.x, self.stepper
        load, guess = self._load(attempt), attempt.last_aero
        shape = stepper.deflect(x, load, attempt.last_shape)
        residuals, attempt.x = stepper.step(x, load, shape)
        attempt.last_aero = None if attempt.pending_state == "none" else load.solution
        attempt.last_shape, attempt.pending, attempt.pending_state = shape, None, "whole"
        if _has_failed(load) or not shape.converged:
            return load, shape, residuals, False
        converged = self._has_converged(attempt, x, residuals, load, shape, guess)
        if converged and not load.is_whole:  # The solver's report needs the state that was lost.
            load = self._aero.load(x, attempt.last_aero)
        return load, shape, residuals, converged

    def _has_converged(
        self,
        attempt: Attempt,
        x: Floats,
        residuals: Residuals,
        load: AeroLoad,
        shape: StructureSolution,
        guess: AeroSolution | None,
    ) -> bool:
        """Say whether the residuals are under the tolerance, or as low as noise lets them get."""
        noise, tolerance = attempt.noise, self._settings.tolerance
        is_small = residuals.worst < tolerance
        stray, is_suspect = self.stepper.stray(x, load) if is_small else (0.0, False)
        unexplained = max(attempt.memory.unexplained, stray * is_suspect)
        if noise.wants_probe(residuals.worst, unexplained, tolerance):
            try:
                noise.add(self.stepper.probe(x, load, shape, guess), tolerance)
            except NotFiniteError as error:
                _log.info("The probe for noise failed: %s", error)
        if not (is_small or noise.is_reached(*residuals, tolerance)):
            return False
        if noise.is_heard:  # The last step is one more sample, in case a probe was lucky.
            noise.force = max(noise.force, self.stepper.stray(x, load)[0])
        return True

    def _load(self, attempt: Attempt) -> AeroLoad:
        """Return the load on `attempt.x`, which a checkpoint may hold already."""
        if attempt.pending is not None:
            return self._aero.recall(attempt.x, attempt.pending, attempt.pending_state == "whole")
        began = time.perf_counter()
        load = self._aero.load(attempt.x, attempt.last_aero)
        if self._checkpoint and not _has_failed(load):
            seconds = time.perf_counter() - began
            self._checkpoint.after_aero(replace(attempt, pending=load.solution), seconds)
        return load

    def _record(
        self, attempt: Attempt, residuals: Residuals, load: AeroLoad, shape: StructureSolution
    ) -> Iteration:
        force, deflection = (
            tuple(load.forces.sum(axis=0).tolist()),
            length(shape.displacement).max(),
        )
        line = Iteration(len(attempt.history) + 1, *residuals, force, float(deflection))
        attempt.history.append(line)
        attempt.frames.append(shape.displacement)
        _log.info(
            "Iteration %d: shape residual %.2e, force residual %.2e, "
            "force (%.6g, %.6g, %.6g) N, deflection %.4g m",
            line.iteration,
            *residuals,
            *force,
            deflection,
        )
        return line

    def _solver_failure(self, load: AeroLoad, shape: StructureSolution) -> str:
        """Return a sentence that names a solver whose own iteration failed, or else nothing."""
        if _has_failed(load):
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


def _has_failed(load: AeroLoad) -> bool:
    return not load.solution.converged or math.isinf(load.solution.change)


def _uncertainty(attempt: Attempt, outcome: Outcome) -> Uncertainty | None:
    """Return the scatter that probes have shown, plus the residuals that are left."""
    if not (attempt.noise.is_heard and outcome.converged):
        return None
    force = attempt.noise.force + outcome.nearest.force_residual
    scale = float(length(outcome.load.forces).sum())
    return Uncertainty(force * scale, force, attempt.noise.shape + outcome.nearest.shape_residual)
