"""Members that hold back the middle of the contract's flat sail, whose load is to port."""

from dataclasses import replace

import numpy as np

from fsi_sail.model.rig import Beam, Cable, Slide, Support, Tie
from fsi_sail.model.surface import Surface

# Guessed: each is over ten times as stiff as the taut cloth at its middle, in N, N m2 and N/m.
_AXIAL, _BENDING, _SPRING = 1e6, 1e4, 1e5
_TIGHTER = 20  # Guessed: a factor on the pre-tension that lets it outweigh the cloth's stretch.


def middle(surface: Surface) -> int:
    """Return the number of the point nearest to the middle of `surface`."""
    return int(np.abs(surface.coordinates - 0.5).sum(axis=1).argmin())


def with_rope(surface: Surface) -> Surface:
    """Return `surface` with a rope from its middle to a fixed point a metre to starboard."""
    anchored, (anchor,) = _with_anchors(surface, [[0, 1, 0]])
    rope = Cable("rope", np.array([[middle(surface), anchor]]), _AXIAL)
    return replace(anchored, rig=replace(anchored.rig, cables=(*surface.rig.cables, rope)))


def with_batten(surface: Surface) -> Surface:
    """Return `surface` with a stiff batten through its middle, from luff to leech."""
    u, v = surface.coordinates.T
    row = np.flatnonzero(v == v[middle(surface)])
    batten = Beam("batten", row[np.argsort(u[row])], _AXIAL, _BENDING, role="batten")
    return replace(surface, rig=replace(surface.rig, beams=(*surface.rig.beams, batten)))


def with_slide(surface: Surface) -> Surface:
    """Return `surface` with its middle on a fixed, upright track."""
    anchored, track = _with_anchors(surface, [[0, 0, -1], [0, 0, 1]])
    slide = Slide("slide", np.array([middle(surface)]), np.array([track]), _SPRING)
    return replace(anchored, rig=replace(anchored.rig, slides=(*surface.rig.slides, slide)))


def with_tie(surface: Surface) -> Surface:
    """Return `surface` with its middle tied to a fixed, upright track."""
    anchored, track = _with_anchors(surface, [[0, 0, -1], [0, 0, 1]])
    tie = Tie("tie", np.array([middle(surface)]), np.array([track]), _SPRING)
    return replace(anchored, rig=replace(anchored.rig, ties=(*surface.rig.ties, tie)))


def tightened(surface: Surface) -> Surface:
    """Return `surface` with much more pre-tension."""
    assert surface.cloth is not None
    cloth = replace(surface.cloth, pretension=_TIGHTER * surface.cloth.pretension)
    return replace(surface, cloth=cloth)


def _with_anchors(surface: Surface, offsets: list[list[float]]) -> tuple[Surface, list[int]]:
    """Return `surface` with fixed nodes at `offsets` from its middle, and their numbers."""
    rig = surface.rig
    nodes = len(surface.points) + len(rig.points) + np.arange(len(offsets))
    points = np.concatenate([rig.points, surface.points[middle(surface)] + offsets])
    rig = replace(rig, points=points, supports=(*rig.supports, Support("anchors", nodes)))
    return replace(surface, rig=rig), nodes.tolist()
