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
_SWEEP = np.radians(np.linspace(-15, 130, 146))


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

    def hung(head: Floats, tack: Floats) -> tuple[Floats, Floats]:
        """Return the rotation that points the sail from `head` to `tack`, and that line."""
        line = unit(head - tack)
        return rotation_between(ring - mould[0, 0], line), line

    upright, line = hung(head, tack)
    foot = upright @ (mould[0, -1] - mould[0, 0])
    clew = rotated(foot, line, swing(foot, line, np.array(angle), "trim.sheet_angle"))
    sheet = float(length(head - reach * line + clew - fittings.lead)) - trim.sheet

    # A corner whose rope is eased stands off the way that the sail pulls.
    lee, eased = unit(cross(line, clew)), (halyard - trim.halyard, tack_line - trim.tack_line)
    head = head + lee * math.sqrt(max(eased[0], halyard) ** 2 - halyard**2)
    tack = tack + lee * math.sqrt(max(eased[1], tack_line) ** 2 - tack_line**2)
    upright, line = hung(head, tack)
    foot = upright @ (mould[0, -1] - mould[0, 0])
    turn = swing(foot, line, np.array(angle), "trim.sheet_angle")
    if trim.sheet or trim.halyard < 0 or trim.tack_line < 0:
        turns = turn + _SWEEP - angle
        spans = length(head - reach * line + rotated(foot, line, turns[:, None]) - fittings.lead)
        easing = slice(spans.argmin(), spans.argmin() + spans[spans.argmin() :].argmax() + 1)
        turn = np.interp(sheet, spans[easing], turns[easing])
    motion = upright.T @ rotated(np.eye(3), line, turn)
    return Setting(head + (mould - ring) @ motion, head, *eased, sheet)
