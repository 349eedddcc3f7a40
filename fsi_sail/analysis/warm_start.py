"""Starting a run from as much of an earlier result as fits it."""

import logging
from dataclasses import replace
from typing import TYPE_CHECKING

import numpy as np

from fsi_sail.coupling.participants import AeroParticipant, StructureParticipant
from fsi_sail.coupling.state import Start
from fsi_sail.model.assembly import Assembly
from fsi_sail.model.surface import Surface
from fsi_sail.model.wind import Wind
from fsi_sail.numerics.arrays import Floats
from fsi_sail.results.result import Result

if TYPE_CHECKING:
    import meshio

_log = logging.getLogger(__name__)

_SAME_COORDINATE = 1e-6  # Guessed: above single precision's round-off, and far below any cell.


def warm_start(
    earlier: Result, wind: Wind, aero: AeroParticipant, structure: StructureParticipant
) -> Start | None:
    """Return the start that `earlier` gives a run in `wind`, or None if nothing in it fits."""
    assembly, state = structure.solver.assembly, earlier._warm
    # The side force is positive to leeward, so its sign against that of y gives the earlier tack.
    if earlier.side * earlier.force[1] * wind.leeward < 0:
        # A study that crosses the wind hands on such a start as a matter of course.
        level = logging.INFO if state else logging.WARNING
        _log.log(level, "The warm start is not used: it is on the other tack.")
        return None
    if reason := _misfit(earlier, assembly):
        _log.warning("The warm start is not used: %s.", reason)
        return None
    start = Start(np.zeros_like(assembly.points), converged=earlier.converged)
    if structure.solver.flexible:
        for name in assembly.parts.keys() & earlier.meshes.keys():
            part = assembly.parts[name]
            start.displacement[part.points] = _carried_over(earlier.meshes[name], part.surface)
    if state is not None and list(earlier.meshes) == list(assembly.parts):
        if structure.resembles(state.structure):
            start = state.start
        start = replace(start, aero=state.start.aero if aero.resembles(state.aero) else None)

    reused = {
        "shape": start.displacement.any(),
        "aero solution": start.aero is not None,
        "structural solution": start.structure is not None,
    }
    if not any(reused.values()):
        _log.info("The warm start is not used: it has no deflection and no solution that fits")
        return None
    _log.info("Warm start from the earlier %s", ", ".join(key for key in reused if reused[key]))
    return start


def _misfit(earlier: Result, assembly: Assembly) -> str:
    """Return why `earlier` cannot start a run of `assembly`, or nothing if it can."""
    if earlier.status not in ("converged", "not_converged"):
        return f"its status is {earlier.status}"
    shared = [name for name in assembly.parts if name in earlier.meshes]
    if not shared:
        return f"its surfaces are {', '.join(earlier.meshes) or 'none'}"
    for name in shared:
        mesh = earlier.meshes[name]
        displacement = mesh.point_data.get("displacement")
        if np.shape(displacement) != mesh.points.shape or not np.isfinite(displacement).all():
            return f"the displacement of {name} is missing or not finite"
    return ""


def _carried_over(mesh: "meshio.Mesh", surface: Surface) -> Floats:
    """Return the displacement of `mesh` at the points of `surface`.

    Another mesh is interpolated smoothly in u and v, since the air would feel the kinks between
    flat facets. Without those coordinates, each point takes the nearest one's displacement.
    """
    displacement: Floats = mesh.point_data["displacement"]
    if _same_numbering(mesh, surface):
        return displacement
    from scipy.interpolate import CloughTocher2DInterpolator
    from scipy.spatial import KDTree

    _log.info("The warm start of %s is interpolated from another mesh", surface.name)
    coordinates = _coordinates(mesh)
    if coordinates is None or not surface.has_coordinates:
        return displacement[KDTree(mesh.points - displacement).query(surface.points)[1]]
    smooth = CloughTocher2DInterpolator(coordinates, displacement)(surface.coordinates)
    nearest = displacement[KDTree(coordinates).query(surface.coordinates)[1]]
    return np.where(np.isfinite(smooth), smooth, nearest)


def _coordinates(mesh: "meshio.Mesh") -> Floats | None:
    if not {"chordwise", "spanwise"} <= mesh.point_data.keys():
        return None
    return np.column_stack([mesh.point_data["chordwise"], mesh.point_data["spanwise"]])


def _same_numbering(mesh: "meshio.Mesh", surface: Surface) -> bool:
    """Say whether each point of `mesh` stands for the point of `surface` with the same number.

    An equal count does not show it: a 2 x 4 and a 4 x 2 mesh both have 15 points.
    """
    if len(mesh.points) != len(surface.points):
        return False
    if np.array_equal(mesh.get_cells_type("triangle"), surface.triangles):
        return True
    if not surface.has_coordinates or (coordinates := _coordinates(mesh)) is None:
        return False
    return np.allclose(coordinates, surface.coordinates, rtol=0, atol=_SAME_COORDINATE)
