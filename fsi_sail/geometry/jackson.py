"""The kind `jackson`: Veiga's (2006) sail modeller, on Jackson's (1983) cubic sections."""

import math
from typing import Annotated, ClassVar

import numpy as np
from pydantic import Field

from fsi_sail.errors import InputError
from fsi_sail.geometry.sails import MastSail, loft
from fsi_sail.geometry.sails.heights import BY_HEIGHT, at_heights, one_or_more
from fsi_sail.numerics.arrays import Floats
from fsi_sail.sections import CamberLine
from fsi_sail.settings.schema import Angle, Length, Number, Point

_Size = Annotated[Length, Field(ge=0.01, le=1000)]
_Share = Annotated[Number, Field(ge=0.005, le=5)]
_Angles = Annotated[float | tuple[float, ...], one_or_more("deg", -20, 70)]
_Slope = Annotated[Angle, Field(ge=-45, le=45)]
_FINE = np.linspace(0, 1, 41)
# Guessed: limits that keep the surface from folding.
_MOST_TWIST_SINE = 0.95
_MOST_FOOT_RISE = 0.8  # over the luff


class JacksonSail(MastSail):
    """A sail on a straight luff, from the entry and exit angles of a few control sections."""

    kind: ClassVar[str] = "jackson"

    luff: _Size = Field(description="The sail's height, from tack to head.")
    foot: _Size = Field(
        description="The reference length, of which the values in chords are shares."
    )
    tack: Point = Field((0, 0, 0), description="The tack's position.")
    chords: tuple[_Share, ...] = Field(
        (1.0, 0.4),
        min_length=2,
        max_length=100,
        description="The control sections' chords over the foot, from foot to head.",
    )
    entry_angle: _Angles = Field(
        21.5, description="The angle between the cloth and the chord at the luff." + BY_HEIGHT
    )
    exit_angle: _Angles = Field(
        17, description="The angle between the cloth and the chord at the leech." + BY_HEIGHT
    )
    heights: tuple[Annotated[Number, Field(ge=0, le=1)], ...] | None = Field(
        None,
        description="The heights of the values in those lists, from 0 at the foot to 1 at the "
        "head; evenly spaced if not given.",
    )
    twist: Angle = Field(
        0,
        ge=-20,
        le=60,
        description="How far the head's chord opens from the foot's. The sections between turn "
        "to meet the leech.",
    )
    leech_depth: Number = Field(
        0, ge=-0.2, le=0.2, description="How far the leech bows to leeward, over the luff's length."
    )
    leech_depth_height: Number = Field(
        0.47,
        ge=0.34,
        le=0.66,
        description="The height at which the leech bows most: 0 is the foot and 1 the head.",
    )
    foot_slopes: tuple[_Slope, _Slope] = Field(
        (0, 0), description="The foot's rise at the tack and at the clew; a parabola joins them."
    )
    head_slopes: tuple[_Slope, _Slope] = Field(
        (0, 0), description="The head's rise at the luff and at the leech; a parabola joins them."
    )

    def design(self, u: Floats, v: Floats) -> Floats:
        luff = np.array(self.tack) + np.outer(v, [0, 0, self.luff])
        leech = luff + np.outer(self._chords(v), [1, 0, 0])
        angles = zip(
            at_heights(self, "entry_angle", v), at_heights(self, "exit_angle", v), strict=True
        )
        depth = np.array([CamberLine.jackson(*pair).height(u) for pair in angles])
        points = loft(luff, leech, u, depth, self._twists(v))
        points[..., 2] += self._rise(u, v)
        return points

    def _chords(self, v: Floats) -> Floats:
        if at_heights(self, "chords", _FINE).min() < min(self.chords) / 2:
            raise InputError(
                "change so abruptly that the leech would pinch in between them; even them out",
                key="chords",
            )
        return self.foot * at_heights(self, "chords", v)

    def _twists(self, v: Floats) -> Floats:
        """Return each chord's twist. From astern the leech is a straight line plus a cubic bow."""
        at, most = np.concatenate([v, _FINE]), self.leech_depth_height
        tilt = (2 * most - 1) / (most * (1 - most))
        bow = at * (1 - at) * (1 + tilt * (at - most)) / (most * (1 - most))
        chords = self._chords(at)
        sines = (
            at * chords[-1] * math.sin(self.twist) + self.leech_depth * self.luff * bow
        ) / chords
        if np.abs(sines).max() > _MOST_TWIST_SINE:
            raise InputError(
                "puts the leech further to the side than the chords reach; give less",
                key="leech_depth" if self.leech_depth else "twist",
            )
        return np.arcsin(sines[: len(v)])

    def _rise(self, u: Floats, v: Floats) -> Floats:
        """Return the rise (len(v), len(u)) that blends the foot's curve into the head's."""
        at = np.concatenate([u, _FINE])
        foot, head = (
            chord * at * (math.tan(first) * (1 - at / 2) + math.tan(last) * at / 2)
            for chord, (first, last) in zip(
                self._chords(_FINE[[0, -1]]), (self.foot_slopes, self.head_slopes), strict=True
            )
        )
        if (foot - head).max() > _MOST_FOOT_RISE * self.luff:
            raise InputError("bring the foot up to the head; give smaller ones", key="foot_slopes")
        return (np.outer(1 - v, foot) + np.outer(v, head))[:, : len(u)]
