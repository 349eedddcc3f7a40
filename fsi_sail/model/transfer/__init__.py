"""The one transfer between a surface's points and an aero solver's stations.

A linear map H takes the points x to the stations Hx, smoothly in the surface's coordinates and with
slopes. Forces return through its transpose. Each row of H sums to one, so force, moment and work
are all kept.

H is a piecewise cubic through a net of points. A structured surface no finer than the aero mesh is
its own net. Any other is first fitted by a coarser net, by least squares: the transpose then turns
the stations' point forces into a smooth pressure, where otherwise each would dent the cloth.
"""

from dataclasses import dataclass

import numpy as np

from fsi_sail.model.surface import Surface
from fsi_sail.numerics.arrays import Floats, cross, unit


@dataclass(frozen=True, eq=False)
class Shape:
    """A surface at a solver's stations. All three arrays are (..., 3)."""

    points: Floats
    chordwise: Floats
    """dx/du; zero where the stations are the surface's own points."""
    spanwise: Floats
    """dx/dv; likewise."""

    @property
    def normals(self) -> Floats:
        """Unit normals of the smooth surface."""
        return unit(cross(self.chordwise, self.spanwise))


def station_grid(chordwise: Floats, spanwise: Floats) -> Floats:
    """Every pair of a u and a v, indexed [spanwise, chordwise, (u, v)]."""
    stations = np.empty((len(spanwise), len(chordwise), 2))
    stations[..., 0] = chordwise
    stations[..., 1] = np.asarray(spanwise)[:, None]
    return stations


class Transfer:
    """H for one surface and its `stations` (..., 2); None stands for the surface's own points.

    A `blurred` one gives cloth the nodal forces that its flat triangles call for.
    """

    def __init__(self, surface: Surface, stations: Floats | None, *, blurred: bool = False) -> None:
        self.layout = (*(surface.points if stations is None else stations).shape[:-1], 3)
        self._cubic = None
        if stations is not None:
            from fsi_sail.model.transfer.cubic import Cubic
            from fsi_sail.model.transfer.nets import Blurred, net_of

            self._net = Blurred(net_of(surface)) if blurred else net_of(surface)
            self._cubic = Cubic(self._net.grid, stations.reshape(-1, 2))

    def shape(self, points: Floats) -> Shape:
        """The surface with its points at `points` (n, 3). Linear, so it maps a change as well."""
        if self._cubic is None:
            return Shape(points.copy(), np.zeros_like(points), np.zeros_like(points))
        return Shape(*self._cubic.evaluate(self._net.fit(points)).reshape(3, *self.layout))

    def forces(self, station_forces: Floats) -> Floats:
        """The forces (n, 3) on the surface's points that do the same work as those at stations."""
        if self._cubic is None:
            return station_forces
        return self._net.spread(self._cubic.scatter(station_forces.reshape(-1, 3)))
