"""The formats of finite-element programs, through meshio."""

import gzip
import io
import re
from pathlib import Path
from typing import TYPE_CHECKING, Any

import numpy as np

from fsi_sail.errors import InputError
from fsi_sail.files import read_bytes, read_text
from fsi_sail.geometry.imported.readers.drawing import (
    CUT_SHORT,
    Drawing,
    Faces,
    explained,
    refuse_entities,
)
from fsi_sail.geometry.imported.readers.plain import read_wkt
from fsi_sail.numerics.arrays import Floats, Ints

if TYPE_CHECKING:
    import meshio

_LARGEST = 500_000_000  # Guessed: bytes, more than any mesh or field that a solver could take.
_READS_AT_END = 100  # Guessed: a sound reader meets the end of its file only once or twice.
_CORNERS = {"triangle": 3, "quad": 4, "polygon": None, "line": 2}
# The readers that take an open file, as bytes or as text.
_OF_BYTES = {"ansys", "mdpa", "ply"}
_OF_TEXT = {"avsucd", "nastran", "off", "permas", "su2", "tecplot"}
# Abaqus's membrane, rigid and surface elements, as the shells that meshio knows.
_ABAQUS_ELEMENTS = {
    "M3D3|SFM3D3|CPE3|DS3": "S3",
    "M3D4R?|SFM3D4R?|R3D4|CPE4R?|DS4": "S4",
    "M3D6|SFM3D6|CPS6|S6": "STRI65",
    "M3D8R?|SFM3D8R?|CPS8R?|S8": "S8R",
    "M3D9R?": "S9R5",
}


def read_elements(path: Path, cells: int = 0) -> Drawing:
    """Read the faces, lines, point arrays and named sets of a mesh of at least `cells`."""
    mesh = read_meshio(path)
    if sum(map(len, mesh.cells)) < cells:
        raise InputError(CUT_SHORT)
    with explained("a mesh"):
        return _from_meshio(mesh)


def read_meshio(path: Path) -> "meshio.Mesh":
    """Read the mesh file at `path`, whose suffix tells its format, without changing it.

    A file that is broken or of an unknown format raises `InputError`.
    """
    import meshio

    suffixes = [suffix.lower() for suffix in path.suffixes]
    known = meshio.extension_to_filetypes
    formats = known.get("".join(suffixes[-2:])) or known.get("".join(suffixes[-1:]))
    if not formats:
        raise InputError(
            "its suffix is not a mesh format's; export it as .stl, .obj, .ply, .msh, .vtu or .dxf"
        )
    data = read_bytes(path, _LARGEST)
    if not data.strip():
        raise InputError("is empty; export it again")
    refuse_entities(data)
    name = formats[0]
    if "gmsh" in formats and not data.lstrip().startswith(b"("):  # as an ANSYS .msh does
        name = "gmsh"
    if name == "wkt":
        drawing = read_wkt(path)
        return meshio.Mesh(drawing.points, [("triangle", drawing.triangles)])
    # meshio.read prints and exits where a format's own reader raises.
    module = getattr(meshio, name.partition("-")[0])
    with explained(name.upper()):
        if name == "abaqus":
            return module.read(_abaqus_text(path))
        if name == "netgen":
            with gzip.open(path) if suffixes[-1] == ".gz" else path.open("rb") as file:
                return module._netgen.read_buffer(_FiniteText(file, "latin-1"))
        if name in _OF_BYTES:
            with _FiniteBytes(io.FileIO(path)) as file:
                return module.read(file)
        if name in _OF_TEXT:
            with _FiniteText(path.open("rb"), "utf-8-sig", "replace") as text:
                return module.read(text)
        if name == "tetgen":
            for suffix in (".node", ".ele"):
                if not re.search(r"^[ \t]*[^#\s]", read_text(path.with_suffix(suffix)), re.M):
                    raise InputError(CUT_SHORT)
        if name == "gmsh" and not re.search(rb"\$End\w+\s*$", data[-200:]):
            raise EOFError("it ends early")
        return module.read(str(path))


class _Finite:
    """Stops a reader that would wait for ever for a line that a broken file lacks."""

    _ends = 0

    def read(self, *size: Any) -> Any:
        return self._counted(super().read(*size))  # type: ignore[misc]

    def readline(self, *size: Any) -> Any:
        return self._counted(super().readline(*size))  # type: ignore[misc]

    def _counted(self, content: Any) -> Any:
        self._ends = 0 if content else self._ends + 1
        if self._ends > _READS_AT_END:
            raise EOFError("it ends early")
        return content


