"""The operations of `intrinsics` that the elements use, on tuples of eight doubles."""

from typing import Any

from fsi_sail.plugin import Floats, kernel

Octet = tuple[float, float, float, float, float, float, float, float]


@kernel
def load(array: Floats, start: int) -> Octet:
    """Return eight entries of a contiguous array, from the flat index `start`."""
    a: Any = array.flat
    k = start
    return a[k], a[k + 1], a[k + 2], a[k + 3], a[k + 4], a[k + 5], a[k + 6], a[k + 7]


@kernel
def store(array: Floats, start: int, vector: Octet) -> None:
    """Write a vector into a contiguous array, from the flat index `start`."""
    for k in range(8):
        array.flat[start + k] = vector[k]


@kernel
def multiply_subtract(total: Octet, vector: Octet, number: float) -> Octet:
    """Return total - vector * number."""
    t, v, x = total, vector, number
    return (
        t[0] - v[0] * x,
        t[1] - v[1] * x,
        t[2] - v[2] * x,
        t[3] - v[3] * x,
        t[4] - v[4] * x,
        t[5] - v[5] * x,
        t[6] - v[6] * x,
        t[7] - v[7] * x,
    )


@kernel
def zeros() -> Octet:
    """Return a vector of zeros."""
    return 0.0, 0.0, 0.0, 0.0, 0.0, 0.0, 0.0, 0.0
