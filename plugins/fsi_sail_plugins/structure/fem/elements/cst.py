"""Constant-strain triangles (CST) with Green's strain: the cloth's stretching.

F1 and F2 are the images of the unit warp and fill. The strain is E = (F1.F1 - 1, F2.F2 - 1,
2 F1.F2) / 2, and N is the second Piola-Kirchhoff tension that goes with it.
"""

from collections.abc import Sequence
from dataclasses import dataclass
from typing import NamedTuple, cast

import numpy as np
from numba import uintp

from fsi_sail.plugin import Cloth, Floats, Ints, kernel
from fsi_sail_plugins.structure.fem.configuration import BodyLoads, Configuration
from fsi_sail_plugins.structure.fem.elements.base import (
    ElementSet,
    ElementState,
    Prediction,
    TangentOptions,
)
from fsi_sail_plugins.structure.fem.elements.wrinkling import TAUT, cone_axes, project
from fsi_sail_plugins.structure.fem.triangles import TriangleGeometry, line, slopes
from fsi_sail_plugins.vec3 import Vector, add_to, axpby, dot, row

# Guessed: the fraction of its stiffness that wrinkled cloth keeps. It holds every node in place,
# and the compression that it carries is far below the error of the mesh.
_RESIDUAL_STIFFNESS = 1e-6

# Exact: the rows of three numbers in each triangle's record. They are NumPy's integers, because
# numba compiles a function anew for each plain constant that it is given.
WARP, FILL, STRAIN, TENSION, _DIAGONAL, _ACROSS, STATE = cast(Sequence[int], np.arange(7))


class MembraneMaterial(NamedTuple):
    """The material of m triangles, in the symbols of the module `wrinkling`."""

    roots: Floats
    """(m, 3, 3) T, a square root of the membrane stiffness."""
    widths: Floats
    """(m, 2) a, the shape of the cone of tensions."""
    offsets: Floats
    """(m, 3) e in the design shape."""
    pretension: Floats
    """(m, 3) N/m."""


def membrane_material(cloth: Cloth, threshold: Floats) -> MembraneMaterial:
    """Set up the material of cloth that wrinkles at the compression `threshold` (m,) [N/m]."""
    roots, inverse, widths = cone_axes(cloth.membrane)
    reserve = cloth.pretension + threshold[:, None] * [1.0, 1.0, 0.0]
    offsets = np.einsum("eij,ej->ei", inverse, reserve)
    return MembraneMaterial(roots, widths, offsets, cloth.pretension)


def blank_record(count: int) -> Floats:
    """Return an uninitialised record (count, 7, 3), whose rows are WARP to STATE."""
    return np.empty((count, STATE + 1, 3))


@dataclass(frozen=True, eq=False)
class ConstantStrainTriangles(ElementSet):
    """The cloth. A state's `values` are the record, and the independent strains are E (m, 3)."""

    geometry: TriangleGeometry
    material: MembraneMaterial
    wrinkling: bool

    mixed = True

    @property
    def connectivity(self) -> Ints:
        return self.geometry.nodes

    def evaluate(
        self, configuration: Configuration, loads: BodyLoads, forces: Floats
    ) -> ElementState:
        return self.linearise(configuration, loads, np.empty((0, 3)), 1.0, forces)

    def linearise(
        self,
        configuration: Configuration,
        loads: BodyLoads,
        strains: Floats,
        weight: float,
        forces: Floats,
    ) -> ElementState:
        record, displacement = blank_record(len(self)), configuration.displacement
        energy = _internal_force(
            self.geometry,
            self.material,
            self.wrinkling,
            displacement,
            strains,
            weight,
            displacement - loads.anchor,
            loads.tension,
            forces,
            record,
        )
        return ElementState(energy, record)

    def predict(
        self, configuration: Configuration, state: ElementState, step: Floats
    ) -> Prediction:
        strains = np.empty((len(self), 3))
        return Prediction(strains, _predict_strains(self.geometry, state.values, step, strains))

    def add_tangent(
        self,
        configuration: Configuration,
        state: ElementState,
        options: TangentOptions,
        scatter: Ints,
        matrix: Floats,
    ) -> None:
        added = options.loads.tension + options.shift
        _tangent_stiffness(self.geometry, state.values, added, scatter, matrix)


