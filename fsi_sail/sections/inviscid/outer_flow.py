"""What the boundary layer needs of an inviscid flow, be it round a foil or a cloth."""

from typing import NamedTuple, Protocol

import numpy as np

from fsi_sail.numerics.arrays import Floats, Ints

# Guessed: the length, in chords, over which an imposed speed fades behind the trailing edge.
_WAKE_FADE = 0.2
# Guessed: the fixed-point iteration for a wake's growth ratio. The steps are rescaled after it, so
# it need not converge closely.
_FIRST_RATIO, _RATIO_ITERATIONS = 1.2, 12


class OuterInteraction(NamedTuple):
    """The outer flow at one angle, and its response to the mass defect.

    `boundary_layer.problem.LayerProblem` describes the first three fields.
    """

    influence: Floats
    inviscid: Floats
    dead_air: Floats
    loading: Floats | None = None
    """For a cloth: its vortices (k, n + 1) per unit of mass defect, and without any."""


class OuterFlow(Protocol):
    """An inviscid model of one section."""

    sharp: bool
    """Whether the section is a cloth with a sharp luff, and not a foil with a round nose."""
    points: Floats
    """(m, 2): the surface nodes of each element in turn, without the wakes"""
    surface: Ints
    """(m,): their numbers among all nodes"""
    elements: Ints
    """(e, 3): the first node, the first node of the wake, and one past the last"""
    noses: Ints
    """(e,): the node at each leading edge"""
    arc: Floats
    """(n,): the distance along each element and its wake, growing with the node number"""

    def speed(self, alpha: float) -> Floats:
        """Return the inviscid speed (m,), positive clockwise."""

    def forces(self, alpha: float, excess: Floats | None = None) -> tuple[float, float]:
        """Return the inviscid cl and cm, with `excess` (m,) added to the section's own speed."""

    def interaction(self, alpha: float, excess: Floats | None = None) -> OuterInteraction:
        """Return the flow on surface and wakes, with `excess` (m,) added to the speed."""

    def loads(
        self, alpha: float, flow: OuterInteraction, q: Floats, mass: Floats
    ) -> tuple[float, float]:
        """Return cl and cm, given the speed (n,) and mass defect (n,) at all nodes."""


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
