"""The three equations between neighbouring stations, and their Jacobian.

With [f] = ln(f2 / f1) and s the distance from the layer's origin, they are:

    momentum:  [theta] + (2 + h) [ue] - [s] s cf / (2 theta) = 0
    energy:    [hs] + (1 - h) [ue] + [s] s (cf / 2 - 2 CD / hs) / theta = 0
    third:     the e^n envelope if laminar, or else the lag of the shear stress

The differencing, the upwinding and the coefficients are those of XFOIL (Drela 1989) as Fidkowski
(2022) lists them, unless a constant says otherwise. Unlike XFOIL, the friction is averaged by the
trapezium rule, and transition is found from upstream alone. `closures` defines the symbols.
"""

import math
from typing import NamedTuple

import numpy as np

from fsi_sail.numerics.arrays import Floats
from fsi_sail.sections.boundary_layer.closures import (
    LAMINAR,
    TURBULENT,
    WAKE,
    Closure,
    LayerStation,
    closure_relations,
    inner_kernel,
    station,
)

START, TRANSITION = np.arange(3, 5)
"""The kinds of interval, besides the three regimes."""
THETA, DSTAR, SPEED, C = range(4)
"""The columns of a node's values."""
# Guessed: the step of the finite-difference Jacobian, near the root of the machine precision.
DIFFERENCE_STEP = 1e-7
# Guessed: c at which a newly turbulent node starts; a typical equilibrium value is 0.04.
INITIAL_SHEAR = 0.03
# Sourced: XFOIL's least c, and the shape factors beyond which its march prescribes h.
MIN_SHEAR, MAX_LAMINAR_H, MAX_TURBULENT_H = 1e-7, 3.8, 2.5
# Sourced: theta sqrt(ue / (nu s)) and h of Hiemenz's stagnation flow, under these closures.
_STAGNATION_THETA, _STAGNATION_H = 0.2912, 2.2295
# Exact: keeps the distance to transition finite where no wave grows.
_MIN_GROWTH = 1e-3

Residuals = tuple[float, float, float]
PerturbedStations = tuple[LayerStation, LayerStation, LayerStation, LayerStation, LayerStation]
"""A station, and the same with theta, h, ue and c perturbed in turn."""


class SideConditions(NamedTuple):
    """The conditions along one side of an element, or along its wake."""

    nu: float
    ncrit: float
    origin: float
    """The arc position at which the layer starts."""
    direction: float
    """-1 where the flow runs against the arc, as on the upper side, and otherwise 1."""
    trip: float
    """The distance from the origin at which the layer is turbulent at the latest."""


@inner_kernel
def integrate_amplification(n: float, a: LayerStation, b: LayerStation, ds: float) -> float:
    """Return the amplification exponent at `b`, given `n` at `a`, which lies `ds` upstream."""
    return n + ds * math.sqrt(
        ((a.closure.growth / a.theta) ** 2 + (b.closure.growth / b.theta) ** 2) / 2
    )


@inner_kernel
def distance_to_transition(n: float, a: LayerStation, s: float, side: SideConditions) -> float:
    """The distance from the laminar station `a`, at s, to transition.

    It is judged from upstream alone, so that it does not depend on which nodes are turbulent.
    """
    return min((side.ncrit - n) / (a.closure.growth / a.theta + _MIN_GROWTH), side.trip - s)


@inner_kernel
def transition_fraction(a: LayerStation, s1: float, s2: float, side: SideConditions) -> float:
    """Return where transition lies between `a`, at s1, and the next station, at s2, from 0 to 1."""
    return min(max(distance_to_transition(a.c, a, s1, side) / (s2 - s1), 0.0), 1.0)


@inner_kernel
def _interval_residuals(
    regime: np.int64, a: LayerStation, b: LayerStation, s1: float, s2: float, dead_air: float
) -> Residuals:
    """Return the three residuals between `a` at s1 and `b` at s2, which are in one regime.

    `dead_air` is the mean thickness of the dead air behind a blunt trailing edge.
    """
    log_s, log_ue, ds = math.log(s2 / s1), b.log_ue - a.log_ue, s2 - s1
    p, q = a.closure, b.closure
    h = (p.h + q.h) / 2 + 2 * dead_air / (a.theta + b.theta)
    # Upwinding: weight the downstream station where h changes fast, or the solution oscillates.
    change = min((q.log_h1 - p.log_h1) ** 2, 15.0) * (1.0 if regime == WAKE else 5.0) / q.h**2
    wa = 0.5 * math.exp(-change)
    wb = 1 - wa
    la, lb = s1 / a.theta, s2 / b.theta
    momentum = b.log_theta - a.log_theta + (2 + h) * log_ue - log_s * (p.cf * la + q.cf * lb) / 4
    source = wa * (p.cf / 2 - p.dissipation) * la + wb * (q.cf / 2 - q.dissipation) * lb
    energy = q.log_hs - p.log_hs + (1 - h) * log_ue + log_s * source
    if regime == LAMINAR:
        return momentum, energy, b.c - integrate_amplification(a.c, a, b, ds)
    h = wa * p.h + wb * q.h
    e = 0.9 if regime == WAKE else 1.0
    hc = h - 1 if regime == WAKE else max(h - 1 - 36 / (p.rt + q.rt), 0.01)
    gradient = (wa * p.cf + wb * q.cf) / 2 - (hc / (6.7 * e * h)) ** 2
    gradient /= 0.375 * (p.h * a.theta + q.h * b.theta)
    relaxation = wa * (p.c_equilibrium - e * a.c) + wb * (q.c_equilibrium - e * b.c)
    thicknesses = p.thickness_ratio * a.theta + q.thickness_ratio * b.theta
    relaxation *= 5.6 * 1.333 / ((1 + (p.slip + q.slip) / 2) * thicknesses)
    return momentum, energy, (relaxation + gradient) * ds - log_ue - (b.log_c - a.log_c)


