"""The hooks through which a plugin offers its parts. It implements any of them."""

from collections.abc import Iterable, Mapping
from typing import TYPE_CHECKING

import pluggy

from fsi_sail.interface.kinds import SurfaceKind
from fsi_sail.interface.report import ResultField
from fsi_sail.interface.solvers import AeroSolver, StructureSolver
from fsi_sail.model.materials import Material

if TYPE_CHECKING:
    import meshio

_hookspec = pluggy.HookspecMarker("fsi_sail")
hookimpl = pluggy.HookimplMarker("fsi_sail")


@_hookspec
def fsi_sail_aero_solvers() -> Iterable[type[AeroSolver]]:
    """Solvers for `aero.solver`."""
    raise NotImplementedError


@_hookspec
def fsi_sail_structure_solvers() -> Iterable[type[StructureSolver]]:
    """Solvers for `structure.solver`."""
    raise NotImplementedError


@_hookspec
def fsi_sail_surface_kinds() -> Iterable[type[SurfaceKind]]:
    """Kinds for `surfaces.NAME.kind`."""
    raise NotImplementedError


@_hookspec
def fsi_sail_materials() -> Mapping[str, Material]:
    """Presets for `surfaces.NAME.material`, by name."""
    raise NotImplementedError


@_hookspec
def fsi_sail_result_fields(name: str, mesh: "meshio.Mesh") -> Mapping[str, ResultField]:
    """More fields for the surface called `name`, from its flying `mesh` and the arrays on it."""
    raise NotImplementedError
