"""Tables of numbers and names, read from any spreadsheet's or solver's text."""

import math
from collections.abc import Iterable, Mapping, Sequence
from contextlib import suppress
from dataclasses import dataclass, replace
from typing import Self

import numpy as np

from fsi_sail.errors import InputError, located
from fsi_sail.files.layout import (
    SEPARATORS,
    Columns,
    as_unit,
    content,
    find_header,
    ruled_columns,
    split,
)
from fsi_sail.files.numbers import Notation, is_number
from fsi_sail.files.text import PathLike, read_text
from fsi_sail.numerics.arrays import Bools, Floats, Ints
from fsi_sail.settings.units import AmbiguousUnitError, size_of, to_si

_EMPTY = {"", "-", "nan", "na", "n/a", "#n/a", "null", "none"}


@dataclass(frozen=True, eq=False)
class Table:
    """The columns of a file that were asked for and found. `name in table` tests for one."""

    path: PathLike
    title: tuple[str, ...]
    """The lines above the table that are not blank."""
    lines: tuple[int, ...]
    """Each row's line in the file, from 1."""
    units: Mapping[str, str]
    """The unit that each column's header gives, or ""."""
    _cells: Mapping[str, Sequence[str]]
    _notation: Notation

    def __len__(self) -> int:
        return len(self.lines)

    def __contains__(self, name: str) -> bool:
        return name in self._cells

    def text(self, name: str) -> list[str]:
        """Return a column as it was typed, trimmed."""
        return list(self._cells[name])

    def numbers(self, name: str, unit: str = "", default: float | None = None) -> Floats:
        """A column in SI and radians.

        `unit` is what a number means where neither its cell nor the header names a unit.
        `default` (SI, and it may be NaN) stands for an empty cell or an absent column.
        """
        if name not in self and default is not None:
            return np.full(len(self), float(default))
        cells = self._cells[name]
        try:
            scale = to_si(f"1 {self.units[name]}", unit) if self.units[name] else size_of(unit)
        except AmbiguousUnitError as error:
            raise InputError(str(error), key=f"column {name}", file=self.path) from None
        except ValueError:
            wanted = f"a unit such as {unit}" if unit else "no unit, or %"
            problem = f"the header's unit {self.units[name]!r} does not fit; give {wanted}"
            raise InputError(problem, key=f"column {name}", file=self.path) from None
        if self._notation == Notation(frozenset(".")) and "_" not in "".join(cells):
            try:
                values = np.array(cells, dtype=float)
                if (np.abs(values) < 1e100).all():
                    return values * scale
            except ValueError:
                pass
        return np.array([self._number(name, k, unit, scale, default) for k in range(len(self))])

    def integers(self, name: str) -> Ints:
        """Return a column of whole numbers."""
        values = self.numbers(name)
        self.require(
            (values == np.round(values)) & (np.abs(values) < 1e15), name, "give a whole number"
        )
        return values.astype(np.int64)

    def where(self, keep: Bools | Sequence[bool]) -> Self:
        """Return the table of the rows at which `keep` is true."""
        rows = np.flatnonzero(keep).tolist()
        cells = {name: [column[k] for k in rows] for name, column in self._cells.items()}
        return replace(self, lines=tuple(self.lines[k] for k in rows), _cells=cells)

    def require(self, good: Bools, name: str, remedy: str) -> None:
        """Raise an error that shows the first cell of a column at which `good` is false."""
        if not good.all():
            row = int(np.argmin(good))
            raise self.error(row, name, f"found {self._cells[name][row][:40]!r}; {remedy}")

    def error(self, row: int, name: str, problem: str) -> InputError:
        """An error that names the file, the row's line and the column."""
        return InputError(problem, key=f"line {self.lines[row]}, column {name}", file=self.path)

    def _number(self, name: str, row: int, unit: str, scale: float, default: float | None) -> float:
        cell = self._cells[name][row]
        if default is not None and cell.lower() in _EMPTY:
            return default
        try:
            if not cell:
                raise ValueError("is empty; give a number")
            number, given = self._notation.read(cell)
            if not (math.isfinite(number) and abs(number) < 1e100):
                raise ValueError(f"{cell[:40]!r} is too large; give a finite number")
            if given and not as_unit(given):
                raise ValueError(f"found {cell[:40]!r}; give a number")
            return to_si(f"{number!r} {as_unit(given)}", unit) if given else number * scale
        except ValueError as error:
            raise self.error(row, name, str(error)) from None


