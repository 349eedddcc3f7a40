"""Constant-strain triangles with Green's strain: the cloth's stretching.

F1 and F2 are the images of the unit warp and fill. The strain is E = (F1.F1 - 1, F2.F2 - 1,
2 F1.F2) / 2, and N is the second Piola-Kirchhoff tension that goes with it.
"""

from collections.abc import Sequence
from typing import NamedTuple, cast

import numpy as np
from numba import uintp

from fsi_sail.plugin import Cloth, Floats, Ints, cross, kernel, length, unit
from fsi_sail_plugins.structure.fem.elements.wrinkling import TAUT, cone_axes, project
from fsi_sail_plugins.vec3 import Vector, add_to, axpby, between, dot, row

_LEFT = 1e-6  # The part of its stiffness that wrinkled cloth keeps, so that no node is adrift.

# The rows of three numbers that `stretch` leaves for each triangle. They are NumPy's integers,
# because numba compiles a function anew for each plain constant that it is given.
WARP, FILL, STRAIN, TENSION, _DIAGONAL, _ACROSS, STATE = cast(Sequence[int], np.arange(7))


class Triangles(NamedTuple):
    """The design shape of m triangles."""

    nodes: Ints
    """(m, 3)"""
    areas: Floats
    axes: Floats
    """(m, 2, 3) the unit warp and fill."""
    gradients: Floats
    """(m, 2, 3) of each corner's shape function, along the warp and the fill."""


class Fabric(NamedTuple):
    """Their material, in the terms of `_wrinkling`."""

    roots: Floats
    """(m, 3, 3) T."""
    widths: Floats
    """(m, 2) a."""
    offsets: Floats
    """(m, 3) e in the design shape."""
    pretension: Floats


def lay_out(points: Floats, nodes: Ints, warp: Floats) -> Triangles:
    """Measure the triangles in the axes of their cloth."""
    corners = points.take(nodes, axis=0)
    opposite = corners[:, [2, 0, 1]] - corners[:, [1, 2, 0]]
    normal = cross(opposite[:, 0], opposite[:, 1])
    twice = length(normal)
    normal /= twice[:, None]
    fill = cross(normal, warp)
    lost = ~(length(fill) > 1e-8 * length(warp))
    fill[lost] = cross(normal[lost], opposite[lost, 2])
    fill = unit(fill)
    warp = cross(fill, normal)
    gradients = np.stack([-fill, warp], axis=1) @ opposite.transpose(0, 2, 1) / twice[:, None, None]
    return Triangles(nodes, twice / 2, np.stack([warp, fill], axis=1), gradients)


def weave(cloth: Cloth, buckling: Floats) -> Fabric:
    """The material of cloth that wrinkles at the compression `buckling` (m,), N/m."""
    roots, inverse, widths = cone_axes(cloth.membrane)
    reserve = cloth.pretension + buckling[:, None] * [1.0, 1.0, 0.0]
    return Fabric(roots, widths, np.einsum("eij,ej->ei", inverse, reserve), cloth.pretension)


def blank_record(count: int) -> Floats:
    """Room for what `stretch` finds."""
    return np.empty((count, STATE + 1, 3))


@kernel(_nrt=False)
def slopes(shape: Triangles, e: int, field: Floats) -> tuple[Vector, Vector]:
    """The derivatives of a nodal field along the warp and the fill of triangle e."""
    nodes, g = shape.nodes, shape.gradients
    a, b = between(field, nodes[e, 0], nodes[e, 1]), between(field, nodes[e, 0], nodes[e, 2])
    return axpby(g[e, 0, 1], a, g[e, 0, 2], b), axpby(g[e, 1, 1], a, g[e, 1, 2], b)


@kernel(_nrt=False)
def line(array: Floats, e: int, k: int) -> Vector:
    """array[e, k]."""
    return array[e, k, 0], array[e, k, 1], array[e, k, 2]


@kernel(_nrt=False)
def _keep(record: Floats, e: int, k: int, a: Vector) -> None:
    record[e, k, 0], record[e, k, 1], record[e, k, 2] = a


