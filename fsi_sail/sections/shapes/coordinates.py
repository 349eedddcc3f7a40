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
_NEXT_ELEMENT = 999.0  # Sourced: the x and y by which MSES parts one element from the next.


def read_coordinates(path: Path, worksheet: str | None = None) -> CamberLine | Foil:
    """Read the section in a file of x y pairs, between any title and notes."""
    table = read_numbers(path, ["x", "y"], worksheet)
    points = np.column_stack([table.numbers("x"), table.numbers("y")])
    with located(file=path):
        if re.search(r"\balpha.*\bcl\b", " ".join(table.title[-2:]), re.IGNORECASE):
            raise InputError("This is a polar, not a section. Give a file of x and y coordinates.")
        return section_through(points, path.stem)


def section_through(points: Floats, name: str) -> CamberLine | Foil:
    """Return the section through `points` (n, 2), in any of the orders that files have."""
    if not 3 <= len(points) <= _MAX_POINTS:
        raise InputError(
            f"This is not a section: give 3 to {_MAX_POINTS} lines that each hold x and y."
        )
    if (points[1:] == _NEXT_ELEMENT).all(axis=1).any():
        raise InputError("This MSES file holds several elements. Give each a file of its own.")
    counts, rest = points[0], points[1:]
    whole = np.all(counts == counts.round()) and counts.min() >= 2
    if whole and (counts.sum() == len(rest) or counts[1] > 2 * np.abs(rest[:, 1]).max()):
        points = rest
    points = points[np.r_[True, np.diff(points, axis=0).any(axis=1)]]
    step = np.diff(points[:, 0])
    if len(points) < 3:
        raise InputError("This is not a section: give at least 3 different points.")
    if np.all(step > 0) or np.all(step < 0):
        return _camber_line(points[np.argsort(points[:, 0])], name)
    jumps = np.flatnonzero(step < -0.9 * np.ptp(points[:, 0]))
    if len(jumps) == 1:  # Lednicer's order: each side from the nose to the tail.
        points = np.concatenate([points[jumps[0] :: -1], points[jumps[0] + 1 :]])
    elif len(jumps := np.flatnonzero(step > 0.9 * np.ptp(points[:, 0]))) == 1:
        # Each side runs from the tail to the nose.
        points = np.concatenate([points[: jumps[0] + 1], points[: jumps[0] : -1]])
    elif max(points[0, 0], points[-1, 0]) < points[:, 0].min() + 0.1 * np.ptp(points[:, 0]):
        points = _from_the_tail(points, name)
    return Foil.from_points(points, name)


def _from_the_tail(points: Floats, name: str) -> Floats:
    """Cut a loop that starts and ends at the nose at its trailing edge instead."""
    x, y = points.T
    tail = int(x.argmax())
    first = last = tail
    # A blunt edge runs across the chord, and a sharp one is a point that both sides share.
    while abs(x[first - 1] - x[first]) < abs(y[first - 1] - y[first]) and first > 1:
        first -= 1
    while last < len(x) - 2 and abs(x[last + 1] - x[last]) < abs(y[last + 1] - y[last]):
        last += 1
    if last - first > 2:  # The rear is round: is this the nose of a section that faces aft?
        raise InputError(
            f"{name} is round at its greatest x. List its points with the nose at the least x."
        )
    return np.concatenate([points[last:], points[: first + 1]])


def _camber_line(points: Floats, name: str) -> CamberLine:
    line = CamberLine.from_points(points[:, 0], points[:, 1], name)
    slope = line.slope(np.linspace(0.01, 0.99, 197))
    if abs(line.camber) > _MAX_CAMBER or np.abs(np.diff(slope)).sum() > _MAX_SLOPE_TRAVEL:
        raise InputError(
            "This is not a section: as a camber line it is too deep or too rough. Give a smooth "
            "line from luff to leech, with x and y in the same unit."
        )
    return line