@inner_kernel
def starting_layer(s: float, ue: float, side: SideConditions) -> tuple[float, float]:
    """Return theta and h of Hiemenz's flow, a distance s from the stagnation point."""
    return _STAGNATION_THETA * math.sqrt(side.nu * s / ue), _STAGNATION_H


@inner_kernel
def _residuals(
    kind: np.int64,
    a: LayerStation,
    b: LayerStation,
    arc1: float,
    arc2: float,
    dead_air: float,
    side: SideConditions,
) -> Residuals:
    """Return the residuals of an interval of any kind, between the arc positions arc1 and arc2.

    The interval that holds transition is split there into a laminar and a turbulent part.
    """
    s1, s2 = side.direction * (arc1 - side.origin), side.direction * (arc2 - side.origin)
    if kind == START:
        theta, h = starting_layer(s2, b.ue, side)
        return math.log(b.theta / theta), math.log(b.closure.h / h), b.c
    if kind != TRANSITION:
        return _interval_residuals(kind, a, b, s1, s2, dead_air)
    f = transition_fraction(a, s1, s2, side)
    s = s1 + f * (s2 - s1)
    theta, ue = a.theta + f * (b.theta - a.theta), a.ue + f * (b.ue - a.ue)
    dstar = (1 - f) * a.closure.h * a.theta + f * b.closure.h * b.theta
    before = station(LAMINAR, theta, dstar, ue, side.ncrit, side.nu)
    # Drela's starting shear stress, as a share of equilibrium.
    share = 1.8 * math.exp(-3.3 / (before.closure.h - 1))
    c = share * station(TURBULENT, theta, dstar, ue, INITIAL_SHEAR, side.nu).closure.c_equilibrium
    after = station(TURBULENT, theta, dstar, ue, max(c, MIN_SHEAR), side.nu)
    laminar = _interval_residuals(LAMINAR, a, before, s1, s, 0.0)
    turbulent = _interval_residuals(TURBULENT, after, b, s, s2, 0.0)
    return laminar[0] + turbulent[0], laminar[1] + turbulent[1], turbulent[2]


@inner_kernel
def perturbed_stations(
    kind: np.int64, theta: float, dstar: float, ue: float, c: float, nu: float
) -> PerturbedStations:
    """Build the station that ends an interval of this kind, and its four perturbed copies."""
    regime = LAMINAR if kind == START else TURBULENT if kind == TRANSITION else kind
    here = station(regime, theta, dstar, ue, c, nu)
    _, _, _, log_theta, log_ue, log_c, closure = here
    h, rt, log_rt, factor = closure.h, closure.rt, math.log(closure.rt), 1 + DIFFERENCE_STEP
    at_higher_rt = closure_relations(regime, h, rt * factor, log_rt + DIFFERENCE_STEP, c)
    at_higher_h = closure_relations(regime, h * factor, rt, log_rt, c)
    dissipation = closure.dissipation + DIFFERENCE_STEP * closure.dissipation_by_log_c
    at_higher_c = Closure(h, rt, closure[2], closure[3], closure.cf, dissipation, *closure[6:])
    higher_c = c + DIFFERENCE_STEP if regime == LAMINAR else c * factor
    return (
        here,
        LayerStation(
            theta * factor, ue, c, log_theta + DIFFERENCE_STEP, log_ue, log_c, at_higher_rt
        ),
        LayerStation(theta, ue, c, log_theta, log_ue, log_c, at_higher_h),
        LayerStation(
            theta, ue * factor, c, log_theta, log_ue + DIFFERENCE_STEP, log_c, at_higher_rt
        ),
        LayerStation(theta, ue, higher_c, log_theta, log_ue, log_c + DIFFERENCE_STEP, at_higher_c),
    )


@inner_kernel
def linearise(
    kind: np.int64,
    a: PerturbedStations,
    b: PerturbedStations,
    arc1: float,
    arc2: float,
    dead_air: float,
    side: SideConditions,
    perturbed: SideConditions,
    rows: Floats,
) -> None:
    """Write an interval's residuals and their finite-difference Jacobian into `rows` (3, 5 or 10).

    Column 0 holds the residuals. Columns 1 to 4 hold their derivatives by the logarithms of theta,
    h, ue and c at `b` (by n itself, if laminar), and 5 to 8 the same at `a`. Column 9 holds the
    derivatives along the change from `side` to `perturbed`, which moves the stagnation point.
    """
    for k in range(rows.shape[1]):
        upstream, here = a[k - 4 if 4 < k < 9 else 0], b[k if k < 5 else 0]
        r = _residuals(kind, upstream, here, arc1, arc2, dead_air, perturbed if k == 9 else side)
        for row in range(3):
            rows[row, k] = (r[row] - rows[row, 0]) / DIFFERENCE_STEP if k else r[row]
