"""The choice of a linear solver, with the fall-back for when the tiled one does not compile."""

import functools
import logging

import numpy as np

from fsi_sail_plugins.structure.fem.linear_solvers.base import DofNumbering, LinearSolver

_log = logging.getLogger(__name__)


@functools.cache
def back_end(name: str) -> type[LinearSolver]:
    """Return the solver for the option "tiled" or "superlu"."""
    if name == "tiled":
        try:
            from fsi_sail_plugins.structure.fem.linear_solvers.tiled import TiledCholesky

            _try_out(TiledCholesky)
            return TiledCholesky
        except Exception as error:  # A change in numba or llvmlite may raise anything.
            _log.warning(
                "The tiled Cholesky solver does not compile here (%s), so SciPy's sparse LU "
                "takes its place. The answers are the same, but come more slowly.",
                type(error).__name__,
            )
            _log.debug("The failure to compile:", exc_info=True)
    from fsi_sail_plugins.structure.fem.linear_solvers.superlu import SparseLU

    return SparseLU


def _try_out(kind: type[LinearSolver]) -> None:
    """Solve 4 x = 1, which compiles every kernel, and raise if the answer is wrong."""
    free = np.ones((1, 3), dtype=bool)
    solver = kind(DofNumbering(free, [np.arange(1)], [np.arange(3)[None]]))
    matrix = solver.new_matrix()
    matrix.fill(0.0)
    matrix[solver.diagonal] = 4.0
    factors = solver.factorise(matrix)
    if factors is None or not np.allclose(factors.solve(np.ones((1, 3))), 0.25):
        raise ArithmeticError("the compiled solver gives a wrong answer")
