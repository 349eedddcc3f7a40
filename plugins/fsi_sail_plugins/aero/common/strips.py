"""How surfaces are cut into chordwise strips, and which of their ends are free tips."""

from collections.abc import Sequence
from dataclasses import dataclass
from itertools import combinations, pairwise

import numpy as np

from fsi_sail.plugin import Floats, InputError, Surface, cross, length, unit

_TOUCHING = 0.002  # of the mean chord
_SUNK = 0.02  # of the mean chord; less is taken for round-off in a designer's file


@dataclass(frozen=True)
class Ends:
    """What a surface's foot and head meet."""

    sealed: tuple[bool, bool]
    """Whether each lies on the mirror or on another end, so that no air passes round it."""
    body: int
    """The same number for all the surfaces that are joined end to end."""


def find_ends(surfaces: Sequence[Surface], sea: bool) -> list[Ends]:
    """The ends of each surface in the design shape. A surface below the mirror is refused."""
    ends = [
        (n, s.points[s.edge(name)]) for n, s in enumerate(surfaces) for name in ("foot", "head")
    ]
    for surface in surfaces:
        if not surface.point_areas.sum() > 0 or not surface.mean_chord > 0:
            raise InputError("has no area; check its size", key=f"surfaces.{surface.name}")
        if sea and (depth := -surface.points[:, 2].min()) > _SUNK * surface.mean_chord:
            raise InputError(
                f"reaches {depth:.3g} m below the sea (z = 0); raise it, or set aero.sea = false",
                key=f"surfaces.{surface.name}",
            )
        if sea and surface.points[surface.edge("leech"), 2].max() < _TOUCHING * surface.mean_chord:
            raise InputError(
                "lies flat on the sea (z = 0); raise it, or set aero.sea = false",
                key=f"surfaces.{surface.name}",
            )
    near = [_TOUCHING * surfaces[n].mean_chord for n, _ in ends]
    sealed = [bool(sea and edge[:, 2].max() < near[k]) for k, (_, edge) in enumerate(ends)]
    body = list(range(len(surfaces)))
    boxes = np.array([(edge.min(axis=0), edge.max(axis=0)) for _, edge in ends])
    gaps = (boxes[:, None, 0] - boxes[:, 1]).max(axis=2)
    for (k, (m, one)), (n_k, (n, other)) in combinations(enumerate(ends), 2):
        reach = min(near[k], near[n_k])
        if max(gaps[k, n_k], gaps[n_k, k]) > reach:
            continue
        if _lies_on(one, other, reach) or _lies_on(other, one, reach):
            sealed[k] = sealed[n_k] = True
            body = [body[m] if b == body[n] else b for b in body]
    return [Ends((sealed[2 * n], sealed[2 * n + 1]), body[n]) for n in range(len(surfaces))]


def _lies_on(edge: Floats, other: Floats, reach: float) -> bool:
    """Whether `edge`, being more than a point, runs along the polyline `other`."""
    if length(edge[-1] - edge[0]) < 25 * reach:
        return False
    steps, offsets = np.diff(other, axis=0), edge[:, None] - other[:-1]
    along = np.einsum("pki,ki->pk", offsets, steps) / np.maximum(length(steps) ** 2, 1e-300)
    distances = length(offsets - along.clip(0, 1)[..., None] * steps).min(axis=1)
    return bool(np.median(distances) < reach and distances.max() < 5 * reach)


def divide(
    surface: Surface, axis: int, count: int, insets: tuple[float, float] = (0.0, 0.0)
) -> Floats:
    """The edges in u (axis 0) or v (axis 1) of about `count` even panels, one on every crease.

    The first and last edges stand in from the ends by `insets`, in panels.
    """
    knots, distance, creases = _measure(surface, axis)
    breaks = [0.0, *distance[list(creases)], 1.0]
    edges = []
    for start, stop in pairwise(breaks):
        # The nudge keeps the two halves of a symmetric wing alike when the count is odd.
        panels = max(1, round(count * (stop - start) - 1e-6))
        before, after = insets[0] * (start == 0), insets[1] * (stop == 1)
        places = (np.arange(start > 0, panels + 1) + before) / (panels + before + after)
        edges.append(start + (stop - start) * places)
    return np.interp(np.concatenate(edges), distance, knots)


def bunch(surface: Surface, axis: int, count: int, ends: tuple[bool, bool]) -> Floats:
    """Edges and middles in turn, of about `count` panels in cosine spacing towards the `ends`.

    Each middle is halfway in the angle, where a load with a square-root edge is met exactly.
    """
    knots, distance, creases = _measure(surface, axis)
    breaks = np.array([0.0, *distance[list(creases)], 1.0])
    low, high = -float(ends[0]), float(ends[1])
    if any(ends):
        breaks = np.arcsin(low + (high - low) * breaks)
    pieces = [breaks[:1]]
    for start, stop in pairwise(breaks):
        panels = max(1, round(count * (stop - start) / (breaks[-1] - breaks[0]) - 1e-6))
        pieces.append(np.linspace(start, stop, 2 * panels + 1)[1:])
    places = np.concatenate(pieces)
    if any(ends):
        places = (np.sin(places) - low) / (high - low)
    return np.interp(places, distance, knots)


def _measure(surface: Surface, axis: int) -> tuple[Floats, Floats, tuple[int, ...]]:
    """Values of a coordinate, the share of the distance covered at each, and which are creases.

    The coordinate itself serves as the distance unless it is badly stretched, so that panels
    keep step with the cloth's cells.
    """
    grid = surface.grid
    if grid is None:
        return np.array([0.0, 1.0]), np.array([0.0, 1.0]), ()
    rows = surface.points.reshape(len(grid.spanwise), -1, 3)
    if axis == 0:
        knots, creases = grid.chordwise, grid.chordwise_creases
        steps = length(rows[:, 1:] - rows[:, :-1]).sum(axis=0)
    else:
        knots, creases = grid.spanwise, grid.spanwise_creases
        middle, chords = rows.sum(axis=1), rows[:, -1] - rows[:, 0]
        steps = length(cross(middle[1:] - middle[:-1], unit(chords[1:] + chords[:-1])))
    stretch = steps / (knots[1:] - knots[:-1])
    if stretch.max() < 2.5 * stretch.min():
        return knots, knots, creases
    distance = np.concatenate([[0.0], np.cumsum(steps)])
    return knots, distance / distance[-1], creases
