"""What is drawn round the cloth: rig, wake, wind arrow, telltales, the hull and the sea.

`size` is the diagonal of the bounding box of the cloth, or of a bare rig [m]. The proportions are
guessed: they were chosen by eye, and no solver sees them.
"""

import math
from collections.abc import Iterable, Iterator

import numpy as np

from fsi_sail.numerics.arrays import Floats, cross, length, unit
from fsi_sail.results.scene import Line
from fsi_sail.view.colours import ALARM, GOOD, INK, MUTED, PAPER, rgb
from fsi_sail.view.scene.primitives import Primitive, grid_mesh, polyline, static, tube

KEY = {
    "stripes": (INK, "Draft stripes"),
    "seams": (MUTED, "Seams"),
    "wake": ("#5b9bc8", "Wake"),
    "telltales": (GOOD, "Telltales, red if stalled"),
}
"""The legend's colour and text for each layer."""
_SPAR, _ROPE, _WAKE, _WIND = map(rgb, ("#4a5560", "#39434d", KEY["wake"][0], "#2f8fd0"))
_SEA, _TOPSIDES, _DECK = map(rgb, ("#b9d8ea", "#2b4a68", "#fffdf6"))

# Guessed: chosen by eye. The radii and the length are shares of the scene's size.
_RADII = {"mast": 0.0045, "boom": 0.004, "beam": 0.004}
_RADII |= {"spar": 0.003, "bowsprit": 0.003, "spreader": 0.0018}
_WAKE_LINES, _WAKE_LENGTH = 11, 0.34


def rig(lines: Iterable[Line], size: float) -> Iterator[Primitive]:
    """Draw spars as tubes, and ropes, battens, seams and stripes as lines. Tapes are left out."""
    for line in lines:
        shapes = line.design, line.flying
        if line.role in _RADII:
            (design, cells), (flying, _) = (tube(x, _RADII[line.role] * size) for x in shapes)
            yield Primitive("rig", design, flying, cells, _SPAR)
        elif line.role == "stripe":
            yield Primitive("stripes", *shapes, line.segments, rgb(INK), 2.0)
        elif line.role == "seam":
            yield Primitive("seams", *shapes, line.segments, rgb(MUTED), 1.0)
        elif line.role not in ("tape", "deck"):
            yield Primitive("rig", *shapes, line.segments, _ROPE, 1.4)


def wake(lines: Floats, size: float) -> Iterator[Primitive]:
    """Draw the start of a few of a surface's wake `lines` (lines, points, 3)."""
    for line in lines[np.unique(np.linspace(0, len(lines) - 1, _WAKE_LINES).round().astype(int))]:
        run = np.concatenate([[0], np.cumsum(length(np.diff(line, axis=0)))])
        at = np.linspace(0, min(run[-1], _WAKE_LENGTH * size), 13)
        points = np.column_stack([np.interp(at, run, x) for x in line.T])
        yield static("wake", (points, polyline(len(at))), _WAKE, opacity=0.55)


def wind_arrow(points: Floats, direction: Floats, size: float) -> Primitive:
    """Draw an arrow along `direction`, upwind of the middle of `points`."""
    middle = (points.min(axis=0) + points.max(axis=0)) / 2
    level = np.abs(points[:, 2] - middle[2]) <= 0.15 * size
    ahead = ((points[level] if level.any() else points) - middle) @ direction
    tip = middle + (ahead.min() - 0.12 * size) * direction
    behind = np.array([0.18, 0.1799, 0.179, 0.051, 0.05, 0.0499, 0.049, 0.0])[:, None]
    radii = np.array([0.0, 0.004, 0.004, 0.004, 0.004, 0.013, 0.013, 0.0])
    return static("wind", tube(tip - size * behind * direction, size * radii), _WIND)


def telltales(
    stripe: Line, leeward: Floats, states: dict[str, str], size: float
) -> list[Primitive]:
    """Draw a ribbon on each side of `stripe`: green and streaming aft, or red and hanging.

    `leeward` is a vector towards that side, and `states` says by side whether it is "flying".
    """
    at, ribbons = len(stripe.flying) // 6, []
    aft = unit(stripe.flying[at + 1] - stripe.flying[at])
    off = unit(cross(aft, cross(leeward, aft)))
    t = np.linspace(0, 1, 9)[:, None]
    for side, sign in (("leeward", 1), ("windward", -1)):
        flying = states.get(side) == "flying"
        trail = t * aft if flying else 0.3 * np.sin(3 * t) * aft - t**2 * np.array([0, 0, 0.8])
        points, cells = tube(size * (0.04 * trail + sign * (0.004 + 0.008 * t) * off), size / 380)
        ends = points + stripe.design[at], points + stripe.flying[at]
        ribbons.append(Primitive("telltales", *ends, cells, rgb(GOOD if flying else ALARM)))
    return ribbons


