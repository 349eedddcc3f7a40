"""STL, OBJ and WKT, whose plain lists of faces the libraries read with losses.

meshio refuses the normals that most CAD programs write in an OBJ. trimesh drops its lines, may
renumber its points, and reads an STL that is cut short as if it were whole.
"""

import contextlib
import re
from dataclasses import replace
from itertools import pairwise
from pathlib import Path

import numpy as np

from fsi_sail.errors import InputError
from fsi_sail.files import read_bytes, read_text
from fsi_sail.geometry.imported.readers.drawing import (
    CUT_SHORT,
    LARGEST_FILE,
    Drawing,
    Faces,
    check_count,
    loose_faces,
)

_STL_FACE = np.dtype([("normal", "<f4", 3), ("corners", "<f4", (3, 3)), ("spare", "<u2")])
_STL_VERTEX = re.compile(r"^[ \t]*vertex\s+(\S+)\s+(\S+)\s+(\S+)", re.IGNORECASE | re.MULTILINE)
_STL_SOLID = re.compile(r"^[ \t]*solid\b[ \t]*(.*)", re.IGNORECASE | re.MULTILINE)
_UNIT_NAMES = {
    "mm": "mm|millimet(?:er|re)s?",
    "cm": "cm|centimet(?:er|re)s?",
    "m": "m|met(?:er|re)s?",
    "in": "in|inch|inches",
    "ft": "ft|foot|feet",
}
_UNIT_COMMENT = r"(?:\bunits? ?[=:] ?|\blengths in |\bfile uses )(?:{})\b"


def read_stl(path: Path) -> Drawing:
    """Read a binary or text STL. Each named solid of a text one is a part."""
    data = read_bytes(path, LARGEST_FILE)
    count = int.from_bytes(data[80:84], "little")
    if 0 <= len(data) - 84 - _STL_FACE.itemsize * count < _STL_FACE.itemsize:
        check_count(count)
        drawing = loose_faces(np.frombuffer(data, _STL_FACE, count, 84)["corners"])
        return replace(drawing, unit=_stated_unit(data[:80].decode("latin-1")))
    with contextlib.suppress(ValueError):
        text = read_text(path, LARGEST_FILE).lower()
        if text.rfind("endsolid") > max(text.rfind("vertex"), text.rfind("\nsolid")):
            return _text_stl(read_text(path, LARGEST_FILE))
    raise InputError("is cut short or is not an STL file; export it again")


def _text_stl(text: str) -> Drawing:
    before, *solids = _STL_SOLID.split(text)
    corners = _STL_VERTEX.findall(before.replace(",", "."))
    parts: dict[str, list[int]] = {}
    for name, body in zip(solids[::2], solids[1::2], strict=True):
        first = len(corners) // 3
        corners += _STL_VERTEX.findall(body.replace(",", "."))
        parts.setdefault(name.strip().strip('"'), []).extend(range(first, len(corners) // 3))
    named = {name: np.array(faces) for name, faces in parts.items() if name and faces}
    return replace(loose_faces(corners), parts=named, unit=_stated_unit(text.partition("\n")[0]))


def read_obj(path: Path) -> Drawing:
    """Read an OBJ's points, faces and lines. Its objects and groups are the parts."""
    points: list[tuple[float, float, float]] = []
    faces = Faces(points)
    lines: list[tuple[int, int]] = []
    names: dict[str, list[str]] = {"o": [], "g": []}
    text = read_text(path, LARGEST_FILE).replace("\\\n", " ")
    for number, line in enumerate(text.split("\n"), 1):
        keyword, *words = line.partition("#")[0].split() or [""]
        keyword = keyword.lower()
        try:
            if keyword == "v":
                x, y, z = (float(word.replace(",", ".")) for word in words[:3])
                points.append((x, y, z))
            elif keyword in ("f", "l"):
                given = [int(word.partition("/")[0][:18]) for word in words]
                nodes = [n + len(points) if n < 0 else n - 1 for n in given]
                if keyword == "l":
                    lines += pairwise(nodes)
                elif len(nodes) < 3:
                    raise InputError(CUT_SHORT, key=f"line {number}")
                else:
                    faces.add(nodes, {*names["o"], *names["g"]})
            elif keyword == "o":
                names = {"o": [" ".join(words)], "g": []}
            elif keyword == "g":  # Several words are several groups, or one name with spaces.
                names["g"] = [" ".join(words), *words]
        except InputError:
            raise
        except ValueError:
            problem = f"found {line[:40]!r}; a point has three numbers, and a face whole numbers"
            raise InputError(problem, key=f"line {number}") from None
    notes: tuple[str, ...] = ()
    if re.search(r"^surf\s", text, re.MULTILINE):
        if not len(faces.triangles):
            raise InputError("holds NURBS surfaces, which are not read; export a polygon mesh")
        notes = ("its NURBS surfaces are left out; export them as a polygon mesh",)
    return Drawing(
        np.array(points).reshape(-1, 3),
        faces.triangles,
        np.array(lines, dtype=np.int64).reshape(-1, 2),
        parts=dict(sorted(faces.parts.items(), key=lambda part: (part[1][0], part[0]))),
        unit=_stated_unit("\n".join(re.findall("#.*", text[:2000]))),
        notes=notes,
    )


def read_wkt(path: Path) -> Drawing:
    """Read a triangulated network in well-known text, on which meshio's pattern may never end."""
    text = read_text(path, LARGEST_FILE).strip()
    if text.upper().startswith("TIN") and text.count("(") == text.count(")"):
        with contextlib.suppress(ValueError):
            rings = [ring.split(",") for ring in re.findall(r"\(([^()]*)\)", text)]
            numbers: dict[tuple[float, float, float], int] = {}
            faces = Faces()
            for *corners, _ in rings:
                places = [[*map(float, corner.split()), 0.0][:3] for corner in corners]
                faces.add([numbers.setdefault((x, y, z), len(numbers)) for x, y, z in places])
            return Drawing(np.array(list(numbers)).reshape(-1, 3), faces.triangles)
    raise InputError("is cut short or is not a WKT TIN; export it again")


def _stated_unit(comment: str) -> str | None:
    """Return the unit that a header states, as in "Units = millimeters"."""
    for unit, names in _UNIT_NAMES.items():
        if re.search(_UNIT_COMMENT.format(names), comment, re.IGNORECASE):
            return unit
    return None
