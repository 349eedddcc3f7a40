"""A case with the content of its files, to send to a worker that cannot see them."""

import hashlib
from collections.abc import Iterable
from contextlib import suppress
from dataclasses import dataclass, field
from pathlib import Path
from typing import Any

from fsi_sail.case import Case
from fsi_sail.case.overrides import overridden
from fsi_sail.errors import InputError
from fsi_sail.files import read_bytes
from fsi_sail.files.wings import companion_files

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
    companions: dict[str, dict[str, str]] = field(default_factory=dict)
    """For each file, the paths of the files that it names, by their place beside it."""

    def fingerprints(self) -> dict[str, str]:
        """Return each file's SHA-256 by the key that names it, so that files may be moved."""
        named = self.files | {f"{key}={word}": path for (key, word), path in self.choices.items()}
        return {key: self._fingerprint(path) for key, path in named.items()}

    def _fingerprint(self, path: str) -> str:
        digest = hashlib.sha256(self.contents[path])
        for companion in self.companions.get(path, {}).values():
            digest.update(hashlib.sha256(self.contents[companion]).digest())
        return digest.hexdigest()

    def unpack(self, folder: Path) -> tuple[dict[str, Any], dict[str, str]]:
        """Write the files into `folder`. Return tables that name the copies, and each copy."""
        copies = {}
        for number, path in enumerate(
            dict.fromkeys([*self.files.values(), *self.choices.values()])
        ):
            copy = folder / str(number) / path.replace("\\", "/").rpartition("/")[2]
            for place, source in {**self.companions.get(path, {}), copy.name: path}.items():
                (copy.parent / place).parent.mkdir(parents=True, exist_ok=True)
                (copy.parent / place).write_bytes(self.contents[source])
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
    companions = {path: _companions(Path(path)) for path in paths}
    paths += tuple(path for places in companions.values() for path in places.values())
    contents = {path: read_bytes(path, _LARGEST_FILE) for path in paths}
    return CaseBundle(case.to_dict() | {"name": case.name}, contents, named, choices, companions)


def _companions(file: Path) -> dict[str, str]:
    """Place each file that `file` names within its folder, where the reader will look for it.

    The reader tries every tail of a path, so one that leaves the folder keeps what follows "..".
    """
    places = {}
    for companion in companion_files(file):
        base = file.parent if companion.is_relative_to(file.parent) else companion.anchor
        steps = companion.relative_to(base).parts
        start = max((n + 1 for n, step in enumerate(steps) if step == ".."), default=0)
        places["/".join(steps[start:])] = str(companion)
    return places
