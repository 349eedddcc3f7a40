"""The tables of a case file that belong to the framework."""

from typing import Annotated, Literal

from pydantic import Field

from fsi_sail.model.wind import Wind
from fsi_sail.settings.schema import (
    Angle,
    AngularRate,
    AnyCase,
    Area,
    Density,
    Length,
    Number,
    Point,
    Settings,
    Speed,
    Unit,
)

_FASTEST = 340.0  # Sourced: the speed of sound at sea level, m/s. Every model is incompressible.
_FASTEST_TURN = 5730.0  # Guessed: 100 rad/s, in deg/s, is beyond any boat or kite.


class WindTable(Settings):
    """[wind]: the apparent wind, or the true wind and the motion of the boat or kite."""

    speed: Speed | None = Field(
        None, ge=0, le=_FASTEST, description="Apparent wind speed at the reference height."
    )
    angle: Angle | None = Field(
        None, description="Apparent wind angle, positive from starboard; a kite's sideslip."
    )
    true_speed: Speed | None = Field(
        None, ge=0, le=_FASTEST, description="True wind speed at the reference height."
    )
    true_angle: Angle | None = Field(
        None, description="True wind angle from the bow, positive from starboard."
    )
    alpha: Angle = Field(0, description="A wing's angle of attack: how steeply the air rises.")
    density: Density = Field(Wind.density, gt=0, le=2e4, description="Density of the air.")
    viscosity: Annotated[float, Unit("m2/s")] = Field(
        Wind.viscosity, ge=1e-12, le=1, description="Kinematic viscosity of the air."
    )
    profile: Annotated[Literal["uniform", "power", "log"], AnyCase] = Field(
        Wind.profile, description="How the true wind grows with height."
    )
    exponent: Number = Field(
        Wind.exponent, ge=0, le=1, description="The shear exponent of the power-law profile."
    )
    roughness: Length = Field(
        Wind.roughness,
        ge=1e-9,
        le=10,
        description="The sea's roughness length in the logarithmic profile.",
    )


class Motion(Settings):
    """The rates of turn, which a boat and a kite share."""

    roll_rate: AngularRate = Field(
        0,
        ge=-_FASTEST_TURN,
        le=_FASTEST_TURN,
        description="The rate of roll, right-handed about x.",
    )
    pitch_rate: AngularRate = Field(
        0,
        ge=-_FASTEST_TURN,
        le=_FASTEST_TURN,
        description="The rate of pitch about y, positive nose up.",
    )
    yaw_rate: AngularRate = Field(
        0,
        ge=-_FASTEST_TURN,
        le=_FASTEST_TURN,
        description="The rate of yaw about z, positive in a turn to port.",
    )
    centre: Point | None = Field(
        None, description="The centre of rotation; the reference point if not given."
    )


class Boat(Motion):
    """The [boat] table: the boat's motion and attitude."""

    speed: Speed = Field(0, ge=0, le=_FASTEST, description="Speed through the water.")
    leeway: Angle = Field(
        0,
        ge=-90,
        le=90,
        description="The angle by which the boat's track lies to leeward of its heading.",
    )
    heel: Angle = Field(
        0, gt=-90, lt=90, description="The angle of heel about the x axis, positive to leeward."
    )


class KiteMotion(Motion):
    """The [kite] table: a kite's motion, in place of a boat's."""

    velocity: tuple[Speed, Speed, Speed] = Field(
        (0, 0, 0), description="The kite's velocity, which is subtracted from the true wind."
    )


class Reference(Settings):
    """The [reference] table: what coefficients, moments and the wind speed refer to."""

    area: Area | None = Field(
        None,
        gt=0,
        description="The area that coefficients refer to; the design shape's planform area if not"
        " given.",
    )
    point: Point = Field((0, 0, 0), description="The point that moments are about.")
    height: Length = Field(Wind.height, gt=0, description="The height at which the wind is given.")


class BoatTrim(Settings):
    """[trim]: the trim of the whole boat."""

    auto: bool = Field(
        False, description="Whether the controls that the case leaves unset are chosen for it."
    )
    max_heeling_moment: Annotated[float, Unit("N m")] | None = Field(
        None,
        gt=0,
        description="The heeling moment about the reference point that automatic trim depowers to.",
    )
