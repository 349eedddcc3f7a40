"""The `sectional` plugin: boundary layers on sections of a 3D inviscid flow (Veiga 2006)."""

import math
from collections.abc import Sequence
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
    inviscid_solver,
)
from fsi_sail_plugins.aero.sectional.options import SectionalOptions

if TYPE_CHECKING:
    from fsi_sail_plugins.aero.sectional.regimes import RegimeSolutions

__all__ = ["Sectional"]

# Guessed: the bytes, rounded up, that each section's solution and each panel's stations hold.
_SECTION_BYTES, _PANEL_BYTES = 2e5, 2e3
# Guessed: the same for each pair of sections, whose influence on each other is kept off the wind.
_PAIR_BYTES = 200.0


class Sectional(AeroSolver[SectionalOptions, "RegimeSolutions"]):
    """Friction, separation and stall, from boundary layers on sections of an inviscid flow."""

    name = "sectional"
    Options = SectionalOptions

    def __init__(
        self, surfaces: Sequence[Surface], wind: Wind, options: SectionalOptions | None = None
    ) -> None:
        from fsi_sail_plugins.aero.sectional.regimes import Regimes

        super().__init__(surfaces, wind, options)
        self._regimes = Regimes(self.surfaces, wind, self.options)

    @classmethod
    def memory(cls, sizes: Sequence[Size], options: SectionalOptions) -> float:
        own = sum(
            _SECTION_BYTES * options.sections + _PANEL_BYTES * math.prod(size.panels)
            for size in sizes
        )
        own += _PAIR_BYTES * (options.sections * len(sizes)) ** 2
        return own + inviscid_solver(options.inviscid).memory(sizes, options._inviscid_settings)

    def stations(self, surface: Surface) -> Floats:
        return self._regimes.stations[self.surfaces.index(surface)]

    def solve(
        self, shapes: Sequence[Shape], previous: "AeroSolution[RegimeSolutions] | None" = None
    ) -> "AeroSolution[RegimeSolutions]":
        return self._regimes.solve(shapes, previous)

    def report(self, shapes: Sequence[Shape], solution: "AeroSolution[RegimeSolutions]") -> Report:
        return self._regimes.report(shapes, solution)


@hookimpl
def fsi_sail_aero_solvers() -> list[type[AeroSolver]]:
    return [Sectional]
