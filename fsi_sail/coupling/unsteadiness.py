"""When a run has stopped closing in, which sails keep moving, and whether they luff."""

import math

import numpy as np

from fsi_sail.coupling.reversal import Reversal, reversed_luff
from fsi_sail.coupling.state import Iteration, Outcome
from fsi_sail.model.assembly import Assembly
from fsi_sail.numerics.arrays import Floats, length

# Guessed: the iterations without progress after which a sail that luffs is given up, and any other.
# The first gives both kinds of step a turn. They are for the default limit, and grow with a higher.
_LUFFING_PATIENCE, _PATIENCE, _DEFAULT_LIMIT = 12, 20, 50
_PROGRESS = 0.5  # Guessed: an error that takes so long to halve would not reach the tolerance.
_STILL_MOVING = 1e-5  # Guessed: in chords; a residual that stalls below this is round-off.

RECENT = 10  # Guessed: iterations enough to show a flapping sail on both sides.
MOSTLY = 0.5  # Exact: `luffing` is defined by reversed load over more than half of the span.
_MOVES_TOO = 0.25  # Guessed: a sail that moves by less than this share of another only follows it.


def idle_iterations(history: list[Iteration]) -> int:
    """Return how many iterations have passed since the larger residual last halved."""
    mark, idle = math.inf, 0
    for line in history:
        error = max(line.shape_residual, line.force_residual)
        mark, idle = (error, 0) if error < _PROGRESS * mark else (mark, idle + 1)
    return idle


def keeps_moving(outcome: Outcome) -> bool:
    """Say whether no steady shape was found, unlike in a run cut short or asked for too much."""
    history = outcome.last_attempt
    is_moving = max(line.shape_residual for line in history[-RECENT:]) > _STILL_MOVING
    return is_moving and not outcome.failure and idle_iterations(history) >= _LUFFING_PATIENCE


def should_give_up(outcome: Outcome, assembly: Assembly, max_iterations: int) -> bool:
    """Say whether more iterations would be wasted. A higher `max_iterations` buys more patience."""
    idle = idle_iterations(outcome.last_attempt) / max(max_iterations / _DEFAULT_LIMIT, 1)
    if idle < _LUFFING_PATIENCE or not keeps_moving(outcome):
        return False
    return idle >= _PATIENCE or bool(luffing_sails(outcome, assembly))


def recent_motion(outcome: Outcome) -> Floats:
    """Return the standard deviation (n,) of each node's position over the last iterations, m."""
    return length(np.std(outcome.frames[outcome.abandoned :][-RECENT:], axis=0))


def moving_sails(outcome: Outcome, assembly: Assembly) -> list[str]:
    """Return the surfaces that moved in the last iterations, the one that moved most first."""
    moves = recent_motion(outcome)
    sizes = {
        name: float(moves[part.points].mean()) / part.surface.mean_chord
        for name, part in assembly.parts.items()
    }
    moving = [name for name, size in sizes.items() if size >= _MOVES_TOO * max(sizes.values())]
    return sorted(moving, key=lambda name: -sizes[name])


def luffing_sails(outcome: Outcome, assembly: Assembly) -> dict[str, Reversal]:
    """Return where each sail flies aback, if that is most of its span."""
    found, moving = {}, moving_sails(outcome, assembly)
    for name, part in assembly.parts.items():
        surface, own = part.surface, part.points
        if not surface.has_coordinates:
            continue
        nearest, *recent = (
            (surface.points + displacement[own], forces[own])
            for displacement, forces in [
                (outcome.shape.displacement, outcome.load.forces),
                *outcome.recent,
            ]
        )
        where = reversed_luff(surface, *nearest, recent if name in moving else ())
        if where and where.share > MOSTLY:
            found[name] = where
    return found
