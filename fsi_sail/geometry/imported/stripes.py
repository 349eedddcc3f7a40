"""A sail given as a spreadsheet of draft stripes."""

import math
from dataclasses import replace
from typing import Annotated, Literal

import numpy as np
from pydantic import Field

from fsi_sail.errors import InputError
from fsi_sail.files import Table, read_table
from fsi_sail.geometry.defaults import DRAFT_POSITION, MOST_CAMBER, STAY_RAKE
from fsi_sail.geometry.imported.as_drawn import LengthUnit, size_warnings
from fsi_sail.geometry.imported.grid import PART_COLUMN, chosen_part
from fsi_sail.geometry.imported.placement import PlacedSail
from fsi_sail.geometry.sails import by_height, loft, sail_sections
from fsi_sail.interface.kinds import Site
from fsi_sail.model.surface import Surface
from fsi_sail.numerics.arrays import Floats
from fsi_sail.settings.schema import Angle, AnyCase, InputFile, Length

_ALIASES = {
    "height": ["stripe", "stripe height", "z"],
    "chord": ["chord length", "width"],
    "depth": ["camber", "max depth", "max camber", "draft depth"],
    "draft_position": ["draft", "draught", "draught position", "draft pos", "position"],
    "twist": ["twist angle"],
    **PART_COLUMN,
}
_DRAFTS = (0.1, 0.9)  # Guessed: the range of draft positions that a sail can have.
_NARROWEST = 2e-3  # Guessed: the width given to a pointed head, over the longest chord.


class StripeSail(PlacedSail):
    """A sail lofted through a table of horizontal stripes."""

    kind = "stripes"

    file: InputFile = Field(
        description="A table with the columns height, chord and depth, and perhaps draft position "
        "and twist. It has a row for the foot, one for the head, and any between."
    )
    part: str | None = Field(
        None, description="The name, in the surface column, of the rows to read."
    )
    unit: LengthUnit = Field("m", description="The unit of heights and chords that name none.")
    luff: Length | None = Field(
        None,
        ge=0.01,
        le=1000,
        description="The luff's length, which is needed if the heights are shares of it.",
    )
    set_on: Annotated[Literal["mast", "stay"], AnyCase] = Field(
        "mast", description="Whether the luff is set on a mast or on a stay."
    )
    rake: Angle | None = Field(
        None,
        ge=-15,
        le=60,
        description="The luff's lean aft: none on a mast and 18 deg on a stay, if not given.",
    )

    def on_stay(self) -> bool:
        return self.set_on == "stay"

    def build(self, site: Site) -> Surface:
        surface = super().build(site)
        doubts = (f"{site.name}: {doubt}" for doubt in size_warnings(surface.points))
        return replace(surface, warnings=tuple(dict.fromkeys([*doubts, *surface.warnings])))

    def design(self, u: Floats, v: Floats) -> Floats:
        table = read_table(self.file, list(_ALIASES)[:3], list(_ALIASES)[3:], _ALIASES)
        table = chosen_part(table, self.part)
        rake = self.rake if self.rake is not None else STAY_RAKE * self.on_stay()
        heights, luff, foot_height = self._heights(table, rake)
        chord = table.numbers("chord", self.unit)
        good = (chord > 0) | ((chord == 0) & (heights == 1))
        table.require(good & (chord < 1e6), "chord", "give a length above zero")
        depth = _shares(table, "depth", chord, 0, MOST_CAMBER)
        draft = _shares(table, "draft_position", chord, *_DRAFTS)
        twist = table.numbers("twist", "deg", math.nan)
        table.require(~(np.abs(twist) > math.radians(60)), "twist", "give up to 60 deg")
        if np.isnan(depth).all():
            raise table.error(0, "depth", "is empty on every row; give 0 for a flat sail")

        def at_rows(values: Floats, default: float = 0.0) -> Floats:
            rows = [k for k in np.argsort(heights) if np.isfinite(values[k])]
            return by_height(values[rows] if rows else default, v, heights[rows])

        narrowest = _NARROWEST * chord.max()
        chords = at_rows(np.maximum(chord, narrowest))
        if chords.min() < narrowest / 2:
            problem = "the chords change too abruptly for a fair leech; add stripes between them"
            raise InputError(problem, file=self.file)
        tack = self._tack(luff, rake)
        if self.tack is None and foot_height > 0:
            tack[2] = foot_height
        front = tack + luff * v[:, None] * (math.sin(rake), 0, math.cos(rake))
        sections = sail_sections(
            u, at_rows(depth).clip(0, MOST_CAMBER), at_rows(draft, DRAFT_POSITION).clip(*_DRAFTS)
        )
        opening = at_rows(twist)
        return loft(front, front + chords[:, None] * (1, 0, 0), u, sections, opening - opening[0])

    def _heights(self, table: Table, rake: float) -> tuple[Floats, float, float]:
        """Return each row's share of the luff, the luff's length, and the foot's height or 0."""
        if len(table) < 2:
            raise table.error(0, "height", "is the only row; give the foot and the head")
        kind = _kind(table, "height")
        given = table.numbers("height", self.unit if kind == "length" else "")
        if kind == "bare":
            looks_shared = given.max() in (1, 100) and given.min() == 0
            tall = (
                table.numbers("height", self.unit).max() > table.numbers("chord", self.unit).max()
            )
            if looks_shared and (self.luff or given.max() == 100 or not tall):
                kind, given = "share", given / given.max()
            else:
                given = table.numbers("height", self.unit)
        span = float(np.ptp(given))
        if kind == "share":
            if self.luff is None:
                raise InputError(
                    f"is missing, and the heights in {self.file.name} are shares of it; give it, "
                    'or put their unit in the header, as in "height (m)"',
                    key="luff",
                )
            if abs(given.min()) + abs(given.max() - 1) > 1e-9:
                remedy = "give rows from 0% to 100%; those two need only a chord"
                raise table.error(int(given.argmax()), "height", remedy)
        elif self.luff and abs(self.luff * math.cos(rake) - span) > 0.01 * span:
            raise InputError(
                f"does not match the heights in {self.file.name}, which span {span:.4g} m; remove "
                'it, or head them "height (%)" and give rows for the foot and the head',
                key="luff",
            )
        order = np.argsort(given)
        apart = np.diff(given[order], prepend=-np.inf) > max(1e-3 * span, 1e-6)
        table.require(apart[np.argsort(order)], "height", "give each height once")
        luff = self.luff or span / math.cos(rake)
        return (given - given.min()) / span, luff, 0.0 if kind == "share" else float(given.min())


def _kind(table: Table, name: str) -> Literal["share", "length", "bare"]:
    """Whether a column's header or cells call it a percentage, a length, or neither."""
    marks = table.units[name] + "".join(
        cell[-1:] for cell in table.text(name) if cell[:1].isdigit()
    )
    return "share" if "%" in marks else "length" if any(map(str.isalpha, marks)) else "bare"


def _shares(table: Table, name: str, chord: Floats, least: float, most: float) -> Floats:
    """A column as shares of the chord, NaN where it is empty. Bare numbers over 1 are per cent."""
    kind = _kind(table, name) if name in table else "bare"
    values = table.numbers(name, "m" if kind == "length" else "", math.nan)
    if kind == "length":
        values = values / np.where(chord > 0, chord, math.nan)
    elif kind == "bare" and (values > 1).any():
        values = values / 100
    table.require(
        ~((values < least) | (values > most)),
        name,
        f'give {least:.0%} to {most:.0%} of the chord, with "(%)" or "(mm)" in the header',
    )
    return values
