"""A surface given as a table of points in rows and columns."""

from dataclasses import replace
from pathlib import Path
from typing import Annotated

import numpy as np
from pydantic import Field

from fsi_sail.errors import InputError, located, suggest
from fsi_sail.files import Table, read_table
from fsi_sail.geometry.defaults import FEWEST_RIGID_CELLS
from fsi_sail.geometry.imported.resample import resampled
from fsi_sail.geometry.imported.rigged import RiggableSurface
from fsi_sail.interface.kinds import Site
from fsi_sail.model.rig import Rig
from fsi_sail.model.surface import Surface
from fsi_sail.numerics.arrays import Floats, Ints, cross, length
from fsi_sail.settings.schema import Edge, InputFile, OneOrMore

PART_COLUMN = {"surface": ["part", "sail"]}
_LEAST_AFT = 0.1  # Guessed: the mean chord's part along x, even on a sail that is squared off.


class GridFile(RiggableSurface):
    """A table of points, resampled smoothly, and used as drawn or rigged as a sail."""

    kind = "grid"

    file: InputFile = Field(
        description="A table with the columns i, j, x, y, z; i runs from luff to leech and j from "
        "foot to head (left tip to right tip)."
    )
    part: str | None = Field(
        None, description="The name, in the surface column, of the rows to read."
    )
    held: Annotated[tuple[Edge, ...], OneOrMore] = Field((), description="The pinned edges.")

    def _drawn_grid(self) -> tuple[Floats, list[str]]:
        sheet = self._file_worksheet()
        table = read_table(self.file, "ijxyz", PART_COLUMN, PART_COLUMN, worksheet=sheet)
        table = chosen_part(table, self.part)
        with located(file=self.file):
            return _points(table, self.unit) + self.offset, []

    def _as_drawn(self, site: Site) -> Surface:
        given, warnings = self._drawn_grid()
        chordwise, spanwise = self.size.cells
        if self.cells is None and not site.flexible:
            chordwise, spanwise = (max(n, FEWEST_RIGID_CELLS) for n in (chordwise, spanwise))
        with located(file=self.file):
            areas = cross(given[1:, 1:] - given[:-1, :-1], given[1:, :-1] - given[:-1, 1:])
            upright = self._is_upright(areas.reshape(-1, 3))
            points, grid = resampled(given, (chordwise, spanwise), upright)
            bare = Surface.from_grid(
                site.name, points, grid, "alternating" if upright else "mirrored"
            )
            sizes = length(bare.area_vectors())
            if sizes.min() <= 1e-9 * sizes.mean():
                raise InputError("part of the grid has no area; check the order of i and j")
        if site.needs_coordinates:
            warnings += self._questions(bare, site)
        rig = Rig(supports=bare.pinned(self.held))
        return self._finished(replace(bare, upright=upright), rig, site, warnings)

    def _questions(self, surface: Surface, site: Site) -> list[str]:
        luff, leech = surface.chord_ends()
        chord = (leech - luff).mean(axis=0)
        if chord[0] < _LEAST_AFT * np.linalg.norm(chord):
            return ["i does not run aft (along x): are i and j, or the axes, mixed up?"]
        return []


def chosen_part(table: Table, part: str | None) -> Table:
    """Return the rows whose surface column names `part`."""
    file = Path(table.path).name
    names = table.text("surface") if "surface" in table else []
    parts = [name for name in dict.fromkeys(names) if name]
    if part is None:
        if len(parts) > 1:
            problem = f"is missing, and {file} holds several surfaces."
            raise InputError(f"{problem} Choose from: {', '.join(parts[:20])}.", key="part")
        return table
    if not parts:
        raise InputError(f"{file} has no surface column; remove part", key="part")
    table.require(np.array(names) != "", "surface", "name the surface on every row")
    if part in parts:
        return table.where([name == part for name in names])
    keep = [name.casefold() == part.strip().casefold() for name in names]
    if not any(keep):
        problem = f"{file} has no surface {part!r}."
        raise InputError(f"{problem} {suggest(part, parts[:20])}", key="part")
    return table.where(keep)


def _points(table: Table, unit: str) -> Floats:
    """The table's points, indexed [j, i, xyz]. Rows may come in any order."""
    i_values, i = np.unique(table.integers("i"), return_inverse=True)
    j_values, j = np.unique(table.integers("j"), return_inverse=True)
    if min(len(i_values), len(j_values)) < 2:
        raise InputError("a grid needs at least two values of i and two of j")
    indices: Ints = j * len(i_values) + i
    filled, first = np.unique(indices, return_index=True)
    if len(filled) < len(indices):
        row = int(np.setdiff1d(np.arange(len(indices)), first)[0])
        point = f"i = {i_values[i[row]]}, j = {j_values[j[row]]}"
        raise table.error(row, "i", f"{point} comes twice; give each point once")
    if len(filled) < len(i_values) * len(j_values):
        gap = int(np.count_nonzero(filled == np.arange(len(filled))))
        point = f"i = {i_values[gap % len(i_values)]}, j = {j_values[gap // len(i_values)]}"
        raise InputError(f"there is no point {point}; give every i for every j")
    points = np.column_stack([table.numbers(axis, unit) for axis in "xyz"])
    for axis, values in zip("xyz", points.T, strict=True):
        table.require(np.abs(values) < 1e9, axis, "give a length within reason")
    return points[first].reshape(len(j_values), len(i_values), 3)
