"""The norms in which the coupling measures a change of shape and a change of force."""

import numpy as np

from fsi_sail.model.assembly import Assembly
from fsi_sail.numerics.arrays import Floats, length

TINY = 1e-300  # Exact: a guard against 0/0.


def shape_weights(assembly: Assembly) -> Floats:
    """Return weights (3 n,) whose `weighted_norm` is an area-weighted RMS over the mean chord.

    The nodes of a rig that the surfaces share have no area. Their own RMS is added in quadrature,
    over the surfaces' mean chord. A surface's own ropes and spars count through its cloth.
    """
    areas, chords = np.zeros(len(assembly.points)), np.ones(len(assembly.points))
    for part in assembly.parts.values():
        areas[part.points], chords[part.points] = part.surface.point_areas, part.surface.mean_chord
    shares = areas / areas.sum()
    shared = slice(max(part.nodes.stop for part in assembly.parts.values()), None)
    chords[shared] = shares @ chords
    shares[shared] = 1 / max(len(shares[shared]), 1)
    return np.repeat(np.sqrt(shares) / chords, 3)


def weighted_norm(weights: Floats, vector: Floats) -> float:
    """Return the Euclidean norm of `weights` (3 n,) times `vector`, which is (3 n,) or (n, 3)."""
    return float(np.linalg.norm(weights * vector.ravel()))


def relative_force_change(assembly: Assembly, change: Floats, forces: Floats) -> float:
    """Return how much `change` (n, 3) alters the surfaces' total forces, relative to `forces`.

    The scale is the sum of the nodal forces' sizes, which stays finite when the lift is zero.
    """
    totals = np.array([change[part.nodes].sum(axis=0) for part in assembly.parts.values()])
    return float(length(totals).sum() / max(length(forces).sum(), TINY))
