"""Marching the layers along given speeds: the first guess, and the moves of transition."""

import math

import numpy as np

from fsi_sail.numerics.arrays import Floats
from fsi_sail.numerics.compiled import kernel
from fsi_sail.sections.boundary_layer.closures import LAMINAR, TURBULENT, WAKE, inner, station
from fsi_sail.sections.boundary_layer.equations import (
    DSTAR,
    SPEED,
    THETA,
    TRANSITION,
    C,
    Side,
    Variants,
    amplified,
    linearise,
    starting_layer,
    to_transition,
    transition_fraction,
    variants,
)
from fsi_sail.sections.boundary_layer.problem import Problem, State, conditions, span

SLOWEST = 0.01


@inner
def _advance(
    kind: np.int64,
    a: Variants,
    arc1: float,
    arc2: float,
    dead_air: float,
    side: Side,
    speed: float,
    shape: float,
    rows: Floats,
) -> Variants:
    """Solve for the next station at the given `speed`, or with the given `shape` if not zero.

    A layer cannot follow a given speed through separation, so there h is prescribed instead.
    """
    theta, h, ue = a[0].theta, a[0].closed.h, speed
    c = 0.03 if kind == TRANSITION else a[0].c
    s1, s2 = side.way * (arc1 - side.origin), side.way * (arc2 - side.origin)
    laminar = transition_fraction(a[0], s1, s2, side) if kind == TRANSITION else kind == LAMINAR
    highest, lowest = 2.5 + 1.3 * laminar, 1.0001 if kind == WAKE else 1.06
    run = (s2 - s1) / theta
    likely = min(max(h + run * (0.18 * laminar - 0.15), highest), 12.0)
    if kind == WAKE:
        likely = max(1 + (h - 1) / math.sqrt(1 + 0.06 * run * (h - 1) ** 2), 1.01)
    for _ in range(25):
        h = shape if shape else h
        b = variants(kind, theta, h * theta, ue, c, side.nu)
        linearise(kind, a, b, arc1, arc2, dead_air, side, side, rows)
        for r in range(3 if shape else 0):  # The second unknown is then ue.
            rows[r, 2] = rows[r, 3]
        for r in range(2):
            factor = rows[r, 4] / rows[2, 4]
            for k in range(3):
                rows[r, k] -= factor * rows[2, k]
        determinant = rows[0, 1] * rows[1, 2] - rows[0, 2] * rows[1, 1]
        first = (rows[0, 2] * rows[1, 0] - rows[0, 0] * rows[1, 2]) / determinant
        second = (rows[0, 0] * rows[1, 1] - rows[0, 1] * rows[1, 0]) / determinant
        third = -(rows[2, 0] + rows[2, 1] * first + rows[2, 2] * second) / rows[2, 4]
        size = max(abs(first), abs(second), 0.0 if kind == LAMINAR else abs(third) / 2)
        if not size < 1e9:
            break
        if size < 2e-3 and (kind != LAMINAR or abs(third) < 1e-2):
            return b
        step = min(1.0, 0.3 / size)
        theta *= 1 + step * first
        c = c + step * third if kind == LAMINAR else min(max(c * (1 + step * third), 1e-7), 0.3)
        if shape:
            ue *= 1 + step * second
        else:
            h = max(h * (1 + step * second), (h + lowest) / 2 - 0.1, lowest)
            if h > highest:
                shape = likely
    theta = a[0].theta * math.sqrt(s2 / s1)
    c = 0.03 if kind == TRANSITION else a[0].c
    return variants(kind, theta, theta * a[0].closed.h, speed, c, side.nu)


