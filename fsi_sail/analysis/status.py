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
from fsi_sail.results.summary import Status

_WORTH_A_WARNING = 0.1  # Guessed: a smaller share of the span is usually just the head or foot.
_MOSTLY = 0.5  # Exact: `luffing` is defined by reversed load over more than half of the span.


@dataclass(frozen=True)
class Verdict:
    """A run's status, with its reasons."""

    status: Status
    warnings: list[str]
    luffing: dict[str, Reversal] = field(default_factory=dict)
    """Where each luffing sail luffs."""


def judge(
    outcome: Outcome, aero: AeroParticipant, assembly: Assembly, settings: Coupling, flexible: bool
) -> Verdict:
    """Give a run its status and warnings.

    The status `luffing` needs both no steady shape and, on the trimmed design shape, reversed load
    at the luff over more than half of a sail's span.

    - `outcome`: where the coupling loop ended.
    - `aero`: it is asked for the load on the design shape if the run did not converge.
    - `assembly`: the surfaces.
    - `settings`: the case's [coupling] table.
    - `flexible`: whether the structure solver lets the cloth move.
    """
    flying = assembly.points + outcome.shape.displacement
    has_cloth = flexible and aero.solver.needs_wind
    backed = _reversals(assembly, flying, outcome.load.forces) if has_cloth else {}
    if outcome.converged:
        warnings = _backwinded(backed, "The shape is steady here, but a real sail may luff.")
        warnings = _noise(outcome, settings) + warnings
        return Verdict("converged", warnings + _crossings(assembly, flying))

    best = outcome.nearest
    nearest = f"The figures are those of iteration {best.iteration}, which came nearest."
    if has_cloth and not outcome.failure and found_no_steady_shape(outcome.last_attempt):
        rigid = aero.load(0 * flying, None)
        on_design = _reversals(assembly, assembly.points, rigid.forces)
        if luffing := {name: where for name, where in on_design.items() if where.share > _MOSTLY}:
            warnings = [
                f"There is no steady shape: {name} luffs over {where}. Sheet in or bear away. "
                + nearest
                for name, where in luffing.items()
            ]
            return Verdict("luffing", warnings, luffing)

    advice = outcome.failure or "Raise coupling.max_iterations, or check the trim and the supports."
    warm = f", {outcome.abandoned} of them from the warm start" if outcome.abandoned else ""
    warning = (
        f"No converged shape after {len(outcome.history)} iterations{warm}. {nearest} Its shape's "
        f"residual is {best.shape_residual:.1e} and its force's {best.force_residual:.1e}, against "
        f"a tolerance of {settings.tolerance:g}. {advice}"
    )
    remedy = "Slack cloth may be what keeps moving: sheet it in, ease a sail ahead, or bear away."
    flapping = _flapping(outcome, assembly) if has_cloth and not outcome.failure else []
    return Verdict("not_converged", [warning, *flapping, *_backwinded(backed, remedy)])


def _noise(outcome: Outcome, settings: Coupling) -> list[str]:
    """Say how uncertain the solvers' noise leaves the answer."""
    if (doubt := outcome.uncertainty) is None:
        return []
    residual = max(outcome.nearest.shape_residual, outcome.nearest.force_residual)
    stopped = (
        f"The run stopped at the noise floor, with a residual of {residual:.1e} against a "
        f"tolerance of {settings.tolerance:g}."
    )
    return [
        (stopped if residual >= settings.tolerance else "A solver's answers hold noise.")
        + f" The uncertainty is roughly {doubt.force:.2g} N in the force "
        f"({100 * doubt.relative_force:.2g}%), and {doubt.shape:.1e} chords in the shape. Solving "
        "more finely within the solver would reduce it."
    ]


def _flapping(outcome: Outcome, assembly: Assembly) -> list[str]:
    """Advise battens if the sail that kept moving most has none."""
    if not found_no_steady_shape(outcome.last_attempt):
        return []
    frames = outcome.frames[outcome.abandoned :]
    moving = length(np.std(frames[len(frames) // 2 :], axis=0))
    name, part = max(assembly.parts.items(), key=lambda named: moving[named[1].points].max())
    beams = part.surface.rig.beams
    if not part.surface.upright or any(beam.name.startswith("batten") for beam in beams):
        return []
    return [
        f"{name} keeps moving, and has no battens. The iteration often fails on a slack, bare "
        "leech; give a mainsail or jib battens = 4, or stiffer cloth."
    ]


def _backwinded(reversals: dict[str, Reversal], if_mostly: str) -> list[str]:
    return [
        f"The load at the luff of {name} is reversed over {where}: it is backwinded there."
        + f" {if_mostly}" * (where.share > _MOSTLY)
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
