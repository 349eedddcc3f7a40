"""OpenFOAM as an aero solver for fsi-sail: steady RANS round thin surfaces."""

import math
from collections.abc import Sequence
from functools import cached_property
from pathlib import Path
from typing import Annotated

import numpy as np
from pydantic import Field

from fsi_sail.plugin import (
    AeroSolution,
    AeroSolver,
    Count,
    Floats,
    InputError,
    Number,
    Report,
    Settings,
    Shape,
    Surface,
    Unit,
    Wind,
    hookimpl,
    length,
    station_grid,
)
from fsi_sail.sections import CamberLine, load_section
from fsi_sail_openfoam import fields, meshing
from fsi_sail_openfoam.foam_case import FoamCase

_BLOCK = 25  # Guessed: steps between looks at the force, about a tenth of a cold solve.


class OpenFoam(AeroSolver):
    """Steady RANS by OpenFOAM's simpleFoam, with each surface as a wall of no thickness."""

    name = "openfoam"
    capabilities = frozenset({"interaction", "shear"})

    class Options(Settings):
        """The keys of the case's [aero] table."""

        sea: bool = Field(False, description="Whether the plane z = 0 is a frictionless sea.")
        resolution: Count = Field(
            24, ge=4, le=256, description="Cells along the mean chord of the largest surface."
        )
        tolerance: Number = Field(
            1e-3, gt=0, description="The relative change of force in 25 steps that ends a solve."
        )
        max_steps: Count = Field(1000, description="The most steps of simpleFoam in one solve.")
        timeout: Annotated[float, Unit("s")] = Field(
            3600, gt=0, description="The longest that one call of a program may take."
        )

    def __init__(
        self, surfaces: Sequence[Surface], wind: Wind, options: Options | None = None
    ) -> None:
        super().__init__(surfaces, wind, options)
        self._design = [shape.points for shape in self.design_shapes()]
        if self.options.sea and min(grid[..., 2].min() for grid in self._design) < 0:
            raise InputError("a surface reaches below z = 0; raise it", key="aero.sea")
        # A section with no thickness is already the shape of its surface.
        sections = [s.profile.section for s in self.surfaces if s.profile.section]
        if all(isinstance(load_section(section), CamberLine) for section in sections):
            self.capabilities = self.capabilities | {"sections"}
        largest = max(self.surfaces, key=lambda surface: surface.point_areas.sum())
        self._cell = largest.mean_chord / self.options.resolution

    def stations(self, surface: Surface) -> Floats:
        """See and load each surface at the corners of its panels."""
        return station_grid(*(np.linspace(0, 1, count + 1) for count in surface.panels))

    def solve(self, shapes: Sequence[Shape], previous: AeroSolution | None = None) -> AeroSolution:
        """Move the mesh to the flying shapes, and iterate until the force stands still."""
        forces = [np.zeros_like(shape.points) for shape in shapes]
        if not self.wind.speed:
            return AeroSolution(forces, state=0)
        case, options = self._case, self.options
        design, flying = (
            np.concatenate([grid.reshape(-1, 3) for grid in grids])
            for grids in (self._design, [shape.points for shape in shapes])
        )
        points = meshing.moved(case.mesh.points, design, flying, options.sea)
        case.start(points, self.wind, restart=previous is not None)
        steps, change = 0, math.inf
        while change > options.tolerance and steps < options.max_steps:
            folder, before, steps = case.advance(_BLOCK), forces, steps + _BLOCK
            forces = [
                self._station_forces(folder, points, sides).reshape(shape.points.shape)
                for sides, shape in zip(self._spreading, shapes, strict=True)
            ]
            totals = [np.array([f.sum(axis=(0, 1)) for f in each]) for each in (before, forces)]
            change = float(length(totals[1] - totals[0]).sum() / length(totals[1]).sum())
            self.workspace.note(f"After {steps} steps the force changed by {change:.1e}")
        case.keep()
        return AeroSolution(forces, converged=change <= options.tolerance, state=steps)

    def report(self, shapes: Sequence[Shape], solution: AeroSolution) -> Report:
        """Give the size of the mesh, and the steps that the last solve took."""
        cells = len(self._case.mesh.cell_centres) if solution.state else 0
        return Report(totals={"cells": cells, "steps": solution.state})

    def _station_forces(self, folder: Path, points: Floats, sides: dict[str, Floats]) -> Floats:
        """Return the forces (s, 3) on one surface, from the fields in `folder`."""
        mesh = self._case.mesh
        forces = [fields.wall_forces(folder, mesh, points, self.wind, patch) for patch in sides]
        return np.hstack(list(sides.values())) @ np.vstack(forces)

    @cached_property
    def _case(self) -> FoamCase:
        """The case is meshed at the first solve, so that `fsi-sail check` stays quick."""
        options = self.options
        return FoamCase(self.workspace, self._design, self._cell, options.sea, options.timeout)

    @cached_property
    def _spreading(self) -> list[dict[str, Floats]]:
        """For each side of each surface, the matrix that takes its faces' forces to stations."""
        mesh, matrices = self._case.mesh, []
        for number, grid in enumerate(self._design):
            net, sides = Surface.from_grid("stations", grid), {}
            for patch in meshing.walls(number):
                if patch not in mesh.patches or not len(mesh.patches[patch].cells):
                    problem = f"leaves {self.surfaces[number].name} between the cells; raise it"
                    raise InputError(problem, key="aero.resolution")
                centres, _ = mesh.patches[patch].geometry(mesh.points)
                sides[patch] = fields.spreading(centres, self._cell, net.points, net.point_areas)
            matrices.append(sides)
        return matrices


@hookimpl
def fsi_sail_aero_solvers() -> list[type[AeroSolver]]:
    return [OpenFoam]
