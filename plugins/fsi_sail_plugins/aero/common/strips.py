"""How surfaces are cut into chordwise strips, and which of their ends are free tips."""

from collections.abc import Sequence
from dataclasses import dataclass
from itertools import combinations, pairwise

import numpy as np

from fsi_sail.plugin import Floats, InputError, Surface, cross, length, unit

# Guessed: two ends that lie within this fraction of the mean chord are sealed to each other.
_TOUCHING = 0.002
# Guessed: a depth below the sea, over the mean chord, that is taken for rounding in a drawing.
_SUNK = 0.02
# Guessed: in multiples of the touching distance, the shortest edge that is more than a pointed
# head, and the widest local gap in a joint that still seals.
_MIN_EDGE_LENGTH, _MAX_JOINT_GAP = 25, 5
# Guessed: a coordinate whose cells differ in length by more than this ratio is badly stretched.
_MAX_STRETCH = 2.5


@dataclass(frozen=True)
class SurfaceEnds:
    """Whether a surface's foot and head are sealed, and which body the surface belongs to."""

    sealed: tuple[bool, bool]
    """Whether each lies on the mirror or on another end, so that no air passes round it."""
    body: int
    """The same number for all the surfaces that are joined end to end."""


def find_ends(surfaces: Sequence[Surface], sea: bool) -> list[SurfaceEnds]:
    """Find what each surface's ends meet in the design shape. Refuse a surface below the sea."""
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
        tolerance = min(near[k], near[n_k])
        if max(gaps[k, n_k], gaps[n_k, k]) > tolerance:
            continue
        if _lies_on(one, other, tolerance) or _lies_on(other, one, tolerance):
            sealed[k] = sealed[n_k] = True
            body = [body[m] if b == body[n] else b for b in body]
    return [SurfaceEnds((sealed[2 * n], sealed[2 * n + 1]), body[n]) for n in range(len(surfaces))]


def _lies_on(edge: Floats, other: Floats, tolerance: float) -> bool:
    """Return whether `edge` (n, 3) runs along the polyline `other`, within `tolerance` (m)."""
    if length(edge[-1] - edge[0]) < _MIN_EDGE_LENGTH * tolerance:
        return False
    steps, offsets = np.diff(other, axis=0), edge[:, None] - other[:-1]
    along = np.einsum("pki,ki->pk", offsets, steps) / np.maximum(length(steps) ** 2, 1e-300)
    distances = length(offsets - along.clip(0, 1)[..., None] * steps).min(axis=1)
    return bool(np.median(distances) < tolerance and distances.max() < _MAX_JOINT_GAP * tolerance)


def uniform_spacing(
    surface: Surface, axis: int, count: int, insets: tuple[float, float] = (0.0, 0.0)
) -> Floats:
    """Return the edges in u (axis 0) or v (axis 1) of about `count` equal panels.

    Every crease gets an edge. The first and last edges are inset from the surface's ends by
    `insets`, which are measured in panels.
    """
    knots, distance, creases = _arc_length(surface, axis)
    breaks = [0.0, *distance[list(creases)], 1.0]
    edges = []
    for start, stop in pairwise(breaks):
        # The nudge keeps the two halves of a symmetric wing alike when the count is odd.
        panels = max(1, round(count * (stop - start) - 1e-6))
        before, after = insets[0] * (start == 0), insets[1] * (stop == 1)
        positions = (np.arange(start > 0, panels + 1) + before) / (panels + before + after)
        edges.append(start + (stop - start) * positions)
    return np.interp(np.concatenate(edges), distance, knots)


def cosine_spacing(surface: Surface, axis: int, count: int, ends: tuple[bool, bool]) -> Floats:
    """Return alternate edges and midpoints of about `count` panels, clustered at the chosen
    `ends`.

    Each midpoint is halfway in the cosine's angle. Collocation there is exact for a load that
    vanishes as a square root at the edge.
    """
    knots, distance, creases = _arc_length(surface, axis)
    breaks = np.array([0.0, *distance[list(creases)], 1.0])
    low, high = -float(ends[0]), float(ends[1])
    if any(ends):
        breaks = np.arcsin(low + (high - low) * breaks)
    pieces = [breaks[:1]]
    for start, stop in pairwise(breaks):
        panels = max(1, round(count * (stop - start) / (breaks[-1] - breaks[0]) - 1e-6))
        pieces.append(np.linspace(start, stop, 2 * panels + 1)[1:])
    positions = np.concatenate(pieces)
    if any(ends):
        positions = (np.sin(positions) - low) / (high - low)
    return np.interp(positions, distance, knots)


def _arc_length(surface: Surface, axis: int) -> tuple[Floats, Floats, tuple[int, ...]]:
    """Return values of u or v, the fraction of the arc length at each, and the creases' indices.

    The coordinate itself serves as the arc length unless it is badly stretched, so that the panels
    line up with the cloth's cells.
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
    if stretch.max() < _MAX_STRETCH * stretch.min():
        return knots, knots, creases
    distance = np.concatenate([[0.0], np.cumsum(steps)])
    return knots, distance / distance[-1], creases
