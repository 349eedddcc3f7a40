"""What every reader of a wing's sections returns."""

from collections.abc import Sequence
from dataclasses import dataclass
from pathlib import Path

from fsi_sail.files.notes import listed, warn
from fsi_sail.files.reading import table_of
from fsi_sail.files.table import Table
from fsi_sail.numerics.arrays import Floats

EDGE_COLUMNS = [f"{edge}_{axis}" for edge in ("le", "te") for axis in "xyz"]

Aerofoil = str | Path | Floats | None
"""A section's name, its coordinate file or its outline (n, 2); None if it is flat."""


@dataclass(frozen=True, eq=False)
class Planform:
    """A wing's sections, in order along the span, with x aft and z up."""

    table: Table
    """The columns `EDGE_COLUMNS`, and perhaps polar_id."""
    aerofoils: Sequence[Aerofoil] = ()
    """Each row's aerofoil, if the file gives any."""
    has_polars: bool = False
    """Whether the file itself can be read as the polars of its polar_id."""
    faces_by_order: bool = False
    """Whether listing the rows from right to left turns the aerofoils over, as it does in AVL."""


def edge_table(path: Path, lines: Sequence[int], edges: Floats) -> Table:
    """Return the table of the leading and trailing edges (n, 6), which stand on these lines."""
    cells = [[f"{value:.17e}" for value in row] for row in edges]
    columns = {name: (k, "") for k, name in enumerate(EDGE_COLUMNS)}
    return table_of(path, (), EDGE_COLUMNS, list(zip(lines, cells, strict=True)), columns)


def beside(path: Path, name: str) -> Path | None:
    """Find a file that `path` names, though the name be that of another computer's folder."""
    parts = name.strip().strip("\"'").replace("\\", "/").split("/")
    for tail in range(len(parts)):
        candidate = path.parent / "/".join(parts[tail:])
        try:
            if candidate.is_file():
                return candidate
        except OSError:
            continue
    return None


def warn_of_missing_aerofoils(path: Path, names: Sequence[str]) -> None:
    """Say that these aerofoil files were not found."""
    if names:
        short = dict.fromkeys(name.replace("\\", "/").rpartition("/")[2] for name in names)
        warn(
            path,
            f"its aerofoil files {listed(short)} were not found, so they give no camber; "
            "put them beside it.",
        )
