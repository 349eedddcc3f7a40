"""Users' polars: from XFOIL, XFLR5 and Airfoil Tools, or any table of alpha, cl and cd."""

import os
import re
import unicodedata
from pathlib import Path

import numpy as np

from fsi_sail.errors import InputError, located, suggest
from fsi_sail.files import Table, listed, read_table, warn
from fsi_sail.files.wings import is_vortex_step, polar_files
from fsi_sail.numerics.arrays import Floats
from fsi_sail.sections.polars.table import PolarCurve, PolarTable

_ALIASES = {
    "alpha": ["aoa", "angle of attack", "angle", "alfa", "α"],  # noqa: RUF001
    "cl": ["c_l", "lift coefficient"],
    "cd": ["c_d", "drag coefficient"],
    "cm": [
        f"{cm} {about}"
        for cm in ("cm", "moment coefficient")
        for about in ("", "c/4", "1/4", "1/4 c", "0.25", "0.25 c", "25", "qc", "quarter chord")
    ],
    "re": ["reynolds", "reynolds number", "reynolds no", "re_c", "re chord", "re number", "rn"],
    "flap": ["flap angle", "flap deflection"],
}
# Sourced: what XFOIL, XFLR5, the Vortex-Step-Method and `fsi-sail polar` write beside the
# coefficients.
_BY_PRODUCTS = (
    *("CDp", "Top Xtr", "Bot Xtr", "Top Itr", "Bot Itr", "Cpmin", "Chinge", "XCp", "Cs"),
    *("cd friction", "cd pressure", "x reattach"),
    *("x mast separation", "x mast transition", "cl change by mast", "cd change by mast"),
    *(
        f"x {event} {side}"
        for event in ("transition", "separation")
        for side in ("upper", "lower", "flap upper", "flap lower")
    ),
)
_REYNOLDS = re.compile(
    r"""(?<![^\W_])(?:re(?:[_\ ]?c)?|rn|reynolds(?:\ number|\ no\.?)?)(?:\ ?\([a-z\ -]*\))?
    [=:,;~\u2248\t\ "]{0,20}(?!1/)
    (?:(?P<grouped>[1-9]\d{0,2}(?:[,.'\ \xa0\u202f]\d{3})+)
       (?!\d|\ *(?:e\ *[-+]?\d|[x*\xd7]|m\b|mi|k\b))
      |(?P<plain>\d+(?:[.,]\d+)?))
    (?:\ *(?:e|[x*\xd7]\ *10\^?)\ *(?P<power>[-+]?\d{1,2})|\ *(?P<word>k|m|mio|million)\b)?""",
    re.IGNORECASE | re.VERBOSE,
)
_VARYING = re.compile(r"reynolds number\s*~\s*1/(sqrt)?", re.I)
# Guessed: with fewer rows of positive drag than this, the columns are taken to be mixed up.
_MIN_USABLE_SHARE = 0.75
# Guessed: a sail's Reynolds number, for a file that gives none. With one polar it changes nothing.
_DEFAULT_REYNOLDS = 1e6
_LEAST_REYNOLDS = 1e3  # Guessed: less is no sail's or wing's, and suggests a lost factor.
_SAME_LIFT = 0.02  # Guessed: rows at one angle whose cl differs by more are not one measurement.


def read_polar(
    path: str | os.PathLike[str], polar_id: str | None = None, worksheet: str | None = None
) -> PolarTable:
    """Read one polar table from a file.

    - `path`: a polar from XFOIL, XFLR5 or Airfoil Tools, or a table as `read_polars` describes.
    - `polar_id`: which to take, if the file holds several.
    - `worksheet`: which to read, if the file is a workbook.
    """
    tables = read_polars(path, worksheet)
    if polar_id is None and len(tables) == 1:
        return next(iter(tables.values()))
    if polar_id is None:
        raise InputError(f"holds several polars; pick a polar_id. {suggest('', tables)}", file=path)
    if polar_id not in tables:
        advice = "Add a column polar_id." if "" in tables else suggest(polar_id, tables)
        raise InputError(f"has no polar {polar_id!r}. {advice}", file=path)
    return tables[polar_id]


