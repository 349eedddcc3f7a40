"""Dense systems of influence coefficients, solved by preconditioned GMRES.

The preconditioner is an LU factorisation in single precision, which may be that of an earlier
shape's matrix. A large system gets a two-level preconditioner, whose cost grows only as the square
of its size. GMRES then refines the solution against the true matrix, in double precision.
"""

import logging
from collections.abc import Sequence
from copy import copy
from itertools import pairwise
from typing import Protocol, Self

import numpy as np
from scipy.linalg import lapack

from fsi_sail.plugin import Floats, Ints, in_parallel

logger = logging.getLogger(__name__)

# Guessed: the number of unknowns at which an LU costs about as much as the strip preconditioner.
_MAX_LU_SIZE = 1200
# Guessed: several times the GMRES iterations that a well-posed lattice needs.
_MAX_ITERATIONS = 120
# Guessed: this many iterations with an old LU cost about as much as a new LU.
_MAX_STALE_ITERATIONS = 14
# Guessed: a coarse system of this size is still cheap to factorise.
_COARSE_UNKNOWNS = 2400
# Guessed: a strip has two coarse modes, and one more for each six panels.
_MIN_MODES, _PANELS_PER_MODE = 2, 6
# Guessed: a few hundred times the round-off of double precision.
TIGHT_TOLERANCE, _BREAKDOWN = 1e-12, 1e-13


class DensePreconditioner(Protocol):
    """An approximate inverse of a matrix, applied to right-hand sides (n,) or (n, k)."""

    def __call__(self, rhs: Floats) -> Floats: ...


class SinglePrecisionLU:
    """The LU factors of a matrix in single precision. A zero pivot is replaced by one."""

    def __init__(self, matrix: Floats) -> None:
        single = np.asfortranarray(matrix, dtype=np.float32)
        self._lu, self._pivots, singular = lapack.sgetrf(single, overwrite_a=True)
        if singular:
            logger.info("The influence matrix is singular: pivot %d is zero", singular)
            diagonal = self._lu.diagonal()
            np.fill_diagonal(self._lu, np.where(diagonal == 0, 1, diagonal))

    def __call__(self, rhs: Floats) -> Floats:
        return lapack.sgetrs(self._lu, self._pivots, rhs)[0].astype(float)


