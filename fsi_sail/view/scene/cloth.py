"""All of a result's surfaces as one mesh, small enough to draw."""

from collections.abc import Mapping
from dataclasses import dataclass, replace
from functools import cached_property
from typing import TYPE_CHECKING, Self

import numpy as np

from fsi_sail.numerics.arrays import Floats, Ints, cross, length

if TYPE_CHECKING:
    import meshio


@dataclass(frozen=True, eq=False)
class Sheet:
    """Triangles in two shapes, with arrays that are NaN on any surface that lacks them."""

    design: Floats
    flying: Floats
    triangles: Ints
    on_points: dict[str, Floats]
    on_triangles: dict[str, Floats]

    @classmethod
    def joining(cls, meshes: Mapping[str, "meshio.Mesh"]) -> Self:
        """From a result's meshes, in their order."""
        parts = list(meshes.values())
        cells = [mesh.get_cells_type("triangle") for mesh in parts]
        counts = [len(mesh.points) for mesh in parts]
        firsts = np.cumsum([0, *counts[:-1]])
        on_points = _joined([mesh.point_data for mesh in parts], counts)
        on_cells = [{name: data[0] for name, data in mesh.cell_data.items()} for mesh in parts]
        flying = np.concatenate([mesh.points for mesh in parts])
        return cls(
            flying - on_points.get("displacement", 0.0),
            flying,
            np.concatenate([block + first for block, first in zip(cells, firsts, strict=True)]),
            on_points,
            _joined(on_cells, [len(block) for block in cells]),
        )

    @cached_property
    def areas(self) -> Floats:
        """(m,) m2."""
        a, b, c = self.flying[self.triangles.T]
        return length(cross(b - a, c - a)) / 2

    @cached_property
    def edges(self) -> tuple[Ints, Ints]:
        """Every side (k, 2) of a triangle, and how many triangles have it."""
        ends = np.sort(self.triangles[:, [0, 1, 1, 2, 2, 0]].reshape(-1, 2).astype(np.int64))
        codes, counts = np.unique(ends @ [len(self.flying), 1], return_counts=True)
        return np.column_stack(np.divmod(codes, len(self.flying))), counts

    @property
    def outline(self) -> Ints:
        """(k, 2) the sides that only one triangle has."""
        edges, counts = self.edges
        return edges[counts == 1]

    def to_points(self, values: Floats) -> Floats:
        """The mean, by area, of the triangles' `values` round each point."""
        corners, count = self.triangles.ravel(), len(self.flying)
        weights = np.bincount(corners, np.repeat(self.areas, 3), count)
        sums = np.bincount(corners, np.repeat(self.areas * values, 3), count)
        return sums / np.maximum(weights, 1e-300)

    def thinned(self, most: int) -> Self:
        """With neighbouring points merged until about `most` triangles are left, or fewer."""
        sheet, spacing = self, np.sqrt(2 * self.areas.sum() / most)
        while len(sheet.triangles) > most:
            kept, merged = one_in_each_cube(self.design, spacing)
            corners = merged[self.triangles]
            whole = (corners != np.roll(corners, 1, axis=1)).all(axis=1)
            sheet = replace(
                self,
                design=self.design[kept],
                flying=self.flying[kept],
                triangles=corners[whole],
                on_points={name: data[kept] for name, data in self.on_points.items()},
                on_triangles={name: data[whole] for name, data in self.on_triangles.items()},
            )
            spacing *= 1.25
        return sheet


def one_in_each_cube(points: Floats, side: float) -> tuple[Ints, Ints]:
    """The first point in each cube of a grid, and for every point which of those it is with."""
    cubes = ((points - points.min(axis=0)) / side).astype(np.int64)
    codes = np.ravel_multi_index(tuple(cubes.T), tuple(cubes.max(axis=0) + 1))
    _, first, which = np.unique(codes, return_index=True, return_inverse=True)
    return first, which


def _joined(tables: list[dict[str, Floats]], counts: list[int]) -> dict[str, Floats]:
    widths = {name: data.shape[1:] for table in tables for name, data in table.items()}
    return {
        name: np.concatenate(
            [
                table[name]
                if name in table and table[name].shape[1:] == width
                else np.full((count, *width), np.nan)
                for table, count in zip(tables, counts, strict=True)
            ],
            dtype=float,
        )
        for name, width in widths.items()
    }
