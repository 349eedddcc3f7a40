"""The boats in tests/data/fleet, each with a [rig] of one line."""

from functools import cache
from pathlib import Path

import fsi_sail

FOLDER = Path(__file__).parent / "data" / "fleet"
TYPES = dict.fromkeys(("model", "f18", "j70", "j24", "tp52"), "fractional")
TYPES |= {"ilca": "unstayed"} | dict.fromkeys(("cruiser35", "cutter40", "ketch"), "masthead")


def boat(name, overrides=None, *, rig=True, coarse=True):
    """Return a boat's case. A coarse one has few panels and a fixed wake, to be quick."""
    case = fsi_sail.load_case(FOLDER / f"{name}.toml", {"rig.type": TYPES[name]} if rig else {})
    if coarse:
        panels = {f"surfaces.{sail}.panels": [8, 16] for sail in case.surfaces}
        case = case.with_overrides(panels | {"aero.wake": None})
    return case.with_overrides(overrides or {})


def sailed(name, overrides=None, **options):
    """Return the result of a boat's case, which is run only once."""
    items = ((k, tuple(v) if isinstance(v, list) else v) for k, v in (overrides or {}).items())
    return _sailed(name, tuple(items), tuple(options.items()))


@cache
def _sailed(name, items, options):
    overrides = {k: list(v) if isinstance(v, tuple) else v for k, v in items}
    return fsi_sail.run(boat(name, overrides, **dict(options)))


def bare(rig=None, **tables):
    """Return the result of a rig with no sails, on a 7 m hull."""
    case = {"hull": {"length": 7}, "rig": {"type": "fractional"} | (rig or {}), **tables}
    return fsi_sail.run(fsi_sail.load_case(case))


def stripe(result, sail, key, height=0.75):
    return next(s[key] for s in result.surfaces[sail]["stripes"] if s["height"] == height)
