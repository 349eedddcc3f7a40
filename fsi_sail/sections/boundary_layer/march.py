"""Marching the layers station by station: the first guess, and the moves of transition.

The march follows XFOIL's (Drela 1989). Its direct mode takes the edge velocity as given. That is
singular at separation, so there the inverse mode prescribes h and solves for the edge velocity. A
march only gives Newton's method its start, so its tolerances are loose.
"""

import math

import numpy as np

from fsi_sail.numerics.arrays import Floats
from fsi_sail.numerics.compiled import kernel
from fsi_sail.sections.boundary_layer.closures import (
    LAMINAR,
    TURBULENT,
    WAKE,
    inner_kernel,
    station,
)
from fsi_sail.sections.boundary_layer.equations import (
    DSTAR,
    INITIAL_SHEAR,
    MAX_LAMINAR_H,
    MAX_TURBULENT_H,
    MIN_SHEAR,
    SPEED,
    THETA,
    TRANSITION,
    C,
    PerturbedStations,
    SideConditions,
    distance_to_transition,
    integrate_amplification,
    linearise,
    perturbed_stations,
    starting_layer,
    transition_fraction,
)
from fsi_sail.sections.boundary_layer.problem import (
    LayerProblem,
    LayerState,
    node_range,
    side_conditions,
)

# Guessed: a floor that keeps ln ue finite beside a stagnation point.
MIN_EDGE_VELOCITY = 0.01
# Sourced: XFOIL's march. Its limits on the iterations, on a relative step and on c, and its theta
# dh/ds in a separated laminar and a reattaching turbulent layer.
_MAX_ITERATIONS, _MAX_STEP, _MAX_SHEAR = 25, 0.3, 0.3
_LAMINAR_H_SLOPE, _TURBULENT_H_SLOPE = 0.03, -0.15

# Guessed: h stays just above the limits of the closures, and below that of any real bubble. In one
# step it may fall half way to its lower limit, and by the overshoot more.
_MIN_WALL_H, _MIN_WAKE_H, _MAX_INVERSE_H, _H_OVERSHOOT = 1.06, 1.0001, 12.0, 0.1
# Guessed: steps that are small enough for a first guess, and one that shows divergence.
_TOLERANCE, _AMPLIFICATION_TOLERANCE, _DIVERGED = 2e-3, 1e-2, 1e9
# Guessed: how far, in panels, the stagnation point passes a node before the node changes side, and
# how far it may lie outside its panel.
_STAGNATION_HYSTERESIS, _STAGNATION_OVERRUN = 0.05, 0.1


