"""A surface given as a mesh file."""

import math
from dataclasses import replace
from typing import TYPE_CHECKING

import numpy as np

from fsi_sail.errors import InputError, suggest
from fsi_sail.geometry.imported.axes import back_to_front, lies_athwart, opposite
from fsi_sail.geometry.imported.mesh_keys import MeshKeys
from fsi_sail.geometry.imported.outline import Edges, found_edges, given_edges, runs_with
from fsi_sail.geometry.imported.readers.formats import read_drawing
from fsi_sail.geometry.imported.resample import resampled
from fsi_sail.geometry.imported.rigged import MOULD_CELLS
from fsi_sail.interface.kinds import Site
from fsi_sail.interface.solvers import Size
from fsi_sail.model.rig import Cable, Rig, Support
from fsi_sail.model.surface import EDGES, Diagonals, Surface
from fsi_sail.model.transfer import Transfer, station_grid
from fsi_sail.numerics.arrays import Floats, Ints, cross, length

if TYPE_CHECKING:
    from fsi_sail.geometry.imported.selection import Selection
    from fsi_sail.geometry.imported.topology import MendedMesh

# Guessed: for the estimate of memory, and for the advice to remesh.
_COUNTED_ABOVE = 2_000_000  # bytes; a smaller file's size tells its triangles well enough
_BYTES_A_TRIANGLE = 30
_SLIVER = 0.05  # of an equilateral triangle's area for the same sides squared
_MANY_SLIVERS = 0.25  # of the triangles
_FEW_TRIANGLES = 100
_FEWEST_TO_FIT = 16  # triangles, where the head or foot is a point
_FEWEST_FOR_OUTLINE = 500  # triangles, for a fit to follow the edges of a mesh with no inner points
_UPWIND = math.radians(60)  # the widest apparent wind in which no sail is squared off


