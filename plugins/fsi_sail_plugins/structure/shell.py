"""The `shell` structure solver: cloth that stretches, wrinkles and bends."""

from fsi_sail.plugin import StructureSolver, hookimpl
from fsi_sail_plugins.structure.fem.solver import FiniteElements

__all__ = ["Shell"]


class Shell(FiniteElements):
    """Cloth that stretches, wrinkles and bends, on its rig."""

    name = "shell"
    _bends = True


@hookimpl
def fsi_sail_structure_solvers() -> list[type[StructureSolver]]:
    return [Shell]
