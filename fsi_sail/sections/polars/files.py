"""Users' polars: from XFOIL, XFLR5 and Airfoil Tools, or any table of alpha, cl and cd."""

import os
import re

import numpy as np

from fsi_sail.errors import InputError, located, suggest
from fsi_sail.files import Table, read_table
from fsi_sail.numerics.arrays import Floats
from fsi_sail.sections.polars.table import PolarCurve, PolarTable

_ALIASES = {
    "alpha": ["aoa", "angle of attack", "angle", "alfa", "α"],  # noqa: RUF001
    "cl": ["c_l", "lift coefficient"],
    "cd": ["c_d", "drag coefficient"],
    "cm": ["c_m", "moment coefficient"],
    "re": ["reynolds", "reynolds number"],
    "flap": ["flap angle"],
}
_REYNOLDS = re.compile(
    r"\b(?:re|reynolds number)\s*[=:,;]\s*\"?(\d+(?:[.,]\d+)?)(?:\s*e\s*([-+]?\d{1,2}))?", re.I
)
_VARYING = re.compile(r"reynolds number\s*~\s*1/(sqrt)?", re.I)
# Guessed: with fewer rows of positive drag than this, the columns are taken to be mixed up.
_MIN_USABLE_SHARE = 0.75
# Guessed: a sail's Reynolds number, for a file that gives none. With one polar it changes nothing.
_DEFAULT_REYNOLDS = 1e6


def read_polar(path: str | os.PathLike[str], polar_id: str | None = None) -> PolarTable:
    """Read one polar table from a file.

    - `path`: a polar from XFOIL, XFLR5 or Airfoil Tools, or a table as `read_polars` describes.
    - `polar_id`: which to take, if the file holds several.
    """
    tables = read_polars(path)
    if polar_id is None and len(tables) == 1:
        return next(iter(tables.values()))
    if polar_id is None:
        raise InputError(f"holds several polars; pick a polar_id. {suggest('', tables)}", file=path)
    if polar_id not in tables:
        advice = "Add a column polar_id." if "" in tables else suggest(polar_id, tables)
        raise InputError(f"has no polar {polar_id!r}. {advice}", file=path)
    return tables[polar_id]


def read_polars(path: str | os.PathLike[str]) -> dict[str, PolarTable]:
    """Read every polar table in the file at `path`, keyed by its `polar_id`.

    The columns are alpha [deg], cl and cd, and optionally cm, re, flap [deg] and polar_id. Without
    that last column the only key is `""`.
    """
    table = read_table(path, ["alpha", "cl", "cd"], ["cm", "re", "flap", "polar_id"], _ALIASES)
    alpha, flap = table.numbers("alpha", "deg"), table.numbers("flap", "deg", default=0)
    cl, cd, cm = table.numbers("cl"), table.numbers("cd"), table.numbers("cm", default=0)
    # A fitted polar may run wild at its ends. Such rows are left out, and so count as unknown.
    usable = cd >= 0
    if usable.mean() < _MIN_USABLE_SHARE:
        table.require(usable, "cd", "drag is never negative, so check the order of the columns")
    if "re" in table:
        reynolds = table.numbers("re")
        table.require(reynolds > 0, "re", "give a Reynolds number above zero")
    else:
        reynolds = np.full(len(table), _reynolds_in_title(table, cl))
    names = np.array(table.text("polar_id") if "polar_id" in table else [""] * len(table))
    polars = {}
    with located(file=path):
        for name in dict.fromkeys(names.tolist()):
            mine, curves = (names == name) & usable, []
            label = f"polar {name}" if name else ""
            for number, angle in np.unique(np.column_stack([reynolds, flap])[mine], axis=0):
                k = mine & (reynolds == number) & (flap == angle)
                curves.append(PolarCurve(alpha[k], cl[k], cd[k], cm[k], number, angle, label))
            polars[name] = PolarTable.from_curves(curves)
    return polars


def _reynolds_in_title(table: Table, cl: Floats) -> float:
    """Return the Reynolds number that the lines above the table give.

    XFOIL's types 2 and 3 hold Re sqrt(cl) or Re cl fixed, and are filed at their median Re.
    """
    title = "\n".join(table.title)
    match = _REYNOLDS.search(title)
    number = float(match[1].replace(",", ".")) * 10.0 ** int(match[2] or 0) if match else 0.0
    if not 0 < number < np.inf:
        return _DEFAULT_REYNOLDS
    if varying := _VARYING.search(title):
        number /= max(float(np.median(np.abs(cl))), 1e-3) ** (0.5 if varying[1] else 1)
    return number
