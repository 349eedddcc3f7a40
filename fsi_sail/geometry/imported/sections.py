"""A wing or kite given by its sections' leading and trailing edges."""

from dataclasses import replace
from pathlib import Path
from typing import Annotated

import numpy as np
from pydantic import Field

from fsi_sail.errors import InputError, located
from fsi_sail.files import Table, read_table, warn
from fsi_sail.files.wings import EDGE_COLUMNS, Planform, read_planform
from fsi_sail.geometry.defaults import FEWEST_RIGID_CELLS, POINTED_TIP_WIDTH
from fsi_sail.geometry.framed.base import camber_heights, divided
from fsi_sail.geometry.imported.as_drawn import DrawnSurface
from fsi_sail.geometry.imported.grid import PART_COLUMN, chosen_part
from fsi_sail.interface.kinds import Site
from fsi_sail.model.aerofoil import Polars
from fsi_sail.model.rig import Rig
from fsi_sail.model.surface import Grid, Surface
from fsi_sail.numerics.arrays import Floats, cross, length, unit
from fsi_sail.settings.schema import Edge, InputFile, OneOrMore

_ALIASES = {"polar_id": ["airfoil_id", "polar"], **PART_COLUMN}
_CREASED = 9  # Guessed: more sections than this sample a curve, so their corners are rounded.


