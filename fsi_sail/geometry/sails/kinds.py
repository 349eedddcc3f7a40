"""Sails drawn from the lengths of their edges and a few sections.

`Mainsail` and `Jib` are the public classes, for plugins to derive from. The kinds that a case file
calls `mainsail` and `jib` are their subclasses in `certificate.py`, which add the measurements of a
rating certificate.
"""

import math
from abc import abstractmethod
from typing import Annotated, ClassVar

import numpy as np
from pydantic import Field

from fsi_sail.errors import InputError
from fsi_sail.geometry.defaults import (
    BOOM_HEIGHT,
    DRAFT_POSITION,
    FREEBOARD,
    MAST_DEPTH,
    MOST_CAMBER,
)
from fsi_sail.geometry.sails.base import MastSail, StaySail
from fsi_sail.geometry.sails.heights import BY_HEIGHT, at_heights, one_or_more
from fsi_sail.geometry.sails.mould import loft, sail_sections
from fsi_sail.numerics.arrays import Floats
from fsi_sail.settings.schema import Angle, Length, Number, Point, Settings

# Guessed: limits beyond which the outline is no sail's, so that the input must be a mistake.
_HIGHEST_CLEW = 0.8  # over the head's height above the tack
_DEEPEST_HOLLOW = 0.8  # over the width to a straight leech
_STEEPEST_FOOT = 1.0  # rad below the horizontal
_NARROWEST_TACK = 0.1  # rad between the luff and the foot

_Size = Annotated[Length, Field(ge=0.01, le=1000)]
_Camber = Annotated[float | tuple[float, ...], one_or_more("", 0, MOST_CAMBER)]
_Draft = Annotated[float | tuple[float, ...], one_or_more("", 0.15, 0.85)]
_Twist = Annotated[float | tuple[float, ...], one_or_more("deg", -20, 60)]


class _EdgeLengths(Settings):
    """The settings and design shape of a sail that is given by the lengths of its edges."""

    luff: _Size | None = Field(None, description="The length of the luff, from tack to head.")
    foot: _Size | None = Field(None, description="The length of the foot, from tack to clew.")
    leech: _Size | None = Field(
        None,
        description="The straight distance from the clew to the top of the leech. Without it the "
        "foot is level.",
    )
    head: Length | None = Field(
        None,
        gt=0,
        description="The head's width; 3% of a mainsail's foot or 1.5% of a jib's if not given.",
    )
    rake: Angle | None = Field(
        None,
        ge=-15,
        le=60,
        description="The luff's lean aft. If not given, a mainsail has none and a jib's follows "
        "from I and J, or else from its luff and foot.",
    )
    tack: Point | None = Field(
        None,
        description="The tack's position. If not given, it suits a mast whose track is at x = 0.",
    )
    roach: Length = Field(
        0, description="How far the leech bulges aft of a straight line; negative for a hollow."
    )
    roach_height: Number = Field(
        0.6,
        ge=0.3,
        le=0.8,
        description="The height of the greatest roach: 0 is the foot and 1 the head.",
    )
    camber: _Camber = Field(0.10, description="Depth over chord; 0 is flat." + BY_HEIGHT)
    draft_position: _Draft = Field(
        DRAFT_POSITION, description="The deepest point's share of the chord." + BY_HEIGHT
    )
    twist: _Twist = Field(
        6,
        description="Degrees by which the chord opens from the foot's: the head's, reached "
        "evenly, or a list from foot to head.",
    )
    heights: tuple[Annotated[Number, Field(ge=0, le=1)], ...] | None = Field(
        None,
        description="The heights of the values in those lists, from 0 at the foot to 1 at the "
        "head; evenly spaced if not given.",
    )

    _HEAD_WIDTH: ClassVar[float]

    @abstractmethod
    def _dimensions(self) -> tuple[float, float, float, Point]:
        """Return the luff, foot, rake and tack, with defaults for those not given."""

    def design(self, u: Floats, v: Floats) -> Floats:
        """Return the untrimmed shape (len(v), len(u), 3) at the chordwise `u` and spanwise `v`."""
        luff, leech = self._flat_edges(v)
        twist = at_heights(self, "twist", v) if isinstance(self.twist, tuple) else self.twist * v
        return loft(luff, leech, u, self._sections(u, v), twist - twist[0])

    def _sections(self, u: Floats, v: Floats) -> Floats:
        """Return the depth over chord (len(v), len(u))."""
        draft = np.clip(at_heights(self, "draft_position", v), 0.1, 0.9)
        return sail_sections(u, at_heights(self, "camber", v), draft)

    def _flat_edges(self, v: Floats) -> tuple[Floats, Floats]:
        """Return the luff and leech (len(v), 3) that `design` lofts, drawn in the centre plane."""
        return self._edges_from_lengths(v)

    def _edges_from_lengths(self, v: Floats) -> tuple[Floats, Floats]:
        """Return the luff and leech that the edge lengths, head width and roach describe."""
        luff, foot, rake, tack = self._dimensions()
        width = self.head or self._HEAD_WIDTH * foot
        if not 1e-4 * foot <= width <= 2 * foot:
            raise InputError(
                f"is {width:.3g} m on a foot of {foot:.3g} m; give from 0.01% to twice the foot",
                key="head",
            )
        head = luff * np.array([math.sin(rake), 0, math.cos(rake)])
        peak = head + np.array([width, 0, 0])
        rise = 0.0 if self.leech is None else _foot_rise(peak, foot, self.leech)
        clew = foot * np.array([math.cos(rise), 0, math.sin(rise)])
        if (
            not -_STEEPEST_FOOT < rise < math.pi / 2 - rake - _NARROWEST_TACK
            or clew[2] > _HIGHEST_CLEW * head[2]
        ):
            raise InputError("puts the clew too high or too low for a sail; check it", key="leech")

        chords = clew + v[:, None] * (peak - head - clew)
        chords[:, 0] += self.roach * _bulge(v, self.roach_height)
        fine = np.linspace(0, 1, 41)
        narrowest = (clew[0] + fine * (width - clew[0])) * _DEEPEST_HOLLOW
        if self.roach > foot or np.any(-self.roach * _bulge(fine, self.roach_height) > narrowest):
            raise InputError(
                f"{self.roach:.3g} m is more than a sail with a foot of {foot:.3g} m can have; "
                "give less",
                key="roach",
            )
        front = np.array(tack) + v[:, None] * head
        return front, front + chords

    def _either(self, key: str, letter: str) -> float:
        """Return a length that may be given by its name `key` or its certificate's `letter`."""
        given = [value for name in (key, letter) if (value := getattr(self, name)) is not None]
        if len(given) != 1:
            found = "are both given" if given else "is missing"
            raise InputError(f"{found}; give either {key} or {letter}", key=key)
        return float(given[0])


