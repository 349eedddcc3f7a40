"""What the sails' wakes do to the wind: their vortices turn it, and their dead air shelters.

Arrays run over the sections (k) of all the sails in order.
"""

import math
from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np

from fsi_sail.plugin import Floats, Ints, Wind, kernel, length, unit
from fsi_sail_plugins.aero.sectional.offwind.layout import OffwindLayout, SailSections

# Guessed: the cores of the vortices, over the mean chord of the sail that sheds them. A sail's own
# trailing vortices are as thick as its wake. A bound vortex, or another sail's wake, stands for
# vorticity that is spread over the whole chord.
_OWN_CORE, _SPREAD_CORE = 0.1, 0.35
# Guessed: a sail is too short for the law of sweep, so a section takes its angle from the wind in
# its plane, and its speed from the whole wind. That speed fades as the wind turns spanwise.
_SPANWISE_LOSS = 0.1
# Sourced: Weissinger (1947). A section feels its own wake as it is half a chord downwind. That
# distance is taken to shrink with the square of the cosine of its angle to the wind.
_DOWNWIND = 0.5
# Exact: a length (m) that is as good as infinite.
_ENDLESS = 1e9
# Guessed: a section's wake grows from nothing to the width of its outline between these sines of
# its angle to the wind, 20 and 50 deg, over which a sail stalls.
_OPAQUE = math.sin(math.radians(20)), math.sin(math.radians(50))
# Guessed: between these sines, of 45 and 90 deg, a section's vortices fade away. The air that
# passes round the ends of a broadside sail is already allowed for in its base pressure.
_BROADSIDE = math.sin(math.radians(45)), 1.0
# Guessed: the edge of a wake is blurred over this share of the mean chord, and over this share of
# the distance downwind, about as a mixing layer spreads. It is never sharper than the bands allow.
_EDGE, _SPREAD, _BAND = 0.2, 0.1, 0.35
# Guessed: a wake has formed this many mean chords behind the cloth.
_FORMED = 0.5
# Fitted: deep in a wake, the dynamic pressure is exp(-this) of the wind's. The first number is for
# a sail that is set flying, and is fitted to the ORC's drive of spinnakers. The second is for any
# other, and is fitted to its main and jib on a run, where the crew keeps the jib drawing.
_FLYING_SHELTER, _SHELTER = 2.6, 0.8
# Fitted: to the ORC's drive of a main and jib on a reach. While it lifts with its luff to the wind,
# a sail on a spar or stay loses this share of the dynamic pressure. It stands for leaks at the foot
# and head, which a smooth lifting line understates, and for the hull's disturbance of the wind.
_EASED_LOSS = 0.25


@dataclass(frozen=True, eq=False)
class Onset:
    """The stream at k sections, as a linear function of their circulations."""

    cuts: Sequence[SailSections]
    wind: np.ndarray
    """(k,) complex, m/s: the sheltered wind in each section's plane."""
    influence: np.ndarray
    """(k, k) complex, 1/m: the velocity there from each section's horseshoe vortex."""
    exposure: Floats
    """(k,) the share of the wind's dynamic pressure that the other sails' wakes leave."""
    chords: Floats
    camber: Floats

    def stream(self, circulation: Floats) -> np.ndarray:
        """Return the effective stream (k,) [m/s] for these circulations (k,) [m2/s]."""
        return self.wind + self.influence @ circulation


