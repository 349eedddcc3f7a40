"""Pressures, surface velocities, span loads and drag, from solved skins."""

from collections.abc import Sequence

from fsi_sail.plugin import Floats, Report, ResultField, Surface, SurfaceFlow, Wind, length
from fsi_sail_plugins.aero.common.spans import (
    pressure_fields,
    sea_warnings,
    span_table,
    stall_warnings,
    unused_polars,
)
from fsi_sail_plugins.aero.panel.equations import SkinFlow
from fsi_sail_plugins.aero.panel.options import PanelOptions
from fsi_sail_plugins.aero.panel.skin import sides
from fsi_sail_plugins.aero.panel.solution import PanelState


def report(
    surfaces: Sequence[Surface], state: PanelState, wind: Wind, options: PanelOptions
) -> Report:
    """Return the pressure fields, span loads, wakes, drags and warnings of a panel solution."""
    loads = state.loads
    result = Report(
        warnings=_validity_warnings(surfaces, state, options) + sea_warnings(wind, options.sea)
    )
    result.warnings += unused_polars(surfaces)
    for surface, flow, forces in zip(surfaces, state.flows, loads.strips, strict=True):
        layout, edges = flow.skin.layout, flow.skin.edges
        on = layout.chordwise[1::2], layout.spanwise[1::2]
        upper, lower = _upper_and_lower(flow, flow.pressure)
        result.fields[surface.name] = fields = pressure_fields(lower - upper, on, wind)
        if wind.dynamic_pressure > 0:
            for side, pressure in {"upper": upper, "lower": lower}.items():
                label = f"Pressure coefficient, {side} side"
                cp = pressure / wind.dynamic_pressure
                fields[f"cp_{side}"] = ResultField(cp, "", label, on, signed=True)
        circulation = surface.upper_side * flow.circulation
        table = span_table(surface, on[1], edges, forces, circulation, wind)
        result.spans[surface.name] = table
        speed = length(wind.velocity(flow.skin.stations[1::2, 0]))
        result.warnings += stall_warnings(surface, table, edges, speed, wind)
        if flow.circulation.any():
            result.wakes[surface.name] = flow.wake.for_drawing(surface.mean_chord)
    result.totals = {
        "induced_drag": sum(float(forces.sum(axis=0) @ wind.direction) for forces in loads.strips),
        "trefftz_drag": loads.trefftz_drag,
        "restored_suction": loads.suction,
    }
    return result


def surface_flow(flow: SkinFlow) -> SurfaceFlow:
    """Return the velocity (m/s) at the middle of each panel, on both sides of one skin."""
    layout = flow.skin.layout
    on = layout.chordwise[1::2], layout.spanwise[1::2]
    upper, lower = _upper_and_lower(flow, flow.velocity)
    return SurfaceFlow(*on, upper, lower, layout.upper_side * flow.circulation, thick=True)


def _validity_warnings(
    surfaces: Sequence[Surface], state: PanelState, options: PanelOptions
) -> list[str]:
    warnings, equations = [], state.equations
    for surface, cut_by_wake, not_closed in zip(
        surfaces, equations.cut_by_wake, equations.not_closed, strict=True
    ):
        if not_closed:
            warnings.append(
                f"The skin of {surface.name} reaches into another or into the sea, or is open at a "
                'joint, so its pressure is wrong there; move it, or use aero.solver = "vlm".'
            )
        elif cut_by_wake:
            warnings.append(
                f"A wake cuts through {surface.name}, so its pressure is wrong there; move the "
                'surfaces apart, or use aero.solver = "vlm".'
            )
        if surface.profile.flap is not None:
            warnings.append(
                f"The panel solver wraps {surface.name} and its flap in one skin, with no slot."
            )
    if options.wake == "rollup":
        warnings.append("The panel solver does not roll up its wake, and takes it as quadratic.")
    return warnings


def _upper_and_lower(flow: SkinFlow, values: Floats) -> tuple[Floats, Floats]:
    plus, minus = sides(values)
    return (plus, minus) if flow.skin.layout.upper_side > 0 else (minus, plus)
