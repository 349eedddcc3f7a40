"""The loads at the three corners of a sail that is set flying."""

import numpy as np

from fsi_sail.model.assembly import Part
from fsi_sail.numerics.arrays import Floats, length

# Exact: the rope that holds each corner. Its first node is on the sail.
_ROPES = {"head": "halyard", "tack": "tack_line", "clew": "sheet"}


def corner_forces(part: Part, displacement: Floats) -> dict[str, Floats]:
    """Return the force (3,) of its rope on each corner, N. A rigid sail has no ropes.

    `displacement` (n, 3) is that of the whole assembly.
    """
    surface = part.surface
    design = np.vstack([surface.points, surface.rig.points])
    flying, cables = design + displacement[part.nodes], {c.name: c for c in surface.rig.cables}
    forces = {}
    for corner, name in _ROPES.items():
        if (rope := cables.get(name)) is not None:
            rest, span = (
                np.diff(points[rope.segments[0]], axis=0)[0] for points in (design, flying)
            )
            tension = rope.pretension + rope.stiffness * (length(span) / length(rest) - 1)
            forces[corner] = np.maximum(tension, 0) * span / length(span)
    return forces