@inner_kernel
def _solve_station(
    kind: np.int64,
    a: PerturbedStations,
    arc1: float,
    arc2: float,
    dead_air: float,
    side: SideConditions,
    speed: float,
    shape: float,
    rows: Floats,
) -> PerturbedStations:
    """Solve for the station behind `a` by Newton's method on its three equations.

    The edge velocity is `speed`, unless `shape` is not zero or the layer separates: then h is
    prescribed instead. If the iteration fails, the upstream layer is grown as on a flat plate.
    `rows` (3, 5) is work space.
    """
    theta, h, ue = a[0].theta, a[0].closure.h, speed
    c = INITIAL_SHEAR if kind == TRANSITION else a[0].c
    s1, s2 = side.direction * (arc1 - side.origin), side.direction * (arc2 - side.origin)
    laminar = transition_fraction(a[0], s1, s2, side) if kind == TRANSITION else kind == LAMINAR
    max_h = MAX_TURBULENT_H + (MAX_LAMINAR_H - MAX_TURBULENT_H) * laminar
    min_h = _MIN_WAKE_H if kind == WAKE else _MIN_WALL_H
    run = (s2 - s1) / theta
    h_slope = (_LAMINAR_H_SLOPE - _TURBULENT_H_SLOPE) * laminar + _TURBULENT_H_SLOPE
    inverse_h = min(max(h + run * h_slope, max_h), _MAX_INVERSE_H)
    if kind == WAKE:
        # XFOIL's decay of a wake, dh/ds = -0.03 (h - 1)^3 / theta, integrated over the interval.
        inverse_h = max(1 + (h - 1) / math.sqrt(1 + 0.06 * run * (h - 1) ** 2), 1.01)
    for _ in range(_MAX_ITERATIONS):
        h = shape if shape else h
        b = perturbed_stations(kind, theta, h * theta, ue, c, side.nu)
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
        if not size < _DIVERGED:
            break
        if size < _TOLERANCE and (kind != LAMINAR or abs(third) < _AMPLIFICATION_TOLERANCE):
            return b
        step = min(1.0, _MAX_STEP / size)
        theta *= 1 + step * first
        c = (
            c + step * third
            if kind == LAMINAR
            else min(max(c * (1 + step * third), MIN_SHEAR), _MAX_SHEAR)
        )
        if shape:
            ue *= 1 + step * second
        else:
            h = max(h * (1 + step * second), (h + min_h) / 2 - _H_OVERSHOOT, min_h)
            if h > max_h:
                shape = inverse_h
    theta = a[0].theta * math.sqrt(s2 / s1)
    c = INITIAL_SHEAR if kind == TRANSITION else a[0].c
    return perturbed_stations(kind, theta, theta * a[0].closure.h, speed, c, side.nu)


@inner_kernel
def _march(
    problem: LayerProblem,
    state: LayerState,
    element: int,
    part: int,
    begin: int,
    until: int,
    warm: bool,
) -> None:
    """March from node `begin`, which is laminar so far, until past both transition and `until`.

    A `warm` march keeps the shape of layers that were separated before.
    """
    values, arc, nu = state.values, problem.arc, problem.nu
    first, last, direction = node_range(problem, state, element, part)
    side = side_conditions(problem, element, part, state.nose[element])
    sign = -1.0 if part == 1 else 1.0
    rows = np.empty((3, 5))
    was_turbulent = state.turbulent[element, min(part, 1)]
    kind = WAKE if part == 2 else LAMINAR
    if begin == first and part < 2:
        ue = max(sign * values[first, SPEED], MIN_EDGE_VELOCITY)
        theta, h = starting_layer(direction * (arc[first] - side.origin), ue, side)
        values[first, THETA], values[first, DSTAR] = theta, h * theta
        values[first, SPEED], values[first, C] = sign * ue, 0.0
    p = first if begin == first else begin - direction
    a = perturbed_stations(kind, values[p, 0], values[p, 1], abs(values[p, 2]), values[p, 3], nu)
    for i in range(p + direction, last + direction, direction):
        if kind == TURBULENT and direction * (i - until) > 0:
            break
        speed = max(sign * values[i, SPEED], MIN_EDGE_VELOCITY)
        dead_air = (problem.dead_air[i] + problem.dead_air[i - direction]) / 2
        if kind == LAMINAR:
            reach = distance_to_transition(
                a[0].c, a[0], direction * (arc[i - direction] - side.origin), side
            )
            if i == last or reach <= abs(arc[i] - arc[i - direction]):
                kind = TRANSITION
        old = values[i, DSTAR] / values[i, THETA] if warm else 0.0
        same = part == 2 or (kind == LAMINAR) == (direction * (i - was_turbulent) < 0)
        shape = (
            old if same and old > (MAX_LAMINAR_H if kind == LAMINAR else MAX_TURBULENT_H) else 0.0
        )
        b = _solve_station(kind, a, arc[i - direction], arc[i], dead_air, side, speed, shape, rows)
        if kind == TRANSITION:
            state.turbulent[element, part], kind = i, TURBULENT
        a = b
        values[i, THETA], values[i, DSTAR] = b[0].theta, b[0].closure.h * b[0].theta
        values[i, SPEED], values[i, C] = sign * b[0].ue, b[0].c


