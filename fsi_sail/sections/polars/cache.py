"""Polar tables from the section solver, kept in memory and on disk by their content."""

import contextlib
import dataclasses
import functools
import hashlib
import io
import logging
import os
import zipfile
from pathlib import Path
from typing import TYPE_CHECKING, Any

import numpy as np
import platformdirs
from numpy.typing import ArrayLike

from fsi_sail.errors import InputError
from fsi_sail.files import write_atomically
from fsi_sail.numerics.arrays import Floats
from fsi_sail.numerics.parallel import blas_threads, in_parallel
from fsi_sail.sections.polars.table import PolarCurve, PolarTable
from fsi_sail.sections.shapes.foil import Foil
from fsi_sail.sections.shapes.names import Section, load_section
from fsi_sail.sections.shapes.two_element import TwoElement

if TYPE_CHECKING:
    from fsi_sail.sections.viscous.solver import AnySection, Trip

_ANGLES = np.radians(np.r_[-180:-50:5, -50:-30:2, -30:30, 30:50:2, 50:181:5])
_FIELDS = [field.name for field in dataclasses.fields(PolarTable)]
_SOLVER_PACKAGES = ("sections", "numerics")
_MOST_REMEMBERED = 256
_remembered: dict[str, PolarTable] = {}


def polar_table(
    section: "AnySection",
    reynolds: ArrayLike = (1e6,),
    flaps: ArrayLike = (0.0,),
    *,
    ncrit: float = 9.0,
    trip: "Trip" = 1.0,
    mast: float = 0.0,
) -> PolarTable:
    """A section's polars all round the circle, at each Reynolds number and flap angle [rad].

    Flap angles need a `TwoElement`, whose own flap angle they replace. The table's `outside`
    tells where the values are estimates rather than converged solutions.
    """
    if isinstance(section, str | os.PathLike):
        section = load_section(section)
    numbers, angles = (sorted(set(np.ravel(given).tolist())) for given in (reynolds, flaps))
    if any(angles) and not isinstance(section, TwoElement):
        raise InputError(f"{section.name} has no flap. Give a two-element section, or no flaps.")
    key = repr((_describe(section), numbers, angles, ncrit, trip, mast))
    if (table := _remembered.get(key)) is not None:
        return table
    name = hashlib.sha256(_source_digest() + key.encode()).hexdigest()[:32]
    path = _cache_folder() / f"{name}.npz"
    if (table := _load(path)) is None:
        if len(numbers) * len(angles) > 2:
            logging.getLogger(__name__).warning(
                "Computing the polars of %s at Re %s. They take seconds, and are kept.",
                section.name,
                " and ".join(f"{number:,.0f}" for number in numbers),
            )
        table = _compute(section, numbers, angles, ncrit, trip, mast)
        _store(path, table)
    if len(_remembered) >= _MOST_REMEMBERED:
        _remembered.clear()
    return _remembered.setdefault(key, table)


def _compute(
    section: Section | TwoElement,
    numbers: list[float],
    flaps: list[float],
    ncrit: float,
    trip: "Trip",
    mast: float,
) -> PolarTable:
    from fsi_sail.sections.viscous.solver import SectionSolver
    from fsi_sail.sections.viscous.sweep import sweep

    def solve(case: tuple[float, float]) -> tuple[Floats, Floats]:
        """cl, cd and cm (3, a), and the least and greatest angle that converged."""
        flap, reynolds = case
        if isinstance(section, TwoElement):
            solver = SectionSolver(dataclasses.replace(section, flap_angle=flap), mast=mast)
        else:
            solver = SectionSolver(section, mast=mast)
        solutions = sweep(solver, _ANGLES, reynolds, ncrit=ncrit, trip=trip)
        solved = [s.alpha for s in solutions if s.converged] or [solver.ideal_angle]
        return np.array([(s.cl, s.cd, s.cm) for s in solutions]).T, np.array(solved)[[0, -1]]

    mirrors = isinstance(section, TwoElement) and section.symmetric and np.ptp(trip) == 0
    cases = [(flap, number) for flap in flaps for number in numbers]
    needed = sorted({(abs(flap) if mirrors else flap, number) for flap, number in cases})
    with blas_threads(1):
        found = dict(zip(needed, in_parallel(solve, needed), strict=True))
    curves, known = [], []
    for flap, number in cases:
        way = -1 if mirrors and flap < 0 else 1
        (cl, cd, cm), solved = found[way * flap, number]
        curves.append(PolarCurve(way * _ANGLES, way * cl, cd, way * cm, number, flap))
        known.append(way * solved[::way])
    table = PolarTable.from_curves(curves)
    return dataclasses.replace(table, known=np.reshape(known, table.known.shape))


def _describe(section: Section | TwoElement | None) -> tuple[Any, ...]:
    """All that the polars depend on, and no name."""
    if isinstance(section, TwoElement):
        parts = _describe(section.main), _describe(section.flap)
        return *parts, section.flap_chord, section.hinge, section.slot
    if isinstance(section, Foil):
        return hashlib.sha256(section.points.tobytes()).hexdigest(), _describe(section.mean_line)
    if section is None:
        return ()
    return (hashlib.sha256(np.array([section.x, section.y, section.dydx]).tobytes()).hexdigest(),)


@functools.cache
def _source_digest() -> bytes:
    """Hash the source of the section solver, so that an edit to it outdates every stored table."""
    package = Path(__file__).parents[2]
    files = sorted(file for part in _SOLVER_PACKAGES for file in (package / part).rglob("*.py"))
    return hashlib.sha256(b"".join(file.read_bytes() for file in files)).digest()


def _cache_folder() -> Path:
    given = os.environ.get("FSI_SAIL_CACHE")
    return Path(given or platformdirs.user_cache_dir("fsi-sail", appauthor=False), "polars")


def _load(path: Path) -> PolarTable | None:
    try:
        with path.open("rb") as file, np.load(file) as stored:
            return PolarTable(*(stored[name] for name in _FIELDS))
    except (OSError, ValueError, KeyError, EOFError, TypeError, zipfile.BadZipFile):
        return None


def _store(path: Path, table: PolarTable) -> None:
    content = io.BytesIO()
    np.savez(content, **{name: getattr(table, name) for name in _FIELDS})
    with contextlib.suppress(InputError):  # With nowhere to write, it is computed again next time.
        write_atomically(path, content.getvalue())
