"""What a case file says of a spinnaker's trim and ropes."""

from pydantic import Field

from fsi_sail.settings.schema import Angle, Force, Length, Point, Settings


class SpinnakerTrim(Settings):
    """The controls of a sail that is set flying. A rope's setting is the length hauled in."""

    sheet_angle: Angle | None = Field(
        None,
        ge=-15,
        le=130,
        description="The foot's angle to leeward of the centreline in the design shape, where the "
        "sheet has its mark. If not given, it suits the wind's angle.",
    )
    sheet: Length = Field(
        0,
        ge=-30,
        le=30,
        description="The length of sheet hauled in from its mark; negative eases it.",
    )
    lead: Length = Field(
        0,
        ge=-30,
        le=30,
        description="How far the sheet lead is moved aft, with the sheet retrimmed to the same "
        "sheeting angle; negative moves it forward, as a tweaker does. If neither this nor "
        "sheet.lead is given, a sail on a pole has its lead brought forward on a run.",
    )
    tack_line: Length = Field(
        0,
        ge=-5,
        le=0.3,
        description="The length of tack line hauled in from its mark, at which the tack is down; "
        "negative eases it.",
    )
    halyard: Length = Field(
        0,
        ge=-5,
        le=0.3,
        description="The length of halyard taken up from full hoist; negative eases it.",
    )
    luff_tension: Force | None = Field(
        None,
        ge=0,
        le=1e6,
        description="The tension of a code zero's luff rope in no wind; 60 N for each m2 of sail "
        "if not given.",
    )
    pole_angle: Angle | None = Field(
        None,
        ge=0,
        le=100,
        description="How far the pole is brought aft to windward from the bow. If not given, it "
        "points at a tack that is off the centreline, or else suits the wind's angle.",
    )
    pole_height: Length = Field(
        0,
        ge=-5,
        le=5,
        description="How far the pole is raised; negative lowers it. If not given, it is raised on "
        "a run until the clews are about level.",
    )


class SpinnakerSheet(Settings):
    """The rope from the clew to the deck. A pole's guy is led to its mirror image."""

    lead: Point | None = Field(
        None,
        description="Where the sheet meets the deck: x, distance to leeward, and z. If not given, "
        "it is on the quarter.",
    )
    stiffness: Force | None = Field(
        None,
        gt=0,
        description="The sheet's axial stiffness EA; 5 kN for each m2 of sail if not given.",
    )
