"""The residual of the lifting line, R = G - c |V| cl(alpha) / 2, and its Jacobian.

G is a strip's circulation and c its chord. The local velocity V, and with it the angle of attack
alpha, is linear in the circulations of all the strips.
"""

import math
from typing import NamedTuple

import numpy as np

from fsi_sail.plugin import Floats, kernel
from fsi_sail_plugins.aero.lifting_line.lift_curves import PackedPolars, blend
from fsi_sail_plugins.aero.lifting_line.polars import PolarLookup


class CirculationIterate(NamedTuple):
    """The flow at n strips for one trial circulation.

    Each array is (n,), in SI units and radians. Coefficients refer to the straight chord.
    """

    circulation: Floats
    residual: Floats
    """m2/s, the circulation less that which the polars give."""
    tangential: Floats
    """The velocity along the chord."""
    normal: Floats
    speed: Floats
    alpha: Floats
    """The angle of attack, as the section's polar measures it."""
    cl: Floats
    cd: Floats
    cm: Floats
    rising_slope: Floats
    """The derivative of cl by the strip's own angle of attack."""
    falling_slope: Floats
    """The derivative of cl by the spanwise average of that angle, which is zero before stall."""


class CirculationEquations(NamedTuple):
    """The n non-linear equations for the strips' circulations, on one shape."""

    curves: PackedPolars
    lookup: PolarLookup
    chord: Floats
    camber: Floats
    """(2, n) thin-aerofoil theory's cl and cm at no angle of attack."""
    onset: Floats
    """(2, n) m/s, the onset wind along the chord and normal to it."""
    induced: Floats
    """(2, n, n) 1/m, the influence matrix: [axis, j, i] is at strip i, from a unit strip j."""

    def at(self, circulation: Floats) -> CirculationIterate:
        """Evaluate the flow and the residual for a `circulation` (n,) [m2/s]."""
        velocity = self.onset + circulation @ self.induced
        found = _section_coefficients(self.curves, self.lookup, self.chord, self.camber, velocity)
        return CirculationIterate(circulation, circulation - found[0], *velocity, *found[1:])

    def jacobian(self, iterate: CirculationIterate, falling: bool = True) -> Floats:
        """Return the Jacobian (n, n), whose [i, j] is the derivative of residual i by
        circulation j.

        With `falling` false, the loss of lift past stall is left out.
        """
        jacobian = _local_jacobian(iterate, self.chord, self.induced)
        if falling and iterate.falling_slope.any():
            speed = np.maximum(iterate.speed, 1e-100)
            turning = self.induced[1] * (iterate.tangential / speed**2)
            turning -= self.induced[0] * (iterate.normal / speed**2)
            jacobian -= (turning @ self.lookup.averaging.T) * (
                self.chord * speed * iterate.falling_slope / 2
            )
        return jacobian.T


@kernel
def _section_coefficients(
    curves: PackedPolars, lookup: PolarLookup, chord: Floats, camber: Floats, velocity: Floats
) -> Floats:
    """Look up every section in its local `velocity` (2, n), and return an array (8, n).

    Its rows are the circulation that the polars give, and then the fields of `CirculationIterate`
    from `speed` on.
    """
    count = len(chord)
    found, averaged = np.zeros((8, count)), np.zeros(count)
    speed, alpha = found[1], found[2]
    for i in range(count):
        speed[i] = math.sqrt(velocity[0, i] ** 2 + velocity[1, i] ** 2)
        alpha[i] = math.atan2(velocity[1, i], velocity[0, i])
        if not lookup.thin[i]:
            alpha[i] += (camber[0, i] + lookup.offsets[0, i]) / (2 * math.pi)
    for i in range(count):
        total = 0.0
        for j in range(0 if lookup.thin[i] else count):
            total += lookup.averaging[i, j] * alpha[j]
        averaged[i] = total
    tabled = blend(curves, lookup.weights, alpha, averaged, lookup.reynolds, lookup.flap)
    for i in range(count):
        if lookup.thin[i]:
            cos, sin = velocity[0, i] / (speed[i] + 1e-300), velocity[1, i] / (speed[i] + 1e-300)
            found[3, i] = 2 * math.pi * sin + camber[0, i] * cos
            found[5, i] = camber[1, i] * cos**2
            found[6, i] = 2 * math.pi * cos - camber[0, i] * sin
        else:
            for k in range(5):
                found[3 + k, i] = tabled[k, i] * lookup.chord_ratio[i]
            found[5, i] = found[5, i] * lookup.chord_ratio[i] + camber[1, i] + lookup.offsets[1, i]
        found[0, i] = chord[i] * speed[i] * found[3, i] / 2
    return found


@kernel
def _local_jacobian(iterate: CirculationIterate, chord: Floats, induced: Floats) -> Floats:
    """Return the transposed Jacobian (n, n), without the terms from the averaged angle."""
    count = len(chord)
    jacobian, by_tangential, by_normal = np.empty((count, count)), np.empty(count), np.empty(count)
    for i in range(count):
        half = chord[i] / (2 * iterate.speed[i] + 1e-100)
        u, w = half * iterate.tangential[i], half * iterate.normal[i]
        by_tangential[i] = iterate.rising_slope[i] * w - iterate.cl[i] * u
        by_normal[i] = -iterate.rising_slope[i] * u - iterate.cl[i] * w
    for j in range(count):
        for i in range(count):
            jacobian[j, i] = by_tangential[i] * induced[0, j, i] + by_normal[i] * induced[1, j, i]
        jacobian[j, j] += 1
    return jacobian
