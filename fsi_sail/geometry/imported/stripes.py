"""A sail given as a spreadsheet of draft stripes."""

import math
import re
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

STRIPE_ALIASES = {
    "height": ["stripe", "stripe height", "z"],
    "chord": ["chord length", "width"],
    "depth": ["camber", "max depth", "max camber", "maximum camber", "draft depth"],
    "draft_position": [
        f"{most} {draft} {place}"
        for most in ("", "max", "maximum")
        for draft in ("draft", "draught", "camber", "depth")
        for place in ("position", "pos", "location")
    ]
    + ["draft", "draught", "position", "position of max draft", "position of max camber"],
    "twist": ["twist angle"],
    **PART_COLUMN,
}
# Sourced: what `fsi-sail export` writes beside a stripe's shape, and which follows from it.
DERIVED_COLUMNS = ("angle", "entry angle", "exit angle")
_SLENDEREST = 15  # Guessed: the greatest height over chord that is not taken for a slip of units.
_SAME_LENGTH = 0.01  # Guessed: two lengths that differ by less than this share agree.
_SAME_HEIGHT = 2e-3  # Guessed: shares of the luff that are this close belong on one row.
_DRAFTS = (0.1, 0.9)  # Guessed: the range of draft positions that a sail can have.
_NARROWEST = 2e-3  # Guessed: the width given to a pointed head, over the longest chord.


