"""The keys of a table of settings, in words: for `fsi-sail plugins` and the reference page."""

import json
import types
from collections.abc import Iterator
from dataclasses import dataclass
from pathlib import Path
from typing import Annotated, Any, Literal, Union, get_args, get_origin

from pydantic import BaseModel

from fsi_sail.case.validation import models_in
from fsi_sail.settings.schema import Unit, keys_of

_WORDS = {bool: "true or false", int: "whole number", float: "number", str: "text", Path: "file"}


@dataclass(frozen=True)
class Key:
    """One row of the reference: a setting's key path, what it takes, its default and meaning."""

    name: str
    value: str
    """What it takes: a unit, a choice of words, a list."""
    default: str
    meaning: str


def describe(settings: type[BaseModel], prefix: str = "") -> Iterator[Key]:
    """Yield every key of `settings`, those of nested tables included."""
    for field in settings.model_fields.values():
        name = prefix + " or ".join(k for k, f in keys_of(settings).items() if f is field)
        inner = [model for model in models_in(field.annotation) if model is not settings]
        default = "required" if field.is_required() else _default(field.default)
        if not inner or field.description:
            value = _value(field.annotation, field.metadata)
            yield Key(name, value, default, field.description or "")
        for model in dict.fromkeys(inner):
            yield from describe(model, f"{name}.")


def _default(value: object) -> str:
    try:
        return "" if value in (None, (), {}) else json.dumps(value)
    except TypeError:
        return ""


def _value(annotation: Any, metadata: list[Any]) -> str:
    origin, arguments = get_origin(annotation), get_args(annotation)
    if origin is Annotated:
        return _value(arguments[0], [*metadata, *arguments[1:]])
    if units := [item.name for item in metadata if isinstance(item, Unit)]:
        return units[0] or "number"
    if origin is Literal:
        return ", ".join(json.dumps(choice) for choice in arguments)
    if origin in (Union, types.UnionType):
        choices = (_value(choice, []) for choice in arguments if choice is not types.NoneType)
        return " or ".join(dict.fromkeys(choices))
    if origin in (tuple, list):
        items = ["..." if item is Ellipsis else _value(item, []) for item in arguments]
        return f"[{', '.join(items if origin is tuple else [*items, '...'])}]"
    return _WORDS.get(annotation, "table")


def summary_of(part: object) -> str:
    """Return a material's description, or the first line of a class's docstring."""
    text = part.__doc__ if isinstance(part, type) else getattr(part, "description", "")
    return (text or "").strip().partition("\n")[0]
