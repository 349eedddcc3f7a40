"""From the wind and motion in a case file to the wind that the surfaces feel."""

import math

import numpy as np

from fsi_sail.case.tables import Boat, KiteMotion, Reference, WindTable
from fsi_sail.errors import InputError
from fsi_sail.model.wind import Vector, Wind


def onset_wind(table: WindTable, mover: Boat | KiteMotion, reference: Reference) -> Wind:
    """Return the apparent wind, which is the true wind less the motion of the boat or kite."""
    is_true = table.true_speed is not None or table.true_angle is not None
    if is_true and (table.speed is not None or table.angle is not None):
        raise InputError(
            "mixes apparent and true wind; give speed and angle, or true_speed and true_angle "
            "(--set both of a pair to replace the other pair)",
            key="wind",
        )
    speed = table.true_speed if is_true else table.speed
    if speed is None:
        key = "wind.true_speed" if is_true else "wind.speed"
        raise InputError('is missing; give one, such as "10 kn"', key=key)
    angle, alpha = (table.true_angle if is_true else table.angle) or 0.0, table.alpha
    given = Wind(speed, angle, alpha)

    motion: Vector
    if isinstance(mover, KiteMotion):
        motion = mover.velocity
        if any(motion) and not is_true:
            raise InputError(
                "is part of the apparent wind.speed already; give wind.true_speed in its place",
                key="kite.velocity",
            )
    else:
        sideways = given.leeward * math.sin(mover.leeway)
        motion = (-mover.speed * math.cos(mover.leeway), mover.speed * sideways, 0.0)
    if is_true and any(motion):
        x, y, z = map(float, speed * given.direction - np.array(motion))
        ahead = math.copysign(1.0, x)
        speed = math.hypot(x, y, z)
        angle = math.atan2(-y, ahead * math.hypot(x, z))
        alpha = math.atan2(ahead * z, abs(x))
    return Wind(
        speed,
        angle,
        alpha,
        table.density,
        table.viscosity,
        table.profile,
        table.exponent,
        table.roughness,
        reference.height,
        motion,
        (mover.roll_rate, mover.pitch_rate, mover.yaw_rate),
        mover.centre or reference.point,
    )
