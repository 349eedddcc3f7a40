"""The `lifting_line` plugin: a row of horseshoe vortices whose lift comes from section polars."""

from collections.abc import Sequence
from functools import cached_property
from typing import TYPE_CHECKING

from fsi_sail.plugin import (
    AeroSolution,
    AeroSolver,
    Floats,
    Report,
    Shape,
    Size,
    Surface,
    Wind,
    hookimpl,
)
from fsi_sail_plugins.aero.lifting_line.layout import MIN_CHORDWISE_PANELS, lay_out
from fsi_sail_plugins.aero.lifting_line.options import LiftingLineOptions
from fsi_sail_plugins.aero.lifting_line.polar_sources import check_sources

if TYPE_CHECKING:
    from fsi_sail_plugins.aero.lifting_line.solution import LiftingLineModel, LiftingLineState

__all__ = ["LiftingLine"]

# Guessed: the bytes, rounded up, for each pair of strips, each station, and each pair of stations
# along a chord.
_MATRIX_BYTES, _STATION_BYTES, _AEROFOIL_BYTES = 130.0, 600.0, 50.0


class LiftingLine(AeroSolver[LiftingLineOptions, "LiftingLineState"]):
    """A non-linear lifting line: section polars on slender wings, kites and wingsails."""

    name = "lifting_line"
    Options = LiftingLineOptions

    def __init__(
        self, surfaces: Sequence[Surface], wind: Wind, options: LiftingLineOptions | None = None
    ) -> None:
        super().__init__(surfaces, wind, options)
        self._layout = lay_out(self.surfaces, self.options.sea, self.options.root_vortex)
        for surface in self.surfaces:
            check_sources(surface)

    @classmethod
    def memory(cls, sizes: Sequence[Size], options: LiftingLineOptions) -> float:
        strips = sum(size.panels[1] for size in sizes)
        chordwise = max(size.panels[0] for size in sizes) + MIN_CHORDWISE_PANELS
        matrices = _MATRIX_BYTES * strips**2 + _AEROFOIL_BYTES * chordwise**2
        return matrices + _STATION_BYTES * strips * chordwise

    def stations(self, surface: Surface) -> Floats:
        return self._layout.spans[self.surfaces.index(surface)].stations

    def solve(
        self, shapes: Sequence[Shape], previous: "AeroSolution[LiftingLineState] | None" = None
    ) -> "AeroSolution[LiftingLineState]":
        return self._model.solve(shapes, previous)

    def report(self, shapes: Sequence[Shape], solution: "AeroSolution[LiftingLineState]") -> Report:
        from fsi_sail_plugins.aero.lifting_line.report import report

        return report(self.surfaces, solution)

    @cached_property
    def _model(self) -> "LiftingLineModel":
        from fsi_sail_plugins.aero.lifting_line.solution import LiftingLineModel

        return LiftingLineModel(
            self.surfaces, self._layout, self.design_shapes(), self.wind, self.options
        )


@hookimpl
def fsi_sail_aero_solvers() -> list[type[AeroSolver]]:
    return [LiftingLine]
