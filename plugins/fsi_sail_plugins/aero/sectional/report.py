"""What the sectional method has to say: fields on both sides, lines, telltales and drags."""

from collections import Counter
from collections.abc import Sequence
from typing import Any

import numpy as np

from fsi_sail.plugin import AeroSolution, Floats, Report, ResultField, Shape, Wind, length
from fsi_sail_plugins.aero.common.spans import reynolds_warnings
from fsi_sail_plugins.aero.sectional.cutting import interpolation
from fsi_sail_plugins.aero.sectional.interaction import Interaction, State
from fsi_sail_plugins.aero.sectional.layers import THICKEST_MAST
from fsi_sail_plugins.aero.sectional.onset import DX, X
from fsi_sail_plugins.aero.sectional.part import Part, Solved

_SIDES = "upper", "lower"
_INCIPIENT = 2.5  # the shape factor at which Veiga counts a turbulent layer as separated
_TELLTALE = 0.5
"""A luff's telltale stalls once separation has come forward of this share of the chord."""
_LEECH_TELLTALE = 0.9
_LIFTING = np.radians(2)  # below the ideal angle, where the windward telltale of a cloth lifts
_DEEP_STALL = np.radians(30)
_WORTH_A_WARNING = 0.1  # of the area


def report(interaction: Interaction, shapes: Sequence[Shape], solution: AeroSolution) -> Report:
    """The inviscid solver's wakes and span loads, with all that the sections add."""
    state: State = solution.state
    wind, all_solved = interaction.inviscid.wind, state.feedback.solved
    theirs = [part.split(shape)[0] for part, shape in zip(interaction.parts, shapes, strict=True)]
    inviscid = interaction.inviscid.report(theirs, state.inviscid)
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


def _mean(part: Part, solved: Solved, values: Any) -> Floats:
    """Of the sections' values, over the area."""
    areas = solved.cuts.areas
    return areas @ part.cutting.to_strips @ values / areas.sum()


def _shares(part: Part, solved: Solved) -> dict[str, float]:
    """Of each side's area: where the flow is reversed, and where it is that or about to be."""
    layers = solved.layers
    beyond = np.clip((layers.shape_factor - _INCIPIENT) / 0.1 + 0.5, 0, 1)
    # Only the stretch that reaches the leech counts, since a laminar bubble closes again.
    tail = np.minimum.accumulate(beyond[..., ::-1], axis=2)[..., ::-1]
    separated = 1 - layers.separation
    incipient = np.maximum((tail * (layers.transition[..., None] < X)) @ DX, separated)
    return {
        f"{name}_share_{side}": float(share)
        for name, values in (("separated", separated), ("incipient", incipient))
        for side, share in zip(_SIDES, _mean(part, solved, values), strict=True)
    }


def _drags(part: Part, solved: Solved, forces: Floats, wind: Wind) -> dict[str, float]:
    """Three parts that add up to the surface's drag, N."""
    layers, stream = solved.layers, part.dynamic_pressure(solved) * np.exp(1j * solved.layers.alpha)
    friction, pressure = (
        solved.cuts.areas @ solved.cuts.strips.solid(part.cutting.to_strips @ (cd * stream))
        for cd in (layers.cd_friction, layers.cd - layers.cd_friction)
    )
    return {
        "induced_drag": float((forces.sum(axis=0) - friction - pressure) @ wind.direction),
        "friction_drag": float(friction @ wind.direction),
        "pressure_drag": float(pressure @ wind.direction),
    }


