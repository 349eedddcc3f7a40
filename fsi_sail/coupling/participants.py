"""The two solvers as the loop sees them: maps between nodal displacements and nodal forces.

Everything that a solver returns is checked here, and any error in its code is put down to it.
"""

import logging
from collections.abc import Callable, Iterator, Sequence
from contextlib import contextmanager
from dataclasses import dataclass, replace
from pathlib import Path
from typing import Generic, TypeVar

import numpy as np

from fsi_sail.coupling.checks import (
    check_array,
    check_change,
    check_finite,
    check_per_surface,
    check_response,
    check_response_values,
    check_type,
)
from fsi_sail.coupling.supports import with_support_loads
from fsi_sail.errors import InputError, PluginError
from fsi_sail.interface.registry import blamed_on
from fsi_sail.interface.report import Report
from fsi_sail.interface.solvers import (
    AeroSolution,
    AeroSolver,
    Choice,
    Loads,
    Solver,
    StructureSolution,
    StructureSolver,
    declared_capabilities,
)
from fsi_sail.interface.workspace import ProgramError, Workspace, offering
from fsi_sail.model.assembly import Assembly
from fsi_sail.model.surface import Surface
from fsi_sail.model.transfer import Shape, Transfer
from fsi_sail.model.wind import Wind
from fsi_sail.numerics.arrays import Floats

_log = logging.getLogger(__name__)

_Solver = TypeVar("_Solver", bound=Solver)


class Participant(Generic[_Solver]):
    """A solver from its construction to its `close`, with its workspace.

    - `label`: a phrase such as "the aero solver 'vlm'".
    - `construct`: it makes the solver.
    - `folder`: its working folder, or None for a temporary one.
    """

    def __init__(self, label: str, construct: Callable[[], _Solver], folder: Path | None) -> None:
        self.label, self.workspace = label, Workspace(folder)
        self._is_closed = False
        self.is_muted = False
        """While this is set, the solver is not asked for its report."""
        with self._calling():
            self.solver = construct()
        vars(self.solver).setdefault("workspace", self.workspace)

    def close(self) -> None:
        """Close the solver, once. A failure is only logged, since it must not cost the result."""
        if self._is_closed:
            return
        self._is_closed = True
        try:
            with self._calling():
                self.solver.close()
        except InputError as error:
            _log.warning("On closing, %s", error)
        finally:
            self.workspace.close()

    @contextmanager
    def _calling(self) -> Iterator[None]:
        """Run the solver's code. A solver that it wraps shares its workspace."""
        try:
            with blamed_on(self.label), offering(self.workspace):
                yield
        except ProgramError as error:
            error.problem = f"{self.label} failed: {error.problem}"
            raise


@dataclass(frozen=True, eq=False)
class AeroLoad:
    """The aero solver's answer on one shape."""

    shapes: Sequence[Shape]
    """Each surface at the solver's stations."""
    solution: AeroSolution
    forces: Floats
    """(n, 3) N, on the assembly's nodes."""
    is_whole: bool = True
    """False if the solution comes from a checkpoint that could not hold all of its `state`."""


