"""A spinnaker's mould: the unstretched shape that has the lengths of its certificate.

The mould stands with its tack at the origin, its head on the z axis, its clew towards +x and its
belly towards +y. Arrays of points are indexed [spanwise, chordwise, xyz].

Luff and leech are circular arcs that bow out of the triangle of the corners. A free edge cannot be
pulled outwards, so under load it is nearly a geodesic of the cloth, and bows along the cloth's own
normal. That fixes how far the two edges must bow, between them, to give the half width.
"""

import math
from collections.abc import Callable
from dataclasses import dataclass, replace

import numpy as np

from fsi_sail.errors import InputError
from fsi_sail.geometry.rigging.sheeted import girths
from fsi_sail.geometry.sails.mould import rotated
from fsi_sail.numerics.arrays import Floats, cross, length, unit

ByHeight = Callable[[Floats], Floats]

# Guessed: the ranges of depth and of draft position in which a sheared arc is a fair section.
DEPTHS, DRAFTS = (0.03, 0.5), (0.3, 0.7)
HEAD_WIDTH = 0.012  # Guessed: the width of the head at its ring, over the foot.
# Guessed: the luff's share of the bow of both edges on an asymmetric, whose leech is the tighter.
_LUFF_SHARE = 0.6
# Guessed: an edge's bow over its length. The luff rope of a code zero sags by the first; no other
# edge is straighter than the second, nor rounder than the third.
_ROPE_SAG, _LEAST_BOW, _MOST_BOW = 0.025, 0.03, 0.28
# Fitted: the edges' lean over the entry angle, which would make them geodesics. Less leaves them a
# little hollow, so that the sail cups. With the usual depths, it gives the J/80's flying depth.
_CUPPING = 0.77
_SHOULDER = math.radians(11)  # Fitted: an asymmetric's `shoulder`, to the J/80's flying twist.
_TIGHTEST = 0.6  # Guessed: the least share of its natural bow that a rig may leave a luff.
_STEEPEST = math.radians(75)  # Guessed: the most that the edges bow outwards, not to leeward.
_FINE = np.linspace(0, 1, 49)  # Guessed: enough points to measure an edge to 0.02%.
_MIDDLE = len(_FINE) // 2  # Exact: the row of the half width.
_PASSES, _PROBE, _FITTED = 12, 1e-6, 1e-7  # Guessed: Newton's method needs three or four passes.
_NARROWEST_CORNER = 0.97  # Guessed: the cosine of the sharpest tack that a sail has, 14 deg.


@dataclass(frozen=True)
class Sizes:
    """The lengths along the cloth, m. The half width joins the middles of luff and leech."""

    luff: float
    leech: float
    foot: float
    half_width: float

    @property
    def area(self) -> float:
        """The area by the ORC's formula, which is Simpson's rule on the widths, m2."""
        return (self.luff + self.leech) * (self.foot + 4 * self.half_width) / 12


@dataclass(frozen=True)
class Sections:
    """Functions of the height v: depth and draft over the chord, twist (rad) and girth (m).

    Twist is about the line from tack to head. Without a `twist` or a `girth`, each follows
    from the bow of the edges.
    """

    depth: ByHeight
    draft: ByHeight
    twist: ByHeight | None = None
    girth: ByHeight | None = None


@dataclass(frozen=True)
class Mould:
    """A mould, by the chords and bows (m) of its luff and leech, and the `lean` of both (rad).

    An edge that leans by 0 bows to leeward, and one that leans by a right angle bows outwards.
    The luff leans further by `shoulder` and the leech less, which twists the sail open.
    """

    sizes: Sizes
    sections: Sections
    luff_chord: float
    leech_chord: float
    luff_bow: float
    leech_bow: float
    lean: float
    shoulder: float = 0.0

    def points(self, u: Floats, v: Floats) -> Floats:
        """Return the shape (len(v), len(u), 3). Both coordinates follow the length of the cloth."""
        luff, leech = self._edges(v)
        up = np.add(*self._edges(v + _PROBE)) - np.add(*self._edges(v - _PROBE))
        chords = leech - luff
        along, across = deep_sections(u, self._depth(v), self.sections.draft(v))
        lee = unit(cross(up, chords)) * length(chords)[:, None]
        return luff[:, None] + along[..., None] * chords[:, None] + across[..., None] * lee[:, None]

    def _depth(self, v: Floats) -> Floats:
        return np.where(v < 1, self.sections.depth(v), 0.0)  # The head ring is straight.

    def _girth_ratio(self, v: Floats) -> Floats:
        return girth_over_chord(self.sections.depth(v), self.sections.draft(v))

    def _edges(self, v: Floats) -> tuple[Floats, Floats]:
        """Return the luff and the leech (len(v), 3)."""
        foot = self.sizes.foot / self._girth_ratio(np.zeros(1))[0]
        at_tack = (self.luff_chord**2 + foot**2 - self.leech_chord**2) / (
            2 * self.luff_chord * foot
        )
        if not abs(at_tack) < _NARROWEST_CORNER:
            raise InputError(
                "its luff, leech and foot make no sail; check them, and the distance from the tack "
                "to the hoist"
            )
        clew = foot * np.array([math.sqrt(1 - at_tack**2), 0, at_tack])
        head, lee = np.array([0, 0, self.luff_chord]), np.array([0.0, 1.0, 0.0])
        up = unit(unit(head) + unit(head - clew))
        ring = HEAD_WIDTH * self.sizes.foot / 2 * cross(lee, up)
        edges = []
        for start, side, bow in ((0 * clew, -1, self.luff_bow), (clew, 1, self.leech_bow)):
            chord = head + side * ring - start
            out = side * cross(lee, unit(chord))
            lean = self.lean - side * self.shoulder
            towards = math.cos(lean) * lee + math.sin(lean) * out
            along, across = _arcs(v, np.array([bow / length(chord)]))
            edges.append(start + along.T * chord + across.T * length(chord) * towards)
        return self._as_given(v, *edges)

    def _as_given(self, v: Floats, luff: Floats, leech: Floats) -> tuple[Floats, Floats]:
        """Move both edges equally, to give each stripe any girth and twist that it was given."""
        middle = (luff + leech) / 2
        half: Floats = (leech - luff) / 2
        if self.sections.girth is not None:
            girth = np.maximum(self.sections.girth(v), HEAD_WIDTH * self.sizes.foot)
            half = unit(half) * (girth / self._girth_ratio(v))[:, None] / 2
        if self.sections.twist is not None:
            turn = self.sections.twist(v) - self.sections.twist(np.zeros(1))
            turn -= np.arctan2(half[:, 1], half[:, 0])
            half = rotated(half, np.array([0.0, 0.0, 1.0]), turn[:, None])
        return middle - half, middle + half

    def misfit(self) -> Floats:
        """Return the excess (m) of the luff, leech and half width over the certificate's."""
        luff, leech = self._edges(_FINE)
        width = length(leech[_MIDDLE] - luff[_MIDDLE]) * self._girth_ratio(np.array([0.5]))[0]
        found = np.array([girths(luff)[-1], girths(leech)[-1], width])
        return found - (self.sizes.luff, self.sizes.leech, self.sizes.half_width)


