"""The direct method: boundary layers marched along a given edge velocity.

The laminar layer follows Thwaites (1949), transition the e^n envelope, and the turbulent layer Head
(1958). The coefficients of every fit are sourced from Cebeci and Bradshaw (1977). s is the distance
from the layer's origin, and `closures` defines the other symbols.
"""

import math

import numpy as np

from fsi_sail.numerics.arrays import Floats
from fsi_sail.numerics.compiled import kernel
from fsi_sail.sections.boundary_layer.closures import amplification, inner_kernel

_LAMINAR_SEPARATION = -0.09  # Sourced: Thwaites's lambda at separation.
_TURBULENT_SEPARATION = 2.4  # Sourced: h at separation in Head's method (Cebeci and Bradshaw).
_TURBULENT_START = 1.4  # Sourced: the customary h just behind transition in Head's method.
# Guessed: the steps between two nodes, and the fixed-point iterations of each, that keep the
# midpoint rule stable where the speed falls fast.
_SUBSTEPS, _MIDPOINT_ITERATIONS = 4, 3


@kernel
def thwaites(s: Floats, ue: Floats) -> tuple[Floats, Floats]:
    """Integrate Thwaites's equation, theta^2 = 0.45 nu ue^-6 int ue^5 ds, from stagnation.

    Returns theta^2 / nu and the pressure-gradient parameter lambda = (theta^2 / nu) due/ds, each
    (n,), at the distances `s` (n,) with the edge velocities `ue` (n,).
    """
    square, gradient = np.empty(len(s)), np.empty(len(s))
    integral = ue[0] ** 5 * s[0] / 6
    for i in range(len(s)):
        before, after = max(i - 1, 0), min(i + 1, len(s) - 1)
        a, b = ue[before], ue[i]
        mean = (a + b) * (a**4 + (a * b) ** 2 + b**4) / 6  # of ue^5, with ue linear
        integral += mean * (s[i] - s[before])
        square[i] = 0.45 * integral / b**6
        gradient[i] = square[i] * (ue[after] - a) / (s[after] - s[before])
    return square, gradient


@inner_kernel
def _laminar_fits(gradient: float) -> tuple[float, float]:
    """Return h and the shear parameter rt cf / 2 at Thwaites's lambda."""
    g = min(max(gradient, _LAMINAR_SEPARATION), 0.1)
    if g >= 0:
        return 2.61 - 3.75 * g + 5.24 * g * g, 0.22 + 1.57 * g - 1.8 * g * g
    return 2.088 + 0.0731 / (g + 0.14), max(0.22 + 1.402 * g + 0.018 * g / (g + 0.107), 0.0)


@inner_kernel
def _head_shape(h1: float) -> float:
    """Return h at Head's entrainment shape factor h1 = (delta - dstar) / theta."""
    if h1 >= 5.3:
        return 1.1 + ((h1 - 3.3) / 0.8234) ** (-1 / 1.287)
    return 0.6778 + (max(h1 - 3.3, 0.02) / 1.5501) ** (-1 / 3.064)


@inner_kernel
def _friction(h: float, rt: float) -> float:
    """Return the turbulent cf of Ludwieg and Tillmann (1950)."""
    return 0.246 * 10 ** (-0.678 * h) * max(rt, 20.0) ** -0.268


@inner_kernel
def _head_step(
    theta: float, h1: float, u1: float, u2: float, ds: float, nu: float
) -> tuple[float, float]:
    """Advance theta and h1 over `ds`, from the edge velocity u1 to u2, by the midpoint rule.

    Head's entrainment equation is d(ue theta h1)/ds = 0.0306 ue (h1 - 3)^-0.6169.
    """
    new_theta, new_h1, u = theta, h1, (u1 + u2) / 2
    for _ in range(_MIDPOINT_ITERATIONS):
        h = _head_shape((h1 + new_h1) / 2)
        gain = _friction(h, u * (theta + new_theta) / (2 * nu)) / 2 * ds
        new_theta = theta * (u1 / u2) ** (h + 2) + gain * (u / u2) ** (h + 2)
        entrained = 0.0306 * u * ((h1 + new_h1) / 2 - 3) ** -0.6169 * ds
        new_h1 = max((u1 * theta * h1 + entrained) / (u2 * new_theta), 3.31)
    return new_theta, new_h1


@kernel
def march_directly(
    s: Floats, ue: Floats, nu: float, ncrit: float, trip: float, layer: Floats
) -> tuple[float, float, float]:
    """Fill `layer` (3, n) with theta, h and cf as far as separation.

    Returns the distances to transition and to separation (s[-1] if there is none), and the drag
    there by Squire and Young's formula.
    """
    square, gradient = thwaites(s, ue)
    first, transition, u = 0, s[0], ue[0]
    n = rate = theta = 0.0
    for i in range(len(s)):
        here = math.sqrt(square[i] * nu)
        h, shear = _laminar_fits(gradient[i])
        rt = ue[i] * here / nu
        layer[0, i], layer[1, i], layer[2, i] = here, h, 2 * shear / rt
        old, rate = rate, amplification(h, math.log(rt)) / here
        if i == 0:
            continue
        ds = s[i] - s[i - 1]
        gain = (old + rate) / 2 * ds + 1e-30
        part = min((ncrit - n) / gain, max((trip - s[i - 1]) / ds, 0.0))
        if gradient[i] < _LAMINAR_SEPARATION:
            room = max(gradient[i - 1] - _LAMINAR_SEPARATION, 0.0)
            part = min(part, room / (room + _LAMINAR_SEPARATION - gradient[i]))
        n += gain
        if part <= 1:
            first, transition = i, s[i - 1] + part * ds
            theta = layer[0, i - 1] + part * (here - layer[0, i - 1])
            u = ue[i - 1] + part * (ue[i] - ue[i - 1])
            break
    if first == 0:
        return s[-1], s[-1], 2 * layer[0, -1] * ue[-1] ** ((layer[1, -1] + 5) / 2)

    h, h1, at = _TURBULENT_START, 3.3 + 0.8234 * (_TURBULENT_START - 1.1) ** -1.287, transition
    separated = False
    for i in range(first, len(s)):
        ds, du = (s[i] - at) / _SUBSTEPS, (ue[i] - u) / _SUBSTEPS
        for _ in range(0 if separated else _SUBSTEPS):
            new_theta, h1 = _head_step(theta, h1, u, u + du, ds, nu)
            new_h = _head_shape(h1)
            separated = new_h > _TURBULENT_SEPARATION
            part = (_TURBULENT_SEPARATION - h) / (new_h - h) if separated else 1.0
            theta, h = theta + part * (new_theta - theta), h + part * (new_h - h)
            at, u = at + part * ds, u + part * du
            if separated:
                break
        layer[0, i], layer[1, i] = theta, h
        layer[2, i] = 0.0 if separated else _friction(h, u * theta / nu)
    return transition, at if separated else s[-1], 2 * theta * u ** ((h + 5) / 2)
