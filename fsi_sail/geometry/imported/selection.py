"""From a mesh file to the faces of one sail: in metres, on the boat, chosen and mended."""

from dataclasses import dataclass, replace

import numpy as np

from fsi_sail.errors import InputError, located
from fsi_sail.geometry.imported.as_drawn import size_warnings
from fsi_sail.geometry.imported.axes import rotation
from fsi_sail.geometry.imported.mesh_keys import MeshKeys
from fsi_sail.geometry.imported.parts import choices, chosen, pieces, place, several_objects
from fsi_sail.geometry.imported.readers.drawing import Drawing
from fsi_sail.geometry.imported.readers.formats import read_drawing
from fsi_sail.geometry.imported.solids import are_touching, is_solid, mid_surface
from fsi_sail.geometry.imported.topology import MendedMesh
from fsi_sail.numerics.arrays import Floats, Ints
from fsi_sail.settings.units import to_si

_Y_UP = (".glb", ".gltf", ".dae")  # by their standards, which not every writer heeds


@dataclass(frozen=True, eq=False)
class Selection:
    """What a `mesh` table takes from its file."""

    mesh: MendedMesh
    notes: tuple[str, ...]
    names: list[str]
    """The parts that could have been chosen."""
    corners: Floats | None
    """The tack, clew, peak and head (4, 3) on the boat, if the case gives them."""
    solid: bool = False
    """Whether `mesh` is the mid-surface of a solid."""
    section: str | None = None
    """A thick solid's section."""
    blunt_aft: bool | None = None
    """Whether a thick solid's nose points aft."""


def selected(table: MeshKeys, sailing: bool, one_sheet: bool) -> Selection:
    """Read the file that `table` names.

    - `sailing`: whether the wind is that of a sail, as against a wing or a membrane.
    - `one_sheet`: whether one open surface is needed, so that a solid gives its mid-surface.
    """
    drawing = read_drawing(table.file)
    scale, notes = _scale(table, drawing)
    up = table.up
    if table.file.suffix.lower() in _Y_UP and not table.model_fields_set & {"up", "forward"}:
        _, y, z = np.ptp(drawing.points, axis=0)
        up = "y" if (y > z) == sailing else "z"
    matrix = scale * rotation(table.forward, up).T
    drawing = replace(drawing, points=drawing.points @ matrix + table.offset)
    if drawing.unit and "unit" not in table.model_fields_set and size_warnings(drawing.points):
        notes.append(f"its lengths were read in {drawing.unit}, as {table.file.name} declares")
    corners = None
    if (given := table.corners) is not None:
        corners = np.array([given.tack, given.clew, given.peak or given.head, given.head])
        corners = corners @ matrix + table.offset
    try:
        mesh = chosen(drawing, table.part, table.weld)
    except InputError as error:
        error.file = None if error.key else str(table.file)
        raise
    names = choices(drawing.parts)
    if one_sheet:
        solid, piece = is_solid(mesh), pieces(mesh)
        if piece.max() > 1 and not (solid and are_touching(mesh, piece)):
            raise several_objects(table.file.name, drawing.parts, mesh)
        if solid:
            if piece.max() > 1 and not table.part:
                how = ", ".join(names) or "1 is the largest"
                notes.append(f"its {piece.max()} bodies are taken as one; part chooses ({how})")
            with located(file=table.file):
                middle = mid_surface(mesh, corners)
            told = (*notes, *drawing.notes, *middle.mesh.notes)
            return Selection(
                middle.mesh, told, names, corners, True, middle.section, middle.blunt_aft
            )
    return Selection(mesh, (*notes, *mesh.notes), names, corners)


def _scale(table: MeshKeys, drawing: Drawing) -> tuple[float, list[str]]:
    """Return the metres in the file's unit, and a question if the case and the file disagree."""
    given = to_si(f"1 {table.unit}", "m")
    if drawing.unit is None:
        return given, []
    declared = to_si(drawing.unit if " " in drawing.unit else f"1 {drawing.unit}", "m")
    if "unit" not in table.model_fields_set or np.isclose(given, declared, atol=0):
        return declared, []
    return given, [
        f'unit = "{table.unit}" is used, but {table.file.name} declares its lengths in '
        f"{drawing.unit}: which is right? Remove unit to follow the file"
    ]


def flaws(mesh: MendedMesh, loops: list[Ints]) -> list[str]:
    """Describe each non-manifold edge, separate piece or hole, and say where it is."""
    points, found = mesh.drawing.points, []
    if len(mesh.non_manifold):
        at = place(points[mesh.non_manifold[0]].mean(axis=0))
        count = len(mesh.non_manifold)
        edges = "a non-manifold edge" if count == 1 else f"{count} non-manifold edges, one"
        found.append(f"it has {edges} at {at}, where more than two faces meet")
    if mesh.pieces.any():
        smallest = mesh.pieces == np.bincount(mesh.pieces).argmin()
        at = place(points[mesh.drawing.triangles[smallest]].mean(axis=(0, 1)))
        found.append(
            f"it is in {mesh.pieces.max() + 1} separate pieces (the smallest at {at}), "
            "which a larger weld may join"
        )
    elif len(loops) > 1:
        holes = "a hole" if len(loops) == 2 else f"{len(loops) - 1} holes, the largest"
        found.append(
            f"it has {holes} at {place(points[loops[1]].mean(axis=0))}, where there is no cloth; "
            "a lattice or a section spans it as if there were"
        )
    return found
