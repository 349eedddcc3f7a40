"""Changing a case by key path, as `--set surfaces.main.trim.sheet_angle=6` does."""

import json
import re
import tomllib
from collections.abc import Iterable, Mapping
from pathlib import PurePath
from typing import Any

from fsi_sail.errors import InputError

_STEP = r"""\s*(?:"((?:[^"\\]|\\["\\])*)"|'([^']*)'|([^."'\s](?:[^."']*[^."'\s])?))\s*"""


def split_key(key: str) -> list[str]:
    """Split a key path into its steps. A name with a dot in it is quoted, as in TOML."""
    if not re.fullmatch(rf"{_STEP}(?:\.{_STEP})*", key):
        raise InputError(f"{key!r} is not a key path; write one such as wind.angle")
    return [re.sub(r"\\(.)", r"\1", a) or b or c for a, b, c in re.findall(_STEP, key)]


def join_key(steps: Iterable[object]) -> str:
    """Join steps into a key path, quoting the names that need it."""
    names = map(str, steps)
    return ".".join(
        json.dumps(n, ensure_ascii=False) if re.search(r"""[."'\n]|^\s|\s$|^$""", n) else n
        for n in names
    )


def parse_override(text: str) -> tuple[str, Any]:
    """Split ``key.path=value``. The value is read as TOML, or else as a string."""
    key, equals, value = text.partition("=")
    if not equals:
        raise InputError(f"{text!r} has no value; write key.path=value, such as wind.angle=28")
    try:
        return key.strip(), tomllib.loads(f"value = {value}")["value"]
    except (ValueError, RecursionError):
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
            table[subscript] = _plain(value)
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


def _plain(value: Any) -> Any:
    """Return a deep copy that holds only the types of TOML and JSON."""
    if isinstance(value, Mapping):
        return {key: _plain(item) for key, item in value.items() if item is not None}
    if isinstance(value, list | tuple):
        return [_plain(item) for item in value]
    if isinstance(value, PurePath):
        return str(value)
    return value.tolist() if hasattr(value, "tolist") else value
