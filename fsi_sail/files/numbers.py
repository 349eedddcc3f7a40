"""Numbers as spreadsheets in any country write them."""

import re
from collections.abc import Iterable
from dataclasses import dataclass
from typing import Self

from fsi_sail.files.layout import as_unit
from fsi_sail.settings.units import feet_and_inches

_TIDY = str.maketrans(
    {"\u2212": "-", "\u2013": "-", "\xa0": " ", "\u202f": " ", "\u2009": " ", "\u2019": "'"}
)
_CELL = re.compile(
    r"([-+]?) ?((?:\d{1,3}(?:[ ']\d{3})+(?!\d)|[.,]?\d)[\d.,]*)(?:[eEdD]([-+]?\d+))? *(.*)",
    re.ASCII | re.DOTALL,
)
_EITHER = re.compile(r"[1-9]\d{0,2}[.,]\d{3}")
_GROUPED = {
    ".": re.compile(r"[1-9]\d{0,2}(,\d{3})+(\.\d*)?"),
    ",": re.compile(r"[1-9]\d{0,2}(\.\d{3})+(,\d*)?"),
}
_OTHER = {".": ",", ",": "."}


def is_number(cell: str) -> bool:
    """Whether a cell holds a number, in any notation, and nothing else."""
    match = _CELL.fullmatch(cell.translate(_TIDY))
    return bool(match and not match[4])


def is_quantity(cell: str) -> bool:
    """Whether a cell holds a number, with or without a unit."""
    match = _CELL.fullmatch(cell.translate(_TIDY))
    return bool(match and as_unit(match[4]) is not None) or feet_and_inches(cell) is not None


@dataclass(frozen=True)
class Notation:
    """A file's decimal and thousands marks, by which a doubtful number such as 1,234 is read."""

    decimal: frozenset[str]
    """The marks seen before decimals."""
    grouping: frozenset[str] = frozenset()
    """The marks seen between thousands."""

    @classmethod
    def of(cls, cells: Iterable[str], separator: str) -> Self:
        """Gather the evidence of all cells. Semicolons alone speak for a decimal comma."""
        decimal, grouping, doubtful = set(), set(), set()
        for cell in cells:
            match = _CELL.fullmatch(cell.translate(_TIDY))
            if not match:
                continue
            marks = [mark for mark in match[2] if mark in _OTHER]
            if len(marks) > 1:
                grouping |= {_OTHER[m] for m, form in _GROUPED.items() if form.fullmatch(match[2])}
            elif _EITHER.fullmatch(match[2]) and not match[3]:
                doubtful.update(marks)
            else:
                decimal.update(marks)
        decimal |= {_OTHER[mark] for mark in grouping}
        if not decimal and "," not in doubtful:
            decimal = {"."}
        elif not decimal and doubtful == {","} and separator == ";":
            decimal = {","}
        return cls(frozenset(decimal), frozenset(grouping))

    def read(self, cell: str) -> tuple[float, str]:
        """A cell's number and the unit after it. Raises `ValueError` with the remedy."""
        match = _CELL.fullmatch(cell.translate(_TIDY))
        if not match:
            raise ValueError(f"found {cell[:40]!r}; give a number")
        sign, digits, exponent, unit = match.groups()
        digits = digits.replace(" ", "").replace("'", "")
        marks = [mark for mark in digits if mark in _OTHER]
        if len(marks) > 1:
            decimal = next((m for m, form in _GROUPED.items() if form.fullmatch(digits)), None)
            if decimal is None:
                raise ValueError(f"found {cell[:40]!r}; give one number in each cell")
            digits = digits.replace(_OTHER[decimal], "")
        elif _EITHER.fullmatch(match[2]) and not exponent:
            mark = marks[0]
            if mark in self.grouping and mark not in self.decimal:
                digits = digits.replace(mark, "")
            elif mark in self.grouping or mark not in self.decimal:
                raise ValueError(
                    f"{digits} is ambiguous: {mark!r} may mark decimals or thousands; "
                    "use one decimal mark throughout, and no thousands separator"
                )
        return float(f"{sign}{digits.replace(',', '.')}e{exponent or 0}"), unit
