"""Spanwise laws, which say how a length or an angle varies from the root (0) to the tip (1)."""

import functools
import math
from collections.abc import Sequence
from itertools import pairwise
from typing import Annotated

import numpy as np
from pydantic import AfterValidator, BeforeValidator

from fsi_sail.numerics.arrays import Floats
from fsi_sail.numerics.curves import hermite, monotone_slopes
from fsi_sail.settings.schema import Angle, Length, Number

Pairs = Sequence[tuple[float, float]]
AS_A_LAW = "A list is spread evenly from root to tip, or gives [share of the span, value] pairs."


def _as_pairs(value: object, from_zero: bool = False) -> object:
    items = list(value) if isinstance(value, list | tuple) else [value]
    if any(isinstance(item, list | tuple) for item in items):
        return items
    if len(items) == 1:
        items.insert(0, 0 if from_zero else items[0])
    return [(k / (len(items) - 1), item) for k, item in enumerate(items)]


def _root_to_tip(pairs: Pairs) -> Pairs:
    shares = [share for share, _ in pairs]
    if shares[:1] + shares[-1:] != [0, 1] or any(b - a < 1e-6 for a, b in pairwise(shares)):
        raise ValueError("its shares of the span must rise from 0 at the root to 1 at the tip")
    return pairs


def _chords(pairs: Pairs) -> Pairs:
    if min(chord for _, chord in pairs[:-1]) <= 0 or pairs[-1][1] < 0:
        raise ValueError("give chords above zero; only the tip's may be zero")
    return pairs


def within(degrees: float) -> AfterValidator:
    """Annotates a law of angles that may not pass `degrees` either way."""

    def check(pairs: Pairs) -> Pairs:
        if max(abs(angle) for _, angle in pairs) > math.radians(degrees):
            raise ValueError(f"give angles within {degrees:g} deg")
        return pairs

    return AfterValidator(check)


_Ordered = AfterValidator(_root_to_tip)
_Angles = tuple[tuple[Number, Angle], ...]
ChordLaw = Annotated[
    tuple[tuple[Number, Length], ...], BeforeValidator(_as_pairs), _Ordered, AfterValidator(_chords)
]
AngleLaw = Annotated[_Angles, BeforeValidator(_as_pairs), _Ordered]
"""A law of angles in which a single value holds along the whole span."""
GrowingLaw = Annotated[
    _Angles, BeforeValidator(functools.partial(_as_pairs, from_zero=True)), _Ordered
]
"""A law of angles in which a single value is the tip's, reached linearly from 0 at the root."""


def evaluate(law: Pairs, shares: Floats) -> Floats:
    """Interpolate a law at `shares` of the span, by a monotone cubic that never overshoots."""
    knots, values = np.array(law, dtype=float).T
    if len(knots) == 2:
        return np.interp(shares, knots, values)
    return hermite(knots, values, monotone_slopes(knots, values[:, None])[:, 0], shares)[0]
