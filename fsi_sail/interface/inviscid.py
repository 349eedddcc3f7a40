"""What an aero solver offers so that a viscous one can be built on its flow."""

import logging
from abc import abstractmethod
from collections.abc import Sequence
from dataclasses import dataclass

from fsi_sail.interface.aliases import share_member
from fsi_sail.interface.solvers import AeroSolution, AeroSolver, OptionsT, StateT
from fsi_sail.model.surface import Surface
from fsi_sail.model.transfer import Shape
from fsi_sail.numerics.arrays import Floats

_log = logging.getLogger(__name__)

VELOCITIES_FORMAT = 1  # Exact: a format number.
"""The format of a file of surface velocities, as `write_velocities` writes it."""
_WAKE_TOLERANCE = 1e-7  # Guessed: a relative change of force far below any coupling tolerance.
_MAX_WAKE_ITERATIONS = 30  # Guessed: enough for that tolerance if each call halves the change.


@dataclass(frozen=True, eq=False)
class SurfaceFlow:
    """The inviscid flow over both sides of one surface, strip by strip."""

    chordwise: Floats
    """(i,) the rising u of the points along each strip."""
    spanwise: Floats
    """(j,) the rising v of the middle of each strip."""
    upper: Floats
    """(j, i, 3) m/s, the air's velocity along the upper (lee) side."""
    lower: Floats
    """(j, i, 3) m/s, the air's velocity along the lower (windward) side."""
    circulation: Floats
    """(j,) m2/s, positive for lift towards the upper side."""
    thick: bool = False
    """Whether these are the velocities on a skin round the section, as against on the mean sheet,
    where they grow without bound towards the luff. After `solve_turned`, a skin's are those of the
    turned wind; a sheet's are the real wind plus what the turned solution induces."""


class InviscidSolver(AeroSolver[OptionsT, StateT]):
    """An aero solver that gives its surface velocities, and accepts a correction of incidence.

    A viscous method uses the correction to take away the lift that the boundary layer loses. The
    constructor's arguments are those of `AeroSolver`.
    """

    def __init_subclass__(cls, **keywords: object) -> None:
        super().__init_subclass__(**keywords)
        share_member(cls, "converge_wake", "settle")

    @abstractmethod
    def strips(self, surface: Surface) -> Floats:
        """Return the v (j,) of the middle of each chordwise strip.

        - `surface`: one of `surfaces`.
        """

    @abstractmethod
    def solve_turned(
        self,
        shapes: Sequence[Shape],
        incidence: Sequence[Floats] | None,
        previous: AeroSolution[StateT] | None = None,
    ) -> AeroSolution[StateT]:
        """Solve as `solve` does, but with the angle of attack of each strip changed.

        The wind is turned through the whole angle, but only where it meets the strip: the surface
        and the wake stay where they are, and lift stays across the real wind.

        - `shapes`: each surface at its stations.
        - `incidence`: for each surface, the angle (j,) in radians that is added at each strip. A
          negative angle takes lift from the upper side. None adds nothing.
        - `previous`: an earlier solution, which is only a guess.
        """

    @abstractmethod
    def surface_flow(
        self, shapes: Sequence[Shape], solution: AeroSolution[StateT]
    ) -> list[SurfaceFlow]:
        """Return the flow over each surface.

        - `shapes`: each surface at its stations.
        - `solution`: the solution on those shapes.
        """

    @abstractmethod
    def incidence_response(self, solution: AeroSolution[StateT]) -> Floats:
        """Return the Jacobian d circulation[m] / d incidence[n], over all the strips in order.

        It may be approximate, since it only steers an iteration.

        - `solution`: the solution about which to linearise.
        """

    def solve(
        self, shapes: Sequence[Shape], previous: AeroSolution[StateT] | None = None
    ) -> AeroSolution[StateT]:
        """Find the forces with no correction of incidence; see `AeroSolver.solve`."""
        return self.solve_turned(shapes, None, previous)

    def converge_wake(
        self,
        shapes: Sequence[Shape],
        incidence: Sequence[Floats] | None = None,
        previous: AeroSolution[StateT] | None = None,
    ) -> AeroSolution[StateT]:
        """Repeat `solve_turned` until the wake has stopped moving. `settle` is another name for it.

        - `shapes`: each surface at its stations.
        - `incidence`: as for `solve_turned`.
        - `previous`: an earlier solution, which is only a guess.

        Returns the last solution. Its `change` says how far the wake still is from converging.
        """
        for _ in range(_MAX_WAKE_ITERATIONS):
            previous = solution = self.solve_turned(shapes, incidence, previous)
            if solution.change < _WAKE_TOLERANCE:
                break
        else:
            _log.info("The wake has not converged: the force changes by %.1e", solution.change)
        return solution

    settle = converge_wake