class MeshFile(MeshKeys):
    """A triangle or quad mesh, used node for node, or rigged and trimmed as a sail."""

    kind = "mesh"

    @property
    def size(self) -> Size:
        """Without `remesh`, the cells are those of a square with about as many triangles."""
        if self.remesh or self._is_rigged:
            return super().size
        stored = self.file.stat().st_size if self.file.is_file() else math.inf
        count = min(stored, _COUNTED_ABOVE) / _BYTES_A_TRIANGLE
        if self.part:  # How much of the file it is cannot be told before it is built.
            count = 0
        elif stored > _COUNTED_ABOVE:
            count = len(read_drawing(self.file).triangles)
        side = math.ceil(math.sqrt(count / 2)) or 1
        return Size(self.panels, (side, side))

    def _as_drawn(self, site: Site) -> Surface:
        from fsi_sail.geometry.imported.selection import flaws, selected

        sailing = bool(site.needs_coordinates and site.wind.angle and not site.wind.alpha)
        found = selected(self, sailing, one_sheet=site.needs_coordinates or self.remesh)
        remesh = self.remesh or (
            found.solid and site.flexible and "remesh" not in self.model_fields_set
        )
        mesh = _fine_enough(found.mesh, found.solid) if remesh or found.solid else found.mesh
        points, triangles = mesh.drawing.points, mesh.drawing.triangles
        a, b, c = points[triangles.T]
        areas = cross(b - a, c - a) / 2
        upright = self._is_upright(areas)
        loops = mesh.loops()
        warnings = [*found.notes, *flaws(mesh, loops)]
        if sailing and not upright and not self.model_fields_set & {"up", "upright"}:
            warnings.append('it lies flat, like a wing; if it is a sail with y up, set up = "y"')

        edges, backwards = None, False
        named = {name.lower() for name in self.held if name not in mesh.drawing.arrays}
        if site.needs_coordinates or remesh or 0 < len(named & EDGES.keys()) < len(EDGES):
            edges = self._outline(found, mesh, upright)
            backwards = not runs_with(edges, loops[0])
        bare = Surface.from_triangles(site.name, points, triangles, upright=upright)
        if edges and (site.needs_coordinates or remesh):
            bare, mesh, edges = self._with_coordinates(bare, mesh, edges, backwards)
        if site.needs_coordinates:
            warnings += self._questions(bare, site, found.blunt_aft)
        if remesh:
            bare = self._remeshed(bare, backwards and not site.needs_coordinates)
            rig = self._rig_on_edges(bare)
        else:
            if site.flexible:
                sides = sum(np.sum(side**2, axis=1) for side in (b - a, c - b, a - c))
                warnings += self._advice(4 * math.sqrt(3) * length(areas) / sides, site)
            if len(mesh.drawing.lines) and self.cable is None and site.flexible:
                remedy = "give cable.stiffness to make them cables"
                warnings.append(f"its line cells are left out; {remedy}")
            rig = self._rig_on_nodes(mesh, edges, site)
        surface = self._finished(bare, rig, site, warnings)
        if found.section is None or self.section is not None:
            return surface
        return replace(surface, profile=replace(surface.profile, section=found.section))

    def _drawn_grid(self) -> tuple[Floats, list[str]]:
        from fsi_sail.geometry.imported.selection import flaws, selected

        if self.cable is not None:
            raise InputError("is not for a rigged sail; give tapes instead", key="cable")
        found = selected(self, sailing=True, one_sheet=True)
        mesh = _fine_enough(found.mesh, True)
        bare = Surface.from_triangles("", mesh.drawing.points, mesh.drawing.triangles, upright=True)
        edges = self._outline(found, mesh, self._is_upright(bare.area_vectors()))
        loops = mesh.loops()
        bare = self._with_coordinates(bare, mesh, edges, not runs_with(edges, loops[0]))[0]
        holes = ["its holes are filled with cloth"] if flaws(mesh, loops) else []
        return _smooth(bare, MOULD_CELLS), [*found.notes, *holes]

    def _questions(self, surface: Surface, site: Site, blunt_aft: bool | None = None) -> list[str]:
        told = "forward" in self.model_fields_set
        if self.corners is not None:
            return []
        if lies_athwart(surface):
            if told or abs(site.wind.angle) > _UPWIND:
                return []
            return ["its chords run across the boat; set forward to the file's axis to the bow"]
        if blunt_aft is None:
            names = [site.name, *map(str, self.part), self.file.stem]
            reason = back_to_front(surface, names, told)
        else:
            reason = "its blunt edge is aft" if blunt_aft else None
        if reason is None:
            return []
        remedy = f'If so, set forward = "{opposite(self.forward)}"; if not, give its corners'
        return [f"{reason}: is it back to front? {remedy}"]

    def _outline(self, found: "Selection", mesh: "MendedMesh", upright: bool) -> Edges:
        from fsi_sail.geometry.imported.selection import flaws

        points, loops = mesh.drawing.points, mesh.loops()
        remedy = 'mend it, or use aero.solver = "pressure" and hold it by a point array'
        if found.names:
            remedy = f"choose a part ({', '.join(found.names)}), {remedy}"
        if len(mesh.non_manifold) or mesh.pieces.any() or not loops:
            flaw = "its boundary touches itself" if len(mesh.boundary) else "it is a closed solid"
            flaw = next(iter(flaws(mesh, loops)), flaw)
            problem = f"{self.file.name} is not one open surface with a luff and a leech: {flaw}"
            raise InputError(f"{problem}; {remedy}", key="file")
        if found.corners is not None:
            return given_edges(points, loops[0], found.corners)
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
        cells = self.cells or self.panels
        points, grid = resampled(_smooth(bare, cells), cells, bare.upright)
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

    def _rig_on_nodes(self, mesh: "MendedMesh", edges: Edges | None, site: Site) -> Rig:
        from fsi_sail.geometry.imported.parts import place

        drawing = mesh.drawing
        sets = {name: self._held_nodes(name, mesh, edges) for name in self.held}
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
                problem = f"the piece at {place(drawing.points[adrift])} is held nowhere"
                raise InputError(f"{problem}; hold it, join it by weld, or remove it", key="held")
            spare = np.ones(len(drawing.points), dtype=bool)
            spare[drawing.triangles] = spare[lines] = spare[held] = False
            if spare.any():
                supports.append(Support("unused", np.flatnonzero(spare)))
        return Rig(supports=tuple(supports), cables=cables)

    def _held_nodes(self, name: str, mesh: "MendedMesh", edges: Edges | None) -> Ints:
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


def _fine_enough(mesh: "MendedMesh", keep_outline: bool) -> "MendedMesh":
    """Split the faces of a mesh that has too few to fair a surface through."""
    from fsi_sail.geometry.imported.topology import subdivided

    bare_outline = keep_outline and np.isin(mesh.drawing.triangles, mesh.boundary).all()
    while len(mesh.drawing.triangles) < (_FEWEST_FOR_OUTLINE if bare_outline else _FEWEST_TO_FIT):
        mesh = subdivided(mesh)
    return mesh


def _smooth(bare: Surface, cells: tuple[int, int]) -> Floats:
    """Return points [j, i, xyz] on the smooth surface through a mesh, evenly spaced in u and v."""
    stations = station_grid(*(np.linspace(0, 1, n + 1) for n in cells))
    return Transfer(replace(bare, panels=cells), stations).shape(bare.points).points
