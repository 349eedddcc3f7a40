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
    pressure_fields,
    sea_warnings,
    span_table,
    stall_warnings,
    trefftz_drag,
    unused_polars,
)
from fsi_sail_plugins.aero.vlm.loads import Sheet


def report(surfaces: Sequence[Surface], solution: AeroSolution, wind: Wind, sea: bool) -> Report:
    """All that the lattice has to say."""
    sheets: list[Sheet] = solution.state.sheets
    result = Report(warnings=sea_warnings(wind, sea) + unused_polars(surfaces))
    for surface, sheet in zip(surfaces, sheets, strict=True):
        layout, edges = sheet.lattice.layout, sheet.lattice.stations
        forces, areas = wind.density * _panel_forces(sheet), _panel_areas(sheet)
        jump = np.einsum("jik,jik->ji", forces, areas) / np.maximum(length(areas) ** 2, 1e-300)
        jump *= surface.upper_side
        on = layout.vortices[:-1], layout.middles
        result.fields[surface.name] = pressure_fields(jump, on, wind)
        circulation = surface.upper_side * sheet.rings[:, -1]
        table = span_table(surface, layout.middles, edges, forces.sum(axis=1), circulation, wind)
        result.spans[surface.name] = table
        speed = length(sheet.bound_velocity).mean(axis=1)
        result.warnings += stall_warnings(surface, table, edges, speed, wind)
        if sheet.rings.any():
            result.wakes[surface.name] = sheet.wake.drawn(layout.chord)
    result.totals["induced_drag"] = sum(
        float(forces.sum(axis=(0, 1)) @ wind.direction) for forces in solution.forces
    )
    result.totals["trefftz_drag"] = trefftz_drag(
        [sheet.wake.lines[:, 0] for sheet in sheets],
        [sheet.rings[:, -1] for sheet in sheets],
        [sheet.lattice.layout.ends.body for sheet in sheets],
        wind,
        sea,
    )
    return result


def surface_flow(sheet: Sheet) -> SurfaceFlow:
    """The mean velocity along the sheet, plus and minus half the jump that its vorticity makes."""
    layout, areas = sheet.lattice.layout, _panel_areas(sheet)
    normals = unit(areas)
    bound, legs = _vorticity(sheet)
    vorticity = bound + _to_panels(legs)
    jump = cross(vorticity, normals) / np.maximum(length(areas), 1e-300)[..., None]
    mean = cross(normals, cross(sheet.bound_velocity, normals))
    half = layout.upper_side * jump / 2
    circulation = layout.upper_side * sheet.rings[:, -1]
    return SurfaceFlow(layout.vortices[:-1], layout.middles, mean + half, mean - half, circulation)


def _vorticity(sheet: Sheet) -> tuple[Floats, Floats]:
    """Strength times length, of the bound vortices and of the chordwise segments."""
    nodes, rings = sheet.lattice.nodes, sheet.rings
    legs = np.zeros((len(rings) + 1, rings.shape[1]))
    legs[1:] += rings
    legs[:-1] -= rings
    foot, head = sheet.lattice.layout.ends.sealed
    legs[0] *= not foot
    legs[-1] *= not head
    return (
        sheet.horseshoes[..., None] * (nodes[1:, :-1] - nodes[:-1, :-1]),
        legs[..., None] * (nodes[:, 1:] - nodes[:, :-1]),
    )


def _to_panels(on_legs: Floats) -> Floats:
    """Share what the chordwise segments carry among the bound vortices round them."""
    strips = (on_legs[1:] + on_legs[:-1]) / 2
    strips[0] += on_legs[0] / 2
    strips[-1] += on_legs[-1] / 2
    passed = strips[:, :-1] / 2
    strips[:, :-1] -= passed
    strips[:, 1:] += passed
    return strips


def _panel_forces(sheet: Sheet) -> Floats:
    """(strips, panels, 3) per unit of density."""
    bound, legs = _vorticity(sheet)
    on_legs = _to_panels(cross(sheet.leg_velocity, legs))
    return cross(sheet.bound_velocity, bound) + on_legs


def _panel_areas(sheet: Sheet) -> Floats:
    """(strips, panels, 3) each panel's normal times its area."""
    lattice = sheet.lattice
    return cross(lattice.along, lattice.across) * np.diff(lattice.layout.chordwise)[:, None]
