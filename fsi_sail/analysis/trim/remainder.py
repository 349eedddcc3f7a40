"""What an aero solver's linear response leaves out, from differences on a coarse mesh.

A response only has to steer the coupling, so it may omit profile drag, and the effect of moving one
sail towards another. Both decide where the drive is greatest, and neither needs a fine mesh.
"""

from dataclasses import replace

import numpy as np

from fsi_sail.case import Case
from fsi_sail.coupling.norms import shape_weights, weighted_norm
from fsi_sail.coupling.participants import AeroLoad, AeroParticipant
from fsi_sail.model.assembly import Assembly
from fsi_sail.numerics.arrays import Floats

_PANELS = (6, 10)  # Guessed: the fewest on which a lattice gives the trends of a sail's forces.
_SECTIONS = 6  # Guessed: likewise, for a solver with an option of this name.
_SETTLED, _MOST_PASSES = 2e-2, 4  # Guessed: for a solver that relaxes something in each call.
_PROBE = 3e-3  # Guessed: in chords; a move that is linear, and well above the solver's noise.


class ResponseRemainder:
    """The remainder about the displacement `x` (n, 3) of `assembly`. Close it after use."""

    def __init__(self, case: Case, assembly: Assembly, x: Floats) -> None:
        surfaces = [
            replace(s, panels=(min(s.panels[0], _PANELS[0]), min(s.panels[1], _PANELS[1])))
            for s in assembly.surfaces
        ]
        choice, coarse = case.aero, Assembly(surfaces, standing=assembly.standing)
        if isinstance(count := getattr(choice.options, "sections", None), int):
            fewer = choice.options.model_copy(update={"sections": min(count, _SECTIONS)})
            choice = replace(choice, options=fewer)
        self._aero = AeroParticipant(choice, coarse, case.wind)
        self._x, self._weights = x, shape_weights(assembly)
        self._settled = self._aero.load(x, None)
        for _ in range(_MOST_PASSES):
            if self._settled.solution.change < _SETTLED:
                break
            self._settled = self._aero.load(x, self._settled.solution)
        self._still = self._load(x)

    def forces(self, move: Floats) -> Floats:
        """Return the change of the forces (n, 3) for a small `move`, less the response to it."""
        size = weighted_norm(self._weights, move) / _PROBE
        if not size > 0 or self._still.solution.response is None:
            return np.zeros_like(move)
        difference = self._load(self._x + move / size).forces - self._still.forces
        return size * difference - self._aero.response(self._still, move)

    def close(self) -> None:
        """Close the coarse solver."""
        self._aero.close()

    def _load(self, x: Floats) -> AeroLoad:
        return self._aero.load(x, self._settled.solution)
