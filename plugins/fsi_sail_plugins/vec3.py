"""Vectors of three numbers inside a kernel. As tuples they stay in registers."""

from fsi_sail.plugin import Floats, kernel

Vector = tuple[float, float, float]

_TINY = 1e-150  # Exact: a guard against 0/0.


@kernel
def row(array: Floats, k: int) -> Vector:
    """Return the first three entries of row k."""
    return array[k, 0], array[k, 1], array[k, 2]


@kernel
def between(array: Floats, start: int, end: int) -> Vector:
    """Return row `end` minus row `start`, in their first three entries."""
    return (
        array[end, 0] - array[start, 0],
        array[end, 1] - array[start, 1],
        array[end, 2] - array[start, 2],
    )


@kernel
def add_to(array: Floats, k: int, scale: float, a: Vector) -> None:
    """Add `scale` times a to the first three entries of row k."""
    array[k, 0] += scale * a[0]
    array[k, 1] += scale * a[1]
    array[k, 2] += scale * a[2]


@kernel
def axpby(p: float, a: Vector, q: float, b: Vector) -> Vector:
    """Return the linear combination p a + q b."""
    return p * a[0] + q * b[0], p * a[1] + q * b[1], p * a[2] + q * b[2]


@kernel
def dot(a: Vector, b: Vector) -> float:
    """Return the scalar product of a and b."""
    return a[0] * b[0] + a[1] * b[1] + a[2] * b[2]


@kernel
def cross(a: Vector, b: Vector) -> Vector:
    """Return the vector product a x b."""
    return a[1] * b[2] - a[2] * b[1], a[2] * b[0] - a[0] * b[2], a[0] * b[1] - a[1] * b[0]


@kernel
def put(array: Floats, k: int, a: Vector) -> None:
    """Store a in a row."""
    array[k, 0], array[k, 1], array[k, 2] = a


@kernel
def size_and_direction(a: Vector) -> tuple[float, Vector]:
    """Return |a| and a / |a|. A zero vector has a zero direction."""
    size = dot(a, a) ** 0.5 + _TINY
    return size, (a[0] / size, a[1] / size, a[2] / size)
