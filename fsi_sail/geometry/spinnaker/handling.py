"""How a crew trims a spinnaker: its controls, where they start, and what is watched."""

import math
from collections.abc import Collection

import numpy as np

from fsi_sail.geometry.spinnaker import cues, usual_trim
from fsi_sail.geometry.spinnaker.tables import SpinnakerTrim
from fsi_sail.model.handling import Control, Cue, Handling

# Guessed: the closest and widest sheeting angles, and the steps of the sheet and the pole.
_CLOSEST, _WIDEST, _SHEET_STEP, _POLE_STEP = map(math.radians, (3, 115, 4, 6))
_LOWEST, _HIGHEST, _HEIGHT_STEP = -0.1, 0.2, 0.025  # Guessed: the pole's travel, over the luff.
_LEAD, _LEAD_STEP = 0.15, 0.03  # Guessed: a tweaker's travel and step, over the luff.
# Guessed: by the wind's angle, how far from its ideal angle the luff may be left. On a broad reach
# the clew rises and spills the wind before the luff curls, so there the drive alone decides.
_EASED = np.radians([100, 115]), np.radians([2.5, 30])
_FIRMNESS_WIDTH = 0.1  # Guessed: a change of firmness that shows in the luff.
_LEVEL = 0.01  # Guessed: clews that differ by less than this share of the foot look level.
# Guessed: within this angle of a dead run, a symmetric sail is trimmed square. The share of its
# force that may go sideways is the second number, and grows by the third for each radian off.
_RUN, _SQUARE, _PER_RADIAN = math.radians(20), 0.005, 2.0


def spinnaker_handling(
    usual: SpinnakerTrim, free: Collection[str], wind_angle: float, luff: float, symmetric: bool
) -> Handling:
    """Return the handling of a sail whose trim starts as `usual`.

    - `free`: the settings that may be moved, besides the sheeting angle.
    - `wind_angle`: the apparent wind's angle off the bow, rad.
    - `luff`: the luff's length, m.
    """
    start = usual.sheet_angle or 0.0
    controls = [Control("angle", {"sheet_angle": 1.0}, _CLOSEST, _WIDEST, start, _SHEET_STEP)]
    watched = {"curl": Cue(cues.luff_firmness, cues.EDGE_OF_CURL, math.inf, _FIRMNESS_WIDTH)}
    off_run = math.pi - wind_angle
    if "lead" in free:
        travel = -_LEAD * luff, 0.0, usual.lead, _LEAD_STEP * luff
        controls.append(Control("twist", {"lead": 1.0}, *travel))
    if "pole_height" in free:
        travel = _LOWEST * luff, _HIGHEST * luff, usual.pole_height, _HEIGHT_STEP * luff
        controls.append(Control("twist", {"pole_height": 1.0}, *travel))
    if usual.pole_angle is not None and "pole_angle" in free:
        # On a run the pole stays where the sail lies evenly about the centreline.
        squarest = usual.pole_angle + _PER_RADIAN * off_run if symmetric else math.inf
        travel = usual_trim.CLEAR_OF_STAY, min(squarest, math.pi / 2), usual.pole_angle, _POLE_STEP
        controls.append(Control("foot", {"pole_angle": 1.0}, *travel))
    if symmetric:
        watched["level"] = Cue(cues.clew_above_tack, -_LEVEL, _LEVEL, _LEVEL)
    if symmetric and off_run < _RUN:
        most = _SQUARE + _PER_RADIAN * off_run
        watched["square"] = Cue(cues.side_force_share, -most, most, 2 * _SQUARE)
    eased = float(np.interp(wind_angle, *_EASED, right=math.inf))
    return Handling(
        controls,
        (-math.inf, math.inf),
        is_streamlined=False,
        cues=watched,
        most_luff_angle=eased if usual.luff_tension is None else math.inf,
    )
