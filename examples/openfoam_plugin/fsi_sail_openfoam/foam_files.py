"""Reading and writing OpenFOAM's ASCII files: dictionaries, fields and the mesh."""

import re
from collections.abc import Mapping
from dataclasses import dataclass
from pathlib import Path

import numpy as np

from fsi_sail.plugin import Floats, Ints, cross

_BRACKETS = str.maketrans("()", "  ")


def text_of(value: object) -> str:
    """Return a value in OpenFOAM's syntax. A mapping is a dictionary, and a sequence a list."""
    if isinstance(value, Mapping):
        return f"\n{{\n{_entries(value)}}}"
    if isinstance(value, list | tuple | np.ndarray):
        return f"({' '.join(map(text_of, value))})"
    return str(value).lower() if isinstance(value, bool) else str(value)


def _entries(table: Mapping[str, object]) -> str:
    return "".join(
        f"{key} {text_of(value)}{'' if isinstance(value, Mapping) else ';'}\n"
        for key, value in table.items()
    )


def _numbers_text(values: Floats) -> str:
    form = "%.10g\n" if values.ndim == 1 else "(%.10g %.10g %.10g)\n"
    return f"{len(values)}\n(\n{form * len(values) % tuple(values.ravel().tolist())})"


def nonuniform(values: Floats) -> str:
    """Return scalars (k,) or vectors (k, 3) as the value of a field."""
    kind = "scalar" if values.ndim == 1 else "vector"
    return f"nonuniform List<{kind}> {_numbers_text(values)}"


def write(path: Path, content: Mapping[str, object] | Floats, kind: str = "dictionary") -> None:
    """Write a dictionary, or an array of points, under the header for the class `kind`."""
    header = {"FoamFile": {"version": 2.0, "format": "ascii", "class": kind, "object": path.name}}
    body = _entries(content) if isinstance(content, Mapping) else _numbers_text(content)
    path.parent.mkdir(parents=True, exist_ok=True)
    path.write_text(_entries(header) + body + "\n", encoding="ascii")


def _numbers(text: str) -> Floats:
    return np.array(text.translate(_BRACKETS).split(), dtype=float)


def _list_in(path: Path) -> Floats:
    """Return all the numbers in a file that holds one list, without its length."""
    text = path.read_text(encoding="latin-1")
    return _numbers(text[text.index("(", text.index("}")) : text.rindex(")")])


def read_field(path: Path, count: int, patch: str | None = None) -> Floats:
    """Return a field's values (count,) or (count, 3) in the cells, or on the faces of a patch."""
    text = path.read_text(encoding="latin-1")
    key = "internalField" if patch is None else rf"\s{patch}\s*\{{[^}}]*?\svalue"
    found = re.search(key + r"\s+(uniform|nonuniform\s+List<\w+>\s*\d+)([^;]*);", text)
    if found is None:
        raise ValueError(f"{path} holds no values for {patch or 'its cells'}")
    values = _numbers(found[2])
    values = np.tile(values, (count, 1)) if found[1] == "uniform" else values.reshape(count, -1)
    return values[:, 0] if values.shape[1] == 1 else values


@dataclass(frozen=True, eq=False)
class Patch:
    """Some boundary faces. Each is a fan of edges, and belongs to one cell."""

    cells: Ints
    """(k,) the cell beside each face."""
    edges: Ints
    """(e, 2) the points of every edge of every face, in right-handed order."""
    face_of_edge: Ints
    """(e,)"""

    def geometry(self, points: Floats) -> tuple[Floats, Floats]:
        """Return the faces' centres (k, 3) and their area vectors (k, 3), out of the air."""
        start, end = points[self.edges.T]
        centres, areas = np.zeros((2, len(self.cells), 3))
        np.add.at(centres, self.face_of_edge, start)
        centres /= np.bincount(self.face_of_edge)[:, None]
        middle = centres[self.face_of_edge]
        np.add.at(areas, self.face_of_edge, cross(start - middle, end - middle) / 2)
        return centres, areas


@dataclass(frozen=True, eq=False)
class PolyMesh:
    """What is needed of a mesh to move it and to sum the forces on its walls."""

    points: Floats
    cell_centres: Floats
    """(cells, 3) the mean of each cell's face centres."""
    patches: dict[str, Patch]


def read_mesh(folder: Path) -> PolyMesh:
    """Read the mesh in a `polyMesh` folder."""
    points = _list_in(folder / "points").reshape(-1, 3)
    owner, neighbour = (_list_in(folder / name).astype(int) for name in ("owner", "neighbour"))
    packed, firsts, place = _list_in(folder / "faces").astype(int).tolist(), [], 0
    while place < len(packed):  # Each face is its number of points, and then those points.
        firsts.append(place)
        place += packed[place] + 1
    corners, sizes = np.delete(packed, firsts), np.take(packed, firsts)
    face = np.repeat(np.arange(len(sizes)), sizes)
    following = np.arange(1, len(corners) + 1)
    following[np.cumsum(sizes) - 1] -= sizes
    edges = np.column_stack([corners, corners[following]])

    centres, _ = Patch(owner, edges, face).geometry(points)
    cells = np.concatenate([owner, neighbour])
    sums = np.zeros((cells.max() + 1, 3))
    np.add.at(sums, cells, np.concatenate([centres, centres[: len(neighbour)]]))

    patches = {}
    pattern = r"(\w+)\s*\{[^}]*?nFaces\s+(\d+);\s*startFace\s+(\d+);"
    for name, count, start in re.findall(pattern, (folder / "boundary").read_text("latin-1")):
        first, stop = int(start), int(start) + int(count)
        own = (face >= first) & (face < stop)
        patches[name] = Patch(owner[first:stop], edges[own], face[own] - first)
    return PolyMesh(points, sums / np.bincount(cells)[:, None], patches)
