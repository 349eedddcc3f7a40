"""The inviscid flow along a cloth: a vortex sheet on the curved camber line.

Vortices and control points alternate in cosine spacing (Lan 1974), which holds the singularity at
the luff exactly. In the speeds on the two sides, the singular part a sqrt((1 - x) / x) at the luff
angle a is regularised to a sqrt((1 - x) / (x + 0.02)).
"""

import math

import numpy as np

from fsi_sail.numerics.arrays import Floats
from fsi_sail.sections.shapes.camber import CamberLine

# Guessed: as many as the points of the viscous flow, which they share; the lift needs far fewer.
_VORTICES = 48
# Guessed: the length in chords that rounds the singular speed, which is that of a short bubble.
_LUFF_LENGTH = 0.02
# Guessed: the windward stagnation point is not resolved either, so speeds level off near this
# value, over this range.
_MIN_SPEED, _FLOOR_WIDTH = 0.3, 0.05

_GLAUERT_ANGLE = np.arange(1, 2 * _VORTICES + 1) * np.pi / (2 * _VORTICES)
_X = (1 - np.cos(_GLAUERT_ANGLE)) / 2
"""Vortices at the even places, control points at the odd ones."""
_WIDTH = np.pi / (2 * _VORTICES) * np.sin(_GLAUERT_ANGLE[::2])
_REGULARISED = np.sqrt((1 - _X[::2]) / (_X[::2] + _LUFF_LENGTH))
_SINGULAR = np.sqrt((1 - _X[::2]) / _X[::2])
_ORDER = np.r_[_VORTICES - 1 : -1 : -1, :_VORTICES]
"""The vortex under each surface node."""
_SIGN = np.repeat([1.0, -1.0], _VORTICES)


class VortexSheetFlow:
    """The flow along both sides of a camber line."""

    def __init__(self, line: CamberLine) -> None:
        curve, along = _X + 1j * line.height(_X), 1 + 1j * line.slope(_X)
        arc_per_x = np.abs(along)
        self._vortices, controls = curve[::2], curve[1::2]
        tangents, control_tangents = (along / arc_per_x)[::2], (along / arc_per_x)[1::2]
        self.points = np.column_stack([_X[::2], self._vortices.imag])[_ORDER]
        streams = np.array([1, -1j])
        self._unit_vortices = np.linalg.solve(
            _induced(controls, control_tangents, self._vortices).real,
            -np.outer(control_tangents, streams).imag,
        )
        mean = np.outer(tangents, streams).real
        mean -= _induced(self._vortices, tangents, self._vortices).imag @ self._unit_vortices
        jump = self._unit_vortices / (2 * _WIDTH * arc_per_x[::2])[:, None]
        jump -= np.outer(_SINGULAR - _REGULARISED, jump[0] / _SINGULAR[0])
        self._unit_speeds = _SIGN[:, None] * mean[_ORDER] + jump[_ORDER]

    def speed(self, alpha: float) -> Floats:
        """Return the regularised inviscid speed (m,), positive clockwise."""
        return _SIGN * _floored(_SIGN * (self._unit_speeds @ _stream(alpha)))

    def forces(self, alpha: float) -> tuple[float, float]:
        """Return the inviscid cl and cm, by Kutta and Joukowski."""
        gamma = self._unit_vortices @ _stream(alpha)
        arm = ((self._vortices - 0.25) * complex(math.cos(alpha), -math.sin(alpha))).real
        return 2 * float(gamma.sum()), -2 * float(gamma @ arm)


def _stream(alpha: float) -> Floats:
    return np.array([math.cos(alpha), math.sin(alpha)])


def _induced(points: np.ndarray, tangents: np.ndarray, centres: np.ndarray) -> np.ndarray:
    """Return (u - iv) t at `points` with the tangents t, from a unit source at each of `centres`.

    For vortices, multiply by i. A singularity induces nothing at its own centre.
    """
    reach = points[:, None] - centres
    square = reach.real**2 + reach.imag**2
    return reach.conj() * (tangents[:, None] / (2 * np.pi)) * (1 / (square + 1e-30))


def _floored(speed: Floats) -> Floats:
    """Return a smooth maximum of the speed and its floor."""
    return _MIN_SPEED + np.logaddexp(0, (speed - _MIN_SPEED) / _FLOOR_WIDTH) * _FLOOR_WIDTH
