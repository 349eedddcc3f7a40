"""The outer flow as the boundary layer sees it, and its extension along the wake."""

from typing import NamedTuple

import numpy as np

from fsi_sail.numerics.arrays import Floats, Ints

# Guessed: the length, in chords, over which an imposed speed fades behind the trailing edge.
_WAKE_FADE = 0.2
# Guessed: the fixed-point iteration for a wake's growth ratio. The steps are rescaled after it, so
# it need not converge closely.
_FIRST_RATIO, _RATIO_ITERATIONS = 1.2, 12


class OuterInteraction(NamedTuple):
    """The outer flow at one angle, and its response to the mass defect.

    `boundary_layer.problem.LayerProblem` describes the fields.
    """

    influence: Floats
    inviscid: Floats
    dead_air: Floats


def wake_steps(first: float, length: float, count: int) -> Floats:
    """Return `count` steps that grow geometrically from about `first` and add up to `length`."""
    ratio = _FIRST_RATIO
    for _ in range(_RATIO_ITERATIONS):
        ratio = max(1 + length / first * (ratio - 1), 1.01) ** (1 / count)
    steps = ratio ** np.arange(count)
    return steps * (length / steps.sum())


def add_excess_speed(
    inviscid: Floats, arc: Floats, elements: Ints, surface: Ints, excess: Floats
) -> None:
    """Add `excess` on the surface, and let its value at each trailing edge fade along the wake."""
    added = np.zeros_like(inviscid)
    added[surface] = excess
    for first, wake, end in elements:
        fading = np.exp(-(arc[wake:end] - arc[wake]) / _WAKE_FADE)
        added[wake:end] = (added[first] - added[wake - 1]) / 2 * fading
    inviscid += added
