"""Reading a table from any spreadsheet's or solver's file, and saying what was left unread."""

import re
from collections.abc import Callable, Iterable, Mapping, Sequence
from contextlib import suppress
from dataclasses import replace

from fsi_sail.errors import InputError, located
from fsi_sail.files.foreign import refuse_foreign
from fsi_sail.files.layout import (
    SEPARATORS,
    Columns,
    as_unit,
    content,
    find_header,
    is_among,
    is_comment,
    logical_lines,
    ruled_columns,
    split,
)
from fsi_sail.files.notes import file_warnings, listed, warn
from fsi_sail.files.numbers import Notation, is_number, is_quantity
from fsi_sail.files.table import Table
from fsi_sail.files.text import PathLike, decoded, read_bytes
from fsi_sail.files.workbook import SIGNATURES, Worksheet, read_worksheets

Rows = list[tuple[int, list[str]]]
"""Each row's line in the file, from 1, and its cells."""

_LABEL = re.compile(r"# ?(\d+|[A-Za-z]\d*)\b(?![.,]\d).*")
_DECIMAL = re.compile(r"\s*[-+]?\d*[.,]\d")
_SPOILT = re.compile(_DECIMAL.pattern + r"\S{0,40}(\s+\S{1,25}){0,2}\s*")
_PRINTED = re.compile(r"\((-?[\d.]+)\)")
_NO_ORDINATE = re.compile(r"\s*[\d.]+\s+(\.{3,}|-{2,})\s*")


def is_workbook(path: PathLike) -> bool:
    """Whether the file's content, whatever its name, begins as a workbook's does."""
    return read_bytes(path).startswith(SIGNATURES)


def read_table(
    path: PathLike,
    required: Iterable[str],
    optional: Iterable[str] = (),
    aliases: Mapping[str, Iterable[str]] | None = None,
    *,
    worksheet: str | None = None,
    by_products: Sequence[str] = (),
) -> Table:
    """Read the named columns of a table with a header, and warn of other columns of numbers.

    Cells may be separated by commas, semicolons, tabs, bars or spaces. Names match in any letter
    case and punctuation, and may carry a unit: "Chord (mm)", "twist_deg", or a row of units below.
    Titles, blank rows, rules and # comments are skipped.

    - `aliases`: each column's other names.
    - `worksheet`: which to read in a workbook; by default the first that holds such a table.
    - `by_products`: columns that a program writes beside these, and that need no warning.
    """
    required = list(required)
    names = {name: [name, *(aliases or {}).get(name, ())] for name in (*required, *optional)}
    return _from_file(
        path, worksheet, lambda lines: _with_header(path, lines, names, required, by_products)
    )


def read_numbers(path: PathLike, names: Sequence[str], worksheet: str | None = None) -> Table:
    """Read a table that needs no header, such as a section's coordinates.

    Unless a header places them, its first columns are called `names`. The lines above the first
    row of numbers are its title, and those below the last are notes.
    """

    def parse(lines: list[str]) -> Table:
        with suppress(InputError):
            find_header(lines, spellings := {name: [name] for name in names}, names)
            return _with_header(path, _without_notes(path, lines, len(names)), spellings, names, ())
        return _without_header(path, _without_notes(path, lines, len(names)), names)

    return _from_file(path, worksheet, parse)


def _from_file(path: PathLike, worksheet: str | None, parse: Callable[[list[str]], Table]) -> Table:
    data = read_bytes(path)
    refuse_foreign(path, data)
    with located(file=path):
        if not data.startswith(SIGNATURES):
            if worksheet is not None:
                raise InputError("is not a workbook, so it has no worksheets; remove worksheet")
            return parse(logical_lines(decoded(data, path)))
        return _from_workbook(path, read_worksheets(data, worksheet), parse)


