"""One coupling iteration after the aero solve: the structure's answer, the residuals, the next x.

x is the displacement (n, 3) that the aero solver saw. Distances are over the mean chord.
"""

import logging
import math
from typing import NamedTuple

import numpy as np

from fsi_sail.coupling.accelerators import ACCELERATORS
from fsi_sail.coupling.norms import relative_force_change, shape_weights, weighted_norm
from fsi_sail.coupling.participants import AeroLoad, AeroParticipant, StructureParticipant
from fsi_sail.coupling.settings import Coupling
from fsi_sail.coupling.stabilisation import Stabiliser
from fsi_sail.coupling.trust_region import TrustRegion
from fsi_sail.interface.solvers import Loads, StructureSolution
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


class Stepper:
    """The state of one attempt at the flying shape. Call `deflect`, then `step`, in each iteration.

    - `aero`: the participant that gives the load.
    - `structure`: the participant that gives the shape.
    - `settings`: the case's [coupling] table.
    """

    def __init__(
        self, aero: AeroParticipant, structure: StructureParticipant, settings: Coupling
    ) -> None:
        self._aero, self._structure, self._settings = aero, structure, settings
        self._assembly = assembly = structure.solver.assembly
        flexible = structure.solver.flexible
        self._weights = weights = (
            shape_weights(assembly) if flexible else np.ones(assembly.points.size)
        )
        self._stabiliser = Stabiliser(assembly, aero.solver.wind) if structure.stabilises else None
        accelerator, relaxation = ACCELERATORS[settings.accelerator], settings.relaxation
        self._fixed_point = accelerator(relaxation or _FIXED_POINT_RELAXATION, weights)
        self._newton = TrustRegion(accelerator(relaxation or 1, weights), weights, relaxation or 1)
        self._last_forces = np.zeros_like(assembly.points)
        self._expected_distance = 0.0

    def deflect(
        self, x: Floats, load: AeroLoad, previous: StructureSolution | None
    ) -> StructureSolution:
        """Solve the structure under `load`, no more finely than its distance from `x` is worth.

        If it turns out nearer to `x` than was expected, it is solved again more finely.
        """
        forces, finest = load.forces + self._structure.weight, self._settings.tolerance / _MARGIN
        if not self._stabiliser:
            return self._structure.deflect(Loads(forces, guess=x, tolerance=finest), previous)
        stabilisation = self._stabiliser.about(x) if self._is_linearised(load) else None
        distance = self._expected_distance or (_WARM_DISTANCE if previous else _COLD_DISTANCE)
        guess = x
        while True:
            tolerance = structure_tolerance(distance, finest)
            loads = Loads(forces, stabilisation=stabilisation, guess=guess, tolerance=tolerance)
            previous = self._structure.deflect(loads, previous)
            guess, distance = previous.displacement, self._norm(previous.displacement - x)
            _log.debug("Solved to %.1e, the structure is %.2e chords from x", tolerance, distance)
            if not previous.converged or not tolerance > max(finest, distance):
                self._expected_distance = distance / _EXPECTED_FALL
                return previous

    def step(self, x: Floats, load: AeroLoad, shape: StructureSolution) -> tuple[Residuals, Floats]:
        """Return the residuals at `x`, and the next x, from the `load` on it and the `shape`."""
        residual, aero_change = (shape.displacement - x).ravel(), float(load.solution.change)
        if not residual.any():
            return Residuals(0.0, aero_change), x
        if not math.isfinite(residual_norm := self._norm(residual)):
            return Residuals(math.inf, math.inf), x

        if self._is_linearised(load) and shape.response is not None:
            next_x, remaining = self._newton.step(
                x.ravel(), residual, lambda move: self._jacobian_product(load, shape, move)
            )
            force_change = self._aero.response(load, remaining.reshape(-1, 3))
        else:
            _log.debug("Taking a fixed-point step, with no linear response")
            next_x, remaining = x.ravel() + self._fixed_point.step(x.ravel(), residual), residual
            force_change = load.forces - self._last_forces
        self._last_forces = load.forces
        force = relative_force_change(self._assembly, force_change, load.forces)
        _log.debug(
            "The force has %.2e to come from the shape, and %.2e from the aero solver's iteration",
            force,
            aero_change,
        )
        distance = float(np.maximum(residual_norm, self._norm(remaining)))  # This keeps a NaN.
        return Residuals(distance, force + aero_change), next_x.reshape(-1, 3)

    def _jacobian_product(self, load: AeroLoad, shape: StructureSolution, move: Floats) -> Floats:
        """Return G times `move` (3 n,): how the structure's answer changes when x does.

        The stabilisation is anchored at x and moves with it. Leaving that term out makes it a drag
        on the step, which is pseudo-transient continuation.
        """
        forces = self._aero.response(load, move.reshape(-1, 3))
        if self._stabiliser and not self._newton.pseudo_transient:
            forces += self._stabiliser.forces(move.reshape(-1, 3))
        return self._structure.response(shape, forces).ravel()

    def _is_linearised(self, load: AeroLoad) -> bool:
        return self._settings.linearise and load.solution.response is not None

    def _norm(self, move: Floats) -> float:
        return weighted_norm(self._weights, move)
