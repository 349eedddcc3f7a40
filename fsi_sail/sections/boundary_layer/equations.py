"""The three equations between neighbouring stations, and their derivatives.

They are the momentum integral, the kinetic-energy integral, and either the e^n envelope or the
lag of the shear stress, all differenced in logarithms. `closures` defines the symbols.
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
    Station,
    close,
    inner,
    station,
)

START, TRANSITION = np.arange(3, 5)
"""The kinds of interval, besides the three regimes."""
THETA, DSTAR, SPEED, C = range(4)
"""The columns of a node's values."""
NUDGE = 1e-7

Residuals = tuple[float, float, float]
Variants = tuple[Station, Station, Station, Station, Station]
"""A station, and the same with theta, h, ue and c nudged in turn."""


class Side(NamedTuple):
    """The conditions along one side of an element, or along its wake."""

    nu: float
    ncrit: float
    origin: float
    """The arc position at which the layer starts."""
    way: float
    """-1 where the flow runs against the arc, as on the upper side, and otherwise 1."""
    trip: float
    """The distance from the origin at which the layer is turbulent at the latest."""
    sharp: bool
    """Whether it starts behind a sharp luff, not at a stagnation point."""
    loss: float
    """The drag coefficient of the bubble at a sharp luff."""
    mast_theta: float
    """The momentum thickness behind a mast."""
    bubble: float
    """The bubbles' share in the starting layer, 0 to 1."""


@inner
def amplified(n: float, a: Station, b: Station, ds: float) -> float:
    """The amplification at `b`, given that at `a`."""
    return n + ds * math.sqrt(
        ((a.closed.growth / a.theta) ** 2 + (b.closed.growth / b.theta) ** 2) / 2
    )


@inner
def to_transition(n: float, a: Station, s: float, side: Side) -> float:
    """The distance from the laminar station `a`, at s, to transition.

    It is judged from upstream alone, so that it does not depend on which nodes are turbulent.
    """
    return min((side.ncrit - n) / (a.closed.growth / a.theta + 1e-3), side.trip - s)


@inner
def transition_fraction(a: Station, s1: float, s2: float, side: Side) -> float:
    """How far from `a` to the next station the layer turns turbulent."""
    return min(max(to_transition(a.c, a, s1, side) / (s2 - s1), 0.0), 1.0)


@inner
def _interval(
    regime: np.int64, a: Station, b: Station, s1: float, s2: float, dead_air: float
) -> Residuals:
    log_s, log_ue, ds = math.log(s2 / s1), b.log_ue - a.log_ue, s2 - s1
    p, q = a.closed, b.closed
    h = (p.h + q.h) / 2 + 2 * dead_air / (a.theta + b.theta)
    # Lean on the downstream station where h changes fast, or the solution zigzags.
    change = min((q.log_h1 - p.log_h1) ** 2, 15.0) * (1.0 if regime == WAKE else 5.0) / q.h**2
    wa = 0.5 * math.exp(-change)
    wb = 1 - wa
    la, lb = s1 / a.theta, s2 / b.theta
    momentum = b.log_theta - a.log_theta + (2 + h) * log_ue - log_s * (p.cf * la + q.cf * lb) / 4
    source = wa * (p.cf / 2 - p.dissipation) * la + wb * (q.cf / 2 - q.dissipation) * lb
    energy = q.log_hs - p.log_hs + (1 - h) * log_ue + log_s * source
    if regime == LAMINAR:
        return momentum, energy, b.c - amplified(a.c, a, b, ds)
    h = wa * p.h + wb * q.h
    e = 0.9 if regime == WAKE else 1.0
    hc = h - 1 if regime == WAKE else max(h - 1 - 36 / (p.rt + q.rt), 0.01)
    gradient = (wa * p.cf + wb * q.cf) / 2 - (hc / (6.7 * e * h)) ** 2
    gradient /= 0.375 * (p.h * a.theta + q.h * b.theta)
    lack = wa * (p.c_equilibrium - e * a.c) + wb * (q.c_equilibrium - e * b.c)
    lack *= 5.6 * 1.333 / ((1 + (p.slip + q.slip) / 2) * (p.depth * a.theta + q.depth * b.theta))
    return momentum, energy, (lack + gradient) * ds - log_ue - (b.log_c - a.log_c)


