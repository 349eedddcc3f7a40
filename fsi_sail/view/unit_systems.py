"""The systems of units that figures can be shown in. Files of results are always in SI."""

import re
from functools import cache

from fsi_sail.errors import InputError, suggest
from fsi_sail.settings.units import size_of, to_si

SYSTEMS = {"si": "N, m", "metric": "kg, m", "imperial": "lb, ft"}
"""Each system's name, and its units of load and length."""

# A load in kilograms or pounds is the weight of that mass, as on a load cell.
_METRIC = {"N": "kg", "kN": "kg", "N m": "kg m", "N/m": "kg/m", "Pa": "kg/m²", "N m/m": "kg m/m"}
_IMPERIAL = {"N": "lb", "kN": "lb", "N m": "lb ft", "N/m": "lb/ft", "Pa": "lb/ft²", "MPa": "psi"}
_IMPERIAL |= {"m": "ft", "mm": "in", "m²": "ft²", "m²/s": "ft²/s", "N m/m": "lb ft/ft"}
_REPLACEMENTS = {"si": {}, "metric": _METRIC, "imperial": _IMPERIAL}
_OTHER_NAMES = {"kg": "metric", "kilograms": "metric"}
_OTHER_NAMES |= dict.fromkeys(("lb", "pounds", "ft", "feet"), "imperial")
_LABEL = re.compile(r"(.*) \(([^()]*)\)", re.DOTALL)


def unit_system(name: str) -> str:
    """Return the key of `SYSTEMS` that a user's `name` stands for, or raise an `InputError`."""
    word = str(name).strip().lower()
    if (system := _OTHER_NAMES.get(word, word)) not in SYSTEMS:
        raise InputError(f"there are no units {name!r}. {suggest(word, SYSTEMS)}")
    return system


@cache
def converted(unit: str, system: str) -> tuple[str, float]:
    """Return what `system` has in place of the SI `unit`, and how many of those make one `unit`."""
    if (other := _REPLACEMENTS[system].get(unit)) is None:
        return unit, 1.0
    plain = unit.replace("²", "2")
    return other, size_of(plain) / to_si(f"1 {other}", plain)


def relabelled(label: str, system: str) -> tuple[str, float]:
    """Convert a `label` that may end in a unit, such as "Height (m)". Return the factor too."""
    if not (match := _LABEL.fullmatch(label)):
        return label, 1.0
    unit, factor = converted(match[2], system)
    return f"{match[1]} ({unit})", factor
