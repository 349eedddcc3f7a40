"""The results of the sectional method: fields on both sides, separation, telltales and drags."""

from collections import Counter
from collections.abc import Sequence
from typing import Any

import numpy as np
from numpy.typing import ArrayLike

from fsi_sail.plugin import AeroSolution, Floats, Report, ResultField, Shape, Wind, length
from fsi_sail_plugins.aero.common.spans import reynolds_warnings
from fsi_sail_plugins.aero.sectional.glauert import DX, X
from fsi_sail_plugins.aero.sectional.interaction import SectionalInteraction, SectionalState
from fsi_sail_plugins.aero.sectional.layout import interpolation
from fsi_sail_plugins.aero.sectional.surface import MAX_MAST_RATIO, SectionalSurface, SolvedSurface

_SIDES = "upper", "lower"
# Sourced: Veiga (2006) counts a turbulent layer as separated at this shape factor.
_INCIPIENT = 2.5
# Guessed: a luff telltale stalls once separation has come forward of this chord fraction.
_TELLTALE = 0.5
# Guessed: the same for a leech telltale.
_LEECH_TELLTALE = 0.9
# Guessed: the windward telltale of a cloth lifts this far below the ideal angle of attack.
_LIFTING_ANGLE = np.radians(2)
# Guessed: this far from the ideal angle, the stall model gives only the order of the forces.
_DEEP_STALL = np.radians(30)
# Guessed: a smaller fraction of the area, such as a head alone, draws no warning.
_WARNING_FRACTION = 0.1
# Guessed: ramps that keep the reported areas continuous. The first is a width in shape factor, and
# the second fades the separation map in over the last twentieth of the chord.
_INCIPIENT_RAMP, _LEECH_RAMP_SLOPE = 0.1, 10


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
        warnings=[text for text in inviscid.warnings if "past attached flow" not in text],
    )
    totals: Counter[str] = Counter()
    areas = [solved.cuts.areas.sum() for solved in all_solved]
    for part, solved, forces, area in zip(
        interaction.parts, all_solved, solution.forces, areas, strict=True
    ):
        name = part.surface.name
        sums = _drags(part, solved, forces, wind)
        totals.update(sums)
        shares = _shares(part, solved)
        totals.update({key: share * area / sum(areas) for key, share in shares.items()})
        result.fields[name] = _fields(part, solved, wind)
        result.spans[name] = _span(part, solved, inviscid.spans.get(name, {}))
        result.surfaces[name] = {**sums, **shares} | {
            "telltales": _telltales(part, solved),
            "sections": _sections(part, solved),
        }
        if wind.speed > 0:
            result.warnings += _warnings(part, solved, interaction.options.method)
    levels = Counter(level for solved in all_solved for level in solved.layers.levels)
    result.totals = inviscid.totals | dict(totals)
    result.totals |= {"inviscid": interaction.inviscid.name, "levels": dict(levels)}
    return result


def _mean(part: SectionalSurface, solved: SolvedSurface, values: ArrayLike) -> Floats:
    """Return the area-weighted mean of the sections' `values` (k, ...)."""
    areas = solved.cuts.areas
    return areas @ part.layout.to_strips @ np.asarray(values) / areas.sum()


def _shares(part: SectionalSurface, solved: SolvedSurface) -> dict[str, float]:
    """Return the fractions of each side's area with separated flow and with incipient
    separation.
    """
    layers = solved.layers
    beyond = np.clip((layers.shape_factor - _INCIPIENT) / _INCIPIENT_RAMP + 0.5, 0, 1)
    # Only the stretch that reaches the leech counts, since a laminar bubble closes again.
    tail = np.minimum.accumulate(beyond[..., ::-1], axis=2)[..., ::-1]
    separated = 1 - layers.separation
    incipient = np.maximum((tail * (layers.transition[..., None] < X)) @ DX, separated)
    return {
        f"{name}_share_{side}": float(share)
        for name, values in (("separated", separated), ("incipient", incipient))
        for side, share in zip(_SIDES, _mean(part, solved, values), strict=True)
    }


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
        "induced_drag": float((forces.sum(axis=0) - friction - pressure) @ wind.direction),
        "friction_drag": float(friction @ wind.direction),
        "pressure_drag": float(pressure @ wind.direction),
    }


def _fields(part: SectionalSurface, solved: SolvedSurface, wind: Wind) -> dict[str, ResultField]:
    """Return the fields on both sides. Pressures are relative to the far field, with crossflow."""
    layout, layers, crossflow = part.layout, solved.layers, solved.onset.crossflow
    on = np.interp(X, layout.x, layout.u), layout.sections
    far = wind.density * length(wind.velocity(solved.cuts.sections.centres)) ** 2 / 2
    local = part.dynamic_pressure(solved)
    pressure = (far - local)[:, None, None] + local[:, None, None] * layers.cp
    pressure -= wind.density * crossflow**2 / 2
    vortex = layout.to_sections @ part.vortex_pressure(solved)
    pressure -= np.maximum(np.outer(vortex, [1, -1]), 0)[..., None]
    jump = pressure[:, 1] - pressure[:, 0]
    fields = {"pressure": ResultField(jump, "Pa", "Pressure jump", on, signed=True)}
    if wind.dynamic_pressure > 0:
        fields["pressure_coefficient"] = ResultField(
            jump / wind.dynamic_pressure, "", "Pressure jump coefficient", on, signed=True
        )
    u, v = part.surface.coordinates.T
    behind = np.interp(u, layout.u, layout.x)
    names = ("leeward", "windward") if part.surface.upright else _SIDES
    for n, side in enumerate(_SIDES):
        for key, values, unit, signed in (
            ("pressure", pressure, "Pa", True),
            ("spanwise_velocity", crossflow, "m/s", True),
            ("skin_friction", layers.friction, "", False),
            ("shape_factor", layers.shape_factor, "", False),
        ):
            label = f"{key.replace('_', ' ').capitalize()}, {names[n]} side"
            fields[f"{key}_{side}"] = ResultField(values[:, n], unit, label, on, signed)
        # A ramp as wide as a cell, so that the level of one half follows the separation line.
        line = np.interp(v, layout.sections, layers.separation[:, n])
        ramp = np.clip(
            (behind - line) / layout.u[1] + np.minimum(0.5, _LEECH_RAMP_SLOPE * (1 - line)), 0, 1
        )
        ramp[line <= 0] = 1
        fields[f"separated_{side}"] = ResultField(ramp, "", f"Separated flow, {names[n]} side")
    return fields


