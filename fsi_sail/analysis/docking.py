"""A standing rig without its sails: its shape at the dock, and a run that has nothing else."""

import logging
from collections.abc import Sequence
from contextlib import closing
from dataclasses import replace

import numpy as np

from fsi_sail.analysis.capabilities import check_structure
from fsi_sail.case.case import Case
from fsi_sail.coupling.loop import Iteration, Outcome
from fsi_sail.coupling.participants import AeroParticipant, StructureParticipant
from fsi_sail.errors import PluginError
from fsi_sail.geometry.rigging.standing.rig import StandingRig
from fsi_sail.interface.solvers import AeroSolution, AeroSolver, Choice, Loads
from fsi_sail.model.assembly import Assembly
from fsi_sail.model.transfer import Shape
from fsi_sail.numerics.arrays import length
from fsi_sail.settings.schema import Settings

_log = logging.getLogger(__name__)

# Guessed: over the rig's size. A rig that moves further than this at the dock has fallen, and its
# shape is no guide to where the ropes' marks belong.
_FALLEN = 0.05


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
    rig = standing.untrimmed
    if not (case.structure.solver.flexible and standing.berths):
        return standing
    assembly = Assembly([], standing=rig)
    try:
        participant = StructureParticipant(case.structure, assembly)
    except PluginError:
        if "spars" in (case.structure.solver.capabilities or ()):
            raise
        return standing  # It may need cloth. With the sails, it is told what it does not model.
    with closing(participant) as structure:
        check_structure(structure.solver)
        shape = structure.deflect(Loads(structure.weight), None)
    moved = float(length(shape.displacement).max())
    _log.info("At the dock the bare rig moves by up to %.4g m", moved)
    if not shape.converged or moved > _FALLEN * np.ptp(rig.points[:, 2]):
        return standing
    tuned = rig.points + shape.displacement
    berths = {name: replace(berth, tuned=tuned) for name, berth in standing.berths.items()}
    return replace(standing, berths=berths)


def bare_outcome(aero: AeroParticipant, structure: StructureParticipant) -> Outcome:
    """Solve a rig that has no sails under its own weight, which takes no coupling."""
    shape = structure.deflect(Loads(structure.weight), None)
    line = Iteration(1, 0.0, 0.0, (0.0, 0.0, 0.0), float(length(shape.displacement).max()))
    failure = "" if shape.converged else "The bare rig has no equilibrium; check its tune."
    load = aero.load(shape.displacement, None)
    return Outcome(load, shape, line, [line], [shape.displacement], 0, shape.converged, failure)
