"""Checking a table against its settings, with one message for the first thing wrong."""

import json
import os
import re
from collections.abc import Iterator, Mapping
from pathlib import Path
from typing import TypeVar, get_args

from pydantic import BaseModel, ValidationError
from pydantic.fields import FieldInfo
from pydantic_core import ErrorDetails

from fsi_sail.case.overrides import join_key
from fsi_sail.case.toml import BACKSLASH_ADVICE
from fsi_sail.errors import InputError, suggest
from fsi_sail.settings.bounds import BOUND_ERRORS
from fsi_sail.settings.schema import keys_of

_Model = TypeVar("_Model", bound=BaseModel)

_WANTED = {
    "bool": "true or false",
    "int": "a whole number",
    "float": "a number",
    "string": "text in quotes",
    "path": "a file's name in quotes",
    "tuple": "a list in square brackets",
    "list": "a list in square brackets",
    "dict": "a table",
    "model": "a table",
}


def checked(settings: type[_Model], table: object, key: str, folder: Path) -> _Model:
    """Validate `table`, which stands under `key` in a case file in `folder`."""
    try:
        return settings.model_validate(table, context={"folder": folder})
    except ValidationError as failure:
        # A misspelt key also leaves one missing; of a union's branches, the deepest came nearest.
        error = min(failure.errors(), key=_rank)
        steps, given = _steps(error, table)
        problem = _problem(error, settings, steps, given)
        cause = error.get("ctx", {}).get("error")
        if isinstance(cause, InputError) and cause.file:
            raise cause from None
        inner = cause.key if isinstance(cause, InputError) else ""
        place = ".".join(part for part in (key, join_key(steps), inner) if part)
        raise InputError(problem, key=place) from None


def _rank(error: ErrorDetails) -> tuple[bool, bool, int]:
    """Order errors so that the one which best explains the mistake comes first."""
    wrong_branch = error["type"].endswith("_type")
    return error["type"] != "extra_forbidden", wrong_branch, -len(error["loc"])


def _steps(error: ErrorDetails, table: object) -> tuple[list[str | int], object]:
    """Return the error's key path, without pydantic's labels for unions, and the value there."""
    steps: list[str | int] = []
    for number, step in enumerate(error["loc"], 1):
        names = {str(name).lower(): name for name in table} if isinstance(table, dict) else {}
        if isinstance(table, dict) and str(step).lower() in names:
            table = table.get(step, table[names[str(step).lower()]])
        elif isinstance(table, list) and isinstance(step, int) and step < len(table):
            table = table[step]
        elif not (
            error["type"] == "missing" and number == len(error["loc"]) and isinstance(step, str)
        ):
            continue
        steps.append(step)
    return steps, table


def _problem(
    error: ErrorDetails, settings: type[BaseModel], steps: list[str | int], given: object
) -> str:
    """Word one of pydantic's errors as what was found and what to give instead."""
    kind, context, found = error["type"], error.get("ctx", {}), _shown(error["input"])
    if kind == "extra_forbidden":
        return f"is not a setting. {_likely(str(steps[-1]), _fields_at(settings, steps[:-1]))}"
    if kind == "missing" and isinstance(error["loc"][-1], int):
        return f"found {found}, which is too short; add the missing items"
    if kind == "missing":
        field = _fields_at(settings, steps[:-1]).get(str(steps[-1]))
        return f"is missing; add it. {getattr(field, 'description', None) or ''}".strip()
    if kind in ("value_error", "assertion_error"):
        cause = context["error"]
        problem = cause.problem if isinstance(cause, InputError) else str(cause)
        return _about_backslashes(problem, given) if "file" in problem else problem
    if kind in BOUND_ERRORS:
        keyword, words = BOUND_ERRORS[kind]
        if isinstance(given, str | int | float):  # As it was typed, not in SI and radians.
            found = _shown(given)
        bound = f"{context[keyword]:.6g} {context.get('unit', '')}".rstrip()
        return f"found {found}; it must be {words} {bound}"
    if kind == "literal_error":
        choices = re.findall(r"'([^']*)'", context["expected"]) or [context["expected"]]
        return f"found {found}. {suggest(str(error['input']), choices)}"
    if wanted := _WANTED.get(kind.split("_")[0]):
        return f"found {found}; give {wanted}"
    return f"found {found}; {error['msg'][:1].lower()}{error['msg'][1:]}"


def _about_backslashes(problem: str, path: object) -> str:
    """Add advice to a `problem` with a file, if its `path` was written as on Windows."""
    if not isinstance(path, str):
        return problem
    if escape := re.search(r"[\b\t\n\f\r]", path):
        typed = json.dumps(escape[0]).strip('"')
        return f"there is no such file: {typed} was read as a control character. {BACKSLASH_ADVICE}"
    if "\\" in path and os.sep != "\\":
        return f"{problem}. Only Windows reads a backslash in a path; forward slashes always work."
    return problem


def _likely(key: str, fields: Mapping[str, FieldInfo]) -> str:
    """Suggest the key that was meant, which may belong in a table within this one."""
    inner = [
        f"{name}.{key.lower()}"
        for name, field in fields.items()
        for model in models_in(field.annotation)
        if key.lower() in keys_of(model) and model is field.annotation
    ]
    return f"Did you mean {' or '.join(inner)}?" if inner else suggest(key, fields)


def _shown(value: object) -> str:
    text = str(value).lower() if isinstance(value, bool) else repr(value)
    return text if len(text) <= 60 else f"{text[:57]}..."


def _fields_at(settings: type[BaseModel], steps: list[str | int]) -> Mapping[str, FieldInfo]:
    fields = keys_of(settings)
    for step in steps:
        if isinstance(step, str) and step in fields:
            models = models_in(fields[step].annotation)
            fields = {key: field for model in models for key, field in keys_of(model).items()}
    return fields


def models_in(annotation: object) -> Iterator[type[BaseModel]]:
    """Yield every class of settings that a type annotation mentions."""
    if get_args(annotation):
        for argument in get_args(annotation):
            yield from models_in(argument)
    elif isinstance(annotation, type) and issubclass(annotation, BaseModel):
        yield annotation


def files_in(value: object, given: object, steps: tuple[str, ...]) -> Iterator[tuple[str, Path]]:
    """Yield the key path and the file of each setting in `value` that the table `given` sets."""
    if isinstance(value, Path) and isinstance(given, str):
        yield join_key(steps), value
    elif isinstance(value, BaseModel) and isinstance(given, dict):
        names = {id(field): name for name, field in type(value).model_fields.items()}
        fields = {key.lower(): names[id(field)] for key, field in keys_of(type(value)).items()}
        for key, item in given.items():
            if key.lower() in fields:
                yield from files_in(getattr(value, fields[key.lower()]), item, (*steps, key))
    elif isinstance(value, dict) and isinstance(given, dict):
        for item, (key, raw) in zip(value.values(), given.items(), strict=False):
            yield from files_in(item, raw, (*steps, key))
    elif isinstance(value, list | tuple):
        if isinstance(given, list):
            for number, (item, raw) in enumerate(zip(value, given, strict=False)):
                yield from files_in(item, raw, (*steps, str(number)))
        elif len(value) == 1:
            yield from files_in(value[0], given, steps)
