"""Newton's method on the boundary layers and the outer flow together.

Every change is written as a row that multiplies (d mu, 1). Going downstream, the momentum and lag
equations give the rows of theta and c, and the energy equation is left as one row of a dense
system for d mu. Unlike a march at given speed, this has no singularity at separation.
"""

import math

import numpy as np

from fsi_sail.numerics.arrays import Floats
from fsi_sail.numerics.compiled import kernel
from fsi_sail.sections.boundary_layer.closures import LAMINAR, TURBULENT, WAKE, inner
from fsi_sail.sections.boundary_layer.dense import LANES, null_vector
from fsi_sail.sections.boundary_layer.equations import (
    DSTAR,
    NUDGE,
    SPEED,
    START,
    THETA,
    TRANSITION,
    C,
    linearise,
    variants,
)
from fsi_sail.sections.boundary_layer.march import SLOWEST, find_stagnation, move_transition
from fsi_sail.sections.boundary_layer.problem import Problem, State, conditions, span

_TOLERANCE = 1e-3
_NOSE_SCALE = 1e-2
"""The nose's position or angle is nudged this much less than the logarithms are."""


@inner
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


@inner
def _assemble_part(
    problem: Problem, state: State, element: int, part: int, nose: Floats, system: Floats
) -> None:
    """Fill `system` (3, n, n + 1) along one part, with the three rows that `_eliminate` names."""
    values, g, n = state.values, problem.influence, len(state.values)
    first, last, way = span(problem, state, element, part)
    side = conditions(problem, element, part, state.nose[element])
    nudged = conditions(problem, element, part, state.nose[element] + NUDGE * _NOSE_SCALE)
    turbulent = state.turbulent[element, min(part, 1)]
    rows, row = np.empty((3, 10)), np.zeros(system.shape[2], system.dtype)
    kind = WAKE if part == 2 else START
    v = values[first]
    b = variants(kind, v[THETA], v[DSTAR], abs(v[SPEED]), v[C], side.nu)
    for i in range(first + part // 2, last + way, way):
        a, p = b, i if i == first else i - way
        if i != first:
            if part < 2:
                behind = way * (i - turbulent)
                kind = LAMINAR if behind < 0 else TURBULENT if behind > 0 else TRANSITION
            v = values[i]
            b = variants(kind, v[THETA], v[DSTAR], abs(v[SPEED]), v[C], side.nu)
        dead_air = (problem.dead_air[i] + problem.dead_air[p]) / 2
        linearise(kind, a, b, problem.arc[p], problem.arc[i], dead_air, side, nudged, rows)
        _eliminate(kind, rows)
        for r in range(3):
            # d ln dstar = (d mu - (dstar + dead air) dq) / (q dstar)
            own = rows[r, 2] / (values[i, SPEED] * values[i, DSTAR])
            upstream = rows[r, 6] / (values[p, SPEED] * values[p, DSTAR])
            w0 = rows[r, 3] / values[i, SPEED] - own * (values[i, DSTAR] + problem.dead_air[i])
            w1 = rows[r, 7] / values[p, SPEED] - upstream * (values[p, DSTAR] + problem.dead_air[p])
            w2, w3, w4 = rows[r, 5], rows[r, 8], rows[r, 9] / _NOSE_SCALE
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


@inner
def _assemble_wake_start(problem: Problem, state: State, element: int, system: Floats) -> None:
    """Both thicknesses add up, and c is the mean weighted by theta."""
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


@inner
def _dot(a: Floats, b: Floats) -> float:
    total = 0.0
    for j in range(len(b)):
        total += a[j] * b[j]
    return total


@kernel(no_cfunc_wrapper=True)
def assemble(problem: Problem, state: State, system: Floats) -> None:
    """Linearise everything about the state."""
    values, g, n = state.values, problem.influence, len(state.values)
    mass, nose = np.empty(n), np.empty(n + 1)
    for i in range(n):
        mass[i] = values[i, SPEED] * (values[i, DSTAR] + problem.dead_air[i])
    for i in range(n + 1):
        now = values[i, SPEED] if i < n else state.nose[0]
        g[i, n] = problem.inviscid[i] + _dot(g[i], mass) - now
    for element in range(len(state.split)):
        k = state.split[element]
        ahead, behind = values[k, SPEED], values[k + 1, SPEED]
        scale = (problem.arc[k + 1] - problem.arc[k]) / (ahead - behind) ** 2
        for j in range(n + 1):
            nose[j] = g[n, j] if problem.sharp else scale * (ahead * g[k + 1, j] - behind * g[k, j])
        for i in range(k, k if problem.sharp else k + 2):  # Beside stagnation, dstar is given.
            for j in range(n + 1):
                system[0, i, j] = system[2, i, j] = 0.0
                system[1, i, j] = -g[i, j]
            system[1, i, i] += 1 / values[i, DSTAR]
        for part in range(3):
            if part == 2:
                _assemble_wake_start(problem, state, element, system)
            _assemble_part(problem, state, element, part, nose, system)


@kernel(no_cfunc_wrapper=True)
def update(problem: Problem, state: State, system: Floats, mass: Floats, most: float) -> float:
    """Take at `most` this share of the step that changes mu by `mass`. Returns its full size."""
    values, n = state.values, len(state.values)
    change = np.empty((n, 4))
    share, total = most, 0.0
    for sweep in range(2):
        for element in range(len(state.split)):
            for part in range(3):
                first, last, way = span(problem, state, element, part)
                sign = -1.0 if part == 1 else 1.0
                for i in range(first, last + way, way):
                    laminar = part < 2 and way * (i - state.turbulent[element, part]) < 0
                    v, d = values[i], change[i]
                    if sweep == 0:
                        dq = _dot(problem.influence[i], mass)
                        d[THETA], d[SPEED] = _dot(system[0, i], mass), dq
                        d[DSTAR] = mass[i] - (v[DSTAR] + problem.dead_air[i]) * dq
                        d[DSTAR] /= v[SPEED] * v[DSTAR]
                        d[C] = 0.0 if laminar else _dot(system[2, i], mass)
                        for size in (d[THETA], d[DSTAR], 4 * abs(dq), 0.3 * d[C]):
                            total += size * size
                            share = min(share, 1.5 / max(size, -3 * size, 1e-9))
                        continue
                    v[THETA] *= 1 + share * d[THETA]
                    lowest = 1.00006 if part == 2 else 1.051
                    v[DSTAR] = max(v[DSTAR] * (1 + share * d[DSTAR]), lowest * v[THETA])
                    v[SPEED] += share * d[SPEED]
                    if problem.sharp or part == 2:
                        v[SPEED] = sign * max(sign * v[SPEED], SLOWEST)
                    if not laminar:
                        v[C] = min(max(v[C] * max(1 + share * d[C], 0.4), 1e-7), 0.25)
    if problem.sharp:
        state.nose[0] += share * _dot(problem.influence[n], mass)
    for element in range(0 if problem.sharp else len(state.split)):
        for i in range(state.split[element], state.split[element] + 2):
            values[i, SPEED] += share * _dot(problem.influence[i], mass)
        find_stagnation(problem, state, element)
        k = state.split[element]
        for i in range(problem.elements[element, 0], problem.elements[element, 1]):
            if i < k or i > k + 1:
                sign = 1.0 if i < k else -1.0
                values[i, SPEED] = sign * max(sign * values[i, SPEED], 1e-3)
    return math.sqrt(total / (4 * n))


@kernel(no_cfunc_wrapper=True)
def newton(problem: Problem, state: State, iterations: int) -> int:
    """Improve the state in place. Returns the iterations taken, negated if it did not converge."""
    n, elements = len(state.values), len(state.split)
    # Single precision will do for the direction of a step, and is twice as quick.
    system, mass = np.zeros((3, n, (n // LANES + 1) * LANES), np.float32), np.empty(n + 1)
    last_move, reversals = np.zeros((elements, 2)), np.zeros((elements, 2))
    for iteration in range(1, iterations + 1):
        assemble(problem, state, system)
        null_vector(system[1], mass)
        size = update(problem, state, system, mass, 1.0)
        if not size < 1e6:
            return -iteration
        settled = size < _TOLERANCE
        for element in range(elements):
            for part in range(2):
                slack = min(0.25 * reversals[element, part], 1.0)
                move = move_transition(problem, state, element, part, slack)
                if move:
                    reversals[element, part] += move * last_move[element, part] < 0
                    last_move[element, part] = move
                    settled = False
        if settled:
            return iteration
    return -iterations
