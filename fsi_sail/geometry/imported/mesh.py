"""A surface given as a mesh file."""

import math
from dataclasses import replace
from typing import TYPE_CHECKING, Annotated, Literal

import numpy as np
from pydantic import Field

from fsi_sail.errors import InputError, located, suggest
from fsi_sail.geometry.imported.as_drawn import DrawnSurface
from fsi_sail.geometry.imported.formats import read_drawing
from fsi_sail.geometry.imported.outline import Edges, found_edges, given_edges, runs_with
from fsi_sail.geometry.imported.resample import resampled
from fsi_sail.interface.kinds import Site
from fsi_sail.interface.solvers import Size
from fsi_sail.model.rig import Cable, Rig, Support
from fsi_sail.model.surface import EDGES, Diagonals, Surface
from fsi_sail.model.transfer import Transfer, station_grid
from fsi_sail.numerics.arrays import Floats, Ints, cross, length
from fsi_sail.settings.schema import (
    AnyCase,
    Count,
    Force,
    InputFile,
    Length,
    Number,
    OneOrMore,
    Settings,
)
from fsi_sail.settings.units import to_si

if TYPE_CHECKING:
    from fsi_sail.geometry.imported.topology import MendedMesh

_Place = tuple[Number, Number, Number]
# Guessed: for the estimate of memory, and for the advice to remesh.
_COUNTED_ABOVE = 2_000_000  # bytes; a smaller file's size tells its triangles well enough
_BYTES_A_TRIANGLE = 30
_SLIVER = 0.05  # of an equilateral triangle's area for the same sides squared
_MANY_SLIVERS = 0.25  # of the triangles
_FEW_TRIANGLES = 100
_FEWEST_TO_FIT = 16  # triangles, where the head or foot is a point


class Cables(Settings):
    """The properties of the cables that a file's line cells stand for."""

    stiffness: Force = Field(gt=0, description="The cables' axial stiffness EA.")
    pretension: Force = Field(0, ge=0, description="The cables' tension at their drawn length.")


class Corners(Settings):
    """Points near the corners, in the file's own axes and unit."""

    tack: _Place = Field(description="The corner where the luff and the foot meet.")
    clew: _Place = Field(description="The corner where the foot and the leech meet.")
    head: _Place = Field(description="The top of the luff.")
    peak: _Place | None = Field(None, description="The top of the leech, if that is not the head.")


