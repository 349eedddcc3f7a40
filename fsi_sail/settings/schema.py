"""How a setting is declared: once, with its type, unit, default and meaning.

    class Options(Settings):
        core: Length = Field(0.1, gt=0, description="Radius of a vortex's core.")

A value is given as in a case file (SI, degrees, or a string with a unit) and is held in SI and
radians. Defaults are written as in a case file too.
"""

import functools
from collections.abc import Collection
from dataclasses import dataclass
from pathlib import Path
from typing import Annotated, Any, Literal

from pydantic import (
    AfterValidator,
    AliasChoices,
    BaseModel,
    BeforeValidator,
    ConfigDict,
    Field,
    GetCoreSchemaHandler,
    ValidationInfo,
    model_validator,
)
from pydantic.fields import FieldInfo
from pydantic_core import CoreSchema, core_schema

from fsi_sail.settings.units import to_si


class Settings(BaseModel):
    """A table of a case file. Unknown keys are errors."""

    model_config = ConfigDict(
        extra="forbid", frozen=True, allow_inf_nan=False, validate_default=True, defer_build=True
    )

    @model_validator(mode="before")
    @classmethod
    def _any_letter_case(cls, table: object) -> object:
        return respelt(table, keys_of(cls)) if isinstance(table, dict) else table


@functools.cache
def keys_of(settings: type[BaseModel]) -> dict[str, FieldInfo]:
    """Each field under every key that a case file may give it by."""
    keys = {}
    for name, field in settings.model_fields.items():
        alias = field.validation_alias
        choices = alias.choices if isinstance(alias, AliasChoices) else [alias or name]
        keys.update({key: field for key in choices if isinstance(key, str)})
    return keys


def respelt(table: dict[str, Any], keys: Collection[str]) -> dict[str, Any]:
    """The table, with any key that differs from one of `keys` only in letter case set right."""
    if all(key in keys for key in table):
        return table
    free = {key.lower(): key for key in keys if key not in table}
    return {
        key if key in keys else free.pop(str(key).lower(), key): value
        for key, value in table.items()
    }


@dataclass(frozen=True)
class Unit:
    """Marks a float as a quantity; `name` is the unit of a bare number."""

    name: str

    def __get_pydantic_core_schema__(self, kind: Any, handler: GetCoreSchemaHandler) -> CoreSchema:
        read = functools.partial(to_si, unit=self.name)
        return core_schema.no_info_before_validator_function(read, handler(kind))


def _existing_file(path: Path, info: ValidationInfo) -> Path:
    folder = (info.context or {}).get("folder", ".")
    found = Path(folder, path.expanduser()).absolute()
    try:
        if found.is_file():
            return found
    except OSError as error:
        raise ValueError(f"cannot open {path}: {error.strerror}") from None
    raise ValueError(f"there is no file {found}; a path is taken from the case file's folder")


def _not_boolean(value: object) -> object:
    if isinstance(value, bool):
        raise ValueError(f"found {str(value).lower()}; give a whole number")
    return value


def _lower_case(value: object) -> object:
    return value.strip().lower() if isinstance(value, str) else value


def _listed(value: object) -> object:
    return [value] if isinstance(value, str) else value


Number = Annotated[float, Unit("")]
Angle = Annotated[float, Unit("deg")]
AngularRate = Annotated[float, Unit("deg/s")]
Length = Annotated[float, Unit("m")]
Area = Annotated[float, Unit("m2")]
Speed = Annotated[float, Unit("m/s")]
Density = Annotated[float, Unit("kg/m3")]
AreaDensity = Annotated[float, Unit("kg/m2")]
Force = Annotated[float, Unit("N")]
Tension = Annotated[float, Unit("N/m")]
Pressure = Annotated[float, Unit("Pa")]
BendingStiffness = Annotated[float, Unit("N m2")]
Point = tuple[Length, Length, Length]
Count = Annotated[int, BeforeValidator(_not_boolean), Field(ge=1)]
InputFile = Annotated[Path, AfterValidator(_existing_file)]
"""A file that the case reads, relative to the case file."""
AnyCase = BeforeValidator(_lower_case)
"""Annotates a `Literal` whose words may be typed in any letter case."""
OneOrMore = BeforeValidator(_listed)
"""Annotates a tuple of words, of which a single one needs no brackets."""
Edge = Annotated[Literal["luff", "leech", "foot", "head"], AnyCase]
