"""Surfplan's 3D text export.

It has blocks of a title, a header, mostly a count, and rows. Lengths are in metres, with x along
the span, y up and z forward. Separators and decimal marks follow the locale, and may differ between
blocks.
"""

import re
from itertools import pairwise
from pathlib import Path

import numpy as np

from fsi_sail.errors import InputError
from fsi_sail.files.notes import listed, warn
from fsi_sail.files.numbers import is_number
from fsi_sail.files.wings.planform import Planform, edge_table
from fsi_sail.numerics.arrays import Floats

RIBS, _TIP = "3d rib positions", "3d curved wingtip positions"
_WIDTHS = (6, 9)  # Exact: the leading and trailing edges' coordinates, and perhaps an up vector.


def read_surfplan(path: Path, text: str) -> Planform:
    """Read the ribs. A curved wingtip's sections take the place of the outermost ones."""
    lines = [
        (number, kept)
        for number, line in enumerate(text.split("\n"), 1)
        if (kept := line.replace('"', "").strip(" \t,;"))
    ]
    titles = {line.lower(): k for k, (_, line) in reversed(list(enumerate(lines)))}
    if RIBS not in titles:
        raise InputError(f'has no line "{RIBS}"; export it again from Surfplan')
    numbers, ribs = _block(lines[titles[RIBS] :])
    if _TIP in titles and len(ribs) > 2:
        tip_numbers, tip = _block(lines[titles[_TIP] :])
        if len(tip):
            near = tip * np.tile([np.sign(tip[0, 0] * ribs[0, 0]), 1, 1], 2)
            ribs = np.vstack([near, ribs[1:-1], near[::-1] * np.tile([-1, 1, 1], 2)])
            numbers = [*tip_numbers, *numbers[1:-1], *tip_numbers[::-1]]
    others = [
        re.sub(r"\s*\d+$", "", title)
        for (_, title), (_, header) in pairwise(lines)
        if re.search(r"X\s*[,;\t]\s*Y\b", header) and title.lower() not in (RIBS, _TIP)
    ]
    if others:
        warn(path, f"only the ribs' edges are used, and not {listed(dict.fromkeys(others))}.")
    edges = ribs[:, [2, 0, 1, 5, 3, 4]] * np.tile([-1, -1, 1], 2)
    return Planform(edge_table(path, numbers, edges))


def _block(lines: list[tuple[int, str]]) -> tuple[list[int], Floats]:
    """Return the line numbers and the edges (n, 6) of the block that `lines` begin with."""
    (start, title), count = lines[0], lines[2][1] if len(lines) > 2 else ""
    if not re.fullmatch(r"\d{1,6}", count, re.ASCII):
        problem = f"{title} needs a header and a count below it; export it again from Surfplan"
        raise InputError(problem, key=f"line {start}")
    rows = lines[3 : 3 + int(count)]
    values = [_row(line) for _, line in rows]
    after = lines[3 + int(count) :][:1]
    for (number, line), row in zip(rows, values, strict=True):
        if not row or len(row) != len(values[0]):
            problem = f"found {line[:40]!r}; give a rib's leading edge, trailing edge and up vector"
            raise InputError(problem, key=f"line {number}")
    if len(rows) < int(count) or (after and _row(after[0][1])):
        problem = f"{title} does not have the {count} rows that it counts; export it again"
        raise InputError(problem, key=f"line {lines[2][0]}")
    return [number for number, _ in rows], np.array([row[:6] for row in values]).reshape(-1, 6)


def _row(line: str) -> list[float]:
    """Return a row's numbers, or none. A comma may be both the separator and the decimal mark."""
    for separator in (r"[;\t]", r",\s+|,(?=-)", ",", r"\s+"):
        cells = [cell.strip().replace("\u2212", "-") for cell in re.split(separator, line)]
        if len(cells) in _WIDTHS and all(map(is_number, cells)):
            try:
                return [float(cell.replace(",", ".")) for cell in cells]
            except ValueError:
                continue
    return []
