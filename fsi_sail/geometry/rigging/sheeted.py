"""A sail as it is set: the points that its cloth, reinforcement and rig are fitted to."""

from dataclasses import dataclass
from functools import cached_property

import numpy as np

from fsi_sail.numerics.arrays import Floats, Ints, cross, length, unit


@dataclass(frozen=True, eq=False)
class SheetedSail:
    """A sheeted design shape, and the lengths and directions that a sailmaker takes from it."""

    points: Floats
    """The positions in m, indexed [spanwise, chordwise, xyz]."""
    spanwise: Floats
    """The coordinate v of each row."""
    leeward: int
    """The sign of y on the lee side."""

    @cached_property
    def nodes(self) -> Ints:
        """Point numbers, indexed [spanwise, chordwise]."""
        rows, columns, _ = self.points.shape
        return np.arange(rows * columns).reshape(rows, columns)

    @cached_property
    def edges(self) -> dict[str, Ints]:
        """The point numbers along each edge, running upwards or aft."""
        nodes = self.nodes
        return {"luff": nodes[:, 0], "leech": nodes[:, -1], "foot": nodes[0], "head": nodes[-1]}

    @property
    def tack(self) -> Floats:
        return self.points[0, 0]

    @property
    def clew(self) -> Floats:
        return self.points[0, -1]

    @property
    def head(self) -> Floats:
        """The top of the luff."""
        return self.points[-1, 0]

    @property
    def peak(self) -> Floats:
        """The top of the leech."""
        return self.points[-1, -1]

    @cached_property
    def luff(self) -> float:
        """The distance from tack to head."""
        return float(length(self.head - self.tack))

    @cached_property
    def foot(self) -> float:
        """The distance from tack to clew."""
        return float(length(self.clew - self.tack))

    @cached_property
    def up(self) -> Floats:
        """The unit vector from tack to head."""
        return unit(self.head - self.tack)

    @cached_property
    def area(self) -> float:
        """The area between luff and leech, leaving out the camber, m2."""
        luff, leech = self.points[:, 0], self.points[:, -1]
        return float(length(cross(leech[1:] - luff[:-1], luff[1:] - leech[:-1])).sum() / 2)

    @property
    def roach(self) -> float:
        """The most that the leech lies further from the luff than a straight one would."""
        widths = length(cross(self.points[:, -1] - self.tack, self.up))
        heights = (self.points[:, -1] - self.clew) @ self.up
        straight = widths[0] + (widths[-1] - widths[0]) * heights / heights[-1]
        return float((widths - straight).max())


def girths(line: Floats) -> Floats:
    """Return the arc length along a line of points (k, 3) to each of them."""
    return np.concatenate([[0.0], np.cumsum(length(np.diff(line, axis=0)))])


def segments(nodes: Ints) -> Ints:
    """Return the connectivity (k - 1, 2) that joins each of k nodes to the next."""
    return np.column_stack([nodes[:-1], nodes[1:]])


def rotation_between(start: Floats, end: Floats) -> Floats:
    """Return the least rotation (3, 3) that turns the direction `start` to `end`."""
    start, end = unit(start), unit(end)
    turn = np.outer(end, start) - np.outer(start, end)
    return np.eye(3) + turn + turn @ turn / (1 + start @ end)
