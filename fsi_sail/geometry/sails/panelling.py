"""The [surfaces.NAME.cut] table."""

from typing import Annotated

from pydantic import Field

from fsi_sail.settings.schema import Count, Length, Number, OneOrMore, Settings


class Cut(Settings):
    """How a sail is cut into panels from a roll of cloth."""

    width: Length = Field(0.914, gt=0, le=20, description="The width of the roll of cloth.")
    seam_allowance: Length = Field(
        0.01,
        ge=0,
        le=0.2,
        description="The cloth beyond the sewing line on each side of a seam. The panels overlap "
        "by twice this.",
    )
    hem: Length = Field(
        0.03, ge=0, le=0.5, description="The cloth beyond the luff, leech, foot and head."
    )
    sections: Count | None = Field(
        None,
        le=12,
        description="The number of tiers of radial panels from foot to head, or of pieces in each "
        "cross-cut panel. If not given, it suits the sail's size and depth.",
    )
    materials: dict[str, str] = Field(
        default_factory=dict,
        description="The panels that are not of the sail's own material. A key is a panel's name, "
        'a pattern such as "C*", or an edge for all the panels along it; a later key wins.',
    )
    cloths: Annotated[tuple[str, ...], OneOrMore] = Field(
        (), description="The materials from which `fsi-sail panels` chooses one for each panel."
    )
    strain_limit: Number = Field(
        0.005, gt=0, le=0.1, description="The most that a chosen cloth may stretch along its load."
    )