def read_polars(
    path: str | os.PathLike[str], worksheet: str | None = None
) -> dict[str, PolarTable]:
    """Read every polar table in the file at `path`, keyed by its `polar_id`.

    The columns are alpha [deg], cl and cd, and optionally cm, re, flap [deg] and polar_id. Without
    that last column the only key is `""`. A Vortex-Step-Method YAML file gives the tables that it
    names. `worksheet` says which to read in a workbook.
    """
    with located(file=path):
        return {name: PolarTable.from_curves(c) for name, c in read_curves(path, worksheet).items()}


def read_curves(
    path: str | os.PathLike[str], worksheet: str | None = None
) -> dict[str, list[PolarCurve]]:
    """Read the curves of each `polar_id`, as the file has them."""
    if not is_vortex_step(path):
        return _curves(path, worksheet)
    return {
        name: [curve for curves in _curves(file, None, name).values() for curve in curves]
        for name, file in polar_files(Path(path)).items()
    }


def _curves(
    path: str | os.PathLike[str], worksheet: str | None, label: str = ""
) -> dict[str, list[PolarCurve]]:
    table = read_table(
        path,
        ["alpha", "cl", "cd"],
        ["cm", "re", "flap", "polar_id"],
        _ALIASES,
        worksheet=worksheet,
        by_products=_BY_PRODUCTS,
    )
    alpha, flap = table.numbers("alpha", "deg"), table.numbers("flap", "deg", default=0)
    cl, cd, cm = table.numbers("cl"), table.numbers("cd"), table.numbers("cm", default=0)
    # A fitted polar may run wild at its ends. Such rows are left out, and so count as unknown.
    usable = cd >= 0
    if usable.mean() < _MIN_USABLE_SHARE:
        table.require(usable, "cd", "drag is never negative, so check the order of the columns")
    if not usable.all():
        lines = listed(np.array(table.lines)[~usable])
        warn(path, f"rows with a negative cd are left out: line {lines}.")
    if "re" in table:
        reynolds = table.numbers("re")
        table.require(reynolds > 0, "re", "give a Reynolds number above zero")
    else:
        reynolds = np.full(len(table), _reynolds_in_title(table, cl))
    names = np.array(table.text("polar_id") if "polar_id" in table else [""] * len(table))
    if reynolds.min() < _LEAST_REYNOLDS:
        warn(path, f"its Reynolds number is read as {reynolds.min():g}; write it in full.")
    polars: dict[str, list[PolarCurve]] = {}
    for name in dict.fromkeys(names.tolist()):
        mine, polars[name] = (names == name) & usable, []
        key = f"polar {name or label}" if name or label else ""
        for number, angle in np.unique(np.column_stack([reynolds, flap])[mine], axis=0):
            k = mine & (reynolds == number) & (flap == angle)
            polars[name].append(PolarCurve(alpha[k], cl[k], cd[k], cm[k], number, angle, key))
            order = np.argsort(alpha[k])
            if (np.abs(np.diff(cl[k][order]))[np.diff(alpha[k][order]) == 0] > _SAME_LIFT).any():
                warn(
                    path,
                    "rows with the same angle and different cl are averaged; if they are several "
                    "polars, tell them apart in a column re, flap or polar_id.",
                )
    return polars


def _reynolds_in_title(table: Table, cl: Floats) -> float:
    """Return the Reynolds number that the lines above the table give.

    XFOIL's types 2 and 3 hold Re sqrt(cl) or Re cl fixed, and are filed at their median Re.
    """
    title = unicodedata.normalize("NFKC", "\n".join(table.title))
    # A polar's name may hold a rounded one, as in T1_Re0.500, so one after = or : is preferred.
    found = list(_REYNOLDS.finditer(title))
    match = next((m for m in found if re.search("[=:]|number", m[0])), found[0] if found else None)
    number = 0.0
    if match:
        digits = re.sub(r"\D", "", match["grouped"] or "") or match["plain"].replace(",", ".")
        power = match["power"] or {"": 0, "k": 3}.get((match["word"] or "").lower(), 6)
        number = float(digits) * 10.0 ** int(power)
    if not 0 < number < np.inf:
        return _DEFAULT_REYNOLDS
    if varying := _VARYING.search(title):
        number /= max(float(np.median(np.abs(cl))), 1e-3) ** (0.5 if varying[1] else 1)
    return number
