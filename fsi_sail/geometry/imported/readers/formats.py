"""Which reader a mesh file gets, and the formats that are known but not read."""

import contextlib
import logging
import tempfile
from collections.abc import Callable
from dataclasses import replace
from pathlib import Path

import numpy as np

from fsi_sail.errors import InputError, located
from fsi_sail.files import read_bytes, read_text
from fsi_sail.geometry.imported.readers.drawing import CUT_SHORT, LARGEST_FILE, Drawing, check_count
from fsi_sail.geometry.imported.readers.dxf import read_dxf
from fsi_sail.geometry.imported.readers.elements import read_elements
from fsi_sail.geometry.imported.readers.plain import read_obj, read_stl
from fsi_sail.geometry.imported.readers.scenes import (
    counted_faces,
    read_polydata,
    read_polygons,
    read_scene,
)
from fsi_sail.numerics.arrays import length

_log = logging.getLogger(__name__)

_MESH = "export the sail from it as a mesh: STL, OBJ or 3MF"
_FROM_CAD = "open it in a CAD program, and export the sail as a mesh: STL, OBJ or 3MF"
_FROM_LOFT = 'export the 3D mould from it as DXF, STL or OBJ, or its stripes for kind = "stripes"'
_UNREAD = {
    "step stp stpz": ("a STEP file", _FROM_CAD),
    "iges igs": ("an IGES file", _FROM_CAD),
    "x_t x_b": ("a Parasolid file", _FROM_CAD),
    "sat sab": ("an ACIS file", _FROM_CAD),
    "brep brp": ("an Open CASCADE file", _FROM_CAD),
    "jt": ("a JT file", _FROM_CAD),
    "3dm": ("a Rhino model", _MESH),
    "gh ghx": ("a Grasshopper definition", _MESH),
    "dwg": ("an AutoCAD DWG drawing", "save it as DXF with the sail as a mesh, or export an STL"),
    "skp": ("a SketchUp model", "export the sail from it as STL, OBJ or COLLADA"),
    "sldprt sldasm": ("a SolidWorks model", _MESH),
    "blend": ("a Blender file", "export the sail from it as STL, OBJ or glTF"),
    "f3d f3z": ("a Fusion model", _MESH),
    "fcstd": ("a FreeCAD model", _MESH),
    "ipt iam": ("an Inventor model", _MESH),
    "catpart catproduct 3dxml": ("a CATIA model", _MESH),
    "prt asm": ("an NX or Creo model", _MESH),
    "par psm": ("a Solid Edge model", _MESH),
    "scad": ("an OpenSCAD script", _MESH),
    "3ds max": ("a 3ds Max file", _MESH),
    "fbx": ("an FBX scene", _FROM_CAD),
    "usd usda usdc usdz": ("a USD scene", _FROM_CAD),
    "wrl vrml x3d": ("a VRML or X3D scene", _FROM_CAD),
    "amf": ("an AMF file", _FROM_CAD),
    "vsp3": ("an OpenVSP model", _MESH),
    "msd": ("a Maxsurf design", _MESH),
    "fbm": ("a DELFTship or FREE!ship model", _MESH),
    "des spk": ("a sail-design program's own file", _FROM_LOFT),
    "sail3d": ("a Sailcut 3D sail", 'export a 3D DXF, or give its .saildef to kind = "sailcut"'),
    "saildef": ("a Sailcut definition", 'use kind = "sailcut"'),
    "sle": ("a Surfplan design", 'export it as text, for kind = "sections"'),
    "avl": ("an AVL geometry", 'use kind = "sections"'),
    "csv tsv xlsx xls ods": ("a table", 'use kind = "grid", "stripes" or "sections"'),
    "xyz pts las e57 pcd": ("a cloud of points", "mesh it, and export that as STL, OBJ or PLY"),
    "svg pdf plt hpgl": ("a flat drawing", "export the sail in 3D as STL, OBJ or DXF"),
    "zip 7z rar": ("an archive", "unpack it, and name the mesh in it"),
}
# How some of those files begin, by which they are known under any name.
_SIGNATURES = {
    b"ISO-10303-21": "step",
    b"3D Geometry File Format": "3dm",
    b"AC10": "dwg",
    b"BLENDER": "blend",
    b"Kaydara FBX": "fbx",
    b"%PDF": "pdf",
}
# The formats that neither count their faces nor mark their end.
_OPEN_ENDED = {".obj", ".inp", ".mdpa", ".post", ".dato", ".dat", ".tec", ".avs", ".su2", ".vol"}
_STRAY_SIDE = 1.5  # Guessed: a side this much longer than any near it ends at a wrong point.


