"""The user's case file with some settings changed, and its comments and layout kept."""

import os
import tomllib
from collections.abc import Mapping
from contextlib import suppress
from pathlib import Path
from typing import Any

import tomlkit
from tomlkit.exceptions import TOMLKitError

from fsi_sail.case import Case
from fsi_sail.case.overrides import overridden, split_key
from fsi_sail.errors import InputError
from fsi_sail.files import read_text


def case_text(case: Case, folder: Path, beside: Mapping[str, str]) -> str:
    """Return a case file that gives `case` from `folder`, edited from the file that it came from.

    `beside` maps the keys of the files that will be written to `folder` to their names.
    """
    paths = {key: _path_from(folder, case, key) for key in case.files}
    tables = overridden(case.to_dict(), paths | dict(beside))
    if case.path is not None:
        with suppress(InputError, TOMLKitError, ValueError, KeyError):
            text = read_text(case.path)
            document, given = tomlkit.parse(text), tomllib.loads(text)
            # A case is named after its file, unless it names itself.
            wanted = {"name": case.name, **tables}
            if "format" not in map(str.lower, given):
                del wanted["format"]
            _update(document, given, wanted)
            text = _with_comments_in_place(tomlkit.dumps(document), text)
            if _in_lower_case(tomllib.loads(text)) == _in_lower_case(wanted):
                return text
    return tomlkit.dumps(tables)


def _path_from(folder: Path, case: Case, key: str) -> str:
    """Return the path of one of the case's files, relative to `folder` if it was relative."""
    given: Any = case._data
    for step in split_key(key):
        given = given[int(step) if isinstance(given, list) else step]
    if Path(given).expanduser().is_absolute():
        return str(given)
    try:
        return Path(os.path.relpath(case.files[key].resolve(), folder.resolve())).as_posix()
    except ValueError:  # It is on another drive.
        return case.files[key].as_posix()


def _update(table: Any, old: Mapping[str, Any], new: Mapping[str, Any]) -> None:
    """Change the `table` of a document, which holds `old`, until it holds `new`."""
    spelt = {
        key: key if key in old else next((k for k in old if k.lower() == key.lower()), key)
        for key in new
    }
    for key in old.keys() - spelt.values():
        del table[key]
    for key, value in new.items():
        key = spelt[key]
        if isinstance(value, dict) and isinstance(old.get(key), dict):
            _update(table[key], old[key], value)
        elif key not in old or old[key] != value:
            table[key] = value


def _with_comments_in_place(edited: str, original: str) -> str:
    """Lift new keys above the comments that introduce the next table, which tomlkit does not."""
    known, lines = set(original.splitlines()), edited.splitlines(keepends=True)
    keys = {line.partition("=")[0].strip() for line in known}
    for number, line in enumerate(lines):
        key, equals, _ = line.partition("=")
        if equals and key.strip() not in keys:
            place = number
            while place and lines[place - 1].strip()[:1] in ("", "#"):
                place -= 1
            if place and line.endswith("\n"):
                lines.insert(place, lines.pop(number))
    return "".join(lines)


def _in_lower_case(value: Any) -> Any:
    if isinstance(value, dict):
        return sorted(((k.lower(), _in_lower_case(v)) for k, v in value.items()), key=repr)
    return value
