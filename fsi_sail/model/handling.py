"""What a kind of sail tells the trim solver: its controls, and the load that its luff should have.

A kind takes part by defining `_handling(situation) -> Handling`. Values are in SI and radians, and
settings are named by their keys in the kind's `trim` table.
"""

from collections.abc import Callable
from dataclasses import dataclass, field
from typing import Literal

from fsi_sail.model.berth import Berth
from fsi_sail.model.surface import Surface
from fsi_sail.numerics.arrays import Floats

Purpose = Literal["angle", "twist", "foot", "depth", "draft"]

# Guessed: the least pressure jump coefficient over the front tenth of the chord at which a luff
# stands firm. By thin-aerofoil theory it changes by 0.43 for each degree of incidence.
FIRM_LUFF = 0.25


@dataclass(frozen=True, eq=False)
class Situation:
    """A sail as it has been built, upright, and the wind that it is to be trimmed for.

    - `surface`: the sail with the settings that it has so far.
    - `wind_angle`: the apparent wind's angle off the bow at the sail, in the plane of the deck.
    - `flexible`: whether the structure solver lets the cloth move.
    - `berth`: its place on the case's [rig], if it has one.
    - `is_behind`: whether it works in the downwash of another sail.
    - `pressure`: the dynamic pressure whose stretch the first trim allows for, Pa.
    """

    surface: Surface
    wind_angle: float
    flexible: bool
    berth: Berth | None = None
    is_behind: bool = False
    pressure: float = 0.0


@dataclass(frozen=True, eq=False)
class Control:
    """One thing that a crew can adjust. It may move several settings together.

    - `purpose`: what it chiefly changes.
    - `moves`: the change of each setting for a unit of the control, counted from zero.
    - `low`, `high`: its travel.
    - `start`: where a crew would put it before looking at the sail.
    - `step`: a change that is plain to see, and to which the sail answers about linearly.
    - `by_ropes`: true if it only changes the lengths of cables and moves their fixed ends, apart
      from turning the sail rigidly. Its effect then takes no structural solve.
    """

    purpose: Purpose
    moves: dict[str, float]
    low: float
    high: float
    start: float
    step: float
    by_ropes: bool = False


@dataclass(frozen=True, eq=False)
class Cue:
    """Something that a trimmer watches on one kind of sail, such as a spinnaker's curl.

    - `read`: it gives one or more values from the surface, its flying points (n, 3) and the air's
      forces on them (n, 3), all heeled. It should be smooth, since its slopes steer the search.
    - `low`, `high`: the range in which the sail is well set.
    - `width`: a miss that is plain to see.
    """

    read: Callable[[Surface, Floats, Floats], Floats]
    low: float
    high: float
    width: float


@dataclass(frozen=True, eq=False)
class Handling:
    """How one sail is trimmed.

    - `controls`: all that it has. The solver leaves out the settings that the case gives.
    - `luff_load`: the range of the pressure jump coefficient at the luff in which it is well set.
    - `is_running`: whether the wind is so far aft that it stalls at any trim.
    - `is_streamlined`: false for a sail that is meant to work with separated flow.
    - `reefs`: whether it has the setting `reef`.
    - `cues`: what else is watched, by name.
    - `most_luff_angle`: the angle from the ideal one within which a spinnaker's lower luff is
      eased, to the edge of its curl.
    """

    controls: list[Control] = field(default_factory=list)
    luff_load: tuple[float, float] = (FIRM_LUFF, float("inf"))
    is_running: bool = False
    is_streamlined: bool = True
    reefs: bool = False
    cues: dict[str, Cue] = field(default_factory=dict)
    most_luff_angle: float = float("inf")
