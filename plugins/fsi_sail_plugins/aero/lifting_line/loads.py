"""From circulation and coefficients to the force on each strip and at each station."""

from typing import NamedTuple

import numpy as np

from fsi_sail.plugin import Floats, Ints, kernel
from fsi_sail_plugins.aero.lifting_line.circulation import CirculationIterate
from fsi_sail_plugins.aero.lifting_line.geometry import StripGeometry
from fsi_sail_plugins.aero.lifting_line.layout import LiftingLineLayout
from fsi_sail_plugins.aero.lifting_line.thin_aerofoil import ThinAerofoil
from fsi_sail_plugins.vec3 import (
    Vector,
    axpby,
    cross,
    dot,
    put,
    row,
    size_and_direction,
)

# Exact: the chord fraction of the middle of a leg, which runs from quarter chord to the leech.
_LEG_CENTRE = 0.625
# Guessed: a floor on the couple's lever arm, over the chord, for a section that has folded up.
_MIN_LEVER = 1e-3


class StripVelocities(NamedTuple):
    """The velocities (m/s) at the vortices of n strips between e edges."""

    onset: Floats
    """(n, 3) the onset wind at the bound vortices."""
    induced: Floats
    """(2, n) the induced velocity there, along the line's `swept_chordwise` and `normals`."""
    edge_onset: Floats
    """(e, 3) the onset wind at the leech end of each edge."""
    wake_drag: float
    """The drag in the Trefftz plane, divided by the air's density."""


class StripLoads(NamedTuple):
    """The loads on n strips, each divided by the air's density."""

    force: Floats
    """(n, 3) the whole force, including the profile drag."""
    profile_drag: Floats
    """(n, 3) the force from the sections' drag coefficients."""
    moment: Floats
    """(n,) the nose-up pitching moment about the luff, divided by the chord."""
    camber_force: Floats
    """(n,) the force of the camber's load, for a cl of one."""


def strip_loads(
    layout: LiftingLineLayout,
    line: StripGeometry,
    iterate: CirculationIterate,
    velocities: StripVelocities,
    pivot: Floats,
) -> StripLoads:
    """Return the force and pitching moment on each strip.

    `pivot` (2, n) is the point that each section's cm is about, along the chord and normal to it,
    divided by the chord.
    """
    count = len(line.chord)
    loads = StripLoads(*np.empty((2, count, 3)), *np.empty((2, count)))
    _set_vortex_forces(line, iterate.circulation, velocities, loads.force)
    _add_section_loads(line, iterate, velocities, layout.area_factor, pivot, loads)
    strengths = layout.side * iterate.circulation
    _add_leg_loads(line, strengths, velocities, layout.first_edge, layout.leg_shares, loads)
    return loads


def distribute_loads(
    line: StripGeometry, loads: StripLoads, first: int, section: Floats, aerofoil: ThinAerofoil
) -> tuple[Floats, Floats]:
    """Distribute one surface's strip loads along its chords, keeping each force and moment.

    The surface's strips are numbered from `first`, and `section` is its shape. Return the forces
    (edges, stations, 3), and their component normal to the chord (strips, stations).
    """
    normal_load, slopes = section[1] @ aerofoil.cambered, section[1] @ aerofoil.slopes
    forces = np.zeros((len(normal_load) + 1, normal_load.shape[1], 3))
    _distribute(
        line, loads, first, section, slopes, aerofoil.flat, aerofoil.couple, normal_load, forces
    )
    return forces, normal_load


@kernel
def _velocity(line: StripGeometry, velocities: StripVelocities, i: int) -> Vector:
    induced = axpby(
        velocities.induced[0, i], row(line.along, i), velocities.induced[1, i], row(line.normals, i)
    )
    return axpby(1.0, row(velocities.onset, i), 1.0, induced)


