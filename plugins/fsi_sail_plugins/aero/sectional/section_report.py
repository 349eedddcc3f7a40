"""What a surface's sections add to a report: fields on both sides, separation and telltales."""

from collections import Counter
from collections.abc import Sequence
from dataclasses import dataclass
from typing import Any

import numpy as np
from numpy.typing import ArrayLike

from fsi_sail.plugin import Floats, Report, ResultField, Surface, Wind
from fsi_sail_plugins.aero.common.spans import reynolds_warnings
from fsi_sail_plugins.aero.sectional.cloth_sections import MAX_MAST_RATIO
from fsi_sail_plugins.aero.sectional.glauert import DX, X
from fsi_sail_plugins.aero.sectional.layout import interpolation
from fsi_sail_plugins.aero.sectional.section_results import SectionResults

_SIDES = "upper", "lower"
# Sourced: Veiga (2006) counts a turbulent layer as separated at this shape factor.
_INCIPIENT = 2.5
# Guessed: a luff telltale stalls once separation has come forward of this chord fraction.
_TELLTALE = 0.5
# Guessed: the leeward one of a cloth also stalls once the luff's bubble reaches it. It is set this
# share of the chord behind the luff, and this many diameters more behind a mast.
_TELLTALE_PLACE, _CLEAR_OF_MAST = 0.1, 4
# Guessed: the chord fraction of separation that stalls a leech telltale.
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


@dataclass(frozen=True, eq=False)
class ReportedSections:
    """The k solved sections of one surface, whichever 3D flow they lie in."""

    surface: Surface
    thick: bool
    """Whether they were solved as foils."""
    spanwise: Floats
    """(k,) their v."""
    u: Floats
    x: Floats
    """The sections' own chordwise coordinate at each of `u`."""
    chords: Floats
    areas: Floats
    """(k,) m2, the part of the surface for which each stands."""
    reynolds: Floats
    layers: SectionResults
    pressure: Floats
    """(k, side, X) Pa above that far away."""
    crossflow: Floats
    """(k, side, X) m/s, the velocity towards the head."""
    blanketed: Floats
    """(k,) the share of the dynamic pressure that other sails' wakes take away."""
    drags: dict[str, float]
    """N, the induced, friction and pressure parts."""
    span: dict[str, Any]
    """The columns of the span table that the 3D flow gives."""


def add_sections(
    result: Report,
    surfaces: Sequence[ReportedSections],
    wind: Wind,
    method: str,
    stall_expected: bool = False,
) -> None:
    """Add the sections' results to a report. Stall draws a warning unless it is expected."""
    totals: Counter[str] = Counter()
    whole = sum(own.areas.sum() for own in surfaces)
    for own in surfaces:
        name, shares = own.surface.name, _shares(own)
        shares["blanketed_share"] = float(_mean(own, own.blanketed))
        drags = {f"{part}_drag": drag for part, drag in own.drags.items()}
        totals.update(drags)
        totals.update({key: share * own.areas.sum() / whole for key, share in shares.items()})
        result.fields[name], result.spans[name] = _fields(own, wind), _span(own)
        result.surfaces[name] = {**drags, **shares} | {
            "telltales": _telltales(own),
            "sections": _sections(own),
        }
        if wind.speed > 0:
            result.warnings += _warnings(own, method, stall_expected)
    levels = Counter(level for own in surfaces for level in own.layers.levels)
    result.totals |= {**totals, "levels": dict(levels)}


def _mean(own: ReportedSections, values: ArrayLike) -> Floats:
    """Return the area-weighted mean of the sections' `values` (k, ...)."""
    return own.areas @ np.asarray(values) / own.areas.sum()


def _shares(own: ReportedSections) -> dict[str, float]:
    """Return the fractions of each side's area with separated flow and with incipient
    separation.
    """
    layers = own.layers
    beyond = np.clip((layers.shape_factor - _INCIPIENT) / _INCIPIENT_RAMP + 0.5, 0, 1)
    # Only the stretch that reaches the leech counts, since a laminar bubble closes again.
    tail = np.minimum.accumulate(beyond[..., ::-1], axis=2)[..., ::-1]
    separated = 1 - layers.separation
    incipient = np.maximum((tail * (layers.transition[..., None] < X)) @ DX, separated)
    return {
        f"{name}_share_{side}": float(share)
        for name, values in (("separated", separated), ("incipient", incipient))
        for side, share in zip(_SIDES, _mean(own, values), strict=True)
    }


