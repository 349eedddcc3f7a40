"""The controls of a mainsail and a headsail, with their travel and where a crew first puts them."""

import math

import numpy as np

from fsi_sail.geometry.rigging.controls import JibTrim
from fsi_sail.geometry.rigging.sheeted import SheetedSail
from fsi_sail.geometry.rigging.stay import stay_tension
from fsi_sail.geometry.sails.base import Sail
from fsi_sail.interface.kinds import SurfaceKind
from fsi_sail.model.handling import Control, Handling, Situation
from fsi_sail.numerics.arrays import Floats, cross, length, unit

# Guessed: from usual deck layouts. The closest and the widest sheeting angles, and how far a boom
# stops short of the shrouds.
_CLOSEST_JIB, _CLOSEST_BOOM, _WIDEST_JIB, _WIDEST_BOOM, _CLEAR = np.radians([5, 0, 70, 85, 4])
# Guessed: the foot's usual angle to the apparent wind, on a headsail, on a sail behind another and
# on a lone mainsail. They only start the search.
_JIB_ATTACK, _BEHIND_ATTACK, _LONE_ATTACK = np.radians([21, 29, 22])
_USUAL_JIB = math.radians(8)  # Guessed: a usual sheeting angle for a beat.
_RUNNING = math.radians(12)  # Guessed: so far beyond its widest angle, a sail stalls at any twist.
_SWING = math.radians(5)  # Guessed: a change of angle that the telltales show plainly.
_TRACK = math.radians(20)  # Guessed: how far a traveller's car goes either way, seen from the mast.

# Guessed: each control's least setting, greatest setting and step, as on usual boats.
_RISE = np.array([-0.009, 0.04, 0.0025])  # of the boom's end, over the luff
_OUTHAUL = np.array([-0.035, 0.025, 0.01])  # over the foot
_LUFF_TENSION = np.array([-0.0003, 0.008, 0.001])  # of a cunningham or halyard, over the luff
_MAST_BEND = np.array([0.0, 0.02, 0.003])  # over the luff
_JIB_SHEET = np.array([-0.08, 0.03, 0.008])  # over the foot
_LEAD = np.array([-0.6, 0.6, 0.1])  # over the sheet's length
_STAY = np.array([0.6, 3.0, 0.4])  # over its usual tension
# Guessed: dynamic pressures (Pa), and the steps by which a crew first hauls a boom down and a jib
# in there, to take up the stretch. At its marks, soft cloth would twist off and luff in a blow.
_PRESSURES, _BOOM_HAULED, _JIB_HAULED = (0.0, 50.0, 200.0), (0.0, 0.8, 2.0), (0.0, 0.0, 1.5)


def handling_of(kind: SurfaceKind, situation: Situation) -> Handling | None:
    """Return how a surface is trimmed, or None if it has no controls."""
    if (own := getattr(kind, "_handling", None)) is not None:
        handling: Handling = own(situation)
        return handling
    surface = situation.surface
    if not isinstance(kind, Sail) or not surface.upright or surface.grid is None:
        return None
    if not getattr(kind, "_is_rigged", True):
        return None
    rows = surface.grid.spanwise
    sail = SheetedSail(surface.points.reshape(len(rows), -1, 3), rows, -surface.upper_side)
    on_stay, works = kind._is_headsail(), situation.flexible and kind.rig == "working"
    attack = _JIB_ATTACK if on_stay else _BEHIND_ATTACK if situation.is_behind else _LONE_ATTACK
    wanted = situation.wind_angle - attack
    closest = _CLOSEST_JIB if on_stay else _CLOSEST_BOOM
    widest = _widest(sail, situation, on_stay)
    start = min(max(wanted, _USUAL_JIB if on_stay else closest), widest)
    controls = [Control("angle", {"sheet_angle": 1.0}, closest, widest, start, _SWING, works)]
    if works and on_stay:
        controls += _jib_controls(kind, sail, situation)
    elif works:
        controls += _main_controls(kind, sail, situation)
        if "sheet_angle" in kind.trim.model_fields_set:
            controls += _boom_controls(sail, situation, start - kind.trim.sheet_angle)
    return Handling(controls, is_running=wanted > widest + _RUNNING, reefs=True)


