"""Load paths: lines that follow the major tension across a picture of the sail."""

import numpy as np
from scipy.spatial import cKDTree

from fsi_sail.loft.panels.pattern import xy
from fsi_sail.numerics.arrays import Floats, Ints
from fsi_sail.numerics.flattening import Complexes, locate

# Guessed: chosen by eye. The spacing of paths is over the square root of the area, and the rest are
# over that spacing.
_SPACING, _STEP, _NEAREST, _SHORTEST = 0.06, 0.25, 0.3, 3
_LONGEST = 400  # Guessed: steps each way, which end a path that runs in a circle.
_SEEDS = 250  # Guessed: enough places from which to try a path.
_OUTSIDE = -1e-3  # Guessed: a barycentric weight below this lies off the sail.


def load_paths(
    points: Complexes, triangles: Ints, directions: Complexes, tension: Floats, area: float
) -> list[Complexes]:
    """Return evenly spread paths, given each triangle's major `tension` and its direction.

    A tension has no sense, so directions are averaged to the points as doubled angles. Paths from
    the most loaded cloth are drawn first, and a later one stops where it comes near another.
    """
    field = np.zeros(len(points), dtype=complex)
    doubled = np.maximum(tension, 0) * np.exp(2j * np.angle(directions))
    np.add.at(field, triangles, doubled[:, None])
    spacing, centres = _SPACING * area**0.5, points[triangles].mean(axis=1)
    seeds = np.argsort(-tension)[:: max(len(tension) // _SEEDS, 1)]
    seeds = seeds[tension[seeds] > 0]
    heading = np.exp(1j * np.angle(directions[seeds]))
    heading, tracks = np.concatenate([heading, -heading]), [np.tile(centres[seeds], 2)]
    alive, steps = np.arange(len(heading)), np.zeros(len(heading), dtype=int)
    while len(alive) and len(tracks) < _LONGEST:
        ahead = tracks[-1][alive] + heading[alive] * _STEP * spacing / 2
        held, weights = locate(points, triangles, ahead)
        local = np.exp(0.5j * np.angle((field[triangles[held]] * weights).sum(axis=1)))
        heading[alive] = np.where((local / heading[alive]).real < 0, -local, local)
        alive = alive[weights.min(axis=1) > _OUTSIDE]
        steps[alive] += 1
        tracks.append(tracks[-1] + heading * _STEP * spacing)

    paths: list[Complexes] = []
    lines = np.array(tracks).T
    for one in range(len(seeds)):
        halves = [lines[n, : steps[n] + 1] for n in (one, one + len(seeds))]
        if paths:
            drawn = cKDTree(xy(np.concatenate(paths)))
            if drawn.query(xy(halves[0][0]))[0] < spacing:
                continue
            gaps = (drawn.query(xy(half))[0] for half in halves)
            halves = [
                half[np.minimum.accumulate(gap) > _NEAREST * spacing]
                for half, gap in zip(halves, gaps, strict=True)
            ]
        if sum(map(len, halves)) * _STEP > _SHORTEST:
            paths.append(np.concatenate([halves[0][:0:-1], halves[1]]))
    return paths
