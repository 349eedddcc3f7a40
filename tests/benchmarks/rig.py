"""Time each boat of the fleet with a [rig], against the same sails without one.

    python tests/benchmarks/rig.py [BOAT ...]

The figures are the least of three runs. In a first run the rig is tuned at the dock. A later one,
as in a sweep or a trim, has that tune already.
"""

import sys
import time
from pathlib import Path

import fsi_sail
from fsi_sail.analysis import docking
from fsi_sail_plugins.structure.fem import tuning

FLEET = Path(__file__).parents[1] / "data" / "fleet"
RIGS = {"j70": "fractional", "j24": "fractional", "ilca": "unstayed"}  # Exact: each boat's type.
RIGS |= {"cruiser35": "masthead", "cutter40": "masthead", "ketch": "masthead", "tp52": "fractional"}


def timed(boat, changes, first=True):
    """Return the least seconds on the clock and on the processors, and the iterations."""
    case, times = fsi_sail.load_case(FLEET / f"{boat}.toml", changes), []
    for _ in range(3):
        if first:
            tuning._tuned.cache_clear()
            docking._shape_at_dock.cache_clear()
        clock, processor = time.perf_counter(), time.process_time()
        result = fsi_sail.run(case)
        times.append((time.perf_counter() - clock, time.process_time() - processor))
    return *map(min, zip(*times, strict=True)), result.iterations


def main(boats):
    print("boat        seconds  with [rig]  ratio  processor ratio  later runs  iterations")
    for boat in boats:
        plain, rigged = timed(boat, {}), timed(boat, {"rig.type": RIGS[boat]})
        later = timed(boat, {"rig.type": RIGS[boat]}, first=False)
        print(
            f"{boat:10} {plain[0]:8.3f} {rigged[0]:11.3f} {rigged[0] / plain[0]:6.2f} "
            f"{rigged[1] / plain[1]:16.2f} {later[1] / plain[1]:11.2f}  {plain[2]} and {rigged[2]}"
        )


if __name__ == "__main__":
    main(sys.argv[1:] or RIGS)
