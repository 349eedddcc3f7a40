"""Ties: nodes that a penalty spring pins to one place between two other nodes."""

from dataclasses import dataclass
from functools import cached_property
from typing import NamedTuple

import numpy as np

from fsi_sail.plugin import Floats, Ints, Rig
from fsi_sail_plugins.structure.fem.configuration import BodyLoads, Configuration
from fsi_sail_plugins.structure.fem.elements.base import (
    ElementSet,
    ElementState,
    TangentOptions,
    concatenated,
)


class TieTable(NamedTuple):
    """The k tied nodes, each with the gap g = sum(weight x)."""

    nodes: Ints
    """(k, 3) the tied node, and the two nodes of its track."""
    weights: Floats
    """(k, 3) they sum to zero."""
    gaps: Floats
    """(k, 3) g in the design shape, m."""
    stiffness: Floats
    """(k,) N/m."""


def tie_table(rig: Rig, points: Floats) -> TieTable:
    """Tabulate the nodes of every tie in turn, whose design shape is in `points` (n, 3) [m]."""
    tables = []
    for tie in rig.ties:
        nodes = np.column_stack([tie.nodes, np.reshape(tie.track, (-1, 2))])
        node, start, end = points[nodes.T]
        reach, track = node - start, end - start
        square = (track * track).sum(axis=1)
        place = (reach * track).sum(axis=1) / np.where(square > 0, square, 1.0)
        weights = np.column_stack([np.ones(len(nodes)), place - 1, -place])
        gaps = reach - place[:, None] * track
        tables.append(TieTable(nodes, weights, gaps, np.full(len(nodes), float(tie.stiffness))))
    return concatenated(tables)


@dataclass(frozen=True, eq=False)
class TieSprings(ElementSet):
    """Springs with the energy k g.g / 2. A state's `values` (k, 3) are the forces on the nodes."""

    table: TieTable

    @property
    def connectivity(self) -> Ints:
        return self.table.nodes

    def evaluate(
        self, configuration: Configuration, loads: BodyLoads, forces: Floats
    ) -> ElementState:
        nodes, weights, design_gaps, stiffness = self.table
        gaps = design_gaps + np.einsum("ka,kai->ki", weights, configuration.displacement[nodes])
        pulls = stiffness[:, None] * gaps
        np.add.at(forces[:, :3], nodes, weights[:, :, None] * pulls[:, None])
        return ElementState(float(np.vdot(pulls, gaps)) / 2, -pulls)

    def add_tangent(
        self,
        configuration: Configuration,
        state: ElementState,
        options: TangentOptions,
        scatter: Ints,
        matrix: Floats,
    ) -> None:
        np.add.at(matrix, scatter, self._tangent)

    @cached_property
    def _tangent(self) -> Floats:
        """The lower triangles (k, 45) of the elements' matrices, which never change."""
        i, j = np.tril_indices(9)
        weights, stiffness = self.table.weights, self.table.stiffness[:, None]
        return np.asarray(stiffness * weights[:, i // 3] * weights[:, j // 3] * (i % 3 == j % 3))
