"""What the iteration manager asks of an aero solver and of a structure solver.

A solver never changes its input, and keeps nothing from one call to the next that alters an
answer: what it wants back goes in its solution's `state`, and returns as `previous`.
"""

from abc import ABC, abstractmethod
from collections.abc import Callable, Sequence
from dataclasses import dataclass
from typing import Any, ClassVar, Generic, TypeVar

from fsi_sail.interface.report import Report
from fsi_sail.model.assembly import Assembly
from fsi_sail.model.surface import Surface
from fsi_sail.model.transfer import Shape, Transfer
from fsi_sail.model.wind import Wind
from fsi_sail.numerics.arrays import Floats
from fsi_sail.settings.schema import Settings


@dataclass(frozen=True)
class Size:
    """How finely a surface is to be divided, known before it is built."""

    panels: tuple[int, int]
    cells: tuple[int, int]


@dataclass(frozen=True, eq=False)
class AeroSolution:
    """The air's load on one shape."""

    forces: Sequence[Floats]
    """For each surface, the force (N) at each of its stations, shaped like `Shape.points`."""
    converged: bool = True
    """False when the solver's own iteration failed."""
    change: float = 0.0
    """For a solver that relaxes something a step in each call, such as a wake: the relative change
    of force that it still expects on this same shape. The run goes on until that is small."""
    response: Callable[[Sequence[Shape]], Sequence[Floats]] | None = None
    """Optional: a linear map from small changes of the shapes to the changes of `forces`. It may
    be approximate, since it only steers the iteration; it is called dozens of times a solve."""
    state: Any = None


@dataclass(frozen=True, eq=False)
class Steadying:
    """Stiffness that resists a move away from `displacement`, and so vanishes at the answer.

    It adds the energy sum(tension area |grad d|^2)/2 + sum(springs |d|^2)/2, d being that move.
    """

    displacement: Floats
    """(n, 3) m."""
    tension: Floats
    """(m,) N/m, in each triangle."""
    springs: Floats
    """(n,) N/m, at each node."""


@dataclass(frozen=True, eq=False)
class Loads:
    """What is put on an assembly. The coupling loop sends `forces`, with the weight in them."""

    forces: Floats
    """(n, 3) N, fixed in direction."""
    moments: Floats | None = None
    """(n, 3) N m."""
    pressure: Floats | None = None
    """(m,) Pa along each triangle's normal, following it as it turns."""
    steadying: Steadying | None = None
    """Sent only to a solver that `steadies`."""
    guess: Floats | None = None
    """(n, 3) a displacement that is likely to be nearer the answer than the previous one."""
    tolerance: float = 1e-9
    """The out-of-balance force that may be left, over the load."""


@dataclass(frozen=True, eq=False)
class StructureSolution:
    """The assembly at rest under one set of loads."""

    displacement: Floats
    """(n, 3) m, from the design shape."""
    reactions: Floats
    """(n, 3) N, the supports' force on each node."""
    converged: bool = True
    response: Callable[[Floats], Floats] | None = None
    """Optional: a linear map from a small change of forces (n, 3) to the change of displacement,
    with any steadying included. It may be approximate, and is called dozens of times a solve."""
    state: Any = None


class Solver:
    """What both kinds of solver declare."""

    name: ClassVar[str]
    """What a case file calls it."""
    Options: ClassVar[type[Settings]] = Settings
    """Its keys in the case's [aero] or [structure] table."""

    @classmethod
    def memory(cls, sizes: Sequence[Size], options: Any) -> float:
        """The bytes that it would need, so that too large a case is refused before it is built."""
        return 0.0


_Solver = TypeVar("_Solver", bound=Solver)


@dataclass(frozen=True)
class Choice(Generic[_Solver]):
    """A solver and its options."""

    solver: type[_Solver]
    options: Settings


class AeroSolver(Solver, ABC):
    """Turns shapes into forces. It sees each surface only at the stations that it asks for."""

    needs_wind: ClassVar[bool] = True

    def __init__(self, surfaces: Sequence[Surface], wind: Wind, options: Any = None) -> None:
        """Raise `InputError` here for a surface or an option that the solver cannot take."""
        self.surfaces = tuple(surfaces)
        self.wind = wind
        self.options: Any = self.Options() if options is None else options

    def stations(self, surface: Surface) -> Floats | None:
        """Coordinates (..., 2) in u and v at which to see and load it; None for its own points."""
        return None

    @abstractmethod
    def solve(self, shapes: Sequence[Shape], previous: AeroSolution | None = None) -> AeroSolution:
        """The forces on `shapes`. `previous` is only a guess: it has the same stations, but may
        come from another wind, trim or set of options."""

    def report(self, shapes: Sequence[Shape], solution: AeroSolution) -> Report:
        """Fields, totals and warnings for the final answer."""
        return Report()

    def design_shapes(self) -> list[Shape]:
        """What to pass to `solve` to use the solver alone."""
        return [Transfer(s, self.stations(s)).shape(s.points) for s in self.surfaces]


class StructureSolver(Solver, ABC):
    """Turns loads into displacements."""

    flexible: ClassVar[bool] = True
    """False for a solver that keeps the design shape, and so needs no material or support."""
    steadies: ClassVar[bool] = False
    """Whether it applies `Loads.steadying`, without which a free leech is slow to converge."""

    def __init__(self, assembly: Assembly, options: Any = None) -> None:
        """Raise `InputError` here for an assembly or an option that the solver cannot take."""
        self.assembly = assembly
        self.options: Any = self.Options() if options is None else options

    @abstractmethod
    def solve(self, loads: Loads, previous: StructureSolution | None = None) -> StructureSolution:
        """The shape under `loads`. `previous` is only a guess: it has the same nodes and
        triangles, but may come from another trim, material or set of options."""

    def report(self, solution: StructureSolution) -> Report:
        """Fields, loads in the rig and warnings for the final answer."""
        return Report()
