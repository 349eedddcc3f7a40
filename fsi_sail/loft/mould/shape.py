"""A sail's mould as numbers to solve for, and as the settings of a case."""

import math
from dataclasses import dataclass, replace
from pathlib import Path
from typing import Any

import numpy as np

from fsi_sail.analysis.draft import deepest_point
from fsi_sail.case import Case
from fsi_sail.case.overrides import join_key
from fsi_sail.errors import InputError, suggest
from fsi_sail.files import write_table
from fsi_sail.geometry.defaults import DRAFT_POSITION
from fsi_sail.geometry.imported.stripes import StripeSail
from fsi_sail.geometry.sails import Jib, Mainsail, MastSail, StaySail
from fsi_sail.geometry.sails.base import Sail
from fsi_sail.geometry.sails.plans import on_shared_rig
from fsi_sail.loft.mould.quantities import TOLERANCES
from fsi_sail.numerics.arrays import Floats, length, unit

_QUARTERS = (0.0, 0.25, 0.5, 0.75, 1.0)  # Guessed: the heights at which lofts give a mould.
_CLOSEST = 0.06  # Guessed: sections closer than this share of the luff could only make a ripple.
_DECIMALS = (4, 3, 2)  # Guessed: what is written of each figure, far finer than its tolerance.
_FLAT = 1e-6  # Guessed: a depth over chord below this is round-off.
# Guessed: this share of the luff's length in luff curve changes a mainsail's depth by about its
# tolerance, so that all the unknowns have a like size.
_LUFF_STEP = 5e-4


@dataclass(frozen=True, eq=False)
class Mould:
    """One sail's sections and luff curve."""

    heights: Floats
    """(k,) the coordinates v of the sections, from 0 to 1."""
    sections: Floats
    """(3, k) their depth, draft position and twist in degrees."""
    luff: float
    """The luff's length, m."""
    luff_curve: float | None = None
    """In m, or None if the luff is pinned or rigid, so that no curve can act."""

    @property
    def scales(self) -> Floats:
        """The size of one step in each unknown."""
        curve = [] if self.luff_curve is None else [_LUFF_STEP * self.luff]
        return np.append(np.repeat(TOLERANCES, len(self.heights)), curve)

    @property
    def unknowns(self) -> Floats:
        """The sections, row by row, and then any luff curve, each over its scale."""
        curve = [] if self.luff_curve is None else [self.luff_curve]
        return np.append(self.sections, curve) / self.scales

    def with_unknowns(self, unknowns: Floats) -> "Mould":
        """Return the mould that has these unknowns, rounded as it will be written."""
        values = unknowns * self.scales
        rows = values[: self.sections.size].reshape(3, -1)
        sections = np.array([row.round(n) + 0.0 for row, n in zip(rows, _DECIMALS, strict=True)])
        curve = None if self.luff_curve is None else round(float(values[-1]), 4) + 0.0
        return replace(self, sections=sections, luff_curve=curve)


def sail_of(case: Case, name: str) -> Sail:
    """Return the sail called `name` as the case sets it, or say why it has no mould to find."""
    if name not in case.surfaces:
        problem = f"the case has no surface {name!r}. {suggest(str(name), case.surfaces)}"
        raise InputError(problem, key="surface", file=case.path)
    kind = case.surfaces[name]
    if isinstance(kind, Mainsail | Jib | StripeSail):
        return (on_shared_rig(kind) if case.rig is not None else None) or kind
    remedy = 'That needs one of the kinds "mainsail", "jib" and "stripes"'
    if kind.kind in ("sailcut", "mesh", "grid") or isinstance(kind, MastSail | StaySail):
        remedy += (
            ". For a mainsail or a jib, run the case, write its stripes with `fsi-sail export "
            'RESULTS stripes.csv --design`, and give that file and the luff to kind = "stripes"'
        )
    else:
        remedy += "; for this one, compare its own settings with `fsi-sail sweep`"
    raise InputError(
        f"the mould of a {kind.kind} cannot be found. {remedy}",
        key=join_key(["surfaces", name]),
        file=case.path,
    )


def mould_of(sail: Sail, stripes: Floats) -> Mould:
    """Return the sections of `sail`, with one at or near each of the heights `stripes`."""
    heights = [0.0, 1.0]
    for height in (*(getattr(sail, "heights", None) or ()), *stripes.round(3), *_QUARTERS):
        if np.abs(np.subtract(heights, height)).min() >= _CLOSEST:
            heights.append(float(height))
    v, u = np.array(sorted(heights)), np.linspace(0, 1, 21)
    points = sail.design(u, v)
    offsets = points - points[:, :1]
    chords = offsets[:, -1]
    along = (offsets * unit(chords)[:, None]).sum(axis=-1)
    across = length(offsets - along[..., None] * unit(chords)[:, None])
    depth, draft = deepest_point(np.stack([along, across], -1) / length(chords)[:, None, None], u)
    deep = depth > _FLAT
    draft = np.interp(v, v[deep], draft[deep]) if deep.any() else np.full(len(v), DRAFT_POSITION)
    twist = np.degrees(np.arctan2(chords[:, 1], chords[:, 0]))
    luff = math.dist(points[0, 0], points[-1, 0])
    return Mould(v, np.array([depth, draft, twist - twist[0]]), luff)


def with_mould(case: Case, name: str, mould: Mould, file: Path) -> Case:
    """Return `case` with another mould on one sail. A sail of stripes has it written to `file`."""
    sail = case.surfaces[name]
    settings: dict[str, Any]
    if isinstance(sail, StripeSail):
        settings = {"file": str(write_table(file, *mould_table(sail, mould))), "part": None}
        if sail._file_worksheet() is not None:
            settings["worksheet"] = None
    else:
        rows = [mould.heights, *mould.sections]
        settings = dict(zip(("heights", "camber", "draft_position", "twist"), rows, strict=True))
    if mould.luff_curve or (mould.luff_curve == 0 and getattr(sail, "luff_curve", None)):
        settings["luff_curve"] = f"{1000 * mould.luff_curve:.6g} mm"
    return case.with_overrides({join_key(["surfaces", name, k]): v for k, v in settings.items()})


def mould_table(sail: StripeSail, mould: Mould) -> tuple[list[str], list[list[float]]]:
    """Return the header and rows of the table that gives a sail of stripes this mould."""
    return sail._with_sections(mould.heights, mould.sections)
