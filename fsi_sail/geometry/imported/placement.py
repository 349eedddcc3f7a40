"""The base class of sails read from a designer's data, which places and sheets them."""

import math
from abc import abstractmethod

import numpy as np
from pydantic import Field

from fsi_sail.geometry.defaults import BOOM_HEIGHT, FREEBOARD, MAST_DEPTH
from fsi_sail.geometry.sails import EitherSail, MastSail, StaySail
from fsi_sail.interface.kinds import Site
from fsi_sail.model.surface import Surface
from fsi_sail.numerics.arrays import Floats
from fsi_sail.settings.schema import Point


class PlacedSail(EitherSail):
    """A mainsail or a headsail, whichever its data describe."""

    tack: Point | None = Field(
        None,
        description="The tack's position. If not given, it suits a mast whose track is at x = 0.",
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
        """Return the sheeting angle to use where the case gives none."""
        trim = (StaySail if self.on_stay() else MastSail).model_fields["trim"]
        return float(trim.get_default(call_default_factory=True).sheet_angle)

    def _tack(self, luff: float, rake: float) -> Floats:
        if self.tack is not None:
            return np.array(self.tack)
        if self.on_stay():
            return luff * np.array([-math.sin(rake) - MAST_DEPTH, 0, FREEBOARD])
        return np.array([0, 0, BOOM_HEIGHT * luff])
