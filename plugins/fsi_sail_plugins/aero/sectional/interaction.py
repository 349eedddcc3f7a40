"""The passes between the 3D inviscid flow and the sections' boundary layers.

The lift that the sections lose is taken from the inviscid flow by turning the wind at each strip.
That lessens the downwash, and so changes what the sections meet. Each pass solves the inviscid
flow and the sections, and takes a step of Newton's method towards the turn at which they agree.
"""

import logging
from collections import Counter
from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np

from fsi_sail.plugin import AeroSolution, Floats, InviscidSolver, Shape, in_parallel
from fsi_sail_plugins.aero.sectional.boundary_layers import FoilSections, solve_section
from fsi_sail_plugins.aero.sectional.cloth_sections import ClothSections
from fsi_sail_plugins.aero.sectional.layout import SurfaceSections
from fsi_sail_plugins.aero.sectional.linearisation import (
    LinearisedInteraction,
    SpanwiseMaps,
    loss_rates,
)
from fsi_sail_plugins.aero.sectional.onset import SectionOnset
from fsi_sail_plugins.aero.sectional.options import SectionalOptions
from fsi_sail_plugins.aero.sectional.response import SectionalResponse
from fsi_sail_plugins.aero.sectional.surface import SectionalSurface, SolvedSurface

logger = logging.getLogger(__name__)

# Guessed: the most passes in a solve that must stand alone, and in a loose one.
_MAX_PASSES, _MAX_LOOSE_PASSES = 20, 4
# Guessed: a solve ends with the pass whose step changes the lift by less than this fraction. It is
# loose where another is sure to follow: after a warm start, or on cloth that has yet to fill.
_TOLERANCE, _LOOSE_TOLERANCE = 0.01, 0.6
# Guessed: an earlier solution whose incidence differs by more (rad) is not used as a start.
_MAX_START_CHANGE = 0.5
# Guessed: a section is not solved again until its problem has moved this far in cl, or as far as
# the last pass's change. The tolerance grows while the passes stagnate, so that a solution with a
# small jump, as where transition passes a node, stops hopping across it.
_MIN_REUSE_TOLERANCE, _MAX_REUSE_TOLERANCE = 5e-4, 2e-2
# Guessed: above this change, stagnation is not put down to such jumps.
_NEARLY_CONVERGED = 1e-2
# Guessed: the fraction of a problem's move by which its reused solution may be wrong.
_STALE = 0.5
# Guessed: a pass that leaves more than this fraction of the change stagnates, and multiplies the
# reuse tolerance by the second number.
_STAGNATION, _REUSE_GROWTH = 0.7, 3


@dataclass(frozen=True, eq=False)
class SectionalState:
    """The state that a sectional solution keeps for reports and warm starts."""

    inviscid: AeroSolution
    linearisation: LinearisedInteraction
    turn: Floats
    """(j,) rad, the strips' turn for the next pass, with all the surfaces in order."""
    step: Floats
    """(j,) rad, the Newton step that this pass added to the turn."""
    change: float
    """The relative change of lift that the step brings."""
    reuse_tolerance: float
    """The change of a section's problem, in cl, below which its solution is reused."""


