"""One surface's lattice in one shape."""

import numpy as np

from fsi_sail.plugin import Floats, Shape, cross, unit
from fsi_sail_plugins.aero.vlm.layout import LatticeLayout

# Guessed: rings along a strip as the wake sees it. They are about as long as its cores are wide.
_COARSE_RINGS = 5


class Lattice:
    """One surface's lattice. Arrays are indexed [spanwise, chordwise, xyz]."""

    def __init__(self, layout: LatticeLayout, shape: Shape) -> None:
        self.layout = layout
        self.stations = np.array(shape.points, dtype=float, order="C")
        self.nodes = nodes = np.array(shape.points[:, 1::2], dtype=float, order="C")
        """(strips + 1, panels + 1, 3) m, the ends of the bound vortices and then the leech."""
        middles, spans = (nodes[1:] + nodes[:-1]) / 2, nodes[1:] - nodes[:-1]
        share = layout.control_fractions[:, None]
        # A control point lies on its flat ring, but its normal has the smooth surface's slope.
        self.controls = middles[:, :-1] + share * (middles[:, 1:] - middles[:, :-1])
        self.along = (shape.chordwise[1:, 2::2] + shape.chordwise[:-1, 2::2]) / 2
        self.across = spans[:, :-1] + share * (spans[:, 1:] - spans[:, :-1])
        self.normals = unit(cross(self.along, self.across))
        self.lowest = float(nodes[..., 2].min())
        self.middles = at_middles(nodes)
        self.bound_middles, self.leg_middles = np.split(self.middles, [len(nodes) - 1])

    def coarse(self, rings: Floats) -> tuple[Floats, Floats]:
        """Return the nodes and circulations of a lattice with fewer rings along each strip.

        It has the same lift, pitching moment and wake, and so looks the same from a distance.
        """
        panels = rings.shape[1]
        kept = [*range(0, panels - 1, -(-panels // _COARSE_RINGS)), panels - 1]
        lengths = np.diff(self.layout.vortices)
        merged = np.add.reduceat(rings * lengths, kept, axis=1) / np.add.reduceat(lengths, kept)
        return self.nodes.take([*kept, panels], axis=1), merged


def at_middles(values: Floats) -> Floats:
    """Average nodal values to the midpoints of the bound vortices, and then of the legs.

    The result is (2 strips + 1, panels, ...), with the bound vortices in the first rows.
    """
    return np.concatenate([values[1:, :-1] + values[:-1, :-1], values[:, 1:] + values[:, :-1]]) / 2
