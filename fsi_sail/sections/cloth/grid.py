"""The points along the chord at which a cloth's flow is given, and smooth switches."""

import numpy as np

from fsi_sail.numerics.arrays import Floats

# Guessed: 48 points in cosine spacing resolve the pressure and the separation point.
GLAUERT_ANGLES = (np.arange(48) + 0.5) * np.pi / 48
X = (1 - np.cos(GLAUERT_ANGLES)) / 2
"""The chord fractions."""
DX = np.sin(GLAUERT_ANGLES) / np.sin(GLAUERT_ANGLES).sum()
"""The weights that integrate over the chord, even through the singularity at a sharp luff."""
# Exact: the sign of each side, upper and then lower.
SIDES = np.array([1.0, -1.0])


def cosines(terms: int) -> Floats:
    """Return cos(n t) at `X` for n from 0, as (terms, X), where x = (1 - cos t) / 2."""
    return np.cos(np.outer(np.arange(terms), GLAUERT_ANGLES))


def step(t: Floats) -> Floats:
    """Rise from 0 at t = 0 to 1 at t = 1, with a continuous slope."""
    t = np.minimum(np.maximum(t, 0.0), 1.0)
    return t * t * (3 - 2 * t)


def positive(value: Floats, width: float | Floats) -> Floats:
    """Return the greater of `value` and zero, with the corner rounded over about `width`."""
    return width * np.logaddexp(0.0, value / width)


def behind(position: Floats, width: float) -> Floats:
    """Return (..., X) a share that rises from 0 to 1 over about `width` at each `position`."""
    return (1 + np.tanh((X - position[..., None]) * (2 / width))) / 2
