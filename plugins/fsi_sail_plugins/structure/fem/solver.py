"""What `membrane` and `shell` share. The elements are imported only when they are needed."""

from collections.abc import Sequence
from typing import Annotated, Any, ClassVar, Literal

from pydantic import Field

from fsi_sail.plugin import (
    AnyCase,
    Assembly,
    Loads,
    Report,
    Settings,
    Size,
    StructureSolution,
    StructureSolver,
)


class FiniteElements(StructureSolver):
    """Triangles of cloth with their cables, beams and slides."""

    steadies = True
    _bends: ClassVar[bool]

    class Options(Settings):
        geometry: Annotated[Literal["nonlinear", "linear"], AnyCase] = Field(
            "nonlinear",
            description="Linear theory takes the stiffness of the design shape and never "
            "wrinkles. It suits stiff shells only.",
        )
        wrinkling: bool = Field(
            True, description="Whether the cloth wrinkles rather than carry compression."
        )

    def __init__(self, assembly: Assembly, options: Any = None) -> None:
        from fsi_sail_plugins.structure.fem.solving import Model

        super().__init__(assembly, options)
        linear = self.options.geometry == "linear"
        self._model = Model(assembly, self._bends, self.options.wrinkling, linear)

    @classmethod
    def memory(cls, sizes: Sequence[Size], options: Any) -> float:
        width, total = 5 if cls._bends else 3, 0.0
        for size in sizes:
            nodes = (size.cells[0] + 1) * (size.cells[1] + 1)
            # Dissection fills about 8 log2(k) blocks a node on a grid k nodes wide. Up to three
            # sets of factors are alive at once.
            blocks = 8 * (min(size.cells) + 1).bit_length()
            total += nodes * (3 * 8 * width**2 * blocks + 2000 * width)
        return total

    def solve(self, loads: Loads, previous: StructureSolution | None = None) -> StructureSolution:
        return self._model.solve(loads, previous)

    def report(self, solution: StructureSolution) -> Report:
        from fsi_sail_plugins.structure.fem.reporting import describe

        return describe(self._model, solution)
