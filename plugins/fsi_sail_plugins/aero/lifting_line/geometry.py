"""The strips of one flying shape: their vortices, axes and camber."""

import math
from collections.abc import Sequence
from typing import NamedTuple

import numpy as np

from fsi_sail.plugin import Floats, kernel
from fsi_sail_plugins.aero.lifting_line.layout import LiftingLineLayout
from fsi_sail_plugins.vec3 import axpby, cross, dot, put, row, size_and_direction


class StripGeometry(NamedTuple):
    """The geometry of n strips between e edges, in one flying shape. Lengths are in metres."""

    quarters: Floats
    """(e, 3) the quarter-chord point of each edge."""
    leeches: Floats
    """(e, 3) the leech end of each edge."""
    centres: Floats
    """(n, 3) the middle of each bound vortex."""
    steps: Floats
    """(n, 3) the bound vortex, pointing so that a positive circulation lifts to the upper side."""
    along: Floats
    """(n, 3) unit vectors along the chord."""
    normals: Floats
    """(n, 3) unit vectors out of the upper side."""
    swept_chordwise: Floats
    """(n, 3) `along`, sheared to be normal to a swept bound vortex. Flow along that vortex has
    no component in this direction, and puts no force on it.
    """
    chord: Floats
    width: Floats
    """(n,) the width of each strip, measured normal to its chord."""

    def at(self, share: float) -> Floats:
        """Return the point (e, 3) of each edge at the chord fraction `share`."""
        return self.quarters + (self.leeches - self.quarters) * ((share - 0.25) / 0.75)


def strip_geometry(
    layout: LiftingLineLayout, points: Sequence[Floats]
) -> tuple[StripGeometry, list[Floats]]:
    """Measure the strips, given each surface's stations as `points` (edges, stations, 3).

    The second value holds each surface's sections (2, strips, stations). They are the stations'
    distances from the luff, along the chord and along the normal, divided by the chord.
    """
    count = len(layout.side)
    edges, vectors = np.empty((2, count + len(points), 3)), np.empty((5, count, 3))
    sizes = np.empty((2, count))
    sections: list[Floats] = []
    for number, (span, stations) in enumerate(zip(layout.spans, points, strict=True)):
        sections.append(np.empty((2, len(stations) - 1, stations.shape[1])))
        first, stations = span.strips.start, np.ascontiguousarray(stations, dtype=float)
        _measure_strips(
            stations, layout.side[first], first, first + number, edges, vectors, sizes, sections[-1]
        )
    return StripGeometry(*edges, *vectors, *sizes), sections


@kernel
def _measure_strips(
    stations: Floats,
    side: float,
    first_strip: int,
    first_edge: int,
    edges: Floats,
    vectors: Floats,
    sizes: Floats,
    section: Floats,
) -> None:
    last = stations.shape[1] - 1
    quarters, leeches = edges[0], edges[1]
    for j in range(len(stations)):
        luff, leech = row(stations[j], 0), row(stations[j], last)
        put(quarters, first_edge + j, axpby(0.75, luff, 0.25, leech))
        put(leeches, first_edge + j, leech)
    for j in range(len(stations) - 1):
        i, one, other = first_strip + j, stations[j], stations[j + 1]
        luff = axpby(0.5, row(one, 0), 0.5, row(other, 0))
        leech = axpby(0.5, row(one, last), 0.5, row(other, last))
        step = axpby(side, row(quarters, first_edge + j + 1), -side, row(quarters, first_edge + j))
        mean, along = size_and_direction(axpby(1.0, leech, -1.0, luff))
        # The root mean square of the edges' chords is exact at a rounded tip.
        taper = axpby(1.0, row(one, last), -1.0, row(one, 0))
        chord = math.hypot(mean, dot(taper, along) - mean)
        width, normal = size_and_direction(cross(along, step))
        put(vectors[0], i, axpby(0.75, luff, 0.25, leech))
        put(vectors[1], i, step)
        put(vectors[2], i, along)
        put(vectors[3], i, normal)
        put(vectors[4], i, axpby(1 / width, cross(step, normal), 0.0, along))
        sizes[0, i], sizes[1, i] = chord, width
        for k in range(last + 1):
            offset = axpby(1 / chord, axpby(0.5, row(one, k), 0.5, row(other, k)), -1 / chord, luff)
            section[0, j, k], section[1, j, k] = dot(offset, along), dot(offset, normal)
