"""The Biot-Savart law for lattices of vortex rings and for wake lines.

A straight segment L of unit circulation, whose ends lie at distances a and b from a point, induces
there the velocity

    (L x r) (a + b) / (2 pi a b ((a + b)^2 - L^2)),

where r is the vector from either end to the point. Each point has a core s (m2), which is the
square of a radius. Vorticity is then smoothed by the high-order algebraic kernel of Winckelmans and
Leonard (1993). Its integral along a segment is F - s dF/ds, where F is the formula above with each
distance d replaced by sqrt(d^2 + s). With s = 0 a segment induces nothing on itself.

A call takes at most `BLOCK` points. It copies them into one flat `work_array`, with a row for each
component, so that the inner loops compile to SIMD instructions. That array's type sets the
precision. Each distance is computed once for all the segments that meet at its node. With an
`image_sign` of -1 the vortices are the mirror images, in z = 0, of those given.
"""

import math
from typing import Any

import numpy as np

from fsi_sail.plugin import Floats, kernel

# Guessed: the work array for this many points fits in the processor's first-level cache.
BLOCK = 256
# Exact: the offset of each row of the work array.
_X, _Y, _Z, _CORE, _U, _V, _W, _DISTANCE, _FRONT, _RING, _ROWS = range(0, 11 * BLOCK, BLOCK)
# Constants of single precision, which do not widen the arithmetic that they enter.
_ZERO, _HALF, _ONE, _THREE = np.array([0, 0.5, 1, 3], dtype=np.float32)
# Guessed: a point whose (distance / length)^2 is below this lies on the segment, within round-off.
_ON_SEGMENT = np.float32(1e-11)
_Real = Any  # float32 or float64, as the work array has it
_helper = kernel(no_cpython_wrapper=True, no_cfunc_wrapper=True)  # quicker to compile


def work_array(single: bool) -> Floats:
    """Allocate the work array for one thread's calls, in single or double precision."""
    return np.empty(_ROWS, dtype=np.float32 if single else np.float64)