def deep_sections(u: Floats, depth: Floats, draft: Floats) -> tuple[Floats, Floats]:
    """Return the places (k, len(u)) along and across the chord, over it, of k sections.

    Each is a circular arc that is sheared until its deepest point lies at `draft`. Unlike a curve
    of depth against chord, it may leave the luff at a right angle.
    """
    along, across = _arcs(u, depth)
    return along + (draft[:, None] - 0.5) * across / np.maximum(depth, _PROBE)[:, None], across


def girth_over_chord(depth: Floats, draft: Floats) -> Floats:
    """Return the length of each of k sections, over its chord."""
    along, across = deep_sections(_FINE, depth, draft)
    return np.hypot(np.diff(along), np.diff(across)).sum(axis=1)


def _arcs(u: Floats, depth: Floats) -> tuple[Floats, Floats]:
    """Return points (k, len(u)) along and across k circular arcs of unit chord, by arc length."""
    half_angle = 2 * np.arctan(2 * np.maximum(depth, _PROBE))[:, None]
    angle, diameter = half_angle * (2 * u - 1), 2 * np.sin(half_angle)
    rise = 2 * np.sin(half_angle * u) * np.sin(half_angle * (1 - u))
    return 0.5 + np.sin(angle) / diameter, rise / diameter


def _chord(arc: float, bow: float) -> float:
    """Return the chord of a shallow arc, from its length and its depth."""
    return math.sqrt(arc**2 - 16 * bow**2 / 3)


def fitted_mould(
    sizes: Sizes, sections: Sections, symmetric: bool, roped: bool, reach: float | None = None
) -> Mould:
    """Return the mould that has these `sizes`, cut to suit a rig.

    - `reach`: the distance from tack to head that the rig leaves, m, or None if it is free.
    - `symmetric`: whether luff and leech are alike.
    - `roped`: whether the luff is set tight on a rope.
    """
    draft = Mould(sizes, sections, *[0.0] * 5)
    at_foot, at_middle = draft._girth_ratio(np.array([0.0, 0.5]))
    shoulders = sizes.half_width / at_middle - sizes.foot / at_foot / 2
    entry = 2 * math.atan(2 * float(sections.depth(np.array([0.5]))[0]))
    both = shoulders / max(math.sin(_CUPPING * entry), _LEAST_BOW)

    def within(bow: float, edge: float) -> float:
        return min(max(bow, _LEAST_BOW * edge), _MOST_BOW * edge)

    luff_bow = within(both * (0.5 if symmetric else _LUFF_SHARE), sizes.luff)
    least = max(shoulders / math.sin(_STEEPEST), 0.0)
    if roped:
        luff_bow = _ROPE_SAG * sizes.luff
    elif reach is not None:
        left = math.sqrt(3 * max(sizes.luff**2 - reach**2, 0)) / 4
        luff_bow = within(max(left, _TIGHTEST * luff_bow, least / 2 * symmetric), sizes.luff)
    leech_bow = luff_bow if symmetric else within(max(both, least) - luff_bow, sizes.leech)
    lean = math.asin(min(max(shoulders / (luff_bow + leech_bow), -1), 1))
    shoulder = 0.0 if symmetric or roped else _SHOULDER
    chords = _chord(sizes.luff, luff_bow), _chord(sizes.leech, leech_bow)
    return _fit(Mould(sizes, sections, *chords, luff_bow, leech_bow, lean, shoulder))


def _fit(mould: Mould) -> Mould:
    """Change the edges' chords and lean, by Newton's method, until the lengths are exact."""
    names = ["luff_chord", "leech_chord"] + ["lean"] * (mould.sections.girth is None)

    def changed(step: Floats) -> Mould:
        values = {name: getattr(mould, name) + by for name, by in zip(names, step, strict=True)}
        return replace(mould, **values)

    for _ in range(_PASSES):
        misfit = mould.misfit()[: len(names)]
        if np.abs(misfit).max() < _FITTED * mould.sizes.luff:
            return mould
        probes = [changed(step).misfit()[: len(names)] for step in _PROBE * np.eye(len(names))]
        mould = changed(np.linalg.lstsq((probes - misfit).T / _PROBE, -misfit, rcond=None)[0])
    raise InputError(
        "no fair shape has these lengths; check them, or give the sail more camber",
        key="half_width",
    )
