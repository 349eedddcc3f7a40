"""Closure relations of the two-equation integral boundary layer.

Every coefficient in this module is sourced: the relations are those of Drela and Giles (1987) and
Drela (1989), in the later form that XFOIL 6.99 uses and Fidkowski (2022) lists. They are one
calibrated set, so do not mix them with the 1987 values.

Lengths are over the chord and speeds over the free stream, so that nu = 1 / Re. theta and dstar are
the momentum and displacement thicknesses, h = dstar / theta the shape factor, ue the edge velocity,
rt = ue theta / nu, and hs the kinetic-energy shape factor. c is the amplification exponent n of a
laminar layer, or the root of the shear-stress coefficient of a turbulent one.
"""

import math
from typing import NamedTuple

import numpy as np

from fsi_sail.numerics.compiled import kernel

# Plain ints would be literals to numba, which compiles a function again for each literal.
LAMINAR, TURBULENT, WAKE = np.arange(3)

inner_kernel = kernel(no_cpython_wrapper=True, no_cfunc_wrapper=True)
"""Compiles a kernel that only kernels call, which is quicker without a Python wrapper."""


class Closure(NamedTuple):
    """The quantities that the closure relations give from h, rt and c. cf is on the local ue."""

    h: float
    rt: float
    log_h1: float
    """ln(h - 1)"""
    log_hs: float
    cf: float
    dissipation: float
    """2 CD / hs, where CD is the dissipation coefficient."""
    dissipation_by_log_c: float
    """d dissipation / d ln c"""
    growth: float
    """theta dn/ds, the growth of the amplification exponent."""
    slip: float
    """Us, the slip velocity of the outer layer at the wall, over ue."""
    c_equilibrium: float
    """The value of c in an equilibrium layer of this shape factor."""
    thickness_ratio: float
    """The layer's whole thickness over theta."""


class LayerStation(NamedTuple):
    """The layer at one point, with all that the equations need of it."""

    theta: float
    ue: float
    c: float
    log_theta: float
    log_ue: float
    log_c: float
    closure: Closure


@inner_kernel
def _smooth_switch(x: float) -> float:
    """Return (1 + tanh x) / 2, which rises smoothly from 0 to 1."""
    return 1 / (1 + math.exp(min(-2 * x, 100.0)))


@inner_kernel
def _laminar_energy_shape_factor(h: float) -> float:
    """Return hs of a laminar layer, by Drela's fit to the Falkner-Skan profiles."""
    a = h - 4.35
    if a < 0:
        return 1.528 + (0.0111 - 0.0278 * a) * a * a / (h + 1) - 0.0002 * (a * h) ** 2
    return 1.528 + 0.015 * a * a / h


@inner_kernel
def _turbulent_energy_shape_factor(h: float, rt: float, log_rt: float) -> float:
    """Return hs of a turbulent layer or a wake, by Drela's fit. It is least at h = h0."""
    h0 = 3 + 400 / max(rt, 400.0)
    low = 4 / max(rt, 200.0)
    if h < h0:
        return 1.5 + low + (0.5 - low) * ((h0 - h) / (h0 - 1)) ** 2 * 1.5 / (h + 0.5)
    lz = max(log_rt, math.log(200.0))
    return 1.5 + low + (h - h0) ** 2 * (0.007 * lz / (h - h0 + 4 / lz) ** 2 + 0.015 / h)


@inner_kernel
def amplification(h: float, log_rt: float) -> float:
    """Return theta dn/ds by Drela's envelope of the Falkner-Skan stability curves.

    The growth is switched on smoothly around the critical rt. `log_rt` is ln rt.
    """
    k = 1 / (h - 1)
    critical = 2.492 * k**0.43 + 1.4 * _smooth_switch(14 * k - 9.24)
    r = min((log_rt / math.log(10.0) - critical + 0.08) / 0.16, 1.0)
    if r <= 0:
        return 0.0
    per_rt = 0.028 * (h - 1) - 0.0345 * math.exp(-((3.87 * k - 2.52) ** 2))
    return r * r * (3 - 2 * r) * (-0.05 + k * (2.7 + k * (3 * k - 5.5))) * per_rt


