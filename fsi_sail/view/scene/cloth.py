"""All of a result's surfaces as one mesh, small enough to draw."""

from collections.abc import Mapping
from dataclasses import dataclass, replace
from functools import cached_property
from typing import TYPE_CHECKING, Self

import numpy as np

from fsi_sail.numerics.arrays import Floats, Ints, cross, length

if TYPE_CHECKING:
    import meshio

_COARSENING = 1.25  # Guessed: each try at decimation leaves about a third fewer triangles.


@dataclass(frozen=True, eq=False)
class ClothMesh:
    """A triangle mesh in its design and flying shapes, each (n, 3) in m.

    `on_points` and `on_triangles` hold its fields, which are NaN on a surface that lacks them.
    """

    design: Floats
    flying: Floats
    triangles: Ints
    on_points: dict[str, Floats]
    on_triangles: dict[str, Floats]

    @classmethod
    def from_meshes(cls, meshes: Mapping[str, "meshio.Mesh"]) -> Self:
        """Join a result's `meshes` into one, in their order."""
        parts = list(meshes.values())
        if not parts:
            return cls(np.empty((0, 3)), np.empty((0, 3)), np.empty((0, 3), dtype=int), {}, {})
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
        """The area [m2] of each triangle (m,) in the flying shape."""
        a, b, c = self.flying[self.triangles.T]
        return length(cross(b - a, c - a)) / 2

    @cached_property
    def edges(self) -> tuple[Ints, Ints]:
        """The mesh's edges (k, 2), and the number of triangles (k,) that share each."""
        ends = np.sort(self.triangles[:, [0, 1, 1, 2, 2, 0]].reshape(-1, 2).astype(np.int64))
        codes, counts = np.unique(ends @ [len(self.flying), 1], return_counts=True)
        return np.column_stack(np.divmod(codes, len(self.flying))), counts

    @property
    def outline(self) -> Ints:
        """The boundary edges (k, 2), which belong to only one triangle."""
        edges, counts = self.edges
        return edges[counts == 1]

    def to_points(self, values: Floats) -> Floats:
        """Average the triangles' `values` (m,) to the points (n,), weighted by area."""
        corners, count = self.triangles.ravel(), len(self.flying)
        weights = np.bincount(corners, np.repeat(self.areas, 3), count)
        sums = np.bincount(corners, np.repeat(self.areas * values, 3), count)
        return sums / np.maximum(weights, 1e-300)

    def decimated(self, max_triangles: int) -> Self:
        """Return the mesh with at most `max_triangles`, by clustering neighbouring vertices."""
        cloth, spacing = self, np.sqrt(2 * self.areas.sum() / max_triangles)
        while len(cloth.triangles) > max_triangles:
            kept, merged = voxel_sample(self.design, spacing)
            corners = merged[self.triangles]
            whole = (corners != np.roll(corners, 1, axis=1)).all(axis=1)
            cloth = replace(
                self,
                design=self.design[kept],
                flying=self.flying[kept],
                triangles=corners[whole],
                on_points={name: data[kept] for name, data in self.on_points.items()},
                on_triangles={name: data[whole] for name, data in self.on_triangles.items()},
            )
            spacing *= _COARSENING
        return cloth


def voxel_sample(points: Floats, side: float) -> tuple[Ints, Ints]:
    """Keep the first of the `points` in each cube of a grid whose spacing is `side`.

    Return the indices (k,) of the kept points, and the cube (n,) of every point, from 0 to k - 1.
    """
    cubes = ((points - points.min(axis=0)) / side).astype(np.int64)
    codes = np.ravel_multi_index(tuple(cubes.T), tuple(cubes.max(axis=0) + 1))
    _, first, which = np.unique(codes, return_index=True, return_inverse=True)
    return first, which


def _joined(tables: list[dict[str, Floats]], counts: list[int]) -> dict[str, Floats]:
    """Concatenate each array over `tables`, with `counts` rows of NaN where it is absent."""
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