class Mainsail(_EdgeLengths, MastSail):
    """A mainsail, from its edges or from P and E.

    The arguments are the settings of a `mainsail` table, written as in a case file, without the
    certificate's widths. It needs `luff` (or `P`) and `foot` (or `E`). `leech`, `head`, `rake`,
    `tack` and `roach` complete the outline, and `camber`, `draft_position` and `twist` give the
    mould.
    """

    kind: ClassVar[str] = "mainsail"
    _HEAD_WIDTH: ClassVar[float] = 0.03  # Guessed: a usual headboard, over the foot.

    P: _Size | None = Field(
        None, description="The mainsail's hoist on a rating certificate, in place of luff."
    )
    E: _Size | None = Field(
        None, description="The mainsail's length along the boom, in place of foot."
    )

    def _dimensions(self) -> tuple[float, float, float, Point]:
        luff, foot = self._either("luff", "P"), self._either("foot", "E")
        return luff, foot, self.rake or 0.0, self.tack or (0.0, 0.0, BOOM_HEIGHT * luff)


class Jib(_EdgeLengths, StaySail):
    """A jib or genoa, from its edges or from I and J.

    The arguments are the settings of a `jib` table, written as in a case file, without the
    certificate's measurements. It needs `luff` and `foot`, or `I` and `J`. `leech`, `head`, `rake`,
    `tack` and `roach` complete the outline, and `camber`, `draft_position` and `twist` give the
    mould.
    """

    kind: ClassVar[str] = "jib"
    _HEAD_WIDTH: ClassVar[float] = 0.015  # Guessed: a usual head ring, over the foot.

    I: _Size | None = Field(  # noqa: E741
        None, description="The foretriangle's height. With J it gives the luff and its rake."
    )
    J: _Size | None = Field(
        None, description="The foretriangle's base, and the foot if that is not given."
    )

    def _dimensions(self) -> tuple[float, float, float, Point]:
        foot = self.foot or self.J
        if foot is None:
            raise InputError("is missing; give luff and foot, or I and J", key="foot")
        if self.I is not None and self.J is not None and self.rake is not None:
            raise InputError("follows from I and J; remove one of the three", key="rake")
        base = self.J or foot
        if self.I is not None:
            rake = math.atan2(base, self.I) if self.rake is None else self.rake
            stay = self.I / math.cos(rake)
            if (self.luff or 0) > 1.001 * stay:
                raise InputError(f"is longer than the stay, {stay:.4g} m; shorten it", key="luff")
        elif self.luff is None:
            raise InputError("is missing; give luff and foot, or I and J", key="luff")
        else:
            stay = self.luff
            lean = math.asin(min(self.J / stay, 1)) if self.J else math.atan2(foot, stay)
            rake = lean if self.rake is None else self.rake
        if rake > math.radians(60.001):
            raise InputError(
                "is too long for the sail's height: the luff would lean by more than 60 deg",
                key="J" if self.J else "foot",
            )
        # J ends at the mast's face, which is its own depth ahead of the track.
        ahead = (self.J or stay * math.sin(rake)) + MAST_DEPTH * stay
        return self.luff or stay, foot, rake, self.tack or (-ahead, 0.0, FREEBOARD * stay)


def _foot_rise(peak: Floats, foot: float, leech: float) -> float:
    """Return the foot's angle above the horizontal, from the triangle of tack, clew and peak."""
    diagonal = math.hypot(peak[0], peak[2])
    if not abs(diagonal - foot) < leech < diagonal + foot:
        raise InputError(
            f"{leech:.4g} m makes no triangle with this luff and foot; "
            f"give between {abs(diagonal - foot):.4g} and {diagonal + foot:.4g} m",
            key="leech",
        )
    at_tack = math.acos(min((diagonal**2 + foot**2 - leech**2) / (2 * diagonal * foot), 1))
    return math.atan2(peak[2], peak[0]) - at_tack


def _bulge(v: Floats, most: float) -> Floats:
    """Return the roach's shape, which is 0 at the foot and head and 1 at the height `most`."""
    return sail_sections(v, np.ones(1), np.array([most]))[0]
