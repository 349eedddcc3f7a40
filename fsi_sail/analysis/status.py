"""A run's status, and what the user should know about it."""

from dataclasses import dataclass, field
from itertools import combinations

from fsi_sail.analysis.collapse import collapsed
from fsi_sail.coupling.loop import Outcome
from fsi_sail.coupling.participants import AeroParticipant
from fsi_sail.coupling.reversal import Reversal, reversed_area, reversed_luff
from fsi_sail.coupling.settings import Coupling
from fsi_sail.coupling.unsteadiness import (
    MOSTLY,
    keeps_moving,
    luffing_sails,
    moving_sails,
    recent_motion,
)
from fsi_sail.model.assembly import Assembly
from fsi_sail.model.surface import Surface
from fsi_sail.numerics.arrays import Floats
from fsi_sail.results.summary import Status

# Guessed: a share of the area. Less is the narrow head, or a bubble that is part of a usual trim.
_WORTH_A_WARNING = 1 / 3
_FOOT, _FORWARD = 0.05, 0.4  # Guessed: the v and u below which a sailor says foot, and luff.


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

    The status `luffing` needs a shape that keeps moving, and a sail that flies with reversed load
    at the luff over more than half of its span.

    - `outcome`: where the coupling loop ended.
    - `aero`: the participant that gave the load.
    - `assembly`: the surfaces.
    - `settings`: the case's [coupling] table.
    - `flexible`: whether the structure solver lets the cloth move.
    """
    flying = assembly.points + outcome.shape.displacement
    has_cloth = flexible and aero.solver.needs_wind
    backed = _reversals(assembly, flying, outcome.load.forces) if has_cloth else {}
    if has_cloth and (fallen := collapsed(outcome, aero, assembly)):
        reasons = [reason for _, reason in fallen.values()]
        return Verdict("luffing", reasons, {n: Reversal(**at) for n, (at, _) in fallen.items()})
    if outcome.converged:
        warnings = _backwinded(backed, "The shape is steady here, but a real sail may luff.")
        warnings = _noise(outcome, settings) + warnings
        return Verdict("converged", warnings + _crossings(assembly, flying))

    best, is_unsteady = outcome.nearest, has_cloth and keeps_moving(outcome)
    nearest = f"The figures are those of iteration {best.iteration}, which came nearest."
    if is_unsteady and (luffing := luffing_sails(outcome, assembly)):
        warnings = [
            f"There is no steady shape: {name} luffs over {where}. Sheet in or bear away. {nearest}"
            for name, where in luffing.items()
        ]
        if moving_sails(outcome, assembly)[0] not in luffing:
            warnings += _flapping(outcome, assembly)
        return Verdict("luffing", warnings, luffing)

    advice = outcome.failure or "Raise coupling.max_iterations, or check the trim and the supports."
    warm = f", {outcome.abandoned} of them from the warm start" if outcome.abandoned else ""
    warning = (
        f"No converged shape after {len(outcome.history)} iterations{warm}. {nearest} Its shape's "
        f"residual is {best.shape_residual:.1e} and its force's {best.force_residual:.1e}, against "
        f"a tolerance of {settings.tolerance:g}. {advice}"
    )
    remedy = "Slack cloth may be what keeps moving: sheet it in, ease a sail ahead, or bear away."
    flapping = _flapping(outcome, assembly) if is_unsteady else []
    aback = [] if outcome.failure else _backwinded(backed, remedy)
    return Verdict("not_converged", [warning, *flapping, *aback])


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
    """Say which sail keeps moving, and what would steady the part of it that moves most."""
    name = moving_sails(outcome, assembly)[0]
    surface, own = assembly.parts[name].surface, assembly.parts[name].points
    if not (surface.upright and surface.has_coordinates):
        return []
    u, v = surface.coordinates[recent_motion(outcome)[own].argmax()]
    if v < _FOOT:
        return [f"{name} keeps moving at its foot, which is slack; haul its outhaul or its sheet."]
    if u < _FORWARD:
        return [f"{name} keeps moving near its luff, at {v:.0%} of its height; sheet it in."]
    if any(beam.name.startswith("batten") for beam in surface.rig.beams):
        return [f"{name} keeps moving near its leech, at {v:.0%} of its height; take out twist."]
    return [
        f"{name} keeps moving, and has no battens. Its leech is slack at {v:.0%} of its height; "
        "give a mainsail or jib battens = 4, or stiffer cloth."
    ]


def _backwinded(reversals: dict[str, Reversal], if_mostly: str) -> list[str]:
    return [
        f"The load at the luff of {name} is reversed over {where}: it is backwinded there."
        + f" {if_mostly}" * (where.share > MOSTLY)
        for name, where in reversals.items()
    ]


def _reversals(assembly: Assembly, points: Floats, forces: Floats) -> dict[str, Reversal]:
    """Return where each surface's luff is reversed, if that is enough to act on."""
    found = {}
    for name, part in assembly.parts.items():
        surface, flying = part.surface, (points[part.points], forces[part.points])
        if not surface.has_coordinates or _lifts_the_other_way(surface, flying[1]):
            continue
        where = reversed_luff(surface, *flying)
        if where and (where.share > MOSTLY or reversed_area(surface, *flying) > _WORTH_A_WARNING):
            found[name] = where
    return found


def _lifts_the_other_way(surface: Surface, forces: Floats) -> bool:
    """Say whether a wing, unlike a sail, is simply at a negative angle of attack."""
    upper = surface.upper_side * surface.area_vectors().sum(axis=0)
    return not surface.upright and float(forces.sum(axis=0) @ upper) < 0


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
