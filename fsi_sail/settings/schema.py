"""How a setting is declared: once, with its type, unit, default and meaning.

    class Options(Settings):
        core: Length = Field(0.1, gt=0, description="Radius of a vortex's core.")

A value is given as in a case file (SI, degrees, or a string with a unit) and is held in SI and
radians. Defaults and bounds are written as bare numbers are, so those of an angle are in degrees.
"""

import functools
from collections.abc import Collection
from pathlib import Path
from typing import Annotated, Any, Literal

from pydantic import (
    AfterValidator,
    AliasChoices,
    BaseModel,
    BeforeValidator,
    ConfigDict,
    Field,
    ValidationInfo,
    model_validator,
)
from pydantic.fields import FieldInfo

from fsi_sail.settings.bounds import Unit as Unit
from fsi_sail.settings.bounds import convert_bounds


class Settings(BaseModel):
    """The base class of every table of a case file.

    Declare each setting as a pydantic field with a type, a default and a description. Its default
    and bounds are in the unit of a bare number, so `Field(10, le=30)` on an `Angle` means 10 and 30
    degrees. Values are held in SI and radians and cannot be changed. Keys may be in any letter
    case, and an unknown key is an error.
    """

    model_config = ConfigDict(
        extra="forbid", frozen=True, allow_inf_nan=False, validate_default=True, defer_build=True
    )

    @classmethod
    def __pydantic_init_subclass__(cls, **kwargs: Any) -> None:
        super().__pydantic_init_subclass__(**kwargs)
        fields = cls.model_fields.items()
        converted = [convert_bounds(field, f"{cls.__name__}.{name}") for name, field in fields]
        if any(converted) and not cls.model_config.get("defer_build"):
            cls.model_rebuild(force=True, raise_errors=False)

    @model_validator(mode="before")
    @classmethod
    def _any_letter_case(cls, table: object) -> object:
        return respelt(table, keys_of(cls)) if isinstance(table, dict) else table


@functools.cache
def keys_of(settings: type[BaseModel]) -> dict[str, FieldInfo]:
    """Return each field under every key by which a case file may give it."""
    keys = {}
    for name, field in settings.model_fields.items():
        alias = field.validation_alias
        choices = alias.choices if isinstance(alias, AliasChoices) else [alias or name]
        keys.update({key: field for key in choices if isinstance(key, str)})
    return keys


def respelt(table: dict[str, Any], keys: Collection[str]) -> dict[str, Any]:
    """Return the table with each key that matches one of `keys` put in that letter case."""
    if all(key in keys for key in table):
        return table
    free = {key.lower(): key for key in keys if key not in table}
    return {
        key if key in keys else free.pop(str(key).lower(), key): value
        for key, value in table.items()
    }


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
"""A pure number, which may be given as a percentage such as "10 %"."""
Angle = Annotated[float, Unit("deg")]
"""An angle, held in radians. Bare numbers, defaults and bounds are in degrees."""
AngularRate = Annotated[float, Unit("deg/s")]
"""A rate of turn, held in rad/s. Bare numbers, defaults and bounds are in deg/s."""
Length = Annotated[float, Unit("m")]
"""A length in m."""
Area = Annotated[float, Unit("m2")]
"""An area in m2."""
Speed = Annotated[float, Unit("m/s")]
"""A speed in m/s."""
Density = Annotated[float, Unit("kg/m3")]
AreaDensity = Annotated[float, Unit("kg/m2")]
Force = Annotated[float, Unit("N")]
"""A force in N. A mass, such as "300 kg", stands for its weight."""
Tension = Annotated[float, Unit("N/m")]
"""A membrane tension, which is a force per unit width, in N/m."""
Pressure = Annotated[float, Unit("Pa")]
"""A pressure, stress or modulus in Pa."""
BendingStiffness = Annotated[float, Unit("N m2")]
Point = tuple[Length, Length, Length]
"""The coordinates x, y and z of a point, in m."""
Count = Annotated[int, BeforeValidator(_not_boolean), Field(ge=1)]
"""A whole number of at least 1."""
InputFile = Annotated[Path, AfterValidator(_existing_file)]
"""A file that the case reads, relative to the case file."""
AnyCase = BeforeValidator(_lower_case)
"""Annotates a `Literal` whose words may be typed in any letter case."""
OneOrMore = BeforeValidator(_listed)
"""Annotates a tuple of words, of which a single one needs no brackets."""
Edge = Annotated[Literal["luff", "leech", "foot", "head"], AnyCase]
"""The name of one of a surface's four edges."""
