"""Co-rotational beams that stretch, bend both ways and twist: masts, spreaders and bowsprits.

Each end carries the section's two axes e1 and e2, which turn with its node. With the unit chord c,
the end's slopes from the chord are -c.e1 and -c.e2, and the twist is (e1b.e2a - e2b.e1a) / 2.
Scalar products do not change in a rigid motion of any size. Between the ends the deflection is
Hermite's cubic, whose length exceeds the chord's: that term softens a spar under compression.
"""

from dataclasses import dataclass
from typing import NamedTuple

import numpy as np

from fsi_sail.plugin import Floats, Ints, Rig, cross, kernel, length, unit
from fsi_sail_plugins import vec3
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
from fsi_sail_plugins.vec3 import Vector, axpby, between, dot, put, row

# Exact: the columns of a state's values. The end moments are those at the start and at the end in
# the plane of e1, and then in that of e2.
AXIAL, END_MOMENTS, TORQUE = 0, slice(1, 5), 5

# Exact: the vectors are c, e1a, e1b, e2a and e2b, and each depends on one block of three variables:
# the span, or the rotational DOFs of an end. Strains 1 to 4 are the slopes and 5 is the twist, and
# each row of `_PRODUCTS` adds to a strain the product of two vectors, times its `_FACTORS`.
_BLOCKS = np.array([0, 1, 2, 1, 2])
_PRODUCTS = np.array([[1, 0, 1], [2, 0, 2], [3, 0, 3], [4, 0, 4], [5, 2, 3], [5, 4, 1]])
_FACTORS = np.array([-1.0, -1.0, -1.0, -1.0, 0.5, -0.5])


class SparTable(NamedTuple):
    """The properties of k straight elements."""

    nodes: Ints
    """(k, 2) the connectivity."""
    axes: Floats
    """(k, 3, 3) e1, e2 and the direction of the element in the design shape."""
    stiffness: Floats
    """(k,) EA, N."""
    bending: Floats
    """(k, 2, 2) EI against deflection along e1 and e2, at each end, N m2."""
    torsion: Floats
    """(k,) GJ, N m2."""


def spar_table(rig: Rig, points: Floats) -> SparTable:
    """Tabulate the elements of every spar in turn, whose design shape is in `points` (n, 3) [m]."""
    tables = []
    for spar in rig.spars:
        nodes = np.asarray(spar.nodes)
        along = unit(np.diff(points[nodes], axis=0))
        across = unit(cross(along, np.broadcast_to(np.asarray(spar.axis, float), along.shape)))
        stiffness, torsion = (
            np.broadcast_to(x, nodes.shape) for x in (spar.stiffness, spar.torsion)
        )
        bending = np.broadcast_to(np.asarray(spar.bending, dtype=float), (len(nodes), 2))
        tables.append(
            SparTable(
                np.column_stack([nodes[:-1], nodes[1:]]),
                np.stack([cross(across, along), across, along], axis=1),
                (stiffness[:-1] + stiffness[1:]) / 2,
                np.stack([bending[:-1], bending[1:]], axis=2),
                (torsion[:-1] + torsion[1:]) / 2,
            )
        )
    return concatenated(tables)


