"""Closed sections: checking an outline, measuring it, and laying panels on it."""

import functools
from dataclasses import dataclass
from typing import Self

import numpy as np
from numpy.typing import ArrayLike

from fsi_sail.errors import InputError
from fsi_sail.numerics.arrays import Floats
from fsi_sail.numerics.curves import cosine_spacing, hermite, spline_slopes
from fsi_sail.sections.shapes.camber import CamberLine

NODES = 160  # Sourced: XFOIL's default.
# Guessed: a step this short, whose two ends turn by more than any nose does, is a slip in the file.
_SPIKE_LENGTH, _SPIKE_TURN = 0.002, np.radians(200)
# Guessed: a panel's relative size is 1 / (1 + weight curvature^power), and at the trailing edge the
# third number, from which it grows at the fourth along the arc. This bunches nodes much as XFOIL
# does.
_CURVATURE_WEIGHT, _CURVATURE_POWER, _EDGE_SIZE, _EDGE_GROWTH = 1.1, 0.62, 0.25, 5
# Guessed: the fastest growth of that size along the arc, so that neighbouring panels differ little.
_MAX_GROWTH = 7.0
# Guessed: the range of x in which a round nose ends, and the last x at which camber is measured.
_NOSE_END, _LAST_CAMBER_X = (0.01, 0.03), 0.995
# Guessed: an outline is left unscaled if its nose and chord are this near to 0 and 1 along x, and
# its nose this near to the x axis.
_UNIT_CHORD_TOLERANCE, _MAX_NOSE_HEIGHT = 0.005, 0.1
# Guessed: an outline starts and ends behind this x, and travels little more than two chords along
# x. Its sides cross if they do so by this much, and it has no thickness below this area.
_MIN_END_X, _MAX_TRAVEL, _CROSSING, _MIN_AREA = 0.9, 2.3, 1e-4, 2e-5


