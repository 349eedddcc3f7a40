"""The faces of a DXF drawing, with those in its blocks, through ezdxf."""

import io
from collections import Counter
from collections.abc import Iterable
from pathlib import Path
from typing import Any

import numpy as np

from fsi_sail.errors import InputError
from fsi_sail.files import read_bytes, read_text
from fsi_sail.geometry.imported.readers.drawing import (
    CUT_SHORT,
    LARGEST_FILE,
    Drawing,
    Faces,
    explained,
)

# Guessed: far more than a drawing of a boat has. A block that holds itself reaches the first.
_DEEPEST_BLOCK = 32
_MOST_BLOCKS = 100_000
# Sourced: the codes of $INSUNITS in Autodesk's DXF reference, as ezdxf lists them.
_UNITS = {1: "in", 2: "ft", 4: "mm", 5: "cm", 6: "m", 7: "km", 10: "yd", 14: "0.1 m"}
_ACIS = {"3DSOLID", "BODY", "REGION"}


def read_dxf(path: Path) -> Drawing:
    """Read the 3DFACEs and meshes of the model space. Layers and blocks are the parts."""
    import ezdxf
    from ezdxf import recover

    data = read_bytes(path, LARGEST_FILE)
    binary = data.startswith(b"AutoCAD Binary DXF")
    if not binary:
        lines = read_text(path, LARGEST_FILE).strip().split("\n")
        data = "".join(f"{line.rstrip()}\n" for line in lines).encode()
    if b"EOF" not in data[-1000:].upper():
        raise InputError(CUT_SHORT)
    with explained("DXF"):
        document = ezdxf.readfile(path) if binary else recover.read(io.BytesIO(data))[0]
        found = _Collector()
        found.add(document.modelspace(), np.eye(4), "0", ())
        # ezdxf supplies a unit of its own where the file has none.
        code = document.header.get("$INSUNITS") if b"$INSUNITS" in data else None
    unread = " and ".join(f"{count} {kind}" for kind, count in found.unread.items())
    remedy = "convert such solids and surfaces to meshes, or export an STL"
    if not found.numbers:
        if unread:
            raise InputError(f"has only {unread}, which cannot be read; {remedy}")
        raise InputError("has no 3DFACE or mesh; export the sail in 3D, not its flat panels")
    return Drawing(
        np.array(list(found.numbers))[found.faces.triangles].reshape(-1, 3),
        np.arange(found.faces.triangles.size).reshape(-1, 3),
        loose=True,
        parts=found.faces.parts,
        unit=_UNITS.get(code or 0),
        notes=(f"its {unread} cannot be read; {remedy}",) if unread else (),
    )


class _Collector:
    """Gathers faces from the model space and from the blocks that are inserted in it."""

    def __init__(self) -> None:
        self.numbers: dict[tuple[float, ...], int] = {}
        self.faces = Faces()
        self.unread: Counter[str] = Counter()
        self._inserted = 0

    def add(self, entities: Any, matrix: Any, outer_layer: str, blocks: tuple[str, ...]) -> None:
        """Add `entities`, whose points are rows to be multiplied by `matrix` (4, 4)."""
        for entity in entities:
            kind = entity.dxftype()
            layer = entity.dxf.get("layer", "0") if entity.dxf.is_supported("layer") else "0"
            layer = outer_layer if layer == "0" else layer  # Layer 0 of a block takes its insert's.
            if kind == "INSERT":
                self._insert(entity, matrix, layer, blocks)
            elif kind in _ACIS or kind.endswith("SURFACE"):
                self.unread[kind] += 1
            for face in _polygons(entity):
                corners = np.array([corner.xyz for corner in face]) @ matrix[:3, :3] + matrix[3, :3]
                numbers = [
                    self.numbers.setdefault(tuple(point), len(self.numbers))
                    for point in corners.tolist()
                ]
                self.faces.add(numbers, dict.fromkeys([layer, *blocks]))

    def _insert(self, insert: Any, matrix: Any, layer: str, blocks: tuple[str, ...]) -> None:
        name, block = insert.dxf.name, insert.block()
        if block is None or block.block.is_xref:
            self.unread[f"block {name!r} of another file"] += 1
            return
        self._inserted += insert.mcount
        if len(blocks) >= _DEEPEST_BLOCK or self._inserted > _MOST_BLOCKS:
            raise InputError(
                f"has blocks nested more than {_DEEPEST_BLOCK} deep, or more than "
                f"{_MOST_BLOCKS:,} of them; explode the sail's block, and export only that"
            )
        for copy in insert.multi_insert() if insert.mcount > 1 else [insert]:
            placing = np.array(list(copy.matrix44().rows()))
            self.add(block, placing @ matrix, layer, (*blocks, name))


def _polygons(entity: Any) -> Iterable[Any]:
    from ezdxf.render import MeshBuilder

    kind = entity.dxftype()
    if kind == "3DFACE":
        return [entity.wcs_vertices()]
    if kind == "MESH":
        return MeshBuilder.from_mesh(entity).faces_as_vertices()
    if kind == "POLYLINE" and (entity.is_poly_face_mesh or entity.is_polygon_mesh):
        return MeshBuilder.from_polyface(entity).faces_as_vertices()
    return []
