"""The flying shape at one trim, and its linear response to each control.

At a flying shape, a control that moves the cloth by r under unchanged loads moves it by d once the
air has answered, where (I - G) d = r. G is the Jacobian that the coupling's Newton step uses.
"""

import logging
from collections.abc import Callable, Iterator
from contextlib import ExitStack, closing, contextmanager
from dataclasses import dataclass, replace
from functools import cached_property, partial

import numpy as np

from fsi_sail.analysis.design import Design, build, rebuilt_surface
from fsi_sail.analysis.trim.controls import Trim, kind_as_set, with_trim
from fsi_sail.analysis.trim.remainder import ResponseRemainder
from fsi_sail.case import Case
from fsi_sail.coupling.lending import Lenders, TrackRecord
from fsi_sail.coupling.loop import CouplingLoop
from fsi_sail.coupling.norms import TINY, shape_weights
from fsi_sail.coupling.participants import AeroParticipant, StructureParticipant
from fsi_sail.coupling.stabilisation import Stabiliser
from fsi_sail.coupling.state import Outcome, Progress, Start
from fsi_sail.interface.solvers import Loads
from fsi_sail.model.assembly import Assembly
from fsi_sail.numerics.arrays import Floats, length, unit

_log = logging.getLogger(__name__)

LinearMap = Callable[[Floats], Floats]

_KRYLOV_TOLERANCE = 0.04  # Guessed: the solvers' responses are no more accurate than this.
_MOST_VECTORS = 25  # Guessed: for one control; by then they have cost as much as an iteration.
_FINE = 1e-4  # Guessed: the structure's tolerance for a difference, far below the control's effect.


@dataclass(frozen=True, eq=False)
class Change:
    """What a change of trim does to the nodes' positions, displacements and forces, each (n, 3)."""

    points: Floats
    displacement: Floats
    forces: Floats


@contextmanager
def flown(
    case: Case, start: Start | None, tolerance: float, iterations: int, progress: Progress | None
) -> Iterator["Flight"]:
    """Find the flying shape of `case` to `tolerance`. Its solvers stay open within the block."""
    with ExitStack() as stack:
        design = build(case)
        structure = StructureParticipant(case.structure, design.assembly)
        stack.enter_context(closing(structure))
        aero = stack.enter_context(closing(AeroParticipant(case.aero, design.assembly, case.wind)))
        lenders = stack.enter_context(closing(Lenders(aero, structure)))
        coarse = max(tolerance, case.coupling.tolerance)
        limit = min(iterations, case.coupling.max_iterations)
        settings = case.coupling.model_copy(update={"tolerance": coarse, "max_iterations": limit})
        if start is not None and start.displacement.shape != design.assembly.points.shape:
            start = None
        outcome = CouplingLoop(aero, structure, settings, progress).solve(start, retry=False)
        yield Flight(case, design, aero, structure, lenders, outcome, stack)


