"""The geometry of a moulded sail: sections set on chords that swing about the luff.

Arrays of points are indexed [spanwise, chordwise, xyz]. Leeward is +y here, on either tack.
"""

import numpy as np
from numpy.typing import ArrayLike

from fsi_sail.errors import InputError
from fsi_sail.numerics.arrays import Floats, cross, length, unit
from fsi_sail.numerics.curves import hermite, spline_slopes


def by_height(values: ArrayLike, v: Floats, heights: ArrayLike | None = None) -> Floats:
    """A spline through `values` at `heights` (evenly spaced by default), level beyond them."""
    given = np.atleast_1d(np.asarray(values, dtype=float))
    if len(given) == 1:
        return np.full(len(v), given[0])
    knots = np.linspace(0, 1, len(given)) if heights is None else np.asarray(heights, dtype=float)
    return hermite(knots, given, spline_slopes(knots, given), np.clip(v, knots[0], knots[-1]))[0]


def sail_sections(u: Floats, camber: Floats, draft_position: Floats) -> Floats:
    """Depth over chord (len(camber), len(u)): two parabolas that meet at the draft."""
    draft = draft_position[:, None]
    return camber[:, None] * (1 - ((u - draft) / np.where(u < draft, draft, 1 - draft)) ** 2)


def loft(luff: Floats, leech: Floats, u: Floats, depth: Floats, twist: Floats) -> Floats:
    """Points (k, len(u), 3) of a sail whose luff and leech (k, 3) are drawn flat, in y = 0.

    Each chord is swung about the luff until it stands `twist` (k,) off the centreline seen from
    above, and is given `depth` (k, len(u)), as a share of its length, to leeward.
    """
    axis = unit(luff[-1] - luff[0])
    chords: Floats = leech - luff
    chords = turned(chords, axis, swing(chords, axis, twist, "twist")[:, None])
    lee = unit(cross(axis, chords)) * length(chords)[:, None]
    return luff[:, None] + u[:, None] * chords[:, None] + depth[..., None] * lee[:, None]


def sheeted(points: Floats, angle: float) -> Floats:
    """The sail turned rigidly about its luff until its foot is `angle` off the centreline."""
    tack = points[0, 0]
    axis = unit(points[-1, 0] - tack)
    turn = swing(points[0, -1] - tack, axis, np.array(angle), "trim.sheet_angle")
    return tack + (points - tack) @ turned(np.eye(3), axis, turn)


def turned(vectors: Floats, axis: Floats, angle: Floats) -> Floats:
    """Vectors (..., 3) turned right-handed about a unit `axis` (Rodrigues' formula)."""
    along = (vectors @ axis)[..., None] * axis
    return along + (vectors - along) * np.cos(angle) + cross(axis, vectors) * np.sin(angle)


def swing(chords: Floats, axis: Floats, bearing: Floats, key: str) -> Floats:
    """The turn about `axis` that brings each chord to `bearing` from the centreline, in plan.

    The turned chord has no part across that bearing: a + b cos(turn) + c sin(turn) = 0.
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
