"""Where the coupling loop starts, what it carries from one iteration to the next, and its end."""

from collections.abc import Callable
from dataclasses import dataclass, field

from fsi_sail.coupling.noise import NoiseFloor, Uncertainty
from fsi_sail.coupling.participants import AeroLoad, AeroParticipant, StructureParticipant
from fsi_sail.coupling.step import StepMemory
from fsi_sail.interface.solvers import AeroSolution, StructureSolution
from fsi_sail.numerics.arrays import Floats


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
    converged: bool = True
    """False if the displacement is that of a run that was cut short."""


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
    uncertainty: Uncertainty | None = None
    """What the solvers' noise leaves open, if a probe showed any."""
    recent: list[tuple[Floats, Floats]] = field(default_factory=list)
    """The displacement (n, 3) that the air saw in the last few iterations, and its forces."""

    @property
    def last_attempt(self) -> list[Iteration]:
        """The iterations since the run last started."""
        return self.history[self.abandoned :]


@dataclass(eq=False)
class Attempt:
    """All that the loop needs to go on with an attempt. A checkpoint holds one."""

    x: Floats
    """(n, 3) m, the displacement that the aero solver sees next."""
    memory: StepMemory
    is_warm: bool
    is_continuation: bool
    """Whether it began from a run that was cut short."""
    history: list[Iteration]
    frames: list[Floats]
    abandoned: int
    last_aero: AeroSolution | None
    last_shape: StructureSolution | None
    noise: NoiseFloor = field(default_factory=NoiseFloor)
    pending: AeroSolution | None = None
    """The aero solver's answer on `x`, until the structure has answered too."""
    pending_state: str = "whole"
    """What a checkpoint kept of that answer's `state`: "whole", "part" or "none"."""
