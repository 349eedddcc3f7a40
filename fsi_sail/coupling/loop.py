"""The one coupling loop."""

import math
from collections.abc import Callable
from dataclasses import dataclass, field

from fsi_sail.coupling.participants import (
    AeroLoad,
    AeroParticipant,
    NotFiniteError,
    StructureParticipant,
)
from fsi_sail.coupling.settings import Coupling
from fsi_sail.coupling.step import Stepper
from fsi_sail.interface.solvers import AeroSolution, StructureSolution
from fsi_sail.numerics.arrays import Floats, length


@dataclass(frozen=True)
class Iteration:
    """One line of a run's history."""

    iteration: int
    shape_residual: float
    """The area-weighted RMS change of shape still to come, unrelaxed, over the mean chord."""
    force_residual: float
    """The change of force still to come, relative."""
    force: tuple[float, float, float]
    """The air's total force, N."""
    max_deflection: float
    """m."""


@dataclass(frozen=True, eq=False)
class Start:
    """Where to begin."""

    displacement: Floats
    aero: AeroSolution | None = None
    structure: StructureSolution | None = None


@dataclass(eq=False)
class Outcome:
    """The iteration that came nearest to the answer, and the way there."""

    load: AeroLoad
    shape: StructureSolution
    nearest: int = 1
    converged: bool = False
    history: list[Iteration] = field(default_factory=list)
    frames: list[Floats] = field(default_factory=list)
    failure: str = ""
    """What went wrong inside a solver, if anything did."""


def iterate(
    air: AeroParticipant,
    structure: StructureParticipant,
    settings: Coupling,
    start: Start,
    progress: Callable[[Iteration], object] | None = None,
) -> Outcome:
    """Load the shape, deflect the structure, propose a better shape, and repeat."""
    stepper = Stepper(air, structure, settings)
    x, last_aero, last_shape = start.displacement, start.aero, start.structure
    outcome, least = None, math.inf
    for number in range(1, settings.max_iterations + 1):
        try:
            load = air.load(x, last_aero)
            shape = stepper.deflect(x, load, last_shape)
        except NotFiniteError as error:
            if outcome is None:
                raise
            outcome.failure = f"In iteration {number} {error}."
            break
        last_aero, last_shape = load.solution, shape
        errors, onward = stepper.step(x, load, shape)
        force = tuple(load.forces.sum(axis=0).tolist())
        line = Iteration(number, *errors, force, float(length(shape.displacement).max()))

        outcome = outcome or Outcome(load, shape)
        outcome.history.append(line)
        outcome.frames.append(shape.displacement)
        outcome.failure = _unsure(air, load.solution) or _unsure(structure, shape)
        if progress:
            progress(line)
        outcome.converged = max(errors) < settings.tolerance and not outcome.failure
        if outcome.converged or max(errors) < least:
            outcome.load, outcome.shape, outcome.nearest, least = load, shape, number, max(errors)
        if outcome.converged:
            break
        x = onward
    assert outcome is not None
    return outcome


def _unsure(
    partner: AeroParticipant | StructureParticipant, solution: AeroSolution | StructureSolution
) -> str:
    if solution.converged:
        return ""
    return (
        f"In the last iteration {partner.label} found no answer of its own; "
        "check the load and the supports."
    )
