"""Sails for the tests of panels."""

from pathlib import Path

import numpy as np

import fsi_sail
from fsi_sail.geometry.sails import StaySail

FLEET = Path(__file__).parent / "data" / "fleet"


class Balloon(StaySail):
    """A symmetric three-cornered sail as deep as a spinnaker: a piece of an ellipsoid."""

    kind = "balloon"

    def design(self, u, v):
        longitude, latitude = np.meshgrid(np.radians(130) * (u - 0.5), np.radians(120 * v - 30))
        x, y = (3.3 * np.cos(latitude) * turn(longitude) for turn in (np.sin, np.cos))
        return np.stack([x, y, 4 + 6 * np.sin(latitude)], axis=-1)


def boat(name, overrides=None):
    return fsi_sail.load_case(FLEET / f"{name}.toml", overrides)
