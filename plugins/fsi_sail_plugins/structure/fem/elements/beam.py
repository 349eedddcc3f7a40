"""The bending of beams that have no rotational DOFs. Their stretching is that of `cable.Bars`.

A beam's curvature at a node is the change of dx/ds from one segment to the next, so that its
bending energy is quadratic in the positions (Bergou et al. 2006).
"""

from dataclasses import dataclass
from typing import NamedTuple

import numpy as np

from fsi_sail.plugin import Floats, Ints, Rig, kernel, length, unit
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
from fsi_sail_plugins.vec3 import axpby


class JointTable(NamedTuple):
    """The k inner nodes of beams, each with the energy c' B c / 2 for c = sum(weight x)."""

    nodes: Ints
    """(k, 3) the node, between its two neighbours."""
    weights: Floats
    """(k, 3) 1/m."""
    bending: Floats
    """(k, 3, 3) B: EI over the length that the node stands for, N m."""


def joint_table(rig: Rig, points: Floats) -> JointTable:
    """Tabulate the inner nodes of every beam, whose design shape is in `points` (n, 3) [m]."""
    tables = [JointTable(np.empty((0, 3), dtype=int), np.empty((0, 3)), np.empty((0, 3, 3)))]
    for beam in rig.beams:
        nodes = np.asarray(beam.nodes)
        lengths = length(np.diff(points[nodes], axis=0))
        before, after = 1 / lengths[:-1], 1 / lengths[1:]
        across = np.broadcast_to(beam.bending, nodes.shape)[1:-1, None, None]
        bending = across * np.eye(3)
        if beam.axis is not None and beam.axis_bending is not None:
            axis = unit(np.asarray(beam.axis, dtype=float))
            bending = bending + (beam.axis_bending - across) * np.outer(axis, axis)
        tables.append(
            JointTable(
                np.column_stack([nodes[:-2], nodes[1:-1], nodes[2:]]),
                np.column_stack([before, -before - after, after]),
                bending * (2 / (lengths[:-1] + lengths[1:]))[:, None, None],
            )
        )
    return concatenated(tables)


@dataclass(frozen=True, eq=False)
class BeamJoints(ElementSet):
    """The bending stiffness of beams, lumped at their inner nodes."""

    table: JointTable

    @property
    def connectivity(self) -> Ints:
        return self.table.nodes

    def evaluate(
        self, configuration: Configuration, loads: BodyLoads, forces: Floats
    ) -> ElementState:
        points, displacement = configuration.points, configuration.displacement
        return ElementState(
            _force_and_tangent(self.table, points, displacement, forces, NO_SCATTER, NO_MATRIX)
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
        _force_and_tangent(
            self.table, points, displacement, np.zeros(points.shape), scatter, matrix
        )


@kernel
def _force_and_tangent(
    joints: JointTable,
    points: Floats,
    displacement: Floats,
    forces: Floats,
    scatter: Ints,
    matrix: Floats,
) -> float:
    """Add the internal forces, and the tangent unless `matrix` is empty; return the energy."""
    energy, nodes, w, b = 0.0, joints.nodes, joints.weights, joints.bending
    for e in range(len(nodes)):
        back = current_span(points, displacement, nodes[e, 1], nodes[e, 0])
        kink = axpby(
            w[e, 0], back, w[e, 2], current_span(points, displacement, nodes[e, 1], nodes[e, 2])
        )
        for i in range(3):
            moment = b[e, i, 0] * kink[0] + b[e, i, 1] * kink[1] + b[e, i, 2] * kink[2]
            energy += moment * kink[i] / 2
            for a in range(3):
                forces[nodes[e, a], i] += w[e, a] * moment
        if len(matrix):
            n = 0
            for i in range(9):
                for j in range(i + 1):
                    matrix[scatter[e, n]] += w[e, i // 3] * w[e, j // 3] * b[e, i % 3, j % 3]
                    n += 1
    return energy
