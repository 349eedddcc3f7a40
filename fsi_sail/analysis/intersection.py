"""Whether two surfaces pass through each other. Nothing models their contact."""

import numpy as np

from fsi_sail.numerics.arrays import Floats
from fsi_sail.numerics.compiled import kernel

# Guessed: an edge that pierces a plane by less than this share of its length only touches it.
_TOUCHING = 1e-6
_PARALLEL = 1e-12  # Exact: a guard against 0/0, in m3, for an edge that lies along the plane.


def crossing(first: Floats, second: Floats) -> Floats | None:
    """Return a point at which two sets of triangles (m, 3 corners, 3) cross, or else None.

    Surfaces that only touch or share an edge do not cross.
    """
    low, high = first.min(axis=1), first.max(axis=1)
    other_low, other_high = second.min(axis=1), second.max(axis=1)
    near = ((high >= other_low.min(axis=0)) & (low <= other_high.max(axis=0))).all(axis=1)
    close = ((other_high >= low.min(axis=0)) & (other_low <= high.max(axis=0))).all(axis=1)
    boxes = np.hstack([low, high])[near], np.hstack([other_low, other_high])[close]
    found = np.zeros(3)
    return found if _search(first[near], second[close], *boxes, found) else None


@kernel
def _search(first: Floats, second: Floats, boxes: Floats, others: Floats, found: Floats) -> bool:
    """Seek an edge of `first` that pierces a triangle of `second`; put the point in `found`."""
    for m in range(len(first)):
        for n in range(len(second)):
            apart = False
            for axis in range(3):
                apart |= boxes[m, axis] > others[n, 3 + axis]
                apart |= others[n, axis] > boxes[m, 3 + axis]
            if apart:
                continue
            a, b, c = second[n, 0], second[n, 1], second[n, 2]
            for corner in range(3):
                p, q = first[m, corner], first[m, (corner + 1) % 3]
                above, below = _volume(a, b, c, p), _volume(a, b, c, q)
                if above * below >= -_TOUCHING * (above - below) ** 2:
                    continue
                if abs(above - below) < _PARALLEL:
                    continue
                r, s, t = _volume(p, q, a, b), _volume(p, q, b, c), _volume(p, q, c, a)
                if min(r, s, t) >= 0 or max(r, s, t) <= 0:
                    for axis in range(3):
                        found[axis] = p[axis] + (q[axis] - p[axis]) * above / (above - below)
                    return True
    return False


@kernel
def _volume(a: Floats, b: Floats, c: Floats, d: Floats) -> float:
    """Return six times the signed volume of a tetrahedron."""
    total = 0.0
    for i in range(3):
        j, k = (i + 1) % 3, (i + 2) % 3
        total += (d[i] - a[i]) * ((b[j] - a[j]) * (c[k] - a[k]) - (b[k] - a[k]) * (c[j] - a[j]))
    return total
