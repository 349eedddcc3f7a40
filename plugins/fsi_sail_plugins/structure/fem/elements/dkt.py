"""Discrete Kirchhoff triangles (Batoz, Bathe and Ho 1980), and the normals that they share.

Every node carries a unit normal and two tangents, along which the normal tilts: two rotations, and
no drilling freedom to make the matrix singular.
"""

from collections.abc import Sequence
from typing import NamedTuple, cast

import numpy as np

from fsi_sail.plugin import Bools, Floats, cross, kernel, length, unit
from fsi_sail_plugins.structure.fem.elements.cst import Triangles

TANGENT, _, NORMAL = cast(Sequence[int], np.arange(3))  # the rows of a node's frame
_ACROSS = 0.7  # the cosine that parts an axis in the cloth from one across it


class Plates(NamedTuple):
    """The bending of m triangles."""

    stiffness: Floats
    """(m, 6, 6) against the two tilts at each corner."""
    frames: Floats
    """(n, 3, 3) in the design shape."""


def plate_stiffness(shape: Triangles, bending: Floats) -> Floats:
    """(m, 6, 6), for the moments per curvature `bending` (m, 3, 3).

    The tilt is linear between the corners, less 3 Li Lj t t' (tilt i + tilt j) for each side with
    the direction t. That makes the shear vanish along the sides.
    """
    x, y = np.ascontiguousarray(shape.gradients.transpose(1, 2, 0))
    size = np.hypot(x, y)
    tx, ty = y / size, -x / size  # the side opposite each corner
    curvature = np.zeros((3, 3, 3, 2, len(shape.areas)))  # mid-side, component, corner, tilt
    curvature[:, 0, :, 0] = curvature[:, 2, :, 1] = x
    curvature[:, 1, :, 1] = curvature[:, 2, :, 0] = y
    for side in range(3):
        # The gradient of 3 Li Lj at the middle of its own side, and of the sides opposite i and j.
        i, j = (side + 1) % 3, (side + 2) % 3
        sign = np.where(np.arange(3) == side, -1.5, 1.5)[:, None]
        gx, gy = sign * x, sign * y
        bulge = np.stack([gx * tx[side], gy * ty[side], gx * ty[side] + gy * tx[side]], axis=1)
        bulge = bulge[:, :, None] * np.stack([tx[side], ty[side]])
        curvature[:, :, i] -= bulge
        curvature[:, :, j] -= bulge
    b = np.ascontiguousarray(curvature.reshape(9, 6, -1).transpose(2, 0, 1))
    moments = (bending * (shape.areas / 3)[:, None, None])[:, None] @ b.reshape(-1, 3, 3, 6)
    return b.transpose(0, 2, 1) @ moments.reshape(-1, 9, 6)


def node_frames(shape: Triangles, held: Bools) -> tuple[Floats, Bools]:
    """Frames (n, 3, 3), and which of the two tilts are free, given held rotations about x, y, z."""
    count, corners = len(held), shape.nodes.ravel()
    normals = np.repeat(cross(shape.axes[:, 0], shape.axes[:, 1]), 3, axis=0)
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
    free = np.column_stack([number < 2, (number == 0) | hinged | ((number == 1) & ~in_cloth)])
    return np.stack([cross(second, normal), second, normal], axis=1), free & on_cloth[:, None]


@kernel
def turned(frames: Floats, step: Floats) -> Floats:
    """The frames after each normal tilts by step[:, 3:] along its tangents, with no spin."""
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
    return new
