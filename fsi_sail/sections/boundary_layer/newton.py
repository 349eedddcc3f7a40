"""Newton's method on the boundary layers and the outer flow together (Drela 1989).

The edge velocity follows from the mass defect mu, so only the Jacobian's columns for mu are dense.
Every change is therefore written as a row that multiplies (d mu, 1). Going downstream, the momentum
and lag equations give the rows of theta and c, and the energy equation is left as one row of a
dense system for d mu. Unlike a march at a given edge velocity, this has no singularity at
separation.
"""

import math

import numpy as np

from fsi_sail.numerics.arrays import Floats
from fsi_sail.numerics.compiled import kernel
from fsi_sail.sections.boundary_layer.closures import LAMINAR, TURBULENT, WAKE, inner_kernel
from fsi_sail.sections.boundary_layer.elimination import SIMD_WIDTH, null_vector
from fsi_sail.sections.boundary_layer.equations import (
    DIFFERENCE_STEP,
    DSTAR,
    MIN_SHEAR,
    SPEED,
    START,
    THETA,
    TRANSITION,
    C,
    linearise,
    perturbed_stations,
)
from fsi_sail.sections.boundary_layer.march import (
    MIN_EDGE_VELOCITY,
    find_stagnation,
    move_transition,
)
from fsi_sail.sections.boundary_layer.problem import (
    LayerProblem,
    LayerState,
    node_range,
    side_conditions,
)

# Guessed: the rms step at convergence, and one that shows divergence. Convergence is nearly
# quadratic, so the error that is left is far smaller than the last step.
_TOLERANCE, _DIVERGED = 1e-3, 1e6
# Guessed: the stagnation point is perturbed this much less than the logarithms are, as the
# first station lies only about this far from it.
_NOSE_STEP_SCALE = 1e-2
# Sourced: XFOIL's limits on the relative rise and fall of an unknown in one step, its weight of a
# change in the edge velocity, and its greatest c.
_MAX_RISE, _MAX_FALL, _SPEED_WEIGHT, _MAX_SHEAR = 1.5, 0.5, 4.0, 0.25
# Guessed: c changes fast behind transition, so it weighs less in the relaxation, and has its own
# limit on the ratio by which it falls.
_SHEAR_WEIGHT, _MIN_SHEAR_RATIO = 0.3, 0.4
# Guessed: just above the limits of the closures, where their derivatives by h would vanish.
_MIN_WALL_H, _MIN_WAKE_H = 1.051, 1.00006
# Guessed: one step leaves at least this share of h - 1. A layer that lands on the closures' lower
# limit seldom finds its way back.
_MIN_H_RATIO = 0.5
# Guessed: a floor that keeps the flow on each side of a foil running aft.
_MIN_FOIL_SPEED = 1e-3
# Guessed: transition can cycle between two intervals, so each reversal adds this hysteresis.
_HYSTERESIS_PER_REVERSAL = 0.25
# Guessed: transition that ends further than one reversal's hysteresis from its interval is moved,
# and given this many more steps to converge there.
_SETTLED_MISS, _SETTLING_ITERATIONS = _HYSTERESIS_PER_REVERSAL, 8


@inner_kernel
def _eliminate(kind: np.int64, rows: Floats) -> None:
    """Reduce `linearise`'s rows to give d ln theta (row 0), dc (row 2) and neither (row 1)."""
    # At a given dstar, momentum alone magnifies errors near stagnation; energy thickness does not.
    for k in range(0 if kind == START else 10):
        rows[0, k] += rows[1, k]
    for r in range(3):  # From theta at fixed h to theta at fixed dstar.
        rows[r, 1] -= rows[r, 2]
        rows[r, 5] -= rows[r, 6]
    for pivot, column in ((0, 1), (2, 4)):
        scale = -1 / rows[pivot, column]
        for k in range(10):
            rows[pivot, k] *= scale
        for r in range(3):
            factor = 0.0 if r == pivot else rows[r, column]
            for k in range(10):
                rows[r, k] += factor * rows[pivot, k]