class StripPreconditioner:
    """A two-level preconditioner: block Jacobi on the strips, with a coarse correction.

    Let D hold the strips' own blocks of the matrix A, and let the rows of R be each strip's
    smoothest chordwise modes, which are orthonormal cosines. The preconditioner is

        inv(D) (I + R' (inv(C) - I) R),   with C = R A inv(D) R'.

    `grid_shapes` holds, for each surface, the number of strips and of panels in a strip.
    """

    def __init__(self, matrix: Floats, grid_shapes: Sequence[tuple[int, int]]) -> None:
        limit = max(_MIN_MODES, _COARSE_UNKNOWNS // sum(strips for strips, _ in grid_shapes))
        self._parts = []
        fine = coarse = 0
        for strips, panels in grid_shapes:
            count = min(panels, limit, _MIN_MODES + panels // _PANELS_PER_MODE)
            angles = np.outer(np.arange(count), np.pi * (np.arange(panels) + 0.5) / panels)
            modes = np.cos(angles) / np.linalg.norm(np.cos(angles), axis=1, keepdims=True)
            index = fine + np.arange(strips * panels).reshape(strips, panels)
            blocks = np.linalg.inv(matrix[index[:, :, None], index[:, None, :]])
            rows = slice(fine, fine + strips * panels), slice(coarse, coarse + strips * count)
            self._parts.append((*rows, blocks, modes))
            fine, coarse = rows[0].stop, rows[1].stop
        restricted_columns = np.empty((coarse, fine))
        for rows_fine, rows_coarse, blocks, modes in self._parts:
            columns = matrix.T[rows_fine].reshape(len(blocks), -1, fine)
            out = restricted_columns[rows_coarse].reshape(len(blocks), -1, fine)
            np.matmul(modes @ blocks.transpose(0, 2, 1), columns, out=out)
        coarse_blocks = [
            (restricted_columns[:, rows].reshape(coarse, len(blocks), -1) @ modes.T).reshape(
                coarse, -1
            )
            for rows, _, blocks, modes in self._parts
        ]
        self._coarse = SinglePrecisionLU(np.hstack(coarse_blocks).T)

    def __call__(self, rhs: Floats) -> Floats:
        columns = rhs.reshape(len(rhs), -1)
        count = columns.shape[1]
        pieces = [columns[rows].reshape(len(b), -1, count) for rows, _, b, _ in self._parts]
        pairs = list(zip(pieces, self._parts, strict=True))
        smooth = np.concatenate([(part[3] @ piece).reshape(-1, count) for piece, part in pairs])
        change = self._coarse(smooth) - smooth
        solution = np.empty(columns.shape)
        for piece, (rows, coarse, blocks, modes) in pairs:
            corrected = piece + modes.T @ change[coarse].reshape(len(blocks), -1, count)
            solution[rows] = (blocks @ corrected).reshape(-1, count)
        return solution.reshape(rhs.shape)


class InfluenceSystem:
    """A linear system A x = b, with A (n, n) in Fortran order, and a preconditioner for it."""

    def __init__(
        self,
        matrix: Floats,
        grid_shapes: Sequence[tuple[int, int]] | None = None,
        earlier: DensePreconditioner | None = None,
    ) -> None:
        """Start with the `earlier` preconditioner, if one is given, or else build one.

        Without `grid_shapes` the matrix is factorised whatever its size.
        """
        self._matrix, self._grid_shapes = matrix, grid_shapes
        self._update: tuple[Ints, Floats] | None = None
        self._fresh = earlier is None
        self.preconditioner = earlier or self._build_preconditioner()
        self.converged = True

    def with_column_update(self, columns: Ints, change: Floats) -> Self:
        """Return the system whose matrix is the original plus `change` (k, n) in its k
        `columns`.

        The matrix and preconditioner are shared. The update replaces any earlier one.
        """
        updated = copy(self)
        updated._update = columns, change
        return updated

    def solve(
        self, rhs: Floats, guess: Floats | None = None, tolerance: float = TIGHT_TOLERANCE
    ) -> Floats:
        """Return x (n,) with |b - A x| <= `tolerance` |b|, and set `converged` to whether it
        holds.

        If an earlier shape's preconditioner is too slow, it is rebuilt and the solve goes on.
        """
        size = float(np.linalg.norm(rhs))
        residual = rhs if guess is None else rhs - self._matvec(guess)
        if guess is None or not np.linalg.norm(residual) < size:
            guess, residual = np.zeros_like(rhs), rhs
        cannot_improve = self._fresh or not isinstance(self.preconditioner, SinglePrecisionLU)
        limit = _MAX_ITERATIONS if cannot_improve else _MAX_STALE_ITERATIONS
        step, self.converged = self._gmres(residual, tolerance * size, limit)
        if not (self.converged or self._fresh):
            logger.debug("The earlier shape's preconditioner is too stale; building a new one")
            self.preconditioner, self._fresh = self._build_preconditioner(), True
            return self.solve(rhs, guess + step, tolerance)
        if not self.converged:
            logger.info("GMRES did not reach a relative residual of %.0e", tolerance)
        return guess + step

    def _build_preconditioner(self) -> DensePreconditioner:
        if self._grid_shapes is None or len(self._matrix) <= _MAX_LU_SIZE:
            return SinglePrecisionLU(self._matrix)
        return StripPreconditioner(self._matrix, self._grid_shapes)

    def _matvec(self, vector: Floats) -> Floats:
        if len(vector) <= _MAX_LU_SIZE:
            product = self._matrix @ vector
        else:
            parts = -(-len(vector) // (2 * _MAX_LU_SIZE)) * 2
            bounds = [len(vector) * part // parts for part in range(parts + 1)]
            pieces = [slice(*ends) for ends in pairwise(bounds)]
            product = np.sum(
                in_parallel(lambda p: np.dot(self._matrix[:, p], vector[p]), pieces), 0
            )
        if self._update is not None:
            product += vector[self._update[0]] @ self._update[1]
        return product

    def _gmres(self, residual: Floats, target: float, limit: int) -> tuple[Floats, bool]:
        """Return the correction that brings the residual's norm to `target`, and whether it
        does.

        This is the generalised conjugate residual form of GMRES, with at most `limit` iterations.
        """
        steps, images = np.empty((2, limit, len(residual)))
        solution, iterations = np.zeros_like(residual), 0
        for k in range(limit):
            size = np.sqrt(residual @ residual)
            if not size > target:
                break
            step = self.preconditioner(residual / size)
            image = self._matvec(step)
            if k:
                overlap = images[:k] @ image
                step, image = step - overlap @ steps[:k], image - overlap @ images[:k]
            norm = np.sqrt(image @ image)
            if not _BREAKDOWN < norm < np.inf:
                break
            steps[k], images[k] = step / norm, image / norm
            coefficient = images[k] @ residual
            solution += coefficient * steps[k]
            residual = residual - coefficient * images[k]
            iterations += 1
        size = np.sqrt(residual @ residual)
        logger.debug(
            "GMRES: %d unknowns, %d iterations, residual %.2e (target %.2e)",
            len(residual),
            iterations,
            size,
            target,
        )
        return solution, bool(size <= target)
