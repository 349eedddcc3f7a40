"""Camber lines: the section of a cloth sail, and the mean line of a foil."""

import functools
import math
from dataclasses import dataclass
from typing import Self

import numpy as np
from numpy.typing import ArrayLike

from fsi_sail.errors import InputError
from fsi_sail.numerics.arrays import Floats
from fsi_sail.numerics.curves import cosine_spacing, hermite, spline_slopes

_STATIONS = cosine_spacing(121)
_STATIONS.flags.writeable = False
_GLAUERT_ANGLES = (np.arange(200) + 0.5) * np.pi / 200


@dataclass(frozen=True, eq=False)
class CamberLine:
    """A section without thickness: a piecewise cubic y(x) from the luff (0, 0) to the leech.

    Build one with `flat`, `naca`, `jackson`, `a_series` or `from_points`. Lengths are over the
    chord.

    - `x`: the knots (n,), growing from 0 to 1.
    - `y`, `dydx`: the height and the slope (n,) at each knot.
    - `name`: what messages and pictures call it.
    """

    x: Floats
    y: Floats
    dydx: Floats
    name: str = "camber line"

    @classmethod
    def flat(cls) -> Self:
        """Return a flat plate."""
        return cls(np.array([0.0, 1.0]), np.zeros(2), np.zeros(2), "flat")

    @classmethod
    def naca(cls, camber: float, position: float) -> Self:
        """Return the NACA four-digit mean line, which is two parabolas.

        - `camber`: the greatest height, over the chord.
        - `position`: the share of the chord at which it lies, and the parabolas meet.
        """
        if camber == 0:
            return cls.flat()
        if not 0 < position < 1:
            raise InputError(f"The camber's position is {position:g}. Put it between 0 and 1.")
        slopes = 2 * camber * np.array([1 / position, 0, 1 / (position - 1)])
        name = f"NACA mean line, {camber:.1%} at {position:g}"
        return cls(np.array([0, position, 1.0]), np.array([0, camber, 0.0]), slopes, name)

    @classmethod
    def jackson(cls, entry_angle: float, exit_angle: float) -> Self:
        """Return Jackson's (1983) cubic, y = x (1 - x) (entry (1 - x) + exit x).

        `entry_angle` at the luff and `exit_angle` at the leech [rad] are used as slopes. Both are
        positive on a sail that bellies towards +y.
        """
        name = f"jackson:{math.degrees(entry_angle):g},{math.degrees(exit_angle):g}"
        return cls(np.array([0.0, 1.0]), np.zeros(2), np.array([entry_angle, -exit_angle]), name)

    @classmethod
    def a_series(cls, a: float, camber: float) -> Self:
        """Return a NACA a-series mean line.

        - `a`: the share of the chord up to which the load is uniform. Behind it, the load falls
          linearly to zero.
        - `camber`: the greatest height, over the chord.
        """
        if not 0 <= a <= 1:
            raise InputError(f"The mean line has a = {a:g}. Put it between 0 and 1.")
        x, b = _STATIONS, min(a, 1 - 1e-6)

        def load_integral(u: Floats) -> Floats:
            return u * u * (np.log(np.maximum(np.abs(u), 1e-300)) / 2 - 0.25)

        y = (load_integral(b - x) - load_integral(1 - x)) / (1 - b)
        y -= x * np.log(np.maximum(x, 1e-300))
        y -= y[0] + (y[-1] - y[0]) * x
        y *= camber / y.max()
        return cls(x, y, spline_slopes(x, y), f"a{a:g}:{camber:g}")

    @classmethod
    def from_points(cls, x: ArrayLike, y: ArrayLike, name: str = "camber line") -> Self:
        """Return a spline through points, shifted and scaled to a unit chord but not turned.

        - `x`, `y`: the points (n,) from luff to leech, in any one unit.
        - `name`: what messages and pictures call it.
        """
        xs, ys = np.asarray(x, dtype=float), np.asarray(y, dtype=float)
        if xs.ndim != 1 or xs.shape != ys.shape or len(xs) < 2:
            raise InputError("A camber line needs two or more points, each with an x and a y.")
        if not np.isfinite(xs + ys).all() or np.any(np.diff(xs) <= 1e-12 * np.ptp(xs)):
            raise InputError("A camber line needs finite points whose x grows from luff to leech.")
        chord = xs[-1] - xs[0]
        xs, ys = (xs - xs[0]) / chord, (ys - ys[0]) / chord
        return cls(xs, ys, spline_slopes(xs, ys), name)

    def height(self, x: ArrayLike) -> Floats:
        """Return y at the shares of the chord `x`."""
        return hermite(self.x, self.y, self.dydx, x)[0]

    def slope(self, x: ArrayLike) -> Floats:
        """Return dy/dx at the shares of the chord `x`."""
        return hermite(self.x, self.y, self.dydx, x)[1]

    def thickness(self, x: ArrayLike) -> Floats:
        """Return the thickness at the shares of the chord `x`, which is zero."""
        return np.zeros(np.shape(x))

    @property
    def camber_line(self) -> Self:
        """The line itself, so that any section can be asked for its camber line."""
        return self

    @property
    def camber(self) -> float:
        """The greatest height over the chord, with its sign."""
        return float(self.height(self.draft_position))

    @functools.cached_property
    def draft_position(self) -> float:
        """The chord fraction at which the camber is greatest."""
        x = np.linspace(0, 1, 1001)
        depth = np.abs(self.height(x))
        return float(x[depth.argmax()]) if depth.any() else 0.5

    @property
    def ideal_angle(self) -> float:
        """The angle [rad] at which the flow meets the luff smoothly, by thin-aerofoil theory."""
        return self._glauert[0]

    @property
    def zero_lift_angle(self) -> float:
        """The angle [rad] of no lift. Thin-aerofoil theory gives cl = 2 pi (alpha - this)."""
        return self._glauert[0] - self._glauert[1]

    @property
    def moment(self) -> float:
        """The moment coefficient about the quarter chord, by thin-aerofoil theory."""
        return math.pi / 2 * (self._glauert[2] - self._glauert[1])

    @functools.cached_property
    def _glauert(self) -> list[float]:
        """The means of dy/dx cos(n t) for n = 0, 1, 2, where x = (1 - cos t) / 2 (Glauert)."""
        slope = self.slope((1 - np.cos(_GLAUERT_ANGLES)) / 2)
        return [float(np.mean(slope * np.cos(n * _GLAUERT_ANGLES))) for n in range(3)]
