"""A grid of points, however coarse or uneven, as an even grid on the smooth surface through it.

Cubic splines run along the chord and then along the span. They are broken at creases, where the
slope jumps, so that a swept wing's root or a flap's hinge stays sharp and nothing rings beside it.
"""

from itertools import pairwise

import numpy as np

from fsi_sail.errors import InputError
from fsi_sail.geometry.defaults import POINTED_TIP_WIDTH
from fsi_sail.model.surface import Grid
from fsi_sail.numerics.arrays import Floats, length, unit

# Guessed: thresholds that tell a crease from a coarsely sampled curve and from rounding.
_SAME = 1e-7  # of the whole length: rows nearer than this are one row
_SLIGHT, _PLAIN, _SHARP = 0.01, 0.05, 0.6  # rad, the turn at a crease
_FEW_STATIONS = 5  # a wing with no more than this is made of flat panels
_MOST_DIHEDRAL = 0.35  # the steepest slope of a wing that is not arched
_STRAIGHT = 0.02  # the curvature beside a crease that counts as none, over that at it
_STANDS_OUT = 4  # the change of curvature at a crease, over that further off
_NOISE, _KNOTS_FOR_NOISE = 5, 12  # the noise level over the median, and the knots that it needs
_CLOSEST_CREASES = 0.4  # of a cell


def resampled(points: Floats, cells: tuple[int, int], upright: bool) -> tuple[Floats, Grid]:
    """Resample points [j, i, xyz] to `cells` (chordwise, spanwise); return them and their grid."""
    rows, u, u_creases = _along_chord(points, cells[0])
    chords = unit(rows[:, -1] - rows[:, 0])
    chords = unit(chords[1:] + chords[:-1])[:, None]
    steps = np.diff(rows, axis=0)
    across = length(steps - chords * np.sum(steps * chords, axis=2, keepdims=True))
    knots, rows = _knots(across.mean(axis=1), rows, "j")
    if (
        len(knots) <= _FEW_STATIONS and not upright
    ):  # So few stations on a wing are the ends of flat panels.
        creases = _creases(knots, rows, _SLIGHT, certain=_SLIGHT if _is_planar(rows) else _SHARP)
    else:
        creases = _creases(knots, rows, _SLIGHT)
    v, v_creases = _spacing(knots[creases], cells[1])
    rows = _spline(knots, rows, creases, v)
    for tip, inner in ((0, 1), (-1, -2)):
        if length(rows[tip, -1] - rows[tip, 0]) < POINTED_TIP_WIDTH * length(
            rows[inner, -1] - rows[inner, 0]
        ):
            rows[tip] = rows[tip].mean(axis=0) + POINTED_TIP_WIDTH * (
                rows[inner] - rows[inner].mean(axis=0)
            )
    return rows, Grid(u, v, u_creases, v_creases)


def _along_chord(points: Floats, cells: int) -> tuple[Floats, Floats, tuple[int, ...]]:
    """Resample each row evenly along its chord, or along its arc if it curls too far for that."""
    steps = np.diff(points, axis=1)
    arcs = length(steps)
    along = np.einsum("jik,jk->ji", steps, unit(points[:, -1] - points[:, 0]))
    own = along if (along >= 0.5 * arcs).all() else arcs
    knots, columns = _knots(own.sum(axis=0), points.swapaxes(0, 1), "i")
    creases = _creases(knots, columns, _PLAIN)
    u, u_creases = _spacing(knots[creases], cells)
    rows = _spline(knots, columns, creases, u).swapaxes(0, 1).copy()
    if not creases:
        for j in np.flatnonzero(own.sum(axis=1) > _SAME * own.sum(axis=1).max()):
            shares = np.cumsum(own[j]) / own[j].sum()
            if len(knots) != len(shares) + 1 or np.abs(shares - knots[1:]).max() > 0.01:
                rows[j] = _spline(*_knots(own[j], points[j], "i"), [], u)
    return rows, u, u_creases


