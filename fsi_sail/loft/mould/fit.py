"""What a search for a mould found, and its files."""

import math
import os
from collections.abc import Iterable, Iterator
from dataclasses import dataclass
from pathlib import Path
from typing import TYPE_CHECKING, Any

import numpy as np

from fsi_sail.case import Case
from fsi_sail.case.overrides import split_key
from fsi_sail.errors import InputError
from fsi_sail.files import file_names, write_atomically, write_table
from fsi_sail.files.protection import check_targets
from fsi_sail.files.write import written_together
from fsi_sail.geometry.imported.stripes import StripeSail
from fsi_sail.loft.mould.problem import SailFit
from fsi_sail.loft.mould.quantities import KEYS, TWIST
from fsi_sail.loft.mould.shape import mould_table
from fsi_sail.numerics.arrays import Floats
from fsi_sail.results.result import Result

if TYPE_CHECKING:
    from matplotlib.figure import Figure

CASE_FILE, STRIPES_FILE, PICTURE_FILE = "case.toml", "flying.csv", "mould.png"


@dataclass(frozen=True, eq=False, repr=False)
class MouldFit:
    """What `find_mould` returns. Depths and draft positions are shares, and twists are degrees.

    - `case`: the case with the new moulds.
    - `reached`: whether every stripe is within 0.3 point of depth, 1 point of draft position and
      0.5 deg of its target. With several winds it is their mean that is judged.
    - `winds`: a label for each wind.
    - `results`: the run of the new moulds in each wind, up to any that has no steady shape.
    - `runs`: how many runs the search took.
    - `notes`: sentences on what the target leaves open, and on what was held or not used.
    - `warnings`: sentences on each stripe that is out of reach, and the last runs' own warnings.
    """

    case: Case
    reached: bool
    winds: tuple[str, ...]
    results: tuple[Result, ...]
    runs: int
    notes: tuple[str, ...]
    warnings: tuple[str, ...]
    _sails: tuple[SailFit, ...]
    _inputs: tuple[Path, ...]

    def __repr__(self) -> str:
        verdict = "reached" if self.reached else "not reached"
        return f"<MouldFit {self.case.name!r}: {', '.join(self.moulds)}; {verdict}>"

    @property
    def moulds(self) -> dict[str, dict[str, Any]]:
        """Each sail's `heights`, `camber`, `draft_position`, `twist`, and `luff_curve` in m."""
        keys = ("heights", "camber", "draft_position", "twist", "luff_curve")
        moulds = {sail.problem.name: sail.mould for sail in self._sails}
        return {
            name: dict(
                zip(keys, [m.heights.tolist(), *m.sections.tolist(), m.luff_curve], strict=True)
            )
            for name, m in moulds.items()
        }

    @property
    def stripes(self) -> list[dict[str, Any]]:
        """A row for each sail, wind and target stripe, as the new mould flies.

        Each has the `surface`, `wind` and `height`, then `depth`, `draft_position` and `twist`, and
        those three again in its `target`, with None where nothing is asked.
        """
        return list(self._rows())

    def plot(self) -> "Figure":
        """Return a figure of the target and the flying stripes, and of the old and new moulds."""
        from fsi_sail.loft.mould.picture import mould_figure

        self._check_flown()
        return mould_figure(self.case.name, self._sails, self.winds)

    def save(self, folder: str | os.PathLike[str], *, pictures: bool = True) -> list[Path]:
        """Write `case.toml`, `flying.csv` and `mould.png`, all or none, and return their paths.

        - `folder`: where to write. A sail of stripes also gets its new table there.
        - `pictures`: whether to draw the picture. If not, an earlier one is removed.

        Raises `InputError`, and writes nothing, if one of the files is an input of the search.
        """
        from fsi_sail.loft.mould.case_file import case_text

        self._check_flown()
        folder, tables = Path(folder), table_names(self.case, self.moulds)
        check_targets(output_files(self.case, self.moulds, folder), self._inputs)
        steps = {key: split_key(key) for key in self.case.files}
        beside = {
            key: tables[path[1]]
            for key, path in steps.items()
            if path[0] == "surfaces" and path[1] in tables and path[-1].lower() == "file"
        }
        names = [f"{key}_deg" if n == TWIST else key for n, key in enumerate(KEYS)]
        header = ["surface", "wind", "height", *names, *(f"target_{name}" for name in names)]
        rows = ([*list(row.values())[:-1], *row["target"].values()] for row in self._rows())
        with written_together():
            paths = [write_atomically(folder / CASE_FILE, case_text(self.case, folder, beside))]
            for sail in self._sails:
                if isinstance(kind := sail.problem.sail, StripeSail):
                    file = folder / tables[sail.problem.name]
                    paths.append(write_table(file, *mould_table(kind, sail.mould)))
            paths.append(write_table(folder / STRIPES_FILE, header, rows))
            if pictures:
                from fsi_sail.view.plots.studies import save_figure

                paths.append(save_figure(self.plot(), folder / PICTURE_FILE))
        if not pictures and (folder / PICTURE_FILE).is_file():
            (folder / PICTURE_FILE).unlink()
        return paths

    def _check_flown(self) -> None:
        if not self._sails[0].flying:
            raise InputError(f"no mould was found. {self.warnings[0]}")

    def _rows(self) -> Iterator[dict[str, Any]]:
        for sail in self._sails:
            name, target = sail.problem.name, sail.problem.target
            for wind, flying in zip(self.winds, sail.flying, strict=False):
                for n in np.flatnonzero(sail.problem.asked.any(axis=0)):
                    place = {"surface": name, "wind": wind, "height": float(target.heights[n])}
                    yield (
                        place | _figures(flying[:, n]) | {"target": _figures(target.sections[:, n])}
                    )


def table_names(case: Case, surfaces: Iterable[str]) -> dict[str, str]:
    """Return the name of the new table of each of these `surfaces` that is a sail of stripes."""
    stems = file_names(name for name in surfaces if isinstance(case.surfaces.get(name), StripeSail))
    return {name: f"{stem}-mould.csv" for name, stem in stems.items()}


def output_files(case: Case, surfaces: Iterable[str], folder: Path) -> list[Path]:
    """Return every file that saving new moulds for these `surfaces` may replace in `folder`."""
    names = CASE_FILE, STRIPES_FILE, PICTURE_FILE, *table_names(case, surfaces).values()
    return [folder / name for name in names]


def _figures(section: Floats) -> dict[str, float | None]:
    values = section.tolist()
    return {key: None if math.isnan(v) else v for key, v in zip(KEYS, values, strict=True)}
