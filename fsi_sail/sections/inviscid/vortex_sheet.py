"""The inviscid flow along a cloth: a vortex sheet on the curved camber line.

Vortices and control points alternate in cosine spacing (Lan 1974), which holds the singularity at
the luff exactly. The layers' nodes lie on the vortices, and their sources on the control points.
The luff itself is not resolved: the layers start at 2% of the chord, and the singular part of the
speed, a sqrt((1 - x) / x) at the luff angle a, is regularised to a sqrt((1 - x) / (x + 0.02)).
"""

import math

import numpy as np

from fsi_sail.numerics.arrays import Floats, Ints
from fsi_sail.sections.inviscid.outer_flow import OuterInteraction, add_excess_speed, wake_steps
from fsi_sail.sections.shapes.camber import CamberLine

# Guessed: enough for the layers, whose nodes these are; the inviscid lift needs far fewer.
_VORTICES = 48
# Guessed: the vortices ahead of the layers' first node, and the length in chords that rounds the
# singular speed. Both stand for a luff bubble of about 2% of the chord.
_SKIPPED, _LUFF_LENGTH = 4, 0.02
_SIDE = _VORTICES - _SKIPPED
# Guessed: the windward stagnation point is not resolved either, so speeds level off near this
# value, over this range. A speed that is imposed from outside has a lower floor.
_MIN_SPEED, _FLOOR_WIDTH, _MIN_IMPOSED_SPEED = 0.3, 0.05, 0.1
# Guessed: the wake's first step, its panels over one chord, and the length over which it turns from
# the leech's tangent towards the free stream.
_FIRST_WAKE_STEP, _WAKE_PANELS, _WAKE_TURNING = 0.003, 15, 0.03

_GLAUERT_ANGLE = np.arange(1, 2 * _VORTICES + 1) * np.pi / (2 * _VORTICES)
_X = (1 - np.cos(_GLAUERT_ANGLE)) / 2
"""Vortices at the even places, control points at the odd ones."""
_WIDTH = np.pi / (2 * _VORTICES) * np.sin(_GLAUERT_ANGLE[::2])
_REGULARISED = np.sqrt((1 - _X[::2]) / (_X[::2] + _LUFF_LENGTH))
_SINGULAR = np.sqrt((1 - _X[::2]) / _X[::2])
_WAKE = np.r_[0, np.cumsum(wake_steps(_FIRST_WAKE_STEP, 1.0, _WAKE_PANELS))]
_NODES = 2 * _SIDE + len(_WAKE)
_ORDER = np.r_[_VORTICES - 1 : _SKIPPED - 1 : -1, _SKIPPED:_VORTICES]
"""The vortex under each surface node."""
_SIGN = np.repeat([1.0, -1.0], _SIDE)


def _fluxes() -> tuple[Floats, Floats]:
    """Return two matrices that act on the mass defect.

    The first gives the flux from each source. The second gives the upper side's flux less the lower
    side's, which acts as a change of camber.
    """
    sides = np.zeros((2, _VORTICES, _NODES + 1))
    sides[np.repeat([0, 1], _SIDE), _ORDER, np.arange(2 * _SIDE)] = _SIGN
    ramp = np.sqrt(_X[: 2 * _SKIPPED : 2] / _X[2 * _SKIPPED])
    sides[:, :_SKIPPED] = ramp[:, None] * sides[:, _SKIPPED, None]
    upper, lower = np.diff(sides, axis=1)
    wake = np.diff(np.eye(len(_WAKE), _NODES + 1, 2 * _SIDE), axis=0)
    return np.concatenate([upper + lower, wake]), upper - lower


_FLUX, _FLUX_DIFFERENCE = _fluxes()


