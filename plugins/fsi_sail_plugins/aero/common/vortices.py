"""The velocity that straight vortex segments induce (Biot-Savart), for sheets and for wake lines.

A segment L of unit strength, whose ends lie a and b from a point, induces there

    (L x r) (a + b) / (2 pi a b ((a + b)^2 - L^2)),

r being the vector from either end to the point. Each point is given a core: the square s of a
radius. Vorticity is then smoothed by the second-order algebraic kernel of Winckelmans and Leonard
(1993), whose integral along a segment is F - s dF/ds, with F the above for distances
sqrt(r^2 + s). With s = 0 a segment induces nothing on itself.

A call takes at most `BLOCK` points. It copies them into one flat `scratch` array, a row for each
component, so that the inner loops vectorise; that array's type sets the precision. A distance is
shared by all the segments that meet at its node. With `side` -1 the vortices are the image in
z = 0 of those given.
"""

import math
from typing import Any

import numpy as np

from fsi_sail.plugin import Floats, kernel

BLOCK = 256
_X, _Y, _Z, _CORE, _U, _V, _W, _DISTANCE, _FRONT, _RING, _ROWS = range(0, 11 * BLOCK, BLOCK)
# Constants of single precision, which do not widen the arithmetic that they enter.
_ZERO, _HALF, _ONE, _THREE = np.array([0, 0.5, 1, 3], dtype=np.float32)
_ON_SEGMENT = np.float32(1e-11)  # (distance / length)^2, below which round-off would decide
_helper = kernel(no_cpython_wrapper=True, no_cfunc_wrapper=True)  # quicker to compile


def scratch(single: bool) -> Floats:
    """Room for one thread's calls, in single or double precision."""
    return np.empty(_ROWS, dtype=np.float32 if single else np.float64)