def hull(points: Floats, roll: float) -> list[Primitive]:
    """Draw a token hull under the cloth's `points` if there is room, to tell bow from stern.

    `roll` is the boat's heel [rad], right-handed about x.
    """
    upright = points @ _heeling(roll)
    fore, aft, foot, head = *_extent(upright[:, 0]), *_extent(upright[:, 2])
    overall = max(1.12 * (aft - fore), 0.62 * head)
    bow = fore - max(0.015 * overall, 0.75 * (overall - 1.12 * (aft - fore)))
    freeboard = min(foot, 0.11 * overall)
    if freeboard < 0.025 * overall:
        return []
    t = np.linspace(0, 1, 25)[:, None]
    half_beam = 0.145 * overall * np.sin(0.7 * np.pi * t) ** 0.85
    return _lofted(bow + overall * t, 0.0, half_beam, freeboard * (1 - 0.3 * t), roll, 0.0)


def hull_under(deck: Floats, roll: float, afloat: bool) -> list[Primitive]:
    """Draw the hull that a rig stands on.

    `deck` (2 k, 3) is its heeled edge, from the bow to the stern and back. `roll` is as in `hull`,
    and a hull that is `afloat` ends at the water.
    """
    upright = deck @ _heeling(roll)
    one, other = upright[: len(deck) // 2], upright[: len(deck) // 2 - 1 : -1]
    x = np.union1d(one[:, 0], np.linspace(one[0, 0], one[-1, 0], 25)[1:-1])[:, None]
    half_beam = np.interp(x, one[:, 0], np.abs(one[:, 1] - other[:, 1]) / 2)
    sheer, centre = np.full_like(x, one[0, 2]), float(upright[:, 1].mean())
    return _lofted(x, centre, half_beam, sheer, roll, 0.0 if afloat else -np.inf)


def _heeling(roll: float) -> Floats:
    cos, sin = math.cos(roll), math.sin(roll)
    return np.array([[1, 0, 0], [0, cos, -sin], [0, sin, cos]])


def _lofted(
    x: Floats, centre: float, half_beam: Floats, sheer: Floats, roll: float, water: float
) -> list[Primitive]:
    """Draw a hull down to the level `water`, from columns (k, 1) of its deck's x, width and z."""
    heeling, overall = _heeling(roll), float(np.ptp(x))
    t, level = (x - x[0]) / overall, sheer
    sheer = np.clip(sheer, 0.015 * overall, 0.2 * overall)
    depth = sheer + 0.06 * overall * np.sin(np.pi * (0.08 + 0.84 * t))
    # Points are spaced by their drop, with one at the waterline, so that the sea cuts a fair curve.
    side = np.hstack([sheer * np.linspace(0, 1, 7), sheer + (depth - sheer) * [0.3, 0.6, 0.85, 1]])
    out = np.sqrt(np.clip(1 - (side / depth) ** 2.8, 0, 1))
    drop, y = np.hstack([side, side[:, -2::-1]]), half_beam * np.hstack([out, -out[:, -2::-1]])
    x, y = x + 0 * y, y + centre
    shell = np.stack([x + 0.45 * drop * (1 - t) ** 4, y, level - drop], axis=2)
    deck = np.stack([x, y, level + 0 * y], axis=2)
    rail = np.vstack([deck[:, 0], deck[::-1, -1]]) @ heeling.T
    rail[:, 2] = np.maximum(rail[:, 2], water)
    primitives = [static("hull", (rail, polyline(len(rail))), _TOPSIDES, width=1.6)]
    for net, colour in ((shell, _TOPSIDES), ([shell[-1], deck[-1]], _TOPSIDES), (deck, _DECK)):
        heeled = np.array(net) @ heeling.T
        heeled[..., 2] = np.maximum(heeled[..., 2], water)
        primitives.append(static("hull", grid_mesh(heeled), colour))
    return primitives


def sea(points: Floats, size: float) -> Primitive:
    """Draw a disc of water under the lowest of `points`, fading into the background."""
    low = points[points[:, 2] <= points[:, 2].min() + 0.25 * size]
    middle = (low.min(axis=0) + low.max(axis=0)) / 2
    out, turn = np.linspace(0, 1, 11)[:, None], np.linspace(2 * np.pi, 0, 37)
    x, y = 0.48 * size * out * np.cos(turn), 0.48 * size * out * np.sin(turn)
    net = np.stack([middle[0] + x, middle[1] + y, 0 * x - 1e-3 * size], axis=2)
    wet = np.repeat(np.cos(np.pi / 2 * out**1.6) ** 2, len(turn))[:, None]
    return static("sea", grid_mesh(net), wet * _SEA + (1 - wet) * rgb(PAPER))


def _extent(values: Floats) -> tuple[float, float]:
    return float(values.min()), float(values.max())
