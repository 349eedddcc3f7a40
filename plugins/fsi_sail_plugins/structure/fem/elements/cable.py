"""Two-node bars: the segments of cables, which go slack, and the axial part of beams."""

from collections.abc import Mapping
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
    Prediction,
    TangentOptions,
    concatenated,
)
from fsi_sail_plugins.vec3 import Vector, add_to, axpby, between, dot

# Guessed: the fraction of its stiffness that a slack cable keeps, to hold its nodes in place. It is
# less than the cloth's, since a sheet may be slack by much of its length.
_RESIDUAL_STIFFNESS = 1e-9


class BarTable(NamedTuple):
    """The properties of k straight bars, whose tension is pretension + stiffness * strain."""

    nodes: Ints
    """(k, 2) the connectivity."""
    stiffness: Floats
    """(k,) EA, N."""
    pretension: Floats
    """(k,) N."""
    slackens: Floats
    """(k,) 1 for a cable, 0 for a beam."""
    green: Floats
    """(k,) 1 for Green's strain, as in the cloth; 0 for a rope that may run far, or a beam."""


def bar_table(rig: Rig, tuned: Mapping[str, float] | None = None) -> BarTable:
    """Tabulate the segments of every cable in turn, and then those of every beam.

    `tuned` has the pre-tensions [N] that replace those of some cables, by name.
    """
    tables = [BarTable(np.empty((0, 2), dtype=int), *np.empty((4, 0)))]
    for cable in rig.cables:
        ones = np.ones(len(cable.segments))
        segments = np.reshape(cable.segments, (-1, 2))
        green = ones * (cable.role in ("cable", "tape") and cable.stiffness > 0)
        pretension = (tuned or {}).get(cable.name, cable.pretension)
        tables.append(BarTable(segments, cable.stiffness * ones, pretension * ones, ones, green))
    for beam in rig.beams:
        segments = np.column_stack([beam.nodes[:-1], beam.nodes[1:]])
        ones, never = np.ones(len(segments)), np.zeros(len(segments))
        tables.append(
            BarTable(segments, beam.stiffness * ones, beam.pretension * ones, never, never)
        )
    return concatenated(tables)


@dataclass(frozen=True, eq=False)
class Bars(ElementSet):
    """Bars. A state's `values` are the tensions (k,) [N]; the independent strains are axial."""

    table: BarTable

    mixed = True

    @property
    def connectivity(self) -> Ints:
        return self.table.nodes

    def axial_stiffness(self) -> float:
        return float(self.table.stiffness.max())

    def evaluate(
        self, configuration: Configuration, loads: BodyLoads, forces: Floats
    ) -> ElementState:
        return self.linearise(configuration, loads, np.empty(0), 1.0, forces)

    def linearise(
        self,
        configuration: Configuration,
        loads: BodyLoads,
        strains: Floats,
        weight: float,
        forces: Floats,
    ) -> ElementState:
        tensions = np.empty(len(self))
        energy = _force_and_tangent(
            self.table,
            configuration.points,
            configuration.displacement,
            strains,
            weight,
            0.0,
            forces,
            tensions,
            NO_SCATTER,
            NO_MATRIX,
        )
        return ElementState(energy, tensions)

    def predict(
        self, configuration: Configuration, state: ElementState, step: Floats
    ) -> Prediction:
        strains, points = np.empty(len(self)), configuration.points
        rotation = _predict_strains(self.table, points, configuration.displacement, step, strains)
        return Prediction(strains, rotation)

    def add_tangent(
        self,
        configuration: Configuration,
        state: ElementState,
        options: TangentOptions,
        scatter: Ints,
        matrix: Floats,
    ) -> None:
        strains = np.empty(0) if options.strains is None else options.strains
        _force_and_tangent(
            self.table,
            configuration.points,
            configuration.displacement,
            strains,
            1.0,
            options.shift * options.element_size,
            np.zeros(configuration.points.shape),
            np.empty(len(self)),
            scatter,
            matrix,
        )


@kernel
def current_span(points: Floats, displacement: Floats, start: int, end: int) -> Vector:
    """Return the vector [m] from one displaced node to another."""
    return axpby(1.0, between(points, start, end), 1.0, between(displacement, start, end))


@kernel
def _measure(
    bars: BarTable, e: int, points: Floats, displacement: Floats
) -> tuple[Vector, float, float, float]:
    """Return the span, rest length, strain and arm: d(strain) = span . d(span) / (rest arm)."""
    a, b = bars.nodes[e, 0], bars.nodes[e, 1]
    design, change = between(points, a, b), between(displacement, a, b)
    span, rest = axpby(1.0, design, 1.0, change), np.sqrt(dot(design, design))
    arm = rest if bars.green[e] else np.sqrt(dot(span, span))
    return span, rest, dot(change, axpby(1.0, design, 1.0, span)) / (rest * (rest + arm)), arm


@kernel
def _predict_strains(
    bars: BarTable, points: Floats, displacement: Floats, step: Floats, independent: Floats
) -> float:
    """Fill in the strains (k,) to first order in a step; return its squared slopes' sum."""
    rotation = 0.0
    for e in range(len(bars.nodes)):
        span, rest, strain, arm = _measure(bars, e, points, displacement)
        move = between(step, bars.nodes[e, 0], bars.nodes[e, 1])
        independent[e] = strain + dot(span, move) / (rest * arm)
        rotation += dot(move, move) / rest**2
    return rotation


@kernel
def _force_and_tangent(
    bars: BarTable,
    points: Floats,
    displacement: Floats,
    independent: Floats,
    weight: float,
    shift: float,
    forces: Floats,
    tensions: Floats,
    scatter: Ints,
    matrix: Floats,
) -> float:
    """Add the internal forces, and the tangent unless `matrix` is empty; return the energy.

    Unless `independent` (k,) is empty, the material is linearised about those strains and the
    excess over them counts `weight` times. `shift` [N] is a tension in the tangent alone.
    """
    energy = 0.0
    for e in range(len(bars.nodes)):
        span, rest, strain, arm = _measure(bars, e, points, displacement)
        excess = strain - independent[e] if len(independent) else 0.0
        stiffness = bars.stiffness[e]
        tension = bars.pretension[e] + stiffness * (strain - excess)
        if bars.slackens[e] and tension < 0:
            tension, stiffness = _RESIDUAL_STIFFNESS * tension, _RESIDUAL_STIFFNESS * stiffness
        energy += rest * (tension**2 / (2 * stiffness) if stiffness else tension * strain)
        pull = (tension + stiffness * weight * excess) / arm
        tensions[e] = pull * np.sqrt(dot(span, span))
        add_to(forces, bars.nodes[e, 0], -pull, span)
        add_to(forces, bars.nodes[e, 1], pull, span)
        if len(matrix):
            across = (tension + shift) / arm
            along, n = (stiffness / rest - (1 - bars.green[e]) * tension / arm) / arm**2, 0
            for i in range(6):
                for j in range(i + 1):
                    entry = along * span[i % 3] * span[j % 3] + (across if i % 3 == j % 3 else 0.0)
                    matrix[scatter[e, n]] += entry if i // 3 == j // 3 else -entry
                    n += 1
    return energy
