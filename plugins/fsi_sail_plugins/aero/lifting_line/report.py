"""Local loads, pressures, drag and warnings, from a solved line."""

from collections.abc import Sequence

import numpy as np

from fsi_sail.plugin import AeroSolution, Bools, Floats, Report, ResultField, Surface, Wind
from fsi_sail_plugins.aero.common.spans import (
    format_ranges,
    pressure_fields,
    reynolds_warnings,
    sea_warnings,
    span_table,
    stall_warnings,
)
from fsi_sail_plugins.aero.common.wakes import DRAWN_CHORDS
from fsi_sail_plugins.aero.lifting_line.solution import LiftingLineState

_HEAD_SHARE = 0.1  # Guessed: a smaller share of a sail's area is just its narrow head.


def report(surfaces: Sequence[Surface], solution: AeroSolution[LiftingLineState]) -> Report:
    """Return the span loads, pressure fields, wakes, drags and warnings of a solved lifting
    line.
    """
    flow: LiftingLineState = solution.state
    model, iterate = flow.model, flow.iterate
    wind, lookup = model.wind, model.polars.lookup
    result = Report(warnings=sea_warnings(wind, model.layout.mirror_strength > 0))
    if not flow.converged:
        result.warnings.append(
            "The lifting line found no circulation that fits the polars; check for flow from "
            "behind, or for jumps in a polar."
        )
    stalled, outside = model.polars.limits(iterate.alpha)
    forces = wind.density * flow.loads.force
    for number, (surface, span) in enumerate(zip(surfaces, model.layout.spans, strict=True)):
        own, edges, name = span.strips, flow.points[number], surface.name
        table = span_table(
            surface, span.middles, edges, forces[own], iterate.circulation[own], wind
        )
        if lookup.thin[own.start]:
            result.warnings += stall_warnings(surface, table, edges, iterate.speed[own], wind)
        elif _is_backwards(edges, wind):
            result.warnings.append(
                f"The wind meets {name} from behind its leech, so its wake runs over it and the "
                "lifting line's forces on it mean nothing."
            )
        areas = (flow.line.chord * flow.line.width)[own]
        result.warnings += _warnings(surface, span.middles, areas, stalled[own], outside[own])
        if surface.profile.polars is None and not lookup.thin[own.start]:
            result.warnings += reynolds_warnings(name, lookup.reynolds[own], areas)
        per_width = forces[own].T / np.maximum(flow.line.width[own], 1e-300)
        result.spans[name] = table | {
            "alpha": np.degrees(iterate.alpha[own]),
            "cd": iterate.cd[own],
            "cm": iterate.cm[own],
            "reynolds": lookup.reynolds[own],
            **{f"force_{axis}": values for axis, values in zip("xyz", per_width, strict=True)},
            "stalled": stalled[own],
            "outside_polar": outside[own],
        }
        if surface.profile.flap:
            result.spans[name]["flap_angle"] = np.degrees(lookup.flap[own])
        result.fields[name] = _pressures(flow, number)
        if iterate.circulation[own].any():
            onward = flow.onward[own.start + number : own.stop + number + 1]
            far = edges[:, -1] + DRAWN_CHORDS * model.mean_chord * onward
            result.wakes[name] = np.stack([edges[:, -1], far], axis=1)
    profile = wind.density * float(flow.loads.profile_drag.sum(axis=0) @ wind.direction)
    result.totals["induced_drag"] = float(forces.sum(axis=0) @ wind.direction) - profile
    result.totals["profile_drag"] = profile
    return result


def _is_backwards(edges: Floats, wind: Wind) -> bool:
    along = np.einsum("ji,ji->j", wind.velocity(edges[:, 0]), edges[:, -1] - edges[:, 0])
    return bool(np.mean(along < 0) > 0.5)


def _pressures(flow: LiftingLineState, number: int) -> dict[str, ResultField]:
    span, line, wind = flow.model.layout.spans[number], flow.line, flow.model.wind
    own = span.strips
    areas = (line.chord * line.width)[own, None] * flow.model.aerofoils[number].lengths
    jump = flow.normal_loads[number][:, 1:-1] / np.maximum(areas, 1e-300)
    return pressure_fields(jump, (span.stations[0, 1:-1, 0], span.middles), wind)


def _warnings(
    surface: Surface, spanwise: Floats, areas: Floats, stalled: Bools, outside: Bools
) -> list[str]:
    extent, warnings = "height" if surface.upright else "span", []
    least = _HEAD_SHARE * surface.upright * areas.sum()
    if areas @ stalled > least:
        warnings.append(
            f"{surface.name} is stalled over {format_ranges(spanwise, stalled)} of its {extent} "
            f"({stalled.sum()} of {len(stalled)} sections). Forces past stall are only a guide."
        )
    if areas @ outside > least:
        warnings.append(
            f"{surface.name} is outside its polar table over {format_ranges(spanwise, outside)} "
            f"of its {extent} ({outside.sum()} of {len(outside)} sections), so the polar is "
            "estimated."
        )
    return warnings
