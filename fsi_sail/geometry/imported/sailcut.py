"""A sail drawn in Sailcut CAD."""

import math
from functools import cached_property

import numpy as np
from pydantic import Field

from fsi_sail.errors import InputError
from fsi_sail.geometry.defaults import FREEBOARD, MAST_DEPTH
from fsi_sail.geometry.imported.placement import PlacedSail
from fsi_sail.geometry.imported.saildef import Definition, read_definition
from fsi_sail.interface.kinds import Site
from fsi_sail.model.surface import Surface
from fsi_sail.numerics.arrays import Floats, cross
from fsi_sail.settings.schema import InputFile


class SailcutSail(PlacedSail):
    """A mainsail or jib from a Sailcut definition, with its rounds, mould, twist and sheeting."""

    kind = "sailcut"

    file: InputFile = Field(description="A .saildef file, or an .xml file from an older Sailcut.")

    @cached_property
    def _definition(self) -> Definition:
        return read_definition(self.file)

    def build(self, site: Site) -> Surface:
        # A copy holds the definition, so that each build reads the file as it is then.
        return PlacedSail.build(self.model_copy(), site)

    def on_stay(self) -> bool:
        return self._definition.headsail

    def design(self, u: Floats, v: Floats) -> Floats:
        sail = self._definition
        points = sail.shape(u, v)
        facing = cross(np.diff(points, axis=1)[1:], np.diff(points, axis=0)[:, 1:])
        chords = points[1:, -1:] - points[1:, :1]
        if (np.sum(facing * cross(chords, points[-1, 0]), axis=-1) <= 0).any():
            raise InputError("its edges cross each other; give them less hollow", file=self.file)
        if self.tack is not None:
            return points + self.tack
        height, base = sail.foretriangle
        stay = math.hypot(height, base) or math.dist(*sail.edges["luff"])
        x = base * (sail.tack_height / height - 1) - MAST_DEPTH * stay if sail.headsail else 0
        return points + np.array([x, 0, FREEBOARD * stay + sail.tack_height])

    def _own_sheeting(self) -> float:
        if not self._definition.sheeting:
            return super()._own_sheeting()
        x, y, _ = self._definition.shape(np.ones(1), np.zeros(1))[0, 0]
        return math.atan2(y, x)