class AeroParticipant(Participant[AeroSolver]):
    """An aero solver, with the transfers between the assembly's nodes and its stations.

    - `choice`: the solver's class and options.
    - `assembly`: the surfaces that it is to load.
    - `wind`: the apparent wind.
    - `folder`: its working folder, or None for a temporary one.
    """

    def __init__(
        self, choice: Choice[AeroSolver], assembly: Assembly, wind: Wind, folder: Path | None = None
    ) -> None:
        label, self._assembly = f"the aero solver {choice.solver.name!r}", assembly
        super().__init__(
            label, lambda: choice.solver(assembly.surfaces, wind, choice.options), folder
        )
        try:
            with self._calling():
                self._transfers = [
                    (part.points, self._transfer(part.surface)) for part in assembly.parts.values()
                ]
        except BaseException:
            self.close()
            raise

    def load(self, displacement: Floats, previous: AeroSolution | None) -> AeroLoad:
        """Return the load with the nodes at `displacement` (n, 3). `previous` is a guess."""
        shapes = self._shapes(self._assembly.points + displacement)
        with self._calling():
            solution = check_type(self.solver.solve(shapes, previous), AeroSolution, self.label)
            given = check_per_surface(solution.forces, len(shapes), self.label, "forces")
        for forces, shape in zip(given, shapes, strict=True):
            check_finite(
                check_array(forces, shape.points, self.label, "forces"), self.label, "forces"
            )
        check_change(solution.change, self.label)
        check_response(solution.response, self.label)
        return AeroLoad(shapes, solution, self._nodal(solution.forces))

    def recall(self, displacement: Floats, solution: AeroSolution, is_whole: bool) -> AeroLoad:
        """Return the load of a `solution` that a checkpoint kept, without calling the solver."""
        shapes = self._shapes(self._assembly.points + displacement)
        return AeroLoad(shapes, solution, self._nodal(solution.forces), is_whole)

    def response(self, load: AeroLoad, change: Floats) -> Floats:
        """Return the change of `load.forces` for a small `change` (n, 3) of displacement."""
        assert load.solution.response is not None
        shapes = self._shapes(change)
        with blamed_on(self.label):
            answer = load.solution.response(shapes)
            given = check_per_surface(answer, len(shapes), self.label, "response values")
            arrays = [
                check_response_values(values, shape.points, self.label)
                for values, shape in zip(given, shapes, strict=True)
            ]
        for array in arrays:
            check_finite(array, self.label, "response values")
        return self._nodal(arrays)

    def report(self, load: AeroLoad) -> Report:
        """Return the solver's report on the final `load`."""
        if self.is_muted or not load.is_whole:
            return Report()
        with self._calling():
            return check_type(self.solver.report(load.shapes, load.solution), Report, self.label)

    def resembles(self, other: "AeroParticipant") -> bool:
        """Say whether the solutions of `other` can serve as `previous` here."""
        layouts = [
            [(nodes, transfer.layout) for nodes, transfer in aero._transfers]
            + [surface.panels for surface in aero._assembly.surfaces]
            for aero in (self, other)
        ]
        return type(self.solver) is type(other.solver) and layouts[0] == layouts[1]

    def _transfer(self, surface: Surface) -> Transfer:
        stations = self.solver.stations(surface)
        if stations is not None and (
            np.shape(stations)[-1] != 2 or not np.isfinite(stations).all()
        ):
            raise PluginError(f"{self.label} must give its stations as finite pairs of u and v")
        return Transfer(surface, stations, blurred=surface.cloth is not None)

    def _shapes(self, points: Floats) -> list[Shape]:
        return [transfer.shape(points[nodes]) for nodes, transfer in self._transfers]

    def _nodal(self, station_forces: Sequence[Floats]) -> Floats:
        forces = np.zeros_like(self._assembly.points)
        for (nodes, transfer), given in zip(self._transfers, station_forces, strict=True):
            forces[nodes] = transfer.forces(given)
        return forces


class StructureParticipant(Participant[StructureSolver]):
    """A structure solver, which works on the assembly's nodes and so needs no transfer.

    - `choice`: the solver's class and options.
    - `assembly`: the cloth and rig that it is to deflect.
    - `folder`: its working folder, or None for a temporary one.
    """

    def __init__(
        self, choice: Choice[StructureSolver], assembly: Assembly, folder: Path | None = None
    ) -> None:
        label = f"the structure solver {choice.solver.name!r}"
        super().__init__(label, lambda: choice.solver(assembly, choice.options), folder)

    @property
    def weight(self) -> Floats:
        """The weight (n, 3) to add to its loads, which is none if it declares that it has none."""
        declared, weight = declared_capabilities(self.solver), self.solver.assembly.weight
        carries = declared is None or "weight" in declared or not self.solver.flexible
        return weight if carries else np.zeros_like(weight)

    @property
    def stabilises(self) -> bool:
        """Whether the solver applies a stabilisation. An instance may set either spelling."""
        return bool(vars(self.solver).get("steadies", self.solver.stabilises))

    def deflect(self, loads: Loads, previous: StructureSolution | None) -> StructureSolution:
        """Return the equilibrium under `loads`. `previous` is a guess."""
        with self._calling():
            solution = check_type(self.solver.solve(loads, previous), StructureSolution, self.label)
        arrays = {"displacements": solution.displacement, "reactions": solution.reactions}
        for what, values in arrays.items():
            check_finite(check_array(values, loads.forces, self.label, what), self.label, what)
        check_response(solution.response, self.label)
        return solution

    def response(self, solution: StructureSolution, change: Floats) -> Floats:
        """Return the change of `solution.displacement` for a small `change` (n, 3) of forces."""
        assert solution.response is not None
        with blamed_on(self.label):
            values = check_response_values(solution.response(change), change, self.label)
        # Away from equilibrium the tangent stiffness may be singular, which GMRES can live with.
        if solution.converged:
            check_finite(values, self.label, "response values")
        return values

    def report(self, solution: StructureSolution) -> Report:
        """Return the solver's report on the final `solution`, with the load on each support."""
        with self._calling():
            report = Report() if self.is_muted else self.solver.report(solution)
            check_type(report, Report, self.label)
            if not self.solver.flexible:
                return report
            members = with_support_loads(report.members, self.solver.assembly, solution.reactions)
        return replace(report, members=members)

    def resembles(self, other: "StructureParticipant") -> bool:
        """Say whether the solutions of `other` can serve as `previous` here."""
        mine, theirs = self.solver.assembly, other.solver.assembly
        return (
            type(self.solver) is type(other.solver)
            and mine.points.shape == theirs.points.shape
            and np.array_equal(mine.triangles, theirs.triangles)
        )
