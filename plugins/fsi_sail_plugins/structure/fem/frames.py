"""The frames that carry the nodes' rotations.

A frame's rows are two tangents t1 and t2, and the normal d: the cloth's, or z off the cloth. DOFs 3
and 4 tilt d towards t1 and t2, and so are rotations about t2 and -t1. DOF 5 is the spin about d.
Cloth does not use the spin (the drilling DOF), which would make a flat sheet's tangent singular.
"""

from collections.abc import Sequence
from typing import cast

import numpy as np

from fsi_sail.plugin import Bools, Floats, cross, kernel, length, unit
from fsi_sail_plugins.structure.fem.triangles import TriangleGeometry

TANGENT, _, NORMAL = cast(Sequence[int], np.arange(3))  # Exact: the rows of a frame.
SPIN = 5  # Exact: the number of the DOF.
_ACROSS = 0.7  # Guessed: about cos 45 deg, which parts an axis in the cloth from one across it.


def moments_on_dofs(frames: Floats, moments: Floats) -> Floats:
    """Resolve moments (n, 3) [N m] about x, y and z into loads (n, 3) on the rotational DOFs."""
    about = np.einsum("nki,ni->nk", frames, moments)
    return about[:, [1, 0, 2]] * [1.0, -1.0, 1.0]


def node_frames(geometry: TriangleGeometry, held: Bools) -> tuple[Floats, Bools]:
    """Return the design frames (n, 3, 3), and which of the three rotational DOFs are free (n, 3).

    `held` (n, 3) marks the rotations about x, y and z that supports hold.
    """
    count, corners = len(held), geometry.nodes.ravel()
    normals = np.repeat(cross(geometry.axes[:, 0], geometry.axes[:, 1]), 3, axis=0)
    any_one = np.zeros((count, 3))
    any_one[corners] = normals
    # Neighbours that face opposite ways must not cancel.
    agreement = np.einsum("ki,ki->k", normals, any_one.take(corners, axis=0))
    normals[agreement < -_ACROSS] *= -1
    normal = unit(np.column_stack([np.bincount(corners, x, count) for x in normals.T]))
    on_cloth = length(normal) > 0.5
    normal[~on_cloth] = 0, 0, 1

    # With one rotation held, or one left free, the first tangent lies along that axis.
    number = held.sum(axis=1)
    axis = np.where(number == 2, held.argmin(axis=1), held.argmax(axis=1))
    in_cloth = np.abs(normal[np.arange(count), axis]) < _ACROSS
    aligned = in_cloth & ((number == 1) | (number == 2))
    axis = np.where(aligned, axis, np.abs(normal).argmin(axis=1))
    hinged = aligned & (number == 2)
    normal[hinged, axis[hinged]] = 0
    normal = unit(normal)
    second = unit(cross(normal, np.eye(3)[axis]))
    second_tilt = (number == 0) | hinged | ((number == 1) & ~in_cloth)
    spin = ~held[np.arange(count), np.abs(normal).argmax(axis=1)]
    free = np.column_stack([number < 2, second_tilt, spin])
    return np.stack([cross(second, normal), second, normal], axis=1), free


@kernel
def rotated(frames: Floats, step: Floats) -> Floats:
    """Return the frames (n, 3, 3) after the rotations in a step (n, 5) or (n, 6)."""
    new = np.empty(frames.shape)
    for k in range(len(frames)):
        p, q = step[k, 3], step[k, 4]
        cosine = 1 / np.sqrt(1 + p * p + q * q)
        p, q = p * cosine, q * cosine
        for i in range(3):
            new[k, 2, i] = cosine * frames[k, 2, i] + p * frames[k, 0, i] + q * frames[k, 1, i]
            halfway = (frames[k, 2, i] + new[k, 2, i]) / (1 + cosine)
            new[k, 0, i], new[k, 1, i] = (
                frames[k, 0, i] - p * halfway,
                frames[k, 1, i] - q * halfway,
            )
        if step.shape[1] > SPIN:
            cosine, sine = np.cos(step[k, SPIN]), np.sin(step[k, SPIN])
            for i in range(3):
                first, second = new[k, 0, i], new[k, 1, i]
                new[k, 0, i] = cosine * first + sine * second
                new[k, 1, i] = cosine * second - sine * first
    return new
