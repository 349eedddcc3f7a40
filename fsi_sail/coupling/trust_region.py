"""Newton's method on the coupled residual, kept within the reach of its linear model."""

from collections import deque
from collections.abc import Callable
from dataclasses import dataclass

import numpy as np

from fsi_sail.coupling.accelerators import Accelerator
from fsi_sail.coupling.gmres import Krylov
from fsi_sail.numerics.arrays import Floats

_FAR = 1e-2  # of the chord: a first residual that says that the cloth has yet to fill
_FURTHEST = 0.1  # of the chord, in one step
_PATIENCE = 8  # steps in which the error must halve


@dataclass(frozen=True, eq=False)
class _Base:
    """A point that a step was taken from."""

    point: Floats
    size: float
    """Of its residual."""
    system: Krylov
    held_back: bool
    """Whether caution shortened the step."""
    gain: float
    """The residual's size over the step's."""


class Lookahead:
    """A trust region whose caution falls while the linear model holds, and rises when it fails.

    Where a sail is about to collapse the residual has a minimum that is no root. So when the error
    stalls, the steps become `viscous` for a time: they let the steadying act as a drag, and follow
    the load wherever it leads.
    """

    def __init__(self, accelerator: Accelerator, weights: Floats, first_share: float) -> None:
        self._accelerator, self._weights, self._first_share = accelerator, weights, first_share
        self._errors: deque[float] = deque()
        self._caution, self._begun = 0.1, False
        self._base: _Base | None = None
        self.viscous = False

    def step(
        self, point: Floats, residual: Floats, respond: Callable[[Floats], Floats]
    ) -> tuple[Floats, Floats]:
        """The next point, and the whole move that seems to be left. `respond` is `Krylov`'s G."""
        size, base, begun = self._size(residual), self._base, self._begun
        self._begun = True
        if not begun and size > _FAR:
            return point + self._first_share * residual, residual
        if base:
            self._judge(base, size)
        systems = []

        def ahead(left: Floats) -> Floats:
            systems.append(Krylov(respond, left, self._weights))
            return systems[0].step(0.0 if self.viscous else self._caution)

        move = self._accelerator.step(point, residual, ahead)
        whole = max(move, systems[0].step(), key=self._size)
        reach = max(self._size(move), 1e-300)
        if base and size > 2 * base.size and self._caution < 1:
            self._caution *= 1.5
            point, move = base.point, base.system.step(self._caution)
        elif not self.viscous:
            held_back = reach < 0.8 * self._size(whole)
            self._base = _Base(point, size, systems[0], held_back, size / reach)
        self._watch(max(size, self._size(whole)))
        return point + move * _FURTHEST / max(self._size(move), _FURTHEST), whole

    def _judge(self, base: _Base, size: float) -> None:
        """Compare the residual with what the last step promised."""
        promised = base.size - base.system.left_after(self._caution)
        kept = (base.size - size) / max(promised, 1e-300)
        if kept > 0.3:
            self._caution /= 4 if kept > 0.7 else 2
        elif kept < 0.1:
            self._caution = min(max(2 * self._caution, 0.7 * base.gain), 1.0)
        # Past steps help only where the solvers' responses, not their curvature, slow things down.
        if base.held_back or not 0.2 < size / base.size < 2:
            self._accelerator.restart()

    def _watch(self, error: float) -> None:
        self._errors.append(error)
        if len(self._errors) > _PATIENCE and self._errors.popleft() < 2 * min(self._errors):
            self.viscous, self._base, self._caution = not self.viscous, None, 0.1
            self._errors.clear()
        if self.viscous:
            self._accelerator.restart()

    def _size(self, move: Floats) -> float:
        return float(np.linalg.norm(self._weights * move))
