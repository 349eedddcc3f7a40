"""The time of a converged polar point, as a ratio to XFOIL's on the same cases.

    python tests/benchmarks/polar.py

It needs `xfoil` and `xvfb-run` (Debian: xfoil, xvfb). XFOIL sweeps with ASEQ, and its
start-up and panelling are taken off its time, while ours stay in. Both run on one core.
"""

import os
import resource
import shutil
import subprocess
import sys
import tempfile
import time
from pathlib import Path

import numpy as np

import fsi_sail
from fsi_sail.numerics.parallel import blas_threads

CASES = [  # section, Reynolds number, Ncrit, trip, first and last angle
    ("0012", 6e6, 9, 0.05, 0, 12),
    ("0012", 6e5, 4, 1, 0, 12),
    ("0020", 1e6, 9, 1, 0, 12),
    ("2412", 3.1e6, 9, 1, -2, 12),
    ("4412", 1e6, 9, 1, -2, 12),
    ("4412", 2e5, 9, 1, -2, 10),
]


def xfoil(digits, reynolds, ncrit, trip, sweep):
    """XFOIL's processor time, and the rows of its polar."""
    script = f"naca {digits}\noper\nvpar\nn {ncrit}\nxtr {trip} {trip}\n\nvisc {reynolds}\n"
    script += f"iter 100\npacc\npolar.txt\n\n{sweep}\n\nquit\n"
    with tempfile.TemporaryDirectory() as folder:
        before = sum(resource.getrusage(resource.RUSAGE_CHILDREN)[:2])
        subprocess.run(
            ["xfoil"],
            input=script.encode(),
            cwd=folder,
            stdout=subprocess.DEVNULL,
            timeout=120,
            stderr=subprocess.DEVNULL,
        )
        seconds = sum(resource.getrusage(resource.RUSAGE_CHILDREN)[:2]) - before
        lines = Path(folder, "polar.txt").read_text().split("--------\n")[-1].splitlines()
    return seconds, np.array([line.split()[:3] for line in lines], dtype=float).reshape(-1, 3)


def ours(digits, reynolds, ncrit, trip, angles):
    began = time.process_time()
    polar = fsi_sail.polar(f"naca{digits}", reynolds, angles, ncrit=ncrit, trip=trip)
    return time.process_time() - began, polar


def main():
    print(f"{'':18}{'converged':>16}{'ms a point':>16}")
    print("section         Re    ours   XFOIL    ours   XFOIL   ratio  cl off by")
    times = []
    for *case, first, last in CASES:
        angles = np.arange(first, last + 1.0)
        idle = min(xfoil(*case, "")[0] for _ in range(2))
        runs = [xfoil(*case, f"aseq {first} {last} 1") for _ in range(2)]
        theirs, rows = min(runs, key=lambda run: run[0])
        mine, polar = min((ours(*case, angles) for _ in range(5)), key=lambda run: run[0])
        mine, theirs = 1e3 * mine / polar.converged.sum(), 1e3 * (theirs - idle) / len(rows)
        times.append((mine, theirs))
        gap = np.abs(np.interp(rows[:, 0], angles, polar.cl) - rows[:, 1]).max()
        counts = f"naca{case[0]} {case[1]:9.2g}{polar.converged.sum():8}{len(rows):8}"
        print(f"{counts}{mine:8.1f}{theirs:8.1f}{theirs / mine:8.1f}{gap:11.4f}")
    mine, theirs = np.mean(times, axis=0)
    print(f"A converged point takes {mine:.1f} ms, and {theirs / mine:.1f} times that in XFOIL.")


if __name__ == "__main__":
    if missing := [tool for tool in ("xfoil", "xvfb-run") if not shutil.which(tool)]:
        sys.exit(f"Install {' and '.join(missing)} first.")
    if "--on-display" not in sys.argv:  # Debian's XFOIL cannot run without graphics.
        os.execvp("xvfb-run", ["xvfb-run", "-a", sys.executable, __file__, "--on-display"])
    with blas_threads(1):
        main()