@inner
def starting_layer(s: float, ue: float, side: Side) -> tuple[float, float]:
    """theta and h at the first station: Hiemenz's flow, or Blasius's plus the luff's loss.

    The loss is turned into momentum thickness by Squire and Young's formula.
    """
    if side.sharp:
        theta = 0.664 * math.sqrt(side.nu * s / ue) + side.loss / (2 * ue**3.25) + side.mast_theta
        return theta, 2.55 - 1.05 * side.bubble
    return 0.2912 * math.sqrt(side.nu * s / ue), 2.2295


@inner
def _residuals(
    kind: np.int64, a: Station, b: Station, arc1: float, arc2: float, dead_air: float, side: Side
) -> Residuals:
    s1, s2 = side.way * (arc1 - side.origin), side.way * (arc2 - side.origin)
    if kind == START:
        theta, h = starting_layer(s2, b.ue, side)
        return math.log(b.theta / theta), math.log(b.closed.h / h), b.c
    if kind != TRANSITION:
        return _interval(kind, a, b, s1, s2, dead_air)
    f = transition_fraction(a, s1, s2, side)
    s = s1 + f * (s2 - s1)
    theta, ue = a.theta + f * (b.theta - a.theta), a.ue + f * (b.ue - a.ue)
    dstar = (1 - f) * a.closed.h * a.theta + f * b.closed.h * b.theta
    before = station(LAMINAR, theta, dstar, ue, side.ncrit, side.nu)
    share = 1.8 * math.exp(-3.3 / (before.closed.h - 1))
    share += side.bubble * (1 - share)
    c = share * station(TURBULENT, theta, dstar, ue, 0.03, side.nu).closed.c_equilibrium
    after = station(TURBULENT, theta, dstar, ue, max(c, 1e-7), side.nu)
    laminar = _interval(LAMINAR, a, before, s1, s, 0.0)
    turbulent = _interval(TURBULENT, after, b, s, s2, 0.0)
    return laminar[0] + turbulent[0], laminar[1] + turbulent[1], turbulent[2]


@inner
def variants(
    kind: np.int64, theta: float, dstar: float, ue: float, c: float, nu: float
) -> Variants:
    """The station that ends an interval of this kind, and its four nudged copies."""
    regime = LAMINAR if kind == START else TURBULENT if kind == TRANSITION else kind
    here = station(regime, theta, dstar, ue, c, nu)
    _, _, _, log_theta, log_ue, log_c, closed = here
    h, rt, log_rt, more = closed.h, closed.rt, math.log(closed.rt), 1 + NUDGE
    faster = close(regime, h, rt * more, log_rt + NUDGE, c)
    fuller = close(regime, h * more, rt, log_rt, c)
    dissipation = closed.dissipation + NUDGE * closed.by_stress
    stirred = Closure(h, rt, closed[2], closed[3], closed.cf, dissipation, *closed[6:])
    more_c = c + NUDGE if regime == LAMINAR else c * more
    return (
        here,
        Station(theta * more, ue, c, log_theta + NUDGE, log_ue, log_c, faster),
        Station(theta, ue, c, log_theta, log_ue, log_c, fuller),
        Station(theta, ue * more, c, log_theta, log_ue + NUDGE, log_c, faster),
        Station(theta, ue, more_c, log_theta, log_ue, log_c + NUDGE, stirred),
    )


@inner
def linearise(
    kind: np.int64,
    a: Variants,
    b: Variants,
    arc1: float,
    arc2: float,
    dead_air: float,
    side: Side,
    nudged: Side,
    rows: Floats,
) -> None:
    """Fill as many columns of `rows` (3, 5 or 10) as it has.

    Column 0 holds the residuals, 1-4 their derivatives by the logarithms of b's theta, h, ue
    and c (by n itself, if laminar), 5-8 the same for a, and 9 those by the change from `side`
    to `nudged`.
    """
    for k in range(rows.shape[1]):
        upstream, here = a[k - 4 if 4 < k < 9 else 0], b[k if k < 5 else 0]
        r = _residuals(kind, upstream, here, arc1, arc2, dead_air, nudged if k == 9 else side)
        for row in range(3):
            rows[row, k] = (r[row] - rows[row, 0]) / NUDGE if k else r[row]
