"""Spinnakers for the tests, the validation and the benchmark."""

import math
from functools import cache

import numpy as np

import fsi_sail
from fsi_sail.analysis.design import build
from fsi_sail.analysis.stripes import StripeGauge

J80 = {"SLU": 12.18, "SLE": 9.65, "SFL": 7.3, "SHW": 6.85}
J80_DECK = {"tack": [-4.8, 0, 1.0], "hoist": [0, 0, 11.1], "sheet": {"lead": [4.6, 1.1, 0.9]}}
SAILS = {
    "asymmetric": J80 | J80_DECK,
    "symmetric": {"SLU": 8.1, "SFL": 5.2, "SHW": 5.2, "symmetric": True},
    "code zero": {"SLU": 11.0, "SLE": 10.0, "SFL": 6.5, "SHW": 4.0},
}
CORNERS = ("head", "tack", "clew")
SIXTHS = np.arange(6) / 6
# Deparday, Bot, Hauville, Augier and Rabaud (2016), at second hand. By apparent wind angle: its
# speed, the corner loads, and the depth and twist at each sixth of the height.
AT_SEA = {
    64: (7.0, (897, 730, 407), (0.20, 0.25, 0.27, 0.26, 0.18, 0.15), (0, 3, 6, 6, 3, 4)),
    124: (4.4, (518, 351, 211), (0.31, 0.31, 0.28, 0.24, 0.20, 0.18), (0, 10, 18, 23, 25, 26)),
}


def alone(sail, angle=100, speed=5.0, pressure=None, changes=None, **keys):
    """Return a case with one spinnaker, in a wind or under an even `pressure` from windward."""
    aero = {"solver": "sectional", "sea": True}
    if pressure is not None:
        aero = {"solver": "pressure", "pressure": math.copysign(pressure, angle)}
    sail = SAILS[sail] if isinstance(sail, str) else sail
    tables = {
        "wind": {"speed": speed, "angle": angle},
        "aero": aero,
        "structure": {"solver": "membrane"},
        "surfaces": {"kite": {"kind": "spinnaker", **sail, **keys}},
    }
    return fsi_sail.load_case(tables, changes)


@cache
def j80_at_sea(angle):
    """Return the bundled J/80 with automatic trim, and its depth and twist at each sixth."""
    wind = {"wind.angle": angle, "wind.speed": AT_SEA[angle][0]}
    case = fsi_sail.load_case(fsi_sail.bundled_case("j80_spinnaker"), wind)
    result = fsi_sail.run(case)
    gauge = StripeGauge(build(case).surfaces[0], SIXTHS, np.array([0.0, 0.0, 1.0]))
    stripes = gauge.read(result.meshes["kite"].points)[2]
    return result, *(np.array([stripe[key] for stripe in stripes]) for key in ("depth", "twist"))


def rms(ours, theirs):
    return float(np.sqrt(np.mean((np.asarray(ours) - theirs) ** 2)))


def seeded(seed):
    """Return a boat of 6 to 16 m under some spinnaker, with automatic trim, and a line about it.

    The true wind is from 5 to 22 kn, on either tack, at an angle at which that sail is carried.
    """
    random = np.random.default_rng(seed)
    between = lambda low, high: round(float(random.uniform(low, high)), 3)  # noqa: E731
    sort = ("asymmetric", "symmetric", "asymmetric", "symmetric", "code zero")[seed % 5]
    luff = between(8, 20)
    foot = luff * between(0.52, 0.64)
    sail = {"SLU": luff, "SFL": foot, "SLE": luff * between(0.8, 0.92)}
    sail["SHW"], apparent = foot * between(0.82, 1.02), between(65, 150)
    if sort == "symmetric":
        sail |= {"SLE": luff, "SHW": foot * between(0.92, 1.04), "symmetric": True}
        apparent = between(80, 180)
    elif sort == "code zero":
        sail |= {"SLE": luff * between(0.88, 0.95), "SHW": foot * between(0.55, 0.72)}
        apparent = between(45, 100)
    knots, side = between(5, 22), random.choice([-1, 1])
    speed = min(0.55 * knots, 2.4 * math.sqrt(0.75 * luff))
    true = apparent + math.degrees(math.asin(speed * math.sin(math.radians(apparent)) / knots))
    changes = {
        "wind": {"true_speed": f"{knots} kn", "true_angle": side * true, "profile": "power"},
        "boat": {"speed": f"{speed:.2f} kn", "heel": between(0, 18) * (apparent < 120)},
        "trim.auto": True,
    }
    has_main, has_rig = random.random() < 0.75, random.random() < 0.35
    if has_main:
        main = {"kind": "mainsail", "material": "dacron", "panels": [10, 20], "camber": 0.12}
        changes["surfaces.main"] = main | {"P": 0.88 * luff, "E": 0.32 * luff, "twist": 12}
    if has_main and has_rig:
        changes["rig.type"] = "fractional"
    carried = ", main" * has_main + ", rig" * (has_main and has_rig)
    about = f"{sort} of {luff:.1f} m{carried}, {knots:.0f} kn, {side * apparent:.0f} deg apparent"
    return alone(sail, changes=changes), about
