"""Workbooks, as the tab-separated text of each worksheet.

An .xlsx file is read by openpyxl, which tells a cell that shows "10%" from one that shows "0.1",
and a formula without a stored value from an empty cell. The other formats are read by calamine.
"""

import io
import math
import re
import warnings
import zipfile
from collections.abc import Iterable, Iterator
from contextlib import suppress
from typing import Any, NamedTuple

from fsi_sail.errors import InputError, suggest
from fsi_sail.files.notes import listed

SIGNATURES = (b"PK\x03\x04", b"\xd0\xcf\x11\xe0")
"""How a workbook begins: as a zip archive, or as an OLE compound file."""

_MOST_UNPACKED = 64_000_000  # Guessed: bytes, as for a text file.
_MOST_CELLS = 5_000_000  # Guessed: far more than any table here needs, and seconds to read.
_DIGITS = 15  # Sourced: the significant digits that Excel keeps.
_LITERAL = re.compile(r'"[^"]*"|\\.|[_*].|\[[^\]]*\]')


class Worksheet(NamedTuple):
    """A worksheet's name and text, and whether cells that are shown as per cent say so."""

    name: str
    text: str
    marks_per_cent: bool


def read_worksheets(data: bytes, wanted: str | None) -> list[Worksheet]:
    """Return the worksheet called `wanted`, or else all of them with the hidden ones last."""
    try:
        sheets = _read(data)
    except (InputError, KeyboardInterrupt, SystemExit):
        raise
    except BaseException:  # A panic in calamine is no Exception.
        raise InputError(
            "is a damaged or locked workbook, or an archive; save it again as .xlsx, .ods or CSV, "
            "without a password"
        ) from None
    if wanted is None:
        return sheets
    chosen = [sheet for sheet in sheets if sheet.name == wanted]
    chosen = chosen or [s for s in sheets if s.name.strip().casefold() == wanted.strip().casefold()]
    if not chosen:
        names = [sheet.name for sheet in sheets]
        hint = suggest(wanted, names)
        hint = hint if hint.startswith("Did") else f"It has {listed(names)}."
        raise InputError(f"has no worksheet {wanted!r}. {hint}")
    return chosen[:1]


def _read(data: bytes) -> list[Worksheet]:
    if data.startswith(SIGNATURES[0]):
        with zipfile.ZipFile(io.BytesIO(data)) as archive:
            if sum(part.file_size for part in archive.infolist()) > _MOST_UNPACKED:
                raise _too_large(f"{_MOST_UNPACKED / 1e6:.0f} MB when unpacked")
            is_xlsx = "xl/workbook.xml" in archive.namelist()
        if is_xlsx:
            with warnings.catch_warnings():
                warnings.simplefilter("ignore")  # They concern styles and extensions.
                # What openpyxl refuses or finds no sheet in (strict Open XML) calamine may read.
                with suppress(KeyError, TypeError, IndexError, OSError):
                    if sheets := _by_openpyxl(data):
                        return sheets
    return _by_calamine(data)


def _by_openpyxl(data: bytes) -> list[Worksheet]:
    import openpyxl

    values, formulas = (
        openpyxl.load_workbook(io.BytesIO(data), read_only=True, data_only=stored)
        for stored in (True, False)
    )

    def rows(name: str) -> Iterator[list[str]]:
        both: list[Any] = [values[name], formulas[name]]
        for sheet in both:
            sheet.reset_dimensions()  # Some programs store a wrong size.
        for stored, typed in zip(*(sheet.iter_rows() for sheet in both), strict=True):
            yield list(map(_formatted, stored, typed))

    ordered = sorted(values.worksheets, key=lambda sheet: sheet.sheet_state != "visible")
    return [Worksheet(sheet.title, _text(rows(sheet.title)), True) for sheet in ordered]


def _formatted(stored: Any, typed: Any) -> str:
    value = stored.value
    if value is None:
        never_computed = typed.data_type == "f" and stored.data_type not in ("s", "str")
        return "formula with no saved value" if never_computed else ""
    if type(value) in (int, float) and "%" in _LITERAL.sub("", stored.number_format or ""):
        return f"{_cell(100.0 * value)}%"
    return _cell(value)


def _by_calamine(data: bytes) -> list[Worksheet]:
    from python_calamine import CalamineWorkbook, SheetTypeEnum, SheetVisibleEnum

    book = CalamineWorkbook.from_filelike(io.BytesIO(data))
    sheets = []
    for entry in sorted(book.sheets_metadata, key=lambda s: s.visible != SheetVisibleEnum.Visible):
        if entry.typ == SheetTypeEnum.WorkSheet:
            sheet = book.get_sheet_by_name(entry.name)
            if math.prod(k + 1 for k in sheet.end or ()) > _MOST_CELLS:
                raise _too_large(f"{_MOST_CELLS:,} cells in a worksheet")
            rows = sheet.to_python(skip_empty_area=False)
            sheets.append(Worksheet(entry.name, _text(list(map(_cell, r)) for r in rows), False))
    return sheets


def _cell(value: object) -> str:
    if isinstance(value, float):
        text = f"{value:.{_DIGITS}g}"
        # A fourth decimal keeps 1.234 from looking like a number with a thousands separator.
        return f"{text}0" if re.fullmatch(r"-?[1-9]\d{0,2}\.\d{3}", text) else text
    text = " ".join(str(value).split())
    return '"{}"'.format(text.replace('"', '""')) if '"' in text or " # " in text else text


def _text(rows: Iterable[list[str]]) -> str:
    lines, cells = [], 0
    for row in rows:
        cells += len(row) or 1
        if cells > _MOST_CELLS:
            raise _too_large(f"{_MOST_CELLS:,} cells in a worksheet")
        lines.append("\t".join(row))
    return "\n".join(lines)


def _too_large(limit: str) -> InputError:
    return InputError(f"has more than {limit}; copy the table to a workbook of its own")
