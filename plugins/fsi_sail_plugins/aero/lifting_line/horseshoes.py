"""The velocity that each strip's horseshoe vortex induces at every strip.

A horseshoe runs in from far downstream to a corner, on to the bound vortex, across the strip, and
back likewise. The bound vortex stands for vorticity that is spread over the chord. Taken as a bare
line, it would induce on a curved or swept neighbour a velocity that grows without limit as strips
are added. So what a half-infinite line induces at r from its start, a distance rho off its axis d,

    (d x r) (1 / rho^2 + r.d / (|r| rho^2)) / (4 pi),

is split. The first term is half the flow in the Trefftz plane, and is kept sharp. The second, and
the finite segments, are smoothed by adding the square of a core radius to r^2 and rho^2. Those
terms only move drag from strip to strip (Munk's stagger theorem).

The vortices of another body always have a core about as wide as its strips.
"""

import math

import numpy as np

from fsi_sail.plugin import Floats, Ints, cross, kernel, length
from fsi_sail_plugins.aero.lifting_line.geometry import StripGeometry
from fsi_sail_plugins.aero.lifting_line.layout import LiftingLineLayout

# Guessed: the least distance from a wake line, over the strip's width. Only a wake that runs along
# the span comes closer.
_MIN_WAKE_DISTANCE = 0.15
# Guessed: a point whose (distance / length)^2 is below this lies on the segment, within round-off.
_ON_SEGMENT = 1e-11


class Horseshoes:
    """The horseshoe vortices of all the strips, which trail along unit vectors `onward` (e, 3)."""

    def __init__(self, layout: LiftingLineLayout, line: StripGeometry, onward: Floats) -> None:
        self._line, self._onward, self._on_mirror = line, onward, layout.on_mirror
        mirror = layout.mirror_height, layout.mirror_strength
        self._strips = layout.first_edge, layout.body, layout.side, line.width, *mirror

    def influence(
        self, bound: Floats, corners: Floats, points: Floats, own: float = 0.0, other: float = 0.0
    ) -> Floats:
        """Return the influence matrix (2, n, n) [1/m].

        Its [axis, j, i] is the velocity at `points[i]` from a unit circulation on strip j, along
        the line's `swept_chordwise` and `normals`. The bound vortices join the points `bound` (e,
        3), and the legs turn downwind at `corners` (e, 3). `own` and `other` are the core radii,
        over strip i's chord, of the vortices of its own body and of any other.
        """
        count = len(points)
        targets, flow = np.empty((10, count)), np.empty((2, count, count))
        targets[:3], targets[9] = points.T, self._line.chord**2
        targets[3:6], targets[6:9] = self._line.swept_chordwise.T, self._line.normals.T
        core_fractions = own**2, (own if self._on_mirror else other) ** 2, other**2
        _influence(bound, corners, self._onward, *self._strips, core_fractions, targets, flow)
        return flow

    def wake_drag(self, circulation: Floats, onset: Floats) -> float:
        """Return the Trefftz drag over the air's density, along each strip's `onset` (n, 3)."""
        line = self._line
        levers = cross(line.steps, onset) * (circulation / (length(onset) + 1e-300))[:, None]
        targets = np.ascontiguousarray(np.concatenate([line.centres.T, levers.T]))
        return _wake_drag(line.quarters, self._onward, *self._strips, circulation, targets)


@kernel
def _segment(a: float, b: float, length2: float) -> float:
    """Return 4 pi times the factor of L x r, for a segment L whose ends lie a and b away."""
    denominator = a * b * ((a + b) ** 2 - length2)
    return 2 * (a + b) / denominator if denominator > _ON_SEGMENT * length2 * length2 else 0.0


@kernel
def _cores(width: float) -> tuple[float, float]:
    """Return the squares of the core radius that another body sees and of the least distance."""
    return width * width / 2, (_MIN_WAKE_DISTANCE * width) ** 2 + 1e-100