def _knots(steps: Floats, values: Floats, index: str) -> tuple[Floats, Floats]:
    """Coordinates in 0..1 from the steps between `values`, leaving out any that is repeated."""
    if not steps.sum() > 1e-9:
        raise InputError(f"the grid has no width along {index}; check its x, y and z")
    keep = steps > _SAME * steps.sum()
    knots = np.concatenate([[0], np.cumsum(steps[keep])])
    return knots / knots[-1], values[np.concatenate([[True], keep])]


def _is_planar(rows: Floats) -> bool:
    """Whether a wing has no more than some dihedral, unlike a kite's arc."""
    steps = np.diff(rows[:, 0], axis=0)
    return bool((np.abs(steps[:, 2]) < _MOST_DIHEDRAL * np.abs(steps[:, 1])).all())


def _creases(knots: Floats, lines: Floats, least: float, certain: float = _SHARP) -> list[int]:
    """The knots at which curves `lines` [knot, curve, xyz] turn far more than just beside them."""
    if len(knots) < 3:
        return []

    def size(vectors: Floats) -> Floats:
        return np.sqrt(np.einsum("kcx,kcx->k", vectors, vectors))

    slopes = np.diff(lines, axis=0) / np.diff(knots)[:, None, None]
    jumps = np.diff(slopes, axis=0)
    speed = np.maximum(size(slopes)[1:] + size(slopes)[:-1], 1e-300) / 2
    widths = (knots[2:] - knots[:-2]) / 2
    curvature = jumps / widths[:, None, None]
    turn = size(jumps) / speed
    # A sharp turn among others as sharp is a coarse curve, unless even slight ones are certain.
    beside = np.pad(turn, 1)
    found = (turn > certain) & (
        (certain < _SHARP) | (turn > 2 * np.maximum(beside[2:], beside[:-2]))
    )
    if len(knots) == 3:
        return [1] if turn[0] > (certain if least < _PLAIN else np.inf) else []
    bend = np.pad(size(curvature), 1, constant_values=np.inf)
    ends_straight_run = np.minimum(bend[2:], bend[:-2]) < _STRAIGHT * bend[1:-1]
    change = np.pad(size(np.diff(curvature, axis=0)), 2, constant_values=np.inf)
    near, far = np.minimum(change[1:-2], change[2:-1]), np.minimum(change[:-3], change[3:])
    excess = near * widths / speed
    stands_out = (near > _STANDS_OUT * far) & (excess > least)
    stands_out[[0, -1]] = False
    noise = _NOISE * np.median(excess) if len(knots) > _KNOTS_FOR_NOISE else 0.0
    found |= (stands_out & (excess > noise)) | (ends_straight_run & (turn > max(_PLAIN, noise)))
    return (np.flatnonzero(found) + 1).tolist()


def _spacing(creases: Floats, cells: int) -> tuple[Floats, tuple[int, ...]]:
    """Return nearly even coordinates with one on each crease that has room, and their indices."""
    stations, numbers = [0.0], [0]
    for station in creases:
        number = round(station * cells)
        if numbers[-1] < number < cells and station - stations[-1] > _CLOSEST_CREASES / cells:
            stations.append(station)
            numbers.append(number)
    return np.interp(np.arange(cells + 1), [*numbers, cells], [*stations, 1]), tuple(numbers[1:])


def _spline(knots: Floats, values: Floats, creases: list[int], at: Floats) -> Floats:
    from scipy.interpolate import make_interp_spline

    result = np.empty((len(at), *values.shape[1:]))
    for first, last in pairwise([0, *creases, len(knots) - 1]):
        inside, piece = (at >= knots[first]) & (at <= knots[last]), slice(first, last + 1)
        spline = make_interp_spline(knots[piece], values[piece], min(3, last - first))
        result[inside] = spline(at[inside])
    return result
