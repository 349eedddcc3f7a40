"""How often a boat that is written from the manual gets an answer.

    python tests/benchmarks/any_boat.py [--auto] [--seed 0] [--count 300] [--panels 8 16]

The runs are those of tests/seeded_boats.py. With only sheeting angles given, 98% must converge or
luff. With --auto, 99.5% must converge, and 90% have no warning but that the cloth is an estimate.
No failure may take more than ten times the median of the converged runs with its solvers, for
each panel. Times are processor times on one thread. `--only N` repeats one run with its log.
"""

import argparse
import logging
import os
import statistics
import sys
import time
from collections import Counter
from pathlib import Path
from typing import NamedTuple

os.environ["FSI_SAIL_THREADS"] = "1"
sys.path.insert(0, str(Path(__file__).parents[1]))

from seeded_boats import seeded_case

import fsi_sail


class Run(NamedTuple):
    status: str
    solvers: tuple = ()
    """The aero solver, and whether there is a [rig]."""
    cost: float = 0.0
    """Seconds for each panel."""
    iterations: int = 0
    warnings: tuple = ()
    """All but the cloth's."""
    is_noisy: bool = False


def measured(number, arguments):
    began = time.process_time()
    try:
        case = seeded_case(arguments.seed, number, arguments.auto, panels=arguments.panels)
        result = fsi_sail.run(case)
    except fsi_sail.InputError as error:
        return Run("refused", warnings=(str(error),))
    panels = sum(sail.panels[0] * sail.panels[1] for sail in case.surfaces.values())
    return Run(
        result.status,
        (case.aero.solver.name, "rig" in result["case"]),
        (time.process_time() - began) / panels,
        result.iterations,
        tuple(w for w in result.warnings if "is an estimate, not a measurement" not in w),
        "uncertainty" in result,
    )


def slowest_failure(runs):
    """The greatest cost of a run that did not converge, over the usual cost with its solvers."""
    ratios = [0.0]
    for run in runs:
        usual = [r.cost for r in runs if r.status == "converged" and r.solvers == run.solvers]
        if usual and run.status != "converged":
            ratios.append(run.cost / statistics.median(usual))
    return max(ratios)


def main():
    parser = argparse.ArgumentParser(description=__doc__.splitlines()[0])
    parser.add_argument("--auto", action="store_true", help="trim automatically")
    parser.add_argument("--seed", type=int, default=0)
    parser.add_argument("--count", type=int, default=300)
    parser.add_argument("--panels", type=int, nargs=2, help="for every sail, in place of its own")
    parser.add_argument("--only", type=int)
    arguments = parser.parse_args()
    logging.basicConfig(format="%(message)s", level="ERROR" if arguments.only is None else "INFO")

    runs = []
    for number in range(arguments.count) if arguments.only is None else [arguments.only]:
        runs.append(run := measured(number, arguments))
        if run.status != "converged" or run.is_noisy or (arguments.auto and run.warnings):
            print(number, run.status, run.iterations, *run.solvers, *run.warnings[:2], flush=True)

    statuses, count = Counter(run.status for run in runs), len(runs)
    converged = [run for run in runs if run.status == "converged"]
    quiet, slowest = sum(not run.warnings for run in converged), slowest_failure(runs)
    noisy = sum(run.is_noisy for run in runs)
    print(", ".join(f"{number} {status}" for status, number in statuses.most_common()))
    print(f"{quiet} have no warning but the cloth's, and {noisy} are said to hold noise")
    print(f"iterations: median {statistics.median(run.iterations for run in runs):g}")
    print(f"the slowest failure takes {slowest:.1f} times a usual run")
    if arguments.auto:
        answered = len(converged) >= 0.995 * count and quiet >= 0.9 * count
    else:
        answered = len(converged) + statuses["luffing"] >= 0.98 * count
    return not (answered and slowest <= 10 and not noisy)


if __name__ == "__main__":
    sys.exit(main())
