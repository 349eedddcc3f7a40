"""Load every aerofoil in a folder, and compare each with a plain reading of its pairs of numbers.

    python tests/validation/aerofoil_collection.py FOLDER

AeroSandbox's wheel has such a folder, `aerosandbox/geometry/airfoil/airfoil_database`.
"""

import sys
from contextlib import suppress
from pathlib import Path

import numpy as np

from fsi_sail import InputError
from fsi_sail.files import file_warnings
from fsi_sail.sections import load_section


def area(points):
    x, y = np.transpose(points)
    return abs(x @ np.roll(y, -1) - y @ np.roll(x, -1)) / 2 / np.ptp(x) ** 2


def main(folder):
    files, right = sorted(Path(folder).glob("*.dat")), 0
    for file in files:
        pairs = []
        for line in file.read_text("latin1").splitlines():
            with suppress(ValueError):
                x, y = map(float, line.replace(",", " ").split())
                pairs.append((x, y))
        try:
            with file_warnings():
                ratio = area(load_section(file).points) / area(pairs)
        except InputError as error:
            print(error)
            continue
        if abs(ratio - 1) < 1e-3:
            right += 1
        else:
            print(f"{file}: its area is {ratio:.4f} times that of its points")
    print(f"{right} of {len(files)} load, with the area of their points to 0.1%.")
    return 0 if files and right >= 0.995 * len(files) else 1


if __name__ == "__main__":
    sys.exit(main(sys.argv[1]))
