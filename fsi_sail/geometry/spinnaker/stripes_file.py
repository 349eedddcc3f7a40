"""A spinnaker's sections, read from a table of stripes."""

import math
from pathlib import Path

import numpy as np

from fsi_sail.errors import InputError
from fsi_sail.files import Table, read_table
from fsi_sail.geometry.imported.grid import chosen_part
from fsi_sail.geometry.imported.stripes import (
    DERIVED_COLUMNS,
    STRIPE_ALIASES,
    chord_shares,
    column_kind,
)
from fsi_sail.geometry.sails.mould import by_height
from fsi_sail.geometry.spinnaker.mould import (
    DEPTHS,
    DRAFTS,
    ByHeight,
    Sections,
    girth_over_chord,
)
from fsi_sail.numerics.arrays import Floats

_COLUMNS = STRIPE_ALIASES | {"chord": ["chord length"], "girth": ["width", "arc length"]}
_MOST_TWIST = math.radians(60)  # Guessed: more must be a mistake.
_APART = 1e-3  # Guessed: stripes that are nearer than this share of the height are one.


def read_sections(
    file: Path, worksheet: str | None, part: str | None, unit: str, foot: float | None
) -> Sections:
    """Read each stripe's height and depth, and any girth or chord, draft position and twist.

    `foot` is the foot's girth, m, for a table that has widths but no row at the foot.
    """
    optional = [name for name in _COLUMNS if name not in ("height", "depth")]
    table = read_table(
        file,
        ["height", "depth"],
        optional,
        _COLUMNS,
        worksheet=worksheet,
        by_products=DERIVED_COLUMNS,
    )
    table = chosen_part(table, part)
    heights = _heights(table)
    chord, girth = (table.numbers(name, unit, math.nan) for name in ("chord", "girth"))
    for name, widths in (("chord", chord), ("girth", girth)):
        table.require(~(widths <= 0) | (heights == 1), name, "give a length above zero")
    # The head is a ring, whose depth means nothing.
    depth = chord_shares(table, "depth", chord, 0, DEPTHS[1])
    depth = np.where(heights < 1, np.maximum(depth, DEPTHS[0]), math.nan)
    if np.isnan(depth).all():
        raise table.error(0, "depth", "is empty on every row below the head; give the depths")
    draft = np.where(heights < 1, chord_shares(table, "draft_position", chord, 0, 1), math.nan)
    twist = table.numbers("twist", "deg", math.nan)
    table.require(~(np.abs(twist) > _MOST_TWIST), "twist", "give up to 60 deg")

    depths = _curve(heights, depth, *DEPTHS)
    drafts = _curve(np.zeros(1), np.array([0.5])) if np.isnan(draft).all() else None
    drafts = drafts or _curve(heights, draft, *DRAFTS)
    girth = np.where(
        np.isnan(girth), chord * girth_over_chord(depths(heights), drafts(heights)), girth
    )
    girths = twists = None
    if np.isfinite(girth).any():
        if foot is None and not np.isfinite(girth[heights == 0]).any():
            raise InputError(f"is missing, and {file.name} has no width at the foot", key="SFL")
        girths = _curve(np.append(heights, [0, 1]), np.append(girth, [foot or math.nan, 0]), 0)
    if np.isfinite(twist).any():
        twists = _curve(np.append(heights, 0), np.append(twist, 0))
    return Sections(depths, drafts, twists, girths)


def _heights(table: Table) -> Floats:
    """Return each stripe's share of the luff and leech."""
    advice = "give each stripe's share of the luff, from 0% at the foot to 100% at the head"
    if column_kind(table, "height") == "length":
        raise table.error(0, "height", f"a spinnaker's luff is curved, so {advice}")
    heights = table.numbers("height").round(9)
    if column_kind(table, "height") == "bare" and heights.max() > 1:
        table.require(np.full(len(heights), heights.max() >= 50), "height", advice)
        heights = heights / 100
    table.require((heights >= 0) & (heights <= 1), "height", advice)
    order = np.argsort(heights)
    apart = np.diff(heights[order], prepend=-np.inf) > _APART
    table.require(apart[np.argsort(order)], "height", "give each height once")
    return heights


def _curve(
    heights: Floats, values: Floats, least: float = -math.inf, most: float = math.inf
) -> ByHeight:
    """Return a fair curve through the values that are given. The first at each height counts."""
    given = np.isfinite(values)
    knots, first = np.unique(heights[given], return_index=True)
    return lambda v: np.clip(by_height(values[given][first], v, knots), least, most)
