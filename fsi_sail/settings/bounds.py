"""Bounds on quantities whose unit is not SI, such as `Field(10, le=30)` on an angle.

A bound is written in the unit of a bare number, like the default beside it. Pydantic compares it
with a value that has already been converted, so `convert_bounds` restates each bound in SI and
radians when a class of settings is defined. A field's `metadata` therefore holds SI bounds.
"""

import copy
import functools
import logging
import math
import operator
import types
from collections.abc import Iterable, Iterator
from dataclasses import dataclass, replace
from typing import Annotated, Any, Union, get_args, get_origin

from annotated_types import Ge, GroupedMetadata, Gt, Le, Lt
from pydantic import GetCoreSchemaHandler, ValidationError, ValidatorFunctionWrapHandler
from pydantic.fields import FieldInfo
from pydantic_core import CoreSchema, PydanticCustomError, core_schema

from fsi_sail.settings.units import size_of, to_si

logger = logging.getLogger(__name__)

BOUND_ERRORS = {
    "greater_than": ("gt", "more than"),
    "greater_than_equal": ("ge", "at least"),
    "less_than": ("lt", "less than"),
    "less_than_equal": ("le", "at most"),
}
"""For each of pydantic's errors about a bound, the bound's keyword and its wording."""
_KEYWORDS: dict[type, str] = {Gt: "gt", Ge: "ge", Lt: "lt", Le: "le"}
_UNIONS = (Union, types.UnionType)
# Guessed: nobody types a bound in degrees to four decimals, and one with eight was computed.
_TYPED_DECIMALS, _COMPUTED_DECIMALS = 4, 8


@dataclass(frozen=True)
class Unit:
    """Mark a float as a quantity, as in `Annotated[float, Unit("N m")]`.

    The setting then takes a bare number, or a string with any unit of the same dimension, and holds
    the value in SI and radians. `name` is the unit of a bare number, and so of the setting's
    default and bounds.
    """

    name: str

    def __get_pydantic_core_schema__(
        self, kind: object, handler: GetCoreSchemaHandler
    ) -> CoreSchema:
        read = functools.partial(to_si, unit=self.name)
        return core_schema.no_info_before_validator_function(read, handler(kind))


@dataclass(frozen=True)
class _ConvertedBounds:
    """Mark the bounds before it as converted to SI, and report a breach of them in `unit`."""

    unit: str

    def __get_pydantic_core_schema__(
        self, kind: object, handler: GetCoreSchemaHandler
    ) -> CoreSchema:
        return core_schema.no_info_wrap_validator_function(self._validate, handler(kind))

    def _validate(self, value: object, validate: ValidatorFunctionWrapHandler) -> object:
        try:
            return validate(value)
        except ValidationError as failure:
            error = failure.errors()[0]
            if error["type"] not in BOUND_ERRORS:
                raise
            keyword, words = BOUND_ERRORS[error["type"]]
            bound = error["ctx"][keyword] / size_of(self.unit)
            raise PydanticCustomError(
                error["type"],
                f"Input should be {words} {bound:.6g} {self.unit}",
                {keyword: bound, "unit": self.unit},
            ) from None


def convert_bounds(field: FieldInfo, name: str) -> bool:
    """Restate in SI every bound of the field called `name`, and say whether there was any.

    Bounds inside optionals, tuples and other containers are converted too. A field that has been
    converted already, as an inherited one has, is left as it is.
    """
    annotation = _converted_type(field.annotation, field.default, name)
    marks = _converted_marks(field.annotation, field.metadata, field.default, name)
    changed = annotation is not field.annotation or marks is not field.metadata
    field.annotation, field.metadata = annotation, marks
    return changed


