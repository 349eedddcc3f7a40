"""Where the load at a sail's luff is reversed, on one flying shape or on several."""

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np

from fsi_sail.model.surface import Surface
from fsi_sail.numerics.arrays import Bools, Floats, cross

_FRONT = 0.1  # Guessed: the share of the chord in which a sailor sees the luff lift.
_FOLD = 0.5  # Guessed: the share of the chord that a luff takes with it when it collapses.
_ROUND_OFF = 1e-9  # Exact: a guard, so that round-off does not decide a comparison.
_OFTEN = 1 / 3  # Guessed: a luff that flogs is aback for about half of the time.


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


def reversed_luff(
    surface: Surface, points: Floats, forces: Floats, others: Sequence[tuple[Floats, Floats]] = ()
) -> Reversal | None:
    """Return where the load at the luff is reversed, or None if it is nowhere.

    - `surface`: a surface with coordinates.
    - `points`: (n, 3) where its points are.
    - `forces`: (n, 3) the aerodynamic force on each.
    - `others`: the points and forces of other shapes that it flaps through. A strip that is often
      aback in those counts too. A luff that has folded to windward meets the air squarely again, so
      there the front half of the chord is judged as well.
    """
    edges, aback = _strip_edges(surface), _is_aback(surface, points, forces)
    if others:
        each = [_is_aback(surface, *one) | _is_aback(surface, *one, _FOLD) for one in others]
        aback |= np.mean(each, axis=0) >= _OFTEN
    if not len(backed := np.flatnonzero(aback)):
        return None
    share = float(np.diff(edges)[backed].sum())
    return Reversal(share, float(edges[backed[0]]), float(edges[backed[-1] + 1]))


def reversed_area(surface: Surface, points: Floats, forces: Floats) -> float:
    """Return the share of the surface's area that lies in strips whose luff is reversed."""
    strips = np.searchsorted(_strip_edges(surface)[1:-1], surface.coordinates[:, 1])
    areas = surface.point_areas
    return float(areas[_is_aback(surface, points, forces)[strips]].sum() / areas.sum())


def _strip_edges(surface: Surface) -> Floats:
    """Return the v between strips that each hold one point of the luff."""
    rows = np.unique(surface.coordinates[surface.edge("luff"), 1])
    return np.concatenate([[0], (rows[1:] + rows[:-1]) / 2, [1]])


def _is_aback(surface: Surface, points: Floats, forces: Floats, share: float = _FRONT) -> Bools:
    u, v = surface.coordinates.T
    front = u <= share + _ROUND_OFF
    near = surface.triangles[front[surface.triangles].any(axis=1)]
    a, b, c = points[near.T]
    normals = np.zeros_like(points)
    np.add.at(normals, near, cross(b - a, c - a)[:, None])
    normal_load = surface.upper_side * (forces[front] * normals[front]).sum(axis=1)
    edges = _strip_edges(surface)
    strips = np.bincount(np.searchsorted(edges[1:-1], v[front]), normal_load, len(edges) - 1)
    return strips < -_ROUND_OFF * np.abs(strips).max()
