"""A study's checkpoint: its table on disk, which may be cut off at any instant and resumed.

The CSV file is the only record of what is finished. The JSON file beside it describes the study.
"""

import csv
import json
import math
import os
import shutil
import tempfile
from collections.abc import Callable, Iterator, Mapping, Sequence
from contextlib import contextmanager, suppress
from pathlib import Path
from typing import Any

import numpy as np

from fsi_sail.errors import InputError
from fsi_sail.files import read_table, table_text
from fsi_sail.numerics.arrays import Bools

_BYTE_ORDER_MARK = "\ufeff".encode()


class Checkpoint:
    """The CSV file at `path`, whose rows come in any order, each with its `point` number.

    `units` gives each column's unit, or None for text, and `count` is the number of points.
    """

    def __init__(self, path: Path, units: Mapping[str, str | None], count: int) -> None:
        self.path, self.units, self.count = path, units, count
        self._header = _line(list(units))

    def lines(self) -> Iterator[tuple[int, bytes, list[str]]]:
        """Yield the number, text and cells of each point's first complete row."""
        place, seen = list(self.units).index("point"), np.zeros(self.count, dtype=bool)
        for line in self._lines():
            with suppress(csv.Error, ValueError, OverflowError):
                cells = next(csv.reader([line.decode(errors="replace")]))
                if line.endswith(b"\n") and len(cells) == len(self.units):
                    number = int(float(cells[place]))
                    if 0 <= number < self.count and not seen[number]:
                        seen[number] = True
                        yield number, line, cells

    def compact(self) -> Bools:
        """Sort the rows, drop a partly written one, and return which points are finished."""
        starts = np.full(self.count, -1, dtype=np.int64)
        is_ascii = self._header.isascii()
        draft = self.path.with_name(f".{self.path.name}.part")
        with writing(self.path), tempfile.TemporaryFile(dir=self.path.parent) as spool:
            for number, line, _ in self.lines():
                starts[number], is_ascii = spool.tell(), is_ascii and line.isascii()
                spool.write(line)
            with draft.open("wb") as file:
                file.write(self._header if is_ascii else _BYTE_ORDER_MARK + self._header)
                for start in starts[starts >= 0]:
                    spool.seek(start)
                    file.write(spool.readline())
                file.flush()
                os.fsync(file.fileno())
            if self._is_edited():
                shutil.copyfile(self.path, self.path.with_suffix(".edited.csv"))
            draft.replace(self.path)
        return starts >= 0

    @contextmanager
    def appending(self) -> Iterator[Callable[[Mapping[str, Any]], None]]:
        """Provide a function that appends a row, unbuffered so that a kill does not lose it."""

        def append(row: Mapping[str, Any]) -> None:
            cells = (row.get(name) for name in self.units)
            line = _line([json.dumps(c) if isinstance(c, list) else c for c in cells])
            with writing(self.path):
                while line:
                    line = line[file.write(line) :]

        with writing(self.path):
            file = self.path.open("ab", buffering=0)
        with file:
            yield append

    def _is_edited(self) -> bool:
        """Say whether a spreadsheet has saved the file in a layout of its own."""
        if not self.path.is_file():
            return False
        with self.path.open("rb") as file:
            first = file.readline(1_000_000).removeprefix(_BYTE_ORDER_MARK)
        return not self._header.startswith(first.rstrip(b"\r\n")) or first in (b"\n", b"\r\n")

    def _lines(self) -> Iterator[bytes]:
        if not self.path.is_file():
            return
        with writing(self.path, "read"):
            if not self._is_edited():
                with self.path.open("rb") as file:
                    file.readline()
                    yield from file
                return
        table = read_table(self.path, self.units)
        columns = [
            table.text(name) if unit is None else table.numbers(name, "", math.nan).tolist()
            for name, unit in self.units.items()
        ]
        yield from map(_line, zip(*columns, strict=True))


def _line(cells: Sequence[Any]) -> bytes:
    return table_text(cells, ()).encode(errors="replace")


@contextmanager
def writing(path: Path, verb: str = "written") -> Iterator[None]:
    """Turn an operating-system error into an `InputError` that `path` cannot be `verb`."""
    try:
        yield
    except OSError as error:
        problem = f"cannot be {verb} ({error.strerror}); mend that, or choose another folder"
        raise InputError(problem, file=path) from None


@contextmanager
def locked(folder: Path) -> Iterator[None]:
    """Make `folder`, and keep other studies out of it where the system can lock one."""
    with writing(folder):
        folder.mkdir(parents=True, exist_ok=True)
    if os.name != "posix":
        yield
        return
    import fcntl

    with writing(folder):
        handle = os.open(folder, os.O_RDONLY)
    try:
        try:
            fcntl.flock(handle, fcntl.LOCK_EX | fcntl.LOCK_NB)
        except BlockingIOError:
            problem = "another study is writing here; wait for it, or choose another folder"
            raise InputError(problem, file=folder) from None
        except OSError:  # Some network file systems have no locks.
            pass
        yield
    finally:
        os.close(handle)
