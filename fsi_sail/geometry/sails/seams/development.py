"""Meshing panels of the mould, and laying them flat with the thread line along x."""

from collections.abc import Sequence
from dataclasses import dataclass
from functools import cached_property

import numpy as np
from scipy.spatial import Delaunay

from fsi_sail.geometry.sails.panelling import Cut
from fsi_sail.geometry.sails.seams.chart import MouldChart
from fsi_sail.geometry.sails.seams.zones import Ruling
from fsi_sail.numerics.arrays import Floats, Ints
from fsi_sail.numerics.flattening import (
    Complexes,
    flatten,
    from_lengths,
    locate,
    shape_gradients,
    signed_areas,
)

_CLEARANCE = 0.55  # Guessed: steps between the boundary and an inner point, to avoid slivers.
_NO_AREA = 1e-7  # Exact: a guard, over the step squared, against three points on one straight side.
_THREAD_POINTS = 9  # Guessed: enough along a panel's middle to measure its bow.


@dataclass(frozen=True, eq=False)
class FlatPanel:
    """A panel's mesh, in the chart and on the table. Its boundary points come first, in order."""

    places: Complexes
    flat: Complexes
    """The points on the table as seen from port, m."""
    triangles: Ints
    lengths: Floats
    """(m, 3) the lengths of the triangles' sides on the mould, m."""
    starts: Ints
    """The number of each side's first point, and then the count of boundary points."""
    edges: tuple[str | None, ...]
    """The edge of the sail that each side lies on, or None for a seam."""
    middle: Complexes
    """Points on the table along the middle of the panel. Its ends give the thread line."""

    @property
    def outline(self) -> Complexes:
        """The sewing line, anticlockwise."""
        return self.flat[: self.starts[-1]]

    def side(self, number: int) -> Complexes:
        """Return the points of one side, with both its ends."""
        first, last = self.starts[number : number + 2]
        return self.outline.take(np.arange(first, last + 1), mode="wrap")

    @cached_property
    def area(self) -> float:
        """The area on the table, m2."""
        return float(signed_areas(self.flat[self.triangles]).sum())

    @cached_property
    def moulded_area(self) -> float:
        """The area on the mould, m2."""
        return float(signed_areas(from_lengths(self.lengths)).sum())

    def allowances(self, cut: Cut) -> Floats:
        """Return the cloth beyond the sewing line from each boundary point to the next, m."""
        by_side = [cut.hem if edge else cut.seam_allowance for edge in self.edges]
        return np.repeat(by_side, np.diff(self.starts))

    def selvedges(self, cut: Cut) -> tuple[float, float]:
        """Return the least and the greatest y of the panel with its allowances, m."""
        following = np.roll(self.outline, -1)
        runs = following - self.outline
        reach = np.array([self.outline, following]).imag
        reach = reach - self.allowances(cut) * runs.real / np.abs(runs)
        return float(reach.min()), float(reach.max())

    def thread_angles(self, places: Complexes) -> Floats:
        """Return the thread line's angle at `places`, from the chordwise direction upwards."""
        held = self.triangles[locate(self.places, self.triangles, places)[0]]
        return -np.angle((self.flat[held] * shape_gradients(self.places[held]).real).sum(axis=1))


def develop(
    chart: MouldChart,
    polygons: Sequence[Complexes],
    middles: Sequence[Ruling],
    step: float,
    iterations: int,
) -> list[FlatPanel]:
    """Flatten convex `polygons` of the chart, on meshes whose edges are about `step` long.

    Each is turned so that its line in `middles` lies along x. A side that two polygons share has
    the same points, and so the same length, in both.
    """
    meshes = [_mesh(chart, *panel, step) for panel in zip(polygons, middles, strict=True)]
    firsts = np.cumsum([0, *(len(places) for places, *_ in meshes)])
    places, sketch = (np.concatenate([mesh[n] for mesh in meshes]) for n in (0, 1))
    triangles = np.vstack([mesh[2] + first for mesh, first in zip(meshes, firsts, strict=False)])
    lengths = chart.side_lengths(places[triangles])
    flat = flatten(triangles, lengths, sketch, iterations)
    lengths_of = np.split(lengths, np.cumsum([len(mesh[2]) for mesh in meshes]))
    panels = []
    for n, (own, _, cells, starts) in enumerate(meshes):
        points, polygon = flat[firsts[n] : firsts[n + 1]], polygons[n]
        held, weights = locate(own, cells, np.linspace(*middles[n], _THREAD_POINTS))
        middle = (points[cells[held]] * weights).sum(axis=1)
        turn = np.exp(-1j * np.angle(middle[-1] - middle[0]))
        points, middle = (points - middle[0]) * turn, (middle - middle[0]) * turn
        edges = tuple(map(chart.edge_under, polygon, np.roll(polygon, -1)))
        panels.append(FlatPanel(own, points, cells, lengths_of[n], starts, edges, middle))
    return panels


def _mesh(
    chart: MouldChart, polygon: Complexes, middle: Ruling, step: float
) -> tuple[Complexes, Complexes, Ints, Ints]:
    """Return a polygon's places, a sketch of them to scale, its triangles and its sides' starts."""
    sides = [
        chart.line(a, b, step)[:-1] for a, b in zip(polygon, np.roll(polygon, -1), strict=True)
    ]
    rim, starts = np.concatenate(sides), np.cumsum([0, *map(len, sides)])
    # The sketch is the linear map of the chart that best matches the mould.
    centre, moulded = rim.mean(), chart.at(rim)
    offsets = np.column_stack([(rim - centre).real, (rim - centre).imag])
    slopes = np.linalg.lstsq(offsets, moulded - moulded.mean(axis=0), rcond=None)[0]
    x_axis, y_axis = np.linalg.cholesky(slopes @ slopes.T) @ np.array([1, 1j])
    run = middle[1] - middle[0]
    turn = np.exp(-1j * np.angle(run.real * x_axis + run.imag * y_axis))
    x_axis, y_axis = x_axis * turn, y_axis * turn
    sketch = offsets @ np.array([x_axis, y_axis])

    spans = [(x.min(), x.max()) for x in (sketch.real, sketch.imag)]
    x, y = (np.linspace(a, b, max(round((b - a) / step), 2) + 1)[1:-1] for a, b in spans)
    inner = (x + 1j * y[:, None]).ravel()
    corners = sketch[starts[:-1]]
    runs = np.roll(corners, -1) - corners
    clearance = ((inner[:, None] - corners) * runs.conj() / np.abs(runs)).imag.min(axis=1)
    inner = inner[clearance > _CLEARANCE * step]
    axes = np.array([[x_axis.real, y_axis.real], [x_axis.imag, y_axis.imag]])
    back = np.array([1, 1j]) @ np.linalg.solve(axes, [inner.real, inner.imag])
    sketch = np.concatenate([sketch, inner])

    triangles = Delaunay(np.column_stack([sketch.real, sketch.imag])).simplices.astype(np.int64)
    # A triangle on the rim alone is inside the panel if its points, in order, turn anticlockwise.
    on_rim = triangles.max(axis=1) < len(rim)
    triangles[on_rim] = np.sort(triangles[on_rim], axis=1)
    triangles = triangles[signed_areas(sketch[triangles]) > _NO_AREA * step**2]
    return np.concatenate([rim, centre + back]), sketch, triangles, starts
