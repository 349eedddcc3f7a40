"""Quantities as sailors write them: "10 kn", "0.8 mm", "18 t m", "280 g/m2".

A general units library would cost more to import than a whole run takes, and would read neither
"kn" as knots nor "t m" as a moment.
"""

import math
import re
from numbers import Real

# Exact: standard gravity (m/s2), the degree (rad) and the pound (kg), by their definitions.
_GRAVITY = 9.80665
_DEGREE = math.pi / 180
_POUND = 0.45359237

_Powers = tuple[int, int, int, int]
# Exact: each dimension, as its powers of kg, m, s and rad.
_MASS, _LENGTH, _TIME, _ANGLE = (1, 0, 0, 0), (0, 1, 0, 0), (0, 0, 1, 0), (0, 0, 0, 1)
_FORCE, _PRESSURE, _SPEED = (1, 1, -2, 0), (1, -1, -2, 0), (0, 1, -1, 0)

_SPELLINGS: list[tuple[str, float, _Powers]] = [
    ("m meter meters metre metres", 1.0, _LENGTH),
    ("km", 1e3, _LENGTH),
    ("cm", 1e-2, _LENGTH),
    ("mm", 1e-3, _LENGTH),
    ("um \N{MICRO SIGN}m \N{GREEK SMALL LETTER MU}m micron microns", 1e-6, _LENGTH),
    ("in inch inches", 0.0254, _LENGTH),
    ("ft foot feet", 0.3048, _LENGTH),
    ("yd", 0.9144, _LENGTH),
    ("mil", 2.54e-5, _LENGTH),
    ("s sec", 1.0, _TIME),
    ("min", 60.0, _TIME),
    ("h hr", 3600.0, _TIME),
    ("kg", 1.0, _MASS),
    ("g", 1e-3, _MASS),
    ("t tonne tonnes", 1e3, _MASS),
    ("lb lbs", _POUND, _MASS),
    ("oz", _POUND / 16, _MASS),
    ("gsm", 1e-3, (1, -2, 0, 0)),
    ("smoz", _POUND / 16 / (28.5 * 36 * 0.0254**2), (1, -2, 0, 0)),  # the sailmaker's ounce
    ("N", 1.0, _FORCE),
    ("mN", 1e-3, _FORCE),
    ("daN", 10.0, _FORCE),
    ("kN", 1e3, _FORCE),
    ("MN", 1e6, _FORCE),
    ("kgf", _GRAVITY, _FORCE),
    ("tf", 1e3 * _GRAVITY, _FORCE),
    ("lbf", _POUND * _GRAVITY, _FORCE),
    ("Nm", 1.0, (1, 2, -2, 0)),
    ("kNm", 1e3, (1, 2, -2, 0)),
    ("tm", 1e3, (1, 1, 0, 0)),
    ("Pa", 1.0, _PRESSURE),
    ("mPa", 1e-3, _PRESSURE),
    ("hPa mbar", 1e2, _PRESSURE),
    ("kPa", 1e3, _PRESSURE),
    ("bar", 1e5, _PRESSURE),
    ("MPa", 1e6, _PRESSURE),
    ("GPa", 1e9, _PRESSURE),
    ("psi", _POUND * _GRAVITY / 0.0254**2, _PRESSURE),
    ("ksi", 1e3 * _POUND * _GRAVITY / 0.0254**2, _PRESSURE),
    ("kn kt kts knot knots", 1852 / 3600, _SPEED),
    ("mph", 0.44704, _SPEED),
    ("kph kmh", 1 / 3.6, _SPEED),
    ("rad radian radians", 1.0, _ANGLE),
    ("deg degree degrees \N{DEGREE SIGN}", _DEGREE, _ANGLE),
    ("%", 0.01, (0, 0, 0, 0)),
]
_UNITS = {name: (size, powers) for names, size, powers in _SPELLINGS for name in names.split()}
# A leading m is milli and a leading M is mega. These spellings could be meant as either.
_MILLI_OR_MEGA = {"mn": ("mN", "MN"), "Mm": ("mm", "1e6 m"), "Mbar": ("mbar", "1e6 bar")}
_NUMBER = re.compile(r"\s*([-+]?(?:\d+\.?\d*|\.\d+)(?:[eE][-+]?\d+)?)\s*(.*?)\s*", re.ASCII)
_FACTOR = re.compile(r"(/?)\s*([^\s\d/*.^-]+)\^?(-?\d)?[\s*.]*")
_TIDY = str.maketrans("\N{SUPERSCRIPT TWO}\N{SUPERSCRIPT THREE}\N{MIDDLE DOT}\xa0\u2212", "23  -")
_FEET_AND_INCHES = re.compile(
    r"""(?P<sign>[-+]?)
    (?:(?P<feet>\d{1,6}(?:\.\d+)?)\ ?(?:'|ft\.?|feet|foot)[ ,-]{0,3})?
    (?:(?P<inches>\d{1,6}(?:\.\d+)?(?![\d/]))?[ -]?(?:(?P<over>\d\d?)/(?P<under>[1-9]\d?))?
    (?<=\d)\ ?(?P<mark>"|''|in\.?|inch|inches)?)?""",
    re.ASCII | re.IGNORECASE | re.VERBOSE,
)
_PRIMES = str.maketrans(
    {"\u2032": "'", "\u2019": "'", "\u2033": '"', "\u201d": '"'}
    | {"\xbc": " 1/4", "\xbd": " 1/2", "\xbe": " 3/4"}
)


