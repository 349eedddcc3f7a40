"""The closed skin of panels round one mean surface.

Panels are indexed by strip and then round the section. They start at the leech on the side away
from the surface's normals, pass the luff, and end at the leech on the other side. A free tip is
closed by a cap, which is one more row of panels from the last section to the mean surface.
"""

import numpy as np

from fsi_sail.plugin import Floats, cross, length, unit
from fsi_sail_plugins.aero.panel.influence import area_vectors
from fsi_sail_plugins.aero.panel.layout import PanelLayout

# Guessed: a sealed end within this fraction of its chord of z = 0 stands on the sea.
_ON_SEA = 0.1


class Skin:
    """The panels of one surface in one shape."""

    def __init__(self, layout: PanelLayout, stations: Floats, sea: bool) -> None:
        self.layout, self.stations = layout, stations
        self.edges = edges = stations[::2, ::2]
        """(strips + 1, k, 3) m, the mean surface along the edges of the strips."""
        chords = edges[:, -1] - edges[:, 0]
        spans = unit(np.diff(edges.mean(axis=1), axis=0))
        spans = np.concatenate([spans[:1], spans[1:] + spans[:-1], spans[-1:]])
        up = unit(cross(chords, spans))
        for end, sealed in zip((0, -1), layout.ends.sealed, strict=True):
            if sealed and sea and edges[end, :, 2].max() < _ON_SEA * length(chords[end]):
                up[end] = unit(up[end] * (1, 1, 0))
        squares = np.maximum(length(chords) ** 2, 1e-300)[:, None]
        x = (np.einsum("jik,jk->ji", edges - edges[:, :1], chords) / squares).clip(0, 1)
        half = (layout.thickness(x) * np.sqrt(squares) / 2)[..., None] * up[:, None]
        half[:, [0, -1]] = 0

        foot, head = (int(not sealed) for sealed in layout.ends.sealed)
        mean_surface = np.concatenate([edges[:foot], edges, edges[len(edges) - head :]])
        half = np.pad(half, ((foot, head), (0, 0), (0, 0)))
        nodes = np.concatenate([(mean_surface - half)[:, :0:-1], mean_surface + half], axis=1)
        self.strips = slice(foot, len(nodes) - 1 - head)
        """The rows of panels that are not caps."""
        self.corners = np.stack(
            [nodes[:-1, :-1], nodes[:-1, 1:], nodes[1:, 1:], nodes[1:, :-1]], axis=2
        )
        self.areas = area_vectors(self.corners.reshape(-1, 4, 3)).reshape(len(nodes) - 1, -1, 3)
        self.strip_of_row = (np.arange(len(nodes) - 1) - foot).clip(0, len(edges) - 2)
        """The strip that each row belongs to: a cap goes with its neighbour."""

        u, v = _midpoint_fractions(layout.chordwise), _midpoint_fractions(layout.spanwise)
        v = np.pad(v, (foot, head), constant_values=0.5)[:, None, None]
        rows = nodes[:-1] + v * (nodes[1:] - nodes[:-1])
        u = np.concatenate([1 - u[::-1], u])[:, None]
        self.centres = rows[:, :-1] + u * (rows[:, 1:] - rows[:, :-1])
        """(rows, panels, 3) m, the collocation point of each panel."""
        self.axes = layout.upper_side * unit(cross(up[1:] + up[:-1], chords[1:] + chords[:-1]))
        """(strips, 3) the axes about which `turned` turns."""

    def turned(self, vectors: Floats, incidence: Floats) -> Floats:
        """Rotate `vectors` (rows, panels, 3) as each strip's wind is rotated by its `incidence`."""
        axes, angles = self.axes[self.strip_of_row, None], incidence[self.strip_of_row, None, None]
        sine = cross(vectors, axes)
        return vectors + np.sin(angles) * sine + (1 - np.cos(angles)) * cross(sine, axes)

    def velocity(self, onset: Floats, potential: Floats) -> Floats:
        """Return the surface velocity (strips, panels, 3) [m/s], the gradient of the whole
        potential.

        `onset` and the perturbation `potential` are given on every row. Both potential and position
        are smooth in the angle of the cosine spacing, even round a sharp nose, so both are
        differenced against the panel's index.
        """
        onset, potential = onset[self.strips], potential[self.strips, :, None]
        b, a = np.gradient(self.centres[self.strips], axis=(0, 1), edge_order=2)
        along_b, along_a = np.gradient(potential, axis=(0, 1), edge_order=2)
        along_a = along_a + (onset * a).sum(axis=2, keepdims=True)
        along_b = along_b + (onset * b).sum(axis=2, keepdims=True)
        normals = cross(a, b)
        squares = np.maximum(length(normals) ** 2, 1e-300)[..., None]
        return cross(along_a * b - along_b * a, normals) / squares


def sides(values: Floats) -> tuple[Floats, Floats]:
    """Split values round the section into two sides, each running from luff to leech.

    The first is the side that the mean surface's normals point to.
    """
    half = values.shape[1] // 2
    return values[:, half:], values[:, half - 1 :: -1]


def _midpoint_fractions(places: Floats) -> Floats:
    return (places[1::2] - places[:-1:2]) / (places[2::2] - places[:-1:2])
