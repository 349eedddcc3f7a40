"""The cloth model for one camber line, as the section solver gives it."""

import numpy as np

from fsi_sail.numerics.arrays import Floats
from fsi_sail.sections.cloth.grid import X, cosines
from fsi_sail.sections.shapes.camber import CamberLine

# Guessed: enough terms for a NACA mean line, whose slope has a corner.
_TERMS = 10
# Guessed: points in Glauert's angle, enough for the steep luff of an a-series line.
_ANGLES = (np.arange(200) + 0.5) * np.pi / 200


def slope_series(line: CamberLine) -> Floats:
    """Return the coefficients (terms,) of cos(n t) in the slope, where x = (1 - cos t) / 2."""
    slope = line.slope((1 - np.cos(_ANGLES)) / 2)
    series = 2 * np.cos(np.outer(np.arange(_TERMS), _ANGLES)) @ slope / len(_ANGLES)
    series[0] /= 2
    return series