class AmbiguousUnitError(ValueError):
    """A unit whose letter case leaves it open whether milli or mega is meant."""


def to_si(value: object, unit: str) -> float:
    """Read a number in `unit`, or a string that carries its own unit, as SI and radians.

    `unit` is what a bare number means: "m/s", "N m", "deg", or "" for a pure number.
    Raises `ValueError` with the remedy.
    """
    if isinstance(value, str):
        number = _read(value, unit)
    elif isinstance(value, Real) and not isinstance(value, bool):
        try:
            number = float(value) * size_of(unit)
        except OverflowError:
            number = math.inf
    else:
        raise ValueError(f"found {value!r}; {_advice(unit)}")
    if not math.isfinite(number):
        raise ValueError(f"{value} is not a finite number; {_advice(unit)}")
    return number


def size_of(unit: str) -> float:
    """Return the size of one `unit` in SI and radians."""
    return _UNITS[unit][0] if unit in _UNITS else _parse(unit)[0][0]


def feet_and_inches(text: str) -> float | None:
    """Return the metres in a length such as `31 ft 6 in` or `10' 4 1/2"`, or None if it is none."""
    match = _FEET_AND_INCHES.fullmatch(" ".join(text.translate(_PRIMES).split()))
    if not match or not (match["feet"] or match["mark"]):
        return None
    inches = float(match["inches"] or 0) + int(match["over"] or 0) / int(match["under"] or 1)
    if match["feet"] and inches * size_of("in") >= size_of("ft") * (1 - 1e-9):
        return None
    metres = float(match["feet"] or 0) * size_of("ft") + inches * size_of("in")
    return -metres if match["sign"] == "-" else metres


def _read(text: str, unit: str) -> float:
    if (metres := feet_and_inches(text)) is not None and _parse(unit)[0][1] == _LENGTH:
        return metres
    match = _NUMBER.fullmatch(text.translate(_TIDY))
    if not match:
        raise ValueError(f"{text!r} is not a number; {_advice(unit)}")
    number, given = float(match[1]), match[2] or unit
    if given.startswith(","):
        raise ValueError(f"{text!r} has a comma; write decimals with a point")
    wanted = _parse(unit)[0][1]
    if given == "oz" and wanted == _UNITS["smoz"][1]:
        given = "smoz"
    try:
        readings = _parse(given)
    except KeyError:
        raise ValueError(f"{given!r} is not a unit that we know; {_advice(unit)}") from None
    for size, powers in readings:
        if powers == wanted:
            return number * size
    for size, (kg, m, s, rad) in readings:  # A mass stands for its weight: a sheet load in kg.
        if kg == 1 and s == 0 and (kg, m + 1, -2, rad) == wanted:
            return number * size * _GRAVITY
    raise ValueError(f"{text!r} has the wrong unit; {_advice(unit)}")


def _parse(unit: str) -> list[tuple[float, _Powers]]:
    """Return each reading of a compound unit, as its size and its dimension."""
    if _FACTOR.sub("", unit).strip() or len(unit) > 40:
        raise KeyError(unit)
    readings: list[tuple[float, _Powers]] = [(1.0, (0, 0, 0, 0))]
    for divide, name, digits in _FACTOR.findall(unit):
        exponent = int(digits or 1) * (-1 if divide else 1)
        names = _spellings(name)
        readings = [
            (size * _UNITS[n][0] ** exponent, _raised(powers, _UNITS[n][1], exponent))
            for size, powers in readings
            for n in names
        ]
    return readings


def _spellings(name: str) -> list[str]:
    """Return the known units that `name` may stand for, never mistaking milli for mega."""
    if name in _UNITS:
        return [name]
    if name == "mpa":  # A modulus typed without capitals; no sail is measured in millipascals.
        return ["MPa"]
    if name in _MILLI_OR_MEGA:
        milli, mega = _MILLI_OR_MEGA[name]
        raise AmbiguousUnitError(
            f"does {name!r} mean milli or mega? Please write {milli} or {mega}"
        )
    names = [known for known in _UNITS if known.lower() == name.lower()]
    if not names:
        raise KeyError(name)
    if {known[0] for known in names} == {"m", "M"}:
        return [known for known in names if known[0] == name[0]]
    return names


def _raised(powers: _Powers, by: _Powers, exponent: int) -> _Powers:
    kg, m, s, rad = (a + exponent * b for a, b in zip(powers, by, strict=True))
    return kg, m, s, rad


_EXAMPLES = {"m": "250 mm", "m/s": "10 kn", "Pa": "1935 MPa", "N": "5 kN", "": "10 %"}


def _advice(unit: str) -> str:
    bare = f"a number in {unit}" if unit else "a number"
    return f'give {bare}, or a string such as "{_EXAMPLES.get(unit, f"2 {unit}")}"'
