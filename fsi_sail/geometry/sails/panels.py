"""How a sail's cloth is laid: the direction of the yarns, and the patches at the corners."""

from dataclasses import replace

import numpy as np

from fsi_sail.geometry.rigging.cut import Cut
from fsi_sail.geometry.sails.hardware import Patches
from fsi_sail.model.rig import Cloth
from fsi_sail.numerics.arrays import Floats, cross, length, unit


def cross_cut(cut: Cut, normals: Floats) -> Floats:
    """Warp (m, 3) for panels at right angles to the leech, so that the fill runs up it."""
    return unit(cross(cut.peak - cut.clew, normals))


def radial(cut: Cut, centres: Floats, normals: Floats, coordinates: Floats) -> Floats:
    """Warp (m, 3) that fans out from the three corners and follows each edge between them.

    A yarn has no sense, so the directions from the corners are averaged as doubled angles.
    A corner counts for more the nearer it is, and for nothing on the edge opposite.
    """
    aft = cross_cut(cut, normals)
    up = cross(normals, aft)
    u, v = coordinates.T
    top = cut.head + u[:, None] * (cut.peak - cut.head)
    rays = centres - np.array(np.broadcast_arrays(cut.tack, cut.clew, top))
    flat = (rays * aft).sum(axis=-1) + 1j * (rays * up).sum(axis=-1)
    # The head and the clew carry the most load.
    weights = np.array([0.5 * (1 - u) * (1 - v), u * (1 - v), 4 * v])
    angle = np.angle((weights * flat**2 / np.abs(flat) ** 3).sum(axis=0))[:, None] / 2
    return np.cos(angle) * aft + np.sin(angle) * up


def at_angle(cut: Cut, normals: Floats, angle: float) -> Floats:
    """Warp (m, 3) turned `angle` from the foot towards the head."""
    aft = unit(cross(cross(normals, cut.clew - cut.tack), normals))
    return np.cos(angle) * aft + np.sin(angle) * cross(normals, aft)


def patched(cloth: Cloth, cut: Cut, centres: Floats, patches: Patches) -> Cloth:
    """The cloth with corner patches. Their plies are crossed, and bend one by one."""
    corners = np.array([cut.tack, cut.clew, cut.head, cut.peak])
    distance = length(centres - corners[:, None]).min(axis=0)
    plies = patches.plies * np.maximum(1 - distance / (patches.size or 0.08 * cut.luff), 0)
    return replace(
        cloth,
        membrane=cloth.membrane + plies[:, None, None] * _crossed(cloth.membrane[0]),
        bending=cloth.bending + plies[:, None, None] * _crossed(cloth.bending[0]),
        mass=cloth.mass * (1 + plies),
    )


def _crossed(q: Floats) -> Floats:
    """A stiffness (3, 3) averaged over all directions: Tsai and Pagano's invariants U1 and U5."""
    direct = (3 * q[0, 0] + 3 * q[1, 1] + 2 * q[0, 1] + 4 * q[2, 2]) / 8
    shear = (q[0, 0] + q[1, 1] - 2 * q[0, 1] + 4 * q[2, 2]) / 8
    coupling = direct - 2 * shear
    return np.array([[direct, coupling, 0], [coupling, direct, 0], [0, 0, shear]])
