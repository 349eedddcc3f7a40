"""The trim of a soft sail, in a sailor's words.

The sheeting angle sets the design shape. Every rope has its mark there, and its setting is the
length taken in from the mark: a negative one is eased.
"""

from pydantic import Field

from fsi_sail.settings.schema import Angle, Force, Length, Number, Settings

_SHEETING = "The foot's angle to leeward of the centreline, seen from above."
_LEAST, _MOST = -15, 90  # Guessed: degrees, from a backed sail to one that is squared off.


class Target(Settings):
    """The flying shape that a sail's free controls are solved for."""

    twist: Angle | None = Field(None, ge=-20, le=60, description="The twist at 75% height.")
    depth: Number | None = Field(
        None, ge=0, le=0.5, description="The depth over chord at 50% height."
    )
    foot_depth: Number | None = Field(
        None, ge=0, le=0.5, description="The depth over chord at the foot."
    )
    draft_position: Number | None = Field(
        None, ge=0.1, le=0.9, description="The deepest point's share of the chord at 50% height."
    )


class Trim(Settings):
    """The controls that every soft sail has."""

    sheet_angle: Angle = Field(4, ge=_LEAST, le=_MOST, description=_SHEETING)
    sheet: Length = Field(
        0,
        ge=-2,
        le=0.5,
        description="The length of sheet hauled in from its mark; negative eases it.",
    )
    leech_line: Force = Field(0, ge=0, le=2000, description="The tension put on the leech line.")
    reef: Number = Field(
        0,
        ge=0,
        le=0.8,
        description="The share of a mainsail's luff that is taken in, or of a headsail's foot that "
        "is rolled away.",
    )
    target: Target | None = Field(
        None, description="The shape to fly, which the controls that are not set are solved for."
    )


class MainTrim(Trim):
    """The controls of a sail on a mast."""

    traveller: Length = Field(
        0,
        ge=-2,
        le=2,
        description="How far the traveller's car is moved to windward; negative lets it down.",
    )
    vang: Length = Field(
        0,
        ge=-0.5,
        le=0.2,
        description="The length of vang taken in from just snug; negative slackens it.",
    )
    outhaul: Length = Field(
        0,
        ge=-0.3,
        le=0.2,
        description="How far the clew is hauled out along the boom; negative eases it.",
    )
    cunningham: Length = Field(
        0,
        ge=-0.1,
        le=0.3,
        description="How far the tack is pulled down the mast; negative eases it.",
    )
    mast_bend: Length = Field(
        0,
        ge=-0.2,
        le=0.6,
        description="How far the middle of the mast bows forward, on a sail without a [rig].",
    )


class JibTrim(Trim):
    """The controls of a sail on a stay."""

    sheet_angle: Angle = Field(9, ge=_LEAST, le=_MOST, description=_SHEETING)
    lead: Length = Field(
        0,
        ge=-1.5,
        le=1.5,
        description="How far the sheet lead is moved aft, with the sheet retrimmed to the same "
        "sheeting angle; negative moves it forward.",
    )
    halyard: Length = Field(
        0,
        ge=-0.1,
        le=0.3,
        description="The length of halyard taken up from its mark; negative eases it.",
    )
    forestay_tension: Force | None = Field(
        None,
        gt=0,
        le=1e6,
        description="The stay's tension with no wind. If not given, it is what a [rig]'s tune "
        "makes it, or else 450 N for each m2 of sail.",
    )


class EitherTrim(JibTrim, MainTrim):
    """The controls of a sail that may be set on a mast or on a stay."""
