"""Numbers, units and captions, as pictures and pages show them."""

import math
from dataclasses import dataclass, replace
from typing import Any, Self

from fsi_sail.view.unit_systems import converted

Summary = dict[str, Any]

# Guessed: smaller values are round-off, and are shown as 0.
_ROUND_OFF = 1e-10
_NEGLIGIBLE = 1e-6  # The same for a value in N, N m or mm.

_SHOWN_UNITS = {"mm": 1e-3, "%": 1e-2, "MPa": 1e6}  # Exact: the sizes of those that are not SI.

_STATUS = {"luffing": "Luffing: no steady shape", "not_converged": "Not converged"}
_STATUS |= {"buckled": "The mast buckles", "broken": "A wire is past its breaking load"}


@dataclass(frozen=True)
class Readout:
    """A number from results.json, with the label and the unit that it is shown with."""

    key: str
    """Its key path in results.json."""
    label: str
    value: float | None
    """The value in the unit of results.json (in `unit` once converted), or None if undefined."""
    unit: str = ""
    """The unit that it is shown in."""
    decimals: int | None = None
    """The decimal places to show. None gives `digits` significant figures."""
    digits: int = 4

    def in_units(self, system: str) -> Self:
        """Return the readout as a system of `unit_systems.SYSTEMS` shows it."""
        unit, factor = converted(self.unit, system)
        if unit == self.unit:
            return self
        if self.value is None:
            return replace(self, unit=unit)
        value = self.value / _SHOWN_UNITS.get(self.unit, 1)
        value *= factor * (abs(value) > _NEGLIGIBLE)
        # An inch is too coarse for the decimals that suit a millimetre.
        decimals = None if self.decimals is None else self.decimals + (unit == "in")
        return replace(self, value=value, unit=unit, decimals=decimals, digits=3)

    @property
    def text(self) -> str:
        """The value in the unit that is shown, rounded, without that unit's name."""
        if self.value is None:
            return number(None)
        value = self.value / _SHOWN_UNITS.get(self.unit, 1)
        if self.decimals is None and self.unit in ("N", "N m", "mm") and abs(value) < 10:
            return number(value if abs(value) > _NEGLIGIBLE else 0, 3)
        if self.decimals is None:
            return number(value, self.digits)
        return f"{value:z,.{self.decimals}f}"

    def __str__(self) -> str:
        return self.text if self.value is None else f"{self.text} {self.unit}".strip()


def number(value: float | None, digits: int = 4) -> str:
    """Format `value` to `digits` significant figures. Whole digits all stay; None is a dash."""
    if value is None:
        return "-"
    if abs(value) < _ROUND_OFF:
        return "0"
    if not 1e-4 <= abs(value) < 1e10:
        return f"{value:.{digits - 2}e}"
    return f"{value:,.{min(max(digits - 1 - math.floor(math.log10(abs(value))), 0), 5)}f}"


def round_step(span: float, count: int) -> float:
    """Return a step of 1, 2 or 5 times a power of ten that cuts `span` in about `count`."""
    power = 10.0 ** math.floor(math.log10(span / count))
    return next(power * size for size in (1, 2, 5, 10) if power * size * count * 1.3 >= span)


def ticks(low: float, high: float, count: int = 5) -> list[tuple[float, str]]:
    """Return about `count` round values from `low` to `high`, each with its label."""
    step = round_step(high - low, count)
    decimals = max(-math.floor(math.log10(step) + 1e-9), 0)
    form = f"z,.{decimals}f" if decimals < 6 and step < 1e7 else "z.3g"
    first, last = math.ceil(low / step - 1e-6), math.floor(high / step + 1e-6)
    return [(n * step, format(n * step, form)) for n in range(first, last + 1)]


def typeset(unit: str) -> str:
    """Write the powers in `unit` as superscripts."""
    return unit.replace("m2", "m\N{SUPERSCRIPT TWO}").replace("m3", "m\N{SUPERSCRIPT THREE}")


def in_words(key: str) -> str:
    """Turn a key of the results into a label: "max_deflection" gives "Max deflection"."""
    return (key[:1].upper() + key[1:]).replace("_", " ")


def one_line(text: str, max_length: int) -> str:
    """Put a user's `text` on one line, and cut it to `max_length` characters."""
    text = " ".join("".join(c if c.isprintable() else " " for c in text).split())
    return text if len(text) <= max_length else text[: max_length - 1] + "\N{HORIZONTAL ELLIPSIS}"


def sides(summary: Summary) -> dict[str, str]:
    """Return the names of the upper and lower sides: leeward and windward on a sail."""
    names = ("leeward", "windward") if summary["upright"] else ("upper", "lower")
    return dict(zip(("upper", "lower"), names, strict=True))


def alarm(summary: Summary) -> str:
    """Say what is wrong with a result, or return "" for a shape that a sail would hold."""
    status = summary["status"]
    if status != "converged":
        return _STATUS.get(status, in_words(status))
    backwinded = any("may luff" in warning for warning in summary["warnings"])
    return "Backwinded: a real sail may luff" * backwinded


def headline(summary: Summary) -> list[Readout]:
    """Return the few figures that sum up a result."""
    if not summary["surfaces"]:
        return rig_headline(summary)
    wanted = [("lift", "Lift", "N"), ("drag", "Drag", "N"), ("CL", "CL", ""), ("CD", "CD", "")]
    if summary["upright"]:
        wanted[:0] = [
            ("drive", "Drive", "N"),
            ("side", "Side force", "N"),
            ("heeling_moment", "Heeling moment", "N m"),
        ]
    figures = [Readout(key, label, summary[key], unit) for key, label, unit in wanted]
    if not summary["wind"]["speed"]:
        parts = zip("xyz", summary["force"], strict=True)
        figures = [Readout(f"force.{n}", f"Force, {x}", f, "N") for n, (x, f) in enumerate(parts)]
    elif summary["upright"] and (centre := summary["centre_of_effort"]):
        figures.insert(3, Readout("centre_of_effort.2", "Centre of effort, height", centre[2], "m"))
    if deflection := summary["max_deflection"]:
        figures.append(Readout("max_deflection", "Largest deflection", deflection, "mm"))
    if not summary["wind"]["speed"] and (of_rig := rig_headline(summary)):
        figures = of_rig
    return [*figures, Readout("area", "Area", summary["area"], typeset("m2"))]


def rig_headline(summary: Summary) -> list[Readout]:
    """Return the few figures that sum up a [rig], or none if the case has no such mast."""
    members = summary["rig"]
    if "stations" not in members.get("mast", {}):
        return []
    wanted = [
        ("mast", "bend", "Mast bend", "mm", None),
        ("mast", "rake", "Rake", "deg", 1),
        ("mast", "compression", "Compression", "N", None),
        ("mast", "buckling_factor", "Buckling factor", "", 2),
        ("forestay", "tension", "Forestay tension", "N", None),
        ("forestay", "sag", "Forestay sag", "mm", None),
    ]
    return [
        Readout(f"rig.{name}.{key}", label, members[name][key], unit, decimals)
        for name, key, label, unit, decimals in wanted
        if key in members.get(name, {})
    ]