@_helper
def _load_points(
    work: Floats, points: Floats, cores: Floats, image_sign: float
) -> tuple[int, bool]:
    """Copy the points into the work array, with the first as origin, and clear the sums.

    Return their count, padded to a multiple of eight, and whether any point has a core.
    """
    count, cored = -(-len(points) // 8) * 8, False
    for k in range(count):
        p = min(k, len(points) - 1)
        work[_X + k], work[_Y + k] = points[p, 0] - points[0, 0], points[p, 1] - points[0, 1]
        work[_Z + k], work[_CORE + k] = image_sign * (points[p, 2] - points[0, 2]), cores[p]
        work[_U + k] = work[_V + k] = work[_W + k] = work[_FRONT + k] = 0.0
        work[_DISTANCE + k] = 1.0
        cored |= cores[p] > 0
    return count, cored


@_helper
def _store_velocity(work: Floats, velocity: Floats, image_sign: float) -> None:
    """Add the velocities that were summed in the work array to `velocity` (n, 3)."""
    for k in range(len(velocity)):
        velocity[k, 0] += work[_U + k]
        velocity[k, 1] += work[_V + k]
        velocity[k, 2] += image_sign * work[_W + k]


@_helper
def _segment_factor(a: float, b: float, length2: float, core: float, cored: bool) -> float:
    """Return 2 pi times the factor of L x r in the module's formula; `length2` is L^2."""
    total, product = a + b, a * b
    gap = total * total - length2
    denominator = product * gap
    inverse = _ONE / denominator
    factor = total * inverse
    if cored:
        thin = inverse * gap
        spread = (total * total - _THREE * product) * thin * thin * _HALF + total * factor
        factor += factor * core * spread
    return factor if denominator > _ON_SEGMENT * length2 * length2 else _ZERO


@_helper
def _segment_vector(
    work: Floats, nodes: Floats, j: int, i: int, m: int, n: int
) -> tuple[_Real, ...]:
    """Return the vector from node (m, n) to node (j, i), and its squared length."""
    real = work.dtype.type
    x, y = nodes[j, i, 0] - nodes[m, n, 0], nodes[j, i, 1] - nodes[m, n, 1]
    z = nodes[j, i, 2] - nodes[m, n, 2]
    return real(x), real(y), real(z), real(x * x + y * y + z * z)


@_helper
def _relative_position(
    work: Floats, nodes: Floats, j: int, i: int, points: Floats, image_sign: float
) -> tuple[_Real, ...]:
    """Return the position of node (j, i) relative to the work array's origin."""
    real = work.dtype.type
    x, y = nodes[j, i, 0] - points[0, 0], nodes[j, i, 1] - points[0, 1]
    return real(x), real(y), real(nodes[j, i, 2] - image_sign * points[0, 2])


@kernel
def ring_velocity(
    nodes: Floats,
    rings: Floats,
    work: Floats,
    image_sign: float,
    points: Floats,
    cores: Floats,
    velocity: Floats,
) -> None:
    """Add to `velocity` (n, 3) [m/s] what a lattice of vortex rings induces at `points` (n, 3).

    `nodes` is (strips + 1, panels + 1, 3) [m] and the circulations `rings` are (strips, panels)
    [m2/s]. A ring's front runs towards the higher spanwise index. The last ring of each strip is
    open at the back, where the wake continues it.
    """
    lines, length = nodes.shape[:2]
    count, cored = _load_points(work, points, cores, image_sign)
    previous_line, real = np.ones((length, BLOCK), work.dtype), work.dtype.type
    for j in range(lines):
        for i in range(length):
            m, n = max(j - 1, 0), max(i - 1, 0)
            x, y, z = _relative_position(work, nodes, j, i, points, image_sign)
            sx, sy, sz, span2 = _segment_vector(work, nodes, j, i, m, i)
            cx, cy, cz, chord2 = _segment_vector(work, nodes, j, i, j, n)
            across = rings[m, i] - (rings[m, n] if i > 0 else 0.0) if i < length - 1 else 0.0
            along = (rings[m, n] if j > 0 else 0.0) - (rings[j, n] if j < lines - 1 else 0.0)
            bound, leg = real(across * (0.5 / math.pi)), real(along * (0.5 / math.pi))
            for k in range(min(count, BLOCK)):
                rx, ry, rz = work[_X + k] - x, work[_Y + k] - y, work[_Z + k] - z
                core = work[_CORE + k]
                a = math.sqrt(rx * rx + ry * ry + rz * rz + core)
                f = bound * _segment_factor(a, previous_line[i, k], span2, core, cored)
                g = leg * _segment_factor(a, work[_DISTANCE + k], chord2, core, cored)
                previous_line[i, k] = work[_DISTANCE + k] = a
                lx, ly, lz = f * sx + g * cx, f * sy + g * cy, f * sz + g * cz
                work[_U + k] += ly * rz - lz * ry
                work[_V + k] += lz * rx - lx * rz
                work[_W + k] += lx * ry - ly * rx
    _store_velocity(work, velocity, image_sign)


@kernel
def ring_influence(
    nodes: Floats,
    work: Floats,
    image_sign: float,
    points: Floats,
    normals: Floats,
    cores: Floats,
    influence: Floats,
    first: int,
) -> None:
    """Set `influence[ring, first + point]` to the normal velocity (1/m) from each unit ring.

    A mirror image adds to the coefficient instead, so it must be called second.
    """
    lines, length = nodes.shape[:2]
    count, cored = _load_points(work, points, cores, image_sign)
    previous_line = np.ones((length, 2 * BLOCK), work.dtype)
    for k in range(len(points)):
        work[_U + k], work[_V + k] = normals[k, 0] / (2 * math.pi), normals[k, 1] / (2 * math.pi)
        work[_W + k] = normals[k, 2] / (2 * math.pi) * image_sign
    for j in range(lines):
        for i in range(length):
            m, n = max(j - 1, 0) if i < length - 1 else j, max(i - 1, 0)
            x, y, z = _relative_position(work, nodes, j, i, points, image_sign)
            sx, sy, sz, span2 = _segment_vector(work, nodes, j, i, m, i)
            cx, cy, cz, chord2 = _segment_vector(work, nodes, j, i, j, n)
            for k in range(min(count, BLOCK)):
                rx, ry, rz = work[_X + k] - x, work[_Y + k] - y, work[_Z + k] - z
                nx, ny, nz, core = work[_U + k], work[_V + k], work[_W + k], work[_CORE + k]
                a = math.sqrt(rx * rx + ry * ry + rz * rz + core)
                tx, ty, tz = ry * nz - rz * ny, rz * nx - rx * nz, rx * ny - ry * nx
                back = _segment_factor(a, previous_line[i, k], span2, core, cored)
                back *= sx * tx + sy * ty + sz * tz
                leg = _segment_factor(a, work[_DISTANCE + k], chord2, core, cored)
                leg *= cx * tx + cy * ty + cz * tz
                work[_RING + k] = work[_FRONT + k] - back + leg - previous_line[i, BLOCK + k]
                work[_FRONT + k], previous_line[i, BLOCK + k] = back, leg
                previous_line[i, k] = work[_DISTANCE + k] = a
            if i > 0 and j > 0:
                ring, at = (j - 1) * (length - 1) + n, np.uint64(first)
                if image_sign < 0:
                    for k in range(len(points)):
                        influence[ring, at + np.uint64(k)] += work[_RING + k]
                else:
                    for k in range(len(points)):
                        influence[ring, at + np.uint64(k)] = work[_RING + k]


@_helper
def _add_line(
    lines: Floats,
    onward: Floats,
    j: int,
    strength: float,
    work: Floats,
    image_sign: float,
    points: Floats,
    loaded: tuple[int, bool],
) -> None:
    """Add the velocity of wake line j, which ends in a semi-infinite leg along `onward[j]`."""
    count, cored = loaded
    real = work.dtype.type
    weight = real(strength * (0.5 / math.pi))
    x, y, z = _relative_position(work, lines, j, 0, points, image_sign)
    for k in range(min(count, BLOCK)):
        rx, ry, rz = work[_X + k] - x, work[_Y + k] - y, work[_Z + k] - z
        work[_DISTANCE + k] = math.sqrt(rx * rx + ry * ry + rz * rz + work[_CORE + k])
    for i in range(1, lines.shape[1]):
        x, y, z = _relative_position(work, lines, j, i, points, image_sign)
        lx, ly, lz, length2 = _segment_vector(work, lines, j, i, j, i - 1)
        for k in range(min(count, BLOCK)):
            rx, ry, rz, core = work[_X + k] - x, work[_Y + k] - y, work[_Z + k] - z, work[_CORE + k]
            a = math.sqrt(rx * rx + ry * ry + rz * rz + core)
            f = weight * _segment_factor(a, work[_DISTANCE + k], length2, core, cored)
            work[_DISTANCE + k] = a
            work[_U + k] += f * (ly * rz - lz * ry)
            work[_V + k] += f * (lz * rx - lx * rz)
            work[_W + k] += f * (lx * ry - ly * rx)
    lx, ly, lz = real(onward[j, 0]), real(onward[j, 1]), real(onward[j, 2])
    for k in range(min(count, BLOCK)):
        rx, ry, rz, a = work[_X + k] - x, work[_Y + k] - y, work[_Z + k] - z, work[_DISTANCE + k]
        tx, ty, tz = ly * rz - lz * ry, lz * rx - lx * rz, lx * ry - ly * rx
        behind, core = rx * lx + ry * ly + rz * lz, work[_CORE + k]
        # This is a - behind, in a form that does not cancel downstream.
        gap = (tx * tx + ty * ty + tz * tz + core) / (a + behind) if behind > 0 else a - behind
        f = _ONE / (a * gap)
        f *= weight * _HALF * (_ONE + core * f * (_ONE + f * gap * gap) * _HALF)
        f = f if gap > _ON_SEGMENT * a else _ZERO
        work[_U + k] += f * tx
        work[_V + k] += f * ty
        work[_W + k] += f * tz


@kernel
def wake_velocity(
    lines: Floats,
    onward: Floats,
    strips: Floats,
    work: Floats,
    image_sign: float,
    points: Floats,
    cores: Floats,
    velocity: Floats,
) -> None:
    """Add to `velocity` (n, 3) [m/s] what the wake induces, for circulations `strips` (m,)
    [m2/s].

    The `lines` (m + 1, k, 3) lie between the strips, and each carries the difference of its
    neighbours' circulations. They end in semi-infinite legs along the unit vectors `onward`.
    """
    loaded = _load_points(work, points, cores, image_sign)
    for j in range(len(lines)):
        shed = (strips[j - 1] if j > 0 else 0.0) - (strips[j] if j < len(strips) else 0.0)
        _add_line(lines, onward, j, shed, work, image_sign, points, loaded)
    _store_velocity(work, velocity, image_sign)


@kernel
def wake_influence(
    lines: Floats,
    onward: Floats,
    work: Floats,
    image_sign: float,
    points: Floats,
    normals: Floats,
    cores: Floats,
    influence: Floats,
    first: int,
) -> None:
    """Add to `influence[strip, first + point]` the normal velocity (1/m) from each unit wake."""
    loaded = _load_points(work, points, cores, image_sign)
    for j in range(len(lines)):
        _add_line(lines, onward, j, np.float64(1), work, image_sign, points, loaded)
        for k in range(len(points)):
            wash = work[_U + k] * normals[k, 0] + work[_V + k] * normals[k, 1]
            wash += image_sign * work[_W + k] * normals[k, 2]
            if j > 0:
                influence[j - 1, first + k] += wash - work[_FRONT + k]
            work[_FRONT + k] = wash
            work[_U + k] = work[_V + k] = work[_W + k] = 0.0
