"""The one surface that aero and structure share: a triangulated mean surface in the design shape.

Each point carries a chordwise coordinate u, from 0 at the luff (leading edge) to 1 at the leech,
and a spanwise coordinate v, from 0 at the foot (left tip) to 1 at the head (right tip). Triangles
are right-handed about dx/du x dx/dv: upwards on a wing, and to port on a sail on either tack.
"""

from collections.abc import Iterable
from dataclasses import dataclass, field, replace
from functools import cached_property
from typing import TYPE_CHECKING, Any, Literal, Self

import numpy as np

from fsi_sail.errors import InputError
from fsi_sail.model.aerofoil import Profile
from fsi_sail.model.rig import Cloth, Rig, Support
from fsi_sail.numerics.arrays import Floats, Ints, cross, length

if TYPE_CHECKING:
    import meshio

Diagonals = Literal["rising", "falling", "mirrored", "alternating"]
EDGES = {"luff": (0, 0.0), "leech": (0, 1.0), "foot": (1, 0.0), "head": (1, 1.0)}
"""For each edge, which coordinate is constant along it (0 for u, 1 for v), and its value."""
# Guessed: chordwise and spanwise panels that resolve a sail's camber and twist in a quick run.
DEFAULT_PANELS = (16, 40)


def upright_area(luff: Floats, leech: Floats) -> float:
    """Return the chord integrated over the height, m2, from points (k, 3) on luff and leech."""
    strips = cross(leech[1:] - luff[:-1], luff[1:] - leech[:-1]) / 2
    return float(length(strips[:, :2]).sum())


@dataclass(frozen=True, eq=False)
class Grid:
    """The layout of a structured surface: point `j * len(chordwise) + i` is at (u[i], v[j]).

    - `chordwise`: the coordinate u of each column of points, rising from 0 to 1.
    - `spanwise`: the coordinate v of each row of points, rising from 0 to 1.
    - `chordwise_creases`: the columns i at which the slope may jump, such as a flap's hinge.
    - `spanwise_creases`: the rows j at which the slope may jump, such as a swept wing's root.
    """

    chordwise: Floats
    spanwise: Floats
    chordwise_creases: tuple[int, ...] = ()
    spanwise_creases: tuple[int, ...] = ()

    @property
    def nodes(self) -> Ints:
        """The number of each point, indexed [j, i]."""
        return np.arange(len(self.spanwise) * len(self.chordwise)).reshape(len(self.spanwise), -1)


