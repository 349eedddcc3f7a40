"""The `pressure` plugin: an even pressure along each face's normal, following it as it turns."""

import logging
from collections.abc import Sequence

import numpy as np
from pydantic import Field

from fsi_sail.plugin import (
    AeroSolution,
    AeroSolver,
    Floats,
    Pressure,
    Report,
    ResultField,
    Settings,
    Shape,
    Surface,
    cross,
    hookimpl,
)

logger = logging.getLogger(__name__)

__all__ = ["EvenPressure"]


class EvenPressure(AeroSolver):
    """An even pressure along each face's normal, on any mesh and with no wind."""

    name = "pressure"
    needs_wind = False

    class Options(Settings):
        pressure: Pressure = Field(description="Along each face's right-handed normal.")

    options: Options

    def solve(self, shapes: Sequence[Shape], previous: AeroSolution | None = None) -> AeroSolution:
        edges = [_edge_vectors(s, shape) for s, shape in zip(self.surfaces, shapes, strict=True)]

        def response(changes: Sequence[Shape]) -> list[Floats]:
            forces = []
            for surface, (a, b), change in zip(self.surfaces, edges, changes, strict=True):
                da, db = _edge_vectors(surface, change)
                forces.append(self._lumped(surface, cross(da, b) + cross(a, db)))
            return forces

        forces = [self._lumped(s, cross(*ab)) for s, ab in zip(self.surfaces, edges, strict=True)]
        logger.info(
            "Uniform pressure of %.4g Pa on %d surfaces", self.options.pressure, len(forces)
        )
        return AeroSolution(forces, response=response)

    def report(self, shapes: Sequence[Shape], solution: AeroSolution) -> Report:
        report = Report()
        for surface in self.surfaces:
            jump = np.full(len(surface.points), surface.upper_side * self.options.pressure)
            report.fields[surface.name] = {
                "pressure": ResultField(jump, "Pa", "Pressure jump", signed=True)
            }
        return report

    def _lumped(self, surface: Surface, double_areas: Floats) -> Floats:
        """Lump the pressure p into nodal forces (N), given twice each face's area vector A n.

        Each corner takes p A n / 3, which keeps the total force and moment.
        """
        corners, count = surface.triangles.ravel(), len(surface.points)
        shares = np.repeat(double_areas.T * (self.options.pressure / 6), 3, axis=1)
        return np.column_stack([np.bincount(corners, share, count) for share in shares])


def _edge_vectors(surface: Surface, shape: Shape) -> tuple[Floats, Floats]:
    a, b, c = shape.points.take(surface.triangles.T, axis=0)
    return b - a, c - a


@hookimpl
def fsi_sail_aero_solvers() -> list[type[AeroSolver]]:
    return [EvenPressure]
