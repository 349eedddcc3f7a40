"""The bend, loads and stress of one spar, along its length and at their greatest."""

from typing import Any

import numpy as np

from fsi_sail.plugin import Floats, Spar, length, unit
from fsi_sail_plugins.structure.fem.elements.spar import AXIAL, END_MOMENTS, TORQUE


def spar_loads(
    spar: Spar, design: Floats, points: Floats, resultants: Floats, up: Floats
) -> dict[str, Any]:
    """Return a spar's entry in the report, in N, N m, Pa, m and degrees.

    `design` and `points` (n, 3) are every node before and after loading, and `resultants` (k, 6)
    the values of its elements. "Fore and aft" is along its `axis`, and "sideways" across that.
    """
    straight, line = design[spar.nodes], points[spar.nodes]
    lengths, chord = length(np.diff(straight, axis=0)), unit(line[-1] - line[0])
    sideways = unit(np.cross(straight[-1] - straight[0], spar.axis))
    aft = unit(np.cross(sideways, straight[-1] - straight[0]))
    across = unit(np.cross(chord, aft))
    bends = (line - line[0]) @ np.column_stack([np.cross(chord, across), across])
    tip = line[-1] - straight[-1]

    # Each element has both its ends, indexed [element, end, plane].
    moments = resultants[:, END_MOMENTS].reshape(-1, 2, 2).transpose(0, 2, 1) * [[-1.0], [1.0]]
    axial = resultants[:, AXIAL, None] * np.ones(2)
    stations = {
        "distance": np.concatenate([[0.0], np.cumsum(lengths)]),
        "fore_aft": bends[:, 0],
        "sideways": bends[:, 1],
        "compression": _at_nodes(-axial),
        "moment_fore_aft": _at_nodes(moments[..., 0]),
        "moment_sideways": _at_nodes(moments[..., 1]),
    }
    torsion = _at_ends(spar.torsion, len(line)).mean(axis=1)
    level = unit(aft - up * (aft @ up))
    loads: dict[str, Any] = {
        "tension": float(axial.max(initial=0)),
        "compression": float((-axial).max(initial=0)),
        "bending_moment": float(np.linalg.norm(moments, axis=2).max()),
        "torque": float(np.abs(resultants[:, TORQUE]).max()),
        "bend": float(np.linalg.norm(bends, axis=1).max()),
        "bend_fore_aft": float(bends[np.abs(bends[:, 0]).argmax(), 0]),
        "bend_sideways": float(bends[np.abs(bends[:, 1]).argmax(), 1]),
        "tip_deflection": float(length(tip)),
        "tip_fore_aft": float(tip @ aft),
        "tip_sideways": float(tip @ sideways),
        "twist": float(np.degrees(resultants[:, TORQUE] @ (lengths / torsion))),
    }
    if spar.role == "mast":
        loads["rake"] = float(np.degrees(np.arctan2(chord @ level, chord @ up)))
    if spar.area is not None and spar.section_moduli is not None:
        # On an elliptical section the two bending stresses add as a vector.
        bending = np.linalg.norm(moments / _at_ends(spar.section_moduli, len(line), 2), axis=2)
        stations["stress"] = _at_nodes(np.abs(axial) / _at_ends(spar.area, len(line)) + bending)
        loads["stress"] = float(stations["stress"].max())
    return loads | {"stations": {name: column.tolist() for name, column in stations.items()}}


def _at_ends(values: Any, *shape: int) -> Floats:
    """Return a property (k + 1, ...) of the nodes at both ends (k, 2, ...) of each element."""
    nodal = np.broadcast_to(np.asarray(values, dtype=float), shape)
    return np.stack([nodal[:-1], nodal[1:]], axis=1)


def _at_nodes(ends: Floats) -> Floats:
    """Return at each node (k + 1,) the larger in size of the values (k, 2) on either side."""
    below, above = np.append(0.0, ends[:, 1]), np.append(ends[:, 0], 0.0)
    return np.where(np.abs(below) > np.abs(above), below, above)