class MeshFile(DrawnSurface):
    """A triangle or quad mesh, used node for node."""

    kind = "mesh"

    file: InputFile = Field(
        description="The mesh: STL, OBJ, PLY, Gmsh, VTU, DXF with 3DFACEs, or another format that"
        " meshio reads."
    )
    up: Annotated[Literal["y", "z"], AnyCase] = Field(
        "z", description='The file\'s vertical axis. With "y", its z points to port.'
    )
    held: Annotated[tuple[str, ...], OneOrMore] = Field(
        (),
        description='What is pinned: "luff", "leech", "foot", "head", the whole "boundary", or a '
        "point array (non-zero at pinned points) or named group in the file.",
    )
    cable: Cables | None = Field(
        None, description="Cable properties, which turn the file's line cells into cables."
    )
    corners: Corners | None = Field(
        None, description="Points near the corners, for a mesh whose corners are not found rightly."
    )
    weld: Length | None = Field(
        None,
        ge=0,
        description="Points on free edges that are nearer than this become one. By default, those "
        "that differ only by rounding; 0 for none.",
    )
    remesh: bool = Field(
        False, description="Replace a coarse or slivered mesh by a smooth one of the size cells."
    )
    cells: tuple[Count, Count] | None = Field(
        None,
        description="The cells of the new mesh that remesh makes: chordwise, spanwise. The same "
        "as panels if not given.",
    )

    @property
    def size(self) -> Size:
        """Without `remesh`, the cells are those of a square with about as many triangles."""
        if self.remesh:
            return super().size
        stored = self.file.stat().st_size if self.file.is_file() else math.inf
        count = stored / _BYTES_A_TRIANGLE
        if stored > _COUNTED_ABOVE:
            count = len(read_drawing(self.file).triangles)
        side = math.ceil(math.sqrt(count / 2)) or 1
        return Size(self.panels, (side, side))

    def build(self, site: Site) -> Surface:
        from fsi_sail.geometry.imported.topology import mended, subdivided

        drawing = read_drawing(self.file)
        with located(file=self.file):
            mesh = mended(replace(drawing, points=self._placed(drawing.points)), self.weld)
        while self.remesh and len(mesh.drawing.triangles) < _FEWEST_TO_FIT:
            mesh = subdivided(mesh)
        points, triangles = mesh.drawing.points, mesh.drawing.triangles
        a, b, c = points[triangles.T]
        areas = cross(b - a, c - a) / 2
        upright = self._is_upright(areas)
        loops = mesh.loops()
        warnings = [*mesh.notes, *_flaws(mesh, loops)]

        sailing = site.needs_coordinates and site.wind.angle and not site.wind.alpha
        if sailing and not upright and not self.model_fields_set & {"up", "upright"}:
            warnings.append('it lies flat, like a wing; if it is a sail with y up, set up = "y"')

        edges, backwards = None, False
        named = {name.lower() for name in self.held if name not in mesh.drawing.arrays}
        if site.needs_coordinates or self.remesh or 0 < len(named & EDGES.keys()) < len(EDGES):
            edges = self._edges(mesh, loops, upright)
            backwards = not runs_with(edges, loops[0])
        bare = Surface.from_triangles(site.name, points, triangles, upright=upright)
        if edges and (site.needs_coordinates or self.remesh):
            bare, mesh, edges = self._with_coordinates(bare, mesh, edges, backwards)
        if self.remesh:
            bare = self._remeshed(bare, backwards and not site.needs_coordinates)
            return self._finished(bare, self._rig_on_edges(bare), site, warnings)
        if site.flexible:
            sides = sum(np.sum(side**2, axis=1) for side in (b - a, c - b, a - c))
            warnings += self._advice(4 * math.sqrt(3) * length(areas) / sides, site)
        if len(mesh.drawing.lines) and self.cable is None and site.flexible:
            warnings.append("its line cells are left out; give cable.stiffness to make them cables")
        return self._finished(bare, self._rig(mesh, edges, site), site, warnings)

    def _placed(self, points: Floats) -> Floats:
        if self.up == "y":
            points = points[:, [0, 2, 1]] * (1, -1, 1)
        return points * to_si(f"1 {self.unit}", "m") + self.offset

    def _edges(self, mesh: "MendedMesh", loops: list[Ints], upright: bool) -> Edges:
        points = mesh.drawing.points
        remedy = 'mend it, or use aero.solver = "pressure" and hold it by a point array'
        if len(mesh.non_manifold) or mesh.pieces.any() or not loops:
            flaw = next(iter(_flaws(mesh, loops)), "it is closed, or its boundary touches itself")
            problem = f"{self.file.name} is not one open surface with a luff and a leech: {flaw}"
            raise InputError(f"{problem}; {remedy}", key="file")
        if (given := self.corners) is not None:
            corners = np.array([given.tack, given.clew, given.peak or given.head, given.head])
            return given_edges(points, loops[0], self._placed(corners))
        edges = found_edges(points, mesh.drawing.triangles, loops[0], upright)
        if edges is None:
            raise InputError(
                f"no luff, leech, foot and head were found in {self.file.name}; check up, give its "
                'corners, or use aero.solver = "pressure" and held = "boundary"',
                key="corners",
            )
        return edges

    def _with_coordinates(
        self, bare: Surface, mesh: "MendedMesh", edges: Edges, backwards: bool
    ) -> tuple[Surface, "MendedMesh", Edges]:
        """A mesh in rows and columns becomes a grid, whose points the air then meets exactly."""
        from fsi_sail.geometry.imported.coordinates import coordinates, layout

        if len(bare.triangles) < _FEWEST_TO_FIT and min(map(len, edges.values())) < 2:
            problem = f"{self.file.name} has too few faces to fair a surface through"
            raise InputError(f"{problem}; set remesh = true", key="file")
        corners = slice(None, None, -1 if backwards else 1)
        uv, grid = coordinates(bare.points, bare.triangles[:, corners], edges), None
        found = layout(uv, edges)
        if found and mesh.drawing.loose:  # Its points had no numbers of their own.
            mesh = mesh.renumbered(found[1])
            edges = {name: found[1][nodes] for name, nodes in edges.items()}
        if found and (mesh.drawing.loose or (np.diff(found[1]) == 1).all()):
            grid = found[0]
            uv = station_grid(grid.chordwise, grid.spanwise).reshape(-1, 2)
        points, triangles = mesh.drawing.points, mesh.drawing.triangles[:, corners]
        surface = Surface.from_triangles(
            bare.name, points, triangles, uv, grid=grid, upright=bare.upright
        )
        return surface, mesh, edges

    def _remeshed(self, bare: Surface, turn_over: bool) -> Surface:
        if self.cable is not None:
            raise InputError("would lose the cables; remove cable or remesh", key="remesh")
        cells = self.size.cells
        stations = station_grid(*(np.linspace(0, 1, n + 1) for n in cells))
        smooth = Transfer(replace(bare, panels=cells), stations).shape(bare.points).points
        points, grid = resampled(smooth, cells, bare.upright)
        diagonals: Diagonals = "alternating" if bare.upright else "mirrored"
        new = Surface.from_grid(bare.name, points, grid, diagonals, upright=bare.upright)
        if turn_over:  # A pressure acts along the file's normals.
            new = Surface.from_triangles(
                new.name, new.points, new.triangles[:, ::-1], new.coordinates, upright=new.upright
            )
        return new

    def _rig_on_edges(self, surface: Surface) -> Rig:
        names = [name.lower() for name in self.held]
        if not set(names) <= {*EDGES, "boundary"}:
            raise InputError("a new mesh has no point arrays; name its edges instead", key="held")
        return Rig(supports=surface.pinned(EDGES if "boundary" in names else names))

    def _rig(self, mesh: "MendedMesh", edges: Edges | None, site: Site) -> Rig:
        drawing = mesh.drawing
        sets = {name: self._held(name, mesh, edges) for name in self.held}
        if edges is None:
            sets = {
                "boundary" if n in EDGES and n not in drawing.arrays else n: k
                for n, k in sets.items()
            }
        supports = [Support(name, nodes) for name, nodes in sets.items()]
        cables: tuple[Cable, ...] = ()
        if self.cable is not None:
            if not len(drawing.lines):
                raise InputError(f"{self.file.name} has no line cells; remove cable", key="cable")
            if not length(np.diff(drawing.points[drawing.lines], axis=1)).all():
                raise InputError("a line cell has no length; remove it", file=self.file)
            cables = (Cable("cable", drawing.lines, self.cable.stiffness, self.cable.pretension),)
        if supports and site.flexible:
            held = np.concatenate([support.nodes for support in supports])
            lines = drawing.lines if cables else drawing.lines[:0]
            if (adrift := mesh.unsupported_point(held, lines)) is not None:
                problem = f"the piece at {_place(drawing.points[adrift])} is held nowhere"
                raise InputError(f"{problem}; hold it, join it by weld, or remove it", key="held")
            spare = np.ones(len(drawing.points), dtype=bool)
            spare[drawing.triangles] = spare[lines] = spare[held] = False
            if spare.any():
                supports.append(Support("unused", np.flatnonzero(spare)))
        return Rig(supports=tuple(supports), cables=cables)

    def _held(self, name: str, mesh: "MendedMesh", edges: Edges | None) -> Ints:
        arrays = mesh.drawing.arrays
        if name not in arrays and edges and name.lower() in edges:
            return edges[name.lower()]
        found = name if name in arrays else {n.lower(): n for n in arrays}.get(name.lower())
        if found is not None:
            nodes = np.flatnonzero(np.nan_to_num(arrays[found]))
        elif name.lower() in (*EDGES, "boundary"):  # All four edges need no corners.
            nodes = np.unique(mesh.boundary)
        else:
            problem = f"{name!r} is not an edge, nor a point array in {self.file.name}."
            raise InputError(
                f"{problem} {suggest(name, [*EDGES, 'boundary', *arrays])}", key="held"
            )
        if not len(nodes):
            raise InputError(f"{name} marks no point, so it is held nowhere; mark some", key="held")
        return nodes

    def _advice(self, quality: Floats, site: Site) -> list[str]:
        remedy = "remesh = true replaces it by a smooth mesh of the size cells"
        if np.mean(quality < _SLIVER) > _MANY_SLIVERS:
            return [f"{np.mean(quality < _SLIVER):.0%} of its triangles are slivers; {remedy}"]
        if site.needs_coordinates and len(quality) < _FEW_TRIANGLES:
            return [f"{len(quality)} triangles are too few to follow a flying shape; {remedy}"]
        return [] if self.cells is None else [f"cells is not used on a mesh as it is; {remedy}"]


