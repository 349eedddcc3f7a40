"""Cholesky and LU factors of a sparse matrix that is stored as dense tiles of 8 x 8.

A tile lies column by column, so that every inner loop is a whole vector operation. Tile row i has
the tiles starts[i] to starts[i + 1], in the rising `columns`; its last is on the diagonal. A = L U
with the same diagonal in both. `upper` holds the transpose of U, and for a
symmetric matrix is `lower` itself. A factorised diagonal tile holds minus its inverse.
"""

import numpy as np
from numba import uintp

from fsi_sail.plugin import Floats, Ints, kernel
from fsi_sail_plugins.structure.fem.linear_solvers.base import SINGULAR_PIVOT
from fsi_sail_plugins.structure.fem.simd.intrinsics import (
    load,
    multiply,
    multiply_subtract,
    store,
    subtract_dots,
    zeros,
)


@kernel
def _subtract(
    target: Floats, at: int, left: Floats, right: Floats, pairs: Ints, count: int
) -> None:
    """Subtract left right' from the tile of `target` at `at`, for `count` pairs of tiles."""
    for half in range(2):
        to = at + 32 * half
        c0, c1 = load(target, to), load(target, to + 8)
        c2, c3 = load(target, to + 16), load(target, to + 24)
        for n in range(count):
            a, b = pairs[uintp(2 * n)], pairs[uintp(2 * n + 1)] + 4 * half
            for k in range(8):
                column, p = load(left, a + 8 * k), b + 8 * k
                c0, c1 = (
                    multiply_subtract(c0, column, right[uintp(p)]),
                    multiply_subtract(c1, column, right[uintp(p + 1)]),
                )
                c2 = multiply_subtract(c2, column, right[uintp(p + 2)])
                c3 = multiply_subtract(c3, column, right[uintp(p + 3)])
        store(target, to, c0)
        store(target, to + 8, c1)
        store(target, to + 16, c2)
        store(target, to + 24, c3)


@kernel
def _divide(own: Floats, at: int, other: Floats, pivot: int) -> None:
    """Multiply a tile by the inverse transpose of the factorised diagonal tile at `pivot`."""
    for c in range(7, -1, -1):
        total = zeros()
        for k in range(c + 1):
            total = multiply_subtract(total, load(own, at + 8 * k), other[uintp(pivot + 8 * k + c)])
        store(own, at + 8 * c, total)


@kernel
def _invert(own: Floats, at: int) -> None:
    """Turn a triangular tile, whose diagonal is stored as reciprocals, into minus its inverse."""
    for c in range(7, -1, -1):
        scale, total = own[uintp(at + 9 * c)], zeros()
        for k in range(c + 1, 8):
            total = multiply_subtract(total, load(own, at + 8 * k), own[uintp(at + 8 * c + k)])
        store(own, at + 8 * c, multiply(total, scale))
        own[uintp(at + 9 * c)] = -scale


@kernel
def factorise(
    lower: Floats,
    upper: Floats,
    symmetric: bool,
    starts: Ints,
    columns: Ints,
    diagonal: Floats,
) -> bool:
    """Factorise in place without pivoting, and return False at a pivot that is not positive."""
    rows = len(starts) - 1
    where = np.empty(rows, np.int64)
    pairs = np.empty(2 * rows + 2, np.int64)
    for i in range(rows):
        where[i] = -1
    for i in range(rows):
        for tile in range(starts[i], starts[i + 1]):
            j, count = columns[tile], int(np.int64(0))  # A plain 0 would compile twice.
            where[j] = tile
            last = starts[j + 1] - 1
            for theirs in range(starts[j], last):
                ours = where[uintp(columns[uintp(theirs)])]
                pairs[uintp(2 * count)], pairs[uintp(2 * count + 1)] = 64 * ours, 64 * theirs
                count += ours >= starts[i]
            _subtract(lower, 64 * tile, lower, upper, pairs, count)
            if not symmetric:
                _subtract(upper, 64 * tile, upper, lower, pairs, count)
            if j < i:
                _divide(lower, 64 * tile, upper, 64 * last)
                if not symmetric:
                    _divide(upper, 64 * tile, lower, 64 * last)
        first = 64 * (starts[i + 1] - 1)
        for k in range(8):
            at = first + 8 * k
            pivot = lower[uintp(at + k)]
            if not pivot > SINGULAR_PIVOT * abs(diagonal[8 * i + k]):
                return False
            scale = 1 / np.sqrt(pivot)
            left, right = multiply(load(lower, at), scale), multiply(load(upper, at), scale)
            store(lower, at, left)
            store(upper, at, right)
            for j in range(k + 1, 8):
                to = first + 8 * j
                store(lower, to, multiply_subtract(load(lower, to), left, upper[uintp(at + j)]))
                if not symmetric:
                    store(
                        upper, to, multiply_subtract(load(upper, to), right, lower[uintp(at + j)])
                    )
            for j in range(k):
                lower[uintp(at + j)] = upper[uintp(at + j)] = 0.0
            lower[uintp(at + k)] = upper[uintp(at + k)] = scale
        _invert(lower, first)
        if not symmetric:
            _invert(upper, first)
    return True


@kernel
def substitute(
    lower: Floats,
    upper: Floats,
    starts: Ints,
    columns: Ints,
    indices: Ints,
    right: Floats,
    answer: Floats,
) -> None:
    """Solve L U x = b. Equation k reads `right` and writes `answer` at indices[k], unless -1."""
    x = np.empty(len(indices))
    for k in range(len(x)):
        x[k] = right[indices[k]] if indices[k] >= 0 else 0.0
    for i in range(len(starts) - 1):
        even, odd = load(x, 8 * i), zeros()
        for tile in range(starts[i], starts[i + 1]):
            known = 8 * columns[uintp(tile)]
            if known == 8 * i:
                store(x, known, multiply_subtract(even, odd, -1.0))
                even = odd = zeros()
            for k in range(4):
                at = 64 * tile + 16 * k
                even = multiply_subtract(even, load(lower, at), x[uintp(known + 2 * k)])
                odd = multiply_subtract(odd, load(lower, at + 8), x[uintp(known + 2 * k + 1)])
        store(x, 8 * i, multiply_subtract(even, odd, -1.0))
    for i in range(len(starts) - 2, -1, -1):
        last = starts[i + 1] - 1
        solved = subtract_dots(zeros(), upper, 64 * last, load(x, 8 * i))
        store(x, 8 * i, solved)
        for tile in range(last - 1, starts[i] - 1, -1):
            to = 8 * columns[uintp(tile)]
            store(x, to, subtract_dots(load(x, to), upper, 64 * tile, solved))
    for k in range(len(x)):
        if indices[k] >= 0:
            answer[indices[k]] = x[k]
