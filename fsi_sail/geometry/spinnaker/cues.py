"""What a trimmer watches on a spinnaker: the curl of its luff, and how its corners lie.

Each function takes the surface, its flying points (n, 3), and the air's forces (n, 3) on them.
"""

import numpy as np

from fsi_sail.model.surface import Surface
from fsi_sail.numerics.arrays import Floats, cross, length, unit

# Guessed: the heights at which the luff is watched. Nearer the corners it is held by their ropes.
HEIGHTS = np.linspace(0.2, 0.8, 7)
_FRONT = 0.125  # Guessed: about the share of the girth that folds when a luff curls.
EDGE_OF_CURL = 0.4  # Guessed: the least firmness that a crew accepts, with the luff just curling.
_TINY = 1e-30  # Exact: a guard against 0/0.


def luff_firmness(surface: Surface, points: Floats, forces: Floats) -> Floats:
    """Return the pressure on the luff at each of `HEIGHTS`, over the mean on the whole sail.

    It is about 1 on a sail that is stalled, and falls through 0 where the luff curls.
    """
    a, b, c = points[surface.triangles.T]
    normals = np.zeros_like(points)
    np.add.at(normals, surface.triangles, cross(b - a, c - a)[:, None])
    load = surface.upper_side * (forces * unit(normals)).sum(axis=1)
    u, v = surface.coordinates.T
    bands = np.maximum(1 - np.abs(v - HEIGHTS[:, None]) / (HEIGHTS[1] - HEIGHTS[0]), _TINY)
    # A weight that tapers aft reads the same strip of cloth on any mesh.
    weights = bands * np.maximum(1 - u / (2 * _FRONT), 0)
    mean = np.abs(load).sum() / surface.point_areas.sum()
    return weights @ load / (weights @ surface.point_areas * mean + _TINY)


def clew_above_tack(surface: Surface, points: Floats, forces: Floats) -> Floats:
    """Return how much further the tack is from the head than the clew is, over the foot."""
    foot, head = points[surface.edge("foot")], points[surface.edge("head")].mean(axis=0)
    to_tack, to_clew = length(foot[[0, -1]] - head)
    return np.array([(to_tack - to_clew) / length(np.diff(foot, axis=0)).sum()])


def side_force_share(surface: Surface, points: Floats, forces: Floats) -> Floats:
    """Return the force to leeward, over the whole force."""
    total = forces.sum(axis=0)
    return np.array([-surface.upper_side * total[1] / (length(total) + _TINY)])
