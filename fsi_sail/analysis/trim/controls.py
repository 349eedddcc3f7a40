"""The controls that a case leaves free, and the case with those controls set."""

import math
from collections.abc import Collection, Mapping, Sequence
from contextlib import suppress
from dataclasses import dataclass, replace
from typing import Any

import numpy as np

from fsi_sail.analysis.design import Design, build
from fsi_sail.case import Case
from fsi_sail.errors import InputError
from fsi_sail.geometry.sails.handling import handling_of
from fsi_sail.geometry.sails.plans import on_shared_rig
from fsi_sail.interface.kinds import SurfaceKind
from fsi_sail.model.handling import Control, Handling, Situation
from fsi_sail.model.surface import Surface
from fsi_sail.numerics.arrays import Floats
from fsi_sail.settings.schema import Settings

Trim = dict[str | None, dict[str, float]]
"""Settings in SI and radians, by surface and then by key. None stands for the [rig]."""

# Guessed: a backstay's least tension, greatest tension and step, over its tension at the dock, and
# the share of its breaking load that a crew would not pass.
_BACKSTAY, _HARDEST_PULL = (0.5, 3.0, 0.5), 0.25
_RIG_WIRES = {"backstay": "backstay", "runners": "runner"}  # Exact: the wire of each control.


@dataclass(frozen=True, eq=False)
class FreeControl:
    """A control that the solver may move, and the surface that has it, or None for the [rig]."""

    owner: str | None
    control: Control


def kind_as_set(case: Case, name: str) -> SurfaceKind:
    """Return the settings of a surface as the case's [rig], if any, carries it."""
    kind = case.surfaces[name]
    return (case.rig is not None and on_shared_rig(kind)) or kind


def with_trim(case: Case, trim: Trim) -> Case:
    """Return `case` with these settings, each within its bounds. Its tables stay as written."""
    surfaces = {
        name: trimmed(kind, trim[name]) if trim.get(name) else kind
        for name, kind in case.surfaces.items()
    }
    rig = trimmed(case.rig, trim[None]) if case.rig is not None and trim.get(None) else case.rig
    return replace(case, surfaces=surfaces, rig=rig)


def trimmed(owner: Any, settings: Mapping[str, float]) -> Any:
    """Return a surface's kind, or a [rig], with these `settings` in its `trim` table."""
    held = {
        key: float(np.clip(value, *_bounds(owner.trim, key))) for key, value in settings.items()
    }
    return owner.model_copy(update={"trim": owner.trim.model_copy(update=held)})


def settings_at(controls: Sequence[FreeControl], values: Floats) -> Trim:
    """Return the settings that `controls` give at these `values`."""
    trim: Trim = {}
    for free, value in zip(controls, values, strict=True):
        own = trim.setdefault(free.owner, {})
        for key, rate in free.control.moves.items():
            own[key] = own.get(key, 0.0) + rate * float(value)
    return trim


def handlings(case: Case, design: Design) -> dict[str, Handling]:
    """Return how each surface of `case` that has controls is trimmed."""
    found, foremost = {}, min(surface.points[:, 0].min() for surface in design.surfaces)
    for surface in design.surfaces:
        berth = design.standing.berths.get(surface.name) if design.standing else None
        situation = Situation(
            surface.moved(design.heeling.T, np.zeros(3)),
            wind_angle(case, design, surface),
            case.structure.solver.flexible,
            berth,
            bool(surface.points[:, 0].min() > foremost),
            case.wind.dynamic_pressure if case.trim.auto else 0.0,
        )
        if handling := handling_of(kind_as_set(case, surface.name), situation):
            found[surface.name] = handling
    return found


def wind_angle(case: Case, design: Design, surface: Surface) -> float:
    """Return the apparent wind's angle off the bow at a surface's centre, in the deck's plane."""
    centre = surface.point_areas @ surface.points / surface.point_areas.sum()
    aft, across, _ = case.wind.velocity(centre) @ design.heeling
    return math.atan2(abs(across), aft)


def free_controls(
    case: Case, purposes: Mapping[str, Collection[str]], reefs: Trim
) -> tuple[list[FreeControl], dict[str, Handling]]:
    """Return the controls that the case leaves unset, and how each surface is trimmed.

    - `purposes`: for each surface, those of the controls that are wanted.
    - `reefs`: the reefs that the solver has taken in.
    """
    reefed = with_trim(case, reefs)
    design = build(reefed)
    found = handlings(reefed, design)
    controls = _unset(case, found, purposes)
    # The ropes' directions, and so the controls' rates, depend on the sheeting angle.
    if swung := [free for free in controls if "sheet_angle" in free.control.moves]:
        starts = np.array([free.control.start for free in swung])
        with suppress(InputError):
            found = handlings(reefed, build(with_trim(reefed, settings_at(swung, starts))))
        controls = _unset(case, found, purposes)
    if any("depth" in wanted for wanted in purposes.values()) and case.structure.solver.flexible:
        controls += _rig_controls(case, design)
    return controls, found


def _unset(
    case: Case, found: Mapping[str, Handling], purposes: Mapping[str, Collection[str]]
) -> list[FreeControl]:
    controls = []
    for name, handling in found.items():
        trim: Settings = getattr(case.surfaces[name], "trim")  # noqa: B009
        for control in handling.controls:
            moves = {k: r for k, r in control.moves.items() if k not in trim.model_fields_set}
            if moves and control.purpose in purposes.get(name, ()):
                controls.append(FreeControl(name, _within(replace(control, moves=moves), trim)))
    return controls


def _within(control: Control, trim: Settings) -> Control:
    """Shorten a control's travel to what its settings accept."""
    low, high = control.low, control.high
    for key, rate in control.moves.items():
        if rate:
            least, most = sorted(bound / rate for bound in _bounds(trim, key))
            low, high = max(low, least), min(high, most)
    return replace(control, low=low, high=high, start=min(max(control.start, low), high))


def _bounds(trim: Settings, key: str) -> tuple[float, float]:
    marks = type(trim).model_fields[key].metadata
    low = [getattr(m, name) for m in marks for name in ("ge", "gt") if hasattr(m, name)]
    high = [getattr(m, name) for m in marks for name in ("le", "lt") if hasattr(m, name)]
    return float(max(low, default=-math.inf)), float(min(high, default=math.inf))


def _rig_controls(case: Case, design: Design) -> list[FreeControl]:
    """Return the backstay, or failing that the runners, unless the case sets either."""
    if case.rig is None or case.rig.trim.model_fields_set:
        return []
    cables = {cable.name: cable for cable in design.assembly.standing.cables}
    if any(cable.trim_tension is not None for cable in cables.values()):
        return []  # The forestay's tension is given, and the backstay balances it.
    for key, name in _RIG_WIRES.items():
        if name in cables and (docked := cables[name].dock_tension):
            low, high, step = (share * docked for share in _BACKSTAY)
            high = max(docked, min(high, _HARDEST_PULL * (cables[name].breaking_load or math.inf)))
            return [FreeControl(None, Control("depth", {key: 1.0}, low, high, docked, step))]
    return []
