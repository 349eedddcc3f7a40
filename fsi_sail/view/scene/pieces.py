"""What a scene is made of: triangles and lines that PyVista, matplotlib and the report all draw."""

from dataclasses import dataclass

import numpy as np

from fsi_sail.numerics.arrays import Floats, Ints, cross, unit

AMBIENT, DIFFUSE = 0.74, 0.28
LIGHT = (-0.16, 0.26, 0.952)
"""Towards the lamp, which moves with the camera: right, up and back."""


@dataclass(frozen=True, eq=False)
class Piece:
    """Triangles (k, 3) or lines (k, 2) in one style."""

    layer: str
    """What it is shown and hidden with."""
    design: Floats
    flying: Floats
    cells: Ints
    colour: Floats | None
    """(3,) or, for the unlit sea, (n, 3). None for cloth that shows a field."""
    width: float = 1.0
    """Of lines, in pixels."""
    opacity: float = 1.0

    @property
    def is_lines(self) -> bool:
        return self.cells.shape[1] == 2

    @property
    def is_ghost(self) -> bool:
        """Whether it is drawn behind cloth that lies as near, whose colours it would blot."""
        return self.layer == "design" and not self.is_lines

    def points(self, exaggerate: float = 1.0) -> Floats:
        """(n, 3) with the deflection multiplied."""
        return self.design + exaggerate * (self.flying - self.design)


def still(layer: str, shape: tuple[Floats, Ints], colour: Floats, **style: float) -> Piece:
    """A piece that the wind does not move."""
    return Piece(layer, shape[0], shape[0], shape[1], colour, **style)


def merged(pieces: list[Piece]) -> list[Piece]:
    """The same scene in as few pieces as their styles allow, with no unused point."""
    groups: dict[object, list[Piece]] = {}
    for piece in pieces:
        colour = None if piece.colour is None else piece.colour.tobytes()
        style = piece.layer, piece.is_lines, colour, piece.width, piece.opacity
        if len(piece.cells):
            groups.setdefault(style, []).append(piece)
    result = []
    for group in groups.values():
        firsts = np.cumsum([0] + [len(piece.design) for piece in group])
        cells = np.concatenate([p.cells + first for p, first in zip(group, firsts, strict=False)])
        design = np.concatenate([piece.design for piece in group])
        flying = np.concatenate([piece.flying for piece in group])
        one = group[0]
        if one.is_lines:
            used, cells = np.unique(cells, return_inverse=True)
            design, flying, cells = design[used], flying[used], cells.reshape(-1, 2)
        result.append(Piece(one.layer, design, flying, cells, one.colour, one.width, one.opacity))
    return result


def normals(points: Floats, triangles: Ints) -> Floats:
    """(n, 3) unit normals at the points."""
    a, b, c = points[triangles.T]
    sums = np.zeros_like(points)
    np.add.at(sums, triangles, cross(b - a, c - a)[:, None])
    return unit(sums)


def path(count: int) -> Ints:
    """The lines through `count` points in order."""
    return np.arange(count - 1)[:, None] + np.arange(2)


def skin(rings: Floats) -> tuple[Floats, Ints]:
    """Points and triangles over a net indexed [row, column, xyz]."""
    rows, columns, _ = rings.shape
    corner = np.arange(rows * columns).reshape(rows, columns)[:-1, :-1, None]
    cells = corner + np.array([0, 1, columns + 1, 0, columns + 1, columns])
    return rings.reshape(-1, 3), cells.reshape(-1, 3)


def tube(axis: Floats, radius: float | Floats) -> tuple[Floats, Ints]:
    """Points and triangles of a round bar through the points `axis`."""
    along = unit(np.gradient(axis, axis=0))
    aside = np.eye(3)[np.abs(along).max(axis=0).argmin()]
    first = unit(cross(along, aside))
    turn = np.linspace(0, 2 * np.pi, 11)[:, None]
    ring = np.cos(turn) * first[:, None] + np.sin(turn) * cross(along, first)[:, None]
    return skin(axis[:, None] + np.reshape(radius, (-1, 1, 1)) * ring)
