"""The onset wind: what every aero solver sees at every point."""

import math
from dataclasses import dataclass
from functools import cached_property
from typing import Literal

import numpy as np

from fsi_sail.numerics.arrays import Floats, cross

Vector = tuple[float, float, float]
_LOWEST = 0.1  # m; a profile has no wind at the sea itself, and a strip there would have no flow


@dataclass(frozen=True)
class Wind:
    """The apparent wind in the frame (x aft, y to starboard, z up), in SI and radians.

    `speed`, `angle` and `alpha` give the reference wind: the apparent wind at `height`, before
    any rotation. The true wind is that plus `motion`, and it alone varies with height.
    """

    speed: float = 0.0
    angle: float = 0.0
    """Positive from starboard."""
    alpha: float = 0.0
    density: float = 1.225
    viscosity: float = 1.46e-5
    """Kinematic, m2/s."""
    profile: Literal["uniform", "power", "log"] = "uniform"
    exponent: float = 1 / 9
    roughness: float = 2e-4
    height: float = 10.0
    motion: Vector = (0.0, 0.0, 0.0)
    """The velocity of the boat or kite."""
    rates: Vector = (0.0, 0.0, 0.0)
    """Its rotation, right-handed about x, y and z through `centre`."""
    centre: Vector = (0.0, 0.0, 0.0)

    @cached_property
    def direction(self) -> Floats:
        """The unit vector along which the reference wind moves."""
        along = math.cos(self.angle)
        return np.array(
            [math.cos(self.alpha) * along, -math.sin(self.angle), math.sin(self.alpha) * along]
        )

    @property
    def dynamic_pressure(self) -> float:
        """Of the reference wind, Pa."""
        return 0.5 * self.density * self.speed**2

    @property
    def leeward(self) -> int:
        """The sign of y on the lee side: -1 with the wind from starboard or dead ahead."""
        return 1 if math.sin(self.angle) < 0 else -1

    def velocity(self, points: Floats) -> Floats:
        """The undisturbed air's velocity (..., 3) relative to the surface at `points` (..., 3)."""
        velocity = np.empty(np.shape(points))
        velocity[...] = self.speed * self.direction
        if self.profile != "uniform":
            true = self.speed * self.direction + self.motion
            growth = self._growth(points[..., 2]) / self._growth(np.array(self.height))
            velocity += (growth - 1)[..., None] * true
        if any(self.rates):
            velocity -= cross(np.array(self.rates), points - np.array(self.centre))
        return velocity

    def _growth(self, height: Floats) -> Floats:
        height = np.maximum(height, _LOWEST)
        if self.profile == "power":
            return height**self.exponent
        return np.log1p(height / self.roughness)
