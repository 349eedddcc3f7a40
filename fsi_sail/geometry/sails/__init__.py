"""Soft sails: their design shapes, reinforcement, rigs and trim.

A new kind of sail derives from `MastSail`, `StaySail` or, where a file says which it is,
`EitherSail`. It supplies `design(u, v)` and inherits the rest.
"""

from fsi_sail.geometry.rigging.controls import JibTrim, MainTrim
from fsi_sail.geometry.sails.base import EitherSail, MastSail, Sail, StaySail
from fsi_sail.geometry.sails.kinds import Jib, Mainsail
from fsi_sail.geometry.sails.mould import by_height, loft, sail_sections

__all__ = [
    "EitherSail",
    "Jib",
    "JibTrim",
    "MainTrim",
    "Mainsail",
    "MastSail",
    "Sail",
    "StaySail",
    "by_height",
    "loft",
    "sail_sections",
]
