"""Every file that a case reads: those that it names, and those that they name in turn."""

import os
from collections.abc import Iterable
from pathlib import Path
from typing import TYPE_CHECKING

from fsi_sail.files.wings import companion_files

if TYPE_CHECKING:
    from fsi_sail.case.case import Case


def inputs_of(case: "Case") -> list[Path]:
    """List the case file, if there is one, and the files that the case reads."""
    return [*filter(None, [case.path]), *_with_companions(case.files.values())]


def stored_inputs(tables: object) -> list[Path]:
    """List the files that a case reads, from `Case.to_dict`, which makes their paths absolute."""
    if isinstance(tables, str):
        return _with_companions([Path(tables)] if os.path.isabs(tables) else [])
    if isinstance(tables, dict):
        tables = list(tables.values())
    items = tables if isinstance(tables, list) else []
    return [file for item in items for file in stored_inputs(item)]


def _with_companions(files: Iterable[Path]) -> list[Path]:
    return [each for file in files for each in (file, *companion_files(file))]
