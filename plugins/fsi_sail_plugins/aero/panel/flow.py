"""One solve of the panel method (Morino's form).

The unknown on each panel is the potential that the bodies add to the wind. Sources cancel the wind
through the skin, that potential is held at zero inside, and each strip's wake carries its jump at
the trailing edge, which is the Kutta condition.
"""

from collections.abc import Sequence
from dataclasses import dataclass
from itertools import accumulate, pairwise

import numpy as np

from fsi_sail.plugin import Floats, Wind, cross, in_parallel, length, unit
from fsi_sail_plugins.aero.common.dense import Inverse, System
from fsi_sail_plugins.aero.common.wakes import Wake, prescribed
from fsi_sail_plugins.aero.panel.influence import influence
from fsi_sail_plugins.aero.panel.skin import Skin

_FAR = 1e4  # the wake's length over the size of all the bodies


@dataclass(frozen=True, eq=False)
class SkinFlow:
    """One skin with its flow solved. Arrays are indexed [strip, round], without the caps."""

    skin: Skin
    wake: Wake
    incidence: Floats
    """(strips,) how far each strip's wind was turned."""
    velocity: Floats
    pressure: Floats
    """Above that of the undisturbed air, Pa."""
    circulation: Floats
    """(strips,) positive for lift along the sheet's normals."""


class Equations:
    """The equations of all the skins in one shape and wind, for any incidence of their strips."""

    def __init__(
        self, skins: Sequence[Skin], wind: Wind, sea: bool, quadratic: bool, earlier: Inverse | None
    ) -> None:
        self.skins, self._wind = skins, wind
        self.wakes = [prescribed(skin.edges, wind, sea, quadratic) for skin in skins]
        bounds = list(accumulate((skin.centres.size // 3 for skin in skins), initial=0))
        self._panels = [slice(*ends) for ends in pairwise(bounds)]
        self._numbers = self._split(np.arange(bounds[-1]))
        self._onsets = [wind.velocity(skin.centres) for skin in skins]
        points = np.concatenate([skin.centres.reshape(-1, 3) for skin in skins])
        far = _FAR * float(length(np.ptp(points, axis=0)))
        matrix = np.empty((len(points), len(points)))

        def fill(task: tuple[int, int]) -> Floats:
            """One strip's columns; and what its sources, their turning and its wake induce."""
            n, strip = task
            skin = skins[n]
            rows = np.flatnonzero(skin.owners == strip)
            corners, numbers = skin.corners[rows].reshape(-1, 4, 3), self._numbers[n]
            matrix[numbers[rows].ravel()], source = influence(corners, points, self._panels[n], sea)
            lines = self.wakes[n].continued(far)[strip : strip + 2]
            shed = np.stack([lines[0, :-1], lines[0, 1:], lines[1, 1:], lines[1, :-1]], axis=1)
            wake = influence(shed, points, slice(0, 0), sea)[0].sum(axis=0)
            matrix[numbers[skin.strips][strip, -1]] += wake
            matrix[numbers[skin.strips][strip, 0]] -= wake
            onset = self._onsets[n][rows]
            sine = cross(onset, skin.axes[strip])
            winds = np.stack([onset, sine, cross(sine, skin.axes[strip])])
            through = (winds * unit(skin.areas[rows])).sum(axis=3).reshape(3, -1)
            return np.vstack([-through @ source, wake])

        tasks = [(n, strip) for n, skin in enumerate(skins) for strip in range(len(skin.axes))]
        filled = np.array(in_parallel(fill, tasks))
        self._right, self._sine, self._versine = (
            filled[:, 0].sum(axis=0),
            filled[:, 1],
            filled[:, 2],
        )
        self.crossed = [
            bool(np.abs(np.diff(wakes[skin.strips], axis=1)).max() > 0.5)
            for skin, wakes in zip(skins, self._split(filled[:, 3].sum(axis=0)), strict=True)
        ]
        """Whether a wake cuts each skin, across which its potential then jumps."""
        self.leaky = [bool(np.abs(s + 1).max() > 0.3) for s in self._split(matrix.sum(axis=0))]
        """Whether any point of each skin is not inside exactly one closed body."""
        self.system = System(matrix.T, earlier=earlier)

    def solve(self, incidence: Sequence[Floats] | None) -> list[SkinFlow]:
        """The flow with each strip turned by `incidence`."""
        angles = [np.zeros(len(skin.axes)) for skin in self.skins]
        if incidence is not None:
            angles = [np.array(angle, dtype=float) for angle in incidence]
        joined = np.concatenate(angles)
        turning = np.sin(joined) @ self._sine + (1 - np.cos(joined)) @ self._versine
        potential = self.system.solve(self._right + turning)
        flows = []
        for skin, wake, onset, angle, own in zip(
            self.skins, self.wakes, self._onsets, angles, self._split(potential), strict=True
        ):
            onset = skin.turned(onset, angle)
            velocity = skin.velocity(onset, own)
            squares = length(onset[skin.strips]) ** 2 - length(velocity) ** 2
            jump = own[skin.strips, -1] - own[skin.strips, 0]
            pressure = self._wind.density * squares / 2
            flows.append(SkinFlow(skin, wake, angle, velocity, pressure, jump))
        return flows

    def incidence_response(self, flows: Sequence[SkinFlow]) -> Floats:
        """d circulation / d incidence between all the strips, both towards the upper side."""
        angles = np.concatenate([flow.incidence for flow in flows])
        turning = np.cos(angles) * self._sine.T + np.sin(angles) * self._versine.T
        potentials = self.system.inverse(turning)
        jumps = []
        for skin, numbers in zip(self.skins, self._numbers, strict=True):
            last, first = numbers[skin.strips, -1], numbers[skin.strips, 0]
            jumps.append(skin.layout.upper_side * (potentials[last] - potentials[first]))
        return np.concatenate(jumps)

    def _split(self, values: np.ndarray) -> list[np.ndarray]:
        pairs = zip(self._panels, self.skins, strict=True)
        return [values[panels].reshape(len(skin.centres), -1) for panels, skin in pairs]
