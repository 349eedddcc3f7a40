"""One coupling iteration after the aero solve: the structure's answer, the residuals, the next x.

x is the displacement (n, 3) that the aero solver saw. Distances are over the mean chord.
"""

import logging
import math
from dataclasses import dataclass, field, replace
from functools import partial
from typing import NamedTuple

import numpy as np

from fsi_sail.coupling.accelerators import ACCELERATORS, Accelerator
from fsi_sail.coupling.lending import Lenders, Linearisation, Response, TrackRecord, doubt
from fsi_sail.coupling.noise import NUDGE, Scatter
from fsi_sail.coupling.norms import TINY, relative_force_change, shape_weights, weighted_norm
from fsi_sail.coupling.participants import AeroLoad, AeroParticipant, StructureParticipant
from fsi_sail.coupling.settings import Coupling
from fsi_sail.coupling.stabilisation import Stabiliser
from fsi_sail.coupling.trust_region import TrustRegion
from fsi_sail.interface.solvers import AeroSolution, Loads, StructureSolution
from fsi_sail.numerics.arrays import Floats

_log = logging.getLogger(__name__)

_FIXED_POINT_RELAXATION = 0.5  # Guessed: stable while the air pushes back by under three times.

# The structure is solved inexactly while the shape is far off, as in an inexact Newton method.
_LOOSEST_TOLERANCE = 1e-2  # Guessed: any looser, and its shape would mislead the aero solver.
_FORCING = 0.3  # Guessed: its tolerance over the shape residual, so that its error is the smaller.
_MARGIN = 10  # Guessed: its finest tolerance is a digit beyond the coupling's.
_EXPECTED_FALL = 10  # Guessed: a Newton iteration gains about a digit.
_WARM_DISTANCE = 1e-3  # Guessed: about how far a small change of trim or wind moves the cloth.
_COLD_DISTANCE = 1.0  # Guessed: any distance that gives the loosest tolerance.


class Residuals(NamedTuple):
    """How far one iteration is from the answer; see `Iteration`."""

    shape: float
    force: float

    @property
    def worst(self) -> float:
        """The larger of the two. It is infinite if either is NaN, which `max` would drop."""
        return math.inf if math.isnan(self.shape + self.force) else max(self)


def structure_tolerance(distance: float, finest: float) -> float:
    """Return how finely to solve the structure when the shape residual is about `distance`."""
    return min(_LOOSEST_TOLERANCE, _FORCING * distance) if distance > _MARGIN * finest else finest


@dataclass(eq=False)
class StepMemory:
    """What the steps of one attempt have learnt so far."""

    fixed_point: Accelerator
    newton: TrustRegion
    last_forces: Floats
    last_x: Floats | None = None
    last_change: float = 0.0
    expected_distance: float = 0.0
    is_black_box: bool = False
    """Whether the structure solver gives no response, and so is taken to be slow."""
    aero_lender: TrackRecord = field(default_factory=TrackRecord)
    structure_lender: TrackRecord = field(default_factory=TrackRecord)

    @property
    def unexplained(self) -> float:
        """The last relative change of either black box, if its lender did not follow it."""
        return max(self.aero_lender.unexplained, self.structure_lender.unexplained)


