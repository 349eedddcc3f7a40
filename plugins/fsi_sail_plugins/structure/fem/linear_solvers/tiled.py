"""The tiled Cholesky solver, which hands indefinite matrices on to SciPy's sparse LU."""

import logging
from dataclasses import dataclass
from functools import cached_property

import numpy as np

from fsi_sail.plugin import Floats, Ints
from fsi_sail_plugins.structure.fem.linear_solvers import tile_kernels, tile_pattern
from fsi_sail_plugins.structure.fem.linear_solvers.base import (
    DofNumbering,
    Factorisation,
    LinearSolver,
)
from fsi_sail_plugins.structure.fem.linear_solvers.superlu import SparseLU
from fsi_sail_plugins.structure.fem.simd.intrinsics import WIDTH

_log = logging.getLogger(__name__)


class TiledCholesky(LinearSolver):
    """Factors in dense tiles of 8 x 8, found in place: Cholesky's, or L U with a skew part.

    Elements are assembled straight into the factors' storage. Each group of the numbering is padded
    to whole tiles.
    """

    def __init__(self, numbering: DofNumbering) -> None:
        super().__init__(numbering)
        padded = [(block, np.full(-len(block) % WIDTH, -1)) for block in numbering.blocks]
        self.dofs = np.concatenate([part for pair in padded for part in pair])
        rows, equations = len(self.dofs) // WIDTH, numbering.equations(self.dofs)
        links = np.unique(np.concatenate([tile_pattern.tile_links(e, rows) for e in equations]))
        self.starts, self.columns = tile_pattern.filled_tiles(links, rows)
        self.size = WIDTH**2 * len(self.columns)
        self.scatter = [tile_pattern.scatter_map(e, self.starts, self.columns) for e in equations]
        corners = WIDTH**2 * (self.starts[1:, None] - 1)
        self.diagonal = (corners + (WIDTH + 1) * np.arange(WIDTH)).ravel()
        self._padding = self.diagonal[self.dofs < 0]

    def new_matrix(self) -> Floats:
        """Return uninitialised storage for a matrix, aligned with a cache line."""
        spare = np.empty(self.size + 1 + WIDTH)
        start = -spare.ctypes.data // spare.itemsize % WIDTH
        return spare[start : start + self.size + 1]

    def factorise(
        self, matrix: Floats, skew: Floats | None = None, definite: bool = True
    ) -> Factorisation | None:
        lower = upper = matrix if definite else matrix.copy()
        lower[self._padding] = 1.0
        if skew is not None:
            upper = lower - skew
            lower += skew
        diagonal = lower[self.diagonal]
        if tile_kernels.factorise(lower, upper, skew is None, self.starts, self.columns, diagonal):
            return TiledFactors(self.dofs, float(np.linalg.norm(diagonal)), self, lower, upper)
        if definite:
            return None
        _log.debug("The matrix is indefinite, so SciPy's sparse LU factorises it.")
        solver, source = self._fall_back
        return solver.factorise(matrix[source], None if skew is None else skew[source], False)

    @cached_property
    def _fall_back(self) -> tuple[SparseLU, Ints]:
        """The solver that can pivot, and where each entry of its storage lies in ours."""
        _log.info(
            "SciPy's sparse LU takes the indefinite matrices of %d equations.",
            len(self.numbering.dofs),
        )
        solver = SparseLU(self.numbering)
        source = np.full(solver.size + 1, self.size)
        for theirs, ours in zip(solver.scatter, self.scatter, strict=True):
            source[theirs] = ours
        source[solver.diagonal] = self.diagonal[self.dofs >= 0]
        return solver, source


@dataclass(frozen=True, eq=False)
class TiledFactors(Factorisation):
    """The tiles of L and of the transpose of U, which are one array for a symmetric matrix."""

    solver: TiledCholesky
    lower: Floats
    upper: Floats

    def solve_into(self, indices: Ints, forces: Floats, displacement: Floats) -> None:
        starts, columns = self.solver.starts, self.solver.columns
        tile_kernels.substitute(
            self.lower, self.upper, starts, columns, indices, forces, displacement
        )
