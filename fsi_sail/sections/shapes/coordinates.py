"""Coordinate files: Selig, Lednicer, or a camber line from luff to leech."""

import re
from pathlib import Path

import numpy as np

from fsi_sail.errors import InputError, located
from fsi_sail.files import read_numbers
from fsi_sail.numerics.arrays import Floats
from fsi_sail.sections.shapes.camber import CamberLine
from fsi_sail.sections.shapes.foil import Foil

# Guessed: a file with more points, more camber, or a greater sum of changes in its slope holds
# something other than a section.
_MAX_POINTS = 5000
_MAX_CAMBER, _MAX_SLOPE_TRAVEL = 0.5, 12.0


def read_coordinates(path: Path) -> CamberLine | Foil:
    """Read the section in a file of x y pairs, after any title."""
    table = read_numbers(path, ["x", "y"])
    points = np.column_stack([table.numbers("x"), table.numbers("y")])
    with located(file=path):
        if re.search(r"\balpha.*\bcl\b", " ".join(table.title[-2:]), re.IGNORECASE):
            raise InputError("This is a polar, not a section. Give a file of x and y coordinates.")
        if not 3 <= len(points) <= _MAX_POINTS:
            raise InputError(
                f"This is not a section: give 3 to {_MAX_POINTS} lines that each hold x and y."
            )
        return _shape(points, path.stem)


def _shape(points: Floats, name: str) -> CamberLine | Foil:
    counts, rest = points[0], points[1:]
    whole = np.all(counts == counts.round()) and counts.min() >= 2
    if whole and (counts.sum() == len(rest) or counts[1] > 2 * np.abs(rest[:, 1]).max()):
        points = rest
    points = points[np.r_[True, np.diff(points, axis=0).any(axis=1)]]
    step = np.diff(points[:, 0])
    if np.all(step > 0) or np.all(step < 0):
        return _camber_line(points[np.argsort(points[:, 0])], name)
    jumps = np.flatnonzero(step < -0.9 * np.ptp(points[:, 0]))
    if len(jumps) == 1:  # Lednicer's order: each side from the nose to the tail.
        points = np.concatenate([points[jumps[0] :: -1], points[jumps[0] + 1 :]])
    return Foil.from_points(points, name)


def _camber_line(points: Floats, name: str) -> CamberLine:
    line = CamberLine.from_points(points[:, 0], points[:, 1], name)
    slope = line.slope(np.linspace(0.01, 0.99, 197))
    if abs(line.camber) > _MAX_CAMBER or np.abs(np.diff(slope)).sum() > _MAX_SLOPE_TRAVEL:
        raise InputError(
            "This is not a section: as a camber line it is too deep or too rough. Give a smooth "
            "line from luff to leech, with x and y in the same unit."
        )
    return line
