"""Telling whether the files in a result's folder all come from one run.

Each mesh and the scene end with a stamp, which is a digest of the run's totals. It is a comment in
the XML and in the zip archive, so other programs pass over it. A mesh without one, from the first
release or saved by another program, is judged by its largest deflection.
"""

import hashlib
import math
import os
import re
import zipfile
from collections.abc import Mapping
from pathlib import Path
from typing import Any

import numpy as np

from fsi_sail.errors import InputError
from fsi_sail.numerics.arrays import Floats

_STAMP = re.compile(rb"fsi-sail run [0-9a-f]{16}")
_TAIL = 64  # Exact: bytes, enough to hold a stamp with its comment marks.
# Guessed: a mesh saved again in single precision agrees to this, relatively and in metres.
_SAME_DEFLECTION = 1e-6


def stamp_of(summary: Mapping[str, Any]) -> bytes:
    """Return the stamp of the run that `summary` describes."""
    totals = [*summary["force"], *summary["moment"], summary["area"], summary["max_deflection"]]
    text = " ".join(repr(float(total or 0)) for total in totals)
    return b"fsi-sail run " + hashlib.sha256(text.encode()).hexdigest()[:16].encode()


def add_stamp(file: Path, stamp: bytes) -> None:
    """Put `stamp` at the end of a .vtu or .npz `file`."""
    if file.suffix == ".npz":
        with zipfile.ZipFile(file, "a") as archive:
            archive.comment = stamp
    else:
        with file.open("ab") as xml:
            xml.write(b"\n<!-- %s -->\n" % stamp)


def check_same_run(
    file: Path, summary: Mapping[str, Any], surface: str = "", displacement: Floats | None = None
) -> None:
    """Raise `InputError` if `file` is from another run than `summary`.

    For a mesh, give the name of its `surface` and its `displacement` (n, 3).
    """
    with file.open("rb") as content:
        content.seek(max(0, content.seek(0, os.SEEK_END) - _TAIL))
        found = _STAMP.search(content.read())
    if found:
        is_same = found[0] == stamp_of(summary)
    else:
        is_same = displacement is None or math.isclose(
            np.linalg.norm(displacement, axis=1).max(),
            summary["surfaces"][surface]["max_deflection"],
            rel_tol=_SAME_DEFLECTION,
            abs_tol=_SAME_DEFLECTION,
        )
    if not is_same:
        problem = "is from another run than results.json, so the folder is mixed; run again"
        raise InputError(problem, file=file)
