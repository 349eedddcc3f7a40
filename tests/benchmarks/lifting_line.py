"""Time the lifting line on the F50's wing and Duport's kite, with their polars at hand.

python tests/benchmarks/lifting_line.py [--sections 90] [--repeats 200]
"""

import argparse
from functools import partial

import peers

import fsi_sail
from fsi_sail.analysis.design import build
from fsi_sail_plugins.aero.lifting_line import LiftingLine

CASES = {"f50": "wing", "duport_kite": "kite", "duport_kite_swept": "kite", "kite_turning": "kite"}


def main():
    parser = argparse.ArgumentParser(description=__doc__.splitlines()[0])
    parser.add_argument("--sections", type=int, default=90)
    parser.add_argument("--repeats", type=int, default=200)
    given = parser.parse_args()

    print("ms, from a cold start   solve from arrays (<= 1)   whole run (<= 10)")
    for name, surface in CASES.items():
        overrides = {f"surfaces.{surface}.panels": [12, given.sections]}
        case = fsi_sail.load_case(fsi_sail.bundled_case(name), overrides)
        whole, result = peers.best_time(partial(fsi_sail.run, case), given.repeats)
        solver = LiftingLine(build(case).surfaces, case.wind, case.aero.options)
        alone, solution = peers.best_time(
            partial(solver.solve, solver.design_shapes()), given.repeats
        )
        assert result.converged
        assert solution.converged
        print(f"{name:21}   {1e3 * alone:24.2f}   {1e3 * whole:17.2f}")


if __name__ == "__main__":
    main()
