"""The places of a spinnaker's hoist, tack and lead: as given, or else as on a usual boat."""

import math
from dataclasses import dataclass

import numpy as np

from fsi_sail.errors import InputError
from fsi_sail.geometry.spinnaker.fittings import Fittings
from fsi_sail.geometry.spinnaker.mould import Sizes
from fsi_sail.model.berth import Berth
from fsi_sail.numerics.arrays import Floats, length
from fsi_sail.settings.schema import Point

# Guessed: the proportions of keelboats from 7 to 16 m. These are over the sail's foot.
_TACK_AHEAD, _LEAD_AFT, _LEAD_OUT = 0.62, 0.7, 0.21  # from the mast
_POLE = 1 / 1.8  # Sourced: rating rules have long allowed a width of 1.8 poles without penalty.
# Guessed: likewise, over its luff.
_DECK, _TACK_ABOVE_DECK, _POLE_ABOVE_DECK, _LOWEST_POLE = 0.08, 0.01, 0.16, 0.05
_OFF_THE_MAST = 0.15  # how far a hoist may lie from the mast of a [rig]
_SLACKEST, _FURTHEST = 0.7, 1.4  # the distances from tack to hoist between which a sail can be set
_OFF_CENTRE = (
    0.02  # Guessed: a tack further out than this share of its pole gives the pole's angle.
)
_UP = np.array([0.0, 0.0, 1.0])  # Exact: the boat's vertical.


@dataclass(frozen=True)
class DeckPlan:
    """What a case says of the fittings. `on_pole` is true if the tack is set on a pole."""

    hoist: Point | None
    tack: Point | None
    lead: Point | None
    pole: float | None
    on_pole: bool

    def centreline(self, berth: Berth | None) -> float:
        """Return the y of the mast, m."""
        if berth is not None:
            return float(berth.points[berth.track[0], 1])
        return self.hoist[1] if self.hoist else 0.0

    def pole_angle(self, berth: Berth | None) -> float | None:
        """Return the angle (rad) of a pole that ends at the given tack, if that is off centre."""
        if self.tack is None:
            return None
        ahead, out = self._mast(berth)[0][0] - self.tack[0], self.tack[1] - self.centreline(berth)
        angle = math.atan2(abs(out), ahead)
        return angle if angle > _OFF_CENTRE else None

    def fittings(self, sizes: Sizes, reach: float, berth: Berth | None, leeward: int) -> Fittings:
        """Return the fittings, with any pole pointing at the bow.

        `reach` is the distance from tack to hoist that suits the sail, m.
        """
        mast, centre = self._mast(berth), self.centreline(berth)
        deck = self._deck(sizes, berth)

        def on_mast(height: float) -> Floats:
            return np.array([np.interp(height, mast[:, 2], mast[:, 0]), 0, height])

        tack = self._tack(sizes, on_mast(deck), berth, leeward)
        if self.hoist is not None:
            hoist = np.array(self.hoist) - (0, centre, 0)
        else:
            rise = math.sqrt(max(reach**2 - (tack[0] - mast[-1, 0]) ** 2, 0))
            hoist = on_mast(min(tack[2] + rise, mast[-1, 2] if berth else math.inf))
        if berth is not None:
            nearest = on_mast(min(hoist[2], mast[-1, 2]))
            if length(hoist - nearest) > _OFF_THE_MAST * sizes.luff:
                raise InputError(
                    f"lies {length(hoist - nearest):.2g} m from the mast, whose head is at "
                    f"x = {mast[-1, 0]:.3g} and z = {mast[-1, 2]:.3g} m; move it, or leave it out",
                    key="hoist",
                )
            hoist = nearest
        if self.on_pole and self.tack is None:
            drop = math.sqrt(max(reach**2 - (tack[0] - hoist[0]) ** 2, 0))
            tack[2] = max(hoist[2] - drop, deck + _LOWEST_POLE * sizes.luff)
        self._check(hoist, tack, sizes)
        heel = on_mast(tack[2]) if self.on_pole else None
        return Fittings(hoist, tack, self._lead(sizes, on_mast(deck), berth), heel)

    def _mast(self, berth: Berth | None) -> Floats:
        """Return points (k, 3) up the mast."""
        if berth is not None:
            return berth.points[berth.track]
        return np.array([self.hoist or (0.0, 0.0, 0.0)])

    def _deck(self, sizes: Sizes, berth: Berth | None) -> float:
        if berth is not None:
            return berth.deck
        if self.lead is not None:
            return self.lead[2]
        if self.tack is None:
            return _DECK * sizes.luff
        below = (_POLE_ABOVE_DECK if self.on_pole else _TACK_ABOVE_DECK) * sizes.luff
        return max(self.tack[2] - below, min(self.tack[2], _DECK * sizes.luff))

    def _tack(self, sizes: Sizes, step: Floats, berth: Berth | None, leeward: int) -> Floats:
        """Return the tack. `step` is where the mast meets the deck."""
        given = None
        if self.tack is not None:
            given = (np.array(self.tack) - (0, self.centreline(berth), 0)) * (1, leeward, 1)
        if self.on_pole:
            usual = _POLE * sizes.foot if given is None else float(length((given - step)[:2]))
            height = step[2] + _POLE_ABOVE_DECK * sizes.luff if given is None else given[2]
            return np.array([step[0] - (self.pole or usual), 0, height])
        if given is not None:
            return given
        if berth is not None and "bowsprit" in berth.nodes:
            return berth.points[berth.nodes["bowsprit"]] * (1, 0, 1)
        x = step[0] - _TACK_AHEAD * sizes.foot
        if berth is not None and berth.stem is not None:
            x = min(x, berth.stem)
        return np.array([x, 0, step[2]]) + _TACK_ABOVE_DECK * sizes.luff * _UP

    def _lead(self, sizes: Sizes, step: Floats, berth: Berth | None) -> Floats:
        if self.lead is not None:
            return np.array(self.lead)
        if berth is not None and berth.quarter is not None:
            return np.array([*berth.quarter, step[2]])
        return step + sizes.foot * np.array([_LEAD_AFT, _LEAD_OUT, 0])

    def _check(self, hoist: Floats, tack: Floats, sizes: Sizes) -> None:
        if not tack[0] < hoist[0] - _OFF_CENTRE * sizes.foot or not tack[2] < hoist[2]:
            raise InputError(
                f"must lie below the hoist and ahead of it, which is at x = {hoist[0]:.3g} and "
                f"z = {hoist[2]:.3g} m; x runs aft",
                key="tack",
            )
        distance = float(length(hoist - tack))
        if not _SLACKEST < distance / sizes.luff < _FURTHEST:
            raise InputError(
                f"is {distance:.3g} m from the tack, which does not suit a luff of "
                f"{sizes.luff:.3g} m; about {0.9 * sizes.luff:.3g} m is usual",
                key="hoist",
            )