def _flaws(mesh: "MendedMesh", loops: list[Ints]) -> list[str]:
    """Describe each non-manifold edge, separate piece or hole, and say where it is."""
    points, flaws = mesh.drawing.points, []
    if len(mesh.non_manifold):
        place = _place(points[mesh.non_manifold[0]].mean(axis=0))
        count = len(mesh.non_manifold)
        edges = "a non-manifold edge" if count == 1 else f"{count} non-manifold edges, one"
        flaws.append(f"it has {edges} at {place}, where more than two faces meet")
    if mesh.pieces.any():
        smallest = mesh.pieces == np.bincount(mesh.pieces).argmin()
        place = _place(points[mesh.drawing.triangles[smallest]].mean(axis=(0, 1)))
        flaws.append(
            f"it is in {mesh.pieces.max() + 1} separate pieces (the smallest at {place}), "
            "which a larger weld may join"
        )
    elif len(loops) > 1:
        holes = "a hole" if len(loops) == 2 else f"{len(loops) - 1} holes, the largest"
        flaws.append(
            f"it has {holes} at {_place(points[loops[1]].mean(axis=0))}, where there is no cloth; "
            "a lattice or a section spans it as if there were"
        )
    return flaws


def _place(point: Floats) -> str:
    return "({:.3g}, {:.3g}, {:.3g}) m".format(*point.round(6) + 0.0)
