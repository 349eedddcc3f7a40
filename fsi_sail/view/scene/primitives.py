"""The triangles and lines of a scene, which PyVista, matplotlib and the report all draw."""

from dataclasses import dataclass

import numpy as np

from fsi_sail.numerics.arrays import Floats, Ints, cross, unit

# Guessed: chosen by eye, so that shading shows the shape without hiding a field's colours.
AMBIENT, DIFFUSE = 0.74, 0.28
LIGHT = (-0.16, 0.26, 0.952)
"""The direction of the light in the camera's axes: right, up and back."""


@dataclass(frozen=True, eq=False)
class Primitive:
    """Triangles (k, 3) or lines (k, 2) in one style, with design and flying points (n, 3)."""

    layer: str
    """The name of the group that it is shown and hidden with."""
    design: Floats
    flying: Floats
    cells: Ints
    colour: Floats | None
    """One colour (3,), or (n, 3) for the unlit sea. It is None for cloth that shows a field."""
    width: float = 1.0
    """The width of lines, in pixels."""
    opacity: float = 1.0

    @property
    def is_lines(self) -> bool:
        """Whether the cells are lines, and not triangles."""
        return self.cells.shape[1] == 2

    @property
    def is_ghost(self) -> bool:
        """Whether it is the translucent design shape, which is drawn behind nearby cloth."""
        return self.layer == "design" and not self.is_lines

    def points(self, exaggerate: float = 1.0) -> Floats:
        """Return the points (n, 3), with the deflection multiplied by `exaggerate`."""
        return self.design + exaggerate * (self.flying - self.design)


def static(layer: str, shape: tuple[Floats, Ints], colour: Floats, **style: float) -> Primitive:
    """Make a primitive that does not deflect, from the points and cells in `shape`."""
    return Primitive(layer, shape[0], shape[0], shape[1], colour, **style)


def merged(primitives: list[Primitive]) -> list[Primitive]:
    """Merge the primitives that share a style, and drop the points that no line uses."""
    groups: dict[object, list[Primitive]] = {}
    for primitive in primitives:
        colour = None if primitive.colour is None else primitive.colour.tobytes()
        style = primitive.layer, primitive.is_lines, colour, primitive.width, primitive.opacity
        if len(primitive.cells):
            groups.setdefault(style, []).append(primitive)
    result = []
    for group in groups.values():
        firsts = np.cumsum([0] + [len(primitive.design) for primitive in group])
        cells = np.concatenate([p.cells + first for p, first in zip(group, firsts, strict=False)])
        design = np.concatenate([primitive.design for primitive in group])
        flying = np.concatenate([primitive.flying for primitive in group])
        one = group[0]
        if one.is_lines:
            used, cells = np.unique(cells, return_inverse=True)
            design, flying, cells = design[used], flying[used], cells.reshape(-1, 2)
        result.append(
            Primitive(one.layer, design, flying, cells, one.colour, one.width, one.opacity)
        )
    return result


def normals(points: Floats, triangles: Ints) -> Floats:
    """Return the unit normal (n, 3) at each point, weighted by the triangles' areas."""
    a, b, c = points[triangles.T]
    sums = np.zeros_like(points)
    np.add.at(sums, triangles, cross(b - a, c - a)[:, None])
    return unit(sums)


def polyline(count: int) -> Ints:
    """Return the segments (count - 1, 2) that join `count` points in order."""
    return np.arange(count - 1)[:, None] + np.arange(2)


def grid_mesh(rings: Floats) -> tuple[Floats, Ints]:
    """Triangulate a grid that is indexed [row, column, xyz], into points and triangles."""
    rows, columns, _ = rings.shape
    corner = np.arange(rows * columns).reshape(rows, columns)[:-1, :-1, None]
    cells = corner + np.array([0, 1, columns + 1, 0, columns + 1, columns])
    return rings.reshape(-1, 3), cells.reshape(-1, 3)


def tube(axis: Floats, radius: float | Floats) -> tuple[Floats, Ints]:
    """Mesh a round bar along the points `axis`, with one `radius` or one for each point."""
    along = unit(np.gradient(axis, axis=0))
    aside = np.eye(3)[np.abs(along).max(axis=0).argmin()]
    first = unit(cross(along, aside))
    turn = np.linspace(0, 2 * np.pi, 11)[:, None]
    ring = np.cos(turn) * first[:, None] + np.sin(turn) * cross(along, first)[:, None]
    return grid_mesh(axis[:, None] + np.reshape(radius, (-1, 1, 1)) * ring)
