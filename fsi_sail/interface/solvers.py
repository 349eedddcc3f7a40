"""What the coupling loop asks of an aero solver and of a structure solver.

A solver never changes its input, and keeps nothing from one call to the next that alters an
answer. What it wants to reuse goes in its solution's `state`, and comes back as `previous`.

The base classes are generic in a solver's options and state, as in
`class Lattice(AeroSolver[LatticeOptions, Wake])`. Both default to `Any`.
"""

from abc import ABC, abstractmethod
from collections.abc import Callable, Collection, Sequence
from dataclasses import dataclass
from functools import cached_property
from types import EllipsisType
from typing import TYPE_CHECKING, Any, ClassVar, Generic, cast

from typing_extensions import TypeVar

from fsi_sail.interface.aliases import share_member
from fsi_sail.interface.report import Report
from fsi_sail.interface.workspace import Workspace, offered_workspace
from fsi_sail.model.assembly import Assembly
from fsi_sail.model.surface import Surface
from fsi_sail.model.transfer import Shape, Transfer
from fsi_sail.model.wind import Wind
from fsi_sail.numerics.arrays import Floats
from fsi_sail.settings.schema import Settings

OptionsT = TypeVar("OptionsT", default=Any)
StateT = TypeVar("StateT", default=Any)

# Guessed: a few digits above round-off, so that a solver used alone gives a fully converged answer.
_DEFAULT_TOLERANCE = 1e-9


@dataclass(frozen=True)
class Size:
    """How finely a surface is to be meshed. This is known before the surface is built."""

    panels: tuple[int, int]
    """The aero mesh's divisions: chordwise, spanwise."""
    cells: tuple[int, int]
    """The structural mesh's divisions: chordwise, spanwise."""


@dataclass(frozen=True, eq=False)
class AeroSolution(Generic[StateT]):
    """The aerodynamic load on one shape."""

    forces: Sequence[Floats]
    """For each surface, the force (N) at each of its stations, shaped like `Shape.points`."""
    converged: bool = True
    """False when the solver's own iteration failed."""
    change: float = 0.0
    """For a solver that relaxes something by one step in each call, such as a wake: the relative
    change of force that it still expects on this same shape. It is added to the force residual,
    so it is zero or more and never NaN. Infinity means that the solver has no estimate yet."""
    response: Callable[[Sequence[Shape]], Sequence[Floats]] | None = None
    """An optional Jacobian-vector product: the linear map from small changes of the shapes to the
    changes of `forces`. It may be approximate, since it only steers the iteration. It is called
    dozens of times for each solve."""
    state: StateT = cast(StateT, None)  # noqa: RUF009
    """Whatever the solver wants to reuse when this solution comes back as `previous`."""


@dataclass(frozen=True, eq=False)
class Stabilisation:
    """An added stiffness that resists a move away from `displacement`.

    It adds the energy sum(tension area |grad d|^2)/2 + sum(springs |d|^2)/2, where d is that move.
    At the flying shape d is zero, so the answer does not depend on it. `Steadying` is another name
    for this class.
    """

    displacement: Floats
    """(n, 3) m, the displacement at which it exerts no force."""
    tension: Floats
    """(m,) N/m, an isotropic tension in each triangle."""
    springs: Floats
    """(n,) N/m, a spring at each node."""


Steadying = Stabilisation


@dataclass(frozen=True, eq=False, init=False)
class Loads:
    """The loads on an assembly of n nodes and m triangles.

    The coupling loop sends `forces`, with the weight included. The `stabilisation` may be given
    and read under that name or as `steadying`.
    """

    forces: Floats
    """(n, 3) N, fixed in direction."""
    moments: Floats | None = None
    """(n, 3) N m."""
    pressure: Floats | None = None
    """(m,) Pa along each triangle's normal, which it follows as the triangle turns."""
    steadying: Stabilisation | None = None
    """Another name for `stabilisation`."""
    guess: Floats | None = None
    """(n, 3) m, a displacement that is likely to be nearer the answer than the previous one."""
    tolerance: float = _DEFAULT_TOLERANCE
    """The residual force that may be left, over the load."""

    def __init__(
        self,
        forces: Floats,
        moments: Floats | None = None,
        pressure: Floats | None = None,
        steadying: Stabilisation | None = None,
        guess: Floats | None = None,
        tolerance: float = _DEFAULT_TOLERANCE,
        *,
        stabilisation: Stabilisation | EllipsisType | None = ...,
    ) -> None:
        # `dataclasses.replace` always passes `steadying`, so a `stabilisation` that is given wins.
        vars(self).update(
            forces=forces,
            moments=moments,
            pressure=pressure,
            steadying=steadying if stabilisation is ... else stabilisation,
            guess=guess,
            tolerance=tolerance,
        )

    if TYPE_CHECKING:  # As a field, it is accepted by a type checker in `dataclasses.replace`.
        stabilisation: Stabilisation | None = None
    else:

        @property
        def stabilisation(self) -> Stabilisation | None:
            """The stiffness to add. It is sent only to a solver that `stabilises`."""
            return self.steadying


@dataclass(frozen=True, eq=False)
class StructureSolution(Generic[StateT]):
    """The assembly in equilibrium under one set of loads."""

    displacement: Floats
    """(n, 3) m, from the design shape."""
    reactions: Floats
    """(n, 3) N, the supports' force on each node."""
    converged: bool = True
    """False when the solver's own iteration failed."""
    response: Callable[[Floats], Floats] | None = None
    """An optional inverse of the tangent stiffness, with any stabilisation included: the linear
    map from a small change of forces (n, 3) to the change of displacement. It may be approximate,
    and is called dozens of times for each solve."""
    state: StateT = cast(StateT, None)  # noqa: RUF009
    """Whatever the solver wants to reuse when this solution comes back as `previous`."""


