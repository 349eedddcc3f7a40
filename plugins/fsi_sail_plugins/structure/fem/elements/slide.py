"""Slides: nodes that run freely along a track, and are held to it by a penalty spring."""

from dataclasses import dataclass
from typing import NamedTuple

import numpy as np

from fsi_sail.plugin import Floats, Ints, Rig, kernel
from fsi_sail_plugins.structure.fem.configuration import BodyLoads, Configuration
from fsi_sail_plugins.structure.fem.elements.base import (
    NO_MATRIX,
    NO_SCATTER,
    ElementSet,
    ElementState,
    TangentOptions,
    concatenated,
)
from fsi_sail_plugins.structure.fem.elements.cable import current_span
from fsi_sail_plugins.vec3 import add_to, axpby, dot


class SlideTable(NamedTuple):
    """The k nodes that are each sprung to the line through two others."""

    nodes: Ints
    """(k, 3) the slider, and the two nodes of its track."""
    stiffness: Floats
    """(k,) N/m across the track."""


def slide_table(rig: Rig) -> SlideTable:
    """Tabulate the nodes of every slide in turn."""
    tables = [SlideTable(np.empty((0, 3), dtype=int), np.empty(0))]
    for slide in rig.slides:
        nodes = np.column_stack([slide.nodes, slide.track])
        tables.append(SlideTable(nodes, np.full(len(nodes), float(slide.stiffness))))
    return concatenated(tables)


@dataclass(frozen=True, eq=False)
class SlideSprings(ElementSet):
    """Springs with the energy k g.g / 2, where g is the gap from the track to the slider."""

    table: SlideTable

    @property
    def connectivity(self) -> Ints:
        return self.table.nodes

    def evaluate(
        self, configuration: Configuration, loads: BodyLoads, forces: Floats
    ) -> ElementState:
        points, displacement = configuration.points, configuration.displacement
        return ElementState(
            _force_and_tangent(
                self.table, points, displacement, True, forces, NO_SCATTER, NO_MATRIX
            )
        )

    def add_tangent(
        self,
        configuration: Configuration,
        state: ElementState,
        options: TangentOptions,
        scatter: Ints,
        matrix: Floats,
    ) -> None:
        points, displacement = configuration.points, configuration.displacement
        unused = np.zeros(points.shape)
        _force_and_tangent(self.table, points, displacement, options.exact, unused, scatter, matrix)


@kernel
def _force_and_tangent(
    slides: SlideTable,
    points: Floats,
    displacement: Floats,
    exact: bool,
    forces: Floats,
    scatter: Ints,
    matrix: Floats,
) -> float:
    """Add the internal forces, and the tangent unless `matrix` is empty; return the energy."""
    energy = 0.0
    for e in range(len(slides.nodes)):
        node, a, b = slides.nodes[e, 0], slides.nodes[e, 1], slides.nodes[e, 2]
        reach, track = (
            current_span(points, displacement, a, node),
            current_span(points, displacement, a, b),
        )
        square, k = dot(track, track), slides.stiffness[e]
        place = dot(reach, track) / square
        gap = axpby(1.0, reach, -place, track)
        energy += k * dot(gap, gap) / 2
        weights, turns = (1.0, place - 1, -place), (0.0, 1.0, -1.0)
        for i in range(3):
            add_to(forces, slides.nodes[e, i], k * weights[i], gap)
        if len(matrix) == 0:
            continue
        if not exact:
            gap = (0.0, 0.0, 0.0)
        n = 0
        for i in range(9):
            u = turns[i // 3] * gap[i % 3] - weights[i // 3] * track[i % 3]
            for j in range(i + 1):
                v = turns[j // 3] * gap[j % 3] - weights[j // 3] * track[j % 3]
                direct = weights[i // 3] * weights[j // 3] if i % 3 == j % 3 else 0.0
                matrix[scatter[e, n]] += k * (direct - u * v / square)
                n += 1
    return energy