@dataclass(frozen=True, eq=False)
class Foil:
    """A section with thickness. Build one with `naca`, `around` or `from_points`.

    - `points`: the outline (n, 2) over the chord, from the upper trailing edge round the nose to
      the lower one.
    - `name`: what messages and pictures call it.
    - `mean_line`: the line that the foil was built around, where it is known.
    """

    points: Floats
    name: str = "foil"
    mean_line: CamberLine | None = None

    @classmethod
    def naca(cls, digits: str) -> Self:
        """Return the NACA four-digit section with these `digits`, such as `"2412"`."""
        if len(digits) != 4 or not digits.isdecimal():
            raise InputError(f"naca{digits} is not a four-digit section. Write it like naca2412.")
        if digits[0] != "0" and digits[1] == "0":
            raise InputError(
                f"naca{digits} has camber but no place for it. Give that in tenths of the chord "
                f"as the second digit, as in naca{digits[0]}4{digits[2:]}."
            )
        line = CamberLine.naca(int(digits[0]) / 100, int(digits[1]) / 10)
        return cls.around(line, int(digits[2:]) / 100, f"naca{digits}")

    @classmethod
    def around(cls, line: CamberLine, thickness: float, name: str = "") -> Self:
        """Lay the NACA four-digit thickness form on a camber line, along y as XFOIL does.

        - `line`: the camber line.
        - `thickness`: the greatest thickness, over the chord.
        - `name`: what to call the foil; by default it is named after the line.
        """
        if not 0 < thickness < 1:
            raise InputError(f"The thickness is {thickness:g} chords. Put it between 0 and 1.")
        x = cosine_spacing(121)
        form = 0.2969 * np.sqrt(x) + np.polyval([-0.1015, 0.2843, -0.3516, -0.126, 0], x)
        upper = np.column_stack([x, line.height(x) + 5 * thickness * form])
        lower = np.column_stack([x, line.height(x) - 5 * thickness * form])
        name = name or f"{line.name}, {thickness:.1%} thick"
        return cls(np.concatenate([upper[::-1], lower[1:]]), name, line)

    @classmethod
    def from_points(cls, points: ArrayLike, name: str = "foil") -> Self:
        """Check an outline, and shift and scale it to a unit chord without turning it.

        - `points`: x and y (n, 2) from the trailing edge round the nose and back, either way round
          and at any scale.
        - `name`: what messages and pictures call it.
        """
        outline = np.array(points, dtype=float)
        if outline.ndim != 2 or outline.shape[1] != 2 or not np.isfinite(outline).all():
            raise InputError("A section's points must be finite pairs of x and y.")
        if len(outline) >= 2:
            step = np.hypot(*np.diff(outline, axis=0).T)
            outline = outline[np.r_[True, step > 1e-9 * step.sum()]]
        if len(outline) < 7 or np.ptp(outline[:, 0]) == 0:
            raise InputError("This is not a section: give at least 7 points round its outline.")
        outline = _without_spikes(_unit_chord(outline))
        x, y = outline.T
        area = np.sum(x * np.roll(y, -1) - y * np.roll(x, -1)) / 2
        _check_outline(outline, area)
        return cls(np.ascontiguousarray(outline if area > 0 else outline[::-1]), name)

    def height(self, x: ArrayLike) -> Floats:
        """Return the camber line's y at the shares of the chord `x`."""
        return self.camber_line.height(x)

    def slope(self, x: ArrayLike) -> Floats:
        """Return the camber line's dy/dx at the shares of the chord `x`."""
        return self.camber_line.slope(x)

    def thickness(self, x: ArrayLike) -> Floats:
        """Return the full thickness along y at the shares of the chord `x`."""
        upper, lower = self._surfaces(np.asarray(x, dtype=float))
        return np.maximum(upper - lower, 0)

    @functools.cached_property
    def greatest_thickness(self) -> float:
        """The greatest thickness, over the chord."""
        return float(self.thickness(np.linspace(0, 1, 101)).max())

    @functools.cached_property
    def camber_line(self) -> CamberLine:
        """The line midway between the two sides."""
        if self.mean_line is not None:
            return self.mean_line
        # Within a round nose the midway line says nothing of the camber, so it is continued
        # from behind.
        first = float(np.clip(self.greatest_thickness, *_NOSE_END))
        x = first + (_LAST_CAMBER_X - first) * (cosine_spacing(33) + np.linspace(0, 1, 33)) / 2
        y = np.mean(self._surfaces(x), axis=0)
        ends = (
            np.polyval(np.polyfit(x[:4], y[:4], 2), 0),
            np.polyval(np.polyfit(x[-3:], y[-3:], 1), 1),
        )
        return CamberLine.from_points(np.r_[0, x, 1], np.r_[ends[0], y, ends[1]], self.name)

    def repanelled(self, count: int = NODES) -> Self:
        """Return the outline with `count` nodes, bunched at its curves and its trailing edge."""
        s, points, tangents = self._dense
        turn = np.abs(np.diff(np.unwrap(np.arctan2(tangents[:, 1], tangents[:, 0]))))
        step, middle = np.diff(s), (s[1:] + s[:-1]) / 2
        size = 1 / (1 + _CURVATURE_WEIGHT * (turn / step) ** _CURVATURE_POWER)
        size = np.minimum(size, _EDGE_SIZE + _EDGE_GROWTH * np.minimum(middle, s[-1] - middle))
        ramp = _MAX_GROWTH * middle
        ahead = np.minimum.accumulate(size - ramp) + ramp
        behind = np.minimum.accumulate((size + ramp)[::-1])[::-1] - ramp
        measure = np.r_[0, np.cumsum(step / np.minimum(ahead, behind))]
        at = np.interp(np.linspace(0, measure[-1], count), measure, s)
        return type(self)(hermite(s, points, tangents, at)[0], self.name, self.mean_line)

    @functools.cached_property
    def _dense(self) -> tuple[Floats, Floats, Floats]:
        """Arc length, points and tangents of a spline through the outline, finely sampled."""
        s = np.r_[0, np.cumsum(np.hypot(*np.diff(self.points, axis=0).T))]
        parts = max(2, 1200 // len(s))
        fine = np.interp(np.arange(parts * (len(s) - 1) + 1) / parts, np.arange(len(s)), s)
        return fine, *hermite(s, self.points, spline_slopes(s, self.points), fine)

    def _surfaces(self, x: Floats) -> tuple[Floats, Floats]:
        points = self._dense[1]
        nose = int(points[:, 0].argmin())
        front = points[nose, 0]
        at = np.sqrt(np.clip(x, 0, 1) * (1 - front))
        upper, lower = (
            np.interp(at, np.sqrt(np.maximum.accumulate(side[:, 0]) - front), side[:, 1])
            for side in (points[nose::-1], points[nose:])
        )
        return upper, lower


def _unit_chord(outline: Floats) -> Floats:
    """Shift and scale, but do not turn: the angle of attack is measured from the x axis."""
    nose = outline[outline[:, 0].argmin()]
    chord = outline[:, 0].max() - nose[0]
    if (
        max(abs(nose[0]), abs(chord - 1)) < _UNIT_CHORD_TOLERANCE
        and abs(nose[1]) < _MAX_NOSE_HEIGHT
    ):
        return outline
    return (outline - nose) / chord


def _without_spikes(outline: Floats) -> Floats:
    """Drop a point that lies just out of order, as a nose point added by hand often does."""
    step = np.diff(outline @ np.array([1, 1j]))
    turn = np.abs(np.angle(step[1:] * step[:-1].conj()))
    spikes = (np.abs(step[1:-1]) < _SPIKE_LENGTH) & (turn[:-1] + turn[1:] > _SPIKE_TURN)
    return np.delete(outline, (np.arange(len(spikes)) + 1 + (turn[1:] > turn[:-1]))[spikes], axis=0)


def _check_outline(outline: Floats, area: float) -> None:
    x, y = outline.T
    travel = np.abs(np.diff(x)).sum()
    if min(x[0], x[-1]) < _MIN_END_X or travel > _MAX_TRAVEL or np.ptp(y) > 1.01:
        raise InputError(
            "This is not a section: list its points from the trailing edge, at the greatest x, "
            "round the nose and back."
        )
    start, along = outline[:-1], np.diff(outline, axis=0)
    for i in range(len(along) - 2):
        reach = outline[i + 2 :] - start[i]
        side = along[i, 0] * reach[:, 1] - along[i, 1] * reach[:, 0]
        turn = along[i, 0] * along[i + 2 :, 1] - along[i, 1] * along[i + 2 :, 0]
        first = reach[:-1, 0] * along[i + 2 :, 1] - reach[:-1, 1] * along[i + 2 :, 0]
        if np.any((side[:-1] * side[1:] < -1e-22) & (first * (first - turn) < -1e-22)):
            raise InputError(
                f"The outline crosses itself near x = {x[i]:.3f}. Check the order of its points."
            )
    nose = int(x.argmin())
    at = np.linspace(0.01, 0.99, 99)
    gap = np.interp(at, x[nose::-1], y[nose::-1]) - np.interp(at, x[nose:], y[nose:])
    if min(gap.max(), -gap.min()) > _CROSSING:
        where = at[np.argmax(gap * gap[np.argmax(np.abs(gap) > _CROSSING)] < 0)]
        raise InputError(
            f"The outline crosses itself near x = {where:.3f}. Check the order of its points."
        )
    if abs(area) < _MIN_AREA:
        raise InputError(
            "The outline has no thickness. For a cloth section list the camber line once, "
            "from luff to leech."
        )