@kernel(no_cfunc_wrapper=True)
def closure_relations(regime: np.int64, h: float, rt: float, log_rt: float, c: float) -> Closure:
    """Evaluate the closure relations of a regime: LAMINAR, TURBULENT or WAKE.

    `log_rt` is ln rt. In a wake, h and rt are those of both halves together.
    """
    # Laminar friction and dissipation: Drela's fits to the Falkner-Skan profiles.
    if h < 5.5:
        cf = (0.0727 * (5.5 - h) ** 3 / (h + 1) - 0.07) / rt
    else:
        cf = (0.015 * (1 - 1 / (h - 4.5)) ** 2 - 0.07) / rt
    if h < 4:
        dissipation = (0.207 + 0.00205 * (4 - h) ** 5 * math.sqrt(4 - h)) / rt
    else:
        dissipation = (0.207 - 0.0016 * (h - 4) ** 2 / (1 + 0.02 * (h - 4) ** 2)) / rt
    growth = slip = c_equilibrium = thickness_ratio = dissipation_by_log_c = 0.0
    if regime == LAMINAR:
        hs = _laminar_energy_shape_factor(h)
        growth = amplification(h, log_rt)
    else:
        hs = _turbulent_energy_shape_factor(h, rt, log_rt)
        slip = min(hs / 2 * (1 - (h - 1) / (0.75 * h)), 0.99995 if regime == WAKE else 0.98)
        hc = h - 1 if regime == WAKE else max(h - 1 - 18 / rt, 0.01)
        # The equilibrium locus G = A sqrt(1 + B beta), with Drela's A = 6.7 and B = 0.75.
        c_equilibrium = hc * math.sqrt(hs * (h - 1) / (2 * 6.7**2 * 0.75 * (1 - slip) * h**3))
        thickness_ratio = min(3.15 + 1.72 / (h - 1) + h, 12.0)
        outer = (4 if regime == WAKE else 2) / hs * (0.995 - slip)
        turbulent_dissipation = outer * (c * c + 0.15 * (0.995 - slip) / rt)
        if regime == WAKE:
            cf = 0.0
            dissipation = 4.4 * (1 - 1 / h) ** 2 / (h * _laminar_energy_shape_factor(h) * rt)
        else:
            # Swafford's turbulent friction, as Drela and Giles (1987) give it.
            power = (1.74 + 0.31 * h) * math.log(max(log_rt, 3.0) / math.log(10.0))
            wall = 0.3 * math.exp(max(-1.33 * h, -20.0) - power) - 0.00022 * _smooth_switch(
                h / 0.875 - 4
            )
            cf = max(wall, cf)
            turbulent_dissipation += wall * slip / hs * _smooth_switch((h - 1) * log_rt / 2.1)
        if turbulent_dissipation > dissipation:
            dissipation, dissipation_by_log_c = turbulent_dissipation, 2 * outer * c * c
    log_h1, log_hs = math.log(h - 1), math.log(hs)
    return Closure(
        h,
        rt,
        log_h1,
        log_hs,
        cf,
        dissipation,
        dissipation_by_log_c,
        growth,
        slip,
        c_equilibrium,
        thickness_ratio,
    )


@inner_kernel
def station(
    regime: np.int64, theta: float, dstar: float, ue: float, c: float, nu: float
) -> LayerStation:
    """Build a station from its unknowns, with h kept above XFOIL's lower limits."""
    h, rt = max(dstar / theta, 1.00005 if regime == WAKE else 1.05), ue * theta / nu
    closure = closure_relations(regime, h, rt, math.log(rt), c)
    log_c = 0.0 if regime == LAMINAR else math.log(c)
    return LayerStation(theta, ue, c, math.log(theta), math.log(ue), log_c, closure)
