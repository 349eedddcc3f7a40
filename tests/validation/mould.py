"""Finding a mould: the stripes of random known moulds, met from each boat's own."""

import time

import fleet
import numpy as np

import fsi_sail

KEYS = {"depth": 100, "draft_position": 100, "twist": 1}
TRIALS = [
    ("j70", ["main"], False),
    ("j70", ["jib"], False),
    ("j70", ["main", "jib"], False),
    ("j24", ["main", "jib"], True),
    ("cruiser35", ["main"], True),
    ("cruiser35", ["jib"], False),
]


def known_mould(random):
    return {
        "heights": None,
        "camber": random.uniform([0.05, 0.09, 0.08], [0.11, 0.15, 0.15]),
        "draft_position": random.uniform(0.35, 0.5, 2),
        "twist": random.uniform(4, 15),
        "luff_curve": random.choice([0, 0.02]),
    }


def trial(seed, boat, names, rig):
    case, random = fleet.boat(boat, rig=rig, coarse=False), np.random.default_rng(seed)
    known = {f"surfaces.{n}.{key}": v for n in names for key, v in known_mould(random).items()}
    fsi_sail.run(fleet.boat(boat, rig=rig))  # This loads the kernels.
    clock = [time.process_time()]
    target = fsi_sail.run(case.with_overrides(known))
    clock.append(time.process_time())
    fit = fsi_sail.find_mould(case, dict.fromkeys(names, target))
    one, search = np.diff([*clock, time.process_time()])
    rows = fit.stripes
    worst = [
        scale * max(abs(r[key] - r["target"][key]) for r in rows if r["target"][key] is not None)
        for key, scale in KEYS.items()
    ]
    sails = f"{case.name}: {' and '.join(names)}{', with `[rig]`' * rig}"
    return [sails, *(f"{miss:.2f}" for miss in worst), fit.runs, f"{search / one:.1f}"]


def write(page):
    page.heading("Finding a mould")
    page.text(
        """A random mould is flown at the default mesh, and its stripes from the foot to 87.5% are
        given to [`find_mould`](mould.md), which starts from the boat's own mould. The table has the
        worst misses, for which 0.3 point, 1 point and 0.5 deg are allowed, and the processor time
        over that of one cold run."""
    )
    header = ["Sails", "Depth, points", "Draft, points", "Twist, deg", "Runs", "Time, in runs"]
    page.table(header, [trial(seed, *each) for seed, each in enumerate(TRIALS)])
