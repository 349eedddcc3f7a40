"""All the surfaces and their rigs under one numbering: what a structure solver is given."""

from collections.abc import Sequence
from dataclasses import dataclass, fields
from functools import cached_property

import numpy as np

from fsi_sail.errors import InputError
from fsi_sail.model.rig import Cloth, Rig
from fsi_sail.model.surface import Surface
from fsi_sail.numerics.arrays import Bools, Floats, Ints

GRAVITY = np.array([0.0, 0.0, -9.80665])  # Exact: standard gravity, m/s2.


@dataclass(frozen=True, eq=False)
class Part:
    """The place of one surface in an assembly's arrays.

    - `surface`: the surface itself.
    - `points`: the rows of `Assembly.points` that are the surface's own points.
    - `nodes`: those rows, and then the rows of its rig's points.
    - `triangles`: its rows of `Assembly.triangles`.
    """

    surface: Surface
    points: slice
    nodes: slice
    triangles: slice


class Assembly:
    """All the surfaces of a case and their rigs, under one global numbering of nodes.

    - `surfaces`: the surfaces, in the order in which their nodes are numbered.
    - `joining`: members that join the surfaces to each other, in global node numbers.
    """

    def __init__(self, surfaces: Sequence[Surface], joining: Rig | None = None) -> None:
        self.surfaces = tuple(surfaces)
        self._joining = joining or Rig()
        self.parts: dict[str, Part] = {}
        """The place of each surface in the arrays, by its name."""
        node = triangle = 0
        for surface in self.surfaces:
            cloth_end = node + len(surface.points)
            end = cloth_end + len(surface.rig.points)
            triangles = slice(triangle, triangle + len(surface.triangles))
            self.parts[surface.name] = Part(
                surface, slice(node, cloth_end), slice(node, end), triangles
            )
            node, triangle = end, triangles.stop
        blocks = [block for s in self.surfaces for block in (s.points, s.rig.points)]
        self.points: Floats = np.concatenate([*blocks, self._joining.points])
        """The positions (n, 3) of every node in the design shape, m."""

    @cached_property
    def triangles(self) -> Ints:
        """The connectivity (m, 3) of every triangle, in global node numbers."""
        return np.concatenate([p.surface.triangles + p.nodes.start for p in self.parts.values()])

    @cached_property
    def cloth(self) -> Cloth:
        """The material of every triangle."""
        for surface in self.surfaces:
            if surface.cloth is None:
                raise InputError(
                    'is missing; name a material, or use structure.solver = "rigid"',
                    key=f"surfaces.{surface.name}.material",
                )
        return Cloth(
            *(
                np.concatenate([getattr(s.cloth, column.name) for s in self.surfaces])
                for column in fields(Cloth)
            )
        )

    @cached_property
    def rig(self) -> Rig:
        """Every member of every rig, in global node numbers and named SURFACE_MEMBER."""
        rigs = [p.surface.rig.renumbered(p.nodes.start, f"{n}_") for n, p in self.parts.items()]
        rigs.append(self._joining)
        return Rig(
            supports=tuple(member for rig in rigs for member in rig.supports),
            cables=tuple(member for rig in rigs for member in rig.cables),
            beams=tuple(member for rig in rigs for member in rig.beams),
            slides=tuple(member for rig in rigs for member in rig.slides),
            outlines=tuple(member for rig in rigs for member in rig.outlines),
        )

    @cached_property
    def held(self) -> Bools:
        """Whether a support holds each node along x, y and z, as an array (n, 3)."""
        held = np.zeros(self.points.shape, dtype=bool)
        for support in self.rig.supports:
            held[support.nodes] |= support.axes
        return held

    @cached_property
    def weight(self) -> Floats:
        """The cloth's weight (n, 3), lumped on the nodes, N."""
        weight = np.zeros_like(self.points)
        for part in self.parts.values():
            surface = part.surface
            if surface.cloth is not None and surface.cloth.mass.any():
                mass = surface.cloth.mass * np.linalg.norm(surface.area_vectors(), axis=1)
                np.add.at(weight[part.points], surface.triangles, mass[:, None, None] * GRAVITY / 3)
        return weight
