"""The fleet with its controls left to the program."""

from fleet import boat

import fsi_sail

JIBS = ["j70", "j24", "f18", "cruiser35", "cutter40", "tp52", "ketch", "model"]
FOUR_CONTROLS = {
    "surfaces.main.trim.sheet_angle": [0, 35],
    "surfaces.main.trim.sheet": [-0.15, 0.08],
    "surfaces.jib.trim.sheet_angle": [5, 45],
    "surfaces.jib.trim.lead": [-0.25, 0.25],
}


def true_wind(knots, angle):
    """Return the overrides for a true wind, with a boat speed to suit it."""
    speed = f"{min(0.55 * knots, 6.5)} kn"
    return {"wind.true_speed": f"{knots} kn", "wind.true_angle": angle, "boat.speed": speed}


def untrimmed(name, overrides=None, *, rig=False, coarse=True):
    """Return a boat's case with no control set, but for those in `overrides`."""
    case = boat(name, rig=rig, coarse=coarse)
    case = case.with_overrides({f"surfaces.{sail}.trim": None for sail in case.surfaces})
    return case.with_overrides(overrides or {})


def automatic(name, overrides=None, **options):
    return untrimmed(name, {"trim.auto": True} | (overrides or {}), **options)


def as_flown(case, result):
    """Return `case` with the controls of `result` set by hand."""
    flown = {f"surfaces.{sail}.trim": each["trim"] for sail, each in result.surfaces.items()}
    flown |= {f"rig.trim.{key}": value for key, value in result.rig_trim.items()}
    return case.with_overrides(flown | {"trim": None})


def jibs_at_their_marks(name, overrides=None, **options):
    """Return each carbon jib's miss of its mould in 3 kn: twist at 75%, and the worst depth."""
    case = boat(name, true_wind(3, 45) | (overrides or {}), **options)
    case = case.with_overrides({f"surfaces.{sail}.material": "carbon" for sail in case.surfaces})
    result, misses = fsi_sail.run(case), {}
    assert result.converged
    for sail, surface in result.surfaces.items():
        if surface["kind"] == "jib":
            stripes = surface["stripes"][:4]
            depth = max((100 * (s["depth"] - s["design"]["depth"]) for s in stripes), key=abs)
            misses[sail] = stripes[3]["twist"] - stripes[3]["design"]["twist"], depth
    return misses