@inner_kernel
def _assemble_part(
    problem: LayerProblem, state: LayerState, element: int, part: int, nose: Floats, system: Floats
) -> None:
    """Fill `system` (3, n, n + 1) along one part, with the three rows that `_eliminate` names."""
    values, g, n = state.values, problem.influence, len(state.values)
    first, last, direction = node_range(problem, state, element, part)
    side = side_conditions(problem, element, part, state.nose[element])
    perturbed = side_conditions(
        problem, element, part, state.nose[element] + DIFFERENCE_STEP * _NOSE_STEP_SCALE
    )
    turbulent = state.turbulent[element, min(part, 1)]
    rows, row = np.empty((3, 10)), np.zeros(system.shape[2], system.dtype)
    kind = WAKE if part == 2 else START
    v = values[first]
    b = perturbed_stations(kind, v[THETA], v[DSTAR], abs(v[SPEED]), v[C], side.nu)
    for i in range(first + part // 2, last + direction, direction):
        a, p = b, i if i == first else i - direction
        if i != first:
            if part < 2:
                behind = direction * (i - turbulent)
                kind = LAMINAR if behind < 0 else TURBULENT if behind > 0 else TRANSITION
            v = values[i]
            b = perturbed_stations(kind, v[THETA], v[DSTAR], abs(v[SPEED]), v[C], side.nu)
        dead_air = (problem.dead_air[i] + problem.dead_air[p]) / 2
        linearise(kind, a, b, problem.arc[p], problem.arc[i], dead_air, side, perturbed, rows)
        _eliminate(kind, rows)
        for r in range(3):
            # d ln dstar = (d mu - (dstar + dead air) dq) / (q dstar)
            own = rows[r, 2] / (values[i, SPEED] * values[i, DSTAR])
            upstream = rows[r, 6] / (values[p, SPEED] * values[p, DSTAR])
            w0 = rows[r, 3] / values[i, SPEED] - own * (values[i, DSTAR] + problem.dead_air[i])
            w1 = rows[r, 7] / values[p, SPEED] - upstream * (values[p, DSTAR] + problem.dead_air[p])
            w2, w3, w4 = rows[r, 5], rows[r, 8], rows[r, 9] / _NOSE_STEP_SCALE
            for j in range(n + 1):
                row[j] = (
                    w0 * g[i, j]
                    + w1 * g[p, j]
                    + w2 * system[0, p, j]
                    + w3 * system[2, p, j]
                    + w4 * nose[j]
                )
            row[i] += own
            row[p] += upstream
            row[n] += rows[r, 0]
            for j in range(len(row)):
                system[r, i, j] = row[j]


@inner_kernel
def _assemble_wake_start(
    problem: LayerProblem, state: LayerState, element: int, system: Floats
) -> None:
    """Fill the rows of the wake's first node.

    Its theta and dstar are the sums of those of both sides, and c is their mean weighted by theta.
    """
    values, g, n = state.values, problem.influence, len(state.values)
    upper, w = problem.elements[element, 0], problem.elements[element, 1]
    theta = values[upper, THETA] + values[w - 1, THETA]
    c = (values[upper, C] * values[upper, THETA] + values[w - 1, C] * values[w - 1, THETA]) / theta
    for r in range(3):
        for j in range(n + 1):
            system[r, w, j] = 0.0
    system[0, w, n] = theta / values[w, THETA] - 1
    system[2, w, n] = c / values[w, C] - 1
    for i in (upper, w - 1, w):
        scale = (-1.0 if i == w else 1.0) / values[w, DSTAR]
        by_speed = scale * (values[i, DSTAR] + problem.dead_air[i]) / values[i, SPEED]
        system[1, w, i] += scale / values[i, SPEED]
        system[1, w, n] += scale * values[i, DSTAR]
        for j in range(n + 1):
            system[1, w, j] -= by_speed * g[i, j]
        if i != w:
            share = values[i, THETA] / (theta * values[w, C])
            for j in range(n + 1):
                system[0, w, j] += values[i, THETA] / values[w, THETA] * system[0, i, j]
                system[2, w, j] += share * (
                    values[i, C] * system[2, i, j] + (values[i, C] - c) * system[0, i, j]
                )


@inner_kernel
def _dot(a: Floats, b: Floats) -> float:
    total = 0.0
    for j in range(len(b)):
        total += a[j] * b[j]
    return total


@kernel(no_cfunc_wrapper=True)
def assemble(problem: LayerProblem, state: LayerState, system: Floats) -> None:
    """Linearise all the equations about the state, into `system` (3, n, n + 1 + padding).

    The residual of the coupling, inviscid + G mu - q, goes into the last column of G.
    """
    values, g, n = state.values, problem.influence, len(state.values)
    mass, nose = np.empty(n), np.empty(n + 1)
    for i in range(n):
        mass[i] = values[i, SPEED] * (values[i, DSTAR] + problem.dead_air[i])
    for i in range(n):
        g[i, n] = problem.inviscid[i] + _dot(g[i], mass) - values[i, SPEED]
    for element in range(len(state.split)):
        k = state.split[element]
        ahead, behind = values[k, SPEED], values[k + 1, SPEED]
        scale = (problem.arc[k + 1] - problem.arc[k]) / (ahead - behind) ** 2
        for j in range(n + 1):
            nose[j] = scale * (ahead * g[k + 1, j] - behind * g[k, j])
        for i in range(k, k + 2):  # Beside stagnation, dstar is given.
            for j in range(n + 1):
                system[0, i, j] = system[2, i, j] = 0.0
                system[1, i, j] = -g[i, j]
            system[1, i, i] += 1 / values[i, DSTAR]
        for part in range(3):
            if part == 2:
                _assemble_wake_start(problem, state, element, system)
            _assemble_part(problem, state, element, part, nose, system)


@kernel(no_cfunc_wrapper=True)
def update(
    problem: LayerProblem, state: LayerState, system: Floats, mass: Floats, max_relaxation: float
) -> float:
    """Apply the Newton step whose change of the mass defect is `mass` (n + 1,), ending in 1.

    One relaxation factor, at most `max_relaxation`, limits the change of every unknown. Returns the
    rms size of the unrelaxed step.
    """
    values, n = state.values, len(state.values)
    change = np.empty((n, 4))
    share, total = max_relaxation, 0.0
    for sweep in range(2):
        for element in range(len(state.split)):
            for part in range(3):
                first, last, direction = node_range(problem, state, element, part)
                for i in range(first, last + direction, direction):
                    laminar = part < 2 and direction * (i - state.turbulent[element, part]) < 0
                    v, d = values[i], change[i]
                    if sweep == 0:
                        dq = _dot(problem.influence[i], mass)
                        d[THETA], d[SPEED] = _dot(system[0, i], mass), dq
                        d[DSTAR] = mass[i] - (v[DSTAR] + problem.dead_air[i]) * dq
                        d[DSTAR] /= v[SPEED] * v[DSTAR]
                        d[C] = 0.0 if laminar else _dot(system[2, i], mass)
                        for size in (
                            d[THETA],
                            d[DSTAR],
                            _SPEED_WEIGHT * abs(dq),
                            _SHEAR_WEIGHT * d[C],
                        ):
                            total += size * size
                            rise = max(size, -_MAX_RISE / _MAX_FALL * size, 1e-9)
                            share = min(share, _MAX_RISE / rise)
                        continue
                    min_h = _MIN_WAKE_H if part == 2 else _MIN_WALL_H
                    min_h = max(min_h, 1 + _MIN_H_RATIO * (v[DSTAR] / v[THETA] - 1))
                    v[THETA] *= 1 + share * d[THETA]
                    v[DSTAR] = max(v[DSTAR] * (1 + share * d[DSTAR]), min_h * v[THETA])
                    v[SPEED] += share * d[SPEED]
                    if part == 2:
                        v[SPEED] = max(v[SPEED], MIN_EDGE_VELOCITY)
                    if not laminar:
                        shear = v[C] * max(1 + share * d[C], _MIN_SHEAR_RATIO)
                        v[C] = min(max(shear, MIN_SHEAR), _MAX_SHEAR)
    for element in range(len(state.split)):
        for i in range(state.split[element], state.split[element] + 2):
            values[i, SPEED] += share * _dot(problem.influence[i], mass)
        find_stagnation(problem, state, element)
        k = state.split[element]
        for i in range(problem.elements[element, 0], problem.elements[element, 1]):
            if i < k or i > k + 1:
                sign = 1.0 if i < k else -1.0
                values[i, SPEED] = sign * max(sign * values[i, SPEED], _MIN_FOIL_SPEED)
    return math.sqrt(total / (4 * n))


@kernel(no_cfunc_wrapper=True)
def newton(problem: LayerProblem, state: LayerState, iterations: int) -> tuple[int, float]:
    """Solve for the state in place, in at most `iterations` steps.

    Returns the number of steps taken, negated if they did not converge, and the last rms step.
    """
    n, elements = len(state.values), len(state.split)
    # Single precision will do for the direction of a step, and is twice as quick.
    system, mass = np.zeros((3, n, (n // SIMD_WIDTH + 1) * SIMD_WIDTH), np.float32), np.empty(n + 1)
    last_move, reversals = np.zeros((elements, 2)), np.zeros((elements, 2))
    size = math.inf
    for iteration in range(1, iterations + 1):
        assemble(problem, state, system)
        null_vector(system[1], mass)
        size = update(problem, state, system, mass, 1.0)
        if not size < _DIVERGED:
            return -iteration, size
        converged = size < _TOLERANCE
        for element in range(elements):
            for part in range(2):
                hysteresis = min(_HYSTERESIS_PER_REVERSAL * reversals[element, part], 1.0)
                move = move_transition(problem, state, element, part, hysteresis)
                if move:
                    reversals[element, part] += move * last_move[element, part] < 0
                    last_move[element, part] = move
                    converged = False
        if converged:
            return iteration, size
    return -iterations, size


def settle_transition(problem: LayerProblem, state: LayerState) -> tuple[LayerState, int]:
    """Solve again if a converged state owes the place of its transition to hysteresis.

    Reversals in the first, rough steps build up more of it than a cycle needs. Returns the better
    state, and the number of further steps.
    """
    trial = LayerState._make(part.copy() for part in state)
    sides = np.ndindex(len(state.split), 2)
    if not any(move_transition(problem, trial, e, part, _SETTLED_MISS) for e, part in sides):
        return state, 0
    iterations, _ = newton(problem, trial, _SETTLING_ITERATIONS)
    return trial if iterations > 0 else state, abs(iterations)
