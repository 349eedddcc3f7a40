"""Changing a case by key path, as `--set surfaces.main.trim.sheet_angle=6` does."""

import json
import re
import tomllib
from collections.abc import Iterable, Mapping
from pathlib import PurePath
from typing import Any

from fsi_sail.case.limits import check_depth, check_key_length
from fsi_sail.case.toml import check_nesting
from fsi_sail.errors import InputError, located

_STEP = r"""\s*(?:"((?:[^"\\]|\\["\\])*)"|'([^']*)'|([^."'\s](?:[^."']*[^."'\s])?))\s*"""
# A whole surface or material can only be set to a table, so any other "=" there is in its name.
_NAME_WITH_EQUALS = r"""\s*(?i:surfaces|materials)\.[^."'{]*+\.[^="']*+"""
_ASSIGNMENT = re.compile(rf"""({_NAME_WITH_EQUALS}|(?:"(?:[^"\\]|\\.)*+"|'[^']*+'|[^="'])*+)=""")


def split_key(key: str) -> list[str]:
    """Split a key path into its steps. A name with a dot in it is quoted, as in TOML."""
    check_key_length(key)
    if not re.fullmatch(rf"{_STEP}(?:\.{_STEP})*", key):
        raise InputError(f"{key!r} is not a key path; write one such as wind.angle")
    steps = [re.sub(r"\\(.)", r"\1", a) or b or c for a, b, c in re.findall(_STEP, key)]
    check_depth(len(steps), f"{key[:30]}...")
    return steps


def join_key(steps: Iterable[object]) -> str:
    """Join steps into a key path, quoting the names that need it."""
    names = map(str, steps)
    return ".".join(
        json.dumps(n, ensure_ascii=False) if re.search(r"""[."'\n]|^\s|\s$|^$""", n) else n
        for n in names
    )


def split_assignment(text: str) -> tuple[str, str, str]:
    """Do as `text.partition("=")`, but pass over an "=" that is part of a name in the key."""
    if match := _ASSIGNMENT.match(text):
        return match[1], "=", text[match.end() :]
    return text.partition("=")


def parse_override(text: str) -> tuple[str, Any]:
    """Split ``key.path=value``. The value is read as TOML, or else as a string."""
    key, equals, value = split_assignment(text)
    if not equals:
        raise InputError(f"{text[:60]!r} has no value; write key.path=value, such as wind.angle=28")
    check_key_length(key)
    with located(key.strip()):
        check_nesting(value, numbered=False)
    try:
        return key.strip(), tomllib.loads(f"value = {value}")["value"]
    except ValueError:
        return key.strip(), value.strip()


def overridden(data: Mapping[str, Any], overrides: Mapping[str, Any]) -> dict[str, Any]:
    """Return a copy of `data` with each key path set.

    A number in a path picks an item of a list, and a value of None removes its key.
    """
    data = _plain(data)
    for key, value in overrides.items():
        *steps, last = split_key(key)
        table: Any = data
        for step in steps:
            subscript = _subscript(table, step, key)
            table = table.setdefault(subscript, {}) if isinstance(table, dict) else table[subscript]
        subscript = _subscript(table, last, key)
        if value is None and isinstance(table, dict):
            table.pop(subscript, None)
        else:
            table[subscript] = _plain(value, len(steps) + 1)
    return dict(data)


def _subscript(table: object, step: str, key: str) -> str | int:
    if isinstance(table, dict):
        if step in table:
            return step
        return next((name for name in table if str(name).lower() == step.lower()), step)
    if isinstance(table, list):
        if step.isdecimal() and int(step) < len(table):
            return int(step)
        raise InputError(f"the list has {len(table)} items; pick one by number, from 0", key=key)
    raise InputError(f"{table!r} is a value, so it has no {step}; shorten the key", key=key)


def _plain(value: Any, depth: int = 0) -> Any:
    """Return a deep copy that holds only the types of TOML and JSON."""
    check_depth(depth)
    if isinstance(value, Mapping):
        for key in value:
            check_key_length(str(key))
        return {key: _plain(item, depth + 1) for key, item in value.items() if item is not None}
    if isinstance(value, list | tuple):
        return [_plain(item, depth + 1) for item in value]
    if isinstance(value, PurePath):
        return str(value)
    return value.tolist() if hasattr(value, "tolist") else value
