"""The tables of a case file that belong to the framework."""

import math
from typing import Annotated, Literal

from pydantic import Field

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

_FASTEST = 340.0  # m/s: every model here is incompressible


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
    density: Density = Field(1.225, gt=0, le=2e4, description="Density of the air.")
    viscosity: Annotated[float, Unit("m2/s")] = Field(
        1.46e-5, ge=1e-12, le=1, description="Kinematic viscosity of the air."
    )
    profile: Annotated[Literal["uniform", "power", "log"], AnyCase] = Field(
        "uniform", description="How the true wind grows with height."
    )
    exponent: Number = Field(0.11, ge=0, le=1, description="Of the power profile.")
    roughness: Length = Field(2e-4, ge=1e-9, le=10, description="Of the sea, in the log profile.")


class Motion(Settings):
    """What a boat and a kite share."""

    roll_rate: AngularRate = Field(0, ge=-100, le=100, description="Right-handed about x.")
    pitch_rate: AngularRate = Field(0, ge=-100, le=100, description="About y: nose up.")
    yaw_rate: AngularRate = Field(0, ge=-100, le=100, description="About z: a turn to port.")
    centre: Point | None = Field(
        None, description="What it turns about; the reference point if not given."
    )


class Boat(Motion):
    """[boat]: its motion and attitude."""

    speed: Speed = Field(0, ge=0, le=_FASTEST, description="Speed through the water.")
    leeway: Angle = Field(
        0, ge=-math.pi / 2, le=math.pi / 2, description="Of the track, to leeward of the bow."
    )
    heel: Angle = Field(
        0, gt=-math.pi / 2, lt=math.pi / 2, description="About the x axis, positive to leeward."
    )


class KiteMotion(Motion):
    """[kite]: its motion, in place of a boat's."""

    velocity: tuple[Speed, Speed, Speed] = Field(
        (0, 0, 0), description="Its own velocity in the frame, taken from the true wind."
    )


class Reference(Settings):
    """[reference]: what coefficients and moments are referred to."""

    area: Area | None = Field(None, gt=0, description="The design planform if not given.")
    point: Point = Field((0, 0, 0), description="The point that moments are about.")
    height: Length = Field(10, gt=0, description="The height at which the wind is given.")
