"""The record of which figures a case gave, and which were estimated for it."""

from dataclasses import dataclass, field
from typing import NamedTuple, TypeVar

_Value = TypeVar("_Value")


class Figure(NamedTuple):
    """One setting as it is used. Its value is in SI and radians, and is shown in `unit`."""

    value: object
    unit: str
    estimated: bool


@dataclass(frozen=True, eq=False)
class Estimates:
    """The figures of a rig and hull by key path, and a place in that tree to add more."""

    prefix: str = ""
    figures: dict[str, Figure] = field(default_factory=dict)

    def within(self, key: str) -> "Estimates":
        """Return the same record, entered at the table `key`."""
        return Estimates(f"{self.prefix}{key}.", self.figures)

    def choose(self, key: str, given: _Value | None, estimate: _Value, unit: str = "") -> _Value:
        """Return the value that was given or else the estimate, and record which it was."""
        value = estimate if given is None else given
        self.figures[self.prefix + key] = Figure(value, unit, given is None)
        return value
