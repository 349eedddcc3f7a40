"""The settings of a `spinnaker` table."""

from typing import Annotated, Any, Literal

from pydantic import AliasChoices, Field, model_validator

from fsi_sail.geometry.imported.as_drawn import LengthUnit
from fsi_sail.geometry.imported.axes import Axis
from fsi_sail.geometry.imported.mesh_keys import Corners
from fsi_sail.geometry.sails.hardware import Patches, Tapes
from fsi_sail.geometry.sails.heights import BY_HEIGHT, one_or_more
from fsi_sail.geometry.sails.panelling import Cut
from fsi_sail.geometry.spinnaker.mould import DEPTHS, DRAFTS
from fsi_sail.geometry.spinnaker.tables import SpinnakerSheet, SpinnakerTrim
from fsi_sail.interface.kinds import SurfaceKind
from fsi_sail.settings.schema import AnyCase, Count, InputFile, Length, Number, Point

_Size = Annotated[Length, Field(ge=0.05, le=200)]
_Camber = Annotated[float | tuple[float, ...], one_or_more("", *DEPTHS)]
_Draft = Annotated[float | tuple[float, ...], one_or_more("", *DRAFTS)]
_Twist = Annotated[float | tuple[float, ...], one_or_more("deg", -20, 40)]
# Guessed: chordwise and spanwise panels. A spinnaker is deeper than other sails, and less tall.
_PANELS = (16, 24)


def _measurement(meaning: str, *names: str) -> Any:
    """Declare a length by its plain name, and then by its letters on certificates."""
    description = f"{meaning} A certificate calls it {' or '.join(names[1:])}."
    return Field(None, validation_alias=AliasChoices(*names), description=description)


class SpinnakerKeys(SurfaceKind):
    """The sizes, mould, cloth, fittings and trim of a sail that is set flying."""

    material: str | None = Field("nylon", description="A [materials] table's name, or a preset's.")
    panels: tuple[Count, Count] = Field(_PANELS, description="Aero mesh: chordwise, spanwise.")
    luff: _Size | None = _measurement("The luff's length along its tape.", "luff", "SLU", "SL")
    leech: _Size | None = _measurement(
        "The leech's length along its tape; a symmetric sail needs none.", "leech", "SLE"
    )
    foot: _Size | None = _measurement("The foot's length along the cloth.", "foot", "SFL", "SF")
    half_width: _Size | None = _measurement(
        "The width of the cloth between the middles of luff and leech. Under 75% of the foot, it "
        "makes an asymmetric sail a code zero.",
        *("half_width", "SHW", "SMG", "AMG"),
    )
    symmetric: bool = Field(
        False, description="Whether the luff and leech are alike, and the sail is set on a pole."
    )
    camber: _Camber | None = Field(
        None,
        description="The mould's depth over chord; that of a usual sail if not given." + BY_HEIGHT,
    )
    draft_position: _Draft = Field(
        0.5, description="The deepest point's share of the chord." + BY_HEIGHT
    )
    twist: _Twist | None = Field(
        None,
        description="Degrees by which the mould's chords open from the foot's: the head's, reached "
        "evenly, or a list from foot to head. If not given, the round of the edges decides.",
    )
    heights: tuple[Annotated[Number, Field(ge=0, le=1)], ...] | None = Field(
        None,
        description="The heights of the values in those lists, from 0 at the foot to 1 at the "
        "head; evenly spaced if not given.",
    )
    file: InputFile | None = Field(
        None,
        description="The mould, as a mesh or as a table of stripes. A table has the columns height "
        "and depth, and perhaps girth or chord, draft position and twist.",
    )
    worksheet: str | None = Field(None, description="The sheet of a workbook that has the stripes.")
    part: int | str | None = Field(
        None, description="The object of a mesh, or the surface in a table, that is to be read."
    )
    unit: LengthUnit = Field(
        "m", description="The unit of the file's lengths, where it declares none."
    )
    up: Axis = Field("z", description="The mesh's axis that points up.")
    corners: Corners | None = Field(
        None,
        description="Points near the mesh's corners. Without them its longer side is the luff.",
    )
    tack: Point | None = Field(
        None,
        description="Where the tack line is led: the end of the bowsprit or pole. If not given, it "
        "suits the sail, and a mast at x = 0 or that of the [rig].",
    )
    hoist: Point | None = Field(
        None,
        description="The halyard's sheave. If not given, it is as high on the mast as suits the "
        "luff.",
    )
    pole: _Size | None = Field(
        None,
        description="The pole's length, which sets even an asymmetric sail on a pole. A symmetric "
        "sail's reaches its tack if not given, or else is its foot over 1.8.",
    )
    layout: Annotated[Literal["tri-radial", "radial", "cross-cut"], AnyCase] = Field(
        "tri-radial",
        description='How the cloth is laid: "tri-radial" or "radial" with the warp fanning from '
        'the corners, or "cross-cut" with the fill running up the sail.',
    )
    cut: Cut | None = Field(
        None, description="With this table the sail is made of panels, each with its thread line."
    )
    tapes: Tapes = Field(default_factory=Tapes, description="The tapes of luff, leech and foot.")
    patches: Patches = Field(default_factory=Patches, description="The patches at the corners.")
    sheet: SpinnakerSheet = Field(default_factory=SpinnakerSheet, description="The sheet.")
    trim: SpinnakerTrim = Field(default_factory=SpinnakerTrim, description="The trim controls.")

    @model_validator(mode="before")
    @classmethod
    def _one_name_each(cls, table: object) -> object:
        given = {str(key).lower() for key in table} if isinstance(table, dict) else set()
        for field in cls.model_fields.values():
            if isinstance(alias := field.validation_alias, AliasChoices):
                names = [str(name) for name in alias.choices if str(name).lower() in given]
                if len(names) > 1:
                    raise ValueError(f"{' and '.join(names)} are one measurement; give it once")
        return table
