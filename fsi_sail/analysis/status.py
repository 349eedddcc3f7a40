"""A run's status, and what the user should know about it."""

from dataclasses import dataclass, field
from itertools import combinations

import numpy as np

from fsi_sail.analysis.luffing import Reversal, found_no_steady_shape, reversed_luff
from fsi_sail.coupling.loop import Outcome
from fsi_sail.coupling.participants import AeroParticipant
from fsi_sail.coupling.settings import Coupling
from fsi_sail.model.assembly import Assembly
from fsi_sail.numerics.arrays import Floats, length

_WORTH_A_WARNING = 0.1  # of the span


@dataclass(frozen=True)
class Verdict:
    status: str
    warnings: list[str]
    luffing: dict[str, Reversal] = field(default_factory=dict)
    """Where each luffing sail luffs."""


def judge(
    outcome: Outcome, air: AeroParticipant, assembly: Assembly, settings: Coupling, flexible: bool
) -> Verdict:
    """`luffing` needs both no steady shape and, on the trimmed design shape, reversed load at the
    luff over more than half of a sail's span."""
    flying = assembly.points + outcome.shape.displacement
    has_cloth = flexible and air.solver.needs_wind
    backed = _reversals(assembly, flying, outcome.load.forces) if has_cloth else {}
    if outcome.converged:
        warnings = _backwinded(backed, "The shape is steady here, but a real sail may luff.")
        return Verdict("converged", warnings + _crossings(assembly, flying))

    nearest = f"The figures are those of iteration {outcome.nearest}, which came nearest."
    if has_cloth and not outcome.failure and found_no_steady_shape(outcome.history):
        rigid = air.load(0 * flying, None)
        on_design = _reversals(assembly, assembly.points, rigid.forces)
        if luffing := {name: where for name, where in on_design.items() if where.share > 0.5}:
            warnings = [
                f"There is no steady shape: {name} luffs over {where}. Sheet in or bear away. "
                + nearest
                for name, where in luffing.items()
            ]
            return Verdict("luffing", warnings, luffing)

    best = outcome.history[outcome.nearest - 1]
    advice = outcome.failure or "Raise coupling.max_iterations, or check the trim and the supports."
    warning = (
        f"No converged shape after {len(outcome.history)} iterations. {nearest} Its shape's "
        f"residual is {best.shape_residual:.1e} and its force's {best.force_residual:.1e}, against "
        f"a tolerance of {settings.tolerance:g}. {advice}"
    )
    remedy = "Slack cloth may be what keeps moving: sheet it in, ease a sail ahead, or bear away."
    flapping = _flapping(outcome, assembly) if has_cloth else []
    return Verdict("not_converged", [warning, *flapping, *_backwinded(backed, remedy)])


def _flapping(outcome: Outcome, assembly: Assembly) -> list[str]:
    """Advice, if the sail that kept moving most has nothing to steady its leech."""
    if not found_no_steady_shape(outcome.history):
        return []
    moving = length(np.std(outcome.frames[len(outcome.frames) // 2 :], axis=0))
    name, part = max(assembly.parts.items(), key=lambda named: moving[named[1].points].max())
    beams = part.surface.rig.beams
    if not part.surface.upright or any(beam.name.startswith("batten") for beam in beams):
        return []
    return [
        f"{name} keeps moving, and has no battens. A bare leech that twists off flaps like a flag; "
        "give a mainsail or jib battens = 4, or stiffer cloth."
    ]


def _backwinded(reversals: dict[str, Reversal], if_mostly: str) -> list[str]:
    return [
        f"The load at the luff of {name} is reversed over {where}: it is backwinded there."
        + f" {if_mostly}" * (where.share > 0.5)
        for name, where in reversals.items()
        if where.share > _WORTH_A_WARNING
    ]


def _reversals(assembly: Assembly, points: Floats, forces: Floats) -> dict[str, Reversal]:
    found = {
        name: reversed_luff(part.surface, points[part.points], forces[part.points])
        for name, part in assembly.parts.items()
        if part.surface.has_coordinates
    }
    return {name: where for name, where in found.items() if where}


def _crossings(assembly: Assembly, flying: Floats) -> list[str]:
    if len(assembly.parts) < 2:
        return []
    from fsi_sail.analysis.intersection import crossing

    corners = {name: flying[assembly.triangles[p.triangles]] for name, p in assembly.parts.items()}
    return [
        f"{a} and {b} pass through each other near x, y, z = {at[0]:.2f}, {at[1]:.2f}, "
        f"{at[2]:.2f} m. Contact is not modelled, so the forces are wrong; change the trim."
        for a, b in combinations(corners, 2)
        if (at := crossing(corners[a], corners[b])) is not None
    ]
