"""The `[rig]` table. Whatever it leaves out is estimated from the sails."""

from typing import Annotated, Literal

from pydantic import BeforeValidator, Field, model_validator

from fsi_sail.geometry.rigging.hardware import Stiffness
from fsi_sail.settings.schema import (
    Angle,
    AnyCase,
    Force,
    Length,
    Number,
    Point,
    Settings,
    Unit,
)
from fsi_sail.settings.units import to_si

_MOST_SPREADERS = 6  # Guessed: the tallest sloops have five or six pairs.


def _force_or_share(value: object) -> float:
    """Read a tension. A result below 1 is a share of the breaking load, and any other is in N."""
    if isinstance(value, str) and value.strip().endswith("%"):
        share = to_si(value, "")
        if not 0 <= share < 1:
            raise ValueError(f"found {value}; give less than 100 % of the breaking load")
        return share
    tension = to_si(value, "N")
    if tension < 0:
        raise ValueError(f"found {value}; a wire cannot push, so give zero or more")
    return tension


def _counted(value: object) -> object:
    if isinstance(value, int) and not isinstance(value, bool):
        if not 0 <= value <= _MOST_SPREADERS:
            raise ValueError(f"found {value}; give from 0 to {_MOST_SPREADERS} pairs, or a list")
        return [{}] * value
    if not isinstance(value, list | tuple) or len(value) > _MOST_SPREADERS:
        raise ValueError(f"give a number of pairs up to {_MOST_SPREADERS}, or a list of tables")
    return value


def _both_ways(value: object) -> object:
    return (value, value) if isinstance(value, str | int | float) else value


WireTension = Annotated[float, BeforeValidator(_force_or_share)]
_Size = Annotated[Length, Field(gt=0, le=200)]
_LineMass = Annotated[float, Unit("kg/m"), Field(ge=0)]


class Wire(Settings):
    """A stay, or a pair of shrouds. `true` fits one as estimated, and `false` leaves it out."""

    fitted: bool = Field(True, description="Whether the rig has this wire.")
    material: Annotated[Literal["wire", "rod", "rope"], AnyCase] = Field(
        "wire", description="Stainless 1x19 wire, solid rod, or rope of high-modulus polyethylene."
    )
    diameter: Length | None = Field(None, gt=0, le=0.2, description="The wire's diameter.")
    stiffness: Force | None = Field(None, gt=0, description="EA, in place of the material's.")
    breaking_load: Force | None = Field(None, gt=0, description="In place of the material's.")
    mass: _LineMass | None = Field(None, description="In place of the material's.")
    tension: WireTension | None = Field(
        None,
        description='The tension at the dock: a force, or a share of the breaking load ("15 %").',
    )
    chainplate: Point | None = Field(
        None, description="Where it meets the deck: x, distance from the centreline, and z."
    )

    @model_validator(mode="before")
    @classmethod
    def _switched(cls, value: object) -> object:
        return {"fitted": value} if isinstance(value, bool) else value


class Spreader(Settings):
    """One pair of spreaders."""

    height: _Size | None = Field(None, description="The distance up the mast from the deck.")
    length: _Size | None = Field(None, description="The distance from the mast's axis to a tip.")
    sweep: Angle | None = Field(None, ge=-15, le=45, description="The angle aft of athwartships.")
    bending: Stiffness | None = Field(None, description="A spreader's bending stiffness EI.")


class Tube(Settings):
    """A mast's section, as an elliptical tube."""

    depth: _Size = Field(description="The outer size fore and aft.")
    width: _Size | None = Field(None, description="The size athwartships; round if not given.")
    wall: _Size = Field(description="The wall's thickness.")


