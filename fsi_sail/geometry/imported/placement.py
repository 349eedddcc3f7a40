"""What the sails that come from a designer's data share: a place on the boat, and a sheeting."""

import math
from abc import abstractmethod

import numpy as np
from pydantic import Field

from fsi_sail.geometry.sails import EitherSail, MastSail, StaySail
from fsi_sail.interface.kinds import Site
from fsi_sail.model.surface import Surface
from fsi_sail.numerics.arrays import Floats
from fsi_sail.settings.schema import Point

FREEBOARD = 0.075  # over the forestay's length
MAST_DEPTH = 0.015  # likewise
_BOOM_HEIGHT = 0.14  # over a mainsail's luff


class PlacedSail(EitherSail):
    """A mainsail or a headsail, whichever its data describe."""

    tack: Point | None = Field(
        None, description="Where the tack is. If not given, to suit a mast whose track is at x = 0."
    )

    def build(self, site: Site) -> Surface:
        if "sheet_angle" in self.trim.model_fields_set:
            return super().build(site)
        trim = self.trim.model_copy(update={"sheet_angle": self._own_sheeting()})
        return self.model_copy(update={"trim": trim}).build(site)

    @abstractmethod
    def on_stay(self) -> bool:
        """Whether it is a headsail."""

    def _own_sheeting(self) -> float:
        """The sheeting angle where the case gives none."""
        trim = (StaySail if self.on_stay() else MastSail).model_fields["trim"]
        return float(trim.get_default(call_default_factory=True).sheet_angle)

    def _tack(self, luff: float, rake: float) -> Floats:
        if self.tack is not None:
            return np.array(self.tack)
        if self.on_stay():
            return luff * np.array([-math.sin(rake) - MAST_DEPTH, 0, FREEBOARD])
        return np.array([0, 0, _BOOM_HEIGHT * luff])