@kernel(_nrt=False)
def stretch(
    shape: Triangles,
    fabric: Fabric,
    wrinkling: bool,
    moved: Floats,
    aim: Floats,
    weight: float,
    strayed: Floats,
    steadying: Floats,
    forces: Floats,
    record: Floats,
) -> float:
    """Add the internal forces at the displacement `moved`, fill the record, and return the energy.

    The tension `steadying` (m,) resists the displacement `strayed`. Unless `aim` (m, 3) is empty,
    the material is linearised about those strains, the excess over them counts `weight` times, and
    the energy means nothing.
    """
    energy = 0.0
    for e in range(len(shape.nodes)):
        h1, h2 = slopes(shape, e, moved)
        a1, a2 = line(shape.axes, e, 0), line(shape.axes, e, 1)
        f1, f2 = axpby(1.0, a1, 1.0, h1), axpby(1.0, a2, 1.0, h2)
        strain = (
            dot(a1, h1) + dot(h1, h1) / 2,
            dot(a2, h2) + dot(h2, h2) / 2,
            dot(a1, h2) + dot(h1, f2),
        )
        t0, t1, t2 = line(fabric.roots, e, 0), line(fabric.roots, e, 1), line(fabric.roots, e, 2)
        excess = (0.0, 0.0, 0.0)
        if len(aim):
            strain, excess = row(aim, e), axpby(weight, strain, -weight, row(aim, e))
        n = (dot(t0, strain), dot(t1, strain), dot(t2, strain))
        pretension = row(fabric.pretension, e)
        density = dot(n, n) / 2
        state, diagonal, across = TAUT, (1.0, 1.0, 1.0), (0.0, 0.0, 0.0)
        if wrinkling:
            offset = row(fabric.offsets, e)
            state, cone, diagonal, across = project(
                axpby(1.0, n, 1.0, offset), fabric.widths[e, 0], fabric.widths[e, 1]
            )
            if state != TAUT:
                gain = axpby(1.0, cone, -1.0, offset)
                relaxed = dot(gain, gain) / 2 + dot(offset, axpby(1.0, gain, -1.0, n))
                density = (1 - _LEFT) * relaxed + _LEFT * density
                n = axpby(1 - _LEFT, gain, _LEFT, n)
                diagonal = axpby(1 - _LEFT, diagonal, _LEFT, (1.0, 1.0, 1.0))
                across = axpby(1 - _LEFT, across, 0.0, across)
        tension = axpby(1.0, axpby(n[0], t0, n[1], t1), 1.0, axpby(n[2], t2, 1.0, pretension))
        # The rows of (dn/de) T, and from them dN/dE.
        r0 = axpby(1.0, axpby(diagonal[0], t0, across[2], t1), across[1], t2)
        r1 = axpby(1.0, axpby(across[2], t0, diagonal[1], t1), across[0], t2)
        r2 = axpby(1.0, axpby(across[1], t0, across[0], t1), diagonal[2], t2)
        c0 = axpby(1.0, axpby(t0[0], r0, t1[0], r1), t2[0], r2)
        c1 = axpby(1.0, axpby(t0[1], r0, t1[1], r1), t2[1], r2)
        c2 = axpby(1.0, axpby(t0[2], r0, t1[2], r1), t2[2], r2)
        _keep(record, e, WARP, f1)
        _keep(record, e, FILL, f2)
        _keep(record, e, STRAIN, strain)
        _keep(record, e, TENSION, tension)
        _keep(record, e, _DIAGONAL, (c0[0], c1[1], c2[2]))
        _keep(record, e, _ACROSS, (c1[2], c0[2], c0[1]))
        record[e, STATE, 0] = state
        tension = axpby(1.0, tension, 1.0, (dot(c0, excess), dot(c1, excess), dot(c2, excess)))
        q1, q2 = axpby(tension[0], f1, tension[2], f2), axpby(tension[2], f1, tension[1], f2)
        if steadying[e] != 0:
            s1, s2 = slopes(shape, e, strayed)
            density += steadying[e] * (dot(s1, s1) + dot(s2, s2)) / 2
            q1, q2 = axpby(1.0, q1, steadying[e], s1), axpby(1.0, q2, steadying[e], s2)
        area = shape.areas[e]
        energy += area * (density + dot(pretension, strain))
        for a in range(3):
            pull = axpby(shape.gradients[e, 0, a], q1, shape.gradients[e, 1, a], q2)
            add_to(forces, shape.nodes[e, a], area, pull)
    return energy


@kernel(_nrt=False)
def aim_cloth(shape: Triangles, record: Floats, step: Floats, aim: Floats) -> float:
    """Find the strains to first order in a step from the record. Return its squared slopes' sum."""
    turns = 0.0
    for e in range(len(shape.nodes)):
        p1, p2 = slopes(shape, e, step)
        f1, f2 = line(record, e, WARP), line(record, e, FILL)
        aim[e, 0] = record[e, STRAIN, 0] + dot(f1, p1)
        aim[e, 1] = record[e, STRAIN, 1] + dot(f2, p2)
        aim[e, 2] = record[e, STRAIN, 2] + dot(f1, p2) + dot(f2, p1)
        turns += dot(p1, p1) + dot(p2, p2)
    return turns


@kernel(_nrt=False)
def stiffen(shape: Triangles, record: Floats, added: Floats, slots: Ints, matrix: Floats) -> None:
    """Add the tangent stiffness of the recorded state, with the even tension `added` (m,)."""
    g = shape.gradients
    for e in range(len(shape.nodes)):
        f1, f2, area = line(record, e, WARP), line(record, e, FILL), shape.areas[e]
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
                            matrix[slots[e, uintp(first + j)]] += entry