def read_table(
    path: PathLike,
    required: Iterable[str],
    optional: Iterable[str] = (),
    aliases: Mapping[str, Iterable[str]] | None = None,
) -> Table:
    """Read the named columns of a table with a header. Other columns are passed over.

    Cells may be separated by commas, semicolons, tabs, bars or spaces. Names match in any letter
    case and punctuation, and may carry a unit: "Chord (mm)", "twist_deg", or a row of units below.
    Titles, blank rows, rules and # comments are skipped. `aliases` gives a column's other names.
    """
    required = list(required)
    names = {name: [name, *(aliases or {}).get(name, ())] for name in (*required, *optional)}
    lines = read_text(path).split("\n")
    with located(file=path):
        index, separator, header, columns = find_header(lines, names, required)
        rows = [(number, split(line, separator)) for number, line in content(lines, index + 1)]
        rows = [row for row in rows if row[1] != header]
        if rows and all(as_unit(c) is not None and not is_number(c) for c in rows[0][1]):
            below = rows.pop(0)[1]
            if separator == " " and len(below) != len(header):
                raise InputError("the row of units is not full; put - under a column without one")
            below += [""] * len(header)
            columns = {n: (k, unit or as_unit(below[k]) or "") for n, (k, unit) in columns.items()}
        width = len(header)
        if separator == " " and rows and len(rows[0][1]) < width:
            rule = lines[index + 1]
            if not rule.strip("- ") and len(rule.split()) == len(rows[0][1]):
                columns, width = ruled_columns(lines[index], rule, columns), len(rule.split())
        return _table(path, lines[:index], rows, columns, width, separator)


def read_numbers(path: PathLike, names: Sequence[str]) -> Table:
    """Read a table that needs no header, such as a section's coordinates.

    Unless a header places them, its first columns are called `names`, and every line above the
    first row of numbers is its title.
    """
    with suppress(InputError):
        return read_table(path, names)
    lines = read_text(path).split("\n")
    body = list(content(lines))

    def filled(line: str, separator: str) -> list[str]:
        cells = [cell for cell in split(line, separator) if cell]
        return cells if len(cells) >= len(names) and all(map(is_number, cells)) else []

    first = next(
        (k for k, (_, line) in enumerate(body) if any(filled(line, s) for s in SEPARATORS)), None
    )
    if first is None:
        raise InputError(f"has no rows of numbers; give {', '.join(names)} on each line", file=path)
    # With decimal commas "1,0 0,5" splits at either mark, so spaces are tried before commas.
    rows = []
    for number, line in body[first:]:
        separator = next(
            (s for s in "\t;| ," if filled(line, s) and not (s == " " and ", " in line)), " "
        )
        rows.append((number, [cell for cell in split(line, separator) if cell]))
    columns = {name: (k, "") for k, name in enumerate(names)}
    width = max(len(names), len(rows[len(rows) // 2][1]))
    with located(file=path):
        marked = ";" if ";" in body[first][1] else ","
        return _table(path, lines[: body[first][0] - 1], rows, columns, width, marked)


def _table(
    path: PathLike,
    above: Sequence[str],
    rows: list[tuple[int, list[str]]],
    columns: Columns,
    width: int,
    separator: str,
) -> Table:
    if not rows:
        raise InputError("has a header but no rows; add them below it")
    for number, row in rows:
        if len(row) == width:
            continue
        if any(row[width:]) or (separator == " " and len(row) < width):
            remedy = "give one value for each"
            if separator == "," and len(row) > width:
                remedy += "; with decimal commas, separate cells by semicolons"
            problem = f"has {len(row)} cells for {width} columns; {remedy}"
            raise InputError(problem, key=f"line {number}")
        row.extend([""] * (width - len(row)))
    cells = {name: [row[k] for _, row in rows] for name, (k, _) in columns.items()}
    notation = Notation(frozenset("."))
    if any("," in "".join(column) for column in cells.values()):
        notation = Notation.of((cell for column in cells.values() for cell in column), separator)
    title = tuple(text for line in above if (text := line.strip(" \t,;")))
    units = {name: unit for name, (_, unit) in columns.items()}
    return Table(path, title, tuple(number for number, _ in rows), units, cells, notation)
