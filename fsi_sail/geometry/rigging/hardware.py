"""What a case file says of a sail's spars and ropes.

A size or stiffness that is left out is scaled to the sail, from estimates for a 45 ft yacht.
"""

from typing import Annotated

from pydantic import Field

from fsi_sail.settings.schema import BendingStiffness, Force, Length, Number, Point, Settings

Stiffness = Annotated[BendingStiffness, Field(gt=0)]


class Mast(Settings):
    """The spar that carries a luff."""

    diameter: Length | None = Field(
        None,
        gt=0,
        description="The mast's diameter, for the aero solvers that model a mast ahead of the "
        "luff.",
    )
    bending: tuple[Stiffness, Stiffness] | None = Field(
        None,
        description="The bending stiffness EI, fore and aft and athwartships, of a mast that "
        "bends under load between its supports. Without it the mast keeps the bend "
        "that the trim gives it.",
    )
    spreaders: Annotated[int, Field(ge=0, le=10, strict=True)] = Field(
        2, description="How many evenly spaced supports a bending mast has below the hounds."
    )
    hounds: Number = Field(
        1, ge=0.5, le=1, description="The share of the luff below a bending mast's top support."
    )


class Boom(Settings):
    """The spar that carries a clew."""

    bending: Stiffness | None = Field(
        None, description="The boom's bending stiffness EI; scaled to the sail if not given."
    )


class Stay(Settings):
    """The wire that carries a luff."""

    stiffness: Force | None = Field(
        None,
        gt=0,
        description="The stay's axial stiffness EA; 170 kN for each m2 of sail if not given.",
    )


class Sheet(Settings):
    """The rope from the clew or boom to the deck."""

    lead: Point | None = Field(
        None,
        description="Where the sheet meets the deck: x, distance to leeward, and z. If not given,"
        " the lead follows the sheeting angle, in line with the sail's pull.",
    )
    stiffness: Force | None = Field(
        None,
        gt=0,
        description="The sheet's axial stiffness EA; 20 kN for each m2 of sail if not given.",
    )