def _converted_type(annotation: Any, default: object, name: str) -> Any:
    """Return the annotation with the bounds inside it converted, or itself if it has none."""
    origin, arguments = get_origin(annotation), get_args(annotation)
    if origin is Annotated:
        inner, *marks = arguments
        new_inner = _converted_type(inner, default, name)
        new_marks = _converted_marks(inner, marks, default, name)
        if new_inner is inner and new_marks is marks:
            return annotation
        return Annotated[new_inner, *new_marks]
    inner_default = default if origin in _UNIONS else None
    converted = tuple(_converted_type(each, inner_default, name) for each in arguments)
    if all(map(operator.is_, converted, arguments)):
        return annotation
    return functools.reduce(operator.or_, converted) if origin in _UNIONS else origin[converted]


def _converted_marks(annotation: object, marks: list[Any], default: object, name: str) -> list[Any]:
    """Return the metadata of `annotation` with its bounds converted, or itself if it has none."""
    flat = list(_flattened(marks))
    unit = _unit_of(annotation, flat)
    bounds = [(key, getattr(mark, key)) for mark in flat if (key := _KEYWORDS.get(type(mark)))]
    if not bounds or not unit or size_of(unit) == 1 or _ConvertedBounds(unit) in flat:
        return marks
    scale = size_of(unit)
    if _written_in_si(bounds, default, unit):
        logger.info("The bounds of %s are read as SI and radians; write them in %s.", name, unit)
        scale = 1.0
    converted = [
        replace(mark, **{key: getattr(mark, key) * scale})
        if (key := _KEYWORDS.get(type(mark)))
        else mark
        for mark in flat
    ]
    return [*converted, _ConvertedBounds(unit)]


def _flattened(marks: Iterable[object]) -> Iterator[Any]:
    """Yield the metadata with the constraints taken out of each `Field` and each group."""
    for mark in marks:
        if isinstance(mark, FieldInfo):
            rest = copy.copy(mark)
            rest.metadata = []
            yield rest
            yield from _flattened(mark.metadata)
        elif isinstance(mark, GroupedMetadata):
            yield from _flattened(mark)
        else:
            yield mark


def _unit_of(annotation: object, marks: Iterable[object] = ()) -> str | None:
    """Return the unit of a quantity, which may be optional, or None for any other type."""
    if units := [mark.name for mark in marks if isinstance(mark, Unit)]:
        return units[0]
    origin, arguments = get_origin(annotation), get_args(annotation)
    if origin is Annotated:
        return _unit_of(arguments[0], arguments[1:])
    return next(filter(None, map(_unit_of, arguments)), None) if origin in _UNIONS else None


def _written_in_si(bounds: list[tuple[str, float]], default: object, unit: str) -> bool:
    """Say whether bounds can only be meant in SI and radians, as older plugins write them.

    They are if one of them is a round angle expressed in radians, or if the setting's own default
    would break them in `unit` and keeps them in SI.
    """
    is_angle = unit.startswith(("deg", "\N{DEGREE SIGN}"))
    if is_angle and any(_is_round_angle_in_radians(bound) for _, bound in bounds):
        return True
    if is_angle and "/" not in unit and any(math.tau < abs(b) < math.inf for _, b in bounds):
        return False
    try:
        value = to_si(default, unit)
    except ValueError:
        return False

    def admits_default(scale: float) -> bool:
        return all(getattr(operator, key)(value, bound * scale) for key, bound in bounds)

    return admits_default(1.0) and not admits_default(size_of(unit))


def _is_round_angle_in_radians(bound: float) -> bool:
    """Recognise `math.pi / 2`, `math.radians(22.5)` and 0.5236, but not 30, 0.5 or 0.125."""
    decimals = next(
        (n for n in range(_COMPUTED_DECIMALS) if round(bound, n) == bound), _COMPUTED_DECIMALS
    )
    if decimals < _TYPED_DECIMALS:
        return False
    degrees = round(math.degrees(bound), 2 if decimals == _COMPUTED_DECIMALS else 0)
    return degrees != 0 and abs(math.radians(degrees) - bound) <= 0.5 * 10**-decimals
