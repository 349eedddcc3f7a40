"""The marks, and automatic trim beside the optimiser."""

import time

from trim_cases import (
    FOUR_CONTROLS,
    JIBS,
    as_flown,
    automatic,
    jibs_at_their_marks,
    true_wind,
    untrimmed,
)

import fsi_sail

# The boat, the true wind, the aero solver, a [rig] or none, and a heeling limit in N m.
WINDS = [
    ("j70", 8, 42, "sectional", False, None),
    ("j70", 10, 90, "sectional", True, None),
    ("j70", 14, 42, "vlm", True, 6500),
    ("j24", 14, 45, "sectional", False, 8500),
    ("j70", 8, 42, "vlm", False, None),
]


def write(page):
    page.heading("Marks and automatic trim")
    page.text("""Each jib of the fleet in carbon, at its marks in 3 kn of true wind, less its mould:
        the twist at 75% height, and the worst depth from the foot to there. The aims are 4 deg and
        2 points.""")
    rows = []
    for name in JIBS:
        alone, rigged = (jibs_at_their_marks(name, rig=rig, coarse=False) for rig in (False, True))
        rows += [
            [f"{name}, {sail}", *(f"{miss:+.1f}" for miss in (*alone[sail], *rigged[sail]))]
            for sail in alone
        ]
    page.table(["Sail", "Twist, deg", "Depth, points", "Twist on a rig", "Depth on a rig"], rows)
    page.text("""Automatic trim beside `optimise`, which has both sheeting angles, the mainsheet and
        the jib's lead, with the other controls at their marks. The cost is processor time over that
        of one run at the chosen trim. With `vlm` and no limit, `optimise` wins by loading the sails
        past attached flow, which automatic trim does not do.""")
    header = ["Boat", "True wind", "Solver", "Rig", "Limit, N m", "Share of the best drive"]
    page.table([*header, "Cost, runs", "Runs of `optimise`"], [compared(*wind) for wind in WINDS])


def compared(name, knots, angle, solver, rig, limit):
    settings, options = (
        true_wind(knots, angle) | {"aero.solver": solver},
        {"rig": rig, "coarse": False},
    )
    goal = {"variables": FOUR_CONTROLS, "limits": {"heeling_moment": limit} if limit else {}}
    best = fsi_sail.optimise(untrimmed(name, settings | {"optimise": goal}, **options))
    case = automatic(name, settings | {"trim.max_heeling_moment": limit}, **options)
    result, seconds = timed(case)
    cost = seconds / timed(as_flown(case, result))[1]
    row = [name, f"{knots} kn at {angle} deg", f"`{solver}`", "yes" if rig else "no", limit or ""]
    return [*row, f"{result.drive / best.drive:.1%}", f"{cost:.1f}", best.runs]


def timed(case):
    began = time.process_time()
    return fsi_sail.run(case), time.process_time() - began
