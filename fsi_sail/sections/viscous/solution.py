"""The results of the section solver."""

from dataclasses import dataclass, field
from typing import Literal

from fsi_sail.numerics.arrays import Floats

Level = Literal["simultaneous", "direct", "stalled"]


class SolverHistory:
    """What a solution carries so that a later solve can start from it. Only the solver reads it."""


@dataclass(frozen=True, eq=False)
class Layer:
    """The boundary layer on one side of an element.

    Arrays have one value for each node, from the nose to the trailing edge. Lengths are over the
    chord, and speeds over that of the free stream.

    - `x`, `y`: the positions of the nodes.
    - `speed`: the edge velocity. It is negative between the nose and a stagnation point on this
      side.
    - `cf`: the wall's shear stress over the dynamic pressure of the free stream.
    - `shape_factor`: the displacement thickness over the momentum thickness.
    - `theta`: the momentum thickness.
    - `transition`: where the layer turns turbulent, as a share of the element's chord; 1 if it
      stays laminar.
    - `separation`: the share of the chord behind which the flow stays separated; 1 if it is
      attached.
    """

    x: Floats
    y: Floats
    speed: Floats
    cf: Floats
    shape_factor: Floats
    theta: Floats
    transition: float
    separation: float

    @property
    def cp(self) -> Floats:
        """The pressure coefficient at each node, 1 - speed^2."""
        return 1 - self.speed**2

    @property
    def displacement_thickness(self) -> Floats:
        """The distance by which the layer displaces the outer flow at each node, over the chord."""
        return self.shape_factor * self.theta


@dataclass(frozen=True, eq=False)
class SectionSolution:
    """The viscous flow round a section at one angle of attack.

    - `alpha`: the angle of attack [rad].
    - `cl`, `cd`, `cm`: the coefficients of lift, of drag, and of the moment about the quarter
      chord, positive nose up.
    - `cd_friction`: the part of `cd` that is skin friction.
    - `layers`: the upper and the lower side of each element in turn.
    - `level`: what produced it. `"simultaneous"` is the viscous and the outer flow found together:
      a foil's layers by Newton's method, or a cloth's model with its bubbles closed. `"direct"` is
      a foil's layers marched along the inviscid flow. `"stalled"` is a cloth with a side separated
      from the luff, or a foil's blend from the last solved angle into a stalled plate's flow.
    - `iterations`: the steps of Newton's method in the solve that gave it.
    - `luffing`: whether the wind meets a cloth's luff from the convex side, so that it would
      flutter.
    """

    alpha: float
    cl: float
    cd: float
    cm: float
    cd_friction: float
    layers: tuple[Layer, ...]
    level: Level
    iterations: int = 0
    luffing: bool = False
    _restart: SolverHistory | None = field(default=None, repr=False)

    @property
    def converged(self) -> bool:
        """Whether it is a converged solution of the simultaneous method, or an unstalled cloth."""
        return self.level == "simultaneous"

    @property
    def cd_pressure(self) -> float:
        """The drag that is not friction."""
        return self.cd - self.cd_friction

    @property
    def upper(self) -> Layer:
        """The upper (leeward) side of the first element."""
        return self.layers[0]

    @property
    def lower(self) -> Layer:
        """The lower (windward) side of the first element."""
        return self.layers[1]
