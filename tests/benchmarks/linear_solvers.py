"""The structure's two linear solvers on whole runs, from a loaded case to its result.

    python tests/benchmarks/linear_solvers.py [CASE ...]

The tiled Cholesky solver earns its place as the default if it makes a run 1.5 times as fast. Each
figure is the best of several runs that alternate between the solvers. Set FSI_SAIL_THREADS=1 to
compare CPU times on a busy machine.
"""

import sys
import time

import numpy as np

import fsi_sail

# Exact: the cases, each with its structure solver, and the two back ends.
RUNS = [("yacht45", "shell"), ("yacht45", "membrane"), ("kite_flexible", "shell")]
BACK_ENDS = ("tiled", "superlu")

REPEATS = 4  # Guessed: the first loads the kernels, and the best of the rest is steady.


def compare(name, structure):
    """Print the wall and CPU times of one case with each back end."""
    times, forces = {back_end: [] for back_end in BACK_ENDS}, {}
    for _ in range(REPEATS):
        for back_end in BACK_ENDS:
            changes = {"structure.solver": structure, "structure.linear_solver": back_end}
            case = fsi_sail.load_case(fsi_sail.bundled_case(name), changes)
            wall, cpu = time.perf_counter(), time.process_time()
            result = fsi_sail.run(case)
            times[back_end].append((time.perf_counter() - wall, time.process_time() - cpu))
            assert result.converged
            forces[back_end] = np.array(result.force)
    tiled, superlu = (np.min(times[back_end], axis=0) for back_end in BACK_ENDS)
    gap = np.linalg.norm(forces["tiled"] - forces["superlu"]) / np.linalg.norm(forces["tiled"])
    print(f"{name}, {structure}: the forces differ by {gap:.0e}")
    for clock, ours, theirs in zip(("wall", "CPU"), tiled, superlu, strict=True):
        print(f"  {clock:4} tiled {ours:.3f} s, superlu {theirs:.3f} s, gain {theirs / ours:.2f}")


if __name__ == "__main__":
    for run in [(name, "shell") for name in sys.argv[1:]] or RUNS:
        compare(*run)