class _FiniteBytes(_Finite, io.BufferedReader):
    pass


class _FiniteText(_Finite, io.TextIOWrapper):
    pass


def _abaqus_text(path: Path) -> _FiniteText:
    """Return an Abaqus deck with its element types in the names that meshio knows."""
    text = read_text(path, _LARGEST)
    if len(re.findall(r"^\*node *(?:,|$)", text, re.IGNORECASE | re.MULTILINE)) > 1:
        raise InputError("has several *NODE blocks; write the sail alone, as one part")
    text = re.sub(r"(?i)\btype *= *\w+", lambda found: found[0].upper(), text)
    for names, shell in _ABAQUS_ELEMENTS.items():
        text = re.sub(rf"(?i)\btype *= *(?:{names}|{shell})\b", f"TYPE={shell}", text)
    buffer = io.BytesIO(text.encode())
    buffer.name = str(path)  # *INCLUDE looks beside it.
    return _FiniteText(buffer, "utf-8")


def _from_meshio(mesh: "meshio.Mesh") -> Drawing:
    points = np.zeros((len(mesh.points), 3))
    points[:, : mesh.points.shape[1]] = mesh.points
    triangles: list[Ints] = [np.empty((0, 3), dtype=np.int64)]
    lines: list[Ints] = [np.empty((0, 2), dtype=np.int64)]
    members = _members(mesh)
    parts: dict[str, Ints] = {}
    for number, block in enumerate(mesh.cells):
        shape = block.type.rstrip("0123456789")
        if shape == "vertex" or not len(block.data):
            continue
        if shape not in _CORNERS:
            raise InputError(
                f"is a solid of {block.type} cells; export only its surface, as triangles or quads"
            )
        corners = np.asarray(block.data, dtype=np.int64)[:, : _CORNERS[shape]]
        if shape == "line":
            lines.append(corners.reshape(len(corners), 2))
            continue
        split = _split(corners, points)
        numbers = sum(map(len, triangles)) + np.arange(len(split)).reshape(len(corners), -1)
        triangles.append(split)
        for name, chosen in members.items():
            if number < len(chosen) and chosen[number] is not None and len(chosen[number]):
                own = numbers[chosen[number]].ravel()
                parts[name] = np.append(parts.get(name, own[:0]), own)
    arrays = {
        name: np.asarray(values, dtype=float).reshape(len(points), -1)
        for name, values in mesh.point_data.items()
    }
    arrays = {n: a[:, 0] if a.shape[1] == 1 else np.abs(a).max(axis=1) for n, a in arrays.items()}
    for name, nodes in _groups(mesh, members).items():
        arrays.setdefault(name, np.isin(np.arange(len(points)), nodes).astype(float))
    arrays = {name: values for name, values in arrays.items() if not name.startswith("gmsh:")}
    parts = {name: faces for name, faces in parts.items() if len(faces)}
    return Drawing(points, np.concatenate(triangles), np.concatenate(lines), arrays, parts=parts)


def _split(corners: Ints, points: Floats) -> Ints:
    """Split polygons (k, corners) into triangles."""
    if corners.shape[1] == 3:
        return corners
    faces = Faces(list(map(tuple, points.tolist())))
    for polygon in corners.tolist():
        faces.add(polygon)
    return faces.triangles


def _members(mesh: "meshio.Mesh") -> dict[str, list[Any]]:
    """The cells, block by block, of each named set and of each of Gmsh's physical groups."""
    members = {n: chosen for n, chosen in mesh.cell_sets.items() if not n.startswith("gmsh:")}
    if tags := mesh.cell_data.get("gmsh:physical"):
        for name, (tag, dimension) in mesh.field_data.items():
            chosen = [
                (t == tag) & (b.dim == dimension) for b, t in zip(mesh.cells, tags, strict=True)
            ]
            members.setdefault(name, chosen)
    return members


def _groups(mesh: "meshio.Mesh", members: dict[str, list[Any]]) -> dict[str, Ints]:
    """The points of each named set of points or of cells."""
    groups = dict(mesh.point_sets)
    for name, chosen in members.items():
        blocks = zip(mesh.cells, chosen, strict=False)
        nodes = [b.data[k].ravel() for b, k in blocks if k is not None and len(k)]
        groups.setdefault(name, np.concatenate([np.empty(0, dtype=np.int64), *nodes]))
    return groups
