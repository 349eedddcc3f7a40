"""What a case file says of a sail's reinforcement.

A size or stiffness that is left out is scaled to the sail, from estimates for a 45 ft yacht.
"""

from pydantic import Field

from fsi_sail.geometry.rigging.hardware import Stiffness
from fsi_sail.settings.schema import Force, Length, Number, Settings


class Batten(Settings):
    """A straight rod in a pocket that runs forward from the leech."""

    height: Number = Field(
        gt=0, lt=1, description="The batten's height: 0 is the foot and 1 the head."
    )
    length: Length | None = Field(
        None, gt=0, description="The batten's length; full length if not given."
    )
    bending: Stiffness | None = Field(
        None, description="The bending stiffness EI at the leech; scaled to the sail if not given."
    )
    taper: Number = Field(
        0.3,
        gt=0,
        le=1,
        description="The bending stiffness at the forward end, over that at the leech.",
    )
    compression: Force = Field(
        0, ge=0, description="The force with which the batten is pushed into its pocket."
    )


class Tapes(Settings):
    """Tension-only tapes sewn along the edges that are not pinned."""

    stiffness: Force | None = Field(
        None,
        ge=0,
        description="The axial stiffness EA of a tape; scaled to the sail and its cloth if not "
        "given.",
    )
    pretension: Force = Field(0, ge=0, description="The tension of a tape in the design shape.")


class Patches(Settings):
    """Crossed plies of the sail's own cloth at the tack, clew and head."""

    size: Length | None = Field(
        None,
        gt=0,
        description="How far a patch reaches from its corner; 8% of the luff if not given.",
    )
    plies: Number = Field(
        4, ge=0, le=30, description="Extra plies at the corner, tapering to none at the rim."
    )
