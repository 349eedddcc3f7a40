"""Many polar tables in one set of arrays, each with its lift split into a rise and a fall.

Where lift falls with the angle of attack, a lifting line has countless answers that zigzag from
strip to strip. Real flow does not separate in patches much narrower than the chord. So the part of
a lift curve that only rises is read at the strip's own angle, and the part that only falls at the
angle averaged over about a chord of span each way. Before stall this changes nothing.
"""

import functools
from typing import NamedTuple

import numpy as np

from fsi_sail.plugin import Floats, Ints, kernel
from fsi_sail.sections import PolarTable, look_up

# Guessed: the decay length of the spanwise average, in chords. A stall cell is about that wide.
_STALL_WIDTH = 1.0


class PackedPolars(NamedTuple):
    """The data of t polar tables, in flat arrays that a compiled kernel can read."""

    numbers: Floats
    """For each table in turn: its three axes, its rising values and its falling values."""
    places: Ints
    """(t, 4) where each starts in `numbers`, and its counts of angles, Reynolds numbers, flaps."""
    attached: Floats
    """(t, 2) the angles between which no lift has been lost."""


@functools.lru_cache(maxsize=32)
def pack_polars(tables: tuple[PolarTable, ...]) -> PackedPolars:
    """Split each table's lift into its rising and falling parts, and pack them all."""
    parts: list[Floats] = [np.empty(0)]
    places, attached, start = [], [], 0
    for table in tables:
        falling = np.zeros_like(table.values)
        falling[:, :, 1:, 0] = np.minimum(np.diff(table.values[..., 0]), 0).cumsum(axis=-1)
        falling[..., 0] -= falling[..., np.searchsorted(table.alpha, 0.0), None, 0]
        falling[..., 3] = np.minimum(table.values[..., 3], 0)
        whole = table.alpha[~falling[..., [0, 3]].any(axis=(0, 1, 3))]
        attached.append(whole[[0, -1]] if len(whole) else np.zeros(2))
        arrays = *table.arrays[:3], table.values - falling, falling
        parts += [array.ravel() for array in arrays]
        places.append((start, *table.values.shape[2::-1]))
        start += sum(array.size for array in arrays)
    return PackedPolars(
        np.concatenate(parts),
        np.array(places, dtype=np.int64).reshape(-1, 4),
        np.array(attached, dtype=float).reshape(-1, 2),
    )


def averaging(widths: Floats) -> Floats:
    """Return the matrix (n, n) that averages along the span, for strip `widths` (n,) in chords.

    The weights decay exponentially with distance, and each row sums to one.
    """
    places = (np.cumsum(widths) - widths / 2) / _STALL_WIDTH
    weights = np.exp(-np.minimum(np.abs(places[:, None] - places), 50)) * widths
    return weights / weights.sum(axis=1)[:, None]


@kernel
def blend(
    curves: PackedPolars,
    weights: Floats,
    own: Floats,
    averaged: Floats,
    reynolds: Floats,
    flap: Floats,
) -> Floats:
    """Return the rows cl, cd, cm, rising slope and falling slope (5, n) of n strips.

    The tables are blended with `weights` (t, n). The rising part of the lift is read at each
    strip's `own` angle, and the falling part at the `averaged` angle.
    """
    found = np.zeros((5, len(own)))
    for t in range(len(weights)):
        start, a, r, f = curves.places[t]
        numbers, size = curves.numbers[start:], 6 * a * r * f
        axes, values = (numbers[:a], numbers[a : a + r], numbers[a + r : a + r + f]), a + r + f
        rising = numbers[values : values + size].reshape(f, r, a, 6)
        falling = numbers[values + size : values + 2 * size].reshape(f, r, a, 6)
        for i in range(len(own)):
            weight, lost, falling_slope = weights[t, i], 0.0, 0.0
            if weight == 0:
                continue
            cl, cd, cm, rising_slope = look_up(*axes, rising, own[i], reynolds[i], flap[i])
            if not curves.attached[t, 0] < averaged[i] < curves.attached[t, 1]:
                lost, _, _, falling_slope = look_up(
                    *axes, falling, averaged[i], reynolds[i], flap[i]
                )
            for k, value in enumerate((cl + lost, cd, cm, rising_slope, falling_slope)):
                found[k, i] += weight * value
    return found