@kernel
def _influence(
    bound: Floats,
    corners: Floats,
    onward: Floats,
    first_edge: Ints,
    body: Ints,
    side: Floats,
    width: Floats,
    height: float,
    image: float,
    core_fractions: tuple[float, float, float],
    targets: Floats,
    flow: Floats,
) -> None:
    """Fill `flow` (2, n, n) with the influence matrix.

    The rows of `targets` (10, n) are the points, the two directions and the squared chords. Each
    edge's trailing line is evaluated once, for the strips on both sides of it. The mirror lies at z
    = `height`, and its image has the relative strength `image`.
    """
    count = len(first_edge)
    last, distances, sums = np.zeros((3, count)), np.ones(count), np.zeros((3, count))
    for mirrored in range(1 + (image > 0)):
        up, lift, strength = (-1.0, 2 * height, -image) if mirrored else (1.0, 0.0, 1.0)
        edge, core_fraction, other_fraction = -1, core_fractions[mirrored], core_fractions[2]
        for j in range(count):
            own, (wide, least) = body[j], _cores(width[j])
            while edge <= first_edge[j]:
                edge += 1
                x, y, z = bound[edge, 0], bound[edge, 1], lift + up * bound[edge, 2]
                k = max(edge - 1, 0)
                sx, sy, sz = x - bound[k, 0], y - bound[k, 1], z - lift - up * bound[k, 2]
                cx, cy = corners[edge, 0] - x, corners[edge, 1] - y
                cz = lift + up * corners[edge, 2] - z
                dx, dy, dz = onward[edge, 0], onward[edge, 1], up * onward[edge, 2]
                span2, chord2 = sx * sx + sy * sy + sz * sz, cx * cx + cy * cy + cz * cz
                for i in range(count):
                    far = 0.0 if body[i] == own else wide
                    near = max(
                        far, targets[9, i] * (core_fraction if body[i] == own else other_fraction)
                    )
                    rx, ry, rz = targets[0, i] - x, targets[1, i] - y, targets[2, i] - z
                    tx, ty, tz = rx - cx, ry - cy, rz - cz
                    a = math.sqrt(rx * rx + ry * ry + rz * rz + near) + 1e-100
                    b = math.sqrt(tx * tx + ty * ty + tz * tz + near) + 1e-100
                    px, py, pz = dy * tz - dz * ty, dz * tx - dx * tz, dx * ty - dy * tx
                    rho2 = px * px + py * py + pz * pz
                    sharp, soft = max(rho2 + far, least), b * max(rho2 + near, least)
                    tail = (soft + (tx * dx + ty * dy + tz * dz) * sharp) / (sharp * soft)
                    leg, across = _segment(a, b, chord2), _segment(a, distances[i], span2)
                    u = tail * px + leg * (cy * rz - cz * ry)
                    v = tail * py + leg * (cz * rx - cx * rz)
                    w = tail * pz + leg * (cx * ry - cy * rx)
                    sums[0, i] = u - last[0, i] + across * (sy * rz - sz * ry)
                    sums[1, i] = v - last[1, i] + across * (sz * rx - sx * rz)
                    sums[2, i] = w - last[2, i] + across * (sx * ry - sy * rx)
                    last[0, i], last[1, i], last[2, i], distances[i] = u, v, w, a
            scale = strength * side[j] / (4 * math.pi)
            for axis in range(2):
                row, k = flow[axis, j], 3 + 3 * axis
                for i in range(count):
                    along = sums[0, i] * targets[k, i] + sums[1, i] * targets[k + 1, i]
                    along += sums[2, i] * targets[k + 2, i]
                    row[i] = scale * along + (row[i] if mirrored else 0.0)


@kernel
def _wake_drag(
    bound: Floats,
    onward: Floats,
    first_edge: Ints,
    body: Ints,
    side: Floats,
    width: Floats,
    height: float,
    image: float,
    circulation: Floats,
    targets: Floats,
) -> float:
    """Sum the Trefftz-plane term alone. `targets` (6, n) holds points and weighted directions."""
    drag = 0.0
    for mirrored in range(1 + (image > 0)):
        up, lift, strength = (-1.0, 2 * height, -image) if mirrored else (1.0, 0.0, 1.0)
        for j in range(len(first_edge)):
            own, (wide, least) = body[j], _cores(width[j])
            for end in range(2):
                edge, total = first_edge[j] + end, 0.0
                x, y, z = bound[edge, 0], bound[edge, 1], lift + up * bound[edge, 2]
                dx, dy, dz = onward[edge, 0], onward[edge, 1], up * onward[edge, 2]
                for i in range(len(first_edge)):
                    rx, ry, rz = targets[0, i] - x, targets[1, i] - y, targets[2, i] - z
                    px, py, pz = dy * rz - dz * ry, dz * rx - dx * rz, dx * ry - dy * rx
                    rho2 = px * px + py * py + pz * pz + (0.0 if body[i] == own else wide)
                    along = px * targets[3, i] + py * targets[4, i] + pz * targets[5, i]
                    total += along / max(rho2, least)
                drag += (2 * end - 1) * strength * side[j] * circulation[j] * total
    return drag / (4 * math.pi)
