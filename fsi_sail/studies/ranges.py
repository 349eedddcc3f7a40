"""The values that `--vary` gives a setting: ``0:40:2``, ``8,12,16 kn`` or ``0:30``."""

import re
import tomllib
from collections.abc import Iterable, Iterator, Sequence
from dataclasses import dataclass
from decimal import ROUND_CEILING, Decimal
from typing import Any

from fsi_sail.case.overrides import parse_override
from fsi_sail.case.toml import check_nesting
from fsi_sail.errors import InputError
from fsi_sail.studies.quantities import SettingType, bare_number

_QUANTITY = re.compile(r"\s*([-+]?(?:\d+\.?\d*|\.\d+)(?:[eE][-+]?\d{1,3})?)\s*([^\d\s.].*?)?\s*")
_FORMS = "write FIRST:LAST:STEP, a list A,B,C, or LOW:HIGH with --samples"


@dataclass(frozen=True)
class SampleRange:
    """A range without a step, which a Latin hypercube samples."""

    low: float
    high: float


@dataclass(frozen=True)
class GridRange:
    """A range with a step, which includes both its ends.

    It can be counted before it is made, and its decimal arithmetic makes 3 x 0.1 exactly 0.3.
    """

    first: Decimal
    last: Decimal
    step: Decimal
    unit: str
    setting: SettingType

    @property
    def count(self) -> int:
        """The number of values."""
        steps = (self.last - self.first) / self.step - Decimal("1e-9")
        return int(steps.to_integral_value(ROUND_CEILING)) + 1

    def __iter__(self) -> Iterator[Any]:
        for number in range(self.count):
            value = float(self.first + number * self.step if number < self.count - 1 else self.last)
            yield _value(f"{value!r} {self.unit}" if self.unit else value, self.setting)


def read_values(
    given: object, setting: SettingType
) -> tuple[SampleRange | GridRange | list[Any], str]:
    """Read the values `given` to a `setting` into the form that a case file would hold.

    The second item returned is the unit that they were given in, or an empty string.
    """
    try:
        if isinstance(given, str) and ":" in given and setting.unit is not None:
            return _range(given.strip("\"' ").split(":"), setting)
        if isinstance(given, str):
            items = _items(given, setting)
        else:
            items = list(given) if isinstance(given, Iterable) else [given]
        if not items:
            raise ValueError(f"has no values; {_FORMS}")
        items = [item.tolist() if hasattr(item, "tolist") else item for item in items]
        unit = _split(items[-1])[1] if setting.unit is not None else ""
        return [_value(item, setting) for item in items], unit
    except ValueError as error:
        raise InputError(str(error)) from None


def _range(parts: Sequence[str], setting: SettingType) -> tuple[SampleRange | GridRange, str]:
    split = [_split(part.strip("\"' ")) for part in parts]
    if len(parts) > 3 or not all(number for number, _ in split):
        raise ValueError(f"{':'.join(parts)!r} is not a range; {_FORMS}")
    units = {unit for _, unit in split if unit}
    unit = units.pop() if len(units) == 1 else ""
    sizes = [bare_number(f"{number} {own or unit}", setting.unit or "") for number, own in split]
    if len(parts) == 2:
        if sizes[0] == sizes[1]:
            raise ValueError("the range has no width; give LOW:HIGH")
        return SampleRange(min(sizes), max(sizes)), unit
    numbers = [number for number, _ in split] if unit else map(repr, sizes)
    first, last, step = map(Decimal, numbers)
    if step == 0 or (step < 0 and last > first):
        raise ValueError(f"a step of {parts[2].strip()} never gets there; give a positive one")
    for size in sizes:
        _value(size, setting)
    return GridRange(first, last, -abs(step) if last < first else abs(step), unit, setting), unit


def _items(text: str, setting: SettingType) -> list[Any]:
    """Read a list in TOML, or else of bare words. A unit on the last item alone holds for all."""
    check_nesting(text, numbered=False)
    try:
        items: list[Any] = tomllib.loads(f"items = [{text}]")["items"]
    except ValueError:
        words = [word.strip() for word in text.strip().strip("[]").split(",")]
        units = [_split(word)[1] for word in words]
        if setting.unit is not None and units[-1] and not any(units[:-1]):
            words[:-1] = [f"{word} {units[-1]}" for word in words[:-1]]
        return [parse_override(f"={word}")[1] for word in words if word]
    is_bracketed = len(items) == 1 and isinstance(items[0], list)
    return items[0] if is_bracketed else items


def _split(item: object) -> tuple[str, str]:
    """Split a quantity into its number and unit; both are empty if it is something else."""
    match = _QUANTITY.fullmatch(item) if isinstance(item, str) else None
    return (match[1], match[2] or "") if match else ("", "")


def _value(item: Any, setting: SettingType) -> Any:
    if isinstance(item, list | tuple):
        return [_value(part, SettingType()) for part in item]
    if not isinstance(item, str | int | float):
        item = item.__fspath__() if hasattr(item, "__fspath__") else item
        if not isinstance(item, str):
            raise ValueError(f"found {item!r}; give numbers, words or lists")
    is_word = isinstance(item, bool) or (isinstance(item, str) and not _split(item)[0])
    if setting.unit is None or (is_word and not setting.only_numbers):
        return bare_number(item, "") if isinstance(item, float) else item
    number = bare_number(item, setting.unit)
    if setting.whole and not number.is_integer():
        raise ValueError(f"found {number:g}; give whole numbers")
    return int(number) if setting.whole else number
