"""Closure relations of the two-equation integral boundary layer.

After Drela and Giles (1987) and Drela (1989), in the later form that Fidkowski (2022) lists.
Symbols: theta and dstar are the momentum and displacement thicknesses, h = dstar / theta, ue the
edge speed, rt = ue theta / nu, hs the energy shape factor, and c the amplification exponent n of a
laminar layer or the root of the shear-stress coefficient of a turbulent one.
"""

import math
from typing import NamedTuple

import numpy as np

from fsi_sail.numerics.compiled import kernel

# Plain ints would be literals to numba, which compiles a function again for each literal.
LAMINAR, TURBULENT, WAKE = np.arange(3)

inner = kernel(no_cpython_wrapper=True, no_cfunc_wrapper=True)
"""For kernels that only other kernels call: they compile sooner without a door to Python."""


class Closure(NamedTuple):
    """What follows from h, rt and c alone."""

    h: float
    rt: float
    log_h1: float
    """ln(h - 1)"""
    log_hs: float
    cf: float
    dissipation: float
    """2 CD / hs"""
    by_stress: float
    """d dissipation / d ln c"""
    growth: float
    """theta dn/ds"""
    slip: float
    c_equilibrium: float
    depth: float
    """The layer's whole thickness over theta."""


class Station(NamedTuple):
    """The layer at one point, with all that the equations need of it."""

    theta: float
    ue: float
    c: float
    log_theta: float
    log_ue: float
    log_c: float
    closed: Closure


@inner
def _step(x: float) -> float:
    """(1 + tanh x) / 2"""
    return 1 / (1 + math.exp(min(-2 * x, 100.0)))


@inner
def _laminar_energy(h: float) -> float:
    a = h - 4.35
    if a < 0:
        return 1.528 + (0.0111 - 0.0278 * a) * a * a / (h + 1) - 0.0002 * (a * h) ** 2
    return 1.528 + 0.015 * a * a / h


@inner
def _turbulent_energy(h: float, rt: float, log_rt: float) -> float:
    h0 = 3 + 400 / max(rt, 400.0)
    low = 4 / max(rt, 200.0)
    if h < h0:
        return 1.5 + low + (0.5 - low) * ((h0 - h) / (h0 - 1)) ** 2 * 1.5 / (h + 0.5)
    lz = max(log_rt, math.log(200.0))
    return 1.5 + low + (h - h0) ** 2 * (0.007 * lz / (h - h0 + 4 / lz) ** 2 + 0.015 / h)


@inner
def amplification(h: float, log_rt: float) -> float:
    """theta dn/ds of the most amplified wave, switched on smoothly at the critical rt."""
    k = 1 / (h - 1)
    critical = 2.492 * k**0.43 + 1.4 * _step(14 * k - 9.24)
    r = min((log_rt / math.log(10.0) - critical + 0.08) / 0.16, 1.0)
    if r <= 0:
        return 0.0
    per_rt = 0.028 * (h - 1) - 0.0345 * math.exp(-((3.87 * k - 2.52) ** 2))
    return r * r * (3 - 2 * r) * (-0.05 + k * (2.7 + k * (3 * k - 5.5))) * per_rt


@kernel(no_cfunc_wrapper=True)
def close(regime: np.int64, h: float, rt: float, log_rt: float, c: float) -> Closure:
    """Close the layer. In a wake, h and rt are those of both halves together."""
    if h < 5.5:
        cf = (0.0727 * (5.5 - h) ** 3 / (h + 1) - 0.07) / rt
    else:
        cf = (0.015 * (1 - 1 / (h - 4.5)) ** 2 - 0.07) / rt
    if h < 4:
        dissipation = (0.207 + 0.00205 * (4 - h) ** 5 * math.sqrt(4 - h)) / rt
    else:
        dissipation = (0.207 - 0.0016 * (h - 4) ** 2 / (1 + 0.02 * (h - 4) ** 2)) / rt
    growth = slip = c_equilibrium = depth = by_stress = 0.0
    if regime == LAMINAR:
        hs = _laminar_energy(h)
        growth = amplification(h, log_rt)
    else:
        hs = _turbulent_energy(h, rt, log_rt)
        slip = min(hs / 2 * (1 - (h - 1) / (0.75 * h)), 0.99995 if regime == WAKE else 0.98)
        hc = h - 1 if regime == WAKE else max(h - 1 - 18 / rt, 0.01)
        c_equilibrium = hc * math.sqrt(hs * (h - 1) / (2 * 6.7**2 * 0.75 * (1 - slip) * h**3))
        depth = min(3.15 + 1.72 / (h - 1) + h, 12.0)
        outer = (4 if regime == WAKE else 2) / hs * (0.995 - slip)
        stirred = outer * (c * c + 0.15 * (0.995 - slip) / rt)
        if regime == WAKE:
            cf = 0.0
            dissipation = 4.4 * (1 - 1 / h) ** 2 / (h * _laminar_energy(h) * rt)
        else:
            power = (1.74 + 0.31 * h) * math.log(max(log_rt, 3.0) / math.log(10.0))
            wall = 0.3 * math.exp(max(-1.33 * h, -20.0) - power) - 0.00022 * _step(h / 0.875 - 4)
            cf = max(wall, cf)
            stirred += wall * slip / hs * _step((h - 1) * log_rt / 2.1)
        if stirred > dissipation:
            dissipation, by_stress = stirred, 2 * outer * c * c
    log_h1, log_hs = math.log(h - 1), math.log(hs)
    return Closure(
        h, rt, log_h1, log_hs, cf, dissipation, by_stress, growth, slip, c_equilibrium, depth
    )


@inner
def station(
    regime: np.int64, theta: float, dstar: float, ue: float, c: float, nu: float
) -> Station:
    """The layer with these values, at the kinematic viscosity nu."""
    h, rt = max(dstar / theta, 1.00005 if regime == WAKE else 1.05), ue * theta / nu
    closed = close(regime, h, rt, math.log(rt), c)
    log_c = 0.0 if regime == LAMINAR else math.log(c)
    return Station(theta, ue, c, math.log(theta), math.log(ue), log_c, closed)
