"""The stripes that a sail should fly, from a table, a result or a list."""

import math
import os
from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from pathlib import Path
from typing import Any

import numpy as np

from fsi_sail.errors import InputError, suggest
from fsi_sail.files import Table, read_table
from fsi_sail.geometry.imported.stripes import (
    DERIVED_COLUMNS,
    STRIPE_ALIASES,
    chord_shares,
    column_kind,
)
from fsi_sail.geometry.sails.base import Sail
from fsi_sail.loft.mould.quantities import DEPTH, DRAFT, KEYS, TWIST, as_array
from fsi_sail.numerics.arrays import Floats, length
from fsi_sail.results.result import Result

TargetSource = str | os.PathLike[str] | Result | Sequence[Mapping[str, Any]]

_DEEPEST = 0.5  # Guessed: a half circle; a greater depth over chord is a slip of units.
_MOST_TWIST = 90.0  # Guessed: degrees; more is a slip of units.
_FLAT = 0.02  # Guessed: a section with less depth than this has no draft that an eye could place.
_SAME_HEIGHT = 1e-3  # Guessed: shares of the luff that are this close are one stripe.
_SAME_SPAN = 0.02  # Guessed: heights that span the luff to within this share run from foot to head.
_MOST_STRIPES = 50  # Guessed: several times what any sail carries.


@dataclass(frozen=True, eq=False)
class Target:
    """One sail's target stripes, from the foot up. The first is the foot, which may be all NaN."""

    heights: Floats
    """(n,) the coordinates v."""
    sections: Floats
    """(3, n) the depth, draft position and twist in degrees; NaN where nothing is asked."""
    notes: tuple[str, ...] = ()
    """Sentences on the figures that were given but cannot be aimed at."""


def read_target(
    source: TargetSource, name: str, sail: Sail, pinned_head: bool, worksheet: str | None = None
) -> Target:
    """Return the target of the `sail` called `name`."""
    file = None
    if isinstance(source, str | os.PathLike):
        file = Path(source)
        heights, sections = _from_table(_table(file, name, worksheet), sail)
    else:
        heights, sections = _from_list(source, name)
    order = np.argsort(heights)
    heights, sections = heights[order], sections[:, order]
    if len(heights) > _MOST_STRIPES:
        problem = f"has {len(heights):,} stripes for {name}; give at most {_MOST_STRIPES}"
        raise InputError(problem, key="target", file=file)
    if (np.diff(heights) < _SAME_HEIGHT).any():
        raise InputError(f"gives {name} a height twice; give each once", key="target", file=file)
    if heights[0] > 0:
        heights, sections = np.append(0.0, heights), np.insert(sections, 0, math.nan, axis=1)
    sections[TWIST] -= np.nan_to_num(sections[TWIST, 0])
    sections[TWIST, 0] = math.nan

    notes = []
    if heights[-1] == 1 and not pinned_head and np.isfinite(sections[:, -1]).any():
        sections[:, -1] = math.nan
        notes.append(f"{name}: the target at the head is not used, since the headboard shapes it.")
    sections[DRAFT, np.abs(sections[DEPTH]) < _FLAT] = math.nan
    if np.isnan(sections).all():
        problem = f"asks nothing of {name} below its head; give the depth of a stripe, say at 50%"
        raise InputError(problem, key="target", file=file)
    return Target(heights, sections, tuple(notes))


def _table(file: Path, name: str, worksheet: str | None) -> Table:
    """Return the rows of the file that are meant for the surface called `name`."""
    required = ["height", "depth"]
    optional = [column for column in STRIPE_ALIASES if column not in required]
    table = read_table(
        file, required, optional, STRIPE_ALIASES, worksheet=worksheet, by_products=DERIVED_COLUMNS
    )
    names = table.text("surface") if "surface" in table else []
    parts = [part for part in dict.fromkeys(names) if part]
    if len(parts) < 2:
        return table
    table.require(np.array(names) != "", "surface", "name the surface on every row")
    # `export` puts an apostrophe before a name that a spreadsheet would take for a formula.
    alike = [part for part in parts if part.removeprefix("'").casefold() == name.casefold()]
    if not alike:
        raise InputError(f"has no stripes of {name!r}. {suggest(name, parts[:20])}", file=file)
    return table.where([part == (name if name in parts else alike[0]) for part in names])


