"""Where the load at the luff is reversed, and when that is what stops a run."""

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np

from fsi_sail.coupling.loop import Iteration
from fsi_sail.model.surface import Surface
from fsi_sail.numerics.arrays import Floats, cross

_FRONT = 0.1  # of the chord
_FAIR_TRY = 20  # iterations; fewer do not show that there is no steady shape
_STILL_MOVING = 1e-5  # of the chord; a residual that stalls below this is round-off


@dataclass(frozen=True)
class Reversal:
    """The part of a surface's span that is pressed from its upper side at the luff."""

    share: float
    start: float
    stop: float

    def __str__(self) -> str:
        return f"{self.share:.0%} of its span, between {self.start:.0%} and {self.stop:.0%}"


def reversed_luff(surface: Surface, points: Floats, forces: Floats) -> Reversal | None:
    """From the nodal `forces` on the surface with its points at `points`; None if nowhere."""
    u, v = surface.coordinates.T
    front = u <= _FRONT + 1e-9
    near = surface.triangles[front[surface.triangles].any(axis=1)]
    a, b, c = points[near.T]
    normals = np.zeros_like(points)
    np.add.at(normals, near, cross(b - a, c - a)[:, None])
    push = surface.upper_side * (forces[front] * normals[front]).sum(axis=1)

    rows = np.unique(v[surface.edge("luff")])
    edges = np.concatenate([[0], (rows[1:] + rows[:-1]) / 2, [1]])
    strips = np.bincount(np.searchsorted(edges[1:-1], v[front]), push, len(rows))
    backed = np.flatnonzero(strips < -1e-9 * np.abs(strips).max())
    if not len(backed):
        return None
    share = float(np.diff(edges)[backed].sum())
    return Reversal(share, float(edges[backed[0]]), float(edges[backed[-1] + 1]))


def found_no_steady_shape(history: Sequence[Iteration]) -> bool:
    """Whether the shape kept moving, as against a run cut short or asked for too many digits."""
    recent = [line.shape_residual for line in history[-_FAIR_TRY // 2 :]]
    earlier = [line.shape_residual for line in history[: -_FAIR_TRY // 2]]
    return (
        len(history) >= _FAIR_TRY
        and max(recent) > _STILL_MOVING
        and max(recent[-3:]) > 0.1 * min(earlier)
    )
