"""Finding a table in a text: its separator, its header and its rows."""

import csv
import re
import unicodedata
from collections.abc import Iterable, Iterator, Mapping, Sequence

from fsi_sail.errors import InputError, suggest
from fsi_sail.settings.units import AmbiguousUnitError, size_of

SEPARATORS = ("\t", ";", ",", "|", " ")
_HEADER_WITHIN = 200  # Guessed: the lines in which a header is sought; more than any title takes.
_COMMENT = re.compile(r"\s*\"?(#(?!N/A|NV|[A-Z/0]+[!?]|#+(\s*[,;\t]))|//)")
_RULE = re.compile(r"[-=_\s,;|:+`\"]*")
_SPACED = re.compile(r'"([^"]*)"|(\S+(?: ?[(\[][^()\[\]]*[)\]])?)')
_BRACKETED = re.compile(r"(.*?)[(\[]([^()\[\]]*)[)\]]\s*", re.DOTALL)
_SUFFIXED = re.compile(r"(.*?)(?:[\s_/,]+(?:in )?([^\s_/,]+)|(%[^%]*|\N{DEGREE SIGN}))")
_QUOTED = re.compile(
    r'(?:^|(?<=[,;\t|])) {0,9}"(?!\n)(?:[^"]|""){0,2000}+"(?= *(?:[,;\t|]|$))', re.MULTILINE
)
_REMARK = re.compile(r" # (?!\d+ *[,;\t|]).*")
_FULL_WIDTH = str.maketrans({chr(ord(sign) + 0xFEE0): sign for sign in "0123456789.+-%()[]"})
_ROWS_TRIED = 6  # Guessed: enough lines under a header to get past its units, rules and blanks.
_NO_UNIT = {"", "-", "1", "\N{EN DASH}"}

Columns = dict[str, tuple[int, str]]
"""For each name, the column's position and the unit in its header."""


def logical_lines(text: str) -> list[str]:
    """Return the text's lines, with those joined that a quoted cell runs over.

    An empty line follows for each line break that is removed, so that lines keep their numbers.
    Accents are composed, and the full-width digits and brackets of East Asian keyboards narrowed.
    """
    if not text.isascii():
        text = unicodedata.normalize("NFC", text).translate(_FULL_WIDTH)
    if '"' not in text:
        return text.split("\n")
    lines = []
    for line in _QUOTED.sub(lambda cell: cell[0].replace("\n", "\0"), text).split("\n"):
        lines += [line.replace("\0", " "), *[""] * line.count("\0")]
    return lines


def is_comment(line: str) -> bool:
    """Whether a line begins with # or //, and not with a spreadsheet's error such as #N/A."""
    return bool(_COMMENT.match(line))


def split(line: str, separator: str) -> list[str]:
    """Return a line's cells, trimmed and unquoted, without any comment at its end."""
    if '"' not in line:
        line = _REMARK.sub("", line) if " # " in line else line
        if separator != " ":
            return [cell.strip() for cell in line.split(separator)]
    if separator == " ":
        return [quoted or bare for quoted, bare in _SPACED.findall(line)]
    try:
        cells = next(csv.reader([line], delimiter=separator, skipinitialspace=True))
    except csv.Error:
        cells = line.split(separator)
    return [cell.strip() for cell in cells]


def content(lines: Sequence[str], first: int = 0) -> Iterator[tuple[int, str]]:
    """The number and text of each line from `first` on that is no comment, rule or blank row."""
    for number, line in enumerate(lines[first:], first + 1):
        if not (_RULE.fullmatch(line) or _COMMENT.match(line)):
            yield number, line


def ruled_columns(header: str, rule: str, columns: Columns) -> Columns:
    """Place each column by the run of dashes under its name, where other names hold spaces."""
    words = [sum(word.span()) for word in _SPACED.finditer(header.lstrip("#").rjust(len(header)))]
    dashes = [sum(run.span()) for run in _SPACED.finditer(rule)]
    return {
        name: (min(range(len(dashes)), key=lambda j: abs(dashes[j] - words[k])), unit)
        for name, (k, unit) in columns.items()
    }


def as_unit(text: str) -> str | None:
    """Return `text` as a unit's name ("" for a pure number), or None if it is not a unit."""
    text = text.strip().strip("()[]").strip().removeprefix("in ")
    if text in _NO_UNIT:
        return ""
    text = text.replace("\N{MASCULINE ORDINAL INDICATOR}", "\N{DEGREE SIGN}")
    try:
        size_of(text)
    except AmbiguousUnitError:  # The question is asked when the column is read.
        return text
    except (KeyError, ArithmeticError):
        return "%" if text.startswith("%") or text.lower() in ("percent", "pct") else None
    return text


