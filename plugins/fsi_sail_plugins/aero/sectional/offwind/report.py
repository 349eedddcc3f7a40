"""The results of the off-wind model, with the same keys as those of the lattice's sections."""

from collections.abc import Sequence

import numpy as np

from fsi_sail.plugin import AeroSolution, Report, Shape
from fsi_sail_plugins.aero.common.spans import sea_warnings, span_table, trefftz_drag
from fsi_sail_plugins.aero.common.wakes import VortexWake
from fsi_sail_plugins.aero.sectional.layout import interpolation
from fsi_sail_plugins.aero.sectional.offwind.solver import OffwindFlow, OffwindState
from fsi_sail_plugins.aero.sectional.section_report import ReportedSections, add_sections


def report(
    flow: OffwindFlow, shapes: Sequence[Shape], solution: AeroSolution[OffwindState]
) -> Report:
    """Return the fields, span loads, wakes and drags of a solution."""
    points = flow.grids(shapes)
    state, wind, sea = solution.state, flow.wind, flow.options.sea
    result, reported = Report(warnings=sea_warnings(wind, sea)), []
    circulations, exposures = flow.split(state.circulation), flow.split(state.onset.exposure)
    streams, winds = flow.split(state.stream), flow.split(state.onset.wind)
    for n, layout in enumerate(flow.layouts):
        surface, cuts, layers = layout.surface, state.onset.cuts[n], state.sections[n].results
        forces, speed = solution.forces[n].sum(axis=1), np.abs(streams[n])
        dynamic = wind.density * speed**2 / 2
        # The lift leans back as far as the vortices turn the stream.
        lean = np.angle(winds[n] * streams[n].conj())
        induced = float(dynamic * cuts.areas @ (layers.cl * np.sin(lean)))
        friction = float(dynamic * cuts.areas @ (layers.cd_friction * np.cos(lean)))
        pressure = float(forces.sum(axis=0) @ wind.direction) - induced - friction
        # A sheltered wind has lost its speed, and keeps the static pressure.
        sheltered = wind.density * np.abs(winds[n]) ** 2 / 2
        sides = (sheltered - dynamic)[:, None, None] + dynamic[:, None, None] * layers.cp

        strips = (forces[1:] + forces[:-1]) / 2
        strips[[0, -1]] += forces[[0, -1]] / 2
        circulation = layout.to_strips @ circulations[n]
        span = span_table(surface, layout.strips, points[n], strips, circulation, wind)
        reported.append(
            ReportedSections(
                surface=surface,
                thick=False,
                spanwise=layout.sections,
                u=layout.u,
                x=layout.x,
                chords=cuts.chords,
                areas=cuts.areas,
                reynolds=speed * cuts.chords / wind.viscosity,
                layers=layers,
                pressure=sides,
                crossflow=np.zeros_like(sides),
                blanketed=1 - exposures[n],
                drags={"induced": induced, "friction": friction, "pressure": pressure},
                span=span,
            )
        )
        if wind.speed > 0:
            leech = interpolation(np.linspace(0, 1, len(cuts.line)), layout.v) @ points[n][:, -1]
            wake = VortexWake(leech[:, None], flow.wakes.directions(leech))
            result.wakes[surface.name] = wake.for_drawing(layout.mean_chord)
        if surface.profile.section is not None:
            result.warnings.append(
                f"Off the wind, sectional takes {surface.name} as bare cloth, without its section."
            )
    result.totals["trefftz_drag"] = trefftz_drag(
        [cuts.line for cuts in state.onset.cuts],
        [
            each.surface.upper_side * own
            for each, own in zip(flow.layouts, circulations, strict=True)
        ],
        range(len(flow.layouts)),
        wind,
        sea,
    )
    add_sections(result, reported, wind, flow.options.method, stall_expected=True)
    result.totals["inviscid"] = flow.options.inviscid
    return result
