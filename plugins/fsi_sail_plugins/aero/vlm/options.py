"""The keys of the [aero] table for the `vlm` solver."""

from pydantic import Field

from fsi_sail.plugin import Count, Number, Settings
from fsi_sail_plugins.aero.common.options import SEA_FIELD, WAKE_FIELD, WakeModel


class LatticeOptions(Settings):
    """The options of `VortexLattice`."""

    sea: bool = SEA_FIELD
    wake: WakeModel = WAKE_FIELD
    wake_length: Number = Field(
        4.0, ge=0.5, le=100, description="How far the wake rolls up, in mean chords."
    )
    wake_segments: Count = Field(6, le=200, description="Segments in each rolled-up wake line.")
