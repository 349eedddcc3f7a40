"""Sails off the wind and the ORC's tables for them, shared by the tests and the validation page."""

import math

import numpy as np
from sectional_cases import rigid_yacht
from spinnaker_cases import SAILS, alone

import fsi_sail

# The ORC's rating tables, at second hand: the apparent wind angle, CL and the parasitic CD.
ORC = {
    "main": (
        (60, 90, 120, 150, 180),
        (1.353, 1.267, 0.931, 0.388, -0.112),
        (0.113, 0.383, 0.969, 1.316, 1.345),
    ),
    "jib": ((60, 100, 150, 180), (1.25, 0.4, 0.0, -0.1), (0.35, 0.73, 0.95, 0.9)),
    "asymmetric": (
        (60, 75, 100, 115, 130, 150),
        (1.08, 1.13, 1.035, 0.885, 0.592, 0.24),
        (0.335, 0.4, 0.515, 0.565, 0.54, 0.42),
    ),
    "symmetric": (
        (60, 75, 100, 115, 130, 150, 180),
        (0.9918, 1.0, 0.925, 0.827, 0.673, 0.391, 0.0),
        (0.41724, 0.511, 0.58824, 0.632, 0.662, 0.702, 0.635),
    ),
    # The mean of the flying headsails whose half widths are 62.5% and 73% of their LP.
    "code zero": (
        (60, 75, 90, 120, 150),
        (1.35, 1.156, 0.88, 0.324, 0.028),
        (0.3075, 0.4325, 0.505, 0.507, 0.4365),
    ),
}
# Souppez and Viola (2024), at second hand: the angles, and the ranges of CL and CD in tunnels.
TUNNEL = [((80, 110), (0.6, 1.1), (0.5, 0.8)), ((120, 150), (0.3, 0.9), (0.6, 1.0))]
# By wind angle, the sheeting angle near which each sail drives best. The validation searches on
# either side of it.
BEST_SHEETING = {
    "asymmetric": {60: 20, 75: 28, 100: 47, 115: 52, 130: 56, 150: 55},
    "symmetric": {60: 18, 75: 32, 100: 51, 115: 68, 130: 81, 150: 92},
    "code zero": {60: 11, 75: 24, 90: 33, 120: 40},
}


def drive(cl, cd, angle):
    return cl * math.sin(math.radians(angle)) - cd * math.cos(math.radians(angle))


def orc_drive(areas, height, angle):
    """Return the ORC's drive coefficient for sails with these areas, by the name of their table."""
    whole = sum(areas.values())
    cl, cd = (
        sum(area * np.interp(angle, ORC[name][0], ORC[name][n]) for name, area in areas.items())
        / whole
        for n in (1, 2)
    )
    quadratic = 0.015 if "main" in areas else 0.0264
    return drive(cl, cd + (quadratic + whole / (math.pi * height**2)) * cl**2, angle)


def height_of(result, names):
    return max(result.meshes[name].points[:, 2].max() for name in names)


def sloop(angle, overrides=None):
    """The rigid yacht, sheeted as a crew can.

    The boom is eased to 85 deg. The jib goes no wider than 40 deg, a lead on the rail, until the
    wind is far enough aft for it to be held out.
    """
    main = np.interp(angle, (60, 120), (25, 85))
    jib = np.interp(angle, (60, 70, 105, 150), (35, 40, 40, 65))
    trim = {"surfaces.main.trim.sheet_angle": main, "surfaces.jib.trim.sheet_angle": jib}
    return rigid_yacht(
        angle, {key: float(value) for key, value in trim.items()} | (overrides or {})
    )


def sloop_drives(result, angle):
    """Return a main and jib's drive coefficient, and the ORC's."""
    areas = {name: result[f"surfaces.{name}.area"] for name in ("main", "jib")}
    return drive(result.CL, result.CD, angle), orc_drive(areas, height_of(result, areas), angle)


def with_main(sail, angle, sheeting, fineness=1):
    """A spinnaker in 6 m/s of wind, with a mainsail. `fineness` multiplies every mesh."""
    luff = SAILS[sail]["SLU"]
    main = {"kind": "mainsail", "material": "dacron", "P": 0.88 * luff, "E": 0.32 * luff}
    if sail == "asymmetric":  # The J/80's own.
        main |= {"P": 9.14, "E": 3.81, "roach": 0.35, "head": 0.15, "tack": [0.05, 0, 1.9]}
    main |= {"camber": 0.12, "twist": 12, "trim": {"sheet_angle": min(max(angle - 45, 5), 85)}}
    main["panels"] = main["cells"] = [8 * fineness, 12 * fineness]
    mesh = [12 * fineness, 16 * fineness]
    changes = {"surfaces.main": main, "aero.sections": 12 * fineness}
    trim = {"sheet_angle": sheeting}
    return alone(sail, angle, 6.0, changes=changes, panels=mesh, cells=mesh, trim=trim)


def spinnaker_coefficients(sail, angle, sheeting, fineness=1):
    """Return the spinnaker's own drive, CL and CD on its cloth, the ORC's drive, and the result."""
    result = fsi_sail.run(with_main(sail, angle, sheeting, fineness))
    area = result["surfaces.kite.cloth_area"]
    ahead, side, _ = -np.array(result["surfaces.kite.force"]) / (0.6125 * 6.0**2 * area)
    cl, cd = drive(ahead, -side, angle), drive(side, ahead, angle)
    return ahead, cl, cd, orc_drive({sail: area}, height_of(result, ["kite"]), angle), result


def in_tunnel_ranges(angle, cl, cd):
    """Say whether CL and CD lie in the tunnel's ranges, or None if it has none at this angle."""
    for (first, last), lifts, drags in TUNNEL:
        if first <= angle <= last:
            return bool(lifts[0] <= cl <= lifts[1]), bool(drags[0] <= cd <= drags[1])
    return None
