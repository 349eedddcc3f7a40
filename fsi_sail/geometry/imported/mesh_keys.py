"""The settings of a `mesh` table."""

from typing import Annotated

from pydantic import BeforeValidator, Field

from fsi_sail.geometry.imported.as_drawn import LengthUnit
from fsi_sail.geometry.imported.axes import Axis
from fsi_sail.geometry.imported.rigged import RiggableSurface
from fsi_sail.settings.schema import (
    Count,
    Force,
    InputFile,
    Length,
    Number,
    OneOrMore,
    Settings,
)

_Place = tuple[Number, Number, Number]


def _listed(value: object) -> object:
    return value if isinstance(value, list | tuple) else [value]


class Cables(Settings):
    """The properties of the cables that a file's line cells stand for."""

    stiffness: Force = Field(gt=0, description="The cables' axial stiffness EA.")
    pretension: Force = Field(0, ge=0, description="The cables' tension at their drawn length.")


class Corners(Settings):
    """Points near the corners, in the file's own axes and unit."""

    tack: _Place = Field(description="The corner where the luff and the foot meet.")
    clew: _Place = Field(description="The corner where the foot and the leech meet.")
    head: _Place = Field(description="The top of the luff.")
    peak: _Place | None = Field(None, description="The top of the leech, if that is not the head.")


class MeshKeys(RiggableSurface):
    """The settings that say what to take from a mesh file, and how to hold it."""

    file: InputFile = Field(
        description="The mesh: STL, OBJ, DXF, 3MF, glTF, COLLADA, PLY, OFF, VTK, Gmsh, Abaqus, or "
        "another format that meshio reads."
    )
    part: Annotated[tuple[int | str, ...], BeforeValidator(_listed)] = Field(
        (),
        description="The object, group, layer or block to read, or the number of a separate piece "
        "(1 is the largest), or a list of them. The whole file if not given.",
    )
    unit: LengthUnit = Field(
        "m",
        description='The unit of the file\'s lengths, such as "mm". If not given, the one that the '
        "file declares, or else metres.",
    )
    up: Axis = Field("z", description="The file's axis that points up.")
    forward: Axis = Field(
        "-x", description="The file's axis that points to the bow, from the leech to the luff."
    )
    held: Annotated[tuple[str, ...], OneOrMore] = Field(  # type: ignore[assignment]
        (),
        description='What is pinned: "luff", "leech", "foot", "head", the whole "boundary", or a '
        "point array (non-zero at pinned points) or named group in the file.",
    )
    cable: Cables | None = Field(
        None, description="Cable properties, which turn the file's line cells into cables."
    )
    corners: Corners | None = Field(
        None, description="Points near the corners, for a mesh whose corners are not found rightly."
    )
    weld: Length | None = Field(
        None,
        ge=0,
        description="Points on free edges that are nearer than this become one. By default, those "
        "that differ only by rounding; 0 for none.",
    )
    remesh: bool = Field(
        False, description="Replace a coarse or slivered mesh by a smooth one of the size cells."
    )
    cells: tuple[Count, Count] | None = Field(
        None,
        description="The cells of the new mesh that remesh makes: chordwise, spanwise. The same "
        "as panels if not given.",
    )
