"""A file's own axes, and the signs that a sail has been read back to front."""

import re
from typing import Annotated, Literal

import numpy as np
from pydantic import BeforeValidator

from fsi_sail.errors import InputError
from fsi_sail.model.surface import Surface
from fsi_sail.numerics.arrays import Floats, cross, length, unit

# Guessed: the shapes of usual sails.
_CAMBERED = 0.01  # mean depth over chord, below which the draft's position says nothing
_DRAFT_FORWARD, _DRAFT_AFT = 0.495, 0.515  # centroids of the depth, for drafts of 48% and 56%
_PLUMB, _RAKED = np.radians(2), np.radians(6)  # an edge's lean from the vertical
_ATHWART = 3.0  # the chord's part along y over that along x, which no sail has upwind
_MAINSAIL = re.compile(r"main|mizzen", re.IGNORECASE)
_HEADSAIL = re.compile(r"jib|genoa|(fore|stay|head)[ _-]?sail|solent|yankee", re.IGNORECASE)


def _plain(value: object) -> object:
    return value.strip().lower().removeprefix("+") if isinstance(value, str) else value


Axis = Annotated[Literal["x", "-x", "y", "-y", "z", "-z"], BeforeValidator(_plain)]


def rotation(forward: str, up: str) -> Floats:
    """Return the matrix whose rows are aft, starboard and up in the file's right-handed axes."""
    if forward[-1] == up[-1]:
        problem = f'"{forward}" lies along up, which is "{up}"; give the axis towards the bow'
        raise InputError(problem, key="forward")
    ahead, above = (
        np.eye(3)["xyz".index(axis[-1])] * (-1 if axis[0] == "-" else 1) for axis in (forward, up)
    )
    return np.array([-ahead, cross(ahead, above), above]) + 0.0


def opposite(axis: str) -> str:
    """Return the axis that points the other way."""
    return axis[1:] if axis[0] == "-" else f"-{axis}"


def lies_athwart(surface: Surface) -> bool:
    """Whether the chords run across the boat."""
    luff, leech = surface.chord_ends()
    x, y, _ = (leech - luff).mean(axis=0)
    return bool(abs(y) > _ATHWART * abs(x))


def back_to_front(surface: Surface, names: list[str], told: bool) -> str | None:
    """Return the reason to think that the luff and leech are swapped, or None.

    - `names`: what the case and the file call the sail, the most telling first.
    - `told`: whether the case says which way is forward, so that a weak sign is passed over.
    """
    luff, leech = (surface.points[surface.edge(name)] for name in ("luff", "leech"))
    u, v = surface.coordinates.T
    normal = unit(surface.area_vectors().sum(axis=0))
    front, back = (
        np.interp(v, v[surface.edge(name)], edge @ normal)
        for name, edge in (("luff", luff), ("leech", leech))
    )
    depth = (surface.points @ normal - (1 - u) * front - u * back) * surface.point_areas
    if abs(depth.sum()) > _CAMBERED * surface.mean_chord * surface.point_areas.sum():
        centroid = depth @ u / depth.sum()
        if centroid > _DRAFT_AFT:
            return "it is deepest in its after half"
        if centroid < _DRAFT_FORWARD:
            return None
    if not surface.upright:
        return None
    luff_rake, leech_rake = (
        np.arcsin((edge[-1, 0] - edge[0, 0]) / length(edge[-1] - edge[0])) for edge in (luff, leech)
    )
    name = next((n for n in names if _MAINSAIL.search(n) or _HEADSAIL.search(n)), "")
    if name and not _MAINSAIL.search(name):
        if luff_rake < _PLUMB and leech_rake < -_RAKED:
            return "its luff is upright, unlike a headsail's"
    elif luff_rake > _RAKED and leech_rake > -_RAKED and name:
        return "its luff leans aft and its leech is upright, unlike a mainsail's"
    elif luff_rake > _RAKED and abs(leech_rake) < _PLUMB and not told:
        return "its luff leans aft and its leech is as plumb as a mast"
    return "its luff leans forward" if luff_rake < -_RAKED else None
