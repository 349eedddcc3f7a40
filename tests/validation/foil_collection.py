"""Polars of foils drawn from AeroSandbox's collection: one answer for each angle, and XFOIL's.

    python tests/validation/foil_collection.py FOLDER               # the stored XFOIL table
    python tests/validation/foil_collection.py FOLDER --seed 2 --table other.csv

FOLDER is `geometry/airfoil/airfoil_database` in the AeroSandbox package. A table that does not
exist is computed first, which needs `xfoil` and `xvfb-run` (Debian: xfoil, xvfb).
"""

import argparse
import csv
import os
import subprocess
import sys
import tempfile
from pathlib import Path

import numpy as np

import fsi_sail
from fsi_sail.sections import Foil, load_section

TABLE = Path(__file__).parents[1] / "data/sections/computed/xfoil_collection.csv"
REYNOLDS, ANGLES, FOILS = 1e6, np.arange(9.0), 200
LISTS = [ANGLES, [8, 0, 4], [7], [-3, 1.5, 2, 5, 5.5, 6]]
SAME, NEAR, LEAST_NEAR = 0.01, 0.05, 0.97


def draw(folder, seed):
    """The first foils of a seeded shuffle that can be read."""
    files, foils = sorted(Path(folder).glob("*.dat")), []
    for number in np.random.default_rng(seed).permutation(len(files)):
        try:
            section = load_section(files[number])
        except fsi_sail.InputError:
            continue
        if isinstance(section, Foil):
            foils.append(section)
        if len(foils) == FOILS:
            break
    return foils


def xfoil(foil):
    """The angle, cl and cd of each point that XFOIL converges, sweeping up on its own panels."""
    script = f"load foil.dat\npane\noper\nvisc {REYNOLDS}\niter 100\npacc\npolar.txt\n\n"
    script += f"aseq {ANGLES[0]} {ANGLES[-1]} 1\n\nquit\n"
    with tempfile.TemporaryDirectory() as folder:
        np.savetxt(Path(folder, "foil.dat"), foil.points, "%.7f", header="foil", comments="")
        try:
            subprocess.run(
                ["xfoil"], input=script.encode(), cwd=folder, capture_output=True, timeout=20
            )
            lines = Path(folder, "polar.txt").read_text().split("--------\n")[-1].splitlines()
        except (subprocess.TimeoutExpired, FileNotFoundError):
            return []
    return [line.split()[:3] for line in lines]


def write_table(folder, seed, table):
    """Run XFOIL on the foils. One on which it converges nowhere gets a row without numbers."""
    with table.open("w", newline="") as file:
        writer = csv.writer(file, lineterminator="\n")
        writer.writerow(["foil", "alpha_deg", "cl", "cd"])
        for foil in draw(folder, seed):
            writer.writerows([foil.name, *row] for row in xfoil(foil) or [["", "", ""]])
            file.flush()


def read_table(table):
    """XFOIL's cl at `ANGLES` by the foil's name, with NaN where it did not converge."""
    lifts = {}
    with table.open() as file:
        for row in csv.DictReader(file):
            cl = lifts.setdefault(row["foil"], np.full(len(ANGLES), np.nan))
            if row["cl"]:
                cl[round(float(row["alpha_deg"]))] = float(row["cl"])
    return lifts


def converged_lift(section, angles):
    """cl at `ANGLES` from one polar at `angles`, with NaN where it is absent or not converged."""
    polar = fsi_sail.polar(section, REYNOLDS, angles)
    found = dict(zip(polar.alpha_deg[polar.converged], polar.cl[polar.converged], strict=True))
    return np.array([found.get(angle, np.nan) for angle in ANGLES])


def compare(folder, table, count=FOILS):
    """Names, XFOIL's cl (f, a), ours, and how far ours moves (f, a) with the list of angles."""
    lifts, ours, moves = dict(list(read_table(table).items())[:count]), [], []
    for name in lifts:
        section = load_section(Path(folder, f"{name}.dat"))
        runs = np.array([converged_lift(section, angles) for angles in LISTS])
        ours.append(runs[0])
        moves.append(np.fmax.reduce(runs) - np.fmin.reduce(runs))
    return list(lifts), np.array(list(lifts.values())), np.array(ours), np.array(moves)


def summary(theirs, ours, moves):
    errors = np.abs(ours - theirs)
    both = errors[np.isfinite(errors)]
    return (
        f"Of {ours.size} points on {len(ours)} foils, {np.isfinite(ours).mean():.1%} converge here "
        f"and {np.isfinite(theirs).mean():.1%} in XFOIL 6.99. Of the {len(both)} that converge in "
        f"both, {np.mean(both <= NEAR):.1%} are within {NEAR} in cl, and the median difference is "
        f"{np.median(both):.4f}. The list of angles changes a converged cl by at most "
        f"{np.nanmax(moves):.5f}."
    )


def main():
    parser = argparse.ArgumentParser(description=__doc__.splitlines()[0])
    parser.add_argument("folder")
    parser.add_argument("--table", type=Path, default=TABLE)
    parser.add_argument("--seed", type=int, default=1, help="draws the foils of a new table")
    parser.add_argument("--count", type=int, default=FOILS, help="checks only the first foils")
    given = parser.parse_args()
    if not given.table.exists():
        if "DISPLAY" not in os.environ:  # Debian's XFOIL cannot run without graphics.
            os.execvp("xvfb-run", ["xvfb-run", "-a", sys.executable, *sys.argv])
        write_table(given.folder, given.seed, given.table)
    names, theirs, ours, moves = compare(given.folder, given.table, given.count)
    errors = np.abs(ours - theirs)
    for name, error, move in zip(names, errors, moves, strict=True):
        if (error > NEAR).any() or (move > SAME).any():
            print(f"{name}: {np.nanmax(error):.3f} from XFOIL, and moves by {np.nanmax(move):.3f}")
    print(summary(theirs, ours, moves))
    return int(np.mean(errors[np.isfinite(errors)] <= NEAR) < LEAST_NEAR or np.nanmax(moves) > SAME)


if __name__ == "__main__":
    sys.exit(main())
