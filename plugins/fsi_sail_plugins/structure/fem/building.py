"""From an assembly to its bodies, with the checks that come before any solve."""

from typing import Any, TypeVar

import numpy as np
from scipy.sparse import csgraph

from fsi_sail.plugin import Assembly, Floats, InputError, Ints, length
from fsi_sail_plugins.structure.fem.body import Body
from fsi_sail_plugins.structure.fem.elements import cst as _cloth
from fsi_sail_plugins.structure.fem.elements import dkt as _plates
from fsi_sail_plugins.structure.fem.elements import members as _members
from fsi_sail_plugins.structure.fem.linear_solvers.ordering import node_graph

_Table = TypeVar("_Table", bound=tuple[Any, ...])


def split(assembly: Assembly, bends: bool, wrinkling: bool) -> list[Body]:
    """The bodies. A node that no element reaches is in none."""
    points, cloth, count = assembly.points, assembly.cloth, len(assembly.points)
    _check_elements(assembly)
    triangles = _cloth.lay_out(points, assembly.triangles, np.asarray(cloth.warp, dtype=float))
    bars, joints, slides = _members.gather(assembly.rig, points)
    kinds = triangles, bars, joints, slides
    graph = node_graph(count, [kind.nodes for kind in kinds])
    labels = csgraph.connected_components(graph, directed=False)[1]

    free, buckling = ~assembly.held, 0 * triangles.areas
    if bends:
        clamped = np.zeros((count, 3), dtype=bool)
        for support in assembly.rig.supports:
            clamped[support.nodes] |= support.rotations
        frames, tilts = _plates.node_frames(triangles, clamped)
        free = np.hstack([free, tilts])
        stiffness = _plates.plate_stiffness(triangles, cloth.bending)
        buckling = _buckling(cloth.bending, triangles.areas, labels[triangles.nodes[:, 0]])
    fabric = _cloth.weave(cloth, buckling)
    imposed = imposed_displacement(assembly)
    off_cloth = np.ones(count, dtype=bool)
    off_cloth[triangles.nodes] = False

    bodies, local = [], np.empty(count, dtype=np.int64)
    for label in np.flatnonzero(np.bincount(labels) > 1):
        nodes = np.flatnonzero(labels == label)
        nodes = nodes[np.argsort(off_cloth[nodes], kind="stable")]
        _check_held(assembly, nodes)
        local[nodes] = np.arange(len(nodes))
        chosen = [np.flatnonzero(labels[kind.nodes[:, 0]] == label) for kind in kinds]
        faces = chosen[0]
        bodies.append(
            Body(
                nodes,
                faces,
                chosen[1],
                points[nodes],
                free[nodes],
                imposed[nodes],
                graph,
                _taken(triangles, faces, local),
                _taken(fabric, faces),
                _plates.Plates(stiffness.take(faces, 0), frames[nodes]) if bends else None,
                _taken(bars, chosen[1], local),
                _taken(joints, chosen[2], local),
                _taken(slides, chosen[3], local),
                wrinkling,
            )
        )
    return bodies


def imposed_displacement(assembly: Assembly) -> Floats:
    """(n, 3) where the supports put the axes that they hold."""
    imposed = np.zeros_like(assembly.points)
    for support in assembly.rig.supports:
        if support.displacement is not None:
            imposed[support.nodes] = np.where(
                support.axes, support.displacement, imposed[support.nodes]
            )
    return imposed


def _taken(table: _Table, rows: Ints, local: Ints | None = None) -> _Table:
    """Some rows of every column; with `local`, the nodes in the first are renumbered."""
    columns = [column.take(rows, axis=0) for column in table]
    if local is not None:
        columns[0] = local[columns[0]]
    return type(table)(*columns)


def _buckling(bending: Floats, areas: Floats, labels: Ints) -> Floats:
    """The compression (m,) that a shell bears before it wrinkles: Euler's, over its whole size."""
    weakest = np.minimum(bending[:, 0, 0], bending[:, 1, 1])
    return np.pi**2 * weakest / np.bincount(labels, areas)[labels]


def _check_elements(assembly: Assembly) -> None:
    points = assembly.points
    for name, part in assembly.parts.items():
        areas = length(part.surface.area_vectors())
        flat = np.flatnonzero(~(areas > 1e-14 * areas.max(initial=0)))
        if len(flat):
            place = _place(part.surface.points[part.surface.triangles[flat[0], 0]])
            raise InputError(
                f"the triangle at {place} has no area; merge its corners, or give a pointed "
                "head a width",
                key=f"surfaces.{name}",
            )
    rig = assembly.rig
    pairs = [(cable.name, np.reshape(cable.segments, (-1, 2)).T) for cable in rig.cables]
    pairs += [(beam.name, np.stack([beam.nodes[:-1], beam.nodes[1:]])) for beam in rig.beams]
    pairs += [(slide.name, np.transpose(slide.track)) for slide in rig.slides]
    for name, (starts, ends) in pairs:
        lengths = length(points[ends] - points[starts])
        if not (lengths > 0).all():
            place = _place(points[starts[lengths.argmin()]])
            raise InputError(f"{name} has a segment of no length at {place}; remove the segment")


def _check_held(assembly: Assembly, nodes: Ints) -> None:
    if assembly.held[nodes].any():
        return
    for name, part in assembly.parts.items():
        if part.nodes.start <= nodes[0] < part.nodes.stop:
            what = "is"
            if assembly.held[part.nodes].any():
                what = f"has a separate piece at {_place(assembly.points[nodes[0]])} that is"
            raise InputError(
                f"the surface {what} held nowhere; name the edges or points that hold it",
                key=f"surfaces.{name}.held",
            )
    raise InputError(f"the rig at {_place(assembly.points[nodes[0]])} is held nowhere")


def _place(point: Floats) -> str:
    return "({:.4g}, {:.4g}, {:.4g})".format(*point)