def _from_workbook(
    path: PathLike, sheets: list[Worksheet], parse: Callable[[list[str]], Table]
) -> Table:
    """Read the first worksheet that holds the table, and name any other that may."""
    fitting, flawed = [], {}
    unrelated: list[InputError] = []
    for sheet in sheets:
        try:
            with file_warnings():
                parse(logical_lines(sheet.text))
            fitting.append(sheet)
        except InputError as error:
            row = error.key.replace("line", "row")
            error.key = ", ".join(filter(None, [f"worksheet {sheet.name}", row]))
            if row and not error.problem.startswith("there is no column"):
                flawed[sheet.name] = error
            else:
                unrelated.insert(0 if row else len(unrelated), error)
    if not fitting:
        raise [*flawed.values(), *unrelated, InputError("has no worksheet; add one")][0]
    first = fitting[0]
    if others := [*(sheet.name for sheet in fitting[1:]), *flawed]:
        warn(
            path,
            f"the worksheet {first.name} is read, and not {listed(others)}; "
            'to choose, set worksheet = "..." or put that one first.',
        )
    table = replace(parse(logical_lines(first.text)), worksheet=first.name)
    return table if first.marks_per_cent else _with_shares_as_shown(table)


def _with_shares_as_shown(table: Table) -> Table:
    """A cell that shows 10% holds 0.1, which a "%" in its header must not scale again."""
    units = dict(table.units)
    for name, unit in table.units.items():
        if unit == "%" and all(is_number(cell) for cell in table.text(name) if cell):
            greatest = abs(table.numbers(name, "", 0)).max()
            if 0 < greatest <= 0.01:
                units[name] = ""
                warn(table.path, f"{name} is at most 1, so it is read as cells formatted per cent.")
    return replace(table, units=units)


def _with_header(
    path: PathLike,
    lines: list[str],
    names: Mapping[str, Sequence[str]],
    required: Sequence[str],
    by_products: Sequence[str],
) -> Table:
    index, separator, header, columns = find_header(lines, names, required)
    rows = [(number, split(line, separator)) for number, line in content(lines, index + 1)]
    rows = [row for row in rows if row[1] != header]
    if rows and all(as_unit(c) is not None and not is_number(c) for c in rows[0][1]):
        below = rows.pop(0)[1]
        if separator == " " and len(below) != len(header):
            raise InputError("the row of units is not full; put - under a column without one")
        below += [""] * len(header)
        columns = {n: (k, unit or as_unit(below[k]) or "") for n, (k, unit) in columns.items()}
    rows = sorted(rows + _labelled_rows(path, lines, index, separator, header, columns))
    if separator == " " and rows and len(rows[0][1]) < len(header):
        rule = lines[index + 1]
        if not rule.strip("- ") and len(rule.split()) == len(rows[0][1]):
            words = {str(k): (k, "") for k in range(len(header))}
            places = [k for k, _ in ruled_columns(lines[index], rule, words).values()]
            columns = {name: (places[k], unit) for name, (k, unit) in columns.items()}
            header = [
                " ".join(word for word, at in zip(header, places, strict=True) if at == k)
                for k in range(len(rule.split()))
            ]
    last = next(cell for cell in reversed(header) if cell)
    if rows and is_among(last, by_products) and (separator != "," or "." in "".join(rows[0][1])):
        named = max(k for k, cell in enumerate(header) if cell) + 1
        header = header[:named] + [last] * (len(rows[0][1]) - named)  # XFLR5 names too few.
    return table_of(path, lines[:index], header, rows, columns, separator, by_products)


def _labelled_rows(
    path: PathLike,
    lines: Sequence[str],
    index: int,
    separator: str,
    header: Sequence[str],
    columns: Columns,
) -> Rows:
    """Return the rows that only look like comments, since their label is "#1" or the like.

    A row that was made a comment on purpose is left out, with a warning.
    """
    places = [k for k, _ in columns.values()]
    rows, skipped = [], []
    for number, line in enumerate(lines[index + 1 :], index + 2):
        if not is_comment(line):
            continue
        cells = split(line.strip(" "), separator)
        if len(cells) > len(header) + 1 or not any(map(is_quantity, cells[1:])):
            continue
        labelled = 0 not in places or any(k == 0 and _is_name(n) for n, (k, _) in columns.items())
        if labelled and _LABEL.fullmatch(cells[0]) and len(cells) <= len(header):
            rows.append((number, cells))
        elif all(is_quantity(cells[k]) or not cells[k] for k in places if 0 < k < len(cells)):
            skipped.append(number)
    if skipped:
        warn(path, f"rows that begin as comments are not read: line {listed(skipped)}.")
    return rows


def _is_name(column: str) -> bool:
    return column == "surface" or column.endswith("_id")


