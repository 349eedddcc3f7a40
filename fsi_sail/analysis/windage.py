"""The drag of spars, wires and topsides in the undisturbed wind.

A spar or wire feels only the part of the wind that crosses it (the cross-flow principle):
F = rho Cd w l |Vn| Vn / 2, where w is its width as that wind sees it and l its length.
"""

import math

import numpy as np

from fsi_sail.analysis.design import Design
from fsi_sail.analysis.forces import resolved, resultant
from fsi_sail.geometry.rigging.hull import Hull
from fsi_sail.model.rig import Spar
from fsi_sail.model.wind import Wind
from fsi_sail.numerics.arrays import Floats, cross, length, unit
from fsi_sail.results.summary import ForceSummary

# Guessed: drag coefficients, on the width across the wind. A wire and a bare spar are cylinders
# below the drag crisis, a sail behind a mast acts as a splitter plate, and a hull is a blunt body.
_WIRE, _SPAR, _MAST_WITH_SAIL, _HULL = 1.1, 0.9, 0.45, 0.8

_Loads = list[tuple[Floats, Floats]]


def windage(
    design: Design, flying: Floats, wind: Wind, about: Floats, area: float
) -> dict[str, ForceSummary]:
    """Return the windage of the `mast` behind luffs, other `spars`, `wires`, `hull` and `total`.

    - `design`: it gives the standing rig and the hull, either of which may be missing.
    - `flying`: (n, 3) the standing rig's nodes as they fly, m.
    - `wind`: the apparent wind.
    - `about`: (3,) the point that moments are taken about.
    - `area`: the reference area of the coefficients, m2.
    """
    parts: dict[str, _Loads] = {}
    if design.standing is not None:
        rig, covered = design.assembly.standing, _behind_luffs(design)
        parts = {"mast": [], "spars": [], "wires": []}
        for spar in rig.spars:
            centres, forces = _on_spar(spar, flying, wind)
            share = np.minimum(covered[spar.nodes[:-1]], covered[spar.nodes[1:]])[:, None]
            parts["mast"].append((centres, _MAST_WITH_SAIL * share * forces))
            parts["spars"].append((centres, _SPAR * (1 - share) * forces))
        for cable in rig.cables:
            starts, ends = flying[cable.segments.T]
            centres, _, forces = _cross_flow(starts, ends, wind)
            parts["wires"].append((centres, _WIRE * (cable.diameter or 0.0) * forces))
    if design.hull is not None and design.has_topsides:
        parts["hull"] = [_on_hull(design.hull, design.heeling, wind)]
    parts["total"] = [load for loads in parts.values() for load in loads]

    def summed(loads: _Loads) -> ForceSummary:
        totals = [resultant(points, forces, about) for points, forces in loads]
        force, moment = np.reshape(totals, (-1, 2, 3)).sum(axis=0)
        return resolved(force, moment, wind, True, area)

    return {name: summed(loads) for name, loads in parts.items()}


def _behind_luffs(design: Design) -> Floats:
    """Return 1 for each of the standing rig's nodes that lies along a mainsail's luff, else 0."""
    assert design.standing is not None
    points = design.assembly.standing.points
    covered = np.zeros(len(points))
    for surface in design.surfaces:
        berth = design.standing.berths.get(surface.name)
        if berth is not None and "gooseneck" in berth.nodes:
            tack, *_, head = surface.points[surface.edge("luff")]
            share = (points[berth.track] - tack) @ (head - tack) / length(head - tack) ** 2
            half_step = np.diff(share).max() / 2
            covered[berth.track] = np.abs(share - 0.5) < 0.5 + half_step
    return covered


def _cross_flow(starts: Floats, ends: Floats, wind: Wind) -> tuple[Floats, Floats, Floats]:
    """Return each segment's centre, the wind across it, and the force on a width and Cd of 1."""
    centres, along = (starts + ends) / 2, unit(ends - starts)
    velocity = wind.velocity(centres)
    across = velocity - along * (velocity * along).sum(axis=1, keepdims=True)
    size = wind.density / 2 * length(across) * length(ends - starts)
    return centres, across, size[:, None] * across


def _on_spar(spar: Spar, points: Floats, wind: Wind) -> tuple[Floats, Floats]:
    """Return the centre of each element of an elliptical spar, and its force at a Cd of 1."""
    line = points[spar.nodes]
    centres, across, forces = _cross_flow(line[:-1], line[1:], wind)
    sizes = np.broadcast_to(0.0 if spar.diameters is None else spar.diameters, (len(line), 2))
    depth, width = ((sizes[:-1] + sizes[1:]) / 2).T
    sine = (unit(across) * unit(cross(np.diff(line, axis=0), spar.axis))).sum(axis=1)
    seen = np.sqrt(depth**2 * sine**2 + width**2 * np.maximum(1 - sine**2, 0))
    return centres, seen[:, None] * forces


def _on_hull(hull: Hull, heeling: Floats, wind: Wind) -> tuple[Floats, Floats]:
    """Return the centre and the force of the topsides: an elliptical drum, lifted by the heel."""
    height = max(hull.freeboard, 0) * heeling[2, 2] + hull.beam / 2 * abs(heeling[2, 1])
    centre = np.array([[hull.stem + hull.length / 2, 0.0, height / 2]])
    velocity = wind.velocity(centre)[0] * (1, 1, 0)
    seen = math.hypot(hull.beam * velocity[0], hull.length * velocity[1])
    return centre, (wind.density / 2 * _HULL * height * seen * velocity)[None]
