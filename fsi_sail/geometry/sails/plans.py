"""What the rest of a case asks of a sail: its plan for a shared rig, and its controls as set."""

import math

import numpy as np

from fsi_sail.geometry.rigging.controls import JibTrim, MainTrim
from fsi_sail.geometry.rigging.sheeted import SheetedSail
from fsi_sail.geometry.sails.base import Sail
from fsi_sail.interface.kinds import SurfaceKind
from fsi_sail.model.berth import SailPlan
from fsi_sail.model.surface import Surface

# Guessed: the usual heights of a headsail's tack and of a boom above the deck, over the luff.
_TACK, _BOOM = 0.025, 0.11
_ROWS = 17  # Guessed: enough along the leech to measure the area to 0.1%.
# Exact: a sail's own settings that describe the mast or stay that it is set on.
_ASKED = [
    "mast.bending",
    "mast.spreaders",
    "mast.hounds",
    "stay.stiffness",
    "trim.forestay_tension",
]


def on_shared_rig(kind: SurfaceKind) -> Sail | None:
    """Return a sail as a [rig] carries it: working, unless it says otherwise. Else return None."""
    if not isinstance(kind, Sail) or not kind._takes_rig():
        return None
    if "rig" in kind.model_fields_set or kind.held:
        return kind
    return kind.model_copy(update={"rig": "working"})


def plan_of(sail: Sail) -> SailPlan:
    """Return the outline from which a rig is laid out."""
    v = np.linspace(0, 1, _ROWS)
    outline = SheetedSail(sail.design(np.array([0.0, 1.0]), v), v, 1)
    on_stay, asked = sail._is_headsail(), {}
    for table, key in (name.split(".") for name in _ASKED):
        settings = getattr(sail, table, None)
        if settings is not None and key in settings.model_fields_set:
            asked[f"{table}.{key}"] = getattr(settings, key)
    above_deck = None
    if getattr(sail, "tack", "drawn in place") is None:
        above_deck = getattr(sail, "BAS", None) or (_TACK if on_stay else _BOOM) * outline.luff
    return SailPlan(
        on_stay, outline.tack, outline.head, outline.clew, outline.area, above_deck, asked
    )


def controls_of(kind: SurfaceKind, surface: Surface, leeward: int) -> dict[str, float]:
    """Return a sail's `trim` table as a case file would give it. `surface` is not yet heeled."""
    if not isinstance(kind, Sail) or not getattr(kind, "_is_rigged", True):
        return {}
    other, own = (MainTrim, JibTrim) if kind._is_headsail() else (JibTrim, MainTrim)
    foreign = other.model_fields.keys() - own.model_fields.keys() | {"target"}
    trim = {key: value for key, value in kind.trim if value is not None and key not in foreign}
    if "sheet_angle" not in kind.trim.model_fields_set:  # A file may have given its own.
        tack, *_, clew = surface.points[surface.edge("foot")]
        trim["sheet_angle"] = math.atan2(leeward * (clew - tack)[1], (clew - tack)[0])
    return trim | {"sheet_angle": round(math.degrees(trim["sheet_angle"]), 10)}
