"""Linear responses that built-in solvers lend to solvers that have none.

The lender solves the same problem as the black box, and only its response is used. So it steers the
iteration, and has no part in the answer.
"""

import logging
import math
from collections.abc import Callable
from dataclasses import dataclass, replace
from functools import partial
from typing import Any, NamedTuple

import numpy as np

from fsi_sail.coupling.norms import TINY
from fsi_sail.coupling.participants import AeroLoad, AeroParticipant, StructureParticipant
from fsi_sail.errors import InputError, PluginError
from fsi_sail.interface.registry import Catalogue, registry
from fsi_sail.interface.solvers import (
    Choice,
    Loads,
    Solver,
    Stabilisation,
    StructureSolution,
    declared_capabilities,
)
from fsi_sail.model.assembly import Assembly
from fsi_sail.numerics.arrays import Floats

_log = logging.getLogger(__name__)

Response = Callable[[Floats], Floats]
"""A linear map between arrays (n, 3) on the assembly's nodes."""

_UNLIKE = 0.7  # Guessed: answers that differ by this share of the larger have other physics.
_ALIKE = 0.05  # Guessed: answers that are this close come from much the same equations.
_ABOVE_NOISE = 0.05  # Guessed: a relative change that no usable solver's noise would make.
_STRAY = 0.1  # Guessed: a close lender misses less than this share of a smooth change.
_MOST_PANELS = (
    2000  # Guessed: a lattice of this size solves in a second, and steers as well as any.
)


class Linearisation(NamedTuple):
    """The structure's answer from which a Newton step is taken, and its response there."""

    displacement: Floats
    response: Response
    is_stabilised: bool


@dataclass(eq=False)
class TrackRecord:
    """How well a lender has followed its black box."""

    trusted: bool = True
    misfit: float = 0.0
    """The last difference between their answers, over the larger."""
    unexplained: float = 0.0
    """The black box's last change, relative to its answer, if the lender did not follow it."""
    last: tuple[Floats, Floats] | None = None

    def add(self, own: Floats, lent: Floats) -> None:
        """Compare the two answers. Trust ends once the lender predicts worse than no change."""
        size = max(_norm(own), _norm(lent), TINY)
        self.misfit, self.unexplained = _norm(own - lent) / size, 0.0
        if self.last is None:
            self.trusted = self.misfit < _UNLIKE
        else:
            change, predicted = own - self.last[0], lent - self.last[1]
            error = _norm(change - predicted)
            self.trusted = error <= max(_norm(change), _ABOVE_NOISE * size)
            self.unexplained = error / size if error > _STRAY * _norm(change) else 0.0
        self.last = own.copy(), lent


