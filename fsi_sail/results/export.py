"""A flying shape for other programs: STL, OBJ and DXF, and its stripes as CSV."""

import io
import re
from collections.abc import Callable, Mapping
from pathlib import Path
from typing import TYPE_CHECKING, Any

import numpy as np

from fsi_sail.errors import InputError, suggest
from fsi_sail.files import write_atomically, write_table
from fsi_sail.numerics.arrays import Floats, Ints, cross
from fsi_sail.numerics.arrays import unit as unit_vectors
from fsi_sail.results.summary import SurfaceSummary

if TYPE_CHECKING:
    import meshio

_Shapes = Mapping[str, tuple[Floats, Ints]]
_LONGEST_LABEL = 200  # Guessed: safely under the 255 characters of a DXF layer's name.
# Exact: conversions and format codes.
_UNITS = {"m": (1.0, 6), "cm": (0.01, 5), "mm": (0.001, 4), "in": (0.0254, 1), "ft": (0.3048, 2)}
"""Each unit's size in metres, and its code in a DXF header."""
_STRIPE_COLUMNS = {
    "chord": "",
    "depth": "",
    "draft_position": "",
    "twist": "_deg",
    "angle": "_deg",
    "entry_angle": "_deg",
    "exit_angle": "_deg",
}


def export(
    meshes: Mapping[str, "meshio.Mesh"],
    surfaces: Mapping[str, SurfaceSummary],
    path: Path,
    surface: str | None,
    unit: str,
    up: str,
    design: bool,
) -> Path:
    """Do the work of `Result.export`, given a result's `meshes` and its `surfaces`."""
    suffix, unit, up = path.suffix.lower(), unit.lower(), up.lower()
    if suffix not in (*_WRITERS, ".csv"):
        raise InputError("has no known suffix; end it in .stl, .obj, .dxf or .csv", file=path)
    for key, value, choices in (("unit", unit, _UNITS), ("up", up, "yz")):
        if value not in tuple(choices):
            raise InputError(f"found {value!r}. Choose from: {', '.join(choices)}.", key=key)
    check_has_surfaces(meshes)
    if surface is not None and surface not in meshes:
        problem = f"the results have no surface {surface!r}. {suggest(surface, meshes)}"
        raise InputError(problem, key="surface")
    names = list(meshes) if surface is None else [surface]
    if suffix == ".csv":
        return write_table(path, *_stripes(surfaces, names, unit, design))
    shapes = {}
    for name in names:
        mesh = meshes[name]
        points = (mesh.points - design * mesh.point_data["displacement"]) / _UNITS[unit][0]
        if up == "y":
            points = points[:, [0, 2, 1]] * (1, 1, -1)
        shapes[name] = points, mesh.get_cells_type("triangle")
    return write_atomically(path, _WRITERS[suffix](shapes, unit))


def check_has_surfaces(meshes: Mapping[str, object]) -> None:
    """Raise `InputError` for the result of a bare rig, which has no cloth to export."""
    if not meshes:
        raise InputError("the results are of a rig with no sails; add a surface, and run again")


def _stripes(
    surfaces: Mapping[str, SurfaceSummary], names: list[str], unit: str, design: bool
) -> tuple[list[str], list[list[object]]]:
    rows = []
    for name in names:
        for stripe in surfaces[name]["stripes"] or ():
            values: dict[str, Any] = dict(stripe["design"] if design else stripe)
            values["chord"] /= _UNITS[unit][0]
            rows.append([name, stripe["height"], *(values[key] for key in _STRIPE_COLUMNS)])
    if not rows:
        raise InputError("a mesh without a luff and a leech has no stripes; export its shape")
    suffixes = _STRIPE_COLUMNS | {"chord": f"_{unit}"}
    return ["surface", "height", *(key + suffix for key, suffix in suffixes.items())], rows


def _stl(shapes: _Shapes, unit: str) -> bytes:
    """Return a binary STL: each face's normal and corners as float32, and two spare bytes."""
    corners = np.concatenate([points[triangles] for points, triangles in shapes.values()])
    a, b, c = corners.swapaxes(0, 1)
    faces = np.zeros(len(corners), dtype=[("vectors", "<f4", (4, 3)), ("spare", "<u2")])
    faces["vectors"] = np.stack([unit_vectors(cross(b - a, c - a)), a, b, c], axis=1)
    header = f"fsi-sail, lengths in {unit}".encode().ljust(80)
    return header + len(faces).to_bytes(4, "little") + faces.tobytes()


def _obj(shapes: _Shapes, unit: str) -> bytes:
    lines, first = [f"# fsi-sail, lengths in {unit}"], 1
    for label, (points, triangles) in zip(_labels(shapes), shapes.values(), strict=True):
        lines.append(f"o {label}")
        lines += (f"v {x:.10g} {y:.10g} {z:.10g}" for x, y, z in points.tolist())
        lines += (f"f {a} {b} {c}" for a, b, c in (triangles + first).tolist())
        first += len(points)
    return "\n".join([*lines, ""]).encode()


def _dxf(shapes: _Shapes, unit: str) -> bytes:
    """Return a DXF with a 3DFACE for each triangle, and a layer for each surface."""
    import ezdxf

    document = ezdxf.new("R2010", units=_UNITS[unit][1])
    space = document.modelspace()
    for label, (points, triangles) in zip(_labels(shapes), shapes.values(), strict=True):
        if label not in document.layers:
            document.layers.add(label)
        for corners in points[triangles].tolist():
            space.add_3dface(corners, dxfattribs={"layer": label})
    text = io.StringIO()
    document.write(text)
    return text.getvalue().encode()


def _labels(shapes: _Shapes) -> list[str]:
    """Return the surfaces' names as distinct single words, fit for an object or a layer."""
    labels: list[str] = []
    for name in shapes:
        label = re.sub(r"[^\w-]+", "_", name)[:_LONGEST_LABEL] or "surface"
        while label.casefold() in map(str.casefold, labels):
            label += "_"
        labels.append(label)
    return labels


_WRITERS: dict[str, Callable[[_Shapes, str], bytes]] = {".stl": _stl, ".obj": _obj, ".dxf": _dxf}