class MastSpar(Settings):
    """The mast of a shared rig."""

    height: _Size | None = Field(None, description="The length from the deck to the masthead.")
    hounds: _Size | None = Field(
        None, description="The length from the deck to the forestay and the cap shrouds."
    )
    rake: Angle | None = Field(
        None, ge=-10, le=20, description="The lean aft; that of the mainsail's luff if not given."
    )
    step: Annotated[Literal["deck", "keel"], AnyCase] = Field(
        "deck", description="Whether the mast stands on the deck, or passes through it to the keel."
    )
    bury: _Size | None = Field(None, description="The length below the deck, if on the keel.")
    material: Annotated[Literal["aluminium", "carbon"], AnyCase] = Field(
        "aluminium", description="It gives the modulus, density and strength."
    )
    section: Tube | None = Field(None, description="The section below any taper.")
    bending: Annotated[tuple[Stiffness, Stiffness], BeforeValidator(_both_ways)] | None = Field(
        None,
        description="In place of a section, EI fore and aft and athwartships; one value for a "
        "round mast.",
    )
    torsion: Stiffness | None = Field(None, description="The torsional stiffness GJ.")
    mass: _LineMass | None = Field(None, description="The mass per length below any taper.")
    taper: Number | None = Field(
        None,
        ge=0.2,
        le=1,
        description="The section's size at the masthead over that below; 1 if a section or its "
        "bending stiffness is given.",
    )
    taper_start: _Size | None = Field(
        None, description="The length from the deck to where the taper starts."
    )
    crane: Length | None = Field(
        None, ge=0, le=5, description="How far aft of the mast's axis the backstay is attached."
    )


class StayedMast(Settings):
    """One mast with its spreaders and wires."""

    type: Annotated[Literal["fractional", "masthead", "unstayed"], AnyCase] | None = Field(
        None,
        description="Whether the forestay and cap shrouds end below the masthead or at it, or "
        "there are no wires. If not given, whichever suits the sails.",
    )
    mast: MastSpar = Field(default_factory=MastSpar, description="The mast itself.")
    spreaders: Annotated[tuple[Spreader, ...], BeforeValidator(_counted)] | None = Field(
        None, description="The number of pairs, or a list of them from the deck up."
    )
    sweep: Angle | None = Field(
        None, ge=-15, le=45, description="The sweep of every spreader that gives none of its own."
    )
    caps: Wire | None = Field(None, description="The shrouds over the spreaders to the hounds.")
    lowers: Wire | None = Field(None, description="The shrouds to the lowest spreaders' roots.")
    forward_lowers: Wire | None = Field(
        None, description="A second pair of lowers, usual with spreaders that are not swept."
    )
    intermediates: tuple[Wire, ...] = Field(
        (), description="The shrouds to the roots of the second and higher spreaders, in order."
    )
    forestay: Wire | None = Field(None, description="The outermost headsail's stay.")
    inner_forestay: Wire | None = Field(None, description="The stay of any other headsail.")
    backstay: Wire | None = Field(None, description="The stay from the masthead to the stern.")
    runners: Wire | None = Field(
        None,
        description="Running backstays, to an inner forestay if there is one and else to the "
        "hounds. Only the windward one is set up.",
    )


class Bowsprit(Settings):
    """A spar that projects from the stem."""

    length: _Size = Field(description="The length ahead of the stem.")
    carries_forestay: bool = Field(
        False, description="Whether the forestay ends at its tip, and not at the stem."
    )
    bending: Stiffness | None = Field(None, description="Its bending stiffness EI.")
    bobstay: Wire | None = Field(
        None, description="The wire from its tip down to the stem; usual if it has the forestay."
    )


class RigTrim(Settings):
    """The rig's controls. Each is set after the dock tune, while the shrouds keep their lengths."""

    backstay: WireTension | None = Field(
        None, description="The backstay's tension in no wind; as at the dock if not given."
    )
    runners: WireTension | None = Field(
        None, description="The windward runner's tension in no wind; as at the dock if not given."
    )


class RigTable(StayedMast):
    """The [rig] table: one structure for every sail."""

    mizzen: StayedMast | None = Field(
        None, description="The after mast of two, which takes the same keys as the main mast."
    )
    bowsprit: Bowsprit | None = Field(None, description="A spar ahead of the stem.")
    trim: RigTrim = Field(default_factory=RigTrim, description="The backstay and the runners.")