class SailWakes:
    """The horseshoe vortices and the dead air of all the sails. Both leave along the wind."""

    def __init__(self, layouts: Sequence[OffwindLayout], wind: Wind, sea: bool) -> None:
        self._layouts, self._wind, self._sea = layouts, wind, sea
        count, sails = len(layouts[0].sections), np.arange(len(layouts))
        self._owners = np.repeat(sails, count)
        self._smoothing = np.zeros((len(self._owners),) * 2)
        for n, layout in enumerate(layouts):
            self._smoothing[n * count : (n + 1) * count, n * count : (n + 1) * count] = (
                layout.smoothing
            )
        sizes = np.array([layout.mean_chord for layout in layouts])
        bands = np.array([layout.band_width for layout in layouts])
        self._edges = np.maximum(_EDGE * sizes, _BAND * bands)[self._owners]
        flying = np.array([layout.surface.set_flying for layout in layouts])
        self._shelter = np.where(flying, _FLYING_SHELTER, _SHELTER)[self._owners]
        self._loss = np.where(flying, 0.0, _EASED_LOSS)[self._owners]
        self._formed = _FORMED * sizes[self._owners]

        # The vortex lines are all the bound ones, and then all the trailing ones.
        sides = np.diag([float(layout.surface.upper_side) for layout in layouts])
        shed = np.eye(count + 1, count, -1) - np.eye(count + 1, count)
        self._strengths = np.concatenate([np.kron(sides, np.eye(count)), np.kron(sides, shed)])
        shedders = np.repeat(sails, count + 1)
        own = np.where(self._owners[:, None] == shedders, _OWN_CORE, _SPREAD_CORE)
        self._own = np.hstack([0 * self._smoothing, self._owners[:, None] == shedders])
        bound = np.full_like(self._smoothing, _SPREAD_CORE)
        self._cores = np.hstack([bound * sizes[self._owners], own * sizes[shedders]])

    def directions(self, points: Floats) -> Floats:
        """Return the unit vectors along which wakes leave `points` (n, 3), level over the sea."""
        velocity = self._wind.velocity(points) + 1e-12 * self._wind.direction
        if self._sea:
            velocity[:, 2] = 0
        return unit(velocity)

    def onset(self, outlines: Sequence[Floats]) -> Onset:
        """Return the stream that the sections meet, for each sail's outline."""
        cuts = list(map(OffwindLayout.cut, self._layouts, outlines))
        points, axes, areas, chords, camber, nodes = (
            np.concatenate([getattr(each, name) for each in cuts])
            for name in ("points", "axes", "areas", "chords", "camber", "line")
        )
        starts = np.concatenate([each.line[:-1] for each in cuts])
        steps = np.concatenate([each.line[1:] for each in cuts]) - starts
        centres = starts + steps / 2
        downwind = self.directions(centres)
        heading = (downwind * axes).sum(axis=1)
        facing = np.abs(heading.imag) / np.maximum(np.abs(heading), 1e-300)
        influence = _influence(
            centres,
            axes,
            np.concatenate([starts, nodes]),
            np.concatenate([unit(steps), self.directions(nodes)]),
            np.concatenate([length(steps), np.full(len(nodes), _ENDLESS)]),
            self._cores,
            self._own * (_DOWNWIND * chords * heading.real**2)[:, None],
            self._sea,
        )
        blocked = areas * facing * _ramp(facing, *_OPAQUE)
        covered = _coverage(points, downwind, blocked, self._owners, self._edges, self._formed)
        exposure = np.exp(-self._shelter * covered)
        lifting = 1 - _ramp(facing, *_BROADSIDE)
        lost = self._loss * lifting * (heading.real > 0)
        filtered = self._smoothing * np.sqrt(exposure * (1 - lost))
        velocity = self._wind.velocity(centres)
        wind = (velocity * axes).sum(axis=1)
        across = np.abs(wind) ** 2
        along = (velocity**2).sum(axis=1) - across
        wind *= np.sqrt((across + along) / (across + _SPANWISE_LOSS * along + 1e-300))
        influence = filtered @ (influence @ self._strengths) * lifting
        return Onset(cuts, filtered @ wind, influence, exposure, chords, camber)


def _ramp(values: Floats, first: float, last: float) -> Floats:
    """Rise from 0 at `first` to 1 at `last`, with a continuous slope."""
    t = np.clip((values - first) / (last - first), 0, 1)
    return t * t * (3 - 2 * t)


@kernel
def _influence(
    points: Floats,
    axes: np.ndarray,
    starts: Floats,
    directions: Floats,
    lengths: Floats,
    cores: Floats,
    shifts: Floats,
    sea: bool,
) -> np.ndarray:
    """Return the velocity (points, lines) that straight unit vortices induce along `axes`.

    This is Biot and Savart's law with Rosenhead's core, and with each point moved along each line
    by `shifts` [m]. The sea's image of a vortex induces the mirror image of what the vortex induces
    at the point's image.
    """
    result = np.zeros(cores.shape, dtype=np.complex128)
    for k in range(len(points)):
        for n in range(len(starts)):
            a, b, c = directions[n, 0], directions[n, 1], directions[n, 2]
            x, y = points[k, 0] - starts[n, 0], points[k, 1] - starts[n, 1]
            for image in range(1 + sea):
                up = 1.0 - 2 * image
                z = up * points[k, 2] - starts[n, 2]
                u, v, w = b * z - c * y, c * x - a * z, a * y - b * x
                square = u * u + v * v + w * w + cores[k, n] ** 2
                near = a * x + b * y + c * z + shifts[k, n]
                far = near - lengths[n]
                ends = near / math.sqrt(square + near * near) - far / math.sqrt(square + far * far)
                along = u * axes[k, 0] + v * axes[k, 1] + up * w * axes[k, 2]
                result[k, n] += along * (ends / (4 * math.pi * square))
    return result


@kernel
def _coverage(
    points: Floats, downwind: Floats, blocked: Floats, owners: Ints, edges: Floats, formed: Floats
) -> Floats:
    """Return the share (k,) of each section that lies in the blurred outlines of other sails.

    Each of a section's `points` (k, p, 3) casts its part of the area `blocked` (k,) [m2] downwind,
    as a Gaussian bell that widens on the way.
    """
    count, parts = points.shape[:2]
    covered = np.zeros(count)
    for k in range(count):
        for n in range(count):
            if owners[n] == owners[k] or blocked[n] == 0:
                continue
            for i in range(parts):
                for m in range(parts):
                    behind = square = 0.0
                    for a in range(3):
                        offset = points[k, i, a] - points[n, m, a]
                        behind += offset * downwind[n, a]
                        square += offset * offset
                    if behind <= 0:
                        continue
                    t = min(behind / formed[n], 1.0)
                    width = 2 * (edges[n] ** 2 + (_SPREAD * behind) ** 2)
                    bell = math.exp((behind * behind - square) / width) / (math.pi * width)
                    covered[k] += blocked[n] * t * t * (3 - 2 * t) * bell
    return covered / parts**2
