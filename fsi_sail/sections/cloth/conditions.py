"""What a cloth section meets, besides its angle of attack."""

from dataclasses import dataclass, replace
from typing import Self

import numpy as np
from numpy.typing import ArrayLike

from fsi_sail.numerics.arrays import Floats, Ints
from fsi_sail.sections.defaults import NCRIT


@dataclass(frozen=True, eq=False)
class ClothConditions:
    """The conditions of k sections. Build one with `of`."""

    reynolds: Floats
    """(k,) the Reynolds number on the chord."""
    mast: Floats
    """(k,) the diameter of a round mast ahead of the luff, over the chord."""
    stall_delay: Floats
    """(k,) how much later flow along the span lets a bubble open, over a flat plate's angle."""
    leech_speed: Floats
    """(k,) the share by which other surfaces make the stream faster at the leech than ahead."""
    ncrit: float
    trip: tuple[float, float]
    """The latest transition on the upper and the lower side."""
    suction_loss: float
    """The share of its suction that the luff loses."""
    broadside_share: float
    """The whole outline's broadside drag over an endless plate's, which sets the base pressure."""
    billowing: float = 0.0
    """From 0 for a taut cloth to 1 for a spinnaker, whose flow separates sooner."""

    @classmethod
    def of(
        cls,
        count: int,
        reynolds: ArrayLike,
        *,
        mast: ArrayLike = 0.0,
        stall_delay: ArrayLike = 0.0,
        leech_speed: ArrayLike = 0.0,
        ncrit: float = NCRIT,
        trip: float | tuple[float, float] = 1.0,
        suction_loss: float = 1.0,
        broadside_share: float = 1.0,
        billowing: float = 0.0,
    ) -> Self:
        """Return the conditions of `count` sections, from one value for all or one for each."""
        zeros = np.zeros(count)
        upper, lower = (np.zeros(2) + trip).tolist()
        return cls(
            zeros + np.asarray(reynolds),
            zeros + np.asarray(mast),
            zeros + np.asarray(stall_delay),
            zeros + np.asarray(leech_speed),
            ncrit,
            (upper, lower),
            suction_loss,
            broadside_share,
            billowing,
        )

    def rows(self, chosen: Ints) -> Self:
        """Return the conditions of the `chosen` sections, which may repeat."""
        return replace(
            self,
            reynolds=self.reynolds[chosen],
            mast=self.mast[chosen],
            stall_delay=self.stall_delay[chosen],
            leech_speed=self.leech_speed[chosen],
        )
