"""SciPy's sparse LU (SuperLU) as a linear solver. It needs no compiled code of ours."""

from dataclasses import dataclass

import numpy as np
from scipy import sparse
from scipy.sparse import linalg

from fsi_sail.plugin import Floats, Ints
from fsi_sail_plugins.structure.fem.linear_solvers.base import (
    SINGULAR_PIVOT,
    DofNumbering,
    Factorisation,
    LinearSolver,
)

# Guessed: the usual threshold of partial pivoting, which keeps most pivots on the diagonal.
_PIVOT_THRESHOLD = 0.1


class SparseLU(LinearSolver):
    """LU factors in SuperLU's minimum-degree order, with pivoting if they may be indefinite."""

    def __init__(self, numbering: DofNumbering) -> None:
        super().__init__(numbering)
        self.dofs = numbering.dofs
        count = len(self.dofs)
        # An entry's key is row * count + column. Those of held DOFs share the last key.
        held, keys = count * count, []
        for equations in numbering.equations(self.dofs):
            a, b = (equations[:, k] for k in np.tril_indices(equations.shape[1]))
            row, column = np.maximum(a, b), np.minimum(a, b)
            keys.append(np.where(column < 0, held, row * count + column))
        diagonal = np.arange(count) * (count + 1)
        stored = np.sort(np.concatenate([diagonal, [held], *(k.ravel() for k in keys)]))
        stored = stored[np.diff(stored, prepend=-1) > 0]
        self.size = len(stored) - 1
        self.scatter = [np.searchsorted(stored, k).astype(np.uint32, order="C") for k in keys]
        self.diagonal = np.searchsorted(stored, diagonal)

        # The whole matrix in compressed columns: each entry's source, and its sign in a skew part.
        row, column = np.divmod(stored[:-1], max(count, 1))
        below = np.flatnonzero(row > column)
        rows, columns = np.append(row, column[below]), np.append(column, row[below])
        order = np.argsort(columns * count + rows)
        self._source = np.append(np.arange(self.size), below)[order]
        self._sign = np.sign(rows - columns)[order]
        self._rows = rows[order].astype(np.intc)
        self._starts = np.searchsorted(columns[order], np.arange(count + 1)).astype(np.intc)

    def factorise(
        self, matrix: Floats, skew: Floats | None = None, definite: bool = True
    ) -> Factorisation | None:
        count, entries, diagonal = len(self.dofs), matrix[self._source], matrix[self.diagonal]
        if skew is not None:
            entries += self._sign * skew[self._source]
        if not np.isfinite(entries).all() or (definite and (diagonal <= 0).any()):
            return None
        try:
            factors = linalg.splu(
                sparse.csc_array((entries, self._rows, self._starts), (count, count)),
                permc_spec="MMD_AT_PLUS_A",
                diag_pivot_thresh=0.0 if definite else _PIVOT_THRESHOLD,
                options={"SymmetricMode": True},
            )
        except RuntimeError:  # The matrix is exactly singular.
            return None
        # With every pivot on the diagonal, their signs are those of the eigenvalues.
        if definite and not np.array_equal(factors.perm_r, factors.perm_c):
            return None
        pivots = factors.U.diagonal()[factors.perm_c]
        if not ((pivots if definite else np.abs(pivots)) > SINGULAR_PIVOT * np.abs(diagonal)).all():
            return None
        return SparseLUFactors(self.dofs, float(np.linalg.norm(diagonal)), factors)


@dataclass(frozen=True, eq=False)
class SparseLUFactors(Factorisation):
    """The factors that SuperLU holds."""

    factors: linalg.SuperLU

    def solve_into(self, indices: Ints, forces: Floats, displacement: Floats) -> None:
        present = indices >= 0
        solution = self.factors.solve(np.where(present, forces[indices], 0.0))
        displacement[indices[present]] = solution[present]