def _fields(part: Part, solved: Solved, wind: Wind) -> dict[str, ResultField]:
    """Pressures are over that far away; Bernoulli's equation counts the crossflow too."""
    cutting, layers, crossflow = part.cutting, solved.layers, solved.onset.crossflow
    on = np.interp(X, cutting.x, cutting.u), cutting.sections
    far = wind.density * length(wind.velocity(solved.cuts.sections.centres)) ** 2 / 2
    local = part.dynamic_pressure(solved)
    pressure = (far - local)[:, None, None] + local[:, None, None] * layers.cp
    pressure -= wind.density * crossflow**2 / 2
    jump = pressure[:, 1] - pressure[:, 0]
    fields = {"pressure": ResultField(jump, "Pa", "Pressure jump", on, signed=True)}
    if wind.dynamic_pressure > 0:
        fields["pressure_coefficient"] = ResultField(
            jump / wind.dynamic_pressure, "", "Pressure jump coefficient", on, signed=True
        )
    u, v = part.surface.coordinates.T
    behind = np.interp(u, cutting.u, cutting.x)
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
        line = np.interp(v, cutting.sections, layers.separation[:, n])
        ramp = np.clip((behind - line) / cutting.u[1] + np.minimum(0.5, 10 * (1 - line)), 0, 1)
        ramp[line <= 0] = 1
        fields[f"separated_{side}"] = ResultField(ramp, "", f"Separated flow, {names[n]} side")
    return fields


def _columns(part: Part, solved: Solved) -> dict[str, Floats]:
    layers = solved.layers
    columns = {
        "effective_angle": np.degrees(layers.alpha),
        "reynolds": part.reynolds(solved.cuts, solved.onset),
        "cd": layers.cd,
        "cd_friction": layers.cd_friction,
        "cm": layers.cm,
    }
    for n, side in enumerate(_SIDES):
        columns[f"transition_{side}"] = layers.transition[:, n]
        columns[f"separation_{side}"] = layers.separation[:, n]
    return columns


def _span(part: Part, solved: Solved, inviscid: dict[str, Any]) -> dict[str, Any]:
    """The inviscid solver's columns, whose lift is the viscous one, and the sections' beside."""
    spanwise = np.asarray(inviscid.get("spanwise", part.cutting.strips), dtype=float)
    across = interpolation(spanwise, part.cutting.sections)
    own = {key: across @ values for key, values in _columns(part, solved).items()}
    trust, cl = across @ solved.lifting.trust, solved.layers.cl
    load = cl * part.dynamic_pressure(solved) * solved.cuts.sections.chords
    for key, alone in (("cl", across @ cl), ("load", across @ load)):
        own[key] = alone + trust * (inviscid.get(key, alone) - alone)
    return {"spanwise": spanwise, **inviscid, **own}


def _sections(part: Part, solved: Solved) -> list[dict[str, Any]]:
    columns: dict[str, Any] = {
        "spanwise": part.cutting.sections,
        "level": solved.layers.levels,
        "chord": solved.cuts.sections.chords,
        "cl": solved.layers.cl,
        **_columns(part, solved),
    }
    return [dict(zip(columns, row, strict=True)) for row in zip(*columns.values(), strict=True)]


def _telltales(part: Part, solved: Solved) -> list[dict[str, Any]]:
    heights = part.surface.stripe_heights
    across = interpolation(heights, part.cutting.sections)
    upper, lower = (across @ solved.layers.separation).T
    lifts = (across @ solved.layers.luff_angle < -_LIFTING) & (part.cutting.foil is None)
    stalled = {
        "leeward": upper < _TELLTALE,
        "windward": (lower < _TELLTALE) | lifts,
        "leech": upper < _LEECH_TELLTALE,
    }
    return [
        {"height": height} | {key: "stalled" if on[n] else "flying" for key, on in stalled.items()}
        for n, height in enumerate(heights.tolist())
    ]


def _warnings(part: Part, solved: Solved, method: str) -> list[str]:
    name, profile, layers = part.surface.name, part.surface.profile, solved.layers
    levels, found = np.array(layers.levels), []

    def share(chosen: Any) -> float:
        return float(_mean(part, solved, chosen))

    if (stalled := share(levels == "stalled")) > _WORTH_A_WARNING:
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
    if profile.mast and part.cutting.foil is not None:
        found.append(f"{name} has a thick section, so sectional leaves its mast out.")
    elif profile.mast and share(profile.mast > THICKEST_MAST * solved.cuts.sections.chords) > 0.1:
        found.append(
            f"The mast of {name} is taken to be at most {THICKEST_MAST:.0%} of the chord, and so "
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