class Stepper:
    """The steps of a run. Call `deflect`, then `step`, in each iteration.

    - `aero`: the participant that gives the load.
    - `structure`: the participant that gives the shape.
    - `settings`: the case's [coupling] table.
    """

    _aero_response: Response | None
    _before: tuple[Floats, Floats, float] | None
    """The x, forces and `change` of the iteration before this one."""
    _question: tuple[Loads, StructureSolution | None]
    """The arguments with which the structure was last solved."""

    def __init__(
        self, aero: AeroParticipant, structure: StructureParticipant, settings: Coupling
    ) -> None:
        self._aero, self._structure, self._settings = aero, structure, settings
        self._assembly = assembly = structure.solver.assembly
        flexible = structure.solver.flexible
        self._weights = shape_weights(assembly) if flexible else np.ones(assembly.points.size)
        self._stabiliser = Stabiliser(assembly, aero.solver.wind)
        self.lenders = Lenders(aero, structure)
        self.memory = self.new_memory()

    def new_memory(self) -> StepMemory:
        """Return the memory with which an attempt begins."""
        accelerator = ACCELERATORS[self._settings.accelerator]
        relaxation, weights = self._settings.relaxation, self._weights
        return StepMemory(
            accelerator(relaxation or _FIXED_POINT_RELAXATION, weights),
            TrustRegion(accelerator(relaxation or 1, weights), weights, relaxation or 1),
            np.zeros_like(self._assembly.points),
        )

    def deflect(
        self, x: Floats, load: AeroLoad, previous: StructureSolution | None
    ) -> StructureSolution:
        """Solve the structure under `load`, no more finely than its distance from `x` is worth.

        If it turns out nearer to `x` than was expected, it is solved again more finely. A black box
        is solved finely at once, since each of its calls may be dear.
        """
        memory, self._aero_response = self.memory, self._linearised_aero(x, load)
        forces, finest = load.forces + self._structure.weight, self._settings.tolerance / _MARGIN
        if not self._structure.stabilises:
            return self._solve(Loads(forces, guess=x, tolerance=finest), previous)
        stabilisation = self._stabiliser.about(x) if self._aero_response else None
        distance = memory.expected_distance or (_WARM_DISTANCE if previous else _COLD_DISTANCE)
        guess = x
        while True:
            tolerance = finest if memory.is_black_box else structure_tolerance(distance, finest)
            loads = Loads(forces, stabilisation=stabilisation, guess=guess, tolerance=tolerance)
            previous = self._solve(loads, previous)
            guess, distance = previous.displacement, self._norm(previous.displacement - x)
            _log.debug("Solved to %.1e, the structure is %.2e chords from x", tolerance, distance)
            memory.is_black_box = previous.converged and previous.response is None
            can_wait = memory.is_black_box and distance > self._settings.tolerance
            if can_wait or not previous.converged or not tolerance > max(finest, distance):
                memory.expected_distance = distance / _EXPECTED_FALL
                return previous

    def step(self, x: Floats, load: AeroLoad, shape: StructureSolution) -> tuple[Residuals, Floats]:
        """Return the residuals at `x`, and the next x, from the `load` on it and the `shape`."""
        residual, aero_change = (shape.displacement - x).ravel(), float(load.solution.change)
        self._before = None
        if not residual.any():
            return Residuals(0.0, aero_change), x
        if not math.isfinite(residual_norm := self._norm(residual)):
            return Residuals(math.inf, math.inf), x

        memory, aero = self.memory, self._aero_response
        if aero and (structure := self._linearised_structure(x, shape)):
            residual = (structure.displacement - x).ravel()
            jacobian = partial(self._jacobian_product, aero, structure)
            next_x, remaining = memory.newton.step(x.ravel(), residual, jacobian)
            force_change = aero(remaining.reshape(-1, 3))
            if memory.newton.stagnations:
                doubt(memory.aero_lender)
                doubt(memory.structure_lender)
        else:
            _log.debug("Taking a fixed-point step, with no linear response")
            next_x, remaining = x.ravel() + memory.fixed_point.step(x.ravel(), residual), residual
            force_change = load.forces - memory.last_forces
        if memory.last_x is not None:
            self._before = memory.last_x, memory.last_forces, memory.last_change
        memory.last_x, memory.last_forces, memory.last_change = x, load.forces, aero_change
        force = relative_force_change(self._assembly, force_change, load.forces)
        _log.debug(
            "The force has %.2e to come from the shape, and %.2e from the aero solver's iteration",
            force,
            aero_change,
        )
        distance = float(np.maximum(residual_norm, self._norm(remaining)))  # This keeps a NaN.
        return Residuals(distance, force + aero_change), next_x.reshape(-1, 3)

    def probe(
        self, x: Floats, load: AeroLoad, shape: StructureSolution, previous: AeroSolution | None
    ) -> Scatter:
        """Repeat the iteration that gave `load` and `shape`, on an `x` that is barely moved.

        Both solvers get the guesses that they had then, so what they relax does not count as noise.
        """
        size = max(self._norm(shape.displacement), TINY)
        nudge = shape.displacement / size * NUDGE * self._settings.tolerance
        change = self._aero.load(x + nudge, previous).forces - load.forces
        loads, earlier = self._question
        again = self._structure.deflect(replace(loads, forces=loads.forces + change), earlier)
        moved = self._norm(again.displacement - shape.displacement)
        force = relative_force_change(self._assembly, change, load.forces)
        if self._aero_response:
            caused = self._aero_response(again.displacement - shape.displacement)
            force += relative_force_change(self._assembly, caused, load.forces)
        return Scatter(moved, force, moved / size)

    def stray(self, x: Floats, load: AeroLoad) -> tuple[float, bool]:
        """Compare the last step's change of force with what the aero response expects of it.

        Returns the relative change that is left open, and whether that is more than an inexact
        response and the solver's own `change` would leave.
        """
        if self._before is None or self._aero_response is None:
            return 0.0, False
        last_x, last_forces, last_change = self._before
        expected = self._aero_response(x - last_x)
        missed = load.forces - last_forces - expected
        share = relative_force_change(self._assembly, missed, load.forces)
        is_large = np.linalg.norm(missed) > np.linalg.norm(expected)
        return share, bool(is_large and share > _MARGIN * last_change)

    def _solve(self, loads: Loads, previous: StructureSolution | None) -> StructureSolution:
        self._question = loads, previous
        return self._structure.deflect(loads, previous)

    def _linearised_aero(self, x: Floats, load: AeroLoad) -> Response | None:
        if self._settings.linearise and load.solution.response is not None:
            return partial(self._aero.response, load)
        if self._settings.linearise and self._settings.borrow:
            return self.lenders.aero_response(x, load, self.memory.aero_lender)
        return None

    def _linearised_structure(self, x: Floats, shape: StructureSolution) -> Linearisation | None:
        stabilises = self._structure.stabilises
        if shape.response is not None:
            response = partial(self._structure.response, shape)
            return Linearisation(shape.displacement, response, stabilises)
        if not self._settings.borrow:
            return None
        loads, record = self._question[0], self.memory.structure_lender
        stabilisation = None if stabilises else self._stabiliser.about(x)
        return self.lenders.structure_response(loads, shape, record, stabilisation)

    def _jacobian_product(self, aero: Response, structure: Linearisation, move: Floats) -> Floats:
        """Return G times `move` (3 n,): how the structure's answer changes when x does.

        The stabilisation is anchored at x, and so moves with it.
        """
        forces = aero(move.reshape(-1, 3))
        if structure.is_stabilised:
            forces += self._stabiliser.forces(move.reshape(-1, 3))
        return structure.response(forces).ravel()

    def _norm(self, move: Floats) -> float:
        return weighted_norm(self._weights, move)