class SectionsFile(DrawnSurface):
    """A table of sections, joined by straight lines, each with its own polar."""

    kind = "sections"

    file: InputFile = Field(
        description="A table with the columns le_x, le_y, le_z, te_x, te_y, te_z and, with polars, "
        "polar_id: a row for each section, in order along the span. Or a Surfplan text export, "
        "a Vortex-Step-Method YAML file or an AVL file."
    )
    part: str | None = Field(
        None, description="The name of an AVL file's surface, or in a table's surface column."
    )
    polars: InputFile | None = Field(
        None, description="A table with the columns polar_id, alpha_deg, cl, cd and cm."
    )
    held: Annotated[tuple[Edge, ...], OneOrMore] = Field(
        ("luff", "leech", "foot", "head"),
        description="The pinned edges: luff is the leading edge, foot the left tip.",
    )

    def build(self, site: Site) -> Surface:
        if self.polars and "polar" in self.model_fields_set and self.polar != "thin":
            raise InputError("says the same as polars; give only one of them", key="polar")
        planform = read_planform(self.file, self.part) or self._from_table()
        table = planform.table
        luff, chords = self._edges(table)
        steps = np.diff(luff + chords / 4, axis=0)
        areas = cross(unit(chords[1:] + chords[:-1]), steps)
        _check_order(table, areas)
        upright = self._is_upright(areas)
        backwards = steps[:, 2 if upright else 1].sum() < 0
        order = slice(None, None, -1 if backwards else 1)
        stations = np.append(0, np.cumsum(length(areas)[order]))
        stations /= stations[-1]

        u = np.linspace(0, 1, self._cells()[0] + 1)
        heights = self._heights(planform, u, -site.wind.leeward if upright else 1, backwards)
        points, grid = self._grid_points(luff[order], chords[order], stations, u, heights[order])
        bare = Surface.from_grid(site.name, points, grid, "falling" if upright else "mirrored")
        rig = Rig(supports=bare.pinned(self.held))
        warnings = []
        if chords.sum(axis=0)[0] < 0.1 * length(chords).sum():
            warnings.append("its chords do not run aft (along x): are the edges or axes mixed up?")
        surface = self._finished(replace(bare, upright=upright), rig, site, warnings)
        own = planform.has_polars and self._polar_file() is None
        if own and (self.polar == "thin" or self.section is not None):
            own = False
            warn(self.file, "its polars are not used, since the case gives section or polar.")
        elif planform.has_polars and not own:
            warn(self.file, "its polars are not used, since the case gives others.")
        file = self.file if own else self.polars
        if file is None or self.polar == "thin":
            return surface
        polars = Polars(file, worksheet=self._polar_worksheet())
        if "polar_id" in table:
            names = table.text("polar_id")
            table.require(np.array(names) != "", "polar_id", "name a polar on every row")
            polars = replace(polars, spanwise=tuple(stations.tolist()), names=tuple(names[order]))
        return replace(surface, profile=replace(surface.profile, polars=polars))

    def _polar_file(self) -> Path | None:
        return (self.polar != "thin" and self.polars) or super()._polar_file()

    def _from_table(self) -> Planform:
        sheet = self._file_worksheet()
        table = read_table(self.file, EDGE_COLUMNS, _ALIASES, _ALIASES, worksheet=sheet)
        if "polar_id" in table and self.polars is None:
            warn(self.file, "the column polar_id is not used; to use it, give polars.")
        return Planform(chosen_part(table, self.part))

    def _cells(self) -> tuple[int, int]:
        fewest = FEWEST_RIGID_CELLS if self.cells is None else 1
        return max(self.size.cells[0], fewest), max(self.size.cells[1], fewest)

    def _heights(self, planform: Planform, u: Floats, side: int, backwards: bool) -> Floats:
        """Return each row's camber line over its chord (n, len(u)), towards the grid's normal.

        The case's `section` bellies to `side`. A file's aerofoils do not follow the wind.
        """
        given = any(aerofoil is not None for aerofoil in planform.aerofoils)
        if self.section is not None or not given:
            if given:
                warn(self.file, "its aerofoils are not used, since the case gives section.")
            return np.tile(side * camber_heights(self.section, u), (len(planform.table), 1))
        from fsi_sail.sections.shapes.coordinates import section_through

        heights = []
        for line, aerofoil in zip(planform.table.lines, planform.aerofoils, strict=True):
            with located(f"line {line}", self.file):
                if isinstance(aerofoil, np.ndarray):
                    heights.append(section_through(aerofoil, "aerofoil").height(u))
                else:
                    heights.append(camber_heights(aerofoil, u, ""))
        return np.array(heights) * (-1 if backwards and planform.faces_by_order else 1)

    def _edges(self, table: Table) -> tuple[Floats, Floats]:
        """The leading edge and the chord vector (n, 3) of each row."""
        if len(table) < 2:
            raise InputError("has one section; give two or more", file=self.file)
        columns = [table.numbers(name, self.unit) for name in EDGE_COLUMNS]
        for name, values in zip(EDGE_COLUMNS, columns, strict=True):
            table.require(np.abs(values) < 1e9, name, "give a length within reason")
        luff, leech = np.column_stack(columns[:3]), np.column_stack(columns[3:])
        chords = leech - luff
        short = length(chords) <= 1e-6 * length(chords).max()
        if short[1:-1].any() or short.all():
            row = int(np.argmax(short[1:])) + 1
            raise table.error(row, "te_x", "the section has no chord; only a tip may be pointed")
        for tip, beside in ((0, 1), (-1, -2)):
            if short[tip]:
                chords[tip] = unit(chords[beside]) * POINTED_TIP_WIDTH * length(chords).max()
        return luff + self.offset, chords

    def _grid_points(
        self, luff: Floats, chords: Floats, stations: Floats, u: Floats, heights: Floats
    ) -> tuple[Floats, Grid]:
        """Points [spanwise, chordwise, xyz] with a row on every section."""
        v, rows = divided(stations[1:-1].tolist(), self._cells()[1], fewest=1)
        widths = unit(np.diff(luff + chords / 4, axis=0))
        across = np.concatenate([widths[:1], widths[1:] + widths[:-1], widths[-1:]])
        depths = unit(cross(chords, across)) * length(chords)[:, None]
        sections = luff[:, None] + u[:, None] * chords[:, None]
        sections += heights[..., None] * depths[:, None]
        flat = sections.reshape(len(luff), -1).T
        points = np.column_stack([np.interp(v, stations, column) for column in flat])
        return points.reshape(len(v), -1, 3), Grid(u, v, (), rows if len(luff) <= _CREASED else ())


def _check_order(table: Table, areas: Floats) -> None:
    """`areas` (n - 1, 3) are the normals, times the widths, between successive rows."""
    widths = length(areas)
    if (same := widths <= 1e-6 * widths.max()).any():
        problem = "the section lies on the one before; give each section once"
        raise table.error(int(same.argmax()) + 1, "le_y", problem)
    if (back := (unit(areas[1:]) * unit(areas[:-1])).sum(axis=1) < -0.5).any():
        problem = "the span turns back here; list the sections in order from one tip to the other"
        raise table.error(int(back.argmax()) + 2, "le_y", problem)