@inner_kernel
def find_stagnation(problem: LayerProblem, state: LayerState, element: int) -> None:
    """Move the split between the sides to the nearest change in the sign of the speed."""
    q, arc = state.values[:, SPEED], problem.arc
    # Each side keeps a few nodes, wherever the flow divides.
    low, high = problem.elements[element, 0] + 4, problem.elements[element, 1] - 6
    k = state.split[element]
    # Hysteresis keeps a node on which the flow divides from changing sides for ever.
    hysteresis = _STAGNATION_HYSTERESIS * abs(q[k] - q[k + 1])
    while k > low and q[k] < -hysteresis:
        k -= 1
    while k < high and q[k + 1] > hysteresis:
        k += 1
    state.split[element] = k
    fraction = min(
        max(q[k] / max(q[k] - q[k + 1], 1e-9), -_STAGNATION_OVERRUN), 1 + _STAGNATION_OVERRUN
    )
    state.nose[element] = arc[k] + fraction * (arc[k + 1] - arc[k])
    for part in range(2):
        first, _, direction = node_range(problem, state, element, part)
        for column in (THETA, DSTAR):
            state.values[first - direction, column] = state.values[first, column]
        state.values[first, C] = state.values[first - direction, C] = 0.0
        if direction * (state.turbulent[element, part] - first) < 1:
            state.turbulent[element, part] = first + direction
            state.values[first + direction, C] = INITIAL_SHEAR


@kernel(no_cfunc_wrapper=True)
def march(problem: LayerProblem, state: LayerState, warm: bool) -> None:
    """Fill the state with layers that follow its speeds wherever they stay attached."""
    values = state.values
    for element in range(len(state.split)):
        find_stagnation(problem, state, element)
        upper, wake = problem.elements[element, 0], problem.elements[element, 1]
        for part in range(3):
            if part == 2:
                one, other = values[upper], values[wake - 1]
                theta = one[THETA] + other[THETA]
                values[wake, THETA], values[wake, DSTAR] = theta, one[DSTAR] + other[DSTAR]
                values[wake, SPEED] = (one[SPEED] - other[SPEED]) / 2
                values[wake, C] = (one[C] * one[THETA] + other[C] * other[THETA]) / theta
            first, last, _ = node_range(problem, state, element, part)
            _march(problem, state, element, part, first, last, warm)
        find_stagnation(problem, state, element)


@kernel(no_cfunc_wrapper=True)
def move_transition(
    problem: LayerProblem, state: LayerState, element: int, part: int, hysteresis: float
) -> int:
    """Integrate n afresh on one side, and march the nodes that change regime.

    Transition stays in its interval if it misses that by less than `hysteresis` of an interval.
    Returns the number of nodes by which it moved aft.
    """
    values, arc = state.values, problem.arc
    first, last, direction = node_range(problem, state, element, part)
    side = side_conditions(problem, element, part, state.nose[element])
    old = state.turbulent[element, part]
    v = values[first]
    a, n = station(LAMINAR, v[THETA], v[DSTAR], abs(v[SPEED]), 0.0, side.nu), 0.0
    for i in range(first + direction, old + direction, direction):
        ds = abs(arc[i] - arc[i - direction])
        # By how many intervals this node lies behind the point of transition.
        late = (
            1
            - distance_to_transition(n, a, direction * (arc[i - direction] - side.origin), side)
            / ds
        )
        if i == old and (late > -hysteresis or i == last):
            return 0
        if i == old or (late > 0 and (i + direction != old or late > hysteresis)):
            _march(problem, state, element, part, i, old, hysteresis < 0)
            break
        v = values[i]
        b = station(LAMINAR, v[THETA], v[DSTAR], abs(v[SPEED]), 0.0, side.nu)
        a, n = b, integrate_amplification(n, a, b, ds)
        values[i, C] = n
    return direction * (state.turbulent[element, part] - old)
