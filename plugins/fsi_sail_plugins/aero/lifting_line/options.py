"""The keys of the [aero] table for the `lifting_line` solver."""

from typing import Annotated, Literal

from pydantic import Field

from fsi_sail.plugin import AnyCase, Number, Settings
from fsi_sail_plugins.aero.common.options import NCRIT_FIELD, SEA_FIELD, TRIP_FIELD, TripPosition


class LiftingLineOptions(Settings):
    """The options of `LiftingLine`."""

    form: Annotated[Literal["three_quarter_chord", "classical"], AnyCase] = Field(
        "three_quarter_chord",
        description="Where a section feels the flow: at three-quarter chord, which is the more "
        "accurate, or on the quarter-chord line as in Prandtl's theory.",
    )
    sea: bool = SEA_FIELD
    root_vortex: Number | None = Field(
        None,
        ge=0,
        le=1,
        description="The share of an upright surface's root vortex that is shed: 0 if the root "
        "is sealed to a deck, 1 if it is free. The deck then takes the place of the sea.",
    )
    ncrit: Number = NCRIT_FIELD
    trip: TripPosition = TRIP_FIELD
