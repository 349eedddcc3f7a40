"""From one iteration's loads to its shape, its errors, and the next shape to show the air."""

import numpy as np

from fsi_sail.coupling.accelerators import ACCELERATORS
from fsi_sail.coupling.participants import AeroLoad, AeroParticipant, StructureParticipant
from fsi_sail.coupling.settings import Coupling
from fsi_sail.coupling.stabilisation import Steadier
from fsi_sail.coupling.trust_region import Lookahead
from fsi_sail.interface.solvers import Loads, StructureSolution
from fsi_sail.model.assembly import Assembly
from fsi_sail.numerics.arrays import Floats, length

_LOOSEST = 1e-2  # the structure's tolerance while the shape is still far off
_NEAR = 1e-3  # of the chord: about how far a small change of trim or wind moves the cloth


class Stepper:
    """Call `deflect` and then `step`, once in each iteration. x is the displacement (n, 3) that
    the air has seen."""

    def __init__(
        self, air: AeroParticipant, structure: StructureParticipant, settings: Coupling
    ) -> None:
        self._air, self._structure, self._settings = air, structure, settings
        self._assembly = assembly = structure.solver.assembly
        flexible = structure.solver.flexible
        self._weights = _weights(assembly) if flexible else np.ones(assembly.points.size)
        self._steadier = Steadier(assembly, air.solver.wind) if structure.solver.steadies else None
        accelerator, share = ACCELERATORS[settings.accelerator], settings.relaxation
        self._plain = accelerator(share or 0.5, self._weights)
        self._ahead = Lookahead(accelerator(share or 1, self._weights), self._weights, share or 1)
        self._forces = np.zeros_like(assembly.points)
        self._expected = 0.0

    def deflect(
        self, x: Floats, load: AeroLoad, previous: StructureSolution | None
    ) -> StructureSolution:
        """The structure under the load, solved no more finely than its distance from x is worth."""
        forces, finest = load.forces + self._assembly.weight, self._settings.tolerance / 10
        if not self._steadier:
            return self._structure.deflect(Loads(forces, guess=x, tolerance=finest), previous)
        steadying = self._steadier.about(x) if self._looks_ahead(load) else None
        guess, distance = x, self._expected or (_NEAR if previous else 1.0)
        while True:
            tolerance = min(_LOOSEST, 0.3 * distance) if distance > 10 * finest else finest
            loads = Loads(forces, steadying=steadying, guess=guess, tolerance=tolerance)
            previous = self._structure.deflect(loads, previous)
            guess, distance = previous.displacement, self._size(previous.displacement - x)
            if tolerance <= max(finest, distance) or not previous.converged:
                self._expected = distance / 10
                return previous

    def step(
        self, x: Floats, load: AeroLoad, shape: StructureSolution
    ) -> tuple[tuple[float, float], Floats]:
        """The changes of shape and of force that are still to come, and the next x."""
        residual = (shape.displacement - x).ravel()
        if not residual.any():
            return (0.0, load.solution.change), x

        def respond(move: Floats) -> Floats:
            forces = self._air.response(load, move.reshape(-1, 3))
            if self._steadier and not self._ahead.viscous:
                forces += self._steadier.forces(move.reshape(-1, 3))
            return self._structure.response(shape, forces).ravel()

        if self._looks_ahead(load) and shape.response is not None:
            onward, whole = self._ahead.step(x.ravel(), residual, respond)
            change = self._air.response(load, whole.reshape(-1, 3))
        else:
            onward, whole = x.ravel() + self._plain.step(x.ravel(), residual), residual
            change = load.forces - self._forces
        self._forces = load.forces
        totals = [change[part.nodes].sum(axis=0) for part in self._assembly.parts.values()]
        force = float(length(np.array(totals)).sum() / max(length(load.forces).sum(), 1e-300))
        size = max(self._size(residual), self._size(whole))
        return (size, force + load.solution.change), onward.reshape(-1, 3)

    def _looks_ahead(self, load: AeroLoad) -> bool:
        return self._settings.linearise and load.solution.response is not None

    def _size(self, move: Floats) -> float:
        return float(np.linalg.norm(self._weights * move.ravel()))


def _weights(assembly: Assembly) -> Floats:
    """(3 n,) such that |weights * move| is the area-weighted RMS move over the mean chord."""
    areas, chords = np.zeros(len(assembly.points)), np.ones(len(assembly.points))
    for part in assembly.parts.values():
        areas[part.points], chords[part.points] = part.surface.point_areas, part.surface.mean_chord
    return np.repeat(np.sqrt(areas / areas.sum()) / chords, 3)
