"""A case with the content of its files, to send to a worker that cannot see them."""

import hashlib
from collections.abc import Iterable
from contextlib import suppress
from dataclasses import dataclass
from pathlib import Path
from typing import Any

from fsi_sail.case import Case
from fsi_sail.case.overrides import overridden
from fsi_sail.errors import InputError
from fsi_sail.files import read_bytes

_LARGEST = 2_000_000_000


@dataclass(frozen=True)
class Parcel:
    """It is also a snapshot: a file that is edited during a study does not reach it."""

    tables: dict[str, Any]
    contents: dict[str, bytes]
    """By each file's path on the machine that packed it."""
    files: dict[str, str]
    """The path that each key of the case names."""
    choices: dict[tuple[str, str], str]
    """The path that a varied key names with one of its values."""

    def fingerprints(self) -> dict[str, str]:
        """Each file's SHA-256, by the key that names it. It does not depend on where they lie."""
        named = self.files | {f"{key}={word}": path for (key, word), path in self.choices.items()}
        return {key: hashlib.sha256(self.contents[path]).hexdigest() for key, path in named.items()}

    def unpack(self, folder: Path) -> tuple[dict[str, Any], dict[str, str]]:
        """Write the files. Returns the tables that name the copies, and each path's copy."""
        copies = {}
        for number, (path, content) in enumerate(self.contents.items()):
            copy = folder / str(number) / path.replace("\\", "/").rpartition("/")[2]
            copy.parent.mkdir()
            copy.write_bytes(content)
            copies[path] = str(copy)
        named = {key: copies[path] for key, path in self.files.items()}
        return overridden(self.tables, named), copies


def pack(case: Case, words: Iterable[tuple[str, str]] = ()) -> Parcel:
    """`words` are keys with values that they will be given, some of which may name files."""
    choices = {}
    for key, word in words:
        with suppress(InputError):
            for name, file in case.with_overrides({key: word}).files.items():
                if name.lower() == key.lower():
                    choices[key, word] = str(file)
    named = {key: str(file) for key, file in case.files.items()}
    contents = {path: read_bytes(path, _LARGEST) for path in (*named.values(), *choices.values())}
    return Parcel(case.to_dict() | {"name": case.name}, contents, named, choices)
