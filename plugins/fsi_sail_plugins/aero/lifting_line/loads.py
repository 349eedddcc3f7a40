"""From circulation and coefficients to the force on each strip and at each station."""

from typing import NamedTuple

import numpy as np

from fsi_sail.plugin import Floats, Ints, kernel
from fsi_sail_plugins.aero.lifting_line.chordwise import ThinAerofoil
from fsi_sail_plugins.aero.lifting_line.circulation import Trial
from fsi_sail_plugins.aero.lifting_line.layout import Layout
from fsi_sail_plugins.aero.lifting_line.line import Line
from fsi_sail_plugins.vec3 import (
    Vector,
    axpby,
    cross,
    dot,
    put,
    row,
    size_and_direction,
)


class Air(NamedTuple):
    """The flow round the vortices of n strips between e edges."""

    onset: Floats
    """(n, 3) at the bound vortices."""
    induced: Floats
    """(2, n) there, along the line's `square` and `normals`."""
    edge_onset: Floats
    """(e, 3)"""
    wake_drag: float
    """In the Trefftz plane, per unit of density."""


class StripLoads(NamedTuple):
    """Per unit of density."""

    force: Floats
    """(n, 3), with the profile drag."""
    profile_drag: Floats
    """(n, 3)"""
    moment: Floats
    """(n,) nose up about the luff, over the chord."""
    camber_force: Floats
    """(n,) the force of the camber's load, for a cl of one."""


def strip_loads(layout: Layout, line: Line, trial: Trial, air: Air, pivot: Floats) -> StripLoads:
    """`pivot` (2, n) is the point that each section's cm is about, in the terms of its stations."""
    count = len(line.chord)
    loads = StripLoads(*np.empty((2, count, 3)), *np.empty((2, count)))
    _set_vortex_forces(line, trial.circulation, air, loads.force)
    _add_section_loads(line, trial, air, layout.cover, pivot, loads)
    strengths = layout.side * trial.circulation
    _add_leg_loads(line, strengths, air, layout.first_edge, layout.leg_shares, loads)
    return loads


def spread(
    line: Line, loads: StripLoads, first: int, section: Floats, aerofoil: ThinAerofoil
) -> tuple[Floats, Floats]:
    """The loads of the surface whose strips are numbered from `first`, pressing on its `section`.

    They come as forces (edges, stations, 3), and as their part (strips, stations) that is normal
    to the chord. Each strip keeps its force and its pitching moment.
    """
    push, slopes = section[1] @ aerofoil.cambered, section[1] @ aerofoil.slopes
    forces = np.zeros((len(push) + 1, push.shape[1], 3))
    _spread(line, loads, first, section, slopes, aerofoil.flat, aerofoil.couple, push, forces)
    return forces, push


@kernel
def _velocity(line: Line, air: Air, i: int) -> Vector:
    induced = axpby(air.induced[0, i], row(line.along, i), air.induced[1, i], row(line.normals, i))
    return axpby(1.0, row(air.onset, i), 1.0, induced)


@kernel
def _set_vortex_forces(line: Line, circulation: Floats, air: Air, force: Floats) -> None:
    """Kutta and Joukowski's force, with the sum of its drag brought to that of the Trefftz plane.

    The two agree in the limit, but on a swept wing the second needs far fewer strips.
    """
    missing, total = air.wake_drag, 1e-300
    for i in range(len(force)):
        lift = cross(_velocity(line, air, i), row(line.steps, i))
        put(force, i, axpby(circulation[i], lift, 0.0, lift))
        missing -= dot(row(force, i), size_and_direction(row(air.onset, i))[1])
        total += circulation[i] ** 2 * line.width[i]
    for i in range(len(force)):
        downwind = size_and_direction(row(air.onset, i))[1]
        share = circulation[i] ** 2 * line.width[i] / total
        put(force, i, axpby(1.0, row(force, i), share * missing, downwind))


@kernel
def _add_section_loads(
    line: Line, trial: Trial, air: Air, cover: Floats, pivot: Floats, loads: StripLoads
) -> None:
    """Profile drag, along the flow at the bound vortex, and the pitching moment."""
    for i in range(len(cover)):
        half_area, velocity = line.chord[i] * line.width[i] * cover[i] / 2, _velocity(line, air, i)
        drag = axpby(half_area * trial.speed[i] * trial.cd[i], velocity, 0.0, velocity)
        force = axpby(1.0, row(loads.force, i), 1.0, drag)
        put(loads.profile_drag, i, drag)
        put(loads.force, i, force)
        lever = axpby(pivot[1, i], row(line.along, i), -pivot[0, i], row(line.normals, i))
        loads.moment[i] = half_area * trial.speed[i] ** 2 * trial.cm[i] + dot(lever, force)
        loads.camber_force[i] = half_area * trial.tangential[i] ** 2


@kernel
def _add_leg_loads(
    line: Line, strengths: Floats, air: Air, first_edge: Ints, shares: Floats, loads: StripLoads
) -> None:
    """In sideslip the vortices along the strips' edges carry force too, at five eighths chord."""
    shed = np.zeros(len(line.quarters))
    for i in range(len(strengths)):
        shed[first_edge[i]] -= strengths[i]
        shed[first_edge[i] + 1] += strengths[i]
    for i in range(len(strengths)):
        for end in range(2):
            edge = first_edge[i] + end
            leg = axpby(1.0, row(line.leeches, edge), -1.0, row(line.quarters, edge))
            lift, strength = cross(row(air.edge_onset, edge), leg), shares[end, i] * shed[edge]
            put(loads.force, i, axpby(1.0, row(loads.force, i), strength, lift))
            loads.moment[i] -= 0.625 * strength * dot(lift, row(line.normals, i))


@kernel
def _spread(
    line: Line,
    loads: StripLoads,
    first: int,
    section: Floats,
    slopes: Floats,
    flat: Floats,
    couple: Floats,
    push: Floats,
    forces: Floats,
) -> None:
    """`push` comes as the camber's load. A flat plate's is added to give the normal force, and a
    couple to give the moment. What is then left, such as the suction, acts at the luff."""
    count = len(flat)
    for j in range(len(push)):
        i, x, heights = first + j, section[0, j], section[1, j]
        along, normal, left = row(line.along, i), row(line.normals, i), row(loads.force, i)
        plate, moment, lever = dot(left, normal), loads.moment[i], 0.0
        for k in range(count):
            push[j, k] *= loads.camber_force[i]
            plate -= push[j, k]
        for k in range(count):
            push[j, k] += plate * flat[k]
            moment += push[j, k] * (x[k] + heights[k] * slopes[j, k])
            lever += x[k] * couple[k]
        for k in range(count - 1, -1, -1):
            pull = -push[j, k] * slopes[j, k]
            push[j, k] -= moment / max(lever, 1e-3) * couple[k]
            force = axpby(pull, along, push[j, k], normal) if k else left
            left = axpby(1.0, left, -1.0, force)
            for edge in range(j, j + 2):
                put(forces[edge], k, axpby(1.0, row(forces[edge], k), 0.5, force))