@dataclass(frozen=True, eq=False)
class Flight:
    """A case in its flying shape, with the solvers that found it."""

    case: Case
    design: Design
    aero: AeroParticipant
    structure: StructureParticipant
    lenders: Lenders
    outcome: Outcome
    _stack: ExitStack

    @cached_property
    def points(self) -> Floats:
        """The flying positions (n, 3) of every node, m."""
        return self.design.assembly.points + self.outcome.shape.displacement

    @property
    def start(self) -> Start:
        """Where a run at a similar trim may begin."""
        return Start(
            self.outcome.shape.displacement, self.outcome.load.solution, self.outcome.shape
        )

    def change(self, trim: Trim, by_ropes: bool) -> Change:
        """Return the linear effect of moving to the nearby settings `trim`.

        With `by_ropes`, the settings are those of one surface, and change only its cables.
        """
        case, assembly = with_trim(self.case, trim), self.design.assembly
        if None in trim:
            other = build(case).assembly
        else:
            surfaces = [
                rebuilt_surface(case, self.design, s.name, kind_as_set(case, s.name))
                if s.name in trim
                else s
                for s in self.design.surfaces
            ]
            other = Assembly(surfaces, standing=assembly.standing)
        turned = other.points - assembly.points
        if not self.structure.solver.flexible:
            forces = self._aero_response(turned) + self._missed(turned)
            return Change(turned, np.zeros_like(turned), forces)
        direct: Floats
        if by_ropes and self._structure_response:
            moved = np.where(other.held, self.points + turned, self.points)
            pull = _cable_forces(other, moved, trim) - _cable_forces(assembly, self.points, trim)
            direct = self._structure_response[0](pull)
        else:
            direct = np.subtract(self._deflected(other), self._undisturbed)
        points, forces = self._coupled(direct)  # type: ignore[assignment]
        return Change(points, points - turned, forces + self._missed(points))

    def _missed(self, move: Floats) -> Floats:
        """Return the forces of `move` that the aero solver's response leaves out."""
        return self._remainder.forces(move) if self._remainder else np.zeros_like(move)

    @cached_property
    def _remainder(self) -> ResponseRemainder | None:
        if self.outcome.load.solution.response is None or not self.aero.solver.needs_wind:
            return None
        remainder = ResponseRemainder(
            self.case, self.design.assembly, self.outcome.shape.displacement
        )
        return self._stack.enter_context(closing(remainder))

    @cached_property
    def _stabiliser(self) -> Stabiliser:
        return Stabiliser(self.design.assembly, self.case.wind)

    @cached_property
    def _undisturbed(self) -> Floats:
        return self._deflected(self.design.assembly)

    def _deflected(self, assembly: Assembly) -> Floats:
        """Return the positions that `assembly` takes under this flight's loads."""
        anchor = self.points - assembly.points
        with ExitStack() as stack:
            structure = self.structure
            if assembly is not self.design.assembly:
                structure = StructureParticipant(self.case.structure, assembly)
                stack.enter_context(closing(structure))
            loads = replace(self._loads(anchor), tolerance=_FINE)
            return assembly.points + structure.deflect(loads, self.outcome.shape).displacement

    def _loads(self, anchor: Floats) -> Loads:
        stabilisation = self._stabiliser.about(anchor) if self.structure.stabilises else None
        forces = self.outcome.load.forces + self.structure.weight
        return Loads(forces, stabilisation=stabilisation, guess=anchor)

    @cached_property
    def _aero_response(self) -> LinearMap:
        """The solver's response, a borrowed one, or else a difference of two solves."""
        load, x = self.outcome.load, self.outcome.shape.displacement
        if load.solution.response is not None:
            return partial(self.aero.response, load)
        if lent := self.lenders.aero_response(x, load, TrackRecord()):
            return lent
        still = self.aero.load(x, load.solution).forces
        return lambda move: self.aero.load(x + move, load.solution).forces - still

    @cached_property
    def _structure_response(self) -> tuple[LinearMap, bool] | None:
        """The solver's response or a borrowed one, and whether it includes the stabilisation."""
        shape, stabilises = self.outcome.shape, self.structure.stabilises
        if shape.response is not None:
            return partial(self.structure.response, shape), stabilises
        added = None if stabilises else self._stabiliser.about(shape.displacement)
        loads = self._loads(shape.displacement)
        lent = self.lenders.structure_response(loads, shape, TrackRecord(), added)
        return (lent.response, lent.is_stabilised) if lent else None

    @cached_property
    def _krylov(self) -> list[tuple[Floats, Floats, Floats]]:
        """Directions d, their images (I - G) d, which are orthonormal, and their air loads."""
        return []

    def _coupled(self, direct: Floats) -> tuple[Floats, Floats]:
        """Solve (I - G) d = `direct`, and return d and its air loads.

        The method is GCR (generalised conjugate residuals), whose directions serve every control.
        """
        if self._structure_response is None:
            return direct, self._aero_response(direct)
        respond, is_stabilised = self._structure_response
        squares = shape_weights(self.design.assembly).reshape(-1, 3) ** 2
        residual: Floats = direct.copy()
        move, forces = np.zeros_like(direct), np.zeros_like(direct)
        enough = _KRYLOV_TOLERANCE**2 * np.vdot(squares * direct, direct)
        known = len(self._krylov)
        for number in range(known + _MOST_VECTORS):
            if number >= known:
                if not np.vdot(squares * residual, residual) > enough:
                    break
                direction, air = residual.copy(), self._aero_response(residual)
                held = self._stabiliser.forces(direction) if is_stabilised else 0.0
                image = direction - respond(air + held)
                for earlier in self._krylov:
                    share = float(np.vdot(squares * earlier[1], image))
                    for own, theirs in zip((direction, image, air), earlier, strict=True):
                        own -= share * theirs
                size = np.sqrt(np.vdot(squares * image, image))
                if not TINY < size < np.inf:
                    break
                self._krylov.append((direction / size, image / size, air / size))
            direction, image, air = self._krylov[number]  # type: ignore[assignment]
            share = float(np.vdot(squares * image, residual))
            move += share * direction
            forces += share * air
            residual -= share * image
        _log.debug("The response to a control took %d new directions", len(self._krylov) - known)
        return move, forces


def _cable_forces(assembly: Assembly, points: Floats, trim: Trim) -> Floats:
    """Return the forces (n, 3) of the ropes and stays of the surfaces in `trim`, at `points`."""
    forces, prefixes = np.zeros_like(points), tuple(f"{name}_" for name in trim)
    for cable in assembly.rig.cables:
        if cable.role in ("sheet", "stay") and cable.name.startswith(prefixes):
            first, second = np.reshape(cable.segments, (-1, 2)).T
            spans = points[second] - points[first]
            strain = length(spans) / length(assembly.points[second] - assembly.points[first]) - 1
            pull = np.maximum(cable.pretension + cable.stiffness * strain, 0)[:, None] * unit(spans)
            np.add.at(forces, first, pull)
            np.subtract.at(forces, second, pull)
    return forces
