"""Where a spinnaker's corners are led, and how its mould is set between them.

Here leeward is +y on either tack, measured from the boat's centreline.
"""

import math
from dataclasses import dataclass, replace
from typing import Self

import numpy as np

from fsi_sail.geometry.rigging.sheeted import rotation_between
from fsi_sail.geometry.sails.mould import rotated, swing
from fsi_sail.geometry.spinnaker.mould import HEAD_WIDTH
from fsi_sail.geometry.spinnaker.tables import SpinnakerTrim
from fsi_sail.numerics.arrays import Floats, cross, length, unit

_SHACKLE = 0.004  # Guessed: the rope that is left at the head, and at the tack, over the luff.
# Guessed: the sheeting angles through which the design shape follows its sheet, rad.
_SWEEP = np.radians(np.linspace(-15, 130, 581))
_FLATTENING = 0.1  # Guessed: the sheet hauled for each radian inside its lead, over the foot.


@dataclass(frozen=True, eq=False)
class Fittings:
    """The points (3,) on the boat that hold the sail, m.

    - `hoist`: the halyard's sheave.
    - `tack`: the end of the bowsprit, or of the pole before it is raised.
    - `lead`: the sheet's block.
    - `heel`: the pole's inner end, or None if there is no pole.
    """

    hoist: Floats
    tack: Floats
    lead: Floats
    heel: Floats | None = None

    def trimmed(self, trim: SpinnakerTrim) -> Self:
        """Return the fittings with the lead moved, and the pole swung aft from the bow."""
        tack = self.tack
        if self.heel is not None and trim.pole_angle is not None:
            bearing = np.array([math.cos(trim.pole_angle), math.sin(trim.pole_angle), 0])
            tack = self.heel - length(tack - self.heel) * bearing
        return replace(self, tack=tack, lead=self.lead + np.array([trim.lead, 0, 0]))

    def on_tack(self, leeward: int, centre: float) -> Self:
        """Return the fittings on a boat whose lee side and centreline are at these y."""
        moved = {k: _on_tack(p, leeward, centre) for k, p in vars(self).items() if p is not None}
        return replace(self, **moved)


@dataclass(frozen=True, eq=False)
class Setting:
    """A mould between its fittings.

    - `points`: the design shape, indexed [spanwise, chordwise, xyz], m.
    - `ring`: the head ring (3,), m.
    - `halyard`, `tack_line`, `sheet`: the length of each rope as it is trimmed, m.
    """

    points: Floats
    ring: Floats
    halyard: float
    tack_line: float
    sheet: float

    def on_tack(self, leeward: int, centre: float) -> Self:
        """Return the setting on a boat whose lee side and centreline are at these y."""
        points, ring = (_on_tack(each, leeward, centre) for each in (self.points, self.ring))
        return replace(self, points=points, ring=ring)


def _on_tack(points: Floats, leeward: int, centre: float) -> Floats:
    return points * np.array([1, leeward, 1]) + np.array([0, centre, 0])


def span_left(distance: float, foot: float) -> float:
    """Return what the ring and ropes leave to the luff of a `distance` from tack to hoist, m."""
    return distance * (1 - 2 * _SHACKLE) - HEAD_WIDTH * foot


def span_for(chord: float, foot: float) -> float:
    """Return the distance from tack to hoist that leaves this `chord` to the luff, m."""
    return (chord + HEAD_WIDTH * foot) / (1 - 2 * _SHACKLE)


def head_ring(points: Floats) -> Floats:
    """Return the place (3,) of the ring, which stands above the head by the head's own width."""
    head, below = (points[row, [0, -1]].mean(axis=0) for row in (-1, -2))
    return head + unit(head - below) * length(points[-1, -1] - points[-1, 0])


def set_between(mould: Floats, fittings: Fittings, trim: SpinnakerTrim) -> Setting:
    """Hang a `mould` from its hoist, and swing it until its sheet is taut.

    The sheet has its mark where the foot lies at the trim's `sheet_angle`. The mould moves
    as a rigid body, so it is the same sail at every trim, and it starts out full.
    """
    angle = trim.sheet_angle or 0.0
    ring, axis = head_ring(mould), unit(fittings.hoist - fittings.tack)
    reach = float(length(ring - mould[0, 0]))
    halyard = _SHACKLE * reach
    tack_line = max(float(length(fittings.hoist - fittings.tack)) - halyard - reach, halyard)
    head, tack = fittings.hoist - halyard * axis, fittings.tack + tack_line * axis

    marked = _Swing(mould, ring, head, tack, fittings.lead, angle)
    # Inside the lead's own bearing the clew cannot swing, and the sheet only flattens the foot.
    inside = max(marked.easing[0] - angle, 0.0)
    mark = marked.span(angle + inside) - _FLATTENING * inside * float(length(marked.foot))

    # A corner whose rope is eased stands off the way that the sail pulls.
    lee = unit(cross(marked.line, marked.clews(np.array([angle]))[0] - tack))
    eased = halyard - trim.halyard, tack_line - trim.tack_line
    head = head + lee * math.sqrt(max(eased[0], halyard) ** 2 - halyard**2)
    tack = tack + lee * math.sqrt(max(eased[1], tack_line) ** 2 - tack_line**2)
    hung = _Swing(mould, ring, head, tack, fittings.lead, angle)
    if trim.sheet or trim.halyard < 0 or trim.tack_line < 0:
        spans = length(hung.clews(hung.easing) - fittings.lead)
        angle = float(np.interp(mark - trim.sheet, spans, hung.easing))
    return Setting(hung.points(angle), head, *eased, mark - trim.sheet)


class _Swing:
    """A `mould` whose `ring` is at `head`, and which swings about the line from there to `tack`.

    Its turn is counted so that the foot lies at `angle` to the centreline when the turn is `angle`.
    """

    def __init__(
        self, mould: Floats, ring: Floats, head: Floats, tack: Floats, lead: Floats, angle: float
    ) -> None:
        self.line, self._head, self._lead = unit(head - tack), head, lead
        self._hung = (mould - ring) @ rotation_between(ring - mould[0, 0], self.line).T
        self.foot = self._hung[0, -1] - self._hung[0, 0]
        self._zero = swing(self.foot, self.line, np.array(angle), "trim.sheet_angle") - angle
        spans = length(self.clews(_SWEEP) - lead)
        shortest = int(spans.argmin())
        self.easing = _SWEEP[shortest : shortest + spans[shortest:].argmax() + 1]
        """The turns through which the sheet grows longer."""

    def points(self, turn: float) -> Floats:
        return self._head + self._hung @ rotated(np.eye(3), self.line, self._zero + turn)

    def clews(self, turns: Floats) -> Floats:
        return self._head + rotated(self._hung[0, -1], self.line, self._zero + turns[:, None])

    def span(self, turn: float) -> float:
        """Return the distance from the clew to the lead, m."""
        return float(length(self.clews(np.array([turn]))[0] - self._lead))
