"""What the section solver answers."""

from dataclasses import dataclass, field
from typing import Any, Literal

from fsi_sail.numerics.arrays import Floats

Level = Literal["simultaneous", "direct", "stalled"]


@dataclass(frozen=True, eq=False)
class Layer:
    """The boundary layer on one side of an element. Arrays run from the nose to the tail."""

    x: Floats
    y: Floats
    speed: Floats
    """At the layer's edge; negative between the nose and a stagnation point on this side."""
    cf: Floats
    """The wall's shear stress over the dynamic pressure of the free stream."""
    shape_factor: Floats
    theta: Floats
    """The momentum thickness."""
    transition: float
    """As a share of the element's chord; 1 if the layer stays laminar."""
    separation: float
    """The share of the chord behind which the flow stays separated; 1 if it is attached."""

    @property
    def cp(self) -> Floats:
        """The pressure coefficient."""
        return 1 - self.speed**2

    @property
    def displacement_thickness(self) -> Floats:
        """How far the layer pushes the outer flow away."""
        return self.shape_factor * self.theta


@dataclass(frozen=True, eq=False)
class SectionSolution:
    """The viscous flow round a section at one angle of attack [rad]."""

    alpha: float
    cl: float
    cd: float
    cm: float
    cd_friction: float
    layers: tuple[Layer, ...]
    """The upper and the lower side of each element in turn."""
    level: Level
    """What produced it: the layers solved together with the outer flow; layers marched along the
    inviscid flow; or a blend from the last solved angle into the flow round a stalled plate."""
    iterations: int = 0
    """The steps of Newton's method in the solve that gave it."""
    luffing: bool = False
    """Whether the wind meets a cloth's luff from the convex side, so that it would flutter."""
    _restart: Any = field(default=None, repr=False)

    @property
    def converged(self) -> bool:
        """Whether it is a converged solution of the simultaneous method."""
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
