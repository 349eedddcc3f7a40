"""Cameras at the places from which sailmakers look at a sail."""

import math
from dataclasses import dataclass

import numpy as np

from fsi_sail.numerics.arrays import Floats, cross, length, unit

VIEWS = {
    "overview": "Overview",
    "astern": "From astern",
    "above": "From above",
    "boom": "Up from the boom",
    "abeam": "Abeam",
    "ahead": "From ahead",
}
_UP, _FORWARD = np.array([0.0, 0.0, 1.0]), np.array([-1.0, 0.0, 0.0])
_MARGIN = 1.06  # Guessed: the room round the subject. Like the bearings, it was chosen by eye.


@dataclass(frozen=True, eq=False)
class Camera:
    """A perspective camera at `eye` that looks at `target`, both in m."""

    label: str
    eye: Floats
    target: Floats
    up: Floats
    reach: tuple[float, float]
    """The tangents of the half angles, across and up, that hold the subject."""
    hides: tuple[str, ...] = ()
    """The layers that would be in the way."""

    @property
    def axes(self) -> Floats:
        """The camera's right, up and backward unit vectors, as the rows of a (3, 3) array."""
        back = unit(self.eye - self.target)
        right = unit(cross(self.up, back))
        return np.array([right, cross(back, right), back])

    def focal_length(self, size: tuple[int, int]) -> float:
        """Return the focal length [pixels] at which the subject fills a picture of `size`."""
        return min(size[0] / self.reach[0], size[1] / self.reach[1]) / 2

    def project(self, points: Floats, size: tuple[int, int]) -> Floats:
        """Project `points` (n, 3) into a picture of `size`.

        The columns are pixels from the left, pixels from the bottom, and depth [m].
        """
        seen = (points - self.eye) @ self.axes.T
        ahead = -seen[:, 2:]
        pixels = seen[:, :2] * self.focal_length(size) / np.maximum(ahead, 1e-12)
        return np.hstack([pixels + np.array(size) / 2, ahead])


def standard_views(
    subject: Floats, arrow: Floats, trail: Floats, upright: bool, lee: int
) -> dict[str, Camera]:
    """Return the standard cameras by name, each fitted to its subject.

    - `subject`: the points (n, 3) that every view must hold.
    - `arrow`: the points of the wind arrow, which some views hold too.
    - `trail`: points of the wake and the water, which only the overview holds.
    - `upright`: whether the subject is a sail, and not a wing or a kite.
    - `lee`: the sign of y to leeward.
    """

    def bearing(from_astern: float, raised: float) -> Floats:
        turn, rise = math.radians(from_astern), math.radians(raised)
        level = math.cos(rise)
        return np.array([level * math.cos(turn), level * lee * math.sin(turn), math.sin(rise)])

    overview = bearing(54, 11) if upright else bearing(142, 27)
    in_wind, flow = np.vstack([subject, arrow]), ("wake", "wind")
    beside, hidden = (in_wind, ()) if upright else (subject, flow)
    return {
        "overview": _framing("overview", np.vstack([in_wind, trail]), overview, _UP, 3.2),
        "astern": _framing("astern", subject, bearing(0, 4 * upright), _UP, 6, flow),
        "above": _framing("above", beside, _UP, _FORWARD, 6, (*hidden, "wake")),
        "abeam": _framing("abeam", beside, bearing(90, 2), _UP, 6, hidden),
        "ahead": _framing("ahead", subject, bearing(180, 4 * upright), _UP, 6, flow),
    }


def from_the_foot(points: Floats, coordinates: Floats, lee: int, upright: bool) -> Camera:
    """Return the camera of a stripe photograph: to windward of mid-foot, looking up.

    `points` (n, 3) are a surface's nodes, and `coordinates` (n, 2) their chordwise and spanwise
    fractions. `lee` and `upright` are as in `standard_views`.
    """

    def at(u: float, v: float) -> Floats:
        return points[np.hypot(*(coordinates - (u, v)).T).argmin()]

    chord = max(length(at(1, v) - at(0, v)) for v in (0, 0.5))
    span = at(0.5, 1) - at(0.5, 0)
    lower = np.array([0, -lee, 0]) if upright else -_UP
    eye = (at(0, 0) + at(1, 0)) / 2 + 0.42 * chord * lower - (not upright) * chord * unit(span)
    aloft = points[coordinates[:, 1] >= 0.2 * upright]
    rays = unit(aloft - eye)
    target = eye + length(span) / 2 * unit(rays.min(axis=0) + rays.max(axis=0))
    label = VIEWS["boom"] if upright else "Along the span"
    return _fitted_camera(
        label, aloft, eye, target, lower if upright else _UP, ("wake", "wind", "hull")
    )


def _framing(
    name: str, points: Floats, back: Floats, up: Floats, away: float, hides: tuple[str, ...] = ()
) -> Camera:
    """Return a camera that looks along -`back` from `away` times the size of `points`."""
    right = unit(cross(up, back))
    axes = np.array([right, cross(back, right), back])
    low, high = (points @ axes.T).min(axis=0), (points @ axes.T).max(axis=0)
    target = (low + high) / 2 @ axes
    return _fitted_camera(
        VIEWS[name], points, target + away * length(high - low) * back, target, up, hides
    )


def _fitted_camera(
    label: str, points: Floats, eye: Floats, target: Floats, up: Floats, hides: tuple[str, ...]
) -> Camera:
    """Return a camera whose field of view just holds `points`."""
    seen = (points - eye) @ Camera(label, eye, target, up, (1, 1)).axes.T
    slopes = np.abs(seen[:, :2]) / np.maximum(-seen[:, 2:], 1e-12)
    across, upward = np.clip(_MARGIN * slopes.max(axis=0), 1e-3, 1.5).tolist()
    return Camera(label, eye, target, up, (across, upward), hides)
