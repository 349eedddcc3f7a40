"""Mesh files of every format, as points, triangles, lines and named sets of points."""

import contextlib
import io
import re
import warnings
from collections.abc import Callable, Iterator, Sequence
from dataclasses import dataclass, field
from itertools import pairwise
from pathlib import Path
from typing import TYPE_CHECKING

import numpy as np
from numpy.typing import ArrayLike

from fsi_sail.errors import InputError, located
from fsi_sail.files import read_bytes, read_text
from fsi_sail.numerics.arrays import Floats, Ints

if TYPE_CHECKING:
    import meshio

_LARGEST = 500_000_000  # Guessed: bytes, more than any mesh that a solver could take.
_CORNERS = {"triangle": 3, "quad": 4, "polygon": None, "line": 2}
_STL_FACE = np.dtype([("normal", "<f4", 3), ("corners", "<f4", (3, 3)), ("spare", "<u2")])
_STL_VERTEX = re.compile(r"^\s*vertex\s+(\S+)\s+(\S+)\s+(\S+)", re.IGNORECASE | re.MULTILINE)


@dataclass(frozen=True, eq=False)
class Drawing:
    """What a mesh file holds."""

    points: Floats
    triangles: Ints
    lines: Ints = field(default_factory=lambda: np.empty((0, 2), dtype=np.int64))
    arrays: dict[str, Floats] = field(default_factory=dict)
    """One value at each point. A named group of points or cells is one on its points."""
    loose: bool = False
    """Whether the format gives each face its own points."""


def read_drawing(path: Path) -> Drawing:
    """Read a mesh file, whose format its suffix tells. Faces are split into triangles."""
    reader = _READERS.get(path.suffix.lower(), _read_with_meshio)
    with located(file=path):
        drawing = reader(path)
        if not len(drawing.triangles):
            raise InputError("has no triangles or quadrilaterals; export the surface as a mesh")
        if not (np.abs(drawing.points) < 1e12).all():
            raise InputError("has a point that is not finite; export it again")
        nodes = np.concatenate([drawing.triangles.ravel(), drawing.lines.ravel()])
        if nodes.min() < 0 or nodes.max() >= len(drawing.points):
            raise InputError("has a face whose corner is not among its points; export it again")
    return drawing


def _fanned(faces: Sequence[Sequence[int]]) -> Ints:
    triangles = [(f[0], f[k], f[k + 1]) for f in faces for k in range(1, len(f) - 1)]
    return np.array(triangles, dtype=np.int64).reshape(-1, 3)


def _loose(corners: ArrayLike) -> Drawing:
    with np.errstate(invalid="ignore"):
        points = np.array(corners, dtype=float).reshape(-1, 3)
    return Drawing(points, np.arange(len(points)).reshape(-1, 3), loose=True)


def _read_stl(path: Path) -> Drawing:
    data = read_bytes(path, _LARGEST)
    count = int.from_bytes(data[80:84], "little")
    if 0 <= len(data) - 84 - _STL_FACE.itemsize * count < _STL_FACE.itemsize:
        return _loose(np.frombuffer(data, _STL_FACE, count, 84)["corners"])
    with contextlib.suppress(ValueError):
        text = read_text(path, _LARGEST)
        if "endsolid" in text[-1000:].lower():
            return _loose(_STL_VERTEX.findall(text.replace(",", ".")))
    raise InputError("is cut short or is not an STL file; export it again")


def _read_obj(path: Path) -> Drawing:
    """meshio refuses the normals that most CAD programs write, and drops lines."""
    points: list[tuple[float, float, float]] = []
    faces: list[list[int]] = []
    lines: list[tuple[int, int]] = []
    text = read_text(path, _LARGEST).replace("\\\n", " ")
    for number, line in enumerate(text.split("\n"), 1):
        keyword, *words = line.partition("#")[0].split() or [""]
        try:
            if keyword == "v":
                x, y, z = (float(word.replace(",", ".")) for word in words[:3])
                points.append((x, y, z))
            elif keyword in ("f", "l"):
                given = [int(word.partition("/")[0][:18]) for word in words]
                nodes = [n + len(points) if n < 0 else n - 1 for n in given]
                if keyword == "f":
                    faces.append(nodes)
                else:
                    lines += pairwise(nodes)
        except ValueError:
            problem = f"found {line[:40]!r}; a point has three numbers, and a face whole numbers"
            raise InputError(problem, key=f"line {number}") from None
    segments = np.array(lines, dtype=np.int64).reshape(-1, 2)
    return Drawing(np.array(points).reshape(-1, 3), _fanned(faces), segments)