@inner
def _march(
    problem: Problem, state: State, element: int, part: int, begin: int, until: int, warm: bool
) -> None:
    """March from node `begin`, which is laminar so far, until past both transition and `until`.

    A `warm` march keeps the shape of layers that were separated before.
    """
    values, arc, nu = state.values, problem.arc, problem.nu
    first, last, way = span(problem, state, element, part)
    side = conditions(problem, element, part, state.nose[element])
    sign = -1.0 if part == 1 else 1.0
    rows = np.empty((3, 5))
    was_turbulent = state.turbulent[element, min(part, 1)]
    kind = WAKE if part == 2 else LAMINAR
    if begin == first and part < 2:
        ue = max(sign * values[first, SPEED], SLOWEST)
        theta, h = starting_layer(way * (arc[first] - side.origin), ue, side)
        values[first, THETA], values[first, DSTAR] = theta, h * theta
        values[first, SPEED], values[first, C] = sign * ue, 0.0
    p = first if begin == first else begin - way
    a = variants(kind, values[p, 0], values[p, 1], abs(values[p, 2]), values[p, 3], nu)
    for i in range(p + way, last + way, way):
        if kind == TURBULENT and way * (i - until) > 0:
            break
        speed = max(sign * values[i, SPEED], SLOWEST)
        dead_air = (problem.dead_air[i] + problem.dead_air[i - way]) / 2
        if kind == LAMINAR:
            reach = to_transition(a[0].c, a[0], way * (arc[i - way] - side.origin), side)
            if i == last or reach <= abs(arc[i] - arc[i - way]):
                kind = TRANSITION
        old = values[i, DSTAR] / values[i, THETA] if warm else 0.0
        same = part == 2 or (kind == LAMINAR) == (way * (i - was_turbulent) < 0)
        shape = old if same and old > (3.8 if kind == LAMINAR else 2.5) else 0.0
        b = _advance(kind, a, arc[i - way], arc[i], dead_air, side, speed, shape, rows)
        if kind == TRANSITION:
            state.turbulent[element, part], kind = i, TURBULENT
        a = b
        values[i, THETA], values[i, DSTAR] = b[0].theta, b[0].closed.h * b[0].theta
        values[i, SPEED], values[i, C] = sign * b[0].ue, b[0].c


@inner
def find_stagnation(problem: Problem, state: State, element: int) -> None:
    """Move the split between the sides to the nearest change in the sign of the speed."""
    q, arc = state.values[:, SPEED], problem.arc
    low, high = problem.elements[element, 0] + 4, problem.elements[element, 1] - 6
    k = state.split[element]
    # A little slack keeps a node on which the flow divides from changing sides for ever.
    slack = 0.05 * abs(q[k] - q[k + 1])
    while k > low and q[k] < -slack:
        k -= 1
    while k < high and q[k + 1] > slack:
        k += 1
    state.split[element] = k
    fraction = min(max(q[k] / max(q[k] - q[k + 1], 1e-9), -0.1), 1.1)
    state.nose[element] = arc[k] + fraction * (arc[k + 1] - arc[k])
    for part in range(2):
        first, _, way = span(problem, state, element, part)
        for column in (THETA, DSTAR):
            state.values[first - way, column] = state.values[first, column]
        state.values[first, C] = state.values[first - way, C] = 0.0
        if way * (state.turbulent[element, part] - first) < 1:
            state.turbulent[element, part] = first + way
            state.values[first + way, C] = 0.03


@kernel(no_cfunc_wrapper=True)
def march(problem: Problem, state: State, warm: bool) -> None:
    """Fill the state with layers that follow its speeds wherever they stay attached."""
    values = state.values
    for element in range(len(state.split)):
        if not problem.sharp:
            find_stagnation(problem, state, element)
        upper, wake = problem.elements[element, 0], problem.elements[element, 1]
        for part in range(3):
            if part == 2:
                one, other = values[upper], values[wake - 1]
                theta = one[THETA] + other[THETA]
                values[wake, THETA], values[wake, DSTAR] = theta, one[DSTAR] + other[DSTAR]
                values[wake, SPEED] = (one[SPEED] - other[SPEED]) / 2
                values[wake, C] = (one[C] * one[THETA] + other[C] * other[THETA]) / theta
            first, last, _ = span(problem, state, element, part)
            _march(problem, state, element, part, first, last, warm)
        if not problem.sharp:
            find_stagnation(problem, state, element)


@kernel(no_cfunc_wrapper=True)
def move_transition(problem: Problem, state: State, element: int, part: int, slack: float) -> int:
    """Integrate n afresh, and march the nodes that change regime. Returns how far it moved aft.

    Transition stays in its interval if it misses that by less than `slack` of an interval.
    """
    values, arc = state.values, problem.arc
    first, last, way = span(problem, state, element, part)
    side = conditions(problem, element, part, state.nose[element])
    old = state.turbulent[element, part]
    v = values[first]
    a, n = station(LAMINAR, v[THETA], v[DSTAR], abs(v[SPEED]), 0.0, side.nu), 0.0
    for i in range(first + way, old + way, way):
        ds = abs(arc[i] - arc[i - way])
        # By how many intervals this node lies behind the point of transition.
        late = 1 - to_transition(n, a, way * (arc[i - way] - side.origin), side) / ds
        if i == old and (late > -slack or i == last):
            return 0
        if i == old or (late > 0 and (i + way != old or late > slack)):
            _march(problem, state, element, part, i, old, slack < 0)
            break
        v = values[i]
        b = station(LAMINAR, v[THETA], v[DSTAR], abs(v[SPEED]), 0.0, side.nu)
        a, n = b, amplified(n, a, b, ds)
        values[i, C] = n
    return way * (state.turbulent[element, part] - old)
