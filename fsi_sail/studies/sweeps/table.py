"""Reading and drawing the table of a sweep, or a trim table, from its folder."""

import json
import logging
import math
import os
import re
from collections import Counter
from collections.abc import Iterable, Iterator
from pathlib import Path
from tempfile import TemporaryDirectory
from typing import TYPE_CHECKING, Any

import numpy as np
from numpy.typing import NDArray

from fsi_sail.case.inputs import stored_inputs
from fsi_sail.errors import InputError, suggest
from fsi_sail.files import read_text
from fsi_sail.files.protection import protect
from fsi_sail.numerics.arrays import Bools
from fsi_sail.settings.units import size_of, to_si
from fsi_sail.studies.sweeps.checkpoint import Checkpoint

if TYPE_CHECKING:
    from matplotlib.figure import Figure

FORMAT = 1  # Exact: the version of the JSON file's layout.
KINDS = ("sweep", "trim_table")
_POLAR_ANGLES = ("wind.true_angle", "wind.angle")
_GUARD = re.compile(r"\A'(?=\s*[-=+@])")  # what keeps text from acting as a formula

_log = logging.getLogger(__name__)


class Sweep:
    """A study's table, as `sweep` and `trim_table` return it and `load_sweep` reads it.

    `sweep["CL"]` is a column as an array, with NaN for an empty cell. Iterating gives each row as a
    dict, and `len` counts the finished rows. Rows stay on disk until they are asked for.

    Args:
        path: The CSV file.
        about: The content of the JSON file beside it, which describes the study.
    """

    def __init__(self, path: Path, about: dict[str, Any]) -> None:
        self.path = path
        """The CSV file."""
        self.name: str = about["name"]
        """The name of the case."""
        self.varied: list[str] = list(about["varied"])
        """The key paths of the settings that were varied."""
        self.units: dict[str, str | None] = dict(about["units"])
        """Each column's unit; None for text."""
        self._about = about
        self._checkpoint = Checkpoint(path, self.units, int(about["points"]))
        self._temporary: TemporaryDirectory[str] | None = None

    @property
    def converged(self) -> Bools:
        """A mask of the rows whose status is "converged"."""
        return np.asarray(self["status"] == "converged")

    def statuses(self) -> dict[str, int]:
        """Count the rows that have each status."""
        place = list(self.units).index("status")
        return dict(Counter(cells[place] for _, _, cells in self._checkpoint.lines()))

    def to_dict(self, columns: Iterable[str] | None = None) -> dict[str, NDArray[Any]]:
        """Return columns as arrays by name, ready for `pandas.DataFrame`.

        Args:
            columns: The names of those to read; by default, all.
        """
        names = list(self.units if columns is None else columns)
        if unknown := [name for name in names if name not in self.units]:
            raise KeyError(f"{unknown[0]} is not a column. {suggest(unknown[0], self.units)}")
        found: dict[str, list[Any]] = {name: [] for name in names}
        for row in self._rows(names):
            for name, values in found.items():
                values.append(row[name])
        return {
            name: np.array(values, dtype=object if self.units[name] is None else float)
            for name, values in found.items()
        }

    def plot(self) -> "Figure":
        """Draw a sweep's results against its settings, or a trim table's polar and trims."""
        from fsi_sail.view.plots.studies import Column, curves_figure, samples_figure

        about, shown = self._about, self._shown()
        data = self.to_dict(["status", *self.varied, *shown])
        good = data["status"] == "converged"

        def column(key: str) -> Column:
            unit, size = self._as_given(key)
            return Column(key, unit, data[key] if size == 1 else data[key] / size)

        results = [column(key) for key in dict.fromkeys(shown) if np.nan_to_num(data[key]).any()]
        results = results or [column(shown[0])]
        if "ranges" in about["vary"]:
            return samples_figure(self.name, list(map(column, self.varied)), results, good)
        axes = [list(axis) for axis in about["vary"]["lists"]]
        angles = _POLAR_ANGLES if about["kind"] == "trim_table" else ()
        angle = next((key for key in angles if key in self.varied), None)
        leads = (axis[0] for axis in axes)
        along = angle or max(leads, key=lambda k: (self.units[k] is not None, len(set(data[k]))))
        others = [column(axis[0]) for axis in axes if along not in axis]
        return curves_figure(self.name, column(along), others, results, good, polar=bool(angle))

    def __getitem__(self, column: str) -> NDArray[Any]:
        return self.to_dict([column])[column]

    def __iter__(self) -> Iterator[dict[str, Any]]:
        return self._rows(self.units)

    def __len__(self) -> int:
        return sum(self.statuses().values())

    def __repr__(self) -> str:
        done = f"{len(self)} of {self._checkpoint.count} points"
        return f"<Sweep of {self.name!r} over {', '.join(self.varied)}: {done}>"

    def _shown(self) -> list[str]:
        """List the columns that a summary or a plot shows, besides the varied settings."""
        if goal := self._about.get("details", {}).get("goal"):
            return [goal.get("maximise") or goal["minimise"], *goal["variables"], *goal["limits"]]
        names = list(self.units)
        asked = names[names.index("iterations") + 1 : names.index("point")]
        is_wing = "wind.alpha" in self.varied or "alpha" in self._about["case"].get("wind", {})
        forces = ["lift", "drag"] if is_wing else ["drive", "side", "heeling_moment"]
        return ["CL", "CD", *forces, "max_deflection", *asked]

    def _as_given(self, key: str) -> tuple[str, float]:
        """Return the unit that the user gave a column in, and its size in the stored unit."""
        unit, given = self.units[key], self._about.get("given_units", {}).get(key)
        if given and unit is not None:
            return given, to_si(f"1 {given}", unit) / size_of(unit)
        return unit or "", 1.0

    def _rows(self, names: Iterable[str]) -> Iterator[dict[str, Any]]:
        places = {name: list(self.units).index(name) for name in names}
        for number, _, cells in self._checkpoint.lines():
            yield {name: self._value(name, cells[k], number) for name, k in places.items()}

    def _value(self, name: str, cell: str, point: int) -> str | float | None:
        if self.units[name] is None:
            return _GUARD.sub("", cell)
        try:
            return float(cell) if cell and math.isfinite(float(cell)) else None
        except ValueError:
            problem = f"found {cell[:40]!r}; give a number, or delete the row and sweep again"
            raise InputError(problem, key=f"point {point}, {name}", file=self.path) from None