def read_drawing(path: Path) -> Drawing:
    """Read a mesh file, whose format its suffix tells. Faces are split into triangles."""
    suffix = path.suffix.lower()
    with located(file=path):
        _refuse_unread(suffix[1:])
        data = read_bytes(path, LARGEST_FILE)
        if not data.strip():
            raise InputError("is empty; export it again")
        try:
            drawing = _read_however_saved(path, data)
            if not len(drawing.triangles):
                raise InputError("has no triangles or quadrilaterals; export the surface as a mesh")
        except InputError:
            _refuse_unread(next((s for k, s in _SIGNATURES.items() if data.startswith(k)), ""))
            raise
        check_count(len(drawing.triangles))
        if not (np.abs(drawing.points) < 1e12).all():
            raise InputError("has a point that is not finite; export it again")
        nodes = np.concatenate([drawing.triangles.ravel(), drawing.lines.ravel()])
        if nodes.min() < 0 or nodes.max() >= len(drawing.points):
            raise InputError("has a face whose corner is not among its points; export it again")
    _log.info(
        "Read %s: %d triangles, in %s", path, len(drawing.triangles), drawing.unit or "no unit"
    )
    spare = np.count_nonzero(np.bincount(nodes, minlength=len(drawing.points)) == 0)
    if spare and suffix in _OPEN_ENDED:
        doubt = f"{spare} of its points belong to no face"
    elif not drawing.loose and data[-1:].isdigit() and _ends_astray(drawing):
        doubt = "its last face is out of place"
    else:
        return drawing
    return replace(drawing, notes=(*drawing.notes, f"{doubt}: is {path.name} cut short?"))


def _read_however_saved(path: Path, data: bytes) -> Drawing:
    """Offer a library a plain copy of a text whose encoding or line ends it has refused."""
    reader = _READERS.get(path.suffix.lower(), read_elements)
    try:
        return reader(path)
    except InputError:
        with contextlib.suppress(InputError, OSError), tempfile.TemporaryDirectory() as folder:
            plain = read_text(path, LARGEST_FILE).lstrip().encode()
            if plain != data.replace(b"\r\n", b"\n") and reader not in _OWN_DECODING:
                (copy := Path(folder, path.name)).write_bytes(plain)
                return reader(copy)
        raise


def _refuse_unread(suffix: str) -> None:
    for suffixes, (name, remedy) in _UNREAD.items():
        if suffix in suffixes.split():
            raise InputError(f"is {name}, which is not read as a mesh; {remedy}")


def _ends_astray(drawing: Drawing) -> bool:
    """Whether the last face reaches too far, as it does if its last number has lost a digit."""
    others, last = drawing.triangles[:-1], drawing.triangles[-1]
    near = np.vstack([others[np.isin(others, last[:2]).any(axis=1)], last])
    sides = length(drawing.points[near] - drawing.points[np.roll(near, 1, axis=1)]).max(axis=1)
    return len(sides) > 1 and bool(sides[-1] > _STRAY_SIDE * sides[:-1].max())


def _read_ply_or_off(path: Path) -> Drawing:
    """meshio keeps the point arrays, and trimesh takes the forms that meshio does not."""
    faces = counted_faces(path)
    try:
        return read_elements(path, faces)
    except InputError as error:
        if error.problem == CUT_SHORT:
            raise
    drawing = read_polygons(path)
    if len(drawing.triangles) < faces:
        raise InputError(CUT_SHORT)
    return drawing


def _read_vtk(path: Path) -> Drawing:
    header = read_bytes(path, LARGEST_FILE)[:1000].upper()
    surface = b"POLYDATA" in header or b"DATASET STRUCTURED_GRID" in header
    return read_polydata(path) if surface else read_elements(path)


_OWN_DECODING = (read_stl, read_obj, read_dxf)
_READERS: dict[str, Callable[[Path], Drawing]] = {
    ".stl": read_stl,
    ".obj": read_obj,
    ".dxf": read_dxf,
    ".ply": _read_ply_or_off,
    ".off": _read_ply_or_off,
    ".vtk": _read_vtk,
    ".vtp": read_polydata,
    ".vts": read_polydata,
    ".3mf": read_scene,
    ".glb": read_scene,
    ".gltf": read_scene,
    ".dae": read_scene,
}
