"""The geometry of a moulded sail: sections set on chords that swing about the luff.

Arrays of points are indexed [spanwise, chordwise, xyz]. Leeward is +y here, on either tack.
"""

import numpy as np
from numpy.typing import ArrayLike

from fsi_sail.errors import InputError
from fsi_sail.numerics.arrays import Floats, cross, length, unit
from fsi_sail.numerics.curves import hermite, spline_slopes


def by_height(values: ArrayLike, v: Floats, heights: ArrayLike | None = None) -> Floats:
    """Interpolate values up a sail with a cubic spline, which is constant beyond its ends.

    - `values`: one value, or several from foot to head.
    - `v`: the heights (k,) at which the result is wanted, from 0 at the foot to 1 at the head.
    - `heights`: the rising heights of `values`, which are evenly spaced by default.
    """
    given = np.atleast_1d(np.asarray(values, dtype=float))
    if len(given) == 1:
        return np.full(len(v), given[0])
    knots = np.linspace(0, 1, len(given)) if heights is None else np.asarray(heights, dtype=float)
    return hermite(knots, given, spline_slopes(knots, given), np.clip(v, knots[0], knots[-1]))[0]


def sail_sections(u: Floats, camber: Floats, draft_position: Floats) -> Floats:
    """Return depth over chord (k, len(u)) of sections made of two parabolas that meet at the draft.

    - `u`: the chord fractions, from 0 at the luff to 1 at the leech.
    - `camber`: each section's greatest depth over its chord (k,).
    - `draft_position`: the chord fraction (k,) at which each is deepest.
    """
    draft = draft_position[:, None]
    return camber[:, None] * (1 - ((u - draft) / np.where(u < draft, draft, 1 - draft)) ** 2)


def loft(luff: Floats, leech: Floats, u: Floats, depth: Floats, twist: Floats) -> Floats:
    """Return the points (k, len(u), 3) of a sail lofted through k sections, with leeward at +y.

    - `luff`, `leech`: the ends (k, 3) of each chord from foot to head, drawn flat in y = 0.
    - `u`: the chord fractions, from 0 at the luff to 1 at the leech.
    - `depth`: the depth to leeward (k, len(u)), as a share of each chord's length.
    - `twist`: each chord's angle (k,) off the centreline seen from above, rad. The chord is rotated
      about the luff to reach it.
    """
    axis = unit(luff[-1] - luff[0])
    chords: Floats = leech - luff
    chords = rotated(chords, axis, swing(chords, axis, twist, "twist")[:, None])
    lee = unit(cross(axis, chords)) * length(chords)[:, None]
    return luff[:, None] + u[:, None] * chords[:, None] + depth[..., None] * lee[:, None]


def sheeted(points: Floats, angle: float) -> Floats:
    """Return the sail rotated about its luff until its foot is `angle` off the centreline."""
    tack = points[0, 0]
    axis = unit(points[-1, 0] - tack)
    turn = swing(points[0, -1] - tack, axis, np.array(angle), "trim.sheet_angle")
    return tack + (points - tack) @ rotated(np.eye(3), axis, turn)


def rotated(vectors: Floats, axis: Floats, angle: Floats) -> Floats:
    """Rotate vectors (..., 3) right-handed about a unit `axis`, by Rodrigues' formula."""
    along = (vectors @ axis)[..., None] * axis
    return along + (vectors - along) * np.cos(angle) + cross(axis, vectors) * np.sin(angle)


def swing(chords: Floats, axis: Floats, bearing: Floats, key: str) -> Floats:
    """The turn about `axis` that brings each chord to `bearing` from the centreline, in plan.

    The rotated chord has no part across that bearing: a + b cos(turn) + c sin(turn) = 0.
    """
    across = np.stack([-np.sin(bearing), np.cos(bearing), np.zeros_like(bearing)], axis=-1)
    a = (chords @ axis) * (across @ axis)
    b = (chords * across).sum(axis=-1) - a
    c = (cross(axis, chords) * across).sum(axis=-1)
    reach = np.hypot(b, c)
    if np.any(np.abs(a) >= reach):
        raise InputError(
            "the sail cannot swing so far about a luff with this much rake; give a smaller angle",
            key=key,
        )
    return -np.arctan2(b, c) - np.arcsin(a / reach)
