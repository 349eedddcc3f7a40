"""From an assembly to its sets of elements, and from those to its connected bodies."""

from collections.abc import Mapping, Sequence

import numpy as np
from scipy import sparse
from scipy.sparse import csgraph

from fsi_sail.plugin import Assembly, Bools, Floats, Ints
from fsi_sail_plugins.structure.fem.body import STANDING, Body
from fsi_sail_plugins.structure.fem.checks import check_geometry, check_held
from fsi_sail_plugins.structure.fem.configuration import Configuration
from fsi_sail_plugins.structure.fem.elements.base import ElementSet
from fsi_sail_plugins.structure.fem.elements.beam import BeamJoints, joint_table
from fsi_sail_plugins.structure.fem.elements.cable import Bars, bar_table
from fsi_sail_plugins.structure.fem.elements.contact import ContactPairs, contact_table
from fsi_sail_plugins.structure.fem.elements.cst import ConstantStrainTriangles, membrane_material
from fsi_sail_plugins.structure.fem.elements.dkt import KirchhoffTriangles, plate_stiffness
from fsi_sail_plugins.structure.fem.elements.slide import SlideSprings, slide_table
from fsi_sail_plugins.structure.fem.elements.spar import SparElements, spar_table
from fsi_sail_plugins.structure.fem.elements.tie import TieSprings, tie_table
from fsi_sail_plugins.structure.fem.frames import node_frames
from fsi_sail_plugins.structure.fem.linear_solvers.ordering import node_graph
from fsi_sail_plugins.structure.fem.triangles import TriangleGeometry, measure_triangles


def standard_elements(
    assembly: Assembly, bends: bool, wrinkling: bool, tuned: Mapping[str, float] | None = None
) -> list[ElementSet]:
    """Return the elements of the cloth and the rig, in the assembly's node numbers.

    `tuned` has the pre-tensions [N] of the wires that were tuned, by name.
    """
    bends = bends and bool(assembly.surfaces)
    check_geometry(assembly)
    points, cloth, rig = assembly.points, assembly.cloth, assembly.rig
    geometry = measure_triangles(points, assembly.triangles, np.asarray(cloth.warp, dtype=float))
    threshold = wrinkling_threshold(geometry, cloth.bending) if bends else 0 * geometry.areas
    elements: list[ElementSet] = [
        ConstantStrainTriangles(geometry, membrane_material(cloth, threshold), wrinkling),
        Bars(bar_table(rig, tuned)),
        BeamJoints(joint_table(rig, points)),
        SlideSprings(slide_table(rig)),
    ]
    if bends:
        elements.append(KirchhoffTriangles(geometry, plate_stiffness(geometry, cloth.bending)))
    if rig.spars:
        elements.append(SparElements(spar_table(rig, points)))
    if rig.ties:
        elements.append(TieSprings(tie_table(rig, points)))
    if rig.contacts:
        elements.append(ContactPairs(contact_table(rig, points)))
    return elements


def wrinkling_threshold(geometry: TriangleGeometry, bending: Floats) -> Floats:
    """Return the compression (m,) [N/m] that a shell bears before it wrinkles.

    It is Euler's load pi^2 D / A, for the lesser rigidity D in `bending` (m, 3, 3) and the area A
    of the triangle's own piece of cloth. Other sails that the rig joins to it do not count.
    """
    nodes, count = geometry.nodes, geometry.nodes.max() + 1
    sides = nodes[:, :2].ravel(), nodes[:, 1:].ravel()
    graph = sparse.csr_array((np.ones(len(sides[0])), sides), (count, count))
    pieces = csgraph.connected_components(graph, directed=False)[1][nodes[:, 0]]
    weakest = np.minimum(bending[:, 0, 0], bending[:, 1, 1])
    return np.pi**2 * weakest / np.bincount(pieces, geometry.areas)[pieces]


def split_into_bodies(assembly: Assembly, elements: Sequence[ElementSet]) -> list[Body]:
    """Return the connected bodies. A node that no element reaches is in none."""
    count = len(assembly.points)
    graph = node_graph(count, _distinct([each.connectivity for each in elements]))
    labels = csgraph.connected_components(graph, directed=False)[1]
    used = np.zeros((count, max(each.node_dofs for each in elements)), dtype=bool)
    for each in elements:
        used[each.connectivity, : each.node_dofs] = True
    frames, unheld = _frames_and_unheld_dofs(assembly, elements, used.shape[1])
    free, imposed = used & unheld, imposed_displacement(assembly)
    off_cloth, surfaces = np.ones(count, dtype=bool), np.full(count, -1)
    off_cloth[assembly.triangles] = False
    for number, part in enumerate(assembly.parts.values()):
        surfaces[part.nodes] = number
    surfaces[assembly.standing_nodes] = STANDING

    bodies, local = [], np.empty(count, dtype=np.int64)
    for label in np.unique(labels[used[:, 0]]):
        nodes = np.flatnonzero(labels == label)
        nodes = nodes[np.argsort(off_cloth[nodes], kind="stable")]
        check_held(assembly, nodes)
        local[nodes] = np.arange(len(nodes))
        chosen = [(e, np.flatnonzero(labels[e.connectivity[:, 0]] == label)) for e in elements]
        sets = tuple(each.subset(rows, local) for each, rows in chosen if len(rows))
        rows = tuple(rows for _, rows in chosen if len(rows))
        own = frames[nodes] if len(frames) else frames
        design = Configuration(assembly.points[nodes], own, np.zeros((len(nodes), 3)), own)
        bodies.append(
            Body(nodes, surfaces[nodes], design, free[nodes], imposed[nodes], graph, sets, rows)
        )
    return bodies


def imposed_displacement(assembly: Assembly) -> Floats:
    """Return the displacement (n, 3) [m] that the supports give to the axes that they hold."""
    imposed = np.zeros_like(assembly.points)
    for support in assembly.rig.supports:
        if support.displacement is not None:
            imposed[support.nodes] = np.where(
                support.axes, support.displacement, imposed[support.nodes]
            )
    return imposed


def _distinct(arrays: list[Ints]) -> list[Ints]:
    """Drop repeats, such as the connectivity that the membrane and the plates share."""
    return list({id(array): array for array in arrays}.values())


def _frames_and_unheld_dofs(
    assembly: Assembly, elements: Sequence[ElementSet], width: int
) -> tuple[Floats, Bools]:
    """Return the design frames, empty without rotations, and the DOFs (n, w) that are not held."""
    if width == 3:
        return np.empty((0, 3, 3)), ~assembly.held
    clamped = np.zeros(assembly.points.shape, dtype=bool)
    for support in assembly.rig.supports:
        clamped[support.nodes] |= support.rotations
    cloth = next(each for each in elements if isinstance(each, ConstantStrainTriangles))
    frames, rotations = node_frames(cloth.geometry, clamped)
    for spars in (each for each in elements if isinstance(each, SparElements)):
        # A node takes the axes of the first spar through it, and supports hold it about those.
        nodes, first = np.unique(spars.connectivity, return_index=True)
        frames[nodes], rotations[nodes] = (
            spars.table.axes[first // 2],
            ~clamped[nodes][:, [1, 0, 2]],
        )
    return frames, np.hstack([~assembly.held, rotations[:, : width - 3]])