class StripeSail(PlacedSail):
    """A sail lofted through a table of horizontal stripes."""

    kind = "stripes"

    file: InputFile = Field(
        description="A table with the columns height, chord and depth, and perhaps draft position "
        "and twist. It has rows for the foot and the head, unless luff, foot and head are given."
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
    foot: Length | None = Field(
        None, ge=0.01, le=1000, description="The foot's chord, if the table has no row at 0%."
    )
    head: Length | None = Field(
        None, ge=0, le=1000, description="The head's width, if the table has no row at 100%."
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
        table = self._table()
        rake = self.rake if self.rake is not None else STAY_RAKE * self.on_stay()
        heights, luff, foot_height = self._heights(table, rake)
        knots, widths = self._outline(table, heights)
        chord = table.numbers("chord", self.unit, math.nan)
        chord = np.where(np.isnan(chord), by_height(widths, heights, knots), chord)
        depth = chord_shares(table, "depth", chord, 0, MOST_CAMBER)
        draft = chord_shares(table, "draft_position", chord, *_DRAFTS)
        twist = table.numbers("twist", "deg", math.nan)
        table.require(~(np.abs(twist) > math.radians(60)), "twist", "give up to 60 deg")
        if np.isnan(depth).all():
            raise table.error(0, "depth", "is empty on every row; give 0 for a flat sail")

        def at_rows(values: Floats, default: float = 0.0) -> Floats:
            rows = [k for k in np.argsort(heights) if np.isfinite(values[k])]
            return by_height(values[rows] if rows else default, v, heights[rows])

        narrowest = _NARROWEST * widths.max()
        chords = by_height(np.maximum(widths, narrowest), v, knots)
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
        # Twist counts from the foot's chord, so a foot without one has none.
        twists = {0.0: 0.0} | {h: t for h, t in zip(heights, twist, strict=True) if np.isfinite(t)}
        opening = by_height([twists[h] for h in sorted(twists)], v, sorted(twists))
        return loft(front, front + chords[:, None] * (1, 0, 0), u, sections, opening - opening[0])

    def _table(self) -> Table:
        required = ["height", "depth"] if self.foot else ["height", "chord", "depth"]
        optional = [name for name in STRIPE_ALIASES if name not in required]
        sheet = self._file_worksheet()
        table = read_table(
            self.file,
            required,
            optional,
            STRIPE_ALIASES,
            worksheet=sheet,
            by_products=DERIVED_COLUMNS,
        )
        return chosen_part(table, self.part)

    def _with_sections(self, v: Floats, sections: Floats) -> tuple[list[str], list[list[float]]]:
        """Return the header and rows of a table that gives this outline other sections.

        `sections` (3, k) holds the depth, draft position and twist in degrees at the heights `v`.
        """
        table = self._table()
        rake = self.rake if self.rake is not None else STAY_RAKE * self.on_stay()
        heights, *_ = self._heights(table, rake)
        rows = {
            h: [c, *[math.nan] * 3] for h, c in zip(*self._outline(table, heights), strict=True)
        }
        for height, section in zip(v, sections.T * (100, 100, 1), strict=True):
            row = next((h for h in rows if abs(h - height) <= _SAME_HEIGHT), height)
            rows.setdefault(row, [math.nan] * 4)[1:] = section
        unit, lowest, span = "%", 0.0, 100.0
        if self._heights_as_shares(table) is None:
            given = table.numbers("height", self.unit)
            unit, lowest, span = "m", float(given.min()), float(np.ptp(given))
        header = [f"Height ({unit})", "Chord (m)", "Depth (%)", "Draft position (%)", "Twist (deg)"]
        return header, [np.round([lowest + span * h, *rows[h]], 9).tolist() for h in sorted(rows)]

    def _outline(self, table: Table, heights: Floats) -> tuple[Floats, Floats]:
        """Return rising shares of the luff from 0 to 1, and the chord at each."""
        chord = table.numbers("chord", self.unit, math.nan)
        good = np.isnan(chord) | (chord > 0) | ((chord == 0) & (heights == 1))
        table.require(good & ~(chord >= 1e6), "chord", "give a length above zero")
        widths = {h: c for h, c in zip(heights, chord, strict=True) if np.isfinite(c)}
        for key, height, given in (("foot", 0.0, self.foot), ("head", 1.0, self.head)):
            if given is None and height not in widths:
                problem = (
                    f"is missing, and {self.file.name} has no chord at {height:.0%} of the luff"
                )
                raise InputError(f"{problem}; give foot and head, or add their rows", key=key)
            found = widths.setdefault(height, given)
            if given is not None and abs(found - given) > _SAME_LENGTH * given:
                problem = f"differs from the {found:.4g} m in {self.file.name}; remove one of them"
                raise InputError(problem, key=key)
        return np.array(sorted(widths)), np.array([widths[h] for h in sorted(widths)])

    def _heights(self, table: Table, rake: float) -> tuple[Floats, float, float]:
        """Return each row's share of the luff, the luff's length, and the foot's height or 0."""
        shares = self._heights_as_shares(table)
        given = table.numbers("height", self.unit) if shares is None else shares
        span = float(np.ptp(given)) if shares is None else 1.0
        if len(table) < 2 and shares is None:
            raise table.error(0, "height", "is the only row; give the foot and the head")
        order = np.argsort(given)
        apart = np.diff(given[order], prepend=-np.inf) > max(1e-3 * span, 1e-6)
        table.require(apart[np.argsort(order)], "height", "give each height once")
        if shares is not None:
            if self.luff is None:
                ends = "" if np.ptp(shares) == 1 else " with foot and head"
                raise InputError(
                    f"is missing; are the heights in {self.file.name} shares of the luff? Give it"
                    f'{ends}, or else put their unit in the header, as in "height (m)"',
                    key="luff",
                )
            inside = (shares == 0) | (shares == 1) | (np.abs(shares - 0.5) < 0.5 - 1e-3)
            table.require(inside, "height", "give from 0% to 100% of the luff")
            return shares, self.luff, 0.0
        if self.luff and abs(self.luff * math.cos(rake) - span) > _SAME_LENGTH * span:
            raise InputError(
                f"does not match the heights in {self.file.name}, which span {span:.4g} m; remove "
                'it, or give them as shares of the luff, headed "height (%)"',
                key="luff",
            )
        return (given - given.min()) / span, self.luff or span / math.cos(rake), float(given.min())

    def _heights_as_shares(self, table: Table) -> Floats | None:
        """Return the heights as shares of the luff, or None if they are lengths."""
        kind = column_kind(table, "height")
        if kind != "bare":
            return table.numbers("height").round(9) if kind == "share" else None
        given, lengths = table.numbers("height"), table.numbers("height", self.unit)
        widest = max(table.numbers("chord", self.unit, 0).max(), self.foot or 0)
        squat = lengths.max() <= widest
        if (
            len(given) > 2
            and sorted(given) == [*range(1, len(given) + 1)]
            and np.ptp(lengths) < widest
        ):
            problem = 'these look like the stripes\' numbers; give shares of the luff, as in "25%"'
            raise table.error(0, "height", f'{problem}, or head the column "height (m)"')
        if given.min() < 0 or given.max() > 100:
            return None
        whole = 1 if given.max() <= 1 else 100
        if given.min() == 0 and given.max() == whole:
            shared = bool(self.luff) or whole == 100 or squat
        elif self.luff and math.isclose(self.luff, np.ptp(lengths), rel_tol=_SAME_LENGTH):
            shared = False
        else:
            in_eighths = bool(
                (np.abs(given * 8 / whole - np.round(given * 8 / whole)) < 0.05).all()
            )
            shared = in_eighths and bool(self.luff or (given.min() > 0 and (whole == 100 or squat)))
            shared |= np.ptp(lengths) > _SLENDEREST * widest
            shared |= bool(self.luff and self.foot and (whole == 1 or given.max() >= 50))
        return given / whole if shared else None


def column_kind(table: Table, name: str) -> Literal["share", "length", "bare"]:
    """Whether a column's header or cells call it a percentage, a length, or neither."""
    marks = table.units[name] + "".join(
        cell[-1:] for cell in table.text(name) if cell[:1].isdigit()
    )
    return "share" if "%" in marks else "length" if re.search(r"[^\d.,]", marks) else "bare"


def chord_shares(table: Table, name: str, chord: Floats, least: float, most: float) -> Floats:
    """A column as shares of the chord, NaN where it is empty. Bare numbers over 1 are per cent."""
    kind = column_kind(table, name) if name in table else "bare"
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
