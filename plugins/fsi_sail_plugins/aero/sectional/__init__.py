"""The `sectional` plugin: boundary layers on sections of a 3D inviscid flow (Veiga 2006)."""

import math
from collections.abc import Sequence
from typing import Annotated, Any, Literal

from pydantic import (
    Field,
    PrivateAttr,
    ValidationError,
    ValidationInfo,
    field_validator,
    model_validator,
)

from fsi_sail.plugin import (
    AeroSolution,
    AeroSolver,
    AnyCase,
    Count,
    Floats,
    InputError,
    InputFile,
    Number,
    Report,
    Settings,
    Shape,
    Size,
    Surface,
    Wind,
    hookimpl,
    inviscid_solver,
)
from fsi_sail_plugins.aero.sectional.options import SectionalOptions

__all__ = ["Sectional"]


class Sectional(AeroSolver):
    """Friction, separation and stall, from boundary layers on sections of an inviscid flow."""

    name = "sectional"
    Options = SectionalOptions
    options: SectionalOptions

    def __init__(
        self, surfaces: Sequence[Surface], wind: Wind, options: SectionalOptions | None = None
    ) -> None:
        from fsi_sail_plugins.aero.sectional.interaction import SectionalInteraction

        super().__init__(surfaces, wind, options)
        inviscid = inviscid_solver(self.options.inviscid)
        self._interaction = SectionalInteraction(
            inviscid(self.surfaces, wind, self.options._inviscid_settings), self.options
        )

    @classmethod
    def memory(cls, sizes: Sequence[Size], options: SectionalOptions) -> float:
        own = sum(2e5 * options.sections + 2e3 * math.prod(size.panels) for size in sizes)
        return own + inviscid_solver(options.inviscid).memory(sizes, options._inviscid_settings)

    def stations(self, surface: Surface) -> Floats:
        return self._interaction.parts[self.surfaces.index(surface)].stations

    def solve(self, shapes: Sequence[Shape], previous: AeroSolution | None = None) -> AeroSolution:
        return self._interaction.solve(shapes, previous)

    def report(self, shapes: Sequence[Shape], solution: AeroSolution) -> Report:
        from fsi_sail_plugins.aero.sectional.report import report

        return report(self._interaction, shapes, solution)


@hookimpl
def fsi_sail_aero_solvers() -> list[type[AeroSolver]]:
    return [Sectional]
