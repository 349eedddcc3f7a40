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

_LARGEST_FILE = 2_000_000_000  # Guessed: bytes, just under the 2 GiB that one message may hold.


@dataclass(frozen=True)
class CaseBundle:
    """A case's tables and the content of every file that they name.

    It is also a snapshot: a file that is edited during a study does not affect the study.
    """

    tables: dict[str, Any]
    contents: dict[str, bytes]
    """Each file's bytes, by its path on the machine that made the bundle."""
    files: dict[str, str]
    """The path that each key of the case names."""
    choices: dict[tuple[str, str], str]
    """The path that a varied key names with one of its values."""

    def fingerprints(self) -> dict[str, str]:
        """Return each file's SHA-256 by the key that names it, so that files may be moved."""
        named = self.files | {f"{key}={word}": path for (key, word), path in self.choices.items()}
        return {key: hashlib.sha256(self.contents[path]).hexdigest() for key, path in named.items()}

    def unpack(self, folder: Path) -> tuple[dict[str, Any], dict[str, str]]:
        """Write the files into `folder`. Return tables that name the copies, and each copy."""
        copies = {}
        for number, (path, content) in enumerate(self.contents.items()):
            copy = folder / str(number) / path.replace("\\", "/").rpartition("/")[2]
            copy.parent.mkdir()
            copy.write_bytes(content)
            copies[path] = str(copy)
        named = {key: copies[path] for key, path in self.files.items()}
        return overridden(self.tables, named), copies


def bundle_case(case: Case, words: Iterable[tuple[str, str]] = ()) -> CaseBundle:
    """Bundle `case` with its files, and with any that the varied (key, value) `words` name."""
    choices = {}
    for key, word in words:
        with suppress(InputError):
            for name, file in case.with_overrides({key: word}).files.items():
                if name.lower() == key.lower():
                    choices[key, word] = str(file)
    named = {key: str(file) for key, file in case.files.items()}
    paths = (*named.values(), *choices.values())
    contents = {path: read_bytes(path, _LARGEST_FILE) for path in paths}
    return CaseBundle(case.to_dict() | {"name": case.name}, contents, named, choices)
