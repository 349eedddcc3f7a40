"""Where the load at the luff is reversed, and when that is what stops a run."""

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np

from fsi_sail.coupling.loop import Iteration
from fsi_sail.model.surface import Surface
from fsi_sail.numerics.arrays import Floats, cross

_FRONT = 0.1  # Guessed: the share of the chord in which a sailor sees the luff lift.
_ROUND_OFF = 1e-9  # Exact: a guard, so that round-off does not decide a comparison.

_FAIR_TRY = 20  # Guessed: iterations enough for the trust region and its fall-back to have a turn.
_STILL_MOVING = 1e-5  # Guessed: in chords; a residual that stalls below this is round-off.
# Guessed: a run is still converging if each of its last three residuals is under a tenth of the
# best that it had reached ten iterations before its end.
_LAST, _CONVERGING = 3, 0.1


@dataclass(frozen=True)
class Reversal:
    """The part of a surface's span that is pressed from its upper side at the luff."""

    share: float
    """The fraction of the span that is reversed."""
    start: float
    """The lowest v at which it is."""
    stop: float
    """The highest."""

    def __str__(self) -> str:
        return f"{self.share:.0%} of its span, between {self.start:.0%} and {self.stop:.0%}"


def reversed_luff(surface: Surface, points: Floats, forces: Floats) -> Reversal | None:
    """Return where the load at the luff is reversed, or None if it is nowhere.

    - `surface`: a surface with coordinates.
    - `points`: (n, 3) where its points are.
    - `forces`: (n, 3) the aerodynamic force on each.
    """
    u, v = surface.coordinates.T
    front = u <= _FRONT + _ROUND_OFF
    near = surface.triangles[front[surface.triangles].any(axis=1)]
    a, b, c = points[near.T]
    normals = np.zeros_like(points)
    np.add.at(normals, near, cross(b - a, c - a)[:, None])
    normal_load = surface.upper_side * (forces[front] * normals[front]).sum(axis=1)

    rows = np.unique(v[surface.edge("luff")])
    edges = np.concatenate([[0], (rows[1:] + rows[:-1]) / 2, [1]])
    strips = np.bincount(np.searchsorted(edges[1:-1], v[front]), normal_load, len(rows))
    backed = np.flatnonzero(strips < -_ROUND_OFF * np.abs(strips).max())
    if not len(backed):
        return None
    share = float(np.diff(edges)[backed].sum())
    return Reversal(share, float(edges[backed[0]]), float(edges[backed[-1] + 1]))


def found_no_steady_shape(history: Sequence[Iteration]) -> bool:
    """Say whether the shape kept moving, unlike a run cut short or asked for too many digits."""
    recent = [line.shape_residual for line in history[-_FAIR_TRY // 2 :]]
    earlier = [line.shape_residual for line in history[: -_FAIR_TRY // 2]]
    return (
        len(history) >= _FAIR_TRY
        and max(recent) > _STILL_MOVING
        and max(recent[-_LAST:]) > _CONVERGING * min(earlier)
    )