@kernel
def _put(record: Floats, e: int, k: int, a: Vector) -> None:
    record[e, k, 0], record[e, k, 1], record[e, k, 2] = a


@kernel
def _internal_force(
    geometry: TriangleGeometry,
    material: MembraneMaterial,
    wrinkling: bool,
    displacement: Floats,
    independent: Floats,
    weight: float,
    departure: Floats,
    stabilising: Floats,
    forces: Floats,
    record: Floats,
) -> float:
    """Add the internal forces (n, w) [N], fill the record, and return the strain energy [J].

    The tension `stabilising` (m,) [N/m] resists the displacement `departure` (n, 3). Unless
    `independent` (m, 3) is empty, the material is linearised about those strains, the excess over
    them counts `weight` times, and the energy means nothing.
    """
    energy = 0.0
    for e in range(len(geometry.nodes)):
        h1, h2 = slopes(geometry, e, displacement)
        a1, a2 = line(geometry.axes, e, 0), line(geometry.axes, e, 1)
        f1, f2 = axpby(1.0, a1, 1.0, h1), axpby(1.0, a2, 1.0, h2)
        strain = (
            dot(a1, h1) + dot(h1, h1) / 2,
            dot(a2, h2) + dot(h2, h2) / 2,
            dot(a1, h2) + dot(h1, f2),
        )
        t0, t1, t2 = (
            line(material.roots, e, 0),
            line(material.roots, e, 1),
            line(material.roots, e, 2),
        )
        excess = (0.0, 0.0, 0.0)
        if len(independent):
            strain, excess = (
                row(independent, e),
                axpby(weight, strain, -weight, row(independent, e)),
            )
        n = (dot(t0, strain), dot(t1, strain), dot(t2, strain))
        pretension = row(material.pretension, e)
        density = dot(n, n) / 2
        state, diagonal, across = TAUT, (1.0, 1.0, 1.0), (0.0, 0.0, 0.0)
        if wrinkling:
            offset = row(material.offsets, e)
            state, cone, diagonal, across = project(
                axpby(1.0, n, 1.0, offset), material.widths[e, 0], material.widths[e, 1]
            )
            if state != TAUT:
                gain = axpby(1.0, cone, -1.0, offset)
                relaxed = dot(gain, gain) / 2 + dot(offset, axpby(1.0, gain, -1.0, n))
                density = (1 - _RESIDUAL_STIFFNESS) * relaxed + _RESIDUAL_STIFFNESS * density
                n = axpby(1 - _RESIDUAL_STIFFNESS, gain, _RESIDUAL_STIFFNESS, n)
                diagonal = axpby(
                    1 - _RESIDUAL_STIFFNESS, diagonal, _RESIDUAL_STIFFNESS, (1.0, 1.0, 1.0)
                )
                across = axpby(1 - _RESIDUAL_STIFFNESS, across, 0.0, across)
        tension = axpby(1.0, axpby(n[0], t0, n[1], t1), 1.0, axpby(n[2], t2, 1.0, pretension))
        # The rows of (dn/de) T, and from them dN/dE.
        r0 = axpby(1.0, axpby(diagonal[0], t0, across[2], t1), across[1], t2)
        r1 = axpby(1.0, axpby(across[2], t0, diagonal[1], t1), across[0], t2)
        r2 = axpby(1.0, axpby(across[1], t0, across[0], t1), diagonal[2], t2)
        c0 = axpby(1.0, axpby(t0[0], r0, t1[0], r1), t2[0], r2)
        c1 = axpby(1.0, axpby(t0[1], r0, t1[1], r1), t2[1], r2)
        c2 = axpby(1.0, axpby(t0[2], r0, t1[2], r1), t2[2], r2)
        _put(record, e, WARP, f1)
        _put(record, e, FILL, f2)
        _put(record, e, STRAIN, strain)
        _put(record, e, TENSION, tension)
        _put(record, e, _DIAGONAL, (c0[0], c1[1], c2[2]))
        _put(record, e, _ACROSS, (c1[2], c0[2], c0[1]))
        record[e, STATE, 0] = state
        tension = axpby(1.0, tension, 1.0, (dot(c0, excess), dot(c1, excess), dot(c2, excess)))
        q1, q2 = axpby(tension[0], f1, tension[2], f2), axpby(tension[2], f1, tension[1], f2)
        if stabilising[e] != 0:
            s1, s2 = slopes(geometry, e, departure)
            density += stabilising[e] * (dot(s1, s1) + dot(s2, s2)) / 2
            q1, q2 = axpby(1.0, q1, stabilising[e], s1), axpby(1.0, q2, stabilising[e], s2)
        area = geometry.areas[e]
        energy += area * (density + dot(pretension, strain))
        for a in range(3):
            pull = axpby(geometry.gradients[e, 0, a], q1, geometry.gradients[e, 1, a], q2)
            add_to(forces, geometry.nodes[e, a], area, pull)
    return energy