def _read_dxf(path: Path) -> Drawing:
    import ezdxf
    from ezdxf import recover
    from ezdxf.render import MeshBuilder

    data = read_bytes(path, _LARGEST)
    if not data.startswith(b"AutoCAD Binary DXF"):
        data = read_text(path, _LARGEST).encode()
    faces = []
    with _explained("DXF"):
        binary = data.startswith(b"AutoCAD")
        document = ezdxf.readfile(path) if binary else recover.read(io.BytesIO(data))[0]
        for entity in document.modelspace():
            kind = entity.dxftype()
            if kind == "3DFACE":
                faces.append(entity.wcs_vertices())
            elif kind == "MESH":
                faces += MeshBuilder.from_mesh(entity).faces_as_vertices()
            elif kind == "POLYLINE" and (entity.is_poly_face_mesh or entity.is_polygon_mesh):
                faces += MeshBuilder.from_polyface(entity).faces_as_vertices()
    if not faces:
        raise InputError("has no 3DFACE or mesh; export the sail in 3D, not its flat panels")
    return _loose([[f[0].xyz, f[k].xyz, f[k + 1].xyz] for f in faces for k in range(1, len(f) - 1)])


def _read_with_meshio(path: Path) -> Drawing:
    mesh = read_meshio(path)
    with _explained("a mesh"):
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
            "its suffix is not a mesh format's; use .stl, .obj, .ply, .msh, .vtu or .dxf"
        )
    data = read_bytes(path, _LARGEST)
    if b"<!ENTITY" in data or b"<!ENTITY" in data[:65536].replace(b"\0", b""):
        raise InputError("declares XML entities, which are not expanded; save it without them")
    name = formats[0]
    if "gmsh" in formats and not data.lstrip().startswith(b"("):  # as an ANSYS .msh does
        name = "gmsh"
    # meshio.read prints and exits where a format's own reader raises.
    module = getattr(meshio, name.partition("-")[0])
    with _explained(name.upper()):
        return module.read(_Finite(data) if name == "ply" else str(path))


class _Finite(io.BytesIO):
    """Stops a reader that would wait for ever for a line that a broken file lacks."""

    def readline(self, size: int | None = -1, /) -> bytes:
        if line := super().readline(size):
            return line
        raise EOFError("it ends early")


def _from_meshio(mesh: "meshio.Mesh") -> Drawing:
    points = np.zeros((len(mesh.points), 3))
    points[:, : mesh.points.shape[1]] = mesh.points
    triangles, lines = [np.empty((0, 3), dtype=np.int64)], [np.empty((0, 2), dtype=np.int64)]
    for block in mesh.cells:
        shape = block.type.rstrip("0123456789")
        if shape == "vertex" or not len(block.data):
            continue
        if shape not in _CORNERS:
            raise InputError(
                f"has {block.type} cells; export only the surface, as triangles or quads"
            )
        corners = np.asarray(block.data, dtype=np.int64)[:, : _CORNERS[shape]]
        if shape == "line":
            lines.append(corners)
        else:
            triangles.append(corners[:, _fanned([range(corners.shape[1])])].reshape(-1, 3))
    arrays = {
        name: np.asarray(values, dtype=float).reshape(len(points), -1)
        for name, values in mesh.point_data.items()
    }
    arrays = {n: a[:, 0] if a.shape[1] == 1 else np.abs(a).max(axis=1) for n, a in arrays.items()}
    for name, nodes in _groups(mesh).items():
        arrays.setdefault(name, np.isin(np.arange(len(points)), nodes).astype(float))
    arrays = {name: values for name, values in arrays.items() if not name.startswith("gmsh:")}
    return Drawing(points, np.concatenate(triangles), np.concatenate(lines), arrays)


def _groups(mesh: "meshio.Mesh") -> dict[str, Ints]:
    """The points of each named set, and of each of Gmsh's physical groups."""
    members = {n: chosen for n, chosen in mesh.cell_sets.items() if not n.startswith("gmsh:")}
    if tags := mesh.cell_data.get("gmsh:physical"):
        for name, (tag, dimension) in mesh.field_data.items():
            chosen = [
                (t == tag) & (b.dim == dimension) for b, t in zip(mesh.cells, tags, strict=True)
            ]
            members.setdefault(name, chosen)
    groups = dict(mesh.point_sets)
    for name, chosen in members.items():
        blocks = zip(mesh.cells, chosen, strict=False)
        nodes = [b.data[k].ravel() for b, k in blocks if k is not None and len(k)]
        groups.setdefault(name, np.concatenate([np.empty(0, dtype=np.int64), *nodes]))
    return groups


@contextlib.contextmanager
def _explained(format_name: str) -> Iterator[None]:
    """Another library's reader may raise anything on a broken file, and print besides."""
    try:
        with contextlib.redirect_stderr(io.StringIO()), warnings.catch_warnings():
            warnings.simplefilter("ignore")
            yield
    except InputError:
        raise
    except ImportError as error:
        raise InputError(f"reading {format_name} needs {error.name}; install it") from None
    except (Exception, SystemExit) as error:
        reason = " ".join(str(error).split())[:80]
        problem = f"cannot be read as {format_name}" + (f" ({reason})" if reason else "")
        raise InputError(f"{problem}; export it again") from None


_READERS: dict[str, Callable[[Path], Drawing]] = {
    ".stl": _read_stl,
    ".obj": _read_obj,
    ".dxf": _read_dxf,
}