def load_sweep(path: str | os.PathLike[str]) -> Sweep:
    """Read a sweep or a trim table, finished or not.

    Args:
        path: Its folder, or its CSV or JSON file.
    """
    table = read_description(Path(path))
    protect(table.path, table.path.with_suffix(".json"), *stored_inputs(table._about["case"]))
    if missing := table._checkpoint.missing_columns():
        _log.warning("warning: %s lacks %s, which read as empty.", table.path, ", ".join(missing))
    return table


def read_description(path: Path) -> Sweep:
    """Open the table at `path` from its JSON file alone, without reading a row."""
    files = [path / f"{kind}.json" for kind in KINDS] if path.is_dir() else [path]
    file = next((f for f in files if f.is_file()), files[0])
    file = file.with_suffix(".json") if file.name else file
    if not file.is_file():
        raise InputError(f"there is no {file.name}; give the folder that a sweep wrote", file=path)
    try:
        about = json.loads(read_text(file))
        if about["format"] > FORMAT:
            raise InputError(f"has format {about['format']}; upgrade fsi-sail", file=file)
        table = Sweep(file.with_suffix(".csv"), about)
        needed = {"status", "point", *table.varied}
        if about["kind"] not in KINDS or needed - table.units.keys() or about["points"] < 1:
            raise KeyError
        if not all(isinstance(about[key], dict) for key in ("vary", "case", "files")):
            raise KeyError
    except InputError:
        raise
    except (ValueError, KeyError, TypeError, RecursionError):
        problem = "is damaged or does not describe a sweep; give the folder that a sweep wrote"
        raise InputError(problem, file=file) from None
    return table
