"""A study's checkpoint: its table on disk, which may be cut off at any instant and resumed.

The CSV file is the only record of what is finished. The JSON file beside it describes the study.
A table that someone has edited is read by its columns' names, and copied before it is rewritten.
"""

import csv
import itertools
import json
import logging
import os
import shutil
import tempfile
from collections.abc import Callable, Iterable, Iterator, Mapping, Sequence
from contextlib import contextmanager, suppress
from pathlib import Path
from typing import Any

import numpy as np

from fsi_sail.errors import InputError
from fsi_sail.files import table_text
from fsi_sail.numerics.arrays import Bools
from fsi_sail.studies.sweeps.edited import read_edited

_BYTE_ORDER_MARK = "\ufeff".encode()

_log = logging.getLogger(__name__)


class Checkpoint:
    """The CSV file at `path`, whose rows come in any order, each with its `point` number.

    `units` gives each column's unit, or None for text, and `count` is the number of points.
    """

    def __init__(self, path: Path, units: Mapping[str, str | None], count: int) -> None:
        self.path, self.units, self.count = path, units, count
        self._header = _line(list(units))
        self._inspected: tuple[tuple[int, ...], bool] | None = None

    def lines(self) -> Iterator[tuple[int, bytes, list[str]]]:
        """Yield the number, text and cells of each point's first complete row."""
        return filter(None, self._parsed(self._lines()))

    def missing_columns(self) -> list[str]:
        """List the columns that have been deleted from the file, other than the messages."""
        found = read_edited(self.path, self.units) if self._is_edited() else {}
        return [name for name in self.units if found and name not in (*found, "message")]

    def keep_copy(self, label: str) -> Path:
        """Copy the file to a new name beside it, such as sweep.`label`.csv, and return that."""
        labels = (f"{label}-{n}" if n > 1 else label for n in itertools.count(1))
        names = (self.path.with_suffix(f".{each}.csv") for each in labels)
        copy = next(name for name in names if not os.path.lexists(name))
        with writing(copy):
            shutil.copyfile(self.path, copy)
        return copy

    def compact(self) -> Bools:
        """Sort the rows, drop a partly written one, and return which points are finished."""
        if missing := self.missing_columns():
            raise InputError(
                f"has lost the column {missing[0]}, so the study cannot go on from it; put the "
                "column back, choose another --out, or add --restart to discard the rows",
                file=self.path,
            )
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
                copy = self.keep_copy("edited")
                _log.warning("warning: The table had been edited, and is kept as %s.", copy)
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

    def _parsed(self, lines: Iterable[bytes]) -> Iterator[tuple[int, bytes, list[str]] | None]:
        """Yield each complete line as `lines` does, or None if it is not a new point's row."""
        place, seen = list(self.units).index("point"), np.zeros(self.count, dtype=bool)
        for line in lines:
            if not line.endswith(b"\n"):
                continue
            row = None
            with suppress(csv.Error, ValueError, OverflowError):
                cells = next(csv.reader([line.decode()], strict=True))
                if len(cells) == len(self.units):
                    number = int(float(cells[place]))
                    if 0 <= number < self.count and not seen[number]:
                        seen[number], row = True, (number, line, cells)
            yield row

    def _is_edited(self) -> bool:
        """Say whether the file holds anything but what a study writes, which may be cut off."""
        if not self.path.is_file():
            return False
        with writing(self.path, "read"), self.path.open("rb") as file:
            status = os.fstat(file.fileno())
            version = status.st_ino, status.st_size, status.st_mtime_ns
            first = file.readline()
            own = self._header, _BYTE_ORDER_MARK + self._header
            if not any(header.startswith(first) for header in own):
                return True
            if not (self._inspected and self._inspected[0] == version):
                self._inspected = version, not all(self._parsed(file))
        return self._inspected[1]

    def _lines(self) -> Iterator[bytes]:
        if not self.path.is_file():
            return
        if not self._is_edited():
            with writing(self.path, "read"), self.path.open("rb") as file:
                file.readline()
                yield from file
        elif columns := read_edited(self.path, self.units):
            empty = [None] * len(columns["point"])
            cells = [columns.get(name, empty) for name in self.units]
            yield from map(_line, zip(*cells, strict=True))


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
