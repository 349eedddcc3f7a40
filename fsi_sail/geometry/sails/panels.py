"""How a sail's cloth is laid: the direction of the yarns, and the patches at the corners."""

from dataclasses import replace

import numpy as np

from fsi_sail.geometry.rigging.sheeted import SheetedSail
from fsi_sail.geometry.sails.hardware import Patches
from fsi_sail.model.rig import Cloth
from fsi_sail.numerics.arrays import Floats, cross, length, unit

# Guessed: a corner's pull on the yarns, over the clew's. The head and clew carry the most load.
_TACK_WEIGHT, _HEAD_WEIGHT = 0.5, 4
_PATCH_SIZE = 0.08  # Guessed: a usual patch's reach, over the luff.


def cross_cut(sail: SheetedSail, normals: Floats) -> Floats:
    """Return the warp (m, 3) of panels at right angles to the leech, whose fill runs up it."""
    return unit(cross(sail.peak - sail.clew, normals))


def radial(
    sail: SheetedSail,
    centres: Floats,
    normals: Floats,
    coordinates: Floats,
    tack: float = _TACK_WEIGHT,
) -> Floats:
    """Return a warp (m, 3) that fans out from the corners and follows each edge between them.

    A yarn has no sense, so the directions from the corners are averaged as doubled angles.
    A corner counts for more the nearer it is, and for nothing on the edge opposite. `tack` is
    that corner's pull on the yarns, over the clew's.
    """
    aft = cross_cut(sail, normals)
    up = cross(normals, aft)
    u, v = coordinates.T
    top = sail.head + u[:, None] * (sail.peak - sail.head)
    rays = centres - np.array(np.broadcast_arrays(sail.tack, sail.clew, top))
    flat = (rays * aft).sum(axis=-1) + 1j * (rays * up).sum(axis=-1)
    weights = np.array([tack * (1 - u) * (1 - v), u * (1 - v), _HEAD_WEIGHT * v])
    angle = np.angle((weights * flat**2 / np.abs(flat) ** 3).sum(axis=0))[:, None] / 2
    return np.cos(angle) * aft + np.sin(angle) * up


def at_angle(sail: SheetedSail, normals: Floats, angle: float) -> Floats:
    """Return the warp (m, 3) at `angle` from the foot towards the head."""
    aft = unit(cross(cross(normals, sail.clew - sail.tack), normals))
    return np.cos(angle) * aft + np.sin(angle) * cross(normals, aft)


def patched(cloth: Cloth, sail: SheetedSail, centres: Floats, patches: Patches) -> Cloth:
    """Return the cloth with corner patches, whose plies are quasi-isotropic and bend singly."""
    corners = np.array([sail.tack, sail.clew, sail.head, sail.peak])
    distance = length(centres - corners[:, None]).min(axis=0)
    plies = patches.plies * np.maximum(1 - distance / (patches.size or _PATCH_SIZE * sail.luff), 0)
    return replace(
        cloth,
        membrane=cloth.membrane + plies[:, None, None] * _quasi_isotropic(cloth.membrane[0]),
        bending=cloth.bending + plies[:, None, None] * _quasi_isotropic(cloth.bending[0]),
        mass=cloth.mass * (1 + plies),
        thickness=cloth.thickness * (1 + plies),
    )


def _quasi_isotropic(q: Floats) -> Floats:
    """Average a stiffness (3, 3) over all directions: U1 and U5 of Tsai and Pagano (1968)."""
    direct = (3 * q[0, 0] + 3 * q[1, 1] + 2 * q[0, 1] + 4 * q[2, 2]) / 8
    shear = (q[0, 0] + q[1, 1] - 2 * q[0, 1] + 4 * q[2, 2]) / 8
    coupling = direct - 2 * shear
    return np.array([[direct, coupling, 0], [coupling, direct, 0], [0, 0, shear]])
