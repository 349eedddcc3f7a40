"""The cloth model for one camber line, as the section solver gives it."""

import math

import numpy as np

from fsi_sail.numerics.arrays import Floats
from fsi_sail.sections.cloth.conditions import ClothConditions
from fsi_sail.sections.cloth.flow import cloth_flow
from fsi_sail.sections.cloth.grid import DX, GLAUERT_ANGLES, X
from fsi_sail.sections.inviscid.vortex_sheet import VortexSheetFlow
from fsi_sail.sections.shapes.camber import CamberLine
from fsi_sail.sections.viscous.solution import Layer, SectionSolution

# Guessed: enough terms for a NACA mean line, whose slope has a corner.
_TERMS = 10
# Guessed: points in Glauert's angle, enough for the steep luff of an a-series line.
_ANGLES = (np.arange(200) + 0.5) * np.pi / 200
# Guessed: a cloth holds its shape this far below its ideal angle.
_LUFFING_ANGLE = math.radians(1)
# Guessed: an imposed speed is matched by a change of angle and of this many terms of the camber.
# More would follow its facets.
_IMPOSED_TERMS = 3
# Exact: any small angle [rad] gives the slope of the inviscid speed.
_PROBE_ANGLE = 1e-4


def slope_series(line: CamberLine) -> Floats:
    """Return the coefficients (terms,) of cos(n t) in the slope, where x = (1 - cos t) / 2."""
    slope = line.slope((1 - np.cos(_ANGLES)) / 2)
    series = 2 * np.cos(np.outer(np.arange(_TERMS), _ANGLES)) @ slope / len(_ANGLES)
    series[0] /= 2
    return series


class ClothSection:
    """One cloth, with its inviscid flow and its viscous one."""

    def __init__(self, line: CamberLine) -> None:
        self.inviscid = VortexSheetFlow(line)
        self._series, self._heights = slope_series(line), line.height(X)

    def solve(self, alpha: float, given: ClothConditions, excess: Floats | None) -> SectionSolution:
        """Return the flow at `alpha` [rad], with `excess` (m,) added to the inviscid speed."""
        series, angle = self._series, alpha
        if excess is not None:
            series, angle = self._equivalent(alpha, excess)
        flow = cloth_flow(series[None], np.array([angle]), given)
        layers = tuple(
            Layer(
                X.copy(),
                self._heights.copy(),
                np.sqrt(1 - flow.cp[0, side]),
                flow.cf[0, side],
                flow.shape_factor[0, side],
                flow.theta[0, side],
                float(flow.transition[0, side]),
                float(flow.separation[0, side]),
            )
            for side in range(2)
        )
        return SectionSolution(
            alpha,
            float(flow.cl[0]),
            float(flow.cd[0]),
            float(flow.cm[0]),
            float(flow.cd_friction[0]),
            layers,
            "stalled" if flow.stalled[0] else "simultaneous",
            luffing=bool(np.sign(series[1]) * flow.luff_angle[0] < -_LUFFING_ANGLE),
        )

    def _equivalent(self, alpha: float, excess: Floats) -> tuple[Floats, float]:
        """Return the slope series and the angle whose inviscid load has this `excess` of speed."""
        turned = self.inviscid.speed(alpha + _PROBE_ANGLE) - self.inviscid.speed(alpha)
        plate, wanted = (
            (speed[len(X) - 1 :: -1] + speed[len(X) :]) / 2
            for speed in (turned / _PROBE_ANGLE, excess)
        )
        orders = np.arange(1, _IMPOSED_TERMS + 1)
        terms = np.vstack([plate, np.sin(np.outer(orders, GLAUERT_ANGLES))])
        weights = np.sqrt(X * DX)
        amounts = np.linalg.lstsq((terms * weights).T, wanted * weights, rcond=None)[0]
        series = self._series.copy()
        series[orders] += amounts[1:]
        # The mean slope keeps the leech on the chord.
        mean = -float(amounts[1:] @ np.cos(np.outer(orders, GLAUERT_ANGLES)) @ DX)
        series[0] += mean
        return series, alpha + float(amounts[0]) + mean
