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
    """The stations' positions, m."""
    chordwise: Floats
    """The tangent dx/du. It is zero where the stations are the surface's own points."""
    spanwise: Floats
    """The tangent dx/dv, which is zero there too."""

    @property
    def normals(self) -> Floats:
        """The unit normals of the smooth surface."""
        return unit(cross(self.chordwise, self.spanwise))


def station_grid(chordwise: Floats, spanwise: Floats) -> Floats:
    """Return every pair of a u and a v, indexed [spanwise, chordwise, (u, v)].

    - `chordwise`: the values of u, from 0 at the luff to 1 at the leech.
    - `spanwise`: the values of v, from 0 at the foot to 1 at the head.
    """
    stations = np.empty((len(spanwise), len(chordwise), 2))
    stations[..., 0] = chordwise
    stations[..., 1] = np.asarray(spanwise)[:, None]
    return stations


class Transfer:
    """The linear map H from one surface's points to a solver's stations, and its transpose.

    - `surface`: the surface, which needs coordinates unless `stations` is None.
    - `stations`: coordinates (..., 2) in u and v, or None for the surface's own points.
    - `blurred`: whether to smooth the map along the chord, so that cloth gets the same consistent
      load however it is meshed. The coupling sets it for every surface that has cloth.
    """

    def __init__(self, surface: Surface, stations: Floats | None, *, blurred: bool = False) -> None:
        self.layout = (*(surface.points if stations is None else stations).shape[:-1], 3)
        self._cubic = None
        if stations is not None:
            from fsi_sail.model.transfer.cloth_net import ClothNet
            from fsi_sail.model.transfer.cubic import Cubic
            from fsi_sail.model.transfer.nets import net_of

            self._net = ClothNet(surface) if blurred else net_of(surface)
            self._cubic = Cubic(self._net.grid, stations.reshape(-1, 2))

    def shape(self, points: Floats) -> Shape:
        """Return the surface at the stations. The map is linear, so it serves for a change too.

        - `points`: (n, 3) where the surface's points are, or how far they have moved.
        """
        if self._cubic is None:
            return Shape(points.copy(), np.zeros_like(points), np.zeros_like(points))
        return Shape(*self._cubic.evaluate(self._net.fit(points)).reshape(3, *self.layout))

    def forces(self, station_forces: Floats) -> Floats:
        """Return the forces (n, 3) on the surface's points that do the same virtual work.

        - `station_forces`: (..., 3) the force at each station, N.
        """
        if self._cubic is None:
            return station_forces
        return self._net.spread(self._cubic.scatter(station_forces.reshape(-1, 3)))
