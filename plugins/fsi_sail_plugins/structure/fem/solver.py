"""What `membrane` and `shell` share. The elements are imported only when they are needed."""

from collections.abc import Sequence
from typing import TYPE_CHECKING, Annotated, Any, ClassVar, Literal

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

if TYPE_CHECKING:
    from fsi_sail_plugins.structure.fem.elements.base import ElementSet

# Sourced: nested dissection of a grid k nodes wide fills 31/4 log2(k) blocks a node (George 1973).
_FILL = 8
_LIVE_FACTORS = 3  # Guessed: those of this solve, of the last, and of a retreat by the coupling.
_ELEMENT_BYTES = 2000  # Guessed: the elements' tables and scatter maps, for each DOF.
_SUPERLU_RATIO = 3  # Guessed: it keeps both L and U with their indices, and a copy of U.


class FiniteElements(StructureSolver):
    """Triangles of cloth with the spars, wires and ropes that hold them."""

    stabilises = True
    capabilities = frozenset(
        {"cables", "beams", "slides", "spars", "ties", "contacts", "tuning"}
        | {"wrinkling", "weight", "pretension", "orthotropy", "moved_supports"}
    )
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
        linear_solver: Annotated[Literal["tiled", "superlu"], AnyCase] = Field(
            "tiled",
            description="What factorises the stiffness matrix: the built-in tiled Cholesky, or "
            "SciPy's sparse LU, which gives the same answers more slowly.",
        )

    def __init__(self, assembly: Assembly, options: Any = None) -> None:
        from fsi_sail_plugins.structure.fem.model import FiniteElementModel
        from fsi_sail_plugins.structure.fem.tuning import tune_standing_rig

        super().__init__(assembly, options)
        linear = self.options.geometry == "linear"
        self._tune = tune_standing_rig(assembly, self.options.linear_solver)
        self._model = FiniteElementModel(
            assembly, self._element_sets(), linear, self.options.linear_solver, self._tune
        )

    def _element_sets(self) -> list["ElementSet"]:
        """Return the elements, in the assembly's node numbers. A subclass may add its own."""
        from fsi_sail_plugins.structure.fem.building import standard_elements

        wrinkling = self.options.wrinkling and self.options.geometry != "linear"
        tuned = self._tune.pretensions if self._tune else None
        return standard_elements(self.assembly, self._bends, wrinkling, tuned)

    @classmethod
    def memory(cls, sizes: Sequence[Size], options: Any) -> float:
        width, total = 5 if cls._bends else 3, 0.0
        for size in sizes:
            nodes = (size.cells[0] + 1) * (size.cells[1] + 1)
            blocks = _FILL * (min(size.cells) + 1).bit_length()
            if getattr(options, "linear_solver", None) == "superlu":
                blocks *= _SUPERLU_RATIO
            total += nodes * (_LIVE_FACTORS * 8 * width**2 * blocks + _ELEMENT_BYTES * width)
        return total

    def solve(self, loads: Loads, previous: StructureSolution | None = None) -> StructureSolution:
        return self._model.solve(loads, previous)

    def report(self, solution: StructureSolution) -> Report:
        from fsi_sail_plugins.structure.fem.reporting import describe

        return describe(self._model, solution)
