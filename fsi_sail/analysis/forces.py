"""The aerodynamic force and moment, resolved as a sailor reads them."""

import math

import numpy as np

from fsi_sail.analysis.design import Design
from fsi_sail.model.wind import Wind
from fsi_sail.numerics.arrays import Floats, cross
from fsi_sail.results.summary import ForceSummary

_ROUND_OFF = 1e-9  # Exact: a guard against 0/0, as a share of the force.


def resultant(points: Floats, forces: Floats, about: Floats) -> tuple[Floats, Floats]:
    """Return the total of `forces` (..., 3) at `points`, and its moment about a point."""
    forces = forces.reshape(-1, 3)
    return forces.sum(axis=0), cross(points.reshape(-1, 3) - about, forces).sum(axis=0)


def resolved(force: Floats, moment: Floats, wind: Wind, upright: bool, area: float) -> ForceSummary:
    """Resolve a force and moment into lift, drag, drive, side force and heeling moment.

    - `force`: (3,) N.
    - `moment`: (3,) N m.
    - `wind`: it gives the directions of drag and of leeward.
    - `upright`: True for sails, whose lift is level; False for wings and kites, which lift upwards.
    - `area`: the reference area of the coefficients, m2.
    """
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
    """Return force / (q area), or None in no wind, where that is undefined."""
    scale = wind.dynamic_pressure * area
    return force / scale if scale > 0 else None


def centre_of_effort(
    force: Floats, moment: Floats, about: Floats, design: Design
) -> list[float] | None:
    """Return the point where the force acts on a plane, or None if the force lies in the plane.

    About that point, the moment has no component in the plane. For sails the plane is the boat's
    centreplane, so that the point's height is heeling moment over side force. For wings and kites
    it is the level plane through the centre of their area.
    """
    if design.upright:
        normal, offset = design.heeling[:, 1], 0.0
    else:
        normal = design.heeling[:, 2]
        first_moment = sum(s.point_areas @ s.points @ normal for s in design.surfaces)
        offset = float(first_moment / sum(s.point_areas.sum() for s in design.surfaces))
    normal_force = float(force @ normal)
    if abs(normal_force) <= _ROUND_OFF * math.hypot(*force):
        return None
    arm = (cross(normal, moment) + (offset - about @ normal) * force) / normal_force
    return (about + arm).tolist()
