"""Newton's method for the circulation, with pseudo-transient continuation as its fall-back."""

import logging
import math

import numpy as np
from scipy.linalg import lapack

from fsi_sail.plugin import Floats
from fsi_sail_plugins.aero.lifting_line.circulation import CirculationEquations, CirculationIterate

logger = logging.getLogger(__name__)

# Guessed: the residual, as a lift coefficient, at which the circulation has converged.
_TOLERANCE = 1e-9
# Guessed: Newton iterations on the steady equations, and in each pseudo-time step.
_MAX_ITERATIONS, _MAX_INNER_ITERATIONS = 15, 8
# Guessed: a step that leaves less than this fraction of the residual keeps its LU factors.
_REUSE_RATIO = 0.02
# Guessed: the step lengths that the backtracking line search tries, in order.
_STEP_LENGTHS = (1.0, 0.5, 0.2, 0.05)

# Guessed: the schedule of the pseudo-transient continuation. The damping is the inverse of the time
# step. It falls after a step that is solved, and rises faster after one that is not.
_MAX_TIME_STEPS = 200
_FIRST_DAMPING, _MIN_RETRY_DAMPING, _MAX_DAMPING = 1.0, 0.05, 1e6
_DAMPING_DECREASE, _DAMPING_INCREASE = 2.5, 4
_INNER_TOLERANCE = 0.03  # as a fraction of the residual at the start of the time step


class JacobianLU:
    """The LU factors of a Jacobian (n, n). Factorising overwrites the matrix that is passed in."""

    def __init__(self, matrix: Floats) -> None:
        self._factors = lapack.dgetrf(matrix, overwrite_a=True)[:2]

    def solve(self, rhs: Floats) -> Floats:
        return lapack.dgetrs(*self._factors, rhs)[0]


def find_circulation(
    equations: CirculationEquations, start: Floats | None = None
) -> tuple[CirculationIterate, bool]:
    """Return the iterate with the least residual, and whether it has converged.

    Newton's method starts from the circulation `start` (n,) [m2/s], or from attached flow.
    """
    unit_lift = equations.chord * equations.onset / 2
    tolerance = _TOLERANCE * _norm(unit_lift)
    iterate = _attached_step(equations) if start is None or tolerance == 0 else equations.at(start)
    best, converged = _newton(equations, iterate, 0.0, tolerance, _MAX_ITERATIONS)
    if converged:
        return best, True
    logger.info(
        "Newton's method stopped at a residual of %.2e m2/s; trying pseudo-transient continuation",
        _norm(best.residual),
    )
    return _pseudo_transient(equations, iterate, best, tolerance)


def _pseudo_transient(
    equations: CirculationEquations,
    iterate: CirculationIterate,
    best: CirculationIterate,
    tolerance: float,
) -> tuple[CirculationIterate, bool]:
    """Integrate dG/dt = -R(G) from `iterate` by implicit Euler steps, until the residual R is
    small.

    This ends on a stable solution, as an under-relaxed iteration would. Return the iterate with the
    least residual, which may be the given `best`, and whether it has converged.
    """
    damping, converged = _FIRST_DAMPING, False
    for number in range(1, _MAX_TIME_STEPS + 1):
        if converged or not damping < _MAX_DAMPING:
            break
        inner_tolerance = _INNER_TOLERANCE * _norm(iterate.residual)
        new, solved = _newton(equations, iterate, damping, inner_tolerance, _MAX_INNER_ITERATIONS)
        if solved:
            iterate, damping = new, damping / _DAMPING_DECREASE
        else:
            damping = max(_DAMPING_INCREASE * damping, _MIN_RETRY_DAMPING)
        norm = _norm(iterate.residual)
        logger.debug("Pseudo-time step %d: residual %.2e, next damping %.2e", number, norm, damping)
        if norm < _norm(best.residual):
            best, converged = iterate, norm <= tolerance
    return best, converged


def _newton(
    equations: CirculationEquations,
    start: CirculationIterate,
    damping: float,
    tolerance: float,
    max_iterations: int,
) -> tuple[CirculationIterate, bool]:
    """Solve R(G) + damping (G - G0) = 0 by Newton's method with a backtracking line search.

    G0 is the circulation of `start`. Return the last iterate, and whether it meets the `tolerance`.
    """
    iterate, residual, factors = start, start.residual, None
    error = _norm(residual)
    for number in range(1, max_iterations + 1):
        if error <= tolerance:
            break
        if factors is None:
            jacobian = equations.jacobian(iterate)
            if damping:
                jacobian[np.diag_indices_from(jacobian)] += damping
            factors = JacobianLU(jacobian)
        step = factors.solve(residual)
        for step_length in _STEP_LENGTHS:
            new = equations.at(iterate.circulation - step_length * step)
            new_residual = (
                new.residual + damping * (new.circulation - start.circulation)
                if damping
                else new.residual
            )
            if (size := _norm(new_residual)) < error:
                break
        else:
            break
        factors = factors if size < _REUSE_RATIO * error else None
        iterate, residual, error = new, new_residual, size
        logger.debug(
            "Newton iteration %d: residual %.2e, step length %g", number, error, step_length
        )
    return iterate, error <= tolerance


def _norm(values: Floats) -> float:
    return math.sqrt(np.vdot(values, values))


def _attached_step(equations: CirculationEquations) -> CirculationIterate:
    """Take one Newton step from zero circulation, with the lift slope 2 pi of attached flow.

    The polars' own slopes would mislead, since the onset wind alone may stall a section that its
    downwash will unload.
    """
    bare = equations.at(np.zeros(len(equations.chord)))
    attached = bare._replace(
        rising_slope=np.where(equations.lookup.thin, bare.rising_slope, 2 * np.pi)
    )
    return equations.at(-JacobianLU(equations.jacobian(attached, False)).solve(bare.residual))
