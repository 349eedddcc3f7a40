"""Names for the kinds of array that pass between modules."""

from typing import Any

import numpy as np
from numpy.typing import NDArray

Floats = NDArray[np.floating[Any]]
"""An array of floating-point numbers."""
Ints = NDArray[np.integer[Any]]
"""An array of integers, such as node numbers."""
Bools = NDArray[np.bool_]
"""An array of truth values."""


def cross(a: Floats, b: Floats) -> Floats:
    """Return a x b for vectors (..., 3). On small arrays it is much quicker than `np.cross`."""
    x = a[..., 1] * b[..., 2] - a[..., 2] * b[..., 1]
    product = np.empty((*x.shape, 3))
    product[..., 0] = x
    product[..., 1] = a[..., 2] * b[..., 0] - a[..., 0] * b[..., 2]
    product[..., 2] = a[..., 0] * b[..., 1] - a[..., 1] * b[..., 0]
    return product


def length(vectors: Floats) -> Floats:
    """Return the length (...) of each of the `vectors` (..., 3)."""
    return np.sqrt(np.einsum("...i,...i", vectors, vectors))


def unit(vectors: Floats) -> Floats:
    """Scale each of the `vectors` (..., 3) to length one. A zero vector stays zero."""
    return vectors / np.maximum(length(vectors), 1e-300)[..., None]
