"""What the loads and the report read of a surface's sections, whether cloth or foils."""

from dataclasses import dataclass

from fsi_sail.plugin import Floats


@dataclass(frozen=True, eq=False)
class SectionResults:
    """The viscous flow round the k sections of one surface. Sides are upper and lower."""

    levels: list[str]
    """What produced each section's answer."""
    states: list[str]
    """The name of each section's flow, such as "attached" or "stalled"."""
    alpha: Floats
    """(k,) rad, the effective angle of attack."""
    luff_angle: Floats
    """(k,) rad, that angle less the ideal one."""
    cl: Floats
    cd: Floats
    cm: Floats
    cd_friction: Floats
    transition: Floats
    """(k, side) the chord fraction at which each layer turns turbulent."""
    separation: Floats
    """(k, side) the chord fraction at which each layer separates."""
    bubble: Floats
    """(k, side) the length over the chord of the bubble at a cloth's luff; zero on a foil."""
    cp: Floats
    """(k, side, X) the pressure coefficient."""
    friction: Floats
    """(k, side, X) the wall's shear stress over the dynamic pressure."""
    shape_factor: Floats
    """(k, side, X) the displacement thickness over the momentum thickness."""
    shear: Floats
    """(k, X) the friction of both sides together, towards the leech."""
    luff_rounding: float
    """The chord fraction within which `cp` lacks the peak at the leading edge."""
    moved: Floats
    """(k,) the distance, in cl, of each section's problem from the one that was solved."""