class Lenders:
    """The lenders of one run. Each is set up when it is first needed.

    - `aero`, `structure`: the run's own participants.
    """

    def __init__(self, aero: AeroParticipant, structure: StructureParticipant) -> None:
        self._aero, self._structure = aero, structure
        self._air: AeroParticipant | None = None
        self._cloth: StructureParticipant | None = None
        self._last_load: AeroLoad | None = None
        self._last_shape: StructureSolution | None = None

    def aero_response(self, x: Floats, load: AeroLoad, record: TrackRecord) -> Response | None:
        """Return a response for the `load` at `x`, or None if there is none to trust."""
        solver = self._aero.solver
        if not (record.trusted and solver.needs_wind and self._structure.solver.flexible):
            return None
        if (choice := _lender(solver, registry().aero)) is None:
            return None
        try:
            assembly, last = self._structure.solver.assembly, self._last_load
            self._air = self._air or AeroParticipant(choice, _coarsened(assembly), solver.wind)
            self._last_load = lent = self._air.load(x, last.solution if last else None)
        except InputError as error:
            _withdraw(record, self._aero.label, str(error))
            return None
        record.add(load.forces, lent.forces)
        if not record.trusted or lent.solution.response is None:
            _withdraw(record, self._aero.label, "the lender does not follow its answers")
            return None
        _log.info("A response is lent by %s, with a misfit of %.2g", self._air.label, record.misfit)
        return partial(self._air.response, lent)

    def structure_response(
        self,
        loads: Loads,
        shape: StructureSolution,
        record: TrackRecord,
        stabilisation: Stabilisation | None,
    ) -> Linearisation | None:
        """Linearise the `shape` under `loads`, or return None if there is no lender to trust.

        A `stabilisation` that the black box could not apply is applied by the lender. It is
        shifted by the difference between their answers, so that it vanishes when the black box's
        answer is the shape that it is about.
        """
        solver = self._structure.solver
        if not (record.trusted and shape.converged and solver.flexible):
            return None
        if (choice := _lender(solver, registry().structure)) is None:
            return None
        try:
            self._cloth = lender = self._cloth or StructureParticipant(choice, solver.assembly)
            self._last_shape = lent = steady = lender.deflect(loads, self._last_shape)
            offset = shape.displacement - lent.displacement
            if stabilisation and lender.stabilises and lent.converged:
                shifted = replace(stabilisation, displacement=stabilisation.displacement - offset)
                steady = lender.deflect(replace(loads, stabilisation=shifted), lent)
        except InputError as error:
            _withdraw(record, self._structure.label, str(error))
            return None
        if not steady.converged or steady.response is None:
            _withdraw(record, self._structure.label, "the lender found no equilibrium")
            return None
        record.add(shape.displacement, lent.displacement)
        if not record.trusted:
            _withdraw(record, self._structure.label, "the lender does not follow its answers")
            return None
        _log.info("A response is lent by %s, with a misfit of %.2g", lender.label, record.misfit)
        is_stabilised = steady is not lent or loads.stabilisation is not None
        response = partial(lender.response, steady)
        return Linearisation(steady.displacement + offset, response, is_stabilised)

    def close(self) -> None:
        """Close the lenders that were set up."""
        for lender in (self._air, self._cloth):
            if lender:
                lender.close()


def doubt(record: TrackRecord) -> None:
    """Stop trusting a lender that is unlike its black box, since the iteration has stagnated."""
    if record.trusted and record.misfit > _ALIKE:
        _withdraw(record, "a solver", "the iteration has stagnated")


def _withdraw(record: TrackRecord, label: str, reason: str) -> None:
    _log.info("No response is lent to %s from here on: %s", label, reason)
    record.trusted, record.unexplained = False, 0.0


def _lender(solver: Solver, catalogue: Catalogue[Any]) -> Choice[Any] | None:
    """Return the lender that `solver` names, with each option that the two have in common."""
    if solver.lender is None:
        return None
    try:
        lender = catalogue.find(solver.lender, "")
    except InputError as error:
        raise PluginError(f"the solver {solver.name!r} names a lender, but {error}") from None
    if lender is type(solver):
        return None
    given = dict(vars(solver.options)) if hasattr(solver.options, "__dict__") else {}
    if (declared := declared_capabilities(solver)) is not None and "wrinkling" not in declared:
        given["wrinkling"] = False
    shared = {}
    for key in given.keys() & lender.Options.model_fields.keys():
        try:
            if getattr(lender.Options(**{key: given[key]}), key) == given[key]:
                shared[key] = given[key]
        except ValueError:
            _log.debug("The lender cannot take the option %s = %r", key, given[key])
    return Choice(lender, lender.Options(**shared))


def _coarsened(assembly: Assembly) -> Assembly:
    """Return `assembly`, with the same nodes but fewer panels if a flow solver asked for many."""
    scale = math.sqrt(_MOST_PANELS / sum(math.prod(s.panels) for s in assembly.surfaces))
    if scale >= 1:
        return assembly
    surfaces = [
        replace(s, panels=(math.ceil(scale * s.panels[0]), math.ceil(scale * s.panels[1])))
        for s in assembly.surfaces
    ]
    return Assembly(surfaces, standing=assembly.standing)


def _norm(values: Floats) -> float:
    return float(np.linalg.norm(values))
