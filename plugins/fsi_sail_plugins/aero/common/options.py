"""The settings that several aero solvers have, each declared here once.

They are fields rather than base classes, so that each solver lists its keys in its own order.
"""

from typing import Annotated, Literal

from pydantic import Field

from fsi_sail.plugin import AnyCase, Number

WakeModel = Annotated[Literal["straight", "quadratic", "rollup"], AnyCase]
_ChordFraction = Annotated[Number, Field(ge=0, le=1)]
TripPosition = _ChordFraction | tuple[_ChordFraction, _ChordFraction]

SEA_FIELD = Field(False, description="Mirror the flow in z = 0.")
WAKE_FIELD: WakeModel = Field(
    "straight",
    description="Along the wind; leaving along the section and turning into the wind over one "
    "chord; or rolled up until it carries no force, which `panel` takes as quadratic.",
)
# Sourced: 9 is the usual value of the e^N method for a quiet stream, and XFOIL's default.
NCRIT_FIELD = Field(
    9,
    ge=0.01,
    le=30,
    description="The critical amplification factor: a computed boundary layer turns turbulent "
    "once its waves have grown by e to this power. Lower it for a turbulent wind.",
)
TRIP_FIELD = Field(
    1,
    description="The chord fraction at which a computed boundary layer is forced to turn "
    "turbulent: one number, or upper and lower.",
)
