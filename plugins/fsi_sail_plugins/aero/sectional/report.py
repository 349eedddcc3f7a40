"""The results of the sections in an inviscid solver's flow: their pressures, loads and drags."""

import re
from collections.abc import Sequence
from typing import Any

import numpy as np

from fsi_sail.plugin import AeroSolution, Floats, Report, Shape, Wind, length
from fsi_sail_plugins.aero.sectional.interaction import SectionalInteraction, SectionalState
from fsi_sail_plugins.aero.sectional.layout import interpolation
from fsi_sail_plugins.aero.sectional.section_report import ReportedSections, add_sections
from fsi_sail_plugins.aero.sectional.surface import SectionalSurface, SolvedSurface

# Exact: the words of the inviscid solvers' warnings that the sections answer.
_ATTACHED_ONLY = re.compile("past attached flow|no separated flow")


def report(
    interaction: SectionalInteraction,
    shapes: Sequence[Shape],
    solution: AeroSolution[SectionalState],
) -> Report:
    """Return the inviscid solver's wakes and span loads, together with the viscous results."""
    state: SectionalState = solution.state
    wind, all_solved = interaction.inviscid.wind, state.linearisation.solved
    inviscid_shapes = [
        part.split(shape)[0] for part, shape in zip(interaction.parts, shapes, strict=True)
    ]
    inviscid = interaction.inviscid.report(inviscid_shapes, state.inviscid)
    result = Report(
        wakes=inviscid.wakes,
        warnings=[text for text in inviscid.warnings if not _ATTACHED_ONLY.search(text)],
    )
    reported = [
        ReportedSections(
            surface=part.surface,
            thick=part.layout.foil is not None,
            spanwise=part.layout.sections,
            u=part.layout.u,
            x=part.layout.x,
            chords=solved.cuts.sections.chords,
            areas=solved.cuts.areas @ part.layout.to_strips,
            reynolds=part.reynolds(solved.cuts, solved.onset),
            layers=solved.layers,
            pressure=_pressure(part, solved, wind),
            crossflow=solved.onset.crossflow,
            blanketed=np.zeros(len(part.layout.sections)),
            drags=_drags(part, solved, forces, wind),
            span=_span(part, solved, inviscid.spans.get(part.surface.name, {})),
        )
        for part, solved, forces in zip(interaction.parts, all_solved, solution.forces, strict=True)
    ]
    result.totals = inviscid.totals | {"inviscid": interaction.inviscid.name}
    add_sections(result, reported, wind, interaction.options.method)
    return result


def _drags(
    part: SectionalSurface, solved: SolvedSurface, forces: Floats, wind: Wind
) -> dict[str, float]:
    """Split the surface's drag (N) into its induced, friction and pressure parts."""
    layers, stream = solved.layers, part.dynamic_pressure(solved) * np.exp(1j * solved.layers.alpha)
    friction, pressure = (
        solved.cuts.areas @ solved.cuts.strips.to_space(part.layout.to_strips @ (cd * stream))
        for cd in (layers.cd_friction, layers.cd - layers.cd_friction)
    )
    pressure += solved.cuts.areas @ solved.cuts.strips.to_space(1j * part.vortex_pressure(solved))
    return {
        "induced": float((forces.sum(axis=0) - friction - pressure) @ wind.direction),
        "friction": float(friction @ wind.direction),
        "pressure": float(pressure @ wind.direction),
    }


def _pressure(part: SectionalSurface, solved: SolvedSurface, wind: Wind) -> Floats:
    """Return the pressure (k, side, X) [Pa] above that far away, with the crossflow's share."""
    layout, layers, crossflow = part.layout, solved.layers, solved.onset.crossflow
    far = wind.density * length(wind.velocity(solved.cuts.sections.centres)) ** 2 / 2
    local = part.dynamic_pressure(solved)
    pressure = (far - local)[:, None, None] + local[:, None, None] * layers.cp
    pressure -= wind.density * crossflow**2 / 2
    vortex = layout.to_sections @ part.vortex_pressure(solved)
    pressure -= np.maximum(np.outer(vortex, [1, -1]), 0)[..., None]
    return pressure


def _span(
    part: SectionalSurface, solved: SolvedSurface, inviscid: dict[str, Any]
) -> dict[str, Any]:
    """Return the inviscid solver's span table, with the lift of steep sections in it."""
    spanwise = np.asarray(inviscid.get("spanwise", part.layout.strips), dtype=float)
    across = interpolation(spanwise, part.layout.sections)
    own = {}
    inviscid_weight, cl = across @ solved.lifting.inviscid_weight, solved.layers.cl
    load = cl * part.dynamic_pressure(solved) * solved.cuts.sections.chords
    for key, alone in (("cl", across @ cl), ("load", across @ load)):
        own[key] = alone + inviscid_weight * (inviscid.get(key, alone) - alone)
    return {"spanwise": spanwise, **inviscid, **own}