def _from_table(table: Table, sail: Sail) -> tuple[Floats, Floats]:
    heights = _heights(table, sail)
    table.require(np.abs(heights - 0.5) <= 0.5, "height", "give from 0% to 100% of the luff")
    v = np.linspace(0, 1, 41)
    own = np.interp(heights, v, length(np.diff(sail.design(np.array([0.0, 1]), v), axis=1)[:, 0]))
    chord = own
    if "length" in (column_kind(table, key) for key in KEYS[:TWIST] if key in table):
        given = table.numbers("chord", "m", math.nan)
        chord = np.where(np.isnan(given), own, given)
    twist = np.degrees(table.numbers("twist", "deg", math.nan))
    table.require(~(np.abs(twist) > _MOST_TWIST), "twist", f"give up to {_MOST_TWIST:g} deg")
    depth = chord_shares(table, "depth", chord, -_DEEPEST, _DEEPEST)
    return heights, np.array([depth, chord_shares(table, "draft_position", chord, 0, 1), twist])


def _heights(table: Table, sail: Sail) -> Floats:
    """Return each row's share of the luff, from shares, percentages or heights above the sea."""
    kind = column_kind(table, "height")
    if kind == "share":
        return table.numbers("height").round(9)
    given = table.numbers("height", "m")
    tack, head = sail.design(np.array([0.0, 1]), np.array([0.0, 1]))[:, 0, 2]
    if kind == "bare" and given.max() <= 1:
        return given
    if abs(np.ptp(given) / (head - tack) - 1) < _SAME_SPAN:
        return (given - given.min()) / np.ptp(given)
    if kind == "length":
        shares = ((given - tack) / (head - tack)).round(3)
        remedy = f'give from {tack:.3g} m to {head:.3g} m above the sea, or a share, as in "25%"'
        table.require(np.abs(shares - 0.5) <= 0.5, "height", remedy)
        return shares
    if given.max() > head or (given * 8 % 100 == 0).all():
        return given / 100
    problem = 'these may be metres, per cent or the stripes\' numbers; head the column "height (%)"'
    raise table.error(0, "height", f'{problem} or "height (m)"')


def _from_list(source: object, name: str) -> tuple[Floats, Floats]:
    if isinstance(source, Result):
        if name not in source.surfaces:
            problem = f"the result has no surface {name!r}. {suggest(name, source.surfaces)}"
            raise InputError(problem, key="target")
        source = source.surfaces[name]["stripes"]
    remedy = "give a file, a result, or a list such as [{'height': 0.5, 'depth': 0.11}]"
    rows = list(source) if isinstance(source, Sequence) else []
    if not rows or not all(isinstance(row, Mapping) and "height" in row for row in rows):
        raise InputError(f"is not a table of stripes for {name}; {remedy}", key="target")
    known = ["height", *KEYS, "chord", "angle", "entry_angle", "exit_angle", "design"]
    for key in (str(key) for row in rows for key in row if key not in known):
        raise InputError(f"{key} is not a stripe's figure. {suggest(key, known[:4])}", key="target")
    try:
        heights, sections = np.array([row["height"] for row in rows], dtype=float), as_array(rows)
    except (TypeError, ValueError):
        raise InputError(f"has a figure that is no number; {remedy}", key="target") from None
    beyond = np.abs(sections.T - (0, 0.5, 0)) > (_DEEPEST, 0.5, _MOST_TWIST)
    if beyond.any() or not (np.abs(heights - 0.5) <= 0.5).all():
        raise InputError(
            f"has a figure out of range for {name}; give height, depth and draft_position as "
            "shares, such as 0.11, and twist in degrees",
            key="target",
        )
    return heights, sections
