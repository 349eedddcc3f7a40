"""The bending of triangles, in a frame that turns with each one.

A triangle's corners lie in its own plane, so it bends only by the tilt of the three nodal normals d
from that plane. With y = (F1.d, F2.d, (F1 x F2).d), the two angles of tilt are taken as
3 (y1, y2) / (2 |y| + y3), which is right to 0.2% at 45 degrees. No rigid motion, however large,
changes them.
"""

import numpy as np
from numba import uintp

from fsi_sail.plugin import Floats, Ints, kernel
from fsi_sail_plugins.structure.fem.elements.cst import FILL, WARP, Triangles, line, slopes
from fsi_sail_plugins.structure.fem.elements.dkt import NORMAL, TANGENT, Plates
from fsi_sail_plugins.structure.fem.linear_solvers.simd import less, load, store, zeros
from fsi_sail_plugins.vec3 import Vector, add_to, axpby, cross, dot

# What `bend` records for each corner: y / |y| and then these. A side of -1 turns round a normal
# that faces against the triangle.
_SIZE, _SCALE, _SIDE, _ANGLES, _CHANGES, RECORDED = 3, 4, 5, 6, 8, 10


@kernel(_nrt=False)
def bend(
    shape: Triangles,
    plates: Plates,
    moved: Floats,
    frames: Floats,
    forces: Floats,
    record: Floats,
    moments: Floats,
) -> float:
    """Add the internal forces (n, 5), find the corners' moments (m, 6), and return the energy."""
    energy = 0.0
    for e in range(len(shape.nodes)):
        h1, h2 = slopes(shape, e, moved)
        a1, a2 = line(shape.axes, e, 0), line(shape.axes, e, 1)
        f1, f2 = axpby(1.0, a1, 1.0, h1), axpby(1.0, a2, 1.0, h2)
        up, swing = cross(a1, a2), axpby(1.0, cross(a1, h2), 1.0, cross(h1, f2))
        for a in range(3):
            # Changes are taken from the displacements, so that small ones keep their digits.
            node = shape.nodes[e, a]
            d, rest = line(frames, node, NORMAL), line(plates.frames, node, NORMAL)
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
                moment += plates.stiffness[e, i, j] * record[e, j // 2, _CHANGES + j % 2]
            moments[e, i] = moment
            energy += moment * record[e, i // 2, _CHANGES + i % 2] / 2
        q1 = q2 = twist = (0.0, 0.0, 0.0)
        for a in range(3):
            node = shape.nodes[e, a]
            m1, m2, m3 = _conjugates(record, moments, e, a)
            d = line(frames, node, NORMAL)
            lever = axpby(1.0, axpby(m1, f1, m2, f2), m3, axpby(1.0, up, 1.0, swing))
            q1, q2, twist = axpby(1.0, q1, m1, d), axpby(1.0, q2, m2, d), axpby(1.0, twist, m3, d)
            for k in range(2):
                forces[node, 3 + k] += dot(lever, line(frames, node, k))
        q1, q2 = axpby(1.0, q1, 1.0, cross(f2, twist)), axpby(1.0, q2, 1.0, cross(twist, f1))
        for a in range(3):
            pull = axpby(shape.gradients[e, 0, a], q1, shape.gradients[e, 1, a], q2)
            add_to(forces, shape.nodes[e, a], 1.0, pull)
    return energy


@kernel(_nrt=False)
def _rates(record: Floats, e: int, a: int) -> tuple[Vector, Vector, Vector]:
    """The derivatives by y, at corner a, of both angles and of the log of their denominator."""
    scale = record[e, a, _SIDE] * record[e, a, _SCALE]
    below = axpby(2 * scale, line(record, e, a), scale, (0.0, 0.0, 1.0))
    first = axpby(scale, (3.0, 0.0, 0.0), -record[e, a, _ANGLES], below)
    return first, axpby(scale, (0.0, 3.0, 0.0), -record[e, a, _ANGLES + 1], below), below


@kernel(_nrt=False)
def _conjugates(record: Floats, moments: Floats, e: int, a: int) -> Vector:
    """The derivatives of the energy by y at corner a."""
    first, second, _ = _rates(record, e, a)
    return axpby(moments[e, 2 * a], first, moments[e, 2 * a + 1], second)


@kernel(_nrt=False)
def aim_moments(
    shape: Triangles,
    plates: Plates,
    frames: Floats,
    stretching: Floats,
    record: Floats,
    step: Floats,
    moments: Floats,
) -> None:
    """Add to the moments their change, to first order, in a step from the recorded state."""
    for e in range(len(shape.nodes)):
        p1, p2 = slopes(shape, e, step)
        f1, f2 = line(stretching, e, WARP), line(stretching, e, FILL)
        up, swing = cross(f1, f2), axpby(1.0, cross(p1, f2), 1.0, cross(f1, p2))
        for a in range(3):
            node = shape.nodes[e, a]
            d, tangent = line(frames, node, NORMAL), line(frames, node, TANGENT)
            turn = axpby(step[node, 3], tangent, step[node, 4], cross(d, tangent))
            change = (
                dot(p1, d) + dot(f1, turn),
                dot(p2, d) + dot(f2, turn),
                dot(swing, d) + dot(up, turn),
            )
            first, second, _ = _rates(record, e, a)
            for i in range(6):
                moments[e, i] += plates.stiffness[e, 2 * a, i] * dot(first, change)
                moments[e, i] += plates.stiffness[e, 2 * a + 1, i] * dot(second, change)


@kernel
def stiffen_plates(
    shape: Triangles,
    plates: Plates,
    frames: Floats,
    stretching: Floats,
    record: Floats,
    moments: Floats,
    slots: Ints,
    matrix: Floats,
) -> None:
    """Add the tangent: nine translations and then six tilts.

    With empty `moments` it has no geometric part, and cannot be negative.
    """
    g = shape.gradients
    # The derivatives, by each freedom, of the six angles and then of the three y. The tangent is
    # -left' right, with the second derivatives of y added.
    left, right, block = np.zeros((15, 16)), np.zeros((15, 16)), np.zeros((15, 16))
    for e in range(len(shape.nodes)):
        f1, f2 = line(stretching, e, WARP), line(stretching, e, FILL)
        up = cross(f1, f2)
        for a in range(3):
            node, i = shape.nodes[e, a], 6 + 3 * a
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
                low = less(low, load(left, 16 * j), plates.stiffness[e, i, j])
                high = less(high, load(left, 16 * j + 8), plates.stiffness[e, i, j])
            store(right, 16 * i, low)
            store(right, 16 * i + 8, high)
        for i in range(15):
            low = high = zeros()
            for j in range(15 if len(moments) else 6):
                low = less(low, load(right, 16 * j), left[uintp(j), i])
                high = less(high, load(right, 16 * j + 8), left[uintp(j), i])
            store(block, 16 * i, low)
            store(block, 16 * i + 8, high)
        if len(moments):
            _add_geometric(shape, e, f1, f2, frames, record, moments, block)
        n = 0
        for i in range(15):
            for j in range(i + 1):
                matrix[slots[e, uintp(n + j)]] += block[uintp(i), uintp(j)]
            n += i + 1


@kernel(_nrt=False)
def _combine(target: Floats, to: int, rows: Floats, first: int, weights: Vector) -> None:
    """A row of 16 becomes minus the weighted sum of three others."""
    for half in range(2):
        total = zeros()
        for k in range(3):
            total = less(total, load(rows, 16 * (first + k) + 8 * half), weights[k])
        store(target, 16 * to + 8 * half, total)


@kernel(_nrt=False)
def _add_geometric(
    shape: Triangles,
    e: int,
    f1: Vector,
    f2: Vector,
    frames: Floats,
    record: Floats,
    moments: Floats,
    block: Floats,
) -> None:
    """The second derivatives of y times the moments, below the diagonal."""
    g, twist = shape.gradients, (0.0, 0.0, 0.0)
    for a in range(3):
        node = shape.nodes[e, a]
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
