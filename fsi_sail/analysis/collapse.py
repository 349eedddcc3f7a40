"""The curl of a spinnaker's luff, and why a spinnaker does not fly."""

from functools import cache

import numpy as np

from fsi_sail.coupling.loop import Outcome
from fsi_sail.coupling.participants import AeroParticipant
from fsi_sail.geometry.spinnaker.cues import EDGE_OF_CURL, HEIGHTS, luff_firmness
from fsi_sail.model.assembly import Assembly, Part
from fsi_sail.model.surface import Surface
from fsi_sail.numerics.arrays import Floats, cross, length
from fsi_sail.results.summary import LuffingSummary

# Guessed: the air's force over the sail's weight below which a steady sail hangs and does not fly,
# and that below which its weight is blamed when no steady shape is found.
_HANGING, _DROOPING = 1.0, 4.0
_MOSTLY = 0.5  # Exact: `luffing` is defined by reversed load over more than half of the luff.
_WHOLE: LuffingSummary = {"share": 1.0, "start": 0.0, "stop": 1.0}  # Exact: the whole span.
_FAIR_TRY = 12  # Guessed: a run of fewer iterations was cut short, and says nothing of the sail.
_FINE = np.linspace(0, 1, 101)  # Exact: the luff in hundredths.


def curl(surface: Surface, points: Floats, forces: Floats) -> dict[str, float]:
    """Return how near the luff is to curling, from the flying `points` and the air's `forces`."""
    firmness = luff_firmness(surface, points, forces)
    return {
        "firmness": float(firmness.min()),
        "height": float(HEIGHTS[firmness.argmin()].round(6)),
        "share": _softer_than(0.0, firmness)["share"],
    }


def collapsed(
    outcome: Outcome, aero: AeroParticipant, assembly: Assembly
) -> dict[str, tuple[LuffingSummary, str]]:
    """Return where each sail that is set flying has collapsed or will not fill, and why."""
    if not (outcome.converged or outcome.failure or len(outcome.last_attempt) >= _FAIR_TRY):
        return {}
    flying = assembly.points + outcome.shape.displacement
    on_design = cache(lambda: aero.load(0 * flying, None).forces)
    found = {}
    for name, part in assembly.parts.items():
        if not part.surface.set_flying:
            continue
        weight = float(length(assembly.weight[part.points].sum(axis=0)))
        if outcome.converged:
            fault = _fault(part, flying, outcome.load.forces, _HANGING * weight, 0.0, _MOSTLY)
        else:
            fault = _fault(part, assembly.points, on_design(), _DROOPING * weight, EDGE_OF_CURL, 0)
            fault = fault or _fault(part, flying, outcome.load.forces, 0.0, EDGE_OF_CURL, 0)
        if fault:
            found[name] = fault[0], f"{name} {fault[1].format(weight=weight)}"
    return found


def _fault(
    part: Part, points: Floats, forces: Floats, least: float, firm: float, share: float
) -> tuple[LuffingSummary, str] | None:
    """Find a push of less than `least` (N), or a luff softer than `firm` over this `share`."""
    surface, points, forces = part.surface, points[part.points], forces[part.points]
    if (air := float(length(forces).sum())) <= least:
        return _WHOLE, (
            f"will not fill: the air pushes on it with {air:.2g} N, and it weighs {{weight:.2g}} N."
            " It needs more apparent wind: head up, or give it lighter cloth."
        )
    a, b, c = points[surface.triangles.T]
    if surface.upper_side * forces.sum(axis=0) @ cross(b - a, c - a).sum(axis=0) < 0:
        return _WHOLE, "is aback: the wind is on its lee side. Bear away, or sheet in."
    where = _softer_than(firm, luff_firmness(surface, points, forces))
    if where["share"] > share:
        return where, (
            f"collapses: its luff folds in between {where['start']:.0%} and {where['stop']:.0%} of "
            "its height. Sheet in, or bear away."
        )
    return None


def _softer_than(firm: float, firmness: Floats) -> LuffingSummary:
    soft = _FINE[np.interp(_FINE, HEIGHTS, firmness) < firm]
    if not len(soft):
        return {"share": 0.0, "start": 0.0, "stop": 0.0}
    return {"share": len(soft) / len(_FINE), "start": float(soft[0]), "stop": float(soft[-1])}
