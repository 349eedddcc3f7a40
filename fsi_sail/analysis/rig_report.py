"""What a result says of a shared rig, beyond the loads that the structure solver reports."""

import math
from typing import Any

from fsi_sail.analysis.design import Design
from fsi_sail.results.summary import SolverValues, Status

_CONTROLS = {"backstay": "backstay", "runners": "runner"}  # Exact: the wire of each control.
# Guessed: a stayed mast whose bend or tip's deflection is this share of its length has collapsed.
# It is three times the most that a bendy racing rig is given.
_COLLAPSED = 0.08


def collapsed_masts(design: Design, members: dict[str, SolverValues]) -> dict[str, str]:
    """Return a sentence on each stayed mast that is far out of column, by its name.

    A mast that has buckled sheds its compression, so its buckling factor alone may not show it.
    """
    rig, found = design.assembly.standing, {}
    stayed = {int(node) for cable in rig.cables for node in cable.segments.flat}
    for spar in rig.spars:
        member = members.get(spar.name, {})
        if spar.role != "mast" or member.get("buckled") or stayed.isdisjoint(spar.nodes.tolist()):
            continue
        moved = max(member.get("bend") or 0, member.get("tip_deflection") or 0)
        if moved > _COLLAPSED * math.dist(*rig.points[spar.nodes[[0, -1]]]):
            found[spar.name] = (
                f"{spar.name}: the mast has buckled, and is {moved:.2g} m out of column; stiffen "
                "it, add spreaders or ease the rig."
            )
    return found


def with_safety_factors(design: Design, members: dict[str, Any]) -> dict[str, SolverValues]:
    """Return `members` with each standing spar's yield stress over its greatest stress added."""
    strengths = design.standing.strengths if design.standing else {}
    return {
        name: member | {"safety_factor": strengths[name] / member["stress"]}
        if name in strengths and member.get("stress")
        else member
        for name, member in members.items()
    }


def rig_status(members: dict[str, SolverValues], status: Status) -> Status:
    """Return "buckled" or "broken" if a member says so of itself, and otherwise `status`."""
    if any(member.get("buckled") for member in members.values()):
        return "buckled"
    # The tensions of a run that did not settle are no evidence that a wire breaks.
    if status == "converged" and any(member.get("broken") for member in members.values()):
        return "broken"
    return status


def yield_warnings(design: Design, members: dict[str, SolverValues]) -> list[str]:
    """Name each spar that is stressed beyond its material's strength."""
    return [
        f"The {name.replace('_', ' ')} would yield: its stress is {stress / 1e6:.0f} MPa, and its "
        f"material bears {strength / 1e6:.0f} MPa. Give it a larger section, or reef."
        for name, strength in (design.standing.strengths if design.standing else {}).items()
        if (stress := members.get(name, {}).get("stress") or 0) > strength
    ]


def rig_controls(design: Design, members: dict[str, SolverValues]) -> dict[str, float]:
    """Return the `rig.trim` table that gives the rig as it was flown."""
    cables = {cable.name: cable for cable in design.assembly.standing.cables}
    # A stay that is hauled after the dock tune changes the tension of every wire that is not, and
    # only the structure solver knows by how much.
    hauled = any(cable.trim_tension is not None for cable in cables.values())
    controls = {}
    for key, name in _CONTROLS.items():
        if name in cables:
            tension = cables[name].trim_tension if hauled else cables[name].dock_tension
            if tension is None:
                tension = members.get(name, {}).get("trim_tension")
            if tension is not None:
                controls[key] = float(tension)
    return controls