class Solver(Generic[OptionsT]):
    """What both kinds of solver declare."""

    name: ClassVar[str]
    """What a case file calls it."""
    Options: ClassVar[type[Settings]] = Settings
    """Its keys in the case's [aero] or [structure] table."""
    options: OptionsT
    """The instance of `Options` that it was set up with."""
    capabilities: Collection[str] | None = None
    """The words for what it models, such as `{"cables", "weight"}`, or None if it does not say.
    The constructor may set them by the options. A case that needs more is told before solving."""
    lender: str | None = None
    """The solver whose linear response steers the iteration if this one gives no `response`, or
    None to borrow none. It is "vlm" for an aero solver, and "membrane" for a structure solver."""

    @cached_property
    def workspace(self) -> Workspace:
        """Its working folder, its log and the iteration's number. The constructor may use it."""
        return offered_workspace()

    def close(self) -> None:
        """Release what the solver holds, such as a process or a licence.

        A run calls it once, after `report`, and also if it fails or is interrupted.
        """

    @classmethod
    def memory(cls, sizes: Sequence[Size], options: OptionsT) -> float:
        """Estimate the bytes needed, so that too large a case is refused before it is built.

        - `sizes`: the meshes of each surface.
        - `options`: an instance of `Options`.
        """
        return 0.0


def declared_capabilities(solver: Solver) -> frozenset[str] | None:
    """Return what `solver` says that it models, or None if it does not say."""
    words = solver.capabilities
    is_listed = isinstance(words, set | frozenset | tuple | list)
    return frozenset(map(str, words or ())) if is_listed else None


_Solver = TypeVar("_Solver", bound=Solver)


@dataclass(frozen=True)
class Choice(Generic[_Solver]):
    """A solver class, and the options that a case gives it."""

    solver: type[_Solver]
    options: Settings


class AeroSolver(Solver[OptionsT], ABC, Generic[OptionsT, StateT]):
    """Turns shapes into forces. It sees each surface only at the stations that it asks for.

    Raise `InputError` in the constructor for a surface or an option that the solver cannot take.

    - `surfaces`: the surfaces in their design shape, trimmed and heeled.
    - `wind`: the apparent wind.
    - `options`: an instance of `Options`, or None for the defaults.
    """

    needs_wind: ClassVar[bool] = True
    """False for a load that is not a flow, such as a given pressure."""
    lender: str | None = "vlm"

    def __init__(
        self, surfaces: Sequence[Surface], wind: Wind, options: OptionsT | None = None
    ) -> None:
        self.surfaces = tuple(surfaces)
        self.wind = wind
        self.options = cast(OptionsT, self.Options()) if options is None else options

    def stations(self, surface: Surface) -> Floats | None:
        """Say where the solver sees and loads a surface.

        - `surface`: one of `surfaces`.

        Returns coordinates (..., 2) in u and v, or None for the surface's own points.
        """
        return None

    @abstractmethod
    def solve(
        self, shapes: Sequence[Shape], previous: AeroSolution[StateT] | None = None
    ) -> AeroSolution[StateT]:
        """Find the forces on the surfaces.

        - `shapes`: each surface at its stations.
        - `previous`: an earlier solution, which is only a guess. It has the same stations, but may
          come from another wind, trim or set of options.
        """

    def report(self, shapes: Sequence[Shape], solution: AeroSolution[StateT]) -> Report:
        """Give the fields, totals and warnings of the final answer.

        - `shapes`: each surface at its stations.
        - `solution`: what `solve` returned for those shapes.
        """
        return Report()

    def design_shapes(self) -> list[Shape]:
        """Return the undeformed surfaces at their stations, to use `solve` without a structure."""
        return [Transfer(s, self.stations(s)).shape(s.points) for s in self.surfaces]


class StructureSolver(Solver[OptionsT], ABC, Generic[OptionsT, StateT]):
    """Turns loads into displacements.

    Raise `InputError` in the constructor for an assembly or an option that the solver cannot take.

    - `assembly`: the nodes, cloth and rig of all the surfaces.
    - `options`: an instance of `Options`, or None for the defaults.
    """

    flexible: ClassVar[bool] = True
    """False for a solver that keeps the design shape, and so needs no material or support."""
    stabilises: ClassVar[bool] = False
    """Whether it applies `Loads.stabilisation`, without which a free leech is slow to converge."""
    steadies: ClassVar[bool] = False
    """Another name for `stabilises`. A subclass that sets either sets both."""
    lender: str | None = "membrane"

    def __init_subclass__(cls, **keywords: object) -> None:
        super().__init_subclass__(**keywords)
        share_member(cls, "stabilises", "steadies")

    def __init__(self, assembly: Assembly, options: OptionsT | None = None) -> None:
        self.assembly = assembly
        self.options = cast(OptionsT, self.Options()) if options is None else options

    @abstractmethod
    def solve(
        self, loads: Loads, previous: StructureSolution[StateT] | None = None
    ) -> StructureSolution[StateT]:
        """Find the equilibrium of the assembly.

        - `loads`: the loads, and how finely to balance them.
        - `previous`: an earlier solution, which is only a guess. It has the same nodes and
          triangles, but may come from another trim, material or set of options.
        """

    def report(self, solution: StructureSolution[StateT]) -> Report:
        """Give the fields, loads in the rig and warnings of the final answer.

        - `solution`: what `solve` returned.
        """
        return Report()
