"""Tension-field theory for any anisotropic cloth, as a projection on a cone.

Cloth carries no compression: its tension N is the positive semi-definite one nearest, in the
energy norm, to the elastic tension C E. Choose T with T' T = C such that for N = T' n the
condition det N >= 0 reads n0^2 >= a1 n1^2 + a2 n2^2. Then n is the plain projection of e = T E on
that elliptic cone, and the energy |n|^2 / 2 is convex in E.
"""

import numpy as np

from fsi_sail.plugin import Floats, InputError, kernel
from fsi_sail_plugins.vec3 import Vector

# Exact: the codes of the three states, and det N as a quadratic form in (N11, N22, N12).
TAUT, WRINKLED, SLACK = 0, 1, 2
_DETERMINANT = np.array([[0, 0.5, 0], [0.5, 0, 0], [0, 0, -1]])

_SAME_MATERIAL = 1e-14  # Exact: stiffnesses that differ by this fraction differ by round-off.
_MAX_ITERATIONS = 40  # Guessed: a backstop for a monotone iteration that needs a handful.
_ROOT_TOLERANCE = 1e-9  # Guessed: convergence is quadratic, so the next step would be round-off.


def cone_axes(stiffness: Floats) -> tuple[Floats, Floats, Floats]:
    """Return T (m, 3, 3), its inverse transpose and a (m, 2), for stiffnesses C (m, 3, 3)."""
    size = stiffness[:, 0, 0]
    if not (np.isfinite(stiffness).all() and (size > 0).all()):
        raise InputError("the cloth's stiffness must be finite and positive")
    # Neighbours mostly differ by a factor at most, so few need their own eigenvectors.
    shapes = stiffness / size[:, None, None]
    changes = np.ones(len(size), dtype=bool)
    changes[1:] = np.abs(np.diff(shapes, axis=0)).reshape(-1, 9) @ np.ones(9) > _SAME_MATERIAL
    try:
        root = np.linalg.cholesky(shapes[changes])
    except np.linalg.LinAlgError:
        raise InputError("the cloth's stiffness must be positive definite") from None
    values, vectors = np.linalg.eigh(root.transpose(0, 2, 1) @ _DETERMINANT @ root)
    axes = (root @ vectors[:, :, ::-1]).transpose(0, 2, 1)
    axes = axes * np.sign(axes[:, :1, :1])
    kind, scale = np.cumsum(changes) - 1, np.sqrt(size)[:, None, None]
    inverse = np.linalg.inv(axes).transpose(0, 2, 1)
    widths = -values[:, 1::-1] / values[:, 2:]
    return axes.take(kind, 0) * scale, inverse.take(kind, 0) / scale, widths.take(kind, 0)


@kernel
def project(e: Vector, a1: float, a2: float) -> tuple[int, Vector, Vector, Vector]:
    """Return the state, the projection n, the diagonal of dn/de, and its entries 12, 02, 01."""
    e0, e1, e2 = e
    if e0 >= 0 and a1 * e1 * e1 + a2 * e2 * e2 <= e0 * e0:
        return TAUT, e, (1.0, 1.0, 1.0), (0.0, 0.0, 0.0)
    if e0 <= 0 and a2 * e1 * e1 + a1 * e2 * e2 <= a1 * a2 * e0 * e0:
        return SLACK, (0.0, 0.0, 0.0), (0.0, 0.0, 0.0), (0.0, 0.0, 0.0)
    # With t = n0 and r = 1 / (t + a (t - e0)), n = e r t lies on the cone where sum a (e r)^2 = 1.
    # That sum to the power -1/2 is concave in t, so Newton's method rises straight to the root.
    t = e0 if e0 > 0 else 0.0
    for a, x in ((a1, e1), (a2, e2)):
        least = (np.sqrt(a) * abs(x) + a * e0) / (1 + a)
        t = least if least > t else t
    for _ in range(_MAX_ITERATIONS):
        r1, r2 = 1 / (t + a1 * (t - e0)), 1 / (t + a2 * (t - e0))
        s1, s2 = a1 * (e1 * r1) ** 2, a2 * (e2 * r2) ** 2
        rise = (s1 + s2) * (np.sqrt(s1 + s2) - 1) / (s1 * r1 * (1 + a1) + s2 * r2 * (1 + a2))
        t += rise
        if not rise > _ROOT_TOLERANCE * t:
            break
    r1, r2 = 1 / (t + a1 * (t - e0)), 1 / (t + a2 * (t - e0))
    h1, h2 = a1 * e1 * r1 * r1, a2 * e2 * r2 * r2
    g = a1 * h1 * e1 * r1 + a2 * h2 * e2 * r2
    w = 1 / (1 + e0 * g)
    diagonal = t * g * w, t * r1 - t * e0 * w * h1 * h1, t * r2 - t * e0 * w * h2 * h2
    across = -t * e0 * w * h1 * h2, t * w * h2, t * w * h1
    return WRINKLED, (t, e1 * r1 * t, e2 * r2 * t), diagonal, across
