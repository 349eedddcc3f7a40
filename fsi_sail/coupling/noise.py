"""The noise floor: the residual below which the solvers' own scatter stops the iteration.

A residual that stalls may be noise, or cloth that flaps. A probe tells them apart: it repeats an
iteration on a shape that is all but the same, so that only noise can change the answer.
"""

import logging
import math
from dataclasses import dataclass
from typing import NamedTuple

_log = logging.getLogger(__name__)

# Guessed: shares of the tolerance. A probe nudges the shape, so that a solver remeshes it. Smooth
# solvers answer with up to twenty times the nudge, and noise is called so only well above that.
NUDGE, _SILENT, _AUDIBLE = 1e-3, 0.02, 0.2
_ROUND_OFF = 1e-9  # Guessed: less scatter is round-off, and the tolerance is then just too fine.
_CEILING = 2e-2  # Guessed: an answer with a larger residual or scatter is too rough to accept.
_PROGRESS = 0.5  # Guessed: a healthy iteration at least halves the error.
_MARGIN = 3.0  # Guessed: the residual may be this many times a scatter that few samples have shown.
_MOST_MARGINS = 3  # Guessed: the margin grows with each stalled iteration, up to this many times.
_ENOUGH_PROBES = 2  # Guessed: one quiet or loud probe may be luck, but two are not.


class Scatter(NamedTuple):
    """How much two answers to the same question differ."""

    shape: float
    """The structure's answer, in the norm of the shape residual."""
    force: float
    """The surfaces' total forces, in the norm of the force residual."""
    deflection: float
    """The structure's answer again, but relative to its size."""


@dataclass(frozen=True)
class Uncertainty:
    """How far noise may have left a result from the true one. It is a rough estimate."""

    force: float
    """In the total force, N."""
    relative_force: float
    """The same, relative to the sum of the sizes of the nodal forces."""
    shape: float
    """In the shape, as an area-weighted RMS over the mean chord."""


class NoiseFloor:
    """Says when a probe is worth its cost, and when the residuals are down to the noise."""

    def __init__(self) -> None:
        self._least, self._stalls, self._quiet_probes = math.inf, 0, 0
        self._loud: list[float] = []
        self.shape = self.force = self.deflection = 0.0
        """The greatest scatter that any probe has shown."""

    @property
    def is_heard(self) -> bool:
        """Whether a probe has shown noise."""
        return bool(self.shape or self.force)

    @property
    def excess(self) -> float:
        """The scatter in the force if probes agree that it is too much to accept, or else zero."""
        return min(self._loud) if len(self._loud) >= _ENOUGH_PROBES else 0.0

    def wants_probe(self, error: float, unexplained: float, tolerance: float) -> bool:
        """Record an iteration's larger residual, `error`, and say whether to probe there.

        `unexplained` is a relative change of an answer that no smooth model expects. It raises a
        suspicion even at convergence, since noise in the size of a load hardly moves stiff cloth.
        """
        is_stalled = _PROGRESS * self._least < error
        self._stalls = self._stalls + 1 if is_stalled else 0
        self._least = min(self._least, error)
        if error < tolerance:
            return unexplained > tolerance and not self.is_heard
        return is_stalled and error < _CEILING and self._quiet_probes < _ENOUGH_PROBES

    def add(self, scatter: Scatter, tolerance: float) -> None:
        """Record what a probe showed."""
        _log.info(
            "A probe shows a scatter of %.1e in the shape and %.1e in the force", *scatter[:2]
        )
        if max(_AUDIBLE * tolerance, _ROUND_OFF) < max(scatter.shape, scatter.force) < _CEILING:
            self.shape, self.force = max(self.shape, scatter.shape), max(self.force, scatter.force)
            self.deflection = max(self.deflection, scatter.deflection)
        elif scatter.force >= _CEILING:
            self._loud.append(scatter.force)
        else:
            is_silent = max(scatter.shape, scatter.force) < _SILENT * tolerance
            self._quiet_probes += _ENOUGH_PROBES if is_silent else 1

    def is_reached(self, shape: float, force: float, tolerance: float) -> bool:
        """Say whether these residuals have stalled within a small multiple of the scatter."""
        if not (self.is_heard and self._stalls and max(shape, force) < _CEILING):
            return False
        margin = _MARGIN * min(self._stalls, _MOST_MARGINS)
        # The force is as uncertain as the deflection that shapes it.
        return shape < max(tolerance, margin * self.shape) and force < max(
            tolerance, margin * (self.force + self.deflection)
        )
