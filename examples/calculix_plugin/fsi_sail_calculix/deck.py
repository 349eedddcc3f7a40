"""An assembly and its loads as a CalculiX input deck. Node and element numbers start at 1."""

from collections.abc import Iterator

import numpy as np

from fsi_sail.plugin import Assembly, Bools, Floats, Loads, cross, length, unit

# Guessed: CalculiX expands a membrane into a solid, which needs a thickness. Only stiffness times
# thickness matters, and a hundredth of an element's size keeps that solid well conditioned.
_THICKNESS = 0.01
# Guessed: strains at which a cable's law is tabulated, beyond the one at which it goes slack.
_CABLE_STRAINS = (1e-3, 3e-3, 0.01, 0.02, 0.04, 0.08, 0.3)


def _row(*values: object) -> str:
    """Return a line of data. CalculiX reads at most 20 characters of each number."""
    return ", ".join(f"{v:.12e}" if isinstance(v, float) else str(v) for v in values)


def yarn_axes(assembly: Assembly) -> Floats:
    """Return each triangle's unit warp, fill and normal, as the rows of an array (m, 3, 3)."""
    a, b, c = assembly.points[assembly.triangles.T]
    normal, given = unit(cross(b - a, c - a)), assembly.cloth.warp
    warp = given - normal * np.sum(given * normal, axis=1, keepdims=True)
    warp = unit(np.where(length(warp)[:, None] > 1e-9, warp, b - a))
    return np.stack([warp, cross(normal, warp), normal], axis=1)


def _elasticity(plane: Floats) -> list[float]:
    """Return the 21 constants of a solid whose plane-stress stiffness is `plane` (3, 3).

    Its thickness is not coupled to its plane, so that plane stress needs no condensing.
    """
    solid = np.eye(6) * plane.diagonal().max()  # in the order 11, 22, 33, 12, 13, 23
    solid[np.ix_([0, 1, 3], [0, 1, 3])] = plane
    return solid[np.tril_indices(6)].tolist()


def _cloth(assembly: Assembly) -> Iterator[str]:
    """Yield M3D3 triangles, each with its own yarn axes, stiffness and initial stress."""
    cloth, axes, triangles = assembly.cloth, yarn_axes(assembly), assembly.triangles
    a, b, c = assembly.points[triangles.T]
    thickness = _THICKNESS * float(np.sqrt(np.median(length(cross(b - a, c - a)))))
    stiffnesses, material = np.unique(cloth.membrane, axis=0, return_inverse=True)
    for number, stiffness in enumerate(stiffnesses):
        constants = _elasticity(stiffness / thickness)
        yield f"*MATERIAL, NAME=M{number}\n*ELASTIC, TYPE=ANISO"
        yield from (_row(*constants[first : first + 8]) for first in (0, 8, 16))
    for e, (nodes, (warp, fill, _)) in enumerate(zip(triangles, axes, strict=True), start=1):
        yield f"*ELEMENT, TYPE=M3D3, ELSET=E{e}\n{_row(e, *nodes + 1)}"
        yield f"*ORIENTATION, NAME=O{e}\n{_row(*warp, *fill)}"
        yield f"*MEMBRANE SECTION, ELSET=E{e}, MATERIAL=M{material.flat[e - 1]}, ORIENTATION=O{e}"
        yield _row(thickness)

    tension = cloth.pretension[:, [[0, 2], [2, 1]]]
    stress = np.einsum("eai,eab,ebj->eij", axes[:, :2], tension, axes[:, :2]) / thickness
    yield "*INITIAL CONDITIONS, TYPE=STRESS"
    for e, components in enumerate(stress[:, [0, 1, 2, 0, 0, 1], [0, 1, 2, 1, 2, 2]], start=1):
        yield from (_row(e, point, *components) for point in (1, 2))


def _cables(assembly: Assembly) -> Iterator[str]:
    """Yield a nonlinear spring for each segment: its force against its elongation."""
    e = len(assembly.triangles)
    for cable in assembly.rig.cables:
        segments = np.reshape(cable.segments, (-1, 2))
        pretensions = np.broadcast_to(cable.pretension, len(segments))
        for nodes, pretension in zip(segments, pretensions, strict=True):
            e += 1
            rest = float(length(np.diff(assembly.points[nodes], axis=0))[0])
            slack = max(-pretension / cable.stiffness, -0.5) if cable.stiffness else 0.0
            strains = np.array([-0.9, slack, *(slack + np.array(_CABLE_STRAINS)), 1.0])
            forces = np.maximum(pretension + cable.stiffness * strains, 0)
            yield f"*ELEMENT, TYPE=SPRINGA, ELSET=E{e}\n{_row(e, *nodes + 1)}"
            yield f"*SPRING, ELSET=E{e}, NONLINEAR\n"
            yield from (_row(*pair) for pair in zip(forces, rest * strains, strict=True))


def model(assembly: Assembly) -> str:
    """Return the part of the deck that does not change with the load."""
    nodes = (_row(number, *point) for number, point in enumerate(assembly.points, start=1))
    return "\n".join(["*NODE, NSET=NALL", *nodes, *_cloth(assembly), *_cables(assembly)]) + "\n"


def _by_axis(values: Floats, chosen: Bools, repeat: int) -> Iterator[str]:
    for node, axis in np.argwhere(chosen):
        yield _row(node + 1, *[axis + 1] * repeat, float(values[node, axis]))


def steps(assembly: Assembly, loads: Loads, start: Floats | None) -> str:
    """Return the steps that load the model, from a displacement `start` (n, 3) if there is one.

    The first step moves every node to `start`. The second lets go of all but the supports.
    """
    supported = np.zeros_like(assembly.points)
    for support in assembly.rig.supports:
        if support.displacement is not None:
            supported[support.nodes] = support.displacement
    forces = ["*CLOAD", *_by_axis(loads.forces, ~assembly.held, 1)]
    tolerance = min(max(loads.tolerance, 1e-6), 1e-4)
    begin = ["*STEP, NLGEOM, INC=200", "*CONTROLS, PARAMETERS=FIELD", _row(tolerance, 1e-3)]
    begin += ["*CONTROLS, PARAMETERS=TIME INCREMENTATION", "20, 30, 30, 60, 30, 4, , 12"]
    begin += ["*STATIC", "1., 1., 1e-6, 1."]
    lines = []
    if start is not None:
        everywhere = np.ones_like(assembly.held)
        lines += [*begin, "*BOUNDARY", *_by_axis(start, everywhere, 2), *forces, "*END STEP"]
    lines += [*begin, "*BOUNDARY, OP=NEW", *_by_axis(supported, assembly.held, 2), *forces]
    lines += ["*NODE PRINT, NSET=NALL, FREQUENCY=1000", "U, RF", "*END STEP"]
    return "\n".join(lines) + "\n"
