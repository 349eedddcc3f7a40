"""Gaussian elimination for the dense Newton system, which a kernel can call without LAPACK."""

import numpy as np

from fsi_sail.numerics.arrays import Floats
from fsi_sail.numerics.compiled import kernel

# Guessed: rows are padded to a multiple of this, four AVX2 vectors of single precision, so that
# vectorised loops leave no scalar remainder.
SIMD_WIDTH = 32


@kernel(no_cfunc_wrapper=True)
def null_vector(matrix: Floats, x: Floats) -> None:
    """Find x (n + 1,) with `matrix` (n, n + 1 + padding) x = 0 and x[n] = 1, destroying the matrix.

    Gaussian elimination with partial pivoting. Four columns go at a time, so that each pass over
    the remaining rows does four times the arithmetic.
    """
    n, width = matrix.shape
    columns, pivots = np.zeros((4, n), matrix.dtype), np.zeros((4, width), matrix.dtype)
    for block in range(0, n, 4):
        size = min(4, n - block)
        # Unsigned indices cannot wrap round, which lets the loops vectorise.
        start, end = np.uint64(block // SIMD_WIDTH * SIMD_WIDTH), np.uint64(width)
        for i in range(block, n):
            for k in range(size):
                columns[k, i] = matrix[i, block + k]
        for k in range(size):
            top, column = block + k, columns[k]
            best, largest = top, abs(column[top])
            for i in range(top + 1, n):
                if abs(column[i]) > largest:
                    best, largest = i, abs(column[i])
            for m in range(size):
                columns[m, top], columns[m, best] = columns[m, best], columns[m, top]
            for j in range(start, end):
                pivots[k, j] = matrix[best, j]
            for j in range(start, end):
                matrix[best, j] = matrix[top, j]
            for m in range(k):
                factor = columns[m, top]
                for j in range(start, end):
                    pivots[k, j] -= factor * pivots[m, j]
            for j in range(start, end):
                matrix[top, j] = pivots[k, j]
            inverse = np.float32(1) / column[top]
            for i in range(np.uint64(top + 1), np.uint64(n)):
                column[i] *= inverse
            for m in range(k + 1, size):
                factor = columns[m, top]
                for i in range(np.uint64(top + 1), np.uint64(n)):
                    columns[m, i] -= factor * column[i]
        for k in range(size):
            for j in range(start, np.uint64(block + size)):
                pivots[k, j] = 0
        for i in range(block + 4, n):
            a, b, c, d = columns[0, i], columns[1, i], columns[2, i], columns[3, i]
            for j in range(start, end):
                matrix[i, j] -= (
                    a * pivots[0, j] + b * pivots[1, j] + c * pivots[2, j] + d * pivots[3, j]
                )
    x[n] = 1.0
    for i in range(n - 1, -1, -1):
        total = 0.0
        for j in range(np.uint64(i + 1), np.uint64(n + 1)):
            total += matrix[i, j] * x[j]
        x[i] = -total / matrix[i, i]
