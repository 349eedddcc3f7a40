"""A wing or kite given as a table of its sections' leading and trailing edges."""

from dataclasses import replace
from typing import Annotated

import numpy as np
from pydantic import Field

from fsi_sail.errors import InputError
from fsi_sail.files import Table, read_table
from fsi_sail.geometry.defaults import FEWEST_RIGID_CELLS, POINTED_TIP_WIDTH
from fsi_sail.geometry.framed.base import camber_heights, divided
from fsi_sail.geometry.imported.as_drawn import DrawnSurface
from fsi_sail.interface.kinds import Site
from fsi_sail.model.aerofoil import Polars
from fsi_sail.model.rig import Rig
from fsi_sail.model.surface import Grid, Surface
from fsi_sail.numerics.arrays import Floats, cross, length, unit
from fsi_sail.settings.schema import Edge, InputFile, OneOrMore

_EDGES = [f"{edge}_{axis}" for edge in ("le", "te") for axis in "xyz"]
_ALIASES = {"polar_id": ["airfoil_id", "polar"]}
_CREASED = 9  # Guessed: more sections than this sample a curve, so their corners are rounded.


class SectionsFile(DrawnSurface):
    """A table of sections, joined by straight lines, each with its own polar."""

    kind = "sections"

    file: InputFile = Field(
        description="A table with the columns le_x, le_y, le_z, te_x, te_y, te_z and, with polars, "
        "polar_id: a row for each section, in order along the span."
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
        table = read_table(self.file, _EDGES, ["polar_id"], _ALIASES)
        luff, chords = self._edges(table)
        steps = np.diff(luff + chords / 4, axis=0)
        areas = cross(unit(chords[1:] + chords[:-1]), steps)
        _check_order(table, areas)
        upright = self._is_upright(areas)
        backwards = steps[:, 2 if upright else 1].sum() < 0
        order = slice(None, None, -1 if backwards else 1)
        stations = np.append(0, np.cumsum(length(areas)[order]))
        stations /= stations[-1]

        points, grid = self._grid_points(luff[order], chords[order], stations, site, upright)
        bare = Surface.from_grid(site.name, points, grid, "falling" if upright else "mirrored")
        rig = Rig(supports=bare.pinned(self.held))
        warnings = []
        if chords.sum(axis=0)[0] < 0.1 * length(chords).sum():
            warnings.append("its chords do not run aft (along x): are the edges or axes mixed up?")
        surface = self._finished(replace(bare, upright=upright), rig, site, warnings)
        if self.polars is None or self.polar == "thin":
            return surface
        polars = Polars(self.polars)
        if "polar_id" in table:
            names = table.text("polar_id")
            table.require(np.array(names) != "", "polar_id", "name a polar on every row")
            polars = Polars(self.polars, tuple(stations.tolist()), tuple(names[order]))
        return replace(surface, profile=replace(surface.profile, polars=polars))

    def _edges(self, table: Table) -> tuple[Floats, Floats]:
        """The leading edge and the chord vector (n, 3) of each row."""
        if len(table) < 2:
            raise InputError("has one section; give two or more", file=self.file)
        columns = [table.numbers(name, self.unit) for name in _EDGES]
        for name, values in zip(_EDGES, columns, strict=True):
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
        self, luff: Floats, chords: Floats, stations: Floats, site: Site, upright: bool
    ) -> tuple[Floats, Grid]:
        """Points [spanwise, chordwise, xyz] with a row on every section."""
        chordwise, spanwise = self.size.cells
        if self.cells is None:
            chordwise, spanwise = (
                max(chordwise, FEWEST_RIGID_CELLS),
                max(spanwise, FEWEST_RIGID_CELLS),
            )
        u = np.linspace(0, 1, chordwise + 1)
        v, rows = divided(stations[1:-1].tolist(), spanwise, fewest=1)
        heights = camber_heights(self.section, u)
        widths = unit(np.diff(luff + chords / 4, axis=0))
        across = np.concatenate([widths[:1], widths[1:] + widths[:-1], widths[-1:]])
        side = -site.wind.leeward if upright else 1
        depths = side * unit(cross(chords, across)) * length(chords)[:, None]
        sections = luff[:, None] + u[:, None] * chords[:, None] + heights[:, None] * depths[:, None]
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