def _columns(part: SectionalSurface, solved: SolvedSurface) -> dict[str, Floats]:
    layers = solved.layers
    columns = {
        "effective_angle": np.degrees(layers.alpha),
        "luff_angle": np.degrees(layers.luff_angle),
        "reynolds": part.reynolds(solved.cuts, solved.onset),
        "cd": layers.cd,
        "cd_friction": layers.cd_friction,
        "cm": layers.cm,
    }
    for n, side in enumerate(_SIDES):
        columns[f"transition_{side}"] = layers.transition[:, n]
        columns[f"separation_{side}"] = layers.separation[:, n]
        columns[f"bubble_{side}"] = layers.bubble[:, n]
    return columns


def _span(
    part: SectionalSurface, solved: SolvedSurface, inviscid: dict[str, Any]
) -> dict[str, Any]:
    """Return the inviscid solver's span table, with the sections' columns interpolated to it."""
    spanwise = np.asarray(inviscid.get("spanwise", part.layout.strips), dtype=float)
    across = interpolation(spanwise, part.layout.sections)
    own = {key: across @ values for key, values in _columns(part, solved).items()}
    inviscid_weight, cl = across @ solved.lifting.inviscid_weight, solved.layers.cl
    load = cl * part.dynamic_pressure(solved) * solved.cuts.sections.chords
    for key, alone in (("cl", across @ cl), ("load", across @ load)):
        own[key] = alone + inviscid_weight * (inviscid.get(key, alone) - alone)
    return {"spanwise": spanwise, **inviscid, **own}


def _sections(part: SectionalSurface, solved: SolvedSurface) -> list[dict[str, Any]]:
    columns: dict[str, Any] = {
        "spanwise": part.layout.sections,
        "level": solved.layers.levels,
        "flow": solved.layers.states,
        "chord": solved.cuts.sections.chords,
        "cl": solved.layers.cl,
        **_columns(part, solved),
    }
    return [dict(zip(columns, row, strict=True)) for row in zip(*columns.values(), strict=True)]


def _telltales(part: SectionalSurface, solved: SolvedSurface) -> list[dict[str, Any]]:
    heights = part.surface.stripe_heights
    across = interpolation(heights, part.layout.sections)
    upper, lower = (across @ solved.layers.separation).T
    lifts = (across @ solved.layers.luff_angle < -_LIFTING_ANGLE) & (part.layout.foil is None)
    stalled = {
        "leeward": upper < _TELLTALE,
        "windward": (lower < _TELLTALE) | lifts,
        "leech": upper < _LEECH_TELLTALE,
    }
    return [
        {"height": height} | {key: "stalled" if on[n] else "flying" for key, on in stalled.items()}
        for n, height in enumerate(heights.tolist())
    ]


def _warnings(part: SectionalSurface, solved: SolvedSurface, method: str) -> list[str]:
    name, profile, layers = part.surface.name, part.surface.profile, solved.layers
    levels, found = np.array(layers.levels), []

    def share(chosen: ArrayLike) -> float:
        return float(_mean(part, solved, chosen))

    if (stalled := share(levels == "stalled")) > _WARNING_FRACTION:
        deep = share(np.abs(layers.luff_angle) > _DEEP_STALL) > 0.5
        found.append(
            f"{name} is stalled over {stalled:.0%} of its area. The figures there are estimates"
            + (", and only rough ones so deep in stall." if deep else ".")
        )
    if method == "simultaneous" and (count := int((levels == "direct").sum())):
        found.append(
            f"{name}: {count} of {len(levels)} sections did not converge with the outer flow, and "
            f"fell back on the direct method. surfaces.{name}.sections lists them."
        )
    reynolds = part.reynolds(solved.cuts, solved.onset)
    found += reynolds_warnings(name, reynolds, solved.cuts.sections.chords)
    if profile.mast and part.layout.foil is not None:
        found.append(f"{name} has a thick section, so sectional leaves its mast out.")
    elif (
        profile.mast
        and share(profile.mast > MAX_MAST_RATIO * solved.cuts.sections.chords) > _WARNING_FRACTION
    ):
        found.append(
            f"The mast of {name} is taken to be at most {MAX_MAST_RATIO:.0%} of the chord, and so "
            "its drag is understated. Check mast.diameter."
        )
    if profile.flap is not None:
        found.append(
            f"sectional takes both elements of {name} as one, without the slot, and so stalls it "
            "early; lifting_line knows the slot."
        )
    if profile.polars is not None:
        found.append(f"sectional works out the sections of {name}, and does not use its polars.")
    return found
