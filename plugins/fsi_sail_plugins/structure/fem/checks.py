"""The checks of an assembly and its loads that come before any solve."""

import numpy as np

from fsi_sail.plugin import Assembly, Bools, Floats, InputError, Ints, Loads, Spar, length, unit

_NO_AREA = 1e-14  # Exact: an area that is this fraction of the largest is round-off.
_PARALLEL = 1e-6  # Exact: a guard against 0/0, for an axis that lies along its spar.


def check_loads(assembly: Assembly, loads: Loads) -> None:
    """Raise `InputError` for loads of the wrong shape, or that are not finite."""
    nodal, by_face = assembly.points.shape, (len(assembly.triangles),)
    for name, shape in {
        "forces": nodal,
        "moments": nodal,
        "guess": nodal,
        "pressure": by_face,
    }.items():
        values = getattr(loads, name)
        if values is not None and not (np.shape(values) == shape and np.isfinite(values).all()):
            raise InputError(f"must be finite numbers in an array of shape {shape}", key=name)


def check_geometry(assembly: Assembly) -> None:
    """Raise `InputError` for a triangle with no area, or a segment with no length."""
    points = assembly.points
    for name, part in assembly.parts.items():
        areas = length(part.surface.area_vectors())
        flat = np.flatnonzero(~(areas > _NO_AREA * areas.max(initial=0)))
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
    pairs += [(spar.name, np.stack([spar.nodes[:-1], spar.nodes[1:]])) for spar in rig.spars]
    pairs += [(slide.name, np.transpose(slide.track)) for slide in rig.slides]
    for name, (starts, ends) in pairs:
        lengths = length(points[ends] - points[starts])
        if not (lengths > 0).all():
            place = _place(points[starts[lengths.argmin()]])
            raise InputError(f"{name} has a segment of no length at {place}; remove the segment")
    on_cloth = np.zeros(len(points), dtype=bool)
    on_cloth[assembly.triangles] = True
    for spar in rig.spars:
        _check_spar(spar, points, on_cloth)


def _check_spar(spar: Spar, points: Floats, on_cloth: Bools) -> None:
    if on_cloth[spar.nodes].any():
        raise InputError(f"{spar.name} shares a node with cloth; join them by a Slide or a Tie")
    along = unit(np.diff(points[spar.nodes], axis=0))
    if not length(np.cross(along, unit(np.asarray(spar.axis, dtype=float)))).min() > _PARALLEL:
        raise InputError(f"the axis of {spar.name} lies along it; give a direction across it")
    for name in "stiffness", "bending", "torsion":
        values = np.asarray(getattr(spar, name), dtype=float)
        if not (np.isfinite(values).all() and (values > 0).all()):
            raise InputError(f"the {name} of {spar.name} must be more than zero")


def check_held(assembly: Assembly, nodes: Ints) -> None:
    """Raise `InputError` unless a support holds one of the `nodes` of a body."""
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
