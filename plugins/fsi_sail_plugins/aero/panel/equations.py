"""The equations of the panel method, in Morino's formulation.

The unknown on each panel is the perturbation potential, which is also its doublet strength. Sources
cancel the wind through the skin, and the perturbation potential is held at zero inside it. Each
strip's wake carries the jump of potential at its trailing edge, which is the Kutta condition.
"""

from collections.abc import Sequence
from dataclasses import dataclass
from itertools import accumulate, pairwise

import numpy as np

from fsi_sail.plugin import Floats, Wind, cross, in_parallel, length, unit
from fsi_sail_plugins.aero.common.allocator import reuse_freed_matrices
from fsi_sail_plugins.aero.common.dense import DensePreconditioner, InfluenceSystem
from fsi_sail_plugins.aero.common.wakes import VortexWake, prescribed_wake
from fsi_sail_plugins.aero.panel.influence import influence
from fsi_sail_plugins.aero.panel.skin import Skin

# Guessed: the wake's length over the size of all the bodies, at which its end is not felt.
_WAKE_LENGTH = 1e4
# Sourced: a unit doublet's potential jumps by 1 across it. Half of that tells a jump from a slope.
_WAKE_JUMP = 0.5
# Guessed: unit doublets on a closed body sum to -1 inside it, and a sum this far off shows a leak.
_LEAK = 0.3


@dataclass(frozen=True, eq=False)
class SkinFlow:
    """The solved flow on one skin. Arrays are (strips, panels round the section), without caps."""

    skin: Skin
    wake: VortexWake
    incidence: Floats
    """(strips,) rad, the angle through which each strip's wind was turned."""
    velocity: Floats
    pressure: Floats
    """Pa, the pressure above that of the undisturbed air."""
    circulation: Floats
    """(strips,) m2/s, positive for lift along the mean surface's normals."""


class PanelEquations:
    """The equations of all the skins in one shape and wind, for any incidence of their strips."""

    def __init__(
        self,
        skins: Sequence[Skin],
        wind: Wind,
        sea: bool,
        quadratic: bool,
        earlier: DensePreconditioner | None,
    ) -> None:
        reuse_freed_matrices()
        self.skins, self._wind = skins, wind
        self.wakes = [prescribed_wake(skin.edges, wind, sea, quadratic) for skin in skins]
        bounds = list(accumulate((skin.centres.size // 3 for skin in skins), initial=0))
        self._panels = [slice(*ends) for ends in pairwise(bounds)]
        self._numbers = self._split(np.arange(bounds[-1]))
        self._onsets = [wind.velocity(skin.centres) for skin in skins]
        points = np.concatenate([skin.centres.reshape(-1, 3) for skin in skins])
        far = _WAKE_LENGTH * float(length(np.ptp(points, axis=0)))
        matrix = np.empty((len(points), len(points)))

        def fill(task: tuple[int, int]) -> Floats:
            """Fill one strip's columns of the influence matrix, and return four potentials.

            They are those of its sources, of their parts in sin(incidence) and in 1 -
            cos(incidence), and of its unit wake.
            """
            n, strip = task
            skin = skins[n]
            rows = np.flatnonzero(skin.strip_of_row == strip)
            corners, numbers = skin.corners[rows].reshape(-1, 4, 3), self._numbers[n]
            matrix[numbers[rows].ravel()], source = influence(corners, points, self._panels[n], sea)
            lines = self.wakes[n].extended(far)[strip : strip + 2]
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
        self._rhs, self._sine, self._versine = (
            filled[:, 0].sum(axis=0),
            filled[:, 1],
            filled[:, 2],
        )
        self.cut_by_wake = [
            bool(np.abs(np.diff(wakes[skin.strips], axis=1)).max() > _WAKE_JUMP)
            for skin, wakes in zip(skins, self._split(filled[:, 3].sum(axis=0)), strict=True)
        ]
        """Whether a wake cuts each skin, across which its potential then jumps."""
        self.not_closed = [
            bool(np.abs(s + 1).max() > _LEAK) for s in self._split(matrix.sum(axis=0))
        ]
        """Whether any point of each skin is not inside exactly one closed body."""
        self.system = InfluenceSystem(matrix.T, earlier=earlier)

    def solve(self, incidence: Sequence[Floats] | None) -> list[SkinFlow]:
        """Solve for the flow on each skin, with each strip's wind turned by `incidence` (rad)."""
        angles = [np.zeros(len(skin.axes)) for skin in self.skins]
        if incidence is not None:
            angles = [np.array(angle, dtype=float) for angle in incidence]
        joined = np.concatenate(angles)
        turning = np.sin(joined) @ self._sine + (1 - np.cos(joined)) @ self._versine
        potential = self.system.solve(self._rhs + turning)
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
        """Return the Jacobian (strips, strips) of circulation by incidence, in m2/s per radian."""
        angles = np.concatenate([flow.incidence for flow in flows])
        turning = np.cos(angles) * self._sine.T + np.sin(angles) * self._versine.T
        potentials = self.system.preconditioner(turning)
        jumps = []
        for skin, numbers in zip(self.skins, self._numbers, strict=True):
            last, first = numbers[skin.strips, -1], numbers[skin.strips, 0]
            jumps.append(skin.layout.upper_side * (potentials[last] - potentials[first]))
        return np.concatenate(jumps)

    def _split(self, values: np.ndarray) -> list[np.ndarray]:
        pairs = zip(self._panels, self.skins, strict=True)
        return [values[panels].reshape(len(skin.centres), -1) for panels, skin in pairs]
