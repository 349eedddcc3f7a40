"""Changes to a sail's mould before it is sheeted: the luff curve that it is cut with, and reefs.

Arrays of points are indexed [spanwise, chordwise, xyz], with leeward at +y.
"""

from collections.abc import Callable, Sequence
from dataclasses import replace

import numpy as np

from fsi_sail.errors import InputError
from fsi_sail.geometry.rigging.sheeted import rotation_between
from fsi_sail.geometry.sails.hardware import Batten
from fsi_sail.model.berth import Berth
from fsi_sail.numerics.arrays import Floats, cross, length, unit

Mould = Callable[[Floats, Floats], Floats]

_GREATEST_CURVE = 0.06  # Guessed: over the luff; twice what the bendiest dinghy's sail is cut with.
# Beating in 12 kn of true wind, a headsail pulls across its stay with the first figure (N/m2), and
# its luff and the mainsheet add the second (N for each m2) to the stay's tension. Fitted: the
# first, so that the jibs of four of the test fleet are cut for the sag that they fly with.
# Guessed: the second.
_STAY_LOAD, _ADDED_TENSION = 70.0, 120.0
_GREATEST_SAG = 0.025  # Guessed: over the luff; a sailmaker would ask for a tighter stay.
_LOWEST_BATTEN = 0.03  # Guessed: a batten below this height goes into the reef.
_NARROWEST = 0.3  # Guessed: the least share of a chord that a hollow luff may leave.


def reefed_on_mast(mould: Mould, u: Floats, v: Floats, reef: float) -> Floats:
    """Return the sail above the share `reef` of its luff, lowered until it starts at the tack."""
    points = mould(u, np.append(0.0, reef + (1 - reef) * v))
    return points[1:] + points[0, 0] - points[1, 0]


def reefed_on_stay(points: Floats, reef: float) -> Floats:
    """Return a headsail with the share `reef` of its foot rolled round its luff.

    What is left is similar to the whole, and its clew has moved straight towards the luff.
    """
    tack, up = points[0, 0], unit(points[-1, 0] - points[0, 0])
    centre = tack + max((points[0, -1] - tack) @ up, 0) * up
    return centre + (1 - reef) * (points - centre)


def reefed_battens(battens: Sequence[Batten], reef: float, on_stay: bool) -> tuple[Batten, ...]:
    """Return the battens that a reef leaves, placed and sized on the reefed sail."""
    if on_stay:
        lengths = [batten.length and batten.length * (1 - reef) for batten in battens]
        return tuple(
            b.model_copy(update={"length": n}) for b, n in zip(battens, lengths, strict=True)
        )
    moved = (b.model_copy(update={"height": (b.height - reef) / (1 - reef)}) for b in battens)
    return tuple(batten for batten in moved if batten.height > _LOWEST_BATTEN)


def luff_shares(points: Floats) -> Floats:
    """Return how far each row lies along the straight line from tack to head, from 0 to 1."""
    luff = points[:, 0] - points[0, 0]
    return luff @ luff[-1] / (luff[-1] @ luff[-1])


def bow(points: Floats, depth: float, on_stay: bool) -> Floats:
    """Return a curve along the luff, which is 0 at its ends and `depth` at its deepest.

    It is a parabola on a mast. A stay's is that of a string whose load falls evenly to the head.
    """
    shares, luff = luff_shares(points), float(length(points[-1, 0] - points[0, 0]))
    if abs(depth) > _GREATEST_CURVE * luff:
        raise InputError(
            f"{depth:.3g} m is over {_GREATEST_CURVE:.0%} of a luff of {luff:.3g} m; give less",
            key="luff_curve",
        )
    return depth * shares * (1 - shares) * (1.5 * 3**0.5 * (2 - shares) if on_stay else 4)


def bent_by_sheet(berth: Berth, points: Floats, bend: float) -> Berth:
    """Return the berth with its tuned mast bent aft, in an arc `bend` deep over the luff."""
    track = berth.points[berth.track]
    up, luff = unit(track[-1] - track[0]), float(length(points[-1, 0] - points[0, 0]))
    aft, above = np.array([up[2], 0, -up[0]]), np.maximum((track - points[0, 0]) @ up, 0)
    curvature = 8 * float(bow(points, bend, False).max(initial=0)) / luff**2
    tuned = berth.tuned.copy()
    # The second term keeps the arc's length.
    moved = np.outer(curvature * above**2 / 2, aft) - np.outer(curvature**2 * above**3 / 6, up)
    tuned[berth.track] = track + moved
    return replace(berth, tuned=tuned)


def tuned_bend(points: Floats, berth: Berth) -> Floats:
    """Return how far the tuned mast bows forward of the line from tack to head, at each row."""
    luff, track = points[:, 0], berth.points[berth.track]
    up = unit(track[-1] - track[0])
    forward = np.array([-up[2], 0, up[0]])
    moved = np.interp(luff @ up, track @ up, (berth.tuned[berth.track] - track) @ forward)
    return moved - moved[0] - luff_shares(points) * (moved[-1] - moved[0])


def working_sag(luff: float, area: float, tension: float) -> float:
    """Return the sag (m) in a moderate breeze of a stay that has this `tension` (N) in no wind."""
    sag = _STAY_LOAD * area * luff / (8 * (tension + _ADDED_TENSION * area))
    return min(sag, _GREATEST_SAG * luff)


def with_luff_curve(points: Floats, curve: Floats, on_stay: bool, replaces: bool) -> Floats:
    """Return the sail that has its moulded sections when its mast or stay is bent by `curve`.

    A mast bends forward, and a stay sags the way that the cloth leaves it. Each section is scaled
    and turned about the leech to reach the new luff, but goes to leeward bodily with a stay, and so
    keeps its twist. The curve is added to any that the luff was drawn with, unless it `replaces`
    that.
    """
    tack, up = points[0, 0], unit(points[-1, 0] - points[0, 0])
    middle = points[len(points) // 2]
    pull = middle[1] - middle[0] if on_stay else tack - points[0, -1]
    luff = points[:, 0]
    if replaces:
        luff = tack + np.outer((luff - tack) @ up, up)
    luff = luff + np.outer(curve, unit(pull - (pull @ up) * up))
    rows = []
    for row, front in zip(points, luff, strict=True):
        if on_stay:
            lee = unit(cross(up, row[-1] - row[0]))
            row = row + ((front - row[0]) @ lee) * lee
        old, new = row[0] - row[-1], front - row[-1]
        if old @ new < _NARROWEST * old @ old:
            raise InputError("takes away most of the sail's width; give less", key="luff_curve")
        turned = (row - row[-1]) @ rotation_between(old, new).T
        rows.append(row[-1] + turned * length(new) / length(old))
    return np.array(rows)
