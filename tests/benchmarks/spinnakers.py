"""How often spinnakers converge with automatic trim, and what a fixed trim costs.

    python tests/benchmarks/spinnakers.py [COUNT [FIRST]]   # 100 seeded boats from seed 0
    python tests/benchmarks/spinnakers.py cost

The cost is that of each bundled spinnaker case at the trim that it reports, over that of
`yacht45_viscous`, which is a `sectional` run upwind. Each is the least of three runs.
"""

import sys
import time
from collections import Counter
from pathlib import Path

sys.path.append(str(Path(__file__).parents[1]))

from spinnaker_cases import seeded

import fsi_sail


def timed(case):
    began = time.process_time()
    return fsi_sail.run(case), time.process_time() - began


def convergence(count=100, first=0):
    statuses = Counter()
    for seed in range(first, first + count):
        case, about = seeded(seed)
        result, seconds = timed(case)
        statuses[result.status] += 1
        firmness = result["surfaces.kite.curl.firmness"]
        print(
            f"{seed:3} {result.status:13} {seconds:5.1f} s, firmness {firmness:5.2f}: {about}",
            flush=True,
        )
    print(dict(statuses))


def cost():
    def least(case):
        return min(timed(case)[1] for _ in range(3))

    upwind = least(fsi_sail.load_case(fsi_sail.bundled_case("yacht45_viscous")))
    print(f"yacht45_viscous {upwind:.2f} s of processor time")
    for name in ("j80_spinnaker", "j24_spinnaker"):
        case = fsi_sail.load_case(fsi_sail.bundled_case(name))
        result, trimming = timed(case)
        trims = {f"surfaces.{key}.trim": sail["trim"] for key, sail in result.surfaces.items()}
        fixed = least(case.with_overrides(trims | {"trim.auto": False}))
        print(f"{name:15} {fixed:.2f} s, {fixed / upwind:.1f} times; {trimming:.1f} s to trim")


if __name__ == "__main__":
    cost() if sys.argv[1:] == ["cost"] else convergence(*map(int, sys.argv[1:]))