@_helper
def _load(work: Floats, points: Floats, cores: Floats, side: float) -> tuple[int, bool]:
    """Fill the rows, from the first point as origin. Gives their length, and if any has a core."""
    count, cored = -(-len(points) // 8) * 8, False
    for k in range(count):
        p = min(k, len(points) - 1)
        work[_X + k], work[_Y + k] = points[p, 0] - points[0, 0], points[p, 1] - points[0, 1]
        work[_Z + k], work[_CORE + k] = side * (points[p, 2] - points[0, 2]), cores[p]
        work[_U + k] = work[_V + k] = work[_W + k] = work[_FRONT + k] = 0.0
        work[_DISTANCE + k] = 1.0
        cored |= cores[p] > 0
    return count, cored


@_helper
def _unload(work: Floats, velocity: Floats, side: float) -> None:
    for k in range(len(velocity)):
        velocity[k, 0] += work[_U + k]
        velocity[k, 1] += work[_V + k]
        velocity[k, 2] += side * work[_W + k]


@_helper
def _segment(a: float, b: float, length2: float, core: float, cored: bool) -> float:
    """2 pi times the factor of L x r."""
    total, product = a + b, a * b
    gap = total * total - length2
    below = product * gap
    inverse = _ONE / below
    factor = total * inverse
    if cored:
        thin = inverse * gap
        spread = (total * total - _THREE * product) * thin * thin * _HALF + total * factor
        factor += factor * core * spread
    return factor if below > _ON_SEGMENT * length2 * length2 else _ZERO


@_helper
def _step(work: Floats, nodes: Floats, j: int, i: int, m: int, n: int) -> tuple[Any, ...]:
    """The vector to node (j, i) from node (m, n), and its square, in the working precision."""
    real = work.dtype.type
    x, y = nodes[j, i, 0] - nodes[m, n, 0], nodes[j, i, 1] - nodes[m, n, 1]
    z = nodes[j, i, 2] - nodes[m, n, 2]
    return real(x), real(y), real(z), real(x * x + y * y + z * z)


@_helper
def _place(
    work: Floats, nodes: Floats, j: int, i: int, points: Floats, side: float
) -> tuple[Any, ...]:
    """Node (j, i) as seen from the rows' origin."""
    real = work.dtype.type
    x, y = nodes[j, i, 0] - points[0, 0], nodes[j, i, 1] - points[0, 1]
    return real(x), real(y), real(nodes[j, i, 2] - side * points[0, 2])


@kernel
def sheet_velocity(
    nodes: Floats,
    rings: Floats,
    work: Floats,
    side: float,
    points: Floats,
    cores: Floats,
    velocity: Floats,
) -> None:
    """Add to `velocity` (n, 3) what a sheet of vortex rings induces at `points` (n, 3).

    `nodes` is indexed [spanwise, chordwise, xyz], and `rings` has one fewer each way. A ring's
    front runs towards higher spanwise index. The last ring of each strip is left open at the back.
    """
    lines, length = nodes.shape[:2]
    count, cored = _load(work, points, cores, side)
    beside, real = np.ones((length, BLOCK), work.dtype), work.dtype.type
    for j in range(lines):
        for i in range(length):
            m, n = max(j - 1, 0), max(i - 1, 0)
            x, y, z = _place(work, nodes, j, i, points, side)
            sx, sy, sz, span2 = _step(work, nodes, j, i, m, i)
            cx, cy, cz, chord2 = _step(work, nodes, j, i, j, n)
            across = rings[m, i] - (rings[m, n] if i > 0 else 0.0) if i < length - 1 else 0.0
            along = (rings[m, n] if j > 0 else 0.0) - (rings[j, n] if j < lines - 1 else 0.0)
            bound, leg = real(across * (0.5 / math.pi)), real(along * (0.5 / math.pi))
            for k in range(min(count, BLOCK)):
                rx, ry, rz = work[_X + k] - x, work[_Y + k] - y, work[_Z + k] - z
                core = work[_CORE + k]
                a = math.sqrt(rx * rx + ry * ry + rz * rz + core)
                f = bound * _segment(a, beside[i, k], span2, core, cored)
                g = leg * _segment(a, work[_DISTANCE + k], chord2, core, cored)
                beside[i, k] = work[_DISTANCE + k] = a
                lx, ly, lz = f * sx + g * cx, f * sy + g * cy, f * sz + g * cz
                work[_U + k] += ly * rz - lz * ry
                work[_V + k] += lz * rx - lx * rz
                work[_W + k] += lx * ry - ly * rx
    _unload(work, velocity, side)


@kernel
def sheet_influence(
    nodes: Floats,
    work: Floats,
    side: float,
    points: Floats,
    normals: Floats,
    cores: Floats,
    influence: Floats,
    first: int,
) -> None:
    """Set `influence[ring, first + point]` to the velocity along `normals` from each unit ring.

    An image adds to it instead.
    """
    lines, length = nodes.shape[:2]
    count, cored = _load(work, points, cores, side)
    beside = np.ones((length, 2 * BLOCK), work.dtype)
    for k in range(len(points)):
        work[_U + k], work[_V + k] = normals[k, 0] / (2 * math.pi), normals[k, 1] / (2 * math.pi)
        work[_W + k] = normals[k, 2] / (2 * math.pi) * side
    for j in range(lines):
        for i in range(length):
            m, n = max(j - 1, 0) if i < length - 1 else j, max(i - 1, 0)
            x, y, z = _place(work, nodes, j, i, points, side)
            sx, sy, sz, span2 = _step(work, nodes, j, i, m, i)
            cx, cy, cz, chord2 = _step(work, nodes, j, i, j, n)
            for k in range(min(count, BLOCK)):
                rx, ry, rz = work[_X + k] - x, work[_Y + k] - y, work[_Z + k] - z
                nx, ny, nz, core = work[_U + k], work[_V + k], work[_W + k], work[_CORE + k]
                a = math.sqrt(rx * rx + ry * ry + rz * rz + core)
                tx, ty, tz = ry * nz - rz * ny, rz * nx - rx * nz, rx * ny - ry * nx
                back = _segment(a, beside[i, k], span2, core, cored)
                back *= sx * tx + sy * ty + sz * tz
                leg = _segment(a, work[_DISTANCE + k], chord2, core, cored)
                leg *= cx * tx + cy * ty + cz * tz
                work[_RING + k] = work[_FRONT + k] - back + leg - beside[i, BLOCK + k]
                work[_FRONT + k], beside[i, BLOCK + k] = back, leg
                beside[i, k] = work[_DISTANCE + k] = a
            if i > 0 and j > 0:
                ring, at = (j - 1) * (length - 1) + n, np.uint64(first)
                if side < 0:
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
    side: float,
    points: Floats,
    loaded: tuple[int, bool],
) -> None:
    """Add to the rows' velocity that of line j, which ends by running `onward` for ever."""
    count, cored = loaded
    real = work.dtype.type
    weight = real(strength * (0.5 / math.pi))
    x, y, z = _place(work, lines, j, 0, points, side)
    for k in range(min(count, BLOCK)):
        rx, ry, rz = work[_X + k] - x, work[_Y + k] - y, work[_Z + k] - z
        work[_DISTANCE + k] = math.sqrt(rx * rx + ry * ry + rz * rz + work[_CORE + k])
    for i in range(1, lines.shape[1]):
        x, y, z = _place(work, lines, j, i, points, side)
        lx, ly, lz, length2 = _step(work, lines, j, i, j, i - 1)
        for k in range(min(count, BLOCK)):
            rx, ry, rz, core = work[_X + k] - x, work[_Y + k] - y, work[_Z + k] - z, work[_CORE + k]
            a = math.sqrt(rx * rx + ry * ry + rz * rz + core)
            f = weight * _segment(a, work[_DISTANCE + k], length2, core, cored)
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
    side: float,
    points: Floats,
    cores: Floats,
    velocity: Floats,
) -> None:
    """Add to `velocity` (n, 3) what the wake of `strips` (m,) of circulation induces.

    The `lines` (m + 1, k, 3) between the strips end by running along the unit vectors `onward`.
    """
    loaded = _load(work, points, cores, side)
    for j in range(len(lines)):
        shed = (strips[j - 1] if j > 0 else 0.0) - (strips[j] if j < len(strips) else 0.0)
        _add_line(lines, onward, j, shed, work, side, points, loaded)
    _unload(work, velocity, side)


@kernel
def wake_influence(
    lines: Floats,
    onward: Floats,
    work: Floats,
    side: float,
    points: Floats,
    normals: Floats,
    cores: Floats,
    influence: Floats,
    first: int,
) -> None:
    """Add to `influence[strip, first + point]` the flow along `normals` from each unit strip."""
    loaded = _load(work, points, cores, side)
    for j in range(len(lines)):
        _add_line(lines, onward, j, np.float64(1), work, side, points, loaded)
        for k in range(len(points)):
            wash = work[_U + k] * normals[k, 0] + work[_V + k] * normals[k, 1]
            wash += side * work[_W + k] * normals[k, 2]
            if j > 0:
                influence[j - 1, first + k] += wash - work[_FRONT + k]
            work[_FRONT + k] = wash
            work[_U + k] = work[_V + k] = work[_W + k] = 0.0
