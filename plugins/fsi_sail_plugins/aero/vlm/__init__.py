"""The `vlm` plugin: a vortex lattice on any number of interacting thin surfaces."""

import logging
from collections.abc import Sequence
from typing import TYPE_CHECKING

from fsi_sail.plugin import (
    AeroSolution,
    AeroSolver,
    Floats,
    InviscidSolver,
    Report,
    Shape,
    Size,
    Surface,
    SurfaceFlow,
    Wind,
    hookimpl,
)
from fsi_sail_plugins.aero.vlm.layout import MAX_CACHED_PANELS, lay_out
from fsi_sail_plugins.aero.vlm.options import LatticeOptions

if TYPE_CHECKING:
    from fsi_sail_plugins.aero.vlm.solution import LatticeState

logger = logging.getLogger(__name__)

__all__ = ["VortexLattice"]

# Guessed: the bytes for each entry of the arrays that a solve holds, rounded up. The tests hold the
# sum above the measured peak. Earlier solutions keep their matrices only if these are small.
_MATRIX_BYTES, _CACHED_MATRIX_BYTES = 12.0, 40.0
_WAKE_BYTES, _STRIP_BLOCK_BYTES, _PANEL_BYTES = 48.0, 150.0, 4e3


class VortexLattice(InviscidSolver[LatticeOptions, "LatticeState"]):
    """A vortex lattice: thin surfaces in attached, inviscid flow."""

    name = "vlm"
    Options = LatticeOptions

    def __init__(
        self, surfaces: Sequence[Surface], wind: Wind, options: LatticeOptions | None = None
    ) -> None:
        super().__init__(surfaces, wind, options)
        self._layouts = lay_out(self.surfaces, self.options.sea)
        for surface, layout in zip(self.surfaces, self._layouts, strict=True):
            logger.info(
                "Lattice on %s: %d strips of %d panels, foot and head sealed %s, %s wake, sea %s",
                surface.name,
                *layout.shape,
                layout.ends.sealed,
                self.options.wake,
                self.options.sea,
            )

    @classmethod
    def memory(cls, sizes: Sequence[Size], options: LatticeOptions) -> float:
        """Estimate the bytes for the influence matrix, three cached ones if small, and the rest."""
        panels = sum(size.panels[0] * size.panels[1] for size in sizes)
        strips = sum(size.panels[1] for size in sizes)
        blocks = sum(size.panels[0] ** 2 * size.panels[1] for size in sizes)
        cached = panels <= MAX_CACHED_PANELS
        matrices = (_CACHED_MATRIX_BYTES if cached else _MATRIX_BYTES) * panels**2
        return (
            matrices + (_WAKE_BYTES * strips + _PANEL_BYTES) * panels + _STRIP_BLOCK_BYTES * blocks
        )

    def stations(self, surface: Surface) -> Floats:
        return self._layouts[self.surfaces.index(surface)].stations

    def strips(self, surface: Surface) -> Floats:
        return self._layouts[self.surfaces.index(surface)].middles

    def solve_turned(
        self,
        shapes: Sequence[Shape],
        incidence: Sequence[Floats] | None,
        previous: "AeroSolution[LatticeState] | None" = None,
    ) -> "AeroSolution[LatticeState]":
        from fsi_sail_plugins.aero.vlm.solution import solve

        return solve(self._layouts, shapes, self.wind, self.options, incidence, previous)

    def surface_flow(
        self, shapes: Sequence[Shape], solution: "AeroSolution[LatticeState]"
    ) -> list[SurfaceFlow]:
        from fsi_sail_plugins.aero.vlm.report import surface_flow

        return [surface_flow(solved) for solved in solution.state.solved_lattices]

    def incidence_response(self, solution: "AeroSolution[LatticeState]") -> Floats:
        return solution.state.incidence_response()

    def report(self, shapes: Sequence[Shape], solution: "AeroSolution[LatticeState]") -> Report:
        from fsi_sail_plugins.aero.vlm.report import report

        return report(self.surfaces, solution, self.wind, self.options.sea)


@hookimpl
def fsi_sail_aero_solvers() -> list[type[AeroSolver]]:
    return [VortexLattice]
