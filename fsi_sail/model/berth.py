"""What a sail and the rig that it shares with others tell each other. SI, in the boat's axes."""

from dataclasses import dataclass, field

import numpy as np

from fsi_sail.numerics.arrays import Floats, Ints, length


@dataclass(frozen=True, eq=False)
class SailPlan:
    """The outline of a sail, unreefed and untrimmed, from which a rig is laid out.

    - `on_stay`: true for a headsail, and false for a sail on a mast.
    - `tack`, `head`, `clew`: the corners (3,), m. The head is the top of the luff.
    - `area`: the area between luff and leech, m2.
    - `above_deck`: the tack's height above a deck that is given, m, or None if the case places it.
    - `asked`: the sail's own settings that concern the rig, by key, such as `mast.bending`.
    """

    on_stay: bool
    tack: Floats
    head: Floats
    clew: Floats
    area: float
    above_deck: float | None = None
    asked: dict[str, object] = field(default_factory=dict)

    @property
    def luff(self) -> float:
        """The distance from tack to head, m."""
        return float(length(self.head - self.tack))

    @property
    def foot(self) -> float:
        """The distance from tack to clew, m."""
        return float(length(self.clew - self.tack))


@dataclass(frozen=True, eq=False)
class Berth:
    """The place of one sail on a shared rig. Node numbers are the standing rig's own.

    - `rotation`, `shift`: the motion x -> rotation @ x + shift that lays the luff on its track.
    - `points`: the standing rig's nodes (n, 3) in the design shape, m.
    - `tuned`: the same nodes after the dock tune, m.
    - `deck`: the deck's height above the sea, m.
    - `track`: the nodes of the mast or stay, from the bottom up.
    - `nodes`: the attachment points by name. Each berth has a `sheave` for its halyard, and one on
      a mast has a `gooseneck` and a `vang`.
    - `shrouds`, `spreaders`: the segments (k, 2) on the lee side that the sail may touch.
    - `tension`: a stay's tension at the dock, N.
    - `sheeted_bend`: the bend that the sheet gives an unstayed mast in a moderate breeze, m. It is
      zero for a stayed one.
    - `boom_mass`: the mass per length of a boom that suits the mast, kg/m.
    - `stem`, `quarter`: for a sail that is set flying, the x of the bow, and the x and half breadth
      of the place for its sheet's lead, m. Its `nodes` name any `bowsprit`.
    """

    rotation: Floats
    shift: Floats
    points: Floats
    tuned: Floats
    deck: float
    track: Ints
    nodes: dict[str, int]
    shrouds: Ints = field(default_factory=lambda: np.empty((0, 2), dtype=np.int64))
    spreaders: Ints = field(default_factory=lambda: np.empty((0, 2), dtype=np.int64))
    tension: float = 0.0
    sheeted_bend: float = 0.0
    boom_mass: float = 0.0
    stem: float | None = None
    quarter: tuple[float, float] | None = None
