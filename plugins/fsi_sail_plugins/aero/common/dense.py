"""Dense systems of influence coefficients, solved to double precision by cheaper inverses.

An inverse is a single-precision LU, perhaps of an earlier shape's matrix, or for a large system
one that costs only the square of its size. GMRES refines the answer against the true matrix.
"""

from collections.abc import Sequence
from copy import copy
from itertools import pairwise
from typing import Protocol, Self

import numpy as np
from scipy.linalg import lapack

from fsi_sail.plugin import Floats, Ints, in_parallel

_LARGEST_LU = 1200
_MOST_STEPS = 120
_STALE_STEPS = 14  # about the cost of a new LU
_COARSE_UNKNOWNS = 2400

# Once glibc has freed a block this large it keeps smaller ones for reuse. Otherwise every matrix
# comes as new pages from the system, and touching those takes longer than filling them.
np.empty(30 << 20, dtype=np.uint8)


class Inverse(Protocol):
    """An approximate inverse, for right-hand sides (n,) or (n, k)."""

    def __call__(self, right: Floats) -> Floats: ...


class Factors:
    """The LU factors of a matrix, in single precision."""

    def __init__(self, matrix: Floats) -> None:
        single = np.asfortranarray(matrix, dtype=np.float32)
        self._lu, self._pivots, singular = lapack.sgetrf(single, overwrite_a=True)
        if singular:
            diagonal = self._lu.diagonal()
            np.fill_diagonal(self._lu, np.where(diagonal == 0, 1, diagonal))

    def __call__(self, right: Floats) -> Floats:
        return lapack.sgetrs(self._lu, self._pivots, right)[0].astype(float)


class StripInverse:
    """Each strip solved alone, and all solved together for their few smoothest chordwise modes.

    With D the strips' own blocks and R the orthonormal modes, it is
    inv(D) (I + R' (inv(C) - I) R), where C = R A inv(D) R'. `layout` holds each surface's
    strips and panels in a strip.
    """

    def __init__(self, matrix: Floats, layout: Sequence[tuple[int, int]]) -> None:
        most = max(2, _COARSE_UNKNOWNS // sum(strips for strips, _ in layout))
        self._parts = []
        fine = coarse = 0
        for strips, panels in layout:
            count = min(panels, most, 2 + panels // 6)
            angles = np.outer(np.arange(count), np.pi * (np.arange(panels) + 0.5) / panels)
            modes = np.cos(angles) / np.linalg.norm(np.cos(angles), axis=1, keepdims=True)
            index = fine + np.arange(strips * panels).reshape(strips, panels)
            blocks = np.linalg.inv(matrix[index[:, :, None], index[:, None, :]])
            rows = slice(fine, fine + strips * panels), slice(coarse, coarse + strips * count)
            self._parts.append((*rows, blocks, modes))
            fine, coarse = rows[0].stop, rows[1].stop
        tried = np.empty((coarse, fine))
        for rows_fine, rows_coarse, blocks, modes in self._parts:
            columns = matrix.T[rows_fine].reshape(len(blocks), -1, fine)
            out = tried[rows_coarse].reshape(len(blocks), -1, fine)
            np.matmul(modes @ blocks.transpose(0, 2, 1), columns, out=out)
        tested = [
            (tried[:, rows].reshape(coarse, len(blocks), -1) @ modes.T).reshape(coarse, -1)
            for rows, _, blocks, modes in self._parts
        ]
        self._coarse = Factors(np.hstack(tested).T)

    def __call__(self, right: Floats) -> Floats:
        columns = right.reshape(len(right), -1)
        count = columns.shape[1]
        pieces = [columns[rows].reshape(len(b), -1, count) for rows, _, b, _ in self._parts]
        pairs = list(zip(pieces, self._parts, strict=True))
        smooth = np.concatenate([(part[3] @ piece).reshape(-1, count) for piece, part in pairs])
        change = self._coarse(smooth) - smooth
        answer = np.empty(columns.shape)
        for piece, (rows, coarse, blocks, modes) in pairs:
            mended = piece + modes.T @ change[coarse].reshape(len(blocks), -1, count)
            answer[rows] = (blocks @ mended).reshape(-1, count)
        return answer.reshape(right.shape)


class System:
    """A Fortran-ordered matrix and an inverse of it, perhaps with a change to some columns."""

    def __init__(
        self,
        matrix: Floats,
        layout: Sequence[tuple[int, int]] | None = None,
        earlier: Inverse | None = None,
    ) -> None:
        """Without a `layout` in strips, it is factorised whatever its size."""
        self._matrix, self._layout = matrix, layout
        self._change: tuple[Ints, Floats] | None = None
        self._fresh = earlier is None
        self.inverse = earlier or self._invert()
        self.converged = True

    def amended(self, columns: Ints, change: Floats) -> Self:
        """The same system with `change` [column, row] added to the matrix that it was made from."""
        amended = copy(self)
        amended._change = columns, change
        return amended

    def solve(self, right: Floats, guess: Floats | None = None, tolerance: float = 1e-12) -> Floats:
        """The solution, with a residual of at most `tolerance` times `right`."""
        size = float(np.linalg.norm(right))
        residual = right if guess is None else right - self._times(guess)
        if guess is None or not np.linalg.norm(residual) < size:
            guess, residual = np.zeros_like(right), right
        patient = self._fresh or not isinstance(self.inverse, Factors)
        most = _MOST_STEPS if patient else _STALE_STEPS
        step, self.converged = self._gmres(residual, tolerance * size, most)
        if not (self.converged or self._fresh):
            self.inverse, self._fresh = self._invert(), True
            return self.solve(right, guess + step, tolerance)
        return guess + step

    def _invert(self) -> Inverse:
        if self._layout is None or len(self._matrix) <= _LARGEST_LU:
            return Factors(self._matrix)
        return StripInverse(self._matrix, self._layout)

    def _times(self, vector: Floats) -> Floats:
        if len(vector) <= _LARGEST_LU:
            product = self._matrix @ vector
        else:
            parts = -(-len(vector) // (2 * _LARGEST_LU)) * 2
            bounds = [len(vector) * part // parts for part in range(parts + 1)]
            pieces = [slice(*ends) for ends in pairwise(bounds)]
            product = np.sum(
                in_parallel(lambda p: np.dot(self._matrix[:, p], vector[p]), pieces), 0
            )
        if self._change is not None:
            product += vector[self._change[0]] @ self._change[1]
        return product

    def _gmres(self, residual: Floats, enough: float, most: int) -> tuple[Floats, bool]:
        """The step that leaves a residual of `enough`, in the conjugate-residual form of GMRES."""
        steps, images = np.empty((2, most, len(residual)))
        answer = np.zeros_like(residual)
        for k in range(most):
            size = np.sqrt(residual @ residual)
            if not size > enough:
                break
            step = self.inverse(residual / size)
            image = self._times(step)
            if k:
                overlap = images[:k] @ image
                step, image = step - overlap @ steps[:k], image - overlap @ images[:k]
            norm = np.sqrt(image @ image)
            if not 1e-13 < norm < np.inf:
                break
            steps[k], images[k] = step / norm, image / norm
            share = images[k] @ residual
            answer += share * steps[k]
            residual = residual - share * images[k]
        return answer, bool(np.sqrt(residual @ residual) <= enough)
