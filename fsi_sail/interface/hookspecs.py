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
"""The decorator that marks a function as a plugin's implementation of the hook of its name."""


@_hookspec
def fsi_sail_aero_solvers() -> Iterable[type[AeroSolver]]:
    """Return the solver classes that a case may name in `aero.solver`."""
    raise NotImplementedError


@_hookspec
def fsi_sail_structure_solvers() -> Iterable[type[StructureSolver]]:
    """Return the solver classes that a case may name in `structure.solver`."""
    raise NotImplementedError


@_hookspec
def fsi_sail_surface_kinds() -> Iterable[type[SurfaceKind]]:
    """Return the kinds of surface that a case may name in `surfaces.NAME.kind`."""
    raise NotImplementedError


@_hookspec
def fsi_sail_materials() -> Mapping[str, Material]:
    """Return, by name, the presets that a case may name in `surfaces.NAME.material`."""
    raise NotImplementedError


@_hookspec
def fsi_sail_result_fields(name: str, mesh: "meshio.Mesh") -> Mapping[str, ResultField]:
    """Return more fields for one surface of a result, by the field's name.

    - `name`: the surface's name.
    - `mesh`: a copy of its flying shape, with the arrays that are on it so far.
    """
    raise NotImplementedError
