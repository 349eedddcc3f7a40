"""The keys of the [aero] table for the `panel` solver."""

from fsi_sail.plugin import Settings
from fsi_sail_plugins.aero.common.options import SEA_FIELD, WAKE_FIELD, WakeModel


class PanelOptions(Settings):
    """The options of `PanelMethod`."""

    sea: bool = SEA_FIELD
    wake: WakeModel = WAKE_FIELD
