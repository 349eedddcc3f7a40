"""Settings that vary up a sail: one value, or a list from foot to head."""

from typing import Protocol

import numpy as np
from pydantic import BeforeValidator

from fsi_sail.errors import InputError
from fsi_sail.geometry.sails.mould import by_height
from fsi_sail.numerics.arrays import Floats
from fsi_sail.settings.units import size_of, to_si

BY_HEIGHT = " One value, or a list from foot to head."


def one_or_more(unit: str, least: float, most: float) -> BeforeValidator:
    """Return a validator for one quantity or a list of them, with bounds given in `unit`."""

    def one(value: object) -> float:
        number = to_si(value, unit)
        if not least * size_of(unit) <= number <= most * size_of(unit):
            raise ValueError(f"found {value}; give from {least:g} to {most:g} {unit}".rstrip())
        return number

    def read(value: object) -> float | tuple[float, ...]:
        if not isinstance(value, list | tuple):
            return one(value)
        if not 2 <= len(value) <= 100:
            raise ValueError("give one value, or a list of from 2 to 100")
        return tuple(map(one, value))

    return BeforeValidator(read)


class HasHeights(Protocol):
    """Settings whose lists of values stand at given heights."""

    @property
    def heights(self) -> tuple[float, ...] | None: ...


def at_heights(sail: HasHeights, key: str, v: Floats) -> Floats:
    """Interpolate the setting `key` at the coordinates v. A list stands at the sail's `heights`."""
    values = getattr(sail, key)
    if isinstance(values, tuple) and sail.heights is not None:
        if len(values) != len(sail.heights):
            raise InputError(
                f"has {len(values)} values for {len(sail.heights)} heights; give one for each",
                key=key,
            )
        if np.any(np.diff(sail.heights) < 1e-3):
            raise InputError("must rise from foot to head", key="heights")
    return by_height(values, v, sail.heights)