@kernel
def _set_vortex_forces(
    line: StripGeometry, circulation: Floats, velocities: StripVelocities, force: Floats
) -> None:
    """Set the Kutta-Joukowski forces G V x L, with their total drag corrected to the Trefftz
    drag.

    The two drags agree in the limit, but on a swept wing the second needs far fewer strips.
    """
    missing, total = velocities.wake_drag, 1e-300
    for i in range(len(force)):
        lift = cross(_velocity(line, velocities, i), row(line.steps, i))
        put(force, i, axpby(circulation[i], lift, 0.0, lift))
        missing -= dot(row(force, i), size_and_direction(row(velocities.onset, i))[1])
        total += circulation[i] ** 2 * line.width[i]
    for i in range(len(force)):
        downwind = size_and_direction(row(velocities.onset, i))[1]
        share = circulation[i] ** 2 * line.width[i] / total
        put(force, i, axpby(1.0, row(force, i), share * missing, downwind))


@kernel
def _add_section_loads(
    line: StripGeometry,
    iterate: CirculationIterate,
    velocities: StripVelocities,
    area_factor: Floats,
    pivot: Floats,
    loads: StripLoads,
) -> None:
    """Add the profile drag, along the flow at the bound vortex, and set the pitching moment."""
    for i in range(len(area_factor)):
        half_area, velocity = (
            line.chord[i] * line.width[i] * area_factor[i] / 2,
            _velocity(line, velocities, i),
        )
        drag = axpby(half_area * iterate.speed[i] * iterate.cd[i], velocity, 0.0, velocity)
        force = axpby(1.0, row(loads.force, i), 1.0, drag)
        put(loads.profile_drag, i, drag)
        put(loads.force, i, force)
        lever = axpby(pivot[1, i], row(line.along, i), -pivot[0, i], row(line.normals, i))
        loads.moment[i] = half_area * iterate.speed[i] ** 2 * iterate.cm[i] + dot(lever, force)
        loads.camber_force[i] = half_area * iterate.tangential[i] ** 2


@kernel
def _add_leg_loads(
    line: StripGeometry,
    strengths: Floats,
    velocities: StripVelocities,
    first_edge: Ints,
    shares: Floats,
    loads: StripLoads,
) -> None:
    """Add the force that the chordwise legs along the strips' edges carry in sideslip."""
    shed = np.zeros(len(line.quarters))
    for i in range(len(strengths)):
        shed[first_edge[i]] -= strengths[i]
        shed[first_edge[i] + 1] += strengths[i]
    for i in range(len(strengths)):
        for end in range(2):
            edge = first_edge[i] + end
            leg = axpby(1.0, row(line.leeches, edge), -1.0, row(line.quarters, edge))
            lift, strength = (
                cross(row(velocities.edge_onset, edge), leg),
                shares[end, i] * shed[edge],
            )
            put(loads.force, i, axpby(1.0, row(loads.force, i), strength, lift))
            loads.moment[i] -= _LEG_CENTRE * strength * dot(lift, row(line.normals, i))


@kernel
def _distribute(
    line: StripGeometry,
    loads: StripLoads,
    first: int,
    section: Floats,
    slopes: Floats,
    flat: Floats,
    couple: Floats,
    normal_load: Floats,
    forces: Floats,
) -> None:
    """Add each strip's chordwise load to `forces`.

    On entry `normal_load` is the camber's load. A flat plate's load is added to match the normal
    force, and a couple to match the moment. The remaining force, such as the suction, acts at the
    luff.
    """
    count = len(flat)
    for j in range(len(normal_load)):
        i, x, heights = first + j, section[0, j], section[1, j]
        along, normal, left = row(line.along, i), row(line.normals, i), row(loads.force, i)
        plate, moment, lever = dot(left, normal), loads.moment[i], 0.0
        for k in range(count):
            normal_load[j, k] *= loads.camber_force[i]
            plate -= normal_load[j, k]
        for k in range(count):
            normal_load[j, k] += plate * flat[k]
            moment += normal_load[j, k] * (x[k] + heights[k] * slopes[j, k])
            lever += x[k] * couple[k]
        for k in range(count - 1, -1, -1):
            pull = -normal_load[j, k] * slopes[j, k]
            normal_load[j, k] -= moment / max(lever, _MIN_LEVER) * couple[k]
            force = axpby(pull, along, normal_load[j, k], normal) if k else left
            left = axpby(1.0, left, -1.0, force)
            for edge in range(j, j + 2):
                put(forces[edge], k, axpby(1.0, row(forces[edge], k), 0.5, force))
