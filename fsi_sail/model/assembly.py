"""All the surfaces and their rigs under one numbering: what a structure solver is given."""

from collections.abc import Sequence
from dataclasses import dataclass, fields
from functools import cached_property
from typing import Any

import numpy as np

from fsi_sail.errors import InputError
from fsi_sail.model.rig import MEMBER_NODES, Beam, Cloth, Rig, Spar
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
    - `standing`: the masts and wires that the surfaces share, with its own points numbered from 0.
      They come last in the global numbering. With it, there may be no surfaces.
    """

    def __init__(
        self, surfaces: Sequence[Surface], joining: Rig | None = None, standing: Rig | None = None
    ) -> None:
        self.surfaces = tuple(surfaces)
        self._joining = joining or Rig()
        self.standing = standing or Rig()
        """The standing rig in its own numbering. It is empty if none was given."""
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
        self.points: Floats = np.concatenate([*blocks, self._joining.points, self.standing.points])
        """The positions (n, 3) of every node in the design shape, m."""
        self.standing_nodes = slice(len(self.points) - len(self.standing.points), len(self.points))
        """The rows of `points` that are the standing rig's."""

    @cached_property
    def triangles(self) -> Ints:
        """The connectivity (m, 3) of every triangle, in global node numbers."""
        blocks = [p.surface.triangles + p.nodes.start for p in self.parts.values()]
        return np.concatenate(blocks) if blocks else np.empty((0, 3), dtype=np.int64)

    @cached_property
    def cloth(self) -> Cloth:
        """The material of every triangle."""
        if not self.surfaces:
            matrices, vectors = np.empty((0, 3, 3)), np.empty((0, 3))
            return Cloth(matrices, matrices, vectors, vectors, np.empty(0))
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
        """Every member of every rig in global node numbers; a surface's is named SURFACE_MEMBER."""
        first = self.standing_nodes.start
        rigs = [
            part.surface.rig.renumbered(part.nodes.start, f"{name}_", first)
            for name, part in self.parts.items()
        ]
        rigs += [self._joining.renumbered(0, "", first), self.standing.renumbered(first, "")]
        members: dict[str, Any] = {
            kind: tuple(member for rig in rigs for member in getattr(rig, kind))
            for kind in MEMBER_NODES
        }
        return Rig(**members, up=self.standing.up)

    @cached_property
    def held(self) -> Bools:
        """Whether a support holds each node along x, y and z, as an array (n, 3)."""
        held = np.zeros(self.points.shape, dtype=bool)
        for support in self.rig.supports:
            held[support.nodes] |= support.axes
        return held

    @cached_property
    def weight(self) -> Floats:
        """The weight (n, 3) of the cloth, spars and wires, lumped on the nodes, N."""
        weight, rig = np.zeros_like(self.points), self.rig
        lines = [(np.reshape(c.segments, (-1, 2)), np.asarray(c.mass)) for c in rig.cables]
        rods: list[Beam | Spar] = [*rig.beams, *rig.spars]
        for rod in rods:
            mass = np.broadcast_to(rod.mass, len(rod.nodes))
            ends = np.column_stack([rod.nodes[:-1], rod.nodes[1:]])
            lines.append((ends, (mass[:-1] + mass[1:]) / 2))
        for ends, per_length in lines:
            if per_length.any():
                spans = self.points[ends[:, 1]] - self.points[ends[:, 0]]
                mass = per_length * np.linalg.norm(spans, axis=1)
                np.add.at(weight, ends, mass[:, None, None] * GRAVITY / 2)
        for part in self.parts.values():
            surface = part.surface
            if surface.cloth is not None and surface.cloth.mass.any():
                mass = surface.cloth.mass * np.linalg.norm(surface.area_vectors(), axis=1)
                np.add.at(weight[part.points], surface.triangles, mass[:, None, None] * GRAVITY / 3)
        return weight
