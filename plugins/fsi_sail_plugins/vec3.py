"""Vectors of three numbers inside a kernel. As tuples they stay in registers."""

from fsi_sail.plugin import Floats, kernel

Vector = tuple[float, float, float]


@kernel(_nrt=False)
def row(array: Floats, k: int) -> Vector:
    """The first three entries of a row."""
    return array[k, 0], array[k, 1], array[k, 2]


@kernel(_nrt=False)
def between(array: Floats, start: int, end: int) -> Vector:
    """One row less another."""
    return (
        array[end, 0] - array[start, 0],
        array[end, 1] - array[start, 1],
        array[end, 2] - array[start, 2],
    )


@kernel(_nrt=False)
def add_to(array: Floats, k: int, scale: float, a: Vector) -> None:
    """Add scale a to a row."""
    array[k, 0] += scale * a[0]
    array[k, 1] += scale * a[1]
    array[k, 2] += scale * a[2]


@kernel(_nrt=False)
def axpby(p: float, a: Vector, q: float, b: Vector) -> Vector:
    """p a + q b."""
    return p * a[0] + q * b[0], p * a[1] + q * b[1], p * a[2] + q * b[2]


@kernel(_nrt=False)
def dot(a: Vector, b: Vector) -> float:
    """a . b."""
    return a[0] * b[0] + a[1] * b[1] + a[2] * b[2]


@kernel(_nrt=False)
def cross(a: Vector, b: Vector) -> Vector:
    """a x b."""
    return a[1] * b[2] - a[2] * b[1], a[2] * b[0] - a[0] * b[2], a[0] * b[1] - a[1] * b[0]


@kernel(_nrt=False)
def put(array: Floats, k: int, a: Vector) -> None:
    """Store a in a row."""
    array[k, 0], array[k, 1], array[k, 2] = a


@kernel(_nrt=False)
def size_and_direction(a: Vector) -> tuple[float, Vector]:
    """Return |a| and a / |a|. A zero vector has a zero direction."""
    size = dot(a, a) ** 0.5 + 1e-150
    return size, (a[0] / size, a[1] / size, a[2] / size)
