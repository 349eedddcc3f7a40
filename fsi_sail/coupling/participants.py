"""The two solvers as the loop sees them: maps between nodal displacements and nodal forces.

What each returns is checked here, so that a faulty plugin is named.
"""

from collections.abc import Sequence
from dataclasses import dataclass
from typing import Any

import numpy as np

from fsi_sail.errors import PluginError
from fsi_sail.interface.registry import blamed_on
from fsi_sail.interface.report import Report
from fsi_sail.interface.solvers import (
    AeroSolution,
    AeroSolver,
    Choice,
    Loads,
    StructureSolution,
    StructureSolver,
)
from fsi_sail.model.assembly import Assembly
from fsi_sail.model.surface import Surface
from fsi_sail.model.transfer import Shape, Transfer
from fsi_sail.model.wind import Wind
from fsi_sail.numerics.arrays import Floats


class NotFiniteError(PluginError):
    """A solver returned NaN or infinity."""


@dataclass(frozen=True, eq=False)
class AeroLoad:
    """The aero solver's answer on one shape."""

    shapes: Sequence[Shape]
    solution: AeroSolution
    forces: Floats
    """(n, 3) on the assembly's nodes."""


class AeroParticipant:
    """An aero solver behind its transfers."""

    def __init__(self, choice: Choice[AeroSolver], assembly: Assembly, wind: Wind) -> None:
        self.label = f"the aero solver {choice.solver.name!r}"
        self._assembly = assembly
        with blamed_on(self.label):
            self.solver = choice.solver(assembly.surfaces, wind, choice.options)
            self._transfers = [
                (part.points, self._transfer(part.surface)) for part in assembly.parts.values()
            ]

    def load(self, displacement: Floats, previous: AeroSolution | None) -> AeroLoad:
        """The air's forces with the nodes displaced."""
        shapes = self._shapes(self._assembly.points + displacement)
        with blamed_on(self.label):
            solution = self.solver.solve(shapes, previous)
            _check_type(solution, AeroSolution, self.label)
            if len(solution.forces) != len(shapes):
                raise PluginError(
                    f"{self.label} returned {len(solution.forces)} arrays of forces; "
                    f"it must return one for each of the {len(shapes)} surfaces"
                )
            for forces, shape in zip(solution.forces, shapes, strict=True):
                _check_array(forces, shape.points, self.label, "forces")
        return AeroLoad(shapes, solution, self._nodal(solution.forces))

    def response(self, load: AeroLoad, change: Floats) -> Floats:
        """The change of nodal forces that a small change of displacement brings."""
        assert load.solution.response is not None
        with blamed_on(self.label):
            return self._nodal(load.solution.response(self._shapes(change)))

    def report(self, load: AeroLoad) -> Report:
        with blamed_on(self.label):
            report = self.solver.report(load.shapes, load.solution)
        return _check_type(report, Report, self.label)

    def resembles(self, other: "AeroParticipant") -> bool:
        """Whether the other's solutions can serve as `previous` here."""
        layouts = [
            [(nodes, transfer.layout) for nodes, transfer in air._transfers]
            + [surface.panels for surface in air._assembly.surfaces]
            for air in (self, other)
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


class StructureParticipant:
    """A structure solver."""

    def __init__(self, choice: Choice[StructureSolver], assembly: Assembly) -> None:
        self.label = f"the structure solver {choice.solver.name!r}"
        with blamed_on(self.label):
            self.solver = choice.solver(assembly, choice.options)

    def deflect(self, loads: Loads, previous: StructureSolution | None) -> StructureSolution:
        """The shape at rest under `loads`."""
        with blamed_on(self.label):
            solution = self.solver.solve(loads, previous)
        _check_type(solution, StructureSolution, self.label)
        _check_array(solution.displacement, loads.forces, self.label, "displacements")
        _check_array(solution.reactions, loads.forces, self.label, "reactions")
        return solution

    def response(self, solution: StructureSolution, change: Floats) -> Floats:
        """The change of displacement that a small change of nodal forces brings."""
        assert solution.response is not None
        with blamed_on(self.label):
            return solution.response(change)

    def report(self, solution: StructureSolution) -> Report:
        with blamed_on(self.label):
            report = self.solver.report(solution)
        return _check_type(report, Report, self.label)

    def resembles(self, other: "StructureParticipant") -> bool:
        """Whether the other's solutions can serve as `previous` here."""
        mine, theirs = self.solver.assembly, other.solver.assembly
        return (
            type(self.solver) is type(other.solver)
            and mine.points.shape == theirs.points.shape
            and np.array_equal(mine.triangles, theirs.triangles)
        )


def _check_type(answer: Any, wanted: type, solver: str) -> Any:
    if not isinstance(answer, wanted):
        raise PluginError(
            f"{solver} returned {type(answer).__name__}; it must return {wanted.__name__}"
        )
    return answer


def _check_array(values: object, like: Floats, solver: str, what: str) -> None:
    if not isinstance(values, np.ndarray) or values.shape != like.shape:
        found = f"shape {values.shape}" if isinstance(values, np.ndarray) else type(values).__name__
        raise PluginError(
            f"{solver} returned {what} of {found}; it must return an array of shape {like.shape}"
        )
    if not np.isfinite(values).all():
        raise NotFiniteError(f"{solver} returned {what} that are NaN or infinite; tell its author")