class VortexSheetFlow:
    """The flow along both sides of a camber line."""

    sharp = True
    surface: Ints = np.arange(2 * _SIDE)
    elements = np.array([[0, 2 * _SIDE, _NODES]])
    noses = np.array([_SIDE - 1])

    def __init__(self, line: CamberLine) -> None:
        curve, along = _X + 1j * line.height(_X), 1 + 1j * line.slope(_X)
        arc_per_x = np.abs(along)
        self._vortices, self._controls = curve[::2], curve[1::2]
        self._tangents, self._control_tangents = (along / arc_per_x)[::2], (along / arc_per_x)[1::2]
        self._width = _WIDTH * arc_per_x[::2]
        self._steps = np.abs(np.diff(self._vortices, prepend=0))
        s = np.cumsum(self._steps)
        self.arc = np.r_[-_SIGN * s[_ORDER], s[-1] + _WAKE]
        self.points = np.column_stack([_X[::2], self._vortices.imag])[_ORDER]
        normal = _induced(self._controls, self._control_tangents, self._vortices).real
        self._response = np.linalg.inv(normal)
        self._along = -_induced(self._vortices, self._tangents, self._vortices).imag
        streams = np.array([1, -1j])
        self._unit_vortices = self._response @ -np.outer(self._control_tangents, streams).imag
        mean = np.outer(self._tangents, streams).real + self._along @ self._unit_vortices
        self._unit_speeds = self._sides(mean, self._unit_vortices)[0]

    def speed(self, alpha: float) -> Floats:
        """Return the regularised inviscid speed (m,), positive clockwise."""
        return _SIGN * _floored(_SIGN * (self._unit_speeds @ _stream(alpha)))

    def forces(self, alpha: float, excess: Floats | None = None) -> tuple[float, float]:
        """Return the inviscid cl and cm, with `excess` (m,) added to the section's own speed."""
        gamma = self._unit_vortices @ _stream(alpha)
        return self._integrate(alpha, gamma if excess is None else gamma + self._added(excess))

    def interaction(self, alpha: float, excess: Floats | None = None) -> OuterInteraction:
        """Return the inviscid speeds on both sides and the wake, and their influence matrix G."""
        stream = complex(math.cos(alpha), -math.sin(alpha))
        leaving = np.angle(self._tangents[-1])
        heading = np.exp(1j * (alpha + (leaving - alpha) / np.sqrt(1 + _WAKE / _WAKE_TURNING)))
        steps = np.diff(_WAKE) * (heading[1:] + heading[:-1]) / 2
        wake = self._vortices[-1] + np.cumsum(steps)
        sources = np.concatenate([self._controls[:-1], wake - steps / 2])

        # With u - iv = w and the tangent t, w t = tangential - i normal velocity.
        # The last column of each matrix is the free stream's part.
        across = -_induced(self._controls, self._control_tangents, sources).imag
        across[-1] = across[-2]
        normal = across @ _FLUX
        blowing = _FLUX_DIFFERENCE / (2 * self._steps[1:, None])
        normal[:-1] -= blowing
        normal[-1] -= blowing[-1]
        normal[:, -1] = -(stream * self._control_tangents).imag
        gamma = self._response @ normal

        points = np.concatenate([self._vortices, wake])
        tangents = np.concatenate([self._tangents, heading[1:]])
        mean = np.ascontiguousarray(_induced(points, tangents, sources).real) @ _FLUX
        behind = -_induced(wake, heading[1:], self._vortices).imag
        mean += np.concatenate([self._along, behind]) @ gamma
        mean[:, -1] += (stream * tangents).real
        sides, luff = self._sides(mean, gamma)
        whole = np.concatenate([sides, mean[_VORTICES - 1 :], luff[None]])

        inviscid = whole[:, -1].copy()
        inviscid[self.surface] = self.speed(alpha)
        if excess is not None:
            add_excess_speed(inviscid, self.arc, self.elements, self.surface, excess)
            inviscid[self.surface] = _SIGN * np.maximum(
                _SIGN * inviscid[self.surface], _MIN_IMPOSED_SPEED
            )
            added = self._added(excess)
            gamma[:, -1] += added
            inviscid[-1] += added[0] / (2 * self._width[0] * _SINGULAR[0])
        return OuterInteraction(whole, inviscid, np.zeros(_NODES), gamma)

    def loads(
        self, alpha: float, flow: OuterInteraction, q: Floats, mass: Floats
    ) -> tuple[float, float]:
        """Return cl and cm, given the mass defect (n,) at all nodes."""
        assert flow.loading is not None
        return self._integrate(alpha, flow.loading[:, :-1] @ mass + flow.loading[:, -1])

    def _integrate(self, alpha: float, gamma: Floats) -> tuple[float, float]:
        """Return cl and cm of the singular vortices, by Kutta and Joukowski."""
        arm = ((self._vortices - 0.25) * complex(math.cos(alpha), -math.sin(alpha))).real
        return 2 * float(gamma.sum()), -2 * float(gamma @ arm)

    def _sides(self, mean: Floats, gamma: Floats) -> tuple[Floats, Floats]:
        """Return the regularised speeds (m, k) and the luff angle (k,) of k flows."""
        jump = gamma / (2 * self._width[:, None])
        luff = jump[0] / _SINGULAR[0]
        jump -= np.outer(_SINGULAR - _REGULARISED, luff)
        return _SIGN[:, None] * mean[_ORDER] + jump[_ORDER], luff

    def _added(self, excess: Floats) -> Floats:
        """Return the vortices that go with an `excess` (m,) of speed, with a peak at the luff."""
        jump = (excess[_SIDE - 1 :: -1] + excess[_SIDE:]) / 2
        ahead = jump[0] / _REGULARISED[_SKIPPED] * _SINGULAR[:_SKIPPED]
        return 2 * self._width * np.concatenate([ahead, jump])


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
