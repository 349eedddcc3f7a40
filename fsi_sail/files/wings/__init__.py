"""Kites and wings as other programs describe them: Surfplan, the Vortex-Step-Method and AVL."""

import re
from contextlib import suppress
from pathlib import Path

from fsi_sail.errors import InputError, located
from fsi_sail.files.foreign import refuse_foreign
from fsi_sail.files.text import decoded, read_bytes
from fsi_sail.files.wings.avl import aerofoil_files, read_avl
from fsi_sail.files.wings.planform import EDGE_COLUMNS, Planform
from fsi_sail.files.wings.surfplan import RIBS, read_surfplan
from fsi_sail.files.wings.vortex_step import (
    is_vortex_step,
    named_files,
    polar_files,
    read_vortex_step,
)
from fsi_sail.files.workbook import SIGNATURES

__all__ = [
    "EDGE_COLUMNS",
    "Planform",
    "companion_files",
    "is_vortex_step",
    "polar_files",
    "read_planform",
]

_AVL = re.compile(r"^[ \t]*SURF\w*[ \t]*(?:[|!#].*)?$", re.MULTILINE | re.IGNORECASE)
_AVL_SECTION = re.compile(r"^[ \t]*SECT", re.MULTILINE | re.IGNORECASE)


def companion_files(path: Path) -> list[Path]:
    """Return the polars and aerofoils that an AVL or Vortex-Step-Method file names, where found."""
    with suppress(InputError):
        if path.suffix.lower() == ".avl":
            return aerofoil_files(path, decoded(read_bytes(path), path))
        if path.suffix.lower() in (".yaml", ".yml"):
            return named_files(path)
    return []


def read_planform(path: Path, part: str | None = None) -> Planform | None:
    """Read a wing's sections from one of these programs' files. Return None for any other file.

    `part` names one of an AVL file's surfaces.
    """
    data = read_bytes(path)
    refuse_foreign(path, data)
    if data.startswith(SIGNATURES):
        return None
    text = decoded(data, path)
    with located(file=path):
        if path.suffix.lower() == ".avl" or (_AVL.search(text) and _AVL_SECTION.search(text)):
            return read_avl(path, text, part)
        if RIBS in text.lower():
            planform = read_surfplan(path, text)
        elif is_vortex_step(path):
            planform = read_vortex_step(path)
        else:
            return None
    if part is not None:
        raise InputError(f"{path.name} holds only one wing; remove part", key="part")
    return planform
