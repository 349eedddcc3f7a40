"""What an aero solver offers so that a viscous one can be built on its flow."""

from abc import abstractmethod
from collections.abc import Sequence
from dataclasses import dataclass

from fsi_sail.interface.solvers import AeroSolution, AeroSolver
from fsi_sail.model.surface import Surface
from fsi_sail.model.transfer import Shape
from fsi_sail.numerics.arrays import Floats

VELOCITIES_FORMAT = 1
"""Of a file of surface velocities."""
_MOST_CALLS, _SETTLED = 30, 1e-7


@dataclass(frozen=True, eq=False)
class SurfaceFlow:
    """The inviscid flow over both sides of one surface, strip by strip."""

    chordwise: Floats
    """(i,) rising u."""
    spanwise: Floats
    """(j,) rising v: the middle of each strip."""
    upper: Floats
    """(j, i, 3) m/s, the air's velocity along the upper (lee) side."""
    lower: Floats
    """(j, i, 3) m/s, along the other."""
    circulation: Floats
    """(j,) m2/s, positive for lift towards the upper side."""
    thick: bool = False
    """Whether these are the velocities on a skin round the section, as against on the mean sheet,
    where they grow without bound towards the luff. After `solve_turned`, a skin's are those of the
    turned wind; a sheet's are the real wind plus what the turned solution induces."""


class InviscidSolver(AeroSolver):
    """An aero solver that gives its surface velocities, and takes back the lift that is lost."""

    @abstractmethod
    def strips(self, surface: Surface) -> Floats:
        """(j,) the v of the middle of each strip."""

    @abstractmethod
    def solve_turned(
        self,
        shapes: Sequence[Shape],
        incidence: Sequence[Floats] | None,
        previous: AeroSolution | None = None,
    ) -> AeroSolution:
        """As `solve`, but each strip lifts as if it met the wind at `incidence` (j,) radians more.

        The wind is turned through the whole angle, but only where it meets the strip: the surface
        and the wake stay where they are, and lift stays across the real wind. A negative angle
        takes lift from the upper side.
        """

    @abstractmethod
    def surface_flow(self, shapes: Sequence[Shape], solution: AeroSolution) -> list[SurfaceFlow]:
        """The flow over each surface."""

    @abstractmethod
    def incidence_response(self, solution: AeroSolution) -> Floats:
        """d circulation[m] / d incidence[n], the strips of all the surfaces taken in order.

        It may be approximate, since it only steers an iteration.
        """

    def solve(self, shapes: Sequence[Shape], previous: AeroSolution | None = None) -> AeroSolution:
        return self.solve_turned(shapes, None, previous)

    def settle(
        self,
        shapes: Sequence[Shape],
        incidence: Sequence[Floats] | None = None,
        previous: AeroSolution | None = None,
    ) -> AeroSolution:
        """`solve_turned`, repeated until its wake has stopped moving."""
        for _ in range(_MOST_CALLS):
            previous = solution = self.solve_turned(shapes, incidence, previous)
            if solution.change < _SETTLED:
                break
        return solution
