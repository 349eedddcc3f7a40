"""A standing rig without its sails: its shape at the dock, and a run that has nothing else."""

import logging
import pickle
from collections.abc import Hashable, Sequence
from contextlib import closing
from dataclasses import dataclass, field, replace
from functools import lru_cache

import numpy as np

from fsi_sail.analysis.capabilities import check_structure
from fsi_sail.case.case import Case
from fsi_sail.coupling.loop import Iteration, Outcome
from fsi_sail.coupling.participants import AeroParticipant, StructureParticipant
from fsi_sail.errors import PluginError
from fsi_sail.geometry.rigging.standing.rig import StandingRig
from fsi_sail.interface.solvers import AeroSolution, AeroSolver, Choice, Loads, StructureSolver
from fsi_sail.model.assembly import Assembly
from fsi_sail.model.rig import Rig
from fsi_sail.model.transfer import Shape
from fsi_sail.numerics.arrays import Floats, length
from fsi_sail.settings.schema import Settings

_log = logging.getLogger(__name__)

# Guessed: over the rig's size. A rig that moves further than this at the dock has fallen, and its
# shape is no guide to where the ropes' marks belong.
_FALLEN = 0.05
_KEPT_SHAPES = 8  # Guessed: the few rigs that a study turns between.


class _NoSails(AeroSolver):
    """Stands in for the aero solver where there is no surface to load."""

    name = "none"
    needs_wind = False

    def solve(self, shapes: Sequence[Shape], previous: AeroSolution | None = None) -> AeroSolution:
        return AeroSolution([])


def aero_choice(case: Case) -> Choice[AeroSolver]:
    """Return the case's aero solver, or one that does nothing if the case has no surfaces."""
    return case.aero if case.surfaces else Choice(_NoSails, Settings())


def docked(case: Case, standing: StandingRig) -> StandingRig:
    """Return the rig with its berths told of its shape when it is bare, tuned and not trimmed."""
    choice, rig = case.structure, standing.untrimmed
    if not (choice.solver.flexible and standing.berths):
        return standing
    contents = choice.solver, repr(choice.options), pickle.dumps(rig)
    if (tuned := _shape_at_dock(_Docking(contents, choice, rig))) is None:
        return standing
    berths = {name: replace(berth, tuned=tuned.copy()) for name, berth in standing.berths.items()}
    return replace(standing, berths=berths)


@dataclass(frozen=True)
class _Docking:
    """A bare rig and its solver. Two with equal contents are one, so a study solves it once."""

    contents: Hashable
    structure: Choice[StructureSolver] = field(compare=False)
    rig: Rig = field(compare=False)


@lru_cache(maxsize=_KEPT_SHAPES)
def _shape_at_dock(docking: _Docking) -> Floats | None:
    """Return the rig's nodes (n, 3) under its tune and weight, or None if it does not stand."""
    rig = docking.rig
    try:
        participant = StructureParticipant(docking.structure, Assembly([], standing=rig))
    except PluginError:
        if "spars" in (docking.structure.solver.capabilities or ()):
            raise
        return None  # It may need cloth. With the sails, it is told what it does not model.
    with closing(participant) as structure:
        check_structure(structure.solver)
        shape = structure.deflect(Loads(structure.weight), None)
    moved = float(length(shape.displacement).max())
    _log.info("At the dock the bare rig moves by up to %.4g m", moved)
    if not shape.converged or moved > _FALLEN * np.ptp(rig.points[:, 2]):
        return None
    return rig.points + shape.displacement


def bare_outcome(aero: AeroParticipant, structure: StructureParticipant) -> Outcome:
    """Solve a rig that has no sails under its own weight, which takes no coupling."""
    shape = structure.deflect(Loads(structure.weight), None)
    line = Iteration(1, 0.0, 0.0, (0.0, 0.0, 0.0), float(length(shape.displacement).max()))
    failure = "" if shape.converged else "The bare rig has no equilibrium; check its tune."
    load = aero.load(shape.displacement, None)
    return Outcome(load, shape, line, [line], [shape.displacement], 0, shape.converged, failure)
