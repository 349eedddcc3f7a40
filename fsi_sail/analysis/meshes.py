"""The flying shape of a surface as a meshio mesh, with the solvers' fields on it."""

from collections.abc import Mapping
from typing import TYPE_CHECKING

import numpy as np

from fsi_sail.errors import PluginError
from fsi_sail.interface.report import ResultField
from fsi_sail.model.surface import Surface
from fsi_sail.numerics.arrays import Floats, Ints, length
from fsi_sail.results.scene import Legend

if TYPE_CHECKING:
    import meshio


def flying_mesh(
    surface: Surface, displacement: Floats, forces: Floats, legends: dict[str, Legend]
) -> "meshio.Mesh":
    """Return the flying mesh with the arrays that every run gives, and add their `legends`."""
    import meshio

    mesh = meshio.Mesh(surface.points + displacement, [("triangle", surface.triangles)])
    if surface.has_coordinates:
        mesh.point_data["chordwise"], mesh.point_data["spanwise"] = surface.coordinates.T.copy()
    fields = {
        "displacement": ResultField(displacement, "m", "Displacement"),
        "deflection": ResultField(length(displacement), "m", "Deflection"),
        "force": ResultField(forces, "N", "Force of the air on each point"),
    }
    add_fields(mesh, surface, fields, legends, "fsi-sail")
    return mesh


def add_fields(
    mesh: "meshio.Mesh",
    surface: Surface,
    fields: Mapping[str, ResultField],
    legends: dict[str, Legend],
    source: str,
) -> None:
    """Put `fields`, which `source` made, on the mesh, and their legends in `legends`."""
    for name, field in fields.items():
        values = np.array(field.values)
        values = values.astype(np.int8) if values.dtype == bool else values
        if isinstance(field.on, tuple):
            wanted: tuple[int, ...] = len(field.on[1]), len(field.on[0])
        else:
            wanted = (len(surface.points if field.on == "points" else surface.triangles),)
        if values.shape[: len(wanted)] != wanted or values.ndim > 2:
            raise PluginError(
                f"{source} gave the field {name!r} the shape {values.shape}; it must be {wanted}"
            )
        if not np.isfinite(values).all():
            raise PluginError(f"{source} gave the field {name!r} values that are NaN or infinite")
        if name in mesh.point_data or name in mesh.cell_data:
            raise PluginError(f"{source} repeats the name of the field {name!r}; rename it")
        if isinstance(field.on, tuple):
            mesh.point_data[name] = _resampled(values, *field.on, surface.coordinates)
        elif field.on == "points":
            mesh.point_data[name] = values
        else:
            mesh.cell_data[name] = [values]
        label = field.label or name.replace("_", " ").capitalize()
        legends[name] = Legend(label, field.unit, field.signed)


def _resampled(values: Floats, chordwise: Floats, spanwise: Floats, at: Floats) -> Floats:
    """Interpolate bilinearly to the coordinates `at`, holding the outermost samples' values."""
    left, right, s = _bracket(chordwise, at[:, 0])
    below, above, t = _bracket(spanwise, at[:, 1])
    lower = (1 - s) * values[below, left] + s * values[below, right]
    return (1 - t) * lower + t * ((1 - s) * values[above, left] + s * values[above, right])


def _bracket(knots: Floats, at: Floats) -> tuple[Ints, Ints, Floats]:
    """Return the knots on either side of each of `at`, and the weight of the second."""
    place = np.interp(at, knots, np.arange(len(knots)))
    first = place.astype(int)
    return first, np.minimum(first + 1, len(knots) - 1), place - first
