"""What the trim controls do, on a sail's own rig and on a shared one."""

import numpy as np
from coupled_cases import yacht
from fleet import TYPES, sailed, stripe

from fsi_sail import run

MOVES = {
    "main": {
        "Sheet eased 10 cm, vang slack": {"sheet": -0.1, "vang": -0.2},
        "Cunningham on 4 cm": {"cunningham": 0.04},
        "Mast bent 10 cm": {"mast_bend": 0.1},
        "Outhaul on 3 cm": {"outhaul": 0.03},
    },
    "jib": {
        "Lead aft 30 cm": {"lead": 0.3},
        "Halyard on 4 cm": {"halyard": 0.04},
        "Forestay at 60 kN, from 27": {"forestay_tension": 60e3},
        "Forestay at 10 kN": {"forestay_tension": 10e3},
    },
}
COLUMNS = {"depth": 100, "draft_position": 100, "twist": 1}


def write(page):
    page.heading("Trim")
    page.text("""The laminate yacht's stripes at a quarter, half and three quarters of the height.
        The controls act the way that sailors know; how far they act rests on estimated
        stiffnesses, and has not been measured. Stay sag deepens the top of this jib and draws its
        draft forward, but leaves the depth of its middle much as it was, because the stiff luff
        tightens and shares the stay's load. In Dacron the whole jib deepens.""")
    marks, rows = run(yacht("yacht45_laminate")), []
    for sail, moves in MOVES.items():
        rows.append([f"**{sail}**, at its marks", *stripes(marks, sail)])
        for move, trim in moves.items():
            overrides = {f"surfaces.{sail}.trim.{key}": value for key, value in trim.items()}
            rows.append([move, *stripes(run(yacht("yacht45_laminate", None, overrides)), sail)])
    rows.append(["**jib** in Dacron, at its marks", *stripes(dacron(27e3), "jib")])
    rows.append(["Forestay at 10 kN", *stripes(dacron(10e3), "jib")])
    page.table(["", "Depth, %", "Draft position, %", "Twist, deg"], rows)
    shared_rig(page)


def shared_rig(page):
    page.heading("One rig for every sail", level=3)
    page.text("""The boats of `tests/data/fleet`, beating, each with a `[rig]` of one line. The
        imbalance is what the deck's reactions leave of the air's load and the weight, in force or
        in moment, whichever is more. No figure here has been measured on a boat.""")
    rows = []
    for name, kind in TYPES.items():
        result, alone = (sailed(name, rig=rig, coarse=False) for rig in (True, False))
        wires = [m for m in result.rig.values() if "rest_length" in m and m["safety_factor"]]
        rows.append(
            [
                f"{name}, {kind}",
                result.status.replace("_", " "),
                f"{result.iterations} ({alone.iterations})",
                f"{imbalance(result):.0e}",
                f"{result['rig.mast.buckling_factor']:.1f}",
                f"{min(m['safety_factor'] for m in wires):.1f}" if wires else "-",
            ]
        )
    header = ["Boat", "Status", "Iterations (without `[rig]`)", "Imbalance", "Buckling factor"]
    page.table([*header, "Least safety factor of a wire"], rows)
    page.text("""The stripes are at three quarters of the height, in 12 kn of true wind. The J/70's
        jib is moulded 13% deep there.""")
    auto = {f"surfaces.{sail}.luff_curve": "auto" for sail in ("main", "jib")}
    rows = []
    for label, name, overrides in (
        ("J/70, no luff curves", "j70", {}),
        ('With `luff_curve = "auto"`', "j70", auto),
        ("And 2 kN of backstay", "j70", auto | {"rig.trim.backstay": "2 kN"}),
        ("Masthead cruiser, with luff curves", "cruiser35", auto),
        ("And 20 kN of backstay", "cruiser35", auto | {"rig.trim.backstay": "20 kN"}),
    ):
        result = sailed(name, overrides, coarse=False)
        assert result.converged
        figures = [1000 * result["rig.mast.bend_fore_aft"], 1000 * result["rig.forestay.sag"]]
        shapes = [100 * stripe(result, "main", "depth"), stripe(result, "main", "twist")]
        shapes.append(100 * stripe(result, "jib", "depth"))
        rows.append([label, *(f"{x:.0f}" for x in figures), *(f"{x:.1f}" for x in shapes)])
    header = ["", "Mast bend, mm", "Sag, mm", "Main's depth, %", "Its twist, deg", "Jib's depth, %"]
    page.table(header, rows)


def imbalance(result):
    return max(
        np.linalg.norm(np.sum([result[key] for key in keys], axis=0))
        / np.linalg.norm(result[keys[0]])
        for keys in (
            ("force", "reaction", "weight"),
            ("moment", "reaction_moment", "weight_moment"),
        )
    )


def dacron(stay):
    jib = {"surfaces.jib.material": "dacron", "surfaces.jib.trim.forestay_tension": stay}
    return run(yacht("yacht45_laminate", None, jib))


def stripes(result, sail):
    assert result.converged
    middle = result.surfaces[sail]["stripes"][1:4]
    return [", ".join(f"{scale * s[key]:.1f}" for s in middle) for key, scale in COLUMNS.items()]
