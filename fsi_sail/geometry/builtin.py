"""The built-in kinds of surface and materials, offered through the same hooks as a plugin's."""

from collections.abc import Mapping

from fsi_sail.geometry.framed import Kite, Wingsail
from fsi_sail.geometry.imported import IMPORTED_KINDS
from fsi_sail.geometry.jackson import JacksonSail
from fsi_sail.geometry.sails.certificate import MeasuredJib, MeasuredMainsail
from fsi_sail.geometry.spinnaker.kind import Spinnaker
from fsi_sail.geometry.wing import Wing
from fsi_sail.interface.hookspecs import hookimpl
from fsi_sail.interface.kinds import SurfaceKind
from fsi_sail.model.materials import PRESETS, Material


@hookimpl
def fsi_sail_surface_kinds() -> list[type[SurfaceKind]]:
    kinds: list[type[SurfaceKind]] = []
    kinds += [MeasuredMainsail, MeasuredJib, Spinnaker, JacksonSail]
    kinds += [Wing, Kite, Wingsail]
    kinds += IMPORTED_KINDS
    return kinds


@hookimpl
def fsi_sail_materials() -> Mapping[str, Material]:
    return PRESETS
