"""Pressures, surface velocities, span loads and drag, from a solved lattice."""

from collections.abc import Sequence

import numpy as np

from fsi_sail.plugin import (
    AeroSolution,
    Floats,
    Report,
    Surface,
    SurfaceFlow,
    Wind,
    cross,
    length,
    unit,
)
from fsi_sail_plugins.aero.common.spans import (
    downwind_warnings,
    pressure_fields,
    sea_warnings,
    span_table,
    stall_warnings,
    trefftz_drag,
    unused_polars,
)
from fsi_sail_plugins.aero.vlm.loads import SolvedLattice
from fsi_sail_plugins.aero.vlm.solution import LatticeState


def report(
    surfaces: Sequence[Surface], solution: AeroSolution[LatticeState], wind: Wind, sea: bool
) -> Report:
    """Return the pressure fields, span loads, wakes, drags and warnings of a lattice solution."""
    solved_lattices: list[SolvedLattice] = solution.state.solved_lattices
    result = Report(warnings=downwind_warnings("vlm", surfaces, wind))
    result.warnings += sea_warnings(wind, sea) + unused_polars(surfaces)
    for surface, solved in zip(surfaces, solved_lattices, strict=True):
        layout, edges = solved.lattice.layout, solved.lattice.stations
        forces, areas = wind.density * _panel_forces(solved), _panel_areas(solved)
        jump = np.einsum("jik,jik->ji", forces, areas) / np.maximum(length(areas) ** 2, 1e-300)
        jump *= surface.upper_side
        on = layout.vortices[:-1], layout.middles
        result.fields[surface.name] = pressure_fields(jump, on, wind)
        circulation = surface.upper_side * solved.rings[:, -1]
        table = span_table(surface, layout.middles, edges, forces.sum(axis=1), circulation, wind)
        result.spans[surface.name] = table
        speed = length(solved.bound_velocity).mean(axis=1)
        result.warnings += stall_warnings(surface, table, edges, speed, wind)
        if solved.rings.any():
            result.wakes[surface.name] = solved.wake.for_drawing(layout.chord)
    result.totals["induced_drag"] = sum(
        float(forces.sum(axis=(0, 1)) @ wind.direction) for forces in solution.forces
    )
    result.totals["trefftz_drag"] = trefftz_drag(
        [solved.wake.lines[:, 0] for solved in solved_lattices],
        [solved.rings[:, -1] for solved in solved_lattices],
        [solved.lattice.layout.ends.body for solved in solved_lattices],
        wind,
        sea,
    )
    return result


def surface_flow(solved: SolvedLattice) -> SurfaceFlow:
    """Return the velocity on each side of a lattice, V +- (gamma x n) / 2.

    V is the mean tangential velocity, gamma the bound vorticity per unit area and n the normal.
    """
    layout, areas = solved.lattice.layout, _panel_areas(solved)
    normals = unit(areas)
    bound, legs = _vorticity(solved)
    vorticity = bound + _to_panels(legs)
    jump = cross(vorticity, normals) / np.maximum(length(areas), 1e-300)[..., None]
    mean = cross(normals, cross(solved.bound_velocity, normals))
    half = layout.upper_side * jump / 2
    circulation = layout.upper_side * solved.rings[:, -1]
    return SurfaceFlow(layout.vortices[:-1], layout.middles, mean + half, mean - half, circulation)


def _vorticity(solved: SolvedLattice) -> tuple[Floats, Floats]:
    """Return circulation times segment vector (m3/s), for the bound vortices and for the legs."""
    nodes, rings = solved.lattice.nodes, solved.rings
    legs = np.zeros((len(rings) + 1, rings.shape[1]))
    legs[1:] += rings
    legs[:-1] -= rings
    foot, head = solved.lattice.layout.ends.sealed
    legs[0] *= not foot
    legs[-1] *= not head
    return (
        solved.horseshoes[..., None] * (nodes[1:, :-1] - nodes[:-1, :-1]),
        legs[..., None] * (nodes[:, 1:] - nodes[:, :-1]),
    )


def _to_panels(on_legs: Floats) -> Floats:
    """Share values on the legs (strips + 1, panels, 3) among the neighbouring bound vortices."""
    strips = (on_legs[1:] + on_legs[:-1]) / 2
    strips[0] += on_legs[0] / 2
    strips[-1] += on_legs[-1] / 2
    passed = strips[:, :-1] / 2
    strips[:, :-1] -= passed
    strips[:, 1:] += passed
    return strips


def _panel_forces(solved: SolvedLattice) -> Floats:
    """Return the force on each panel (strips, panels, 3), divided by the air's density."""
    bound, legs = _vorticity(solved)
    on_legs = _to_panels(cross(solved.leg_velocity, legs))
    return cross(solved.bound_velocity, bound) + on_legs


def _panel_areas(solved: SolvedLattice) -> Floats:
    """Return each panel's normal times its area, (strips, panels, 3) m2."""
    lattice = solved.lattice
    return cross(lattice.along, lattice.across) * np.diff(lattice.layout.chordwise)[:, None]
