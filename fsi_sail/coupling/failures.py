"""When to give up on a solver that keeps saying that it has not converged, or on a fallen mast."""

import math

import numpy as np

from fsi_sail.model.assembly import Assembly
from fsi_sail.numerics.arrays import Floats, length

# Guessed: a solver gets two more tries on a shape that stands still. While the shape moves, each
# call is a new problem, and a structure that fails under one load often holds under the next.
_TRIES_AT_REST, _TRIES_ON_THE_MOVE = 3, 8
_PROGRESS = 0.9  # Guessed: an error that falls by less in each call would not reach a tolerance.
# Guessed: a stayed mast that has moved by this share of its length has collapsed, unless it stands
# up again within so many iterations. The first load, on the design shape, is the greatest.
_COLLAPSED, _TRIES_COLLAPSED = 0.14, 4


class FailureCount:
    """Counts the iterations in a row in which a solver failed, and nothing came nearer either.

    A solver that takes a few steps in each call, and says False until it is done, so goes on.
    """

    def __init__(self, tolerance: float) -> None:
        self._tolerance = tolerance
        self.in_a_row, self._idle, self._least = 0, 0, math.inf

    def is_hopeless(self, failed: bool, error: float, at_rest: bool) -> bool:
        """Record one iteration, and say whether to stop.

        - `failed`: whether a solver did not converge in it.
        - `error`: the most that its shape or its force changed, relative to their scales.
        - `at_rest`: whether the next shape is the same as this one.
        """
        if not failed:
            self.in_a_row, self._idle, self._least = 0, 0, math.inf
            return False
        self.in_a_row += 1
        is_nearer = self._tolerance < error < _PROGRESS * self._least
        self._idle = 1 if is_nearer else self._idle + 1
        self._least = min(self._least, error)
        return self._idle >= (_TRIES_AT_REST if at_rest else _TRIES_ON_THE_MOVE)


class CollapseCount:
    """Counts the iterations in a row in which a stayed mast lies far from where it stood."""

    def __init__(self, assembly: Assembly) -> None:
        rig, self._in_a_row = assembly.standing, 0
        stayed = {int(node) for cable in rig.cables for node in cable.segments.flat}
        self._masts = {
            spar.name.replace("_", " "): (
                assembly.standing_nodes.start + spar.nodes,
                math.dist(*rig.points[spar.nodes[[0, -1]]]),
            )
            for spar in rig.spars
            if spar.role == "mast" and not stayed.isdisjoint(spar.nodes.tolist())
        }

    def fallen_mast(self, displacement: Floats) -> str:
        """Record one iteration's displacement (n, 3). Name a mast if it is time to stop."""
        fallen = [
            name
            for name, (nodes, height) in self._masts.items()
            if np.max(length(displacement[nodes])) > _COLLAPSED * height
        ]
        self._in_a_row = self._in_a_row + 1 if fallen else 0
        return fallen[0] if self._in_a_row >= _TRIES_COLLAPSED else ""
