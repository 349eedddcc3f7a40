"""The onset wind: what every aero solver sees at every point."""

import math
from dataclasses import dataclass
from functools import cached_property
from typing import Literal

import numpy as np

from fsi_sail.numerics.arrays import Floats, cross

Vector = tuple[float, float, float]
# Guessed: the height in m below which the wind is held constant. A profile has no wind at the sea
# itself, and a strip there would have no flow.
_LOWEST_HEIGHT = 0.1


@dataclass(frozen=True)
class Wind:
    """The apparent wind in the frame (x aft, y to starboard, z up), in SI and radians.

    `speed`, `angle` and `alpha` give the reference wind: the apparent wind at `height`, before any
    rotation. The true wind is that plus `motion`, and it alone varies with height.

    - `speed`: the speed of the reference wind, m/s.
    - `angle`: the apparent wind angle, positive from starboard.
    - `alpha`: the angle at which the air rises, which is a level wing's angle of attack.
    - `density`: the density of the air, kg/m3.
    - `viscosity`: the kinematic viscosity of the air, m2/s.
    - `profile`: the law by which the true wind grows with height.
    - `exponent`: the shear exponent of the power law.
    - `roughness`: the roughness length of the logarithmic law, m.
    - `height`: the height of the reference wind above the sea, m.
    - `motion`: the velocity of the boat or kite, m/s.
    - `rates`: its rates of turn, right-handed about x, y and z, rad/s.
    - `centre`: the point that it turns about, m.
    """

    speed: float = 0.0
    angle: float = 0.0
    alpha: float = 0.0
    # A case file takes its defaults from these. Sourced: the standard atmosphere at sea level.
    density: float = 1.225
    viscosity: float = 1.46e-5
    profile: Literal["uniform", "power", "log"] = "uniform"
    exponent: float = 0.11  # Guessed: a usual value over open water in neutral air.
    roughness: float = 2e-4  # Guessed: a usual value for the open sea.
    height: float = 10.0
    motion: Vector = (0.0, 0.0, 0.0)
    rates: Vector = (0.0, 0.0, 0.0)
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
        """The dynamic pressure of the reference wind, Pa."""
        return 0.5 * self.density * self.speed**2

    @property
    def leeward(self) -> int:
        """The sign of y on the lee side: -1 with the wind from starboard or dead ahead."""
        return 1 if math.sin(self.angle) < 0 else -1

    def velocity(self, points: Floats) -> Floats:
        """Return the undisturbed air's velocity (..., 3) at `points` (..., 3), in m/s.

        The velocity is relative to the boat or kite, so it includes the effect of `rates`.
        """
        velocity = np.empty(np.shape(points))
        velocity[...] = self.speed * self.direction
        if self.profile != "uniform":
            true = self.speed * self.direction + self.motion
            growth = self._shear_profile(points[..., 2]) / self._shear_profile(
                np.array(self.height)
            )
            velocity += (growth - 1)[..., None] * true
        if any(self.rates):
            velocity -= cross(np.array(self.rates), points - np.array(self.centre))
        return velocity

    def _shear_profile(self, height: Floats) -> Floats:
        height = np.maximum(height, _LOWEST_HEIGHT)
        if self.profile == "power":
            return height**self.exponent
        return np.log1p(height / self.roughness)
