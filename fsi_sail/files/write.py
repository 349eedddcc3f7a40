"""Files that are written whole or not at all."""

import contextlib
import csv
import io
import math
import os
from collections.abc import Iterable, Sequence
from numbers import Integral, Real
from pathlib import Path

from fsi_sail.errors import InputError
from fsi_sail.files.text import PathLike


def write_atomically(path: PathLike, content: str | bytes) -> Path:
    """Write text (as UTF-8) or bytes, making the folder. A failure leaves the earlier file."""
    path = Path(path)
    data = content.encode(errors="replace") if isinstance(content, str) else content
    draft = path.parent / f".{os.urandom(8).hex()}.part"
    try:
        path.parent.mkdir(parents=True, exist_ok=True)
        with draft.open("xb") as file:
            file.write(data)
        draft.replace(path)
    except OSError as error:
        problem = f"cannot be written ({error.strerror}); choose another place"
        raise InputError(problem, file=path) from None
    finally:
        with contextlib.suppress(OSError):
            draft.unlink()
    return path


def write_table(path: PathLike, header: Sequence[str], rows: Iterable[Iterable[object]]) -> Path:
    """Write `table_text` atomically. Text beyond ASCII gets the mark by which Excel knows UTF-8."""
    text = table_text(header, rows)
    return write_atomically(path, text if text.isascii() else "\ufeff" + text)


def table_text(header: Sequence[str], rows: Iterable[Iterable[object]]) -> str:
    """CSV with numbers in full, None and NaN left empty, and no text that acts as a formula."""
    text = io.StringIO()
    writer = csv.writer(text, lineterminator="\n")
    writer.writerow(map(_cell, header))
    writer.writerows(map(_cell, row) for row in rows)
    return text.getvalue()


def _cell(value: object) -> str:
    if value is None:
        return ""
    if isinstance(value, bool):
        return str(value).lower()
    if isinstance(value, Integral):
        return str(value)
    if isinstance(value, Real):
        return repr(float(value)) if math.isfinite(value) else ""
    text = " ".join(str(value).splitlines())
    return f"'{text}" if text.lstrip().startswith(("=", "+", "-", "@")) else text
