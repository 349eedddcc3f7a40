"""A body: cloth and rig that are joined to each other, and to nothing else that can move."""

from dataclasses import dataclass
from functools import cached_property

import numpy as np
from scipy import sparse

from fsi_sail.plugin import Bools, Floats, Ints, Loads
from fsi_sail_plugins.structure.fem.configuration import BodyLoads, Configuration
from fsi_sail_plugins.structure.fem.elements.base import ElementSet
from fsi_sail_plugins.structure.fem.elements.cst import ConstantStrainTriangles
from fsi_sail_plugins.structure.fem.elements.spar import SparElements
from fsi_sail_plugins.structure.fem.linear_solvers.base import DofNumbering
from fsi_sail_plugins.structure.fem.linear_solvers.ordering import elimination_order, order_by_sail

STANDING = -2  # Exact: what `Body.surfaces` holds for a node of the standing rig.


@dataclass(frozen=True, eq=False)
class Body:
    """Sets of elements over n nodes. It may hold any number of sails.

    Nodal arrays have w columns: 3, 5 or 6, the most that any element uses. A DOF that no element
    at its node uses is not free, and so costs no equation.
    """

    nodes: Ints
    """(n,) their numbers in the assembly. The cloth's come first."""
    surfaces: Ints
    """(n,) the surface of each node, -1 for the rig between surfaces, or `STANDING`."""
    design: Configuration
    free: Bools
    """(n, w) the DOFs that get an equation."""
    imposed: Floats
    """(n, 3) the displacement of the held DOFs, m."""
    graph: sparse.csr_array
    """Which of the assembly's nodes share an element."""
    elements: tuple[ElementSet, ...]
    """The sets that have any element here, in the body's node numbers."""
    rows: tuple[Ints, ...]
    """For each set, its elements' numbers in the whole assembly's set."""

    @cached_property
    def cloth(self) -> ConstantStrainTriangles | None:
        """The triangles on which pressure and the stabilising tension act."""
        return next((e for e in self.elements if isinstance(e, ConstantStrainTriangles)), None)

    @cached_property
    def faces(self) -> Ints:
        """The assembly's numbers (m,) of the cloth's triangles."""
        return self.rows[self.elements.index(self.cloth)] if self.cloth else np.arange(0)

    @cached_property
    def cloth_nodes(self) -> int:
        """How many nodes lie on the cloth."""
        return int(self.cloth.connectivity.max()) + 1 if self.cloth else 0

    @cached_property
    def standing(self) -> Bools:
        """Which nodes (n,) are the standing rig's."""
        return np.asarray(self.surfaces == STANDING)

    @cached_property
    def spars(self) -> SparElements | None:
        """The elements of the spars that bend both ways and twist."""
        return next((e for e in self.elements if isinstance(e, SparElements)), None)

    @cached_property
    def element_size(self) -> float:
        """The size of a typical element, m."""
        if self.cloth:
            return float(np.sqrt(self.cloth.geometry.areas.mean()))
        return float(np.ptp(self.design.points, axis=0).max()) / len(self.nodes) or 1.0

    @cached_property
    def area(self) -> float:
        """The area of the cloth, or without any that of one element, m2."""
        return float(self.cloth.geometry.areas.sum()) if self.cloth else self.element_size**2

    @cached_property
    def stiffness(self) -> float:
        """A typical tension per strain, N/m."""
        if self.cloth:
            return float((self.cloth.material.roots[:, 0, 0] ** 2).mean())
        return max(1.0, *(e.axial_stiffness() for e in self.elements)) / self.element_size

    @cached_property
    def bending_tension(self) -> float:
        """The tension that would stiffen the whole body about as much as its bending does, N/m."""
        return max(e.bending_rigidity() for e in self.elements) / self.area

    def numbering(self, earlier: DofNumbering | None = None) -> DofNumbering:
        """Number the equations, or return the `earlier` numbering if it fits this body too."""
        width = self.free.shape[1]
        element_dofs = [elements.dofs(width) for elements in self.elements]
        if earlier is not None and earlier.fits(self.free, element_dofs):
            return earlier
        moving = np.flatnonzero(self.free.any(axis=1))
        on_cloth = int(np.count_nonzero(moving < self.cloth_nodes))
        among = self.nodes[moving]
        graph, points = self.graph[among][:, among], self.design.points[moving]
        if self.cloth and self.standing.any():
            cloth_dofs = int(self.free[: self.cloth_nodes].sum(axis=1).max())
            groups = order_by_sail(graph, points, self.surfaces[moving], on_cloth, cloth_dofs)
        else:
            groups = elimination_order(graph, points, on_cloth, width)
        return DofNumbering(self.free, [moving[group] for group in groups], element_dofs)

    def share_of(self, loads: Loads) -> BodyLoads:
        """Return the part of the assembly's loads that acts on this body."""

        def part(values: Floats | None, rows: Ints) -> Floats | None:
            taken = None if values is None else np.asarray(values, dtype=float).take(rows, axis=0)
            return taken if taken is not None and taken.any() else None

        anchor, tension, springs = np.zeros((len(self.nodes), 3)), np.zeros(len(self.faces)), None
        if loads.stabilisation is not None:
            anchor += loads.stabilisation.displacement[self.nodes]
            tension += loads.stabilisation.tension[self.faces]
            springs = part(loads.stabilisation.springs, self.nodes)
        forces = np.asarray(loads.forces, dtype=float).take(self.nodes, axis=0)
        moments, pressure = part(loads.moments, self.nodes), part(loads.pressure, self.faces)
        return BodyLoads(forces, moments, pressure, anchor, tension, springs)

    def warm_start(self, earlier: Configuration) -> Configuration:
        """Carry over a configuration of the same mesh in another trim.

        The deformation of each surface, with its own spars and ropes, turns as the design shape of
        its cloth has turned, and that of the standing rig as its first spar has. That of any other
        rig between the surfaces stays as it was.
        """
        design = self.design
        if earlier.points is design.points:
            return earlier
        displacement = earlier.displacement.copy()
        turns = earlier.design_frames.transpose(0, 2, 1) @ earlier.frames
        owners = self.surfaces[: self.cloth_nodes]
        rotations = {}
        for surface in np.unique(owners):
            cloth = np.flatnonzero(owners == surface)
            rotations[surface] = _best_rotation(earlier.points[cloth], design.points[cloth])
        if self.spars:
            foot = self.spars.connectivity[0, 0]
            rotations[STANDING] = earlier.design_frames[foot].T @ design.design_frames[foot]
        for surface, rotation in rotations.items():
            own = self.surfaces == surface
            displacement[own] = displacement[own] @ rotation
            if len(turns):
                turns[own] = rotation.T @ turns[own] @ rotation
        return design._replace(displacement=displacement, frames=design.design_frames @ turns)

    def with_spars_aligned(self, start: Configuration) -> Configuration:
        """Tilt the frames of the spars' nodes to follow a displacement that was only guessed."""
        if not self.spars:
            return start
        nodes, first = np.unique(self.spars.connectivity, return_index=True)
        ends = (start.points + start.displacement)[self.spars.connectivity[first // 2]]
        along = np.einsum("nij,nj->ni", start.frames[nodes], ends[:, 1] - ends[:, 0])
        step = np.zeros(self.free.shape)
        step[nodes, 3:5] = along[:, :2] / along[:, 2:]
        return start.after(np.nan_to_num(step) * self.free)


def _best_rotation(before: Floats, after: Floats) -> Floats:
    """Return the rotation R for which `before` @ R best fits `after` (Kabsch 1976)."""
    u, _, v = np.linalg.svd((before - before.mean(axis=0)).T @ (after - after.mean(axis=0)))
    return (u * [1, 1, np.linalg.det(u @ v)]) @ v