def find_header(
    lines: Sequence[str], names: Mapping[str, Sequence[str]], required: Sequence[str]
) -> tuple[int, str, list[str], Columns]:
    """The header's index, its separator, its cells, and where it has each of `names`.

    `names` gives each column's spellings, the preferred one first. A header may be a comment, as
    NumPy writes it, but a line that is not one is preferred.
    """
    best: tuple[tuple[int, bool, int, bool], int, str, list[str]] | None = None
    spellings = {_key(s): name for name, known in names.items() for s in known}
    for index, line in enumerate(lines[:_HEADER_WITHIN]):
        if len(line) > 20_000 or not any(map(str.isalpha, line)):
            continue
        for separator in SEPARATORS:
            cells = split(line.lstrip("#"), separator)
            found = {spellings.get(_match(cell, spellings)[0]) for cell in cells} - {None}
            if not found:
                continue
            fits = _rows_fit(lines[index + 1 : index + 1 + _ROWS_TRIED], separator, len(required))
            score = len(found.intersection(required)), fits, len(found), not line.startswith("#")
            if best is None or score > best[0]:
                best = score, index, separator, cells
        if best and best[0][0] == len(required) and line.lstrip()[:1] in "+-.0123456789":
            break
        if best and best[0][1:] == (True, len(names), True):
            break
    wanted = ", ".join(required or names)
    if best is None:
        raise InputError(f"has no header; above the rows, name the columns {wanted}")
    _, index, separator, cells = best
    columns = _columns(cells, names, spellings, index + 1)
    for name in required:
        if name not in columns:
            taken = {position for position, _ in columns.values()}
            hint = suggest(name, (c for k, c in enumerate(cells) if c and k not in taken))
            hint = f" Is it {hint[13:]}" if hint.startswith("Did") else ""
            raise InputError(
                f"there is no column {name}; the header must name {wanted}.{hint}",
                key=f"line {index + 1}",
            )
    return index, separator, cells, columns


def _rows_fit(lines: Sequence[str], separator: str, least: int) -> bool:
    """Whether `separator` parts one of the lines into at least `least` cells, and cleanly."""
    for _, line in content(lines):
        cells = split(line, separator)
        if len(cells) >= least and any(cell.lstrip("+-.")[:1].isdigit() for cell in cells):
            return separator != " " or not any(cell.endswith((",", ";", "|")) for cell in cells)
    return False


def _columns(
    cells: Sequence[str], names: Mapping[str, Sequence[str]], spellings: dict[str, str], line: int
) -> Columns:
    matches = [_match(cell, spellings) for cell in cells]
    columns = {}
    for name in names:
        found = [k for k, (key, _) in enumerate(matches) if spellings.get(key) == name]
        found = [k for k in found if matches[k][0] == _key(name)] or found
        if len(found) > 1:
            raise InputError(
                f"columns {found[0] + 1} and {found[1] + 1} could both be {name}; "
                "rename or remove one",
                key=f"line {line}",
            )
        if found:
            columns[name] = found[0], matches[found[0]][1]
    return columns


def _match(cell: str, spellings: Mapping[str, str]) -> tuple[str, str]:
    """A header cell's known spelling and its unit: "Chord (mm)", "chord_mm" or "chord, mm"."""
    if len(cell) > 100:
        return "", ""
    if (match := _BRACKETED.fullmatch(cell)) and _key(match[1]) in spellings:
        unit = as_unit(match[2])
        if unit is None and _key(cell) in spellings:
            return _key(cell), ""
        return _key(match[1]), match[2] if unit is None else unit
    if (match := _SUFFIXED.fullmatch(cell)) and _key(match[1]) in spellings:
        unit = as_unit(match[2] or match[3])
        if unit and (match[3] or match[2] == "%" or _key(cell) not in spellings):
            return _key(match[1]), unit
    return _key(cell), ""


def is_among(cell: str, names: Iterable[str]) -> bool:
    """Whether a header's cell is one of `names`, in any letter case and perhaps with a unit."""
    spellings = {_key(name): name for name in names}
    return _match(cell, spellings)[0] in spellings


def _key(name: str) -> str:
    return "".join(filter(str.isalnum, unicodedata.normalize("NFKC", name).casefold()))