@dataclass(frozen=True, eq=False)
class SparElements(ElementSet):
    """The elements of spars. The independent strains are axial.

    A state's `values` (k, 6) are the `AXIAL` force [N], the `END_MOMENTS` and the `TORQUE` [N m].
    Its `workspace` (k, 10) is the axial strain's gradient in the three blocks, and that strain.
    """

    table: SparTable

    node_dofs = 6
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
        return self._run(configuration, strains, weight, 0.0, True, forces, NO_SCATTER, NO_MATRIX)

    def predict(
        self, configuration: Configuration, state: ElementState, step: Floats
    ) -> Prediction:
        start, end = step[self.table.nodes.T]
        moves = np.hstack([end[:, :3] - start[:, :3], start[:, 3:], end[:, 3:]])
        strains = state.workspace[:, 9] + np.einsum("ki,ki->k", state.workspace[:, :9], moves)
        return Prediction(strains, float(np.vdot(moves[:, 3:], moves[:, 3:])) / 2)

    def add_tangent(
        self,
        configuration: Configuration,
        state: ElementState,
        options: TangentOptions,
        scatter: Ints,
        matrix: Floats,
    ) -> None:
        strains = np.empty(0) if options.strains is None else options.strains
        shift = options.shift * options.element_size
        unused = np.zeros((len(configuration.points), 6))
        self._run(configuration, strains, 1.0, shift, options.exact, unused, scatter, matrix)

    def forces_along_design(self, configuration: Configuration, state: ElementState) -> Floats:
        """Return the part (k,) [N] of each element's force that lies along its design direction."""
        start, end = self.table.nodes.T
        points = configuration.points + configuration.displacement
        spans, along = points[end] - points[start], self.table.axes[:, 2]
        turns = configuration.design_frames.transpose(0, 2, 1) @ configuration.frames
        # The end moments, indexed [element, plane, end], are balanced by a shear force.
        moments = state.values[:, END_MOMENTS].reshape(-1, 2, 2)
        shear = sum(
            np.einsum("kp,kpi->ki", moments[:, :, k], self.table.axes[:, :2] @ turns[nodes])
            for k, nodes in enumerate((start, end))
        )
        chords = unit(spans)
        across = cross(chords, cross(np.asarray(shear), chords)) / length(spans)[:, None]
        forces = state.values[:, AXIAL, None] * chords - across
        return np.asarray(np.einsum("ki,ki->k", forces, along))

    def _run(
        self,
        configuration: Configuration,
        strains: Floats,
        weight: float,
        shift: float,
        exact: bool,
        forces: Floats,
        scatter: Ints,
        matrix: Floats,
    ) -> ElementState:
        values, workspace = np.empty((len(self), 6)), np.empty((len(self), 10))
        energy = _force_and_tangent(
            self.table,
            configuration,
            strains,
            float(weight),
            float(shift),
            bool(exact),
            forces,
            values,
            workspace,
            scatter,
            matrix,
        )
        return ElementState(energy, values, workspace)


@kernel
def _dof_axis(frames: Floats, node: int, dof: int) -> Vector:
    """Return the axis about which one of a node's three rotational DOFs turns it."""
    k, sign = 2 if dof == 2 else 1 - dof, -1.0 if dof == 1 else 1.0
    return sign * frames[node, k, 0], sign * frames[node, k, 1], sign * frames[node, k, 2]


@kernel
def _measure(
    spars: SparTable, e: int, shape: Configuration, vectors: Floats, rates: Floats
) -> tuple[float, float, float]:
    """Fill in the vectors (5, 3) and their derivatives (15, 3); return L, l and l / L - 1."""
    a, b = spars.nodes[e, 0], spars.nodes[e, 1]
    design, change = between(shape.points, a, b), between(shape.displacement, a, b)
    span = axpby(1.0, design, 1.0, change)
    rest, size = np.sqrt(dot(design, design)), np.sqrt(dot(span, span))
    for i in range(3):
        vectors[0, i] = span[i] / size
        for j in range(3):
            rates[i, j] = ((i == j) - span[i] * span[j] / size**2) / size
    for m in range(1, 5):
        node, axis = spars.nodes[e, _BLOCKS[m] - 1], (m - 1) // 2
        vectors[m, 0] = vectors[m, 1] = vectors[m, 2] = 0.0
        for k in range(3):
            part = 0.0
            for i in range(3):
                part += spars.axes[e, axis, i] * shape.design_frames[node, k, i]
            for i in range(3):
                vectors[m, i] += part * shape.frames[node, k, i]
        for i in range(3):
            put(rates, 3 * m + i, vec3.cross(_dof_axis(shape.frames, node, i), row(vectors, m)))
    return rest, size, dot(change, axpby(1.0, design, 1.0, span)) / (rest * (rest + size))


@kernel
def _add_curvature(
    hessian: Floats,
    stress: float,
    m: int,
    n: int,
    size: float,
    frames: Floats,
    node: int,
    vectors: Floats,
    rates: Floats,
) -> None:
    """Add `stress` times the terms of the Hessian of the product m.n that begin with vector m."""
    own, other, partner = 3 * _BLOCKS[m], 3 * _BLOCKS[n], row(vectors, n)
    for i in range(3):
        for j in range(3):
            first, second = row(rates, 3 * m + i), row(rates, 3 * m + j)
            hessian[own + i, other + j] += stress * dot(first, row(rates, 3 * n + j))
            if m == 0:
                entry = vectors[0, i] * dot(second, partner) + vectors[0, j] * dot(first, partner)
                entry = -(entry + dot(row(vectors, 0), partner) * rates[i, j]) / size
            else:
                # A step spins a frame and then tilts it, both ways at once; see `frames.rotated`.
                share = 1.0 if j == 2 else 0.0 if i == 2 else 0.5
                entry = share * dot(vec3.cross(_dof_axis(frames, node, i), second), partner)
                entry += (1 - share) * dot(vec3.cross(_dof_axis(frames, node, j), first), partner)
            hessian[own + i, own + j] += stress * entry