def _widest(sail: SheetedSail, situation: Situation, on_stay: bool) -> float:
    """Return the widest sheeting angle that the luff's rake and the shrouds allow."""
    if on_stay:
        # The foot sweeps a cone about the luff, which may not reach the beam.
        cone = math.acos(unit(sail.clew - sail.tack) @ sail.up)
        rake = math.acos(sail.up[2])
        reach = math.sin(cone) / max(math.sin(rake), math.sin(cone))
        return float(min(_WIDEST_JIB, math.asin(reach) - _CLEAR))
    berth = situation.berth
    if berth is None or not len(berth.shrouds):
        return float(_WIDEST_BOOM)
    aft, out, _ = (berth.points[berth.shrouds[:, 0]] - sail.tack).T
    low = berth.points[berth.shrouds[:, 0], 2] < sail.tack[2]
    bearings = np.arctan2(np.abs(out), aft)[low]
    return float(min(_WIDEST_BOOM, bearings.min(initial=math.pi) - _CLEAR))


def _ranged(
    purpose: str, key: str, shares: Floats, size: float, by_ropes: bool, start: float = 0.0
) -> Control:
    low, high, step = map(float, shares * size)
    return Control(purpose, {key: 1.0}, low, high, start, step, by_ropes)  # type: ignore[arg-type]


def _jib_controls(kind: Sail, sail: SheetedSail, situation: Situation) -> list[Control]:
    ends = _rope(situation, "sheet")
    sheet = float(length(ends[1] - ends[0])) if ends is not None else sail.foot
    hauled = float(np.interp(situation.pressure, _PRESSURES, _JIB_HAULED) * _JIB_SHEET[2])
    controls = [
        _ranged("twist", "lead", _LEAD, sheet, True),
        _ranged("foot", "sheet", _JIB_SHEET, sail.foot, True, hauled * sail.foot),
        _ranged("draft", "halyard", _LUFF_TENSION, sail.luff, True),
    ]
    if situation.berth is None:
        usual = stay_tension(JibTrim(), sail.area)
        is_cut_to_it = kind.luff_curve == "auto"
        controls.append(_ranged("depth", "forestay_tension", _STAY, usual, not is_cut_to_it, usual))
    return controls


def _main_controls(kind: Sail, sail: SheetedSail, situation: Situation) -> list[Control]:
    # Sheet and vang are eased together, so that both stay taut as the boom's end rises.
    moves = {}
    lift = unit(cross(cross(sail.clew - sail.tack, sail.up), sail.clew - sail.tack))
    for name in ("sheet", "vang"):
        if (ends := _rope(situation, name)) is not None:
            along = float(length(ends[0] - sail.tack)) / sail.foot
            moves[name] = -along * float(unit(ends[0] - ends[1]) @ lift)
    low, high, step = map(float, _RISE * sail.luff)
    start = -step * float(np.interp(situation.pressure, _PRESSURES, _BOOM_HAULED))
    controls = [
        Control("twist", moves, low, high, start, step, True),
        _ranged("foot", "outhaul", _OUTHAUL, sail.foot, True),
        _ranged("draft", "cunningham", _LUFF_TENSION, sail.luff, situation.berth is not None),
    ]
    if situation.berth is None and kind.luff_curve != "auto":
        cut_for = kind.luff_curve if isinstance(kind.luff_curve, float) else 0.0
        low, high, step = map(float, _MAST_BEND * sail.luff)
        bend = Control("depth", {"mast_bend": 1.0}, low, cut_for + high, cut_for, step)
        controls.append(bend)
    return controls


def _boom_controls(sail: SheetedSail, situation: Situation, swing: float) -> list[Control]:
    """Return what swings a boom by `swing` from a sheeting angle that the case has fixed."""
    car = min(max(swing, -_TRACK), _TRACK)
    track, step, eased = _TRACK * sail.foot, _SWING * sail.foot, 0.0
    if swing > car and (ends := _rope(situation, "sheet")) is not None:
        span = float(length(ends[0] - ends[1]))
        eased = math.hypot(span, 2 * sail.foot * math.sin((swing - car) / 2)) - span
    controls = [Control("angle", {"traveller": 1.0}, -track, track, -car * sail.foot, step, True)]
    if eased:
        controls.append(Control("angle", {"sheet": 1.0}, -2 * sail.foot, 0.0, -eased, step, True))
    return controls


def _rope(situation: Situation, name: str) -> Floats | None:
    """Return the ends (2, 3) of one of the sail's ropes in the design shape, if it has that."""
    surface, berth = situation.surface, situation.berth
    points = np.vstack([surface.points, surface.rig.points])
    for cable in surface.rig.cables:
        if cable.name == name:
            ends = cable.segments[0]
            return np.array([berth.points[-1 - n] if berth and n < 0 else points[n] for n in ends])
    return None