def _fields(own: ReportedSections, wind: Wind) -> dict[str, ResultField]:
    """Return the fields on both sides. Pressures are relative to the far field, with crossflow."""
    layers, pressure, crossflow = own.layers, own.pressure, own.crossflow
    on = np.interp(X, own.x, own.u), own.spanwise
    jump = pressure[:, 1] - pressure[:, 0]
    fields = {"pressure": ResultField(jump, "Pa", "Pressure jump", on, signed=True)}
    if wind.dynamic_pressure > 0:
        fields["pressure_coefficient"] = ResultField(
            jump / wind.dynamic_pressure, "", "Pressure jump coefficient", on, signed=True
        )
    u, v = own.surface.coordinates.T
    behind = np.interp(u, own.u, own.x)
    names = ("leeward", "windward") if own.surface.upright else _SIDES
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
        line = np.interp(v, own.spanwise, layers.separation[:, n])
        ramp = np.clip(
            (behind - line) / own.u[1] + np.minimum(0.5, _LEECH_RAMP_SLOPE * (1 - line)), 0, 1
        )
        ramp[line <= 0] = 1
        fields[f"separated_{side}"] = ResultField(ramp, "", f"Separated flow, {names[n]} side")
    return fields


def _columns(own: ReportedSections) -> dict[str, Floats]:
    layers = own.layers
    columns = {
        "effective_angle": np.degrees(layers.alpha),
        "luff_angle": np.degrees(layers.luff_angle),
        "reynolds": own.reynolds,
        "cd": layers.cd,
        "cd_friction": layers.cd_friction,
        "cm": layers.cm,
        "blanketed": own.blanketed,
    }
    for n, side in enumerate(_SIDES):
        columns[f"transition_{side}"] = layers.transition[:, n]
        columns[f"separation_{side}"] = layers.separation[:, n]
        columns[f"bubble_{side}"] = layers.bubble[:, n]
    return columns


def _span(own: ReportedSections) -> dict[str, Any]:
    """Return the span table, with the sections' columns interpolated to it."""
    across = interpolation(np.asarray(own.span["spanwise"], dtype=float), own.spanwise)
    return own.span | {key: across @ values for key, values in _columns(own).items()}


def _sections(own: ReportedSections) -> list[dict[str, Any]]:
    columns: dict[str, Any] = {
        "spanwise": own.spanwise,
        "level": own.layers.levels,
        "flow": own.layers.states,
        "chord": own.chords,
        "cl": own.layers.cl,
        **_columns(own),
    }
    return [dict(zip(columns, row, strict=True)) for row in zip(*columns.values(), strict=True)]


def _telltales(own: ReportedSections) -> list[dict[str, Any]]:
    heights = own.surface.stripe_heights
    across = interpolation(heights, own.spanwise)
    upper, lower = (across @ own.layers.separation).T
    lifts = (across @ own.layers.luff_angle < -_LIFTING_ANGLE) & (not own.thick)
    place = _TELLTALE_PLACE + _CLEAR_OF_MAST * (own.surface.profile.mast or 0.0) / own.chords
    in_bubble = across @ (own.layers.bubble[:, 0] - place) > 0
    stalled = {
        "leeward": (upper < _TELLTALE) | in_bubble,
        "windward": (lower < _TELLTALE) | lifts,
        "leech": upper < _LEECH_TELLTALE,
    }
    return [
        {"height": height} | {key: "stalled" if on[n] else "flying" for key, on in stalled.items()}
        for n, height in enumerate(heights.tolist())
    ]


def _warnings(own: ReportedSections, method: str, stall_expected: bool) -> list[str]:
    name, profile, layers = own.surface.name, own.surface.profile, own.layers
    levels, found = np.array(layers.levels), []

    def share(chosen: ArrayLike) -> float:
        return float(_mean(own, chosen))

    if not stall_expected and (stalled := share(levels == "stalled")) > _WARNING_FRACTION:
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
    reynolds = own.reynolds
    found += reynolds_warnings(name, reynolds, own.chords)
    if profile.mast and own.thick:
        found.append(f"{name} has a thick section, so sectional leaves its mast out.")
    elif profile.mast and share(profile.mast > MAX_MAST_RATIO * own.chords) > _WARNING_FRACTION:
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
