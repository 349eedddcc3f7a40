"""The `membrane` structure solver: cloth that does not resist bending."""

from fsi_sail.plugin import StructureSolver, hookimpl
from fsi_sail_plugins.structure.fem.solver import FiniteElements

__all__ = ["Membrane"]


class Membrane(FiniteElements):
    """Cloth that stretches and wrinkles but does not resist bending, on its rig."""

    name = "membrane"
    _bends = False


@hookimpl
def fsi_sail_structure_solvers() -> list[type[StructureSolver]]:
    return [Membrane]
