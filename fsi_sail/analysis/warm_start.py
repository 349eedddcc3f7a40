"""Starting a run from as much of an earlier result as fits it."""

import logging
from dataclasses import replace
from typing import TYPE_CHECKING

import numpy as np

from fsi_sail.coupling.loop import Start
from fsi_sail.coupling.participants import AeroParticipant, StructureParticipant
from fsi_sail.model.assembly import Assembly
from fsi_sail.model.surface import Surface
from fsi_sail.model.wind import Wind
from fsi_sail.results.result import Result

if TYPE_CHECKING:
    import meshio

_log = logging.getLogger(__name__)

_SAME_COORDINATE = 1e-6  # Guessed: above single precision's round-off, and far below any cell.


def warm_start(
    earlier: Result, wind: Wind, aero: AeroParticipant, structure: StructureParticipant
) -> Start | None:
    """Return the start that `earlier` gives a run in `wind`, or None if nothing in it fits."""
    assembly = structure.solver.assembly
    if reason := _misfit(earlier, wind, assembly):
        _log.info("The warm start is not used: %s", reason)
        return None
    start = Start(np.zeros_like(assembly.points))
    if structure.solver.flexible:
        for name, part in assembly.parts.items():
            start.displacement[part.points] = earlier.meshes[name].point_data["displacement"]
    if (state := earlier._warm) is not None:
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


def _misfit(earlier: Result, wind: Wind, assembly: Assembly) -> str:
    """Return why `earlier` cannot start a run of `assembly`, or nothing if it can."""
    if not earlier.converged:
        return "it did not converge"
    # The side force is positive to leeward, so its sign against that of y gives the earlier tack.
    if earlier.side * earlier.force[1] * wind.leeward < 0:
        return "it is on the other tack"
    if list(earlier.meshes) != list(assembly.parts):
        return f"its surfaces are {', '.join(earlier.meshes)}"
    for name, part in assembly.parts.items():
        mesh = earlier.meshes[name]
        if not _same_numbering(mesh, part.surface):
            return f"{name} has another mesh"
        displacement = mesh.point_data.get("displacement")
        if np.shape(displacement) != mesh.points.shape or not np.isfinite(displacement).all():
            return f"the displacement of {name} is missing or not finite"
    return ""


def _same_numbering(mesh: "meshio.Mesh", surface: Surface) -> bool:
    """Say whether each point of `mesh` stands for the point of `surface` with the same number.

    An equal count does not show it: a 2 x 4 and a 4 x 2 mesh both have 15 points.
    """
    if len(mesh.points) != len(surface.points):
        return False
    if np.array_equal(mesh.get_cells_type("triangle"), surface.triangles):
        return True
    if not (surface.has_coordinates and {"chordwise", "spanwise"} <= mesh.point_data.keys()):
        return False
    coordinates = np.column_stack([mesh.point_data["chordwise"], mesh.point_data["spanwise"]])
    return np.allclose(coordinates, surface.coordinates, rtol=0, atol=_SAME_COORDINATE)
