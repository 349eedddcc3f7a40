"""The `panel` plugin: sources and doublets on the skin of surfaces that have thickness."""

import logging
from collections.abc import Sequence
from typing import TYPE_CHECKING, Any

import numpy as np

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
from fsi_sail_plugins.aero.panel.options import PanelOptions
from fsi_sail_plugins.aero.vlm import VortexLattice

if TYPE_CHECKING:
    from fsi_sail_plugins.aero.panel.body import BodyFlow, flow_past
    from fsi_sail_plugins.aero.panel.solution import PanelState

logger = logging.getLogger(__name__)

__all__ = ["BodyFlow", "PanelMethod", "flow_past"]

# Guessed: the bytes for each entry of the arrays that a solve holds, rounded up. The tests hold the
# sum above the measured peak.
_MATRIX_BYTES, _STRIP_ROW_BYTES, _WORK_ROW_BYTES, _PANEL_BYTES = 36.0, 48, 400, 4e3


class PanelMethod(InviscidSolver[PanelOptions, "PanelState"]):
    """A source and doublet panel method: thick wings and rudders in attached, inviscid flow."""

    name = "panel"
    Options = PanelOptions

    def __init__(
        self, surfaces: Sequence[Surface], wind: Wind, options: PanelOptions | None = None
    ) -> None:
        from fsi_sail_plugins.aero.panel.layout import lay_out

        super().__init__(surfaces, wind, options)
        self._layouts = lay_out(self.surfaces, self.options.sea)
        self._lattice = VortexLattice(surfaces, wind, VortexLattice.Options(sea=self.options.sea))
        for surface, layout in zip(self.surfaces, self._layouts, strict=True):
            logger.info(
                "Skin on %s: %d strips of %d panels a side, foot and head sealed %s",
                surface.name,
                len(layout.spanwise) // 2,
                len(layout.chordwise) // 2,
                layout.ends.sealed,
            )

    @classmethod
    def memory(cls, sizes: Sequence[Size], options: PanelOptions) -> float:
        """Estimate the bytes for three shapes' matrices and factors, work arrays and the
        lattice.
        """
        panels = sum(2 * size.panels[0] * (size.panels[1] + 2) for size in sizes)
        rows = sum(
            _STRIP_ROW_BYTES * size.panels[1] + _WORK_ROW_BYTES * size.panels[0] for size in sizes
        )
        lattice = VortexLattice.memory(sizes, VortexLattice.Options())
        return _MATRIX_BYTES * panels**2 + (rows + _PANEL_BYTES) * panels + lattice

    def stations(self, surface: Surface) -> Floats:
        grids = (
            self._layouts[self.surfaces.index(surface)].stations,
            self._lattice.stations(surface),
        )
        return np.concatenate([grid.reshape(-1, 2) for grid in grids])

    def strips(self, surface: Surface) -> Floats:
        return self._layouts[self.surfaces.index(surface)].spanwise[1::2]

    def solve_turned(
        self,
        shapes: Sequence[Shape],
        incidence: Sequence[Floats] | None,
        previous: "AeroSolution[PanelState] | None" = None,
    ) -> "AeroSolution[PanelState]":
        from fsi_sail_plugins.aero.panel.solution import solve

        problem = self._layouts, self._lattice, shapes, self.wind, self.options
        return solve(*problem, incidence, previous)

    def surface_flow(
        self, shapes: Sequence[Shape], solution: "AeroSolution[PanelState]"
    ) -> list[SurfaceFlow]:
        from fsi_sail_plugins.aero.panel.report import surface_flow

        return [surface_flow(flow) for flow in solution.state.flows]

    def incidence_response(self, solution: "AeroSolution[PanelState]") -> Floats:
        return solution.state.equations.incidence_response(solution.state.flows)

    def report(self, shapes: Sequence[Shape], solution: "AeroSolution[PanelState]") -> Report:
        from fsi_sail_plugins.aero.panel.report import report

        return report(self.surfaces, solution.state, self.wind, self.options)


def __getattr__(name: str) -> Any:
    if name in ("BodyFlow", "flow_past"):
        from fsi_sail_plugins.aero.panel import body

        return getattr(body, name)
    raise AttributeError(f"module {__name__!r} has no attribute {name!r}")


@hookimpl
def fsi_sail_aero_solvers() -> list[type[AeroSolver]]:
    return [PanelMethod]