@dataclass(frozen=True, eq=False)
class Surface:
    """A sail, wing or kite in its design shape. Make one with `from_grid` or `from_triangles`.

    - `name`: the surface's name in the case file and the results.
    - `mesh`: its triangles, with the point arrays `chordwise` and `spanwise` if it has u and v.
    - `grid`: the rows and columns of its points, if it is structured.
    - `panels`: the resolution asked of the aero solver, chordwise and spanwise.
    - `upright`: true for a sail or wingsail, and false for a wing or kite.
    - `upper_side`: +1 if the normals point to the upper (lee, suction) side, and otherwise -1.
    - `profile`: its section, mast, flap and polars.
    - `cloth`: the material of each triangle, which a rigid structure does not need.
    - `rig`: the supports, spars and ropes that hold it.
    - `warnings`: sentences that the result passes on to the user.
    - `untrimmed_area`: the `planform_area` in m2, where trim would otherwise change it.
    - `set_flying`: true for a sail that is held only by its corners, such as a spinnaker.
    - `seams`: the coordinates u and v (k, 2) along each seam of a sail that is cut into panels.
    """

    name: str
    mesh: "meshio.Mesh"
    grid: Grid | None = None
    panels: tuple[int, int] = DEFAULT_PANELS
    upright: bool = False
    upper_side: int = 1
    profile: Profile = field(default_factory=Profile)
    cloth: Cloth | None = None
    rig: Rig = field(default_factory=Rig)
    warnings: tuple[str, ...] = ()
    untrimmed_area: float | None = None
    set_flying: bool = False
    seams: tuple[Floats, ...] = ()

    @classmethod
    def from_triangles(
        cls,
        name: str,
        points: Floats,
        triangles: Ints,
        coordinates: Floats | None = None,
        **fields: Any,
    ) -> Self:
        """Make a surface from an unstructured mesh.

        - `name`: the surface's name.
        - `points`: the positions (n, 3), m.
        - `triangles`: the connectivity (m, 3), as point numbers.
        - `coordinates`: u and v (n, 2) of each point, without which only a given pressure can load
          it.
        - `fields`: any other arguments of `Surface`.
        """
        import meshio

        data = {}
        if coordinates is not None:
            data = {"chordwise": coordinates[:, 0], "spanwise": coordinates[:, 1]}
        cells = [("triangle", np.ascontiguousarray(triangles, dtype=np.int64).reshape(-1, 3))]
        mesh = meshio.Mesh(np.ascontiguousarray(points, dtype=float), cells, point_data=data)
        return cls(name, mesh, **fields)

    @classmethod
    def from_grid(
        cls,
        name: str,
        points: Floats,
        grid: Grid | None = None,
        diagonals: Diagonals = "mirrored",
        **fields: Any,
    ) -> Self:
        """Make a surface from rows and columns of points, with two triangles to a cell.

        - `name`: the surface's name.
        - `points`: the positions in m, indexed [spanwise, chordwise, xyz].
        - `grid`: their coordinates u and v, which are evenly spaced by default.
        - `diagonals`: how cells are split. A "rising" diagonal runs aft and up, and a "falling" one
          aft and down. "mirrored" ones keep a symmetric wing symmetric. "alternating" ones favour
          no direction, and so stiffen wrinkled cloth the least.
        - `fields`: any other arguments of `Surface`. `panels` defaults to the number of cells.
        """
        rows, columns, _ = points.shape
        grid = grid or Grid(np.linspace(0, 1, columns), np.linspace(0, 1, rows))
        coordinates = np.empty((rows, columns, 2))
        coordinates[..., 0], coordinates[..., 1] = grid.chordwise, grid.spanwise[:, None]
        a, b, c, d = 0, 1, columns + 1, columns
        rising, falling = (a, b, c, a, c, d), (a, b, d, b, c, d)
        first_falling = {"falling": 0, "mirrored": rows // 2}.get(diagonals, rows)
        triangles = np.empty((rows - 1, columns - 1, 6), dtype=np.int64)
        triangles[:first_falling], triangles[first_falling:] = rising, falling
        if diagonals == "alternating":
            triangles[::2, 1::2] = triangles[1::2, ::2] = falling
        triangles += grid.nodes[:-1, :-1, None]
        fields.setdefault("panels", (columns - 1, rows - 1))
        return cls.from_triangles(
            name, points.reshape(-1, 3), triangles, coordinates.reshape(-1, 2), grid=grid, **fields
        )

    @property
    def points(self) -> Floats:
        """The positions (n, 3) of the points in the design shape, m."""
        return self.mesh.points

    @cached_property
    def triangles(self) -> Ints:
        """The connectivity (m, 3), as point numbers."""
        return self.mesh.get_cells_type("triangle")

    @property
    def has_coordinates(self) -> bool:
        """Whether the points carry u and v, without which no lattice or section can be cut."""
        return "chordwise" in self.mesh.point_data and "spanwise" in self.mesh.point_data

    @cached_property
    def coordinates(self) -> Floats:
        """The coordinates u and v (n, 2) of each point. An `InputError` says if there are none."""
        if not self.has_coordinates:
            raise InputError(
                "the mesh has no luff, leech, foot and head that could be found; "
                'give its corners, or use aero.solver = "pressure"',
                key=f"surfaces.{self.name}",
            )
        data = self.mesh.point_data
        return np.column_stack([data["chordwise"], data["spanwise"]])

    def edge(self, name: str) -> Ints:
        """Return the point numbers along an edge, in order of growing v or u.

        `name` is "luff", "leech", "foot" or "head".
        """
        axis, value = EDGES[name]
        nodes = np.flatnonzero(np.abs(self.coordinates[:, axis] - value) < 1e-9)
        return nodes[np.argsort(self.coordinates[nodes, 1 - axis], kind="stable")]

    def pinned(self, edges: Iterable[str]) -> tuple[Support, ...]:
        """Return a pinned support along each of the named `edges`."""
        return tuple(Support(name, self.edge(name)) for name in dict.fromkeys(edges))

    def area_vectors(self, points: Floats | None = None) -> Floats:
        """Return each triangle's normal times its area (m, 3), in m2.

        `points` (n, 3) gives a deformed shape; the default is the design shape.
        """
        a, b, c = (self.points if points is None else points).take(self.triangles.T, axis=0)
        return cross(b - a, c - a) / 2

    @cached_property
    def point_areas(self) -> Floats:
        """The tributary area (n,) of each point: a third of that of its triangles, m2."""
        thirds = np.repeat(length(self.area_vectors()) / 3, 3)
        return np.bincount(self.triangles.ravel(), thirds, len(self.points)).astype(float)

    @cached_property
    def planform_area(self) -> float:
        """A sail's chord summed over its height, or the area of a wing's shadow on xy, m2."""
        if self.untrimmed_area is not None:
            return self.untrimmed_area
        if not self.has_coordinates:
            return float(self.point_areas.sum())
        if not self.upright:
            return float(np.abs(self.area_vectors()[:, 2]).sum())
        return upright_area(*self.chord_ends())

    @cached_property
    def mean_chord(self) -> float:
        """The chord averaged over the span, m; without u and v, the square root of the area."""
        if not self.has_coordinates:
            return float(np.sqrt(self.point_areas.sum()))
        luff, leech = self.chord_ends()
        widths = length(np.diff(luff + leech, axis=0))
        chords = length(leech - luff)
        return float(widths @ (chords[1:] + chords[:-1]) / (2 * widths.sum()))

    @property
    def stripe_heights(self) -> Floats:
        """The spanwise coordinates v at which draft stripes are measured."""
        if self.upright:
            return np.array([0.0, 0.25, 0.5, 0.75, 0.875, 1.0])
        return np.array([0.0, 0.125, 0.25, 0.5, 0.75, 0.875, 1.0])

    def chord_ends(self) -> tuple[Floats, Floats]:
        """Return points (k, 3) on the luff and on the leech, at the same spanwise coordinates."""
        if self.grid is not None:
            rows = self.points.reshape(len(self.grid.spanwise), -1, 3)
            return rows[:, 0], rows[:, -1]
        v = self.coordinates[:, 1]
        edges = self.edge("luff"), self.edge("leech")
        cuts = np.union1d(v[edges[0]], v[edges[1]])
        luff, leech = (
            np.column_stack([np.interp(cuts, v[nodes], x) for x in self.points[nodes].T])
            for nodes in edges
        )
        return luff, leech

    def moved(self, rotation: Floats, shift: Floats) -> Self:
        """Return the surface, its cloth and its rig after the motion x -> rotation @ x + shift.

        `rotation` is a matrix (3, 3) and `shift` a vector (3,) in m.
        """
        mesh = self.mesh.copy()
        mesh.points = self.points @ rotation.T + shift
        cloth = self.cloth and replace(self.cloth, warp=self.cloth.warp @ rotation.T)
        return replace(self, mesh=mesh, cloth=cloth, rig=self.rig.moved(rotation, shift))
