"""What a key path stands for: a setting's unit and type, or a result's unit."""

import math
import types
from collections.abc import Iterator, Sequence
from contextlib import suppress
from dataclasses import dataclass
from typing import Annotated, Any, TypeGuard, Union, get_args, get_origin

from pydantic import BaseModel

from fsi_sail.case import Case, split_key
from fsi_sail.case.tables import Boat, BoatTrim, KiteMotion, Reference, WindTable
from fsi_sail.coupling.settings import Coupling
from fsi_sail.errors import InputError
from fsi_sail.geometry.rigging.hull import HullTable
from fsi_sail.geometry.rigging.standing.tables import RigTable, WireTension
from fsi_sail.interface.registry import registry
from fsi_sail.model.materials import Material
from fsi_sail.settings.schema import Unit, keys_of
from fsi_sail.settings.units import size_of, to_si

_RESULT_UNITS = {
    "N": "force lift drag drive side reaction weight tension compression load",
    "N m": "moment",
    "m": "deflection effort chord sag bend length",
    "m2": "area",
    "m/s": "speed",
    "deg": "angle alpha twist heel rake",
    "Pa": "stress",
}


@dataclass(frozen=True)
class SettingType:
    """The kind of value that a setting takes."""

    unit: str | None = None
    """The unit of a bare number; None if it takes no number."""
    whole: bool = False
    """Whether its numbers are integers."""
    only_numbers: bool = False
    """Whether it takes no word, such as "auto", in place of a number."""


def setting_of(case: Case, key: str) -> SettingType:
    """Find what `key` takes in `case`. A key that is no setting raises the case reader's error."""
    table, *steps = split_key(key)
    leaves = [leaf for root in _roots(case, table.lower(), steps) for leaf in _leaves(*root)]
    if not leaves:
        try:
            case.with_overrides({key: 1})
        except InputError as error:
            if not error.problem.startswith("found"):
                raise
    numbers = [(kind, unit) for kind, unit in leaves if kind in (int, float)]
    if not numbers:
        return SettingType()
    words = [kind for kind, _ in leaves if kind in (str, bool) or _is_choice(kind)]
    return SettingType(numbers[0][1], all(kind is int for kind, _ in numbers), not words)


def bare_number(value: object, unit: str) -> float:
    """Convert `value`, a number or a string with a unit, to a plain number in `unit`."""
    number = to_si(value, unit) / size_of(unit)
    return float(value) if isinstance(value, int | float) else float(f"{number:.15g}")


def result_unit(key: str) -> str:
    """Infer the unit of the result `key` from its last word; "" is a pure or unknown one."""
    name = next((step for step in split_key(key)[::-1] if not step.isdecimal()), "")
    if name.startswith(("CL", "CD")):
        return ""
    word = name.rpartition("_")[2]
    return next((unit for unit, words in _RESULT_UNITS.items() if word in words.split()), "")


def result_value(value: object, key: str) -> float:
    """Read `value` as a limit on the result `key`, in SI if that result's unit is not known."""
    unit = result_unit(key)
    if not unit and isinstance(value, str) and not key.startswith(("CL", "CD")):
        for other in (*_RESULT_UNITS, "N/m"):
            with suppress(ValueError):
                return bare_number(value, other)
    return bare_number(value, unit)


def is_number(value: object) -> TypeGuard[float]:
    """Say whether `value` is a finite number, and not a truth value."""
    return isinstance(value, int | float) and not isinstance(value, bool) and math.isfinite(value)


def _roots(case: Case, table: str, steps: list[str]) -> Iterator[tuple[Any, Sequence[str]]]:
    """Yield the annotations that may describe `table`, each with the steps that remain below it."""
    plain = {"wind": WindTable, "boat": Boat, "kite": KiteMotion}
    plain |= {"reference": Reference, "coupling": Coupling, "trim": BoatTrim}
    plain |= {"rig": RigTable, "hull": HullTable}
    if table in plain:
        yield plain[table], steps
    elif table == "materials":
        yield dict[str, Material], steps
    elif table == "surfaces" and steps:
        for name, kind in case.surfaces.items():
            if name.lower() == steps[0].lower():
                yield type(kind), steps[1:]
                if [step.lower() for step in steps[1:]] == ["kind"]:
                    yield str, ()
    elif table in ("aero", "structure"):
        if [step.lower() for step in steps] == ["solver"]:
            yield str, ()
        yield getattr(case, table).solver.Options, steps
        for offer in getattr(registry(), table).offers.values():
            yield offer.part.Options, steps


def _leaves(kind: Any, steps: Sequence[str], unit: str = "") -> Iterator[tuple[Any, str]]:
    """Yield every type that may stand at `steps` below the annotation `kind`, with its unit."""
    origin, arguments = get_origin(kind), get_args(kind)
    if kind == WireTension:  # It has a reader of its own, which also takes a percentage.
        unit = "N"
    if origin is Annotated:
        units = [item.name for item in arguments[1:] if isinstance(item, Unit)]
        yield from _leaves(arguments[0], steps, units[0] if units else unit)
    elif origin in (Union, types.UnionType):
        for choice in arguments:
            yield from _leaves(choice, steps, unit)
    elif not steps:
        yield kind, unit
        if origin in (list, tuple) and arguments:  # One number often stands for a whole list.
            yield from (leaf for leaf in _leaves(arguments[0], (), unit) if leaf[0] is float)
    elif origin in (list, tuple) and arguments and steps[0].isdecimal():
        items = [item for item in arguments if item is not Ellipsis]
        yield from _leaves(items[min(int(steps[0]), len(items) - 1)], steps[1:], unit)
    elif origin is dict:
        yield from _leaves(arguments[1], steps[1:])
    elif origin is None and isinstance(kind, type) and issubclass(kind, BaseModel):
        for key, field in keys_of(kind).items():
            if key.lower() == steps[0].lower():
                yield from _leaves(field.rebuild_annotation(), steps[1:])


def _is_choice(kind: Any) -> bool:
    return any(isinstance(argument, str) for argument in get_args(kind))