class SectionalInteraction:
    """The iteration between an inviscid solver and the sections of all its surfaces."""

    def __init__(self, inviscid: InviscidSolver, options: SectionalOptions) -> None:
        self.inviscid, self.options = inviscid, options
        self.parts = [SectionalSurface(inviscid, surface, options) for surface in inviscid.surfaces]
        self._spans = SpanwiseMaps([part.layout for part in self.parts])
        self._flexible = any(surface.cloth is not None for surface in inviscid.surfaces)
        logger.info(
            "Sectional method on %s: %d sections a surface, %s method, ncrit %g, trip %s",
            inviscid.name,
            options.sections,
            options.method,
            options.ncrit,
            options.trip,
        )
        if options.velocities is not None:
            from fsi_sail_plugins.aero.sectional.imported import import_velocities

            import_velocities(options.velocities, inviscid, self.parts)

    def solve(
        self, shapes: Sequence[Shape], previous: AeroSolution[SectionalState] | None
    ) -> AeroSolution[SectionalState]:
        """Return the forces on `shapes`, with the last Newton step included to first order."""
        inviscid_shapes, section_shapes = zip(
            *map(SectionalSurface.split, self.parts, shapes), strict=True
        )
        cuts = [
            part.layout.cut(shape) for part, shape in zip(self.parts, section_shapes, strict=True)
        ]
        state, turn = self._start(cuts, previous)
        loose = state is not None or self._flexible
        passes, goal = (_MAX_LOOSE_PASSES, _LOOSE_TOLERANCE) if loose else (_MAX_PASSES, _TOLERANCE)
        for number in range(1, passes + 1):
            state = self._pass(inviscid_shapes, cuts, turn, state)
            turn = state.turn
            logger.debug("Sectional pass %d: lift changes by %.2e", number, state.change)
            if state.change < goal:
                break
        assert state is not None
        inviscid, linearisation = state.inviscid, state.linearisation
        lifts, angles = (
            np.split(m @ state.step, len(cuts)) for m in (linearisation.lifts, linearisation.angles)
        )
        viscous = map(SectionalSurface.forces, self.parts, linearisation.solved, lifts, angles)
        forces = list(
            map(SectionalSurface.join, self.parts, linearisation.solved, inviscid.forces, viscous)
        )
        response = (
            SectionalResponse(self.parts, inviscid.response, linearisation)
            if inviscid.response
            else None
        )
        change = state.change + inviscid.change * float(linearisation.inviscid_weight.max())
        moved = np.concatenate([each.layers.moved for each in linearisation.solved])
        change += _STALE * float(np.maximum(moved - state.reuse_tolerance, 0).mean())
        logger.info("Sectional solve: %d passes, expected force change %.1e", number, change)
        if logger.isEnabledFor(logging.INFO):
            for part, each in zip(self.parts, linearisation.solved, strict=True):
                _log_sections(part, each)
        return AeroSolution(forces, inviscid.converged, change, response, state)

    def _start(
        self, cuts: Sequence[SurfaceSections], previous: AeroSolution[SectionalState] | None
    ) -> tuple[SectionalState | None, Floats]:
        """Return the earlier state, or None if it is of no use, and the first guess of the turn."""
        state = None if previous is None else previous.state
        if (
            isinstance(state, SectionalState)
            and len(state.linearisation.solved) == len(self.parts)
            and state.linearisation.lifts.shape == self._spans.to_sections.shape
        ):
            moves = zip(
                *map(SectionalSurface.moves, self.parts, cuts, state.linearisation.solved),
                strict=True,
            )
            incidence, camber = map(np.concatenate, moves)
            if np.abs(incidence).max() < _MAX_START_CHANGE:
                return state, state.turn + state.linearisation.follow(incidence, camber)[0]
            logger.info("The incidence has changed too much for a warm start; starting cold")
        return None, np.concatenate(list(map(SectionalSurface.initial_turn, self.parts, cuts)))

    def _pass(
        self,
        shapes: Sequence[Shape],
        cuts: Sequence[SurfaceSections],
        turn: Floats,
        last: SectionalState | None,
    ) -> SectionalState:
        """Solve the inviscid flow and the sections for this `turn`, and take one Newton step."""
        turns = np.split(turn, self._spans.ends)
        inviscid = self.inviscid.solve_turned(shapes, turns, last.inviscid if last else None)
        flows = self.inviscid.surface_flow(shapes, inviscid)
        onsets = list(map(SectionalSurface.read, self.parts, flows, cuts, turns))
        solved = [
            SolvedSurface(own, onset, lifting, self._solve_sections(n, own, onset, last))
            for n, (own, (onset, lifting)) in enumerate(zip(cuts, onsets, strict=True))
        ]

        chords = np.concatenate([each.strips.chords for each in cuts])
        gains = self.inviscid.incidence_response(inviscid) / chords[:, None]
        rates = loss_rates(solved, last.linearisation if last else None)
        linearisation = LinearisedInteraction(self._spans, solved, gains, rates)
        target = np.concatenate(list(map(SectionalSurface.target_turn, self.parts, solved)))
        step, linearisation = linearisation.step(target - turn)
        change, reuse_tolerance = linearisation.relative_change(step), _MIN_REUSE_TOLERANCE
        if last and change < _NEARLY_CONVERGED and last.linearisation.spans is self._spans:
            growth = _REUSE_GROWTH if change > _STAGNATION * last.change else 1
            reuse_tolerance = min(last.reuse_tolerance * growth, _MAX_REUSE_TOLERANCE)
        return SectionalState(inviscid, linearisation, turn + step, step, change, reuse_tolerance)

    def _solve_sections(
        self, number: int, cuts: SurfaceSections, onset: SectionOnset, last: SectionalState | None
    ) -> ClothSections | FoilSections:
        """Solve the sections of one surface. A foil's start from their `last` solutions."""
        part = self.parts[number]
        if part.layout.foil is None:
            return part.cloth(cuts, onset)
        problems = part.problems(cuts, onset)
        starts, reuse_tolerance = None, 0.0
        rates: Floats = np.zeros(len(problems))
        if last and isinstance(earlier := last.linearisation.solved[number].viscous, FoilSections):
            starts = earlier.solved
            rates = last.linearisation.by_surface(last.linearisation.rates)[number]
            reuse_tolerance = max(last.reuse_tolerance, min(last.change, _MAX_REUSE_TOLERANCE))
        solved = in_parallel(
            lambda k: solve_section(problems[k], starts[k] if starts else None, reuse_tolerance),
            range(len(problems)),
        )
        return FoilSections(problems, solved, rates)


def _log_sections(part: SectionalSurface, solved: SolvedSurface) -> None:
    """Log how many sections each level solved, and at DEBUG each section's flow."""
    name, layers = part.surface.name, solved.layers
    logger.info("Sections of %s by level: %s", name, dict(Counter(layers.levels)))
    for k, level in enumerate(layers.levels):
        logger.debug(
            "%s at v = %.2f: %s, alpha %.2f deg, cl %.3f, cd %.4f, separation %.2f and %.2f",
            name,
            part.layout.sections[k],
            level,
            np.degrees(layers.alpha[k]),
            layers.cl[k],
            layers.cd[k],
            *layers.separation[k],
        )
