"""The kernels of the DKT plate, in a co-rotational frame that turns with each triangle.

A triangle's corners lie in its own plane, so it bends only by the tilt of the three nodal normals d
from that plane. With y = (F1.d, F2.d, (F1 x F2).d), the two angles of tilt are taken as
3 (y1, y2) / (2 |y| + y3), which is right to 0.2% at 45 degrees. No rigid motion, however large,
changes them.
"""

import numpy as np
from numba import uintp

from fsi_sail.plugin import Floats, Ints, kernel
from fsi_sail_plugins.structure.fem.frames import NORMAL, TANGENT
from fsi_sail_plugins.structure.fem.simd import load, multiply_subtract, store, zeros
from fsi_sail_plugins.structure.fem.triangles import TriangleGeometry, line, slopes
from fsi_sail_plugins.vec3 import Vector, add_to, axpby, cross, dot

# Exact: the columns of the record (m, 3, RECORDED). Each corner has y / |y| and then these. A side
# of -1 turns round a normal that faces against the triangle. F1 and F2 run down the last two.
_SIZE, _SCALE, _SIDE, _ANGLES, _CHANGES, _F1, _F2, RECORDED = 3, 4, 5, 6, 8, 10, 11, 12


@kernel
def internal_force(
    geometry: TriangleGeometry,
    stiffness: Floats,
    design_frames: Floats,
    displacement: Floats,
    frames: Floats,
    forces: Floats,
    record: Floats,
    moments: Floats,
) -> float:
    """Add the internal forces (n, w), find the corners' moments (m, 6), and return the energy."""
    energy = 0.0
    for e in range(len(geometry.nodes)):
        h1, h2 = slopes(geometry, e, displacement)
        a1, a2 = line(geometry.axes, e, 0), line(geometry.axes, e, 1)
        f1, f2 = axpby(1.0, a1, 1.0, h1), axpby(1.0, a2, 1.0, h2)
        up, swing = cross(a1, a2), axpby(1.0, cross(a1, h2), 1.0, cross(h1, f2))
        for a in range(3):
            # Changes are taken from the displacements, so that small ones keep their digits.
            node = geometry.nodes[e, a]
            d, rest = line(frames, node, NORMAL), line(design_frames, node, NORMAL)
            side = 1.0 if dot(up, rest) >= 0 else -1.0
            turn, d, rest = (
                axpby(side, d, -side, rest),
                axpby(side, d, 0.0, d),
                axpby(side, rest, 0.0, d),
            )
            before = dot(a1, rest), dot(a2, rest), dot(up, rest)
            change = (
                dot(a1, turn) + dot(h1, d),
                dot(a2, turn) + dot(h2, d),
                dot(up, turn) + dot(swing, d),
            )
            growth = dot(change, axpby(2.0, before, 1.0, change))
            size = np.sqrt(1 + growth)
            rise = 2 * growth / (1 + size) + change[2]
            scale = 1 / (2 + before[2] + rise)
            record[e, a, _F1], record[e, a, _F2] = f1[a], f2[a]
            for k in range(3):
                record[e, a, k] = (before[k] + change[k]) / size
            record[e, a, _SIZE], record[e, a, _SCALE], record[e, a, _SIDE] = size, scale, side
            for k in range(2):
                record[e, a, _ANGLES + k] = 3 * scale * (before[k] + change[k])
                record[e, a, _CHANGES + k] = (
                    3 * scale * (change[k] - before[k] * rise / (2 + before[2]))
                )
        for i in range(6):
            moment = 0.0
            for j in range(6):
                moment += stiffness[e, i, j] * record[e, j // 2, _CHANGES + j % 2]
            moments[e, i] = moment
            energy += moment * record[e, i // 2, _CHANGES + i % 2] / 2
        q1 = q2 = twist = (0.0, 0.0, 0.0)
        for a in range(3):
            node = geometry.nodes[e, a]
            m1, m2, m3 = _conjugates(record, moments, e, a)
            d = line(frames, node, NORMAL)
            lever = axpby(1.0, axpby(m1, f1, m2, f2), m3, axpby(1.0, up, 1.0, swing))
            q1, q2, twist = axpby(1.0, q1, m1, d), axpby(1.0, q2, m2, d), axpby(1.0, twist, m3, d)
            for k in range(2):
                forces[node, 3 + k] += dot(lever, line(frames, node, k))
        q1, q2 = axpby(1.0, q1, 1.0, cross(f2, twist)), axpby(1.0, q2, 1.0, cross(twist, f1))
        for a in range(3):
            pull = axpby(geometry.gradients[e, 0, a], q1, geometry.gradients[e, 1, a], q2)
            add_to(forces, geometry.nodes[e, a], 1.0, pull)
    return energy


@kernel
def _deformation_gradient(record: Floats, e: int) -> tuple[Vector, Vector]:
    """Return F1 and F2 of triangle e."""
    f1 = record[e, 0, _F1], record[e, 1, _F1], record[e, 2, _F1]
    return f1, (record[e, 0, _F2], record[e, 1, _F2], record[e, 2, _F2])


@kernel
def _rates(record: Floats, e: int, a: int) -> tuple[Vector, Vector, Vector]:
    """Return the derivatives by y, at corner a, of both angles and their log denominator."""
    scale = record[e, a, _SIDE] * record[e, a, _SCALE]
    below = axpby(2 * scale, line(record, e, a), scale, (0.0, 0.0, 1.0))
    first = axpby(scale, (3.0, 0.0, 0.0), -record[e, a, _ANGLES], below)
    return first, axpby(scale, (0.0, 3.0, 0.0), -record[e, a, _ANGLES + 1], below), below


@kernel
def _conjugates(record: Floats, moments: Floats, e: int, a: int) -> Vector:
    """Return the derivatives of the energy by y at corner a."""
    first, second, _ = _rates(record, e, a)
    return axpby(moments[e, 2 * a], first, moments[e, 2 * a + 1], second)


@kernel
def predict_moments(
    geometry: TriangleGeometry,
    stiffness: Floats,
    frames: Floats,
    record: Floats,
    step: Floats,
    moments: Floats,
) -> None:
    """Add to the moments their change, to first order, in a step from the recorded state."""
    for e in range(len(geometry.nodes)):
        p1, p2 = slopes(geometry, e, step)
        f1, f2 = _deformation_gradient(record, e)
        up, swing = cross(f1, f2), axpby(1.0, cross(p1, f2), 1.0, cross(f1, p2))
        for a in range(3):
            node = geometry.nodes[e, a]
            d, tangent = line(frames, node, NORMAL), line(frames, node, TANGENT)
            turn = axpby(step[node, 3], tangent, step[node, 4], cross(d, tangent))
            change = (
                dot(p1, d) + dot(f1, turn),
                dot(p2, d) + dot(f2, turn),
                dot(swing, d) + dot(up, turn),
            )
            first, second, _ = _rates(record, e, a)
            for i in range(6):
                moments[e, i] += stiffness[e, 2 * a, i] * dot(first, change)
                moments[e, i] += stiffness[e, 2 * a + 1, i] * dot(second, change)


@kernel
def tangent_stiffness(
    geometry: TriangleGeometry,
    stiffness: Floats,
    frames: Floats,
    record: Floats,
    moments: Floats,
    scatter: Ints,
    matrix: Floats,
) -> None:
    """Add the tangent: nine translations and then six tilts.

    With empty `moments` it has no geometric part, and cannot be negative.
    """
    g = geometry.gradients
    # The derivatives, by each DOF, of the six angles and then of the three y. The tangent is
    # -left' right, with the second derivatives of y added.
    left, right, block = np.zeros((15, 16)), np.zeros((15, 16)), np.zeros((15, 16))
    for e in range(len(geometry.nodes)):
        f1, f2 = _deformation_gradient(record, e)
        up = cross(f1, f2)
        for a in range(3):
            node, i = geometry.nodes[e, a], 6 + 3 * a
            d = line(frames, node, NORMAL)
            u, v = cross(f2, d), cross(d, f1)
            for b in range(3):
                for k in range(3):
                    left[i, 3 * b + k], left[i + 1, 3 * b + k] = (
                        g[e, 0, b] * d[k],
                        g[e, 1, b] * d[k],
                    )
                    left[i + 2, 3 * b + k] = g[e, 0, b] * u[k] + g[e, 1, b] * v[k]
            for k in range(2):
                tangent, j = line(frames, node, k), 9 + 2 * a + k
                left[i, j], left[i + 1, j] = dot(f1, tangent), dot(f2, tangent)
                left[i + 2, j] = dot(up, tangent)
            first, second, below = _rates(record, e, a)
            _combine(left, 2 * a, left, i, axpby(-1.0, first, 0.0, first))
            _combine(left, 2 * a + 1, left, i, axpby(-1.0, second, 0.0, second))
            if len(moments):
                # The moments times the second derivatives of the angles by y.
                m1, m2, along = moments[e, 2 * a], moments[e, 2 * a + 1], line(record, e, a)
                pull = axpby(m1, first, m2, second)
                work = m1 * record[e, a, _ANGLES] + m2 * record[e, a, _ANGLES + 1]
                work *= 2 * record[e, a, _SCALE] / record[e, a, _SIZE]
                for k in range(3):
                    own = 1.0 * (k == 0), 1.0 * (k == 1), 1.0 * (k == 2)
                    rates = axpby(work * along[k], along, -work, own)
                    rates = axpby(1.0, rates, -1.0, axpby(pull[k], below, below[k], pull))
                    _combine(right, i + k, left, i, rates)
        for i in range(6):
            low = high = zeros()
            for j in range(6):
                low = multiply_subtract(low, load(left, 16 * j), stiffness[e, i, j])
                high = multiply_subtract(high, load(left, 16 * j + 8), stiffness[e, i, j])
            store(right, 16 * i, low)
            store(right, 16 * i + 8, high)
        for i in range(15):
            low = high = zeros()
            for j in range(15 if len(moments) else 6):
                low = multiply_subtract(low, load(right, 16 * j), left[uintp(j), i])
                high = multiply_subtract(high, load(right, 16 * j + 8), left[uintp(j), i])
            store(block, 16 * i, low)
            store(block, 16 * i + 8, high)
        if len(moments):
            _add_geometric(geometry, e, f1, f2, frames, record, moments, block)
        n = 0
        for i in range(15):
            for j in range(i + 1):
                matrix[scatter[e, uintp(n + j)]] += block[uintp(i), uintp(j)]
            n += i + 1


@kernel
def _combine(target: Floats, to: int, rows: Floats, first: int, weights: Vector) -> None:
    """Set a row of 16 to minus the weighted sum of three others."""
    for half in range(2):
        total = zeros()
        for k in range(3):
            total = multiply_subtract(total, load(rows, 16 * (first + k) + 8 * half), weights[k])
        store(target, 16 * to + 8 * half, total)


@kernel
def _add_geometric(
    geometry: TriangleGeometry,
    e: int,
    f1: Vector,
    f2: Vector,
    frames: Floats,
    record: Floats,
    moments: Floats,
    block: Floats,
) -> None:
    """Add the second derivatives of y times the moments, below the diagonal."""
    g, twist = geometry.gradients, (0.0, 0.0, 0.0)
    for a in range(3):
        node = geometry.nodes[e, a]
        m1, m2, m3 = _conjugates(record, moments, e, a)
        d = line(frames, node, NORMAL)
        twist = axpby(1.0, twist, m3, d)
        along = dot(d, axpby(1.0, axpby(m1, f1, m2, f2), m3, cross(f1, f2)))
        for k in range(2):
            i, tangent = 9 + 2 * a + k, line(frames, node, k)
            block[i, i] -= along
            u, v = (
                axpby(m1, tangent, m3, cross(f2, tangent)),
                axpby(m2, tangent, m3, cross(tangent, f1)),
            )
            for b in range(3):
                for j in range(3):
                    block[i, 3 * b + j] += g[e, 0, b] * u[j] + g[e, 1, b] * v[j]
    for a, b in ((1, 0), (2, 0), (2, 1)):
        spread = g[e, 0, a] * g[e, 1, b] - g[e, 1, a] * g[e, 0, b]
        for i, j, k in ((0, 1, 2), (1, 2, 0), (2, 0, 1)):
            block[3 * a + i, 3 * b + j] += spread * twist[k]
            block[3 * a + j, 3 * b + i] -= spread * twist[k]
