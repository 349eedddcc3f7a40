"""The air's force and moment, resolved as a sailor reads them."""

import math
from typing import Any

import numpy as np

from fsi_sail.analysis.design import Design
from fsi_sail.model.wind import Wind
from fsi_sail.numerics.arrays import Floats, cross


def resultant(points: Floats, forces: Floats, about: Floats) -> tuple[Floats, Floats]:
    """The total of `forces` (..., 3) at `points`, and its moment about a point."""
    forces = forces.reshape(-1, 3)
    return forces.sum(axis=0), cross(points.reshape(-1, 3) - about, forces).sum(axis=0)


def resolved(
    force: Floats, moment: Floats, wind: Wind, upright: bool, area: float
) -> dict[str, Any]:
    """Lift, drag and their coefficients; drive, side force and heeling moment."""
    if upright:
        across = wind.leeward * np.array([math.sin(wind.angle), math.cos(wind.angle), 0.0])
    else:
        across = np.array([-math.sin(wind.alpha), 0.0, math.cos(wind.alpha)])
    lift, drag = float(force @ across), float(force @ wind.direction)
    return {
        "force": force.tolist(),
        "moment": moment.tolist(),
        "lift": lift,
        "drag": drag,
        "drive": -float(force[0]),
        "side": wind.leeward * float(force[1]),
        "heeling_moment": -wind.leeward * float(moment[0]),
        "area": area,
        "CL": coefficient(lift, wind, area),
        "CD": coefficient(drag, wind, area),
    }


def coefficient(force: float, wind: Wind, area: float) -> float | None:
    """force / (q area), which is undefined in no wind."""
    scale = wind.dynamic_pressure * area
    return force / scale if scale > 0 else None


def centre_of_effort(
    force: Floats, moment: Floats, about: Floats, design: Design
) -> list[float] | None:
    """The point of a plane about which the moment has no part in that plane.

    For sails it is the boat's centreplane, so that its height is heeling moment over side force.
    For wings and kites it is the level plane through the centre of their area.
    """
    if design.upright:
        normal, offset = design.heeling[:, 1], 0.0
    else:
        normal = design.heeling[:, 2]
        first_moment = sum(s.point_areas @ s.points @ normal for s in design.surfaces)
        offset = float(first_moment / sum(s.point_areas.sum() for s in design.surfaces))
    push = float(force @ normal)
    if abs(push) <= 1e-9 * math.hypot(*force):
        return None
    arm = (cross(normal, moment) + (offset - about @ normal) * force) / push
    return (about + arm).tolist()