@kernel
def _predict_strains(
    geometry: TriangleGeometry, record: Floats, step: Floats, independent: Floats
) -> float:
    """Fill in the strains (m, 3) to first order in a step; return its squared slopes' sum."""
    rotation = 0.0
    for e in range(len(geometry.nodes)):
        p1, p2 = slopes(geometry, e, step)
        f1, f2 = line(record, e, WARP), line(record, e, FILL)
        independent[e, 0] = record[e, STRAIN, 0] + dot(f1, p1)
        independent[e, 1] = record[e, STRAIN, 1] + dot(f2, p2)
        independent[e, 2] = record[e, STRAIN, 2] + dot(f1, p2) + dot(f2, p1)
        rotation += dot(p1, p1) + dot(p2, p2)
    return rotation


@kernel
def _tangent_stiffness(
    geometry: TriangleGeometry, record: Floats, added: Floats, scatter: Ints, matrix: Floats
) -> None:
    """Add the tangent stiffness of the record, with the isotropic tension `added` (m,) [N/m]."""
    g = geometry.gradients
    for e in range(len(geometry.nodes)):
        f1, f2, area = line(record, e, WARP), line(record, e, FILL), geometry.areas[e]
        c11, c22, c33 = line(record, e, _DIAGONAL)
        c23, c13, c12 = line(record, e, _ACROSS)
        n11, n22, n12 = line(record, e, TENSION)
        for a in range(3):
            x, y = area * g[e, 0, a], area * g[e, 1, a]
            # How the three tensions change as corner a moves.
            d11 = axpby(c11 * x + c13 * y, f1, c12 * y + c13 * x, f2)
            d22 = axpby(c12 * x + c23 * y, f1, c22 * y + c23 * x, f2)
            d12 = axpby(c13 * x + c33 * y, f1, c23 * y + c33 * x, f2)
            pull = (n11 + added[e]) * x + n12 * y, n12 * x + (n22 + added[e]) * y
            for b in range(a + 1):
                x, y = g[e, 0, b], g[e, 1, b]
                u, v = axpby(x, d11, y, d12), axpby(x, d12, y, d22)
                geometric = pull[0] * x + pull[1] * y
                for i in range(3):
                    first = (3 * a + i) * (3 * a + i + 1) // 2 + 3 * b
                    for j in range(3):
                        if b < a or j <= i:
                            entry = u[i] * f1[j] + v[i] * f2[j] + (geometric if i == j else 0.0)
                            matrix[scatter[e, uintp(first + j)]] += entry
