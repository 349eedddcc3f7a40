"""Which polar tables serve each strip of a surface, and with what weights."""

import functools
from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path
from typing import NamedTuple

import numpy as np

from fsi_sail import sections
from fsi_sail.plugin import Floats, InputError, Polars, Profile, Surface

# Guessed: polars are computed on fixed grids, so that the cached ones serve any wind or trim.
# Coefficients vary slowly with the logarithm of the Reynolds number, so a ratio of 5 will do.
_REYNOLDS_GRID = 8e4 * 5.0 ** np.arange(5)
_FLAP_GRID = tuple(np.radians([-60, -45, -30, -20, -10, 0, 10, 20, 30, 45, 60]).tolist())
# Guessed: a pointed tip carries too little to be worth a polar of its own, so no strip is read at
# less than the surface's greatest Reynolds number over this ratio.
_MAX_REYNOLDS_RATIO = 5

WeightedTables = list[tuple["sections.PolarTable", Floats]]


class TransitionCriteria(NamedTuple):
    """The critical amplification factor and the trip position for computed polars."""

    ncrit: float
    trip: float | tuple[float, float]


def check_sources(surface: Surface) -> None:
    """Refuse a bad file or section before anything is solved."""
    profile = surface.profile
    if profile.polars is not None:
        _read_named(profile.polars)
    elif profile.flap and profile.section and not profile.thin:
        with _errors_naming(surface):
            _section(profile)


def tables_of(
    surface: Surface, edges: Floats, reynolds: Floats, chord: Floats, transition: TransitionCriteria
) -> WeightedTables:
    """Return a surface's polar tables, each with its weights at the strips between `edges` in v.

    The list is empty if the surface uses thin-aerofoil theory.
    """
    profile = surface.profile
    if profile.polars is not None:
        return _from_file(profile.polars, edges)
    if profile.thin or profile.section is None:
        return []
    section, flaps = _section(profile), _FLAP_GRID if profile.flap else (0.0,)
    options = {
        "mast": round((profile.mast or 0.0) / float(chord.mean()), 2),
        **transition._asdict(),
    }
    logs = np.log(np.maximum(reynolds, max(reynolds.max() / _MAX_REYNOLDS_RATIO, 1.0)))
    place = np.interp(logs, np.log(_REYNOLDS_GRID), np.arange(len(_REYNOLDS_GRID)))
    weights = np.maximum(1 - np.abs(place - np.arange(len(_REYNOLDS_GRID))[:, None]), 0)
    with _errors_naming(surface):
        return [
            (sections.polar_table(section, (float(grid_reynolds),), flaps, **options), weight)
            for grid_reynolds, weight in zip(_REYNOLDS_GRID, weights, strict=True)
            if weight.any()
        ]


@contextmanager
def _errors_naming(surface: Surface) -> Iterator[None]:
    try:
        yield
    except InputError as error:
        problem = f'{error.problem} Or set polar = "thin".'
        raise InputError(problem, key=f"surfaces.{surface.name}") from None


def _section(profile: Profile) -> "sections.Section | sections.TwoElement":
    assert profile.section is not None
    first, flap = sections.load_section(profile.section), profile.flap
    if flap is None:
        return first
    second = sections.load_section(flap.section or profile.section)
    return sections.TwoElement(first, second, flap.chord, flap.hinge, flap.slot)  # type: ignore[arg-type]


def _from_file(polars: Polars, edges: Floats) -> WeightedTables:
    tables = _read_named(polars)
    if not polars.names:
        return [(tables[0], np.ones(len(edges) - 1))]
    weights: dict[sections.PolarTable, Floats] = {}
    for table, weight in zip(tables, _hat_weights(np.array(polars.spanwise), edges), strict=True):
        weights[table] = weights.get(table, 0.0) + weight
    return list(weights.items())


def _read_named(polars: Polars) -> list["sections.PolarTable"]:
    try:
        content = tuple(file.read_bytes() for file in polars.files)
        return _read(polars.file, polars.worksheet, content, polars.names)
    except OSError as error:
        raise InputError(f"cannot be read: {error.strerror}", file=polars.file) from None


@functools.lru_cache(maxsize=8)
def _read(
    file: Path, worksheet: str | None, content: tuple[bytes, ...], names: tuple[str, ...]
) -> list["sections.PolarTable"]:
    """Return the table for each name, or the file's only table.

    `content` is part of the cache's key, so that a changed file is read again.
    """
    tables = {_key(name): table for name, table in sections.read_polars(file, worksheet).items()}
    if not names and len(tables) > 1:
        raise InputError(
            f"holds {len(tables)} polars; keep one, or name one for each section in a polar_id "
            "column of a table of sections",
            file=file,
        )
    if not names or list(tables) == [""]:
        if len(set(map(_key, names))) > 1:
            raise InputError("has no column polar_id, which the sections need; add it", file=file)
        return list(tables.values()) * max(len(names), 1)
    for name in names:
        if _key(name) not in tables:
            raise InputError(
                f"has no polar_id {name!r}, which a section names; add its rows", file=file
            )
    return [tables[_key(name)] for name in names]


def _key(name: str) -> str:
    """Normalise a polar's name, so that 7, 7.0 and 07 match, as do Tip and tip."""
    try:
        return repr(float(name))
    except ValueError:
        return name.strip().casefold()


def _hat_weights(knots: Floats, edges: Floats) -> Floats:
    """Return each knot's linear interpolation weight, averaged over each strip: (knots, strips).

    If the weights were sampled at the strips' middles, a narrow section would count only by chance.
    """
    widths = np.diff(knots)[:, None]
    beyond = np.concatenate([[0.0], edges[1:-1], [1.0]]) - knots[:-1, None]
    areas = beyond.clip(0, widths) ** 2 / (2 * widths) + np.maximum(beyond - widths, 0)
    weights = -np.diff(np.diff(areas) / np.diff(beyond), axis=0, prepend=1.0, append=0.0)
    return np.where(weights > 1e-10, weights, 0.0)
