"""Polar tables from the section solver, kept in memory and on disk by their content."""

import dataclasses
import functools
import hashlib
import importlib.metadata
import io
import logging
import os
from pathlib import Path
from typing import TYPE_CHECKING

import numpy as np
import platformdirs
from numpy.typing import ArrayLike

from fsi_sail.errors import InputError
from fsi_sail.files import write_atomically
from fsi_sail.numerics.arrays import Floats
from fsi_sail.numerics.parallel import blas_threads, in_parallel
from fsi_sail.sections import source_digest
from fsi_sail.sections.defaults import NCRIT
from fsi_sail.sections.polars.table import PolarCurve, PolarTable
from fsi_sail.sections.shapes.foil import Foil
from fsi_sail.sections.shapes.names import Section, load_section
from fsi_sail.sections.shapes.two_element import TwoElement

if TYPE_CHECKING:
    from fsi_sail.sections.viscous.solver import AnySection, Trip

_ANGLES = np.radians(np.r_[-180:-50:5, -50:-30:2, -30:30, 30:50:2, 50:181:5])
_FIELDS = [field.name for field in dataclasses.fields(PolarTable)]
_MAX_IN_MEMORY = 256  # Guessed: more tables than a case uses, and only some megabytes.
_QUIET_CURVES = 2  # Guessed: so few curves are computed too soon to need a word of warning.
_CHECKSUM_BYTES = 32  # Exact: the length of a SHA-256 hash.
_log = logging.getLogger(__name__)
_in_memory: dict[str, PolarTable] = {}


def polar_table(
    section: "AnySection",
    reynolds: ArrayLike = (1e6,),
    flaps: ArrayLike = (0.0,),
    *,
    ncrit: float = NCRIT,
    trip: "Trip" = 1.0,
    mast: float = 0.0,
) -> PolarTable:
    """Compute a section's polars all round the circle, or fetch them from the cache.

    - `section`: a shape, a coordinate file, or a name such as `"naca2412"`.
    - `reynolds`: one or more Reynolds numbers on the chord.
    - `flaps`: one or more flap angles [rad]. They need a `TwoElement`, whose own angle they
      replace.
    - `ncrit`, `trip`: where the layers turn turbulent; see `SectionSolver.solve`.
    - `mast`: the diameter of a round mast ahead of a cloth, over the cloth's chord.

    The table's `outside` tells where its values are estimates, and not converged solutions.
    """
    if isinstance(section, str | os.PathLike):
        section = load_section(section)
    numbers, angles = (sorted(set(np.ravel(given).tolist())) for given in (reynolds, flaps))
    if any(angles) and not isinstance(section, TwoElement):
        raise InputError(f"{section.name} has no flap. Give a two-element section, or no flaps.")
    options = [np.ravel(option).tolist() for option in (ncrit, trip, mast)]
    key = repr((_describe(section), numbers, angles, options))
    if (table := _in_memory.get(key)) is not None:
        _log.debug("The polars of %s are in memory.", section.name)
        return table
    name = hashlib.sha256(source_digest.AT_IMPORT + (_libraries() + key).encode()).hexdigest()[:32]
    path = _cache_folder() / f"{name}.npz"
    if (table := _load(path)) is not None:
        _log.info("The polars of %s were read from %s.", section.name, path)
    else:
        _log.info("The polars of %s are not in the cache.", section.name)
        if len(numbers) * len(angles) > _QUIET_CURVES:
            _log.warning(
                "Computing the polars of %s at Re %s. They take seconds, and are kept.",
                section.name,
                " and ".join(f"{number:,.0f}" for number in numbers),
            )
        table = _compute(section, numbers, angles, ncrit, trip, mast)
        _store(path, table)
    if len(_in_memory) >= _MAX_IN_MEMORY:
        _in_memory.clear()
    return _in_memory.setdefault(key, table)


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
        """Return cl, cd and cm (3, a), and the least and greatest angle that converged."""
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
        direction = -1 if mirrors and flap < 0 else 1
        (cl, cd, cm), solved = found[direction * flap, number]
        curves.append(
            PolarCurve(direction * _ANGLES, direction * cl, cd, direction * cm, number, flap)
        )
        known.append(direction * solved[::direction])
    table = PolarTable.from_curves(curves)
    return dataclasses.replace(table, known=np.reshape(known, table.known.shape))


def _describe(section: Section | TwoElement | None) -> tuple[object, ...]:
    """Return all of a shape that its polars depend on, which its name is not."""
    if isinstance(section, TwoElement):
        parts = _describe(section.main), _describe(section.flap)
        return *parts, section.flap_chord, section.hinge, section.slot
    if isinstance(section, Foil):
        return hashlib.sha256(section.points.tobytes()).hexdigest(), _describe(section.mean_line)
    if section is None:
        return ()
    return (hashlib.sha256(np.array([section.x, section.y, section.dydx]).tobytes()).hexdigest(),)


@functools.cache
def _libraries() -> str:
    """Return the libraries' versions. Their round-off can decide whether a point converges."""
    return f"numpy {np.__version__}, numba {importlib.metadata.version('numba')}"


def _cache_folder() -> Path:
    given = os.environ.get("FSI_SAIL_CACHE")
    return Path(given or platformdirs.user_cache_dir("fsi-sail", appauthor=False), "polars")


def _load(path: Path) -> PolarTable | None:
    """Return the stored table, or None if its file is missing or any byte of it is wrong."""
    try:
        content = path.read_bytes()
    except OSError:
        return None
    archive, checksum = content[:-_CHECKSUM_BYTES], content[-_CHECKSUM_BYTES:]
    if hashlib.sha256(archive).digest() != checksum:
        _log.info("%s is damaged, so its polars are computed again.", path)
        return None
    with np.load(io.BytesIO(archive)) as stored:
        return PolarTable(*(stored[name] for name in _FIELDS))


def _store(path: Path, table: PolarTable) -> None:
    """Write the table as a NumPy archive, followed by its checksum."""
    if source_digest.source_digest() != source_digest.AT_IMPORT:
        # Modules are imported on first use, so this process may be running some of each version.
        _log.info("The solver's source was edited during this run, so its polars are not kept.")
        return
    content = io.BytesIO()
    np.savez(content, **{name: getattr(table, name) for name in _FIELDS})
    try:
        write_atomically(path, content.getvalue() + hashlib.sha256(content.getvalue()).digest())
    except InputError as error:
        _log.info("The polars are not kept, and will be computed again next time: %s", error)