def _filled(line: str, separator: str, least: int) -> bool:
    cells = [cell for cell in split(line, separator) if cell]
    return len(cells) >= least and all(map(is_number, cells))


def _without_notes(path: PathLike, lines: list[str], least: int) -> list[str]:
    """Drop the lines below the last that holds `least` numbers, and the marks of printed tables."""
    if any(map(_NO_ORDINATE.fullmatch, lines)):  # Elsewhere, brackets may stand for a minus sign.
        lines = ["" if _NO_ORDINATE.fullmatch(s) else _PRINTED.sub(r"\1", s) for s in lines]
    body = list(content(lines))

    def is_row(line: str) -> bool:
        for separator in SEPARATORS:
            if _filled(line, separator, least):
                return True
            if separator != " " and sum(map(is_quantity, split(line, separator))) >= least:
                return True
        return False

    last = next((number for number, line in reversed(body) if is_row(line)), len(lines))
    below = [(number, line) for number, line in body if number > last]
    # A spoilt row straight after the others stays among them, and so is refused.
    while below and _SPOILT.fullmatch(below[0][1]):
        last = below.pop(0)[0]
    doubtful = [number for number, line in below if _DECIMAL.match(line)]
    if doubtful:
        warn(path, f"text below the last point is read as a note: line {listed(doubtful)}.")
    return lines[:last]


def _without_header(path: PathLike, lines: list[str], names: Sequence[str]) -> Table:
    body, least = list(content(lines)), len(names)
    starts = (k for k, row in enumerate(body) if any(_filled(row[1], s, least) for s in SEPARATORS))
    if (first := next(starts, None)) is None:
        raise InputError(f"has no rows of numbers; give {', '.join(names)} on each line")
    # With decimal commas "1,0 0,5" splits at either mark, so spaces are tried before commas.
    rows = []
    for number, line in body[first:]:
        fitting = (
            s for s in "\t;| ," if _filled(line, s, least) and (s != " " or ", " not in line)
        )
        rows.append((number, [cell for cell in split(line, next(fitting, " ")) if cell]))
    width = max(least, len(rows[len(rows) // 2][1]))
    if width == least and len(rows[0][1]) in (4, 5) and len(rows) > 1:
        del rows[0]  # ISES and MSES put the bounds of their grid first.
    counted = width > least and all(row[0] == str(k) for k, (_, row) in enumerate(rows, 1))
    columns = {name: (k + counted, "") for k, name in enumerate(names)}
    marked = ";" if ";" in body[first][1] else ","
    return table_of(path, lines[: body[first][0] - 1], [""] * width, rows, columns, marked)


def table_of(
    path: PathLike,
    above: Sequence[str],
    header: Sequence[str],
    rows: Rows,
    columns: Columns,
    separator: str = "\t",
    by_products: Sequence[str] = (),
) -> Table:
    """Return the table of these rows, and warn of each column of numbers that it leaves out."""
    if not rows:
        raise InputError("has a header but no rows; add them below it")
    width = len(header)
    for number, row in rows:
        if len(row) == width:
            continue
        # Tabs are never decimal marks, so a cell beyond the header cannot have moved the others.
        if (any(row[width:]) and not (separator == "\t" and len(rows[0][1]) <= width)) or (
            separator == " " and len(row) < width
        ):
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
    _warn_of_unused(path, header, rows, columns, by_products)
    return Table(path, title, tuple(number for number, _ in rows), units, cells, notation)


def _warn_of_unused(
    path: PathLike, header: Sequence[str], rows: Rows, columns: Columns, by_products: Sequence[str]
) -> None:
    used = {k for k, _ in columns.values()}
    unused = []
    for k in range(max(len(row) for _, row in rows)):
        name = header[k] if k < len(header) else ""
        if k in used or (name and is_among(name, by_products)):
            continue
        if any(is_quantity(row[k]) for _, row in rows if k < len(row) and row[k]):
            unused.append(f'"{name[:60]}"' if name else f"number {k + 1}")
    if unused:
        subject = "column {} is" if len(unused) == 1 else "columns {} are"
        warn(
            path,
            f"the {subject.format(', '.join(unused))} not used; "
            f"the columns that are read are {listed(columns)}.",
        )