@kernel
def _force_and_tangent(
    spars: SparTable,
    shape: Configuration,
    independent: Floats,
    weight: float,
    shift: float,
    exact: bool,
    forces: Floats,
    values: Floats,
    workspace: Floats,
    scatter: Ints,
    matrix: Floats,
) -> float:
    """Add the internal forces, and the tangent unless `matrix` is empty; return the energy.

    `independent`, `weight` and `shift` are as for a bar. Unless `exact`, the tangent leaves out the
    geometric stiffness of the moments.
    """
    vectors, rates, hessian = np.empty((5, 3)), np.empty((15, 3)), np.empty((9, 9))
    strain, gradient, moduli = np.empty(6), np.empty((6, 9)), np.zeros((6, 6))
    energy = 0.0
    for e in range(len(spars.nodes)):
        rest, size, stretch = _measure(spars, e, shape, vectors, rates)
        for k in range(6):
            strain[k] = 0.0
            for i in range(9):
                gradient[k, i] = vectors[0, i] / rest if k == 0 and i < 3 else 0.0
        for p in range(6):
            k, m, n = _PRODUCTS[p, 0], _PRODUCTS[p, 1], _PRODUCTS[p, 2]
            first, second = row(vectors, m), row(vectors, n)
            strain[k] += _FACTORS[p] * dot(first, second)
            for i in range(3):
                gradient[k, 3 * _BLOCKS[m] + i] += _FACTORS[p] * dot(row(rates, 3 * m + i), second)
                gradient[k, 3 * _BLOCKS[n] + i] += _FACTORS[p] * dot(row(rates, 3 * n + i), first)
        for k in range(1, 5):
            bowing = (4 * strain[k] - strain[k + 1 if k % 2 else k - 1]) / 30
            stretch += bowing * strain[k] / 2
            for i in range(9):
                gradient[0, i] += bowing * gradient[k, i]
        stiffness = spars.stiffness[e]
        held = stiffness * (independent[e] if len(independent) else stretch)
        axial = held + weight * (stiffness * stretch - held)
        energy += stiffness * rest * stretch**2 / 2
        moduli[0, 0], moduli[5, 5] = stiffness * rest, spars.torsion[e] / rest
        values[e, 0], values[e, 5] = axial, moduli[5, 5] * strain[5]
        energy += values[e, 5] * strain[5] / 2
        for k in range(1, 5):
            other, plane, end = k + 1 if k % 2 else k - 1, (k - 1) // 2, (k - 1) % 2
            near, far = spars.bending[e, plane, end] / rest, spars.bending[e, plane, 1 - end] / rest
            moment = (3 * near + far) * strain[k] + (near + far) * strain[other]
            energy += moment * strain[k] / 2
            values[e, k] = moment + axial * rest * (4 * strain[k] - strain[other]) / 30
            moduli[k, k] = 3 * near + far + (held + shift) * rest * 4 / 30
            moduli[k, other] = near + far - (held + shift) * rest / 30
        a, b = spars.nodes[e, 0], spars.nodes[e, 1]
        workspace[e, 9] = stretch
        for i in range(9):
            workspace[e, i] = gradient[0, i]
            force = axial * vectors[0, i] if i < 3 else 0.0
            for k in range(1, 6):
                force += values[e, k] * gradient[k, i]
            if i < 3:
                forces[a, i] -= force
                forces[b, i] += force
            else:
                forces[a if i < 6 else b, 3 + i % 3] += force
        if len(matrix) == 0:
            continue

        for i in range(9):
            for j in range(9):
                entry = (held + shift) * rates[i, j] if i < 3 and j < 3 else 0.0
                for k in range(6):
                    entry += moduli[k, k] * gradient[k, i] * gradient[k, j]
                for k in range(1, 5):
                    other = k + 1 if k % 2 else k - 1
                    entry += moduli[k, other] * gradient[k, i] * gradient[other, j]
                hessian[i, j] = entry
        for p in range(12 if exact else 0):
            k, m, n = (
                _PRODUCTS[p // 2, 0],
                _PRODUCTS[p // 2, 1 + p % 2],
                _PRODUCTS[p // 2, 2 - p % 2],
            )
            stress, node = _FACTORS[p // 2] * values[e, k], a if _BLOCKS[m] == 1 else b
            _add_curvature(hessian, stress, m, n, size, shape.frames, node, vectors, rates)
        n = 0
        for i in range(12):
            for j in range(i + 1):
                entry = hessian[i if i < 3 else i - 3, j if j < 3 else j - 3]
                matrix[scatter[e, n]] += entry if (i < 3) == (j < 3) else -entry
                n += 1
    return energy
