"""Seeded runs over the fleet and boats of random proportions, written as a new user would."""

import math
import random
import tomllib

import fleet

import fsi_sail

KNOT = 1852 / 3600
CLOTHS = ("dacron", "dacron", "kevlar_mylar", "carbon")


def seeded_case(seed, number, auto=False, overrides=None, panels=None):
    """Return run `number` of a `seed`. It is trimmed by its sheeting angles alone, or by `auto`.

    The numbers take turns at the fleet and random boats, at `vlm` and `sectional`, and at going
    with and without a [rig]. The true wind is 4 to 28 kn, at 35 to 100 deg. `panels` replaces
    each sail's own.
    """
    draw = random.Random(f"{seed} {number}")
    if number % 2:
        tables, rig = _random_boat(draw)
    else:
        name = draw.choice(sorted(fleet.TYPES))
        tables, rig = tomllib.loads((fleet.FOLDER / f"{name}.toml").read_text()), fleet.TYPES[name]
    tables["aero"]["solver"] = ("vlm", "sectional")[number // 2 % 2]
    if number // 4 % 2:
        tables["rig"] = {"type": rig}
    apparent = _set_sailing(tables, draw)
    for sail in tables["surfaces"].values():
        angle = _sheet_angle(sail["kind"], apparent, draw)
        sail["trim"] = {} if auto else {"sheet_angle": angle}
        if panels:
            sail["panels"] = list(panels)
    if auto:
        tables["trim"] = {"auto": True}
    return fsi_sail.load_case(tables, overrides)


def _set_sailing(tables, draw):
    """Give the boat a wind, and a speed and heel to suit. Return the apparent wind angle, deg."""
    knots, angle = draw.uniform(4, 28), draw.uniform(35, 100)
    main = tables["surfaces"]["main"]
    hoist = main.get("P", main.get("luff"))
    length = 0.85 * (8.5 if isinstance(hoist, str) else hoist)
    hull_speed = 2.43 * math.sqrt(length) * (0.85 + 0.3 * (angle - 35) / 65)
    speed = hull_speed * math.tanh(0.75 * knots / hull_speed)
    heel = min(1.3 * knots, 22) * (1 - 0.5 * (angle - 35) / 65)
    tables["wind"] = {"true_speed": f"{knots:.1f} kn", "true_angle": round(angle, 1)}
    tables["wind"]["profile"] = "power"
    tables["boat"] = {"speed": f"{speed:.1f} kn", "leeway": 3, "heel": round(heel)}
    across, ahead = (knots * f(math.radians(angle)) for f in (math.sin, math.cos))
    return math.degrees(math.atan2(across, ahead + speed))


def _sheet_angle(kind, apparent, draw):
    """Return the angle that a sailor would guess for an `apparent` wind angle, to within 2 deg."""
    usual = max(9, min(apparent - 17, 40)) if kind == "jib" else max(2, 0.9 * (apparent - 24))
    return round(usual + draw.uniform(-2, 2), 1)


def _random_boat(draw):
    """Return the tables of a boat with a hoist of 1.3 to 21 m, and the type of its rig."""
    plan = draw.choices(("sloop", "una", "cutter", "ketch"), (7, 1, 1, 1))[0]
    least, most = {"sloop": (4.5, 21), "una": (3.5, 7)}.get(plan, (9, 18))
    hoist = draw.uniform(1.3, 2) if plan == "sloop" and draw.random() < 0.1 else None
    hoist = hoist or draw.uniform(least, most)
    cloth, tack = draw.choice(CLOTHS), 0.15 * hoist + min(0.4, 0.05 * hoist)
    main = _mainsail(draw, cloth, hoist, [0, 0, tack])
    sails, rig = {"main": main}, "unstayed"
    if plan != "una":
        rig = draw.choice(("fractional", "masthead")) if plan == "sloop" else "masthead"
        height = hoist * (draw.uniform(0.92, 1.02) if rig == "fractional" else 1.11)
        base = height * draw.uniform(0.28, 0.36)
        overlap = draw.uniform(0.95, 1.08) if draw.random() < 0.6 else draw.uniform(1.2, 1.5)
        sails["jib"] = _jib(draw, cloth, height, base, overlap)
    if plan == "cutter":
        sails["staysail"] = _jib(draw, cloth, 0.7 * height, 0.62 * base, 0.95)
    if plan == "ketch":
        sails["mizzen"] = _mainsail(draw, cloth, 0.62 * hoist, [1.25 * main["E"], 0, tack])
    aero = {"sea": True, "wake": draw.choice(("straight", "rollup"))}
    structure = {"solver": draw.choice(("shell", "shell", "membrane"))}
    return {"name": plan, "aero": aero, "structure": structure, "surfaces": sails}, rig


def _mainsail(draw, cloth, hoist, tack):
    foot = hoist * draw.uniform(0.28, 0.42)
    sail = {"kind": "mainsail", "P": hoist, "E": foot, "tack": tack}
    sail["roach"] = foot * draw.uniform(0.02, 0.1)
    if draw.random() < 0.25:
        sail["head"] = foot * draw.uniform(0.15, 0.35)
    return sail | _cut(draw, cloth, 0.45)


def _jib(draw, cloth, height, base, overlap):
    return {"kind": "jib", "I": height, "J": base, "HLP": overlap * base} | _cut(draw, cloth, 0.38)


def _cut(draw, cloth, draft):
    depth = draw.uniform(0.1, 0.15)
    return {
        "material": cloth,
        "rig": "working",
        "camber": [0.75 * depth, depth, depth],
        "draft_position": draft + draw.uniform(-0.04, 0.04),
        "twist": draw.uniform(5, 12),
    }
