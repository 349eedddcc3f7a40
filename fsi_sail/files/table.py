"""A table's columns, and how their cells become numbers."""

import math
from collections.abc import Mapping, Sequence
from dataclasses import dataclass, replace
from typing import Self

import numpy as np

from fsi_sail.errors import InputError
from fsi_sail.files.layout import as_unit
from fsi_sail.files.numbers import Notation
from fsi_sail.files.text import PathLike
from fsi_sail.numerics.arrays import Bools, Floats, Ints
from fsi_sail.settings.units import AmbiguousUnitError, feet_and_inches, size_of, to_si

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
    worksheet: str = ""
    """The worksheet's name, if the file is a workbook."""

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
        place = f"worksheet {self.worksheet}, row" if self.worksheet else "line"
        return InputError(problem, key=f"{place} {self.lines[row]}, column {name}", file=self.path)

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
                if feet_and_inches(cell) is not None:
                    return to_si(cell, unit)
                raise ValueError(f"found {cell[:40]!r}; give a number")
            return to_si(f"{number!r} {as_unit(given)}", unit) if given else number * scale
        except ValueError as error:
            raise self.error(row, name, str(error)) from None
