"""What is drawn and cut for one panel: its two outlines, thread line, match marks and labels."""

from collections.abc import Sequence
from dataclasses import dataclass, replace
from typing import Self

import numpy as np
import shapely
from shapely.ops import polylabel

from fsi_sail.geometry.rigging.sheeted import girths
from fsi_sail.geometry.sails.panelling import Cut
from fsi_sail.geometry.sails.seams.development import FlatPanel
from fsi_sail.numerics.arrays import Floats
from fsi_sail.numerics.flattening import Complexes

_MITRE = 2.0  # Guessed: allowances; a corner that would stand out further is cut off.
_MARK_SPACING = 0.7  # Guessed: m, about as far as two hands hold a seam together.
_MARK_SHIFT = 0.35  # Guessed: of the spacing; off centre, a seam cannot be sewn end for end.
_MARK_LENGTH = 0.015  # Guessed: m inside the sewing line, to be seen beyond the overlap.
_LETTERS = 0.05  # Guessed: m, the height of a name that can be read across a loft's floor.
_LETTER_WIDTH = 0.9  # Guessed: over the height, in a plotter's font.
_SHORTEST_LABELLED = 8  # Guessed: a side shorter than this many small letters gets no label.
_STRAIGHT = 1e-6  # Exact: a guard against parallel lines that never meet.


@dataclass(frozen=True)
class Lettering:
    """Text that is centred on a point."""

    text: str
    centre: complex
    height: float
    angle: float = 0.0


@dataclass(frozen=True, eq=False)
class Pattern:
    """One panel on the table or on the roll, in m. The warp runs along x."""

    name: str
    material: str
    sewing: Complexes
    cutting: Complexes
    thread: Complexes
    """(2,) the ends of the thread line."""
    marks: Complexes
    """(k, 2) the ends of each match mark."""
    labels: tuple[Lettering, ...]
    """The panel's name, the sail's, and then what each side is sewn to."""

    def moved(self, turned: bool, shift: complex) -> Self:
        """Return the pattern turned end for end if asked, and then shifted."""
        sign = -1 if turned else 1
        parts = ("sewing", "cutting", "thread", "marks")
        labels = tuple(replace(x, centre=sign * x.centre + shift) for x in self.labels)
        return replace(self, labels=labels, **{x: sign * getattr(self, x) + shift for x in parts})


def xy(points: Complexes) -> Floats:
    """Return x and y (..., 2) of points in the plane."""
    return np.stack([points.real, points.imag], axis=-1)


def draw_pattern(
    flat: FlatPanel, name: str, material: str, sail: str, neighbours: Sequence[str], cut: Cut
) -> Pattern:
    """Return the pattern of a flat panel. `neighbours` names what lies beyond each of its sides."""
    shape = shapely.Polygon(xy(flat.outline))
    centre = polylabel(shape, shape.area / shape.length / 20)
    room, middle = shape.exterior.distance(centre), complex(centre.x, centre.y)
    line = shape & shapely.LineString([(shape.bounds[0], centre.y), (shape.bounds[2], centre.y)])
    reach = min(centre.x - line.bounds[0], line.bounds[2] - centre.x, 3 * room) * 2 / 3
    height = min(_LETTERS, room / 3)
    title = f"{sail} {material}".strip()
    small = min(height / 2, room / (_LETTER_WIDTH * len(title)))
    labels = [
        Lettering(name, middle + 1j * height, height),
        Lettering(title, middle - 1j * height / 2 - 1j * small / 2, small),
    ]
    marks = []
    for number, (edge, neighbour) in enumerate(zip(flat.edges, neighbours, strict=True)):
        side = flat.side(number)
        run, inward = girths(xy(side)), 1j * np.gradient(side) / np.abs(np.gradient(side))
        if edge is None:
            at = _mark_points(run, forward=name < neighbour)
            reaches = np.array([-cut.seam_allowance, min(_MARK_LENGTH, height / 2)])
            marks += list(side[at, None] + inward[at, None] * reaches)
        if run[-1] > _SHORTEST_LABELLED * height / 2:
            place, normal = (np.interp(run[-1] / 2, run, x) for x in (side, inward))
            upright = float(np.angle(-(normal**2))) / 2
            labels.append(Lettering(neighbour, place + normal * height, height / 2, upright))
    return Pattern(
        name,
        material,
        flat.outline,
        _cutting_line(flat, cut),
        middle + np.array([-reach, reach]),
        np.reshape(marks, (-1, 2)),
        tuple(labels),
    )


def _mark_points(run: Floats, forward: bool) -> list[int]:
    """Return the points of a seam that get a mark. Its other side is not `forward`."""
    last, count = len(run) - 1, int(np.ceil(run[-1] / _MARK_SPACING - _MARK_SHIFT))
    inner = [round((n + _MARK_SHIFT) * last / count) for n in range(count)]
    return sorted({0, last, *(n if forward else last - n for n in inner)})


def _cutting_line(flat: FlatPanel, cut: Cut) -> Complexes:
    """Return the sewing line moved out by each side's allowance, within the panel's selvedges."""
    ring, after = flat.outline, flat.allowances(cut)
    onward = np.roll(ring, -1) - ring
    onward = onward / np.abs(onward)
    points = []
    for point, first, second, a, b in zip(
        ring, np.roll(onward, 1), onward, np.roll(after, 1), after, strict=True
    ):
        turn, leaving, joining = second / first, point - 1j * first * a, point - 1j * second * b
        if a == b and abs(turn.imag) < _STRAIGHT and turn.real > 0:
            points.append(joining)
            continue
        # The two offset lines meet this far beyond the point at which the first one leaves.
        beyond = (b - a * turn.real) / (turn.imag or _STRAIGHT)
        if abs(beyond) <= _MITRE * max(a, b):
            points.append(leaving + beyond * first)
        else:
            spare = min(a, b) * max(-turn.real, 0)
            points += [leaving + spare * first, joining - spare * second]
    low, high = flat.selvedges(cut)
    shape = shapely.Polygon(xy(np.array(points))).buffer(0) | shapely.Polygon(xy(ring))
    shape = shape & shapely.box(shape.bounds[0], low, shape.bounds[2], high)
    largest = max(shapely.get_parts(shape), key=lambda part: part.area)
    outline = np.array(largest.exterior.coords[:-1]) @ np.array([1, 1j])
    return outline if largest.exterior.is_ccw else outline[::-1]
