"""Thin-aerofoil theory on a strip's flying camber, by a vortex at the quarter of each panel."""

from typing import NamedTuple

import numpy as np

from fsi_sail.plugin import Floats


class ThinAerofoil(NamedTuple):
    """The matrices of thin-aerofoil theory for one surface's k chordwise stations.

    The stations are the luff, the vortices and the leech. A load (k,) is the part of cl that acts
    at each station. The camber line's `heights` (k,) are divided by the chord.
    """

    flat: Floats
    """The load of a flat plate with a cl of one."""
    couple: Floats
    """The load of a circular arc at no lift."""
    cambered: Floats
    """heights @ cambered is the load at no angle of attack."""
    coefficients: Floats
    """heights @ coefficients is its cl and cm."""
    slopes: Floats
    """heights @ slopes is the slope at each station."""
    lengths: Floats
    """(k - 2,) the length of each panel, over the chord."""


def thin_aerofoil(x: Floats, panel_edges: Floats) -> ThinAerofoil:
    """Build the matrices for stations at the chord fractions x, in panels with `panel_edges`."""
    controls = 0.25 * panel_edges[:-1] + 0.75 * panel_edges[1:]
    loads = np.zeros((len(x), len(controls)))
    loads[1:-1] = 4 * np.pi * np.linalg.inv(1 / (controls[:, None] - x[1:-1]))
    # The straight line from one vortex to the next has the slope of the control point between
    # them. The last one is centred 1/8 of a panel short of its control point and 7/8 past the one
    # before, so it is extrapolated by 1/7 of their difference.
    each = np.eye(len(x))
    secants = (each[1:] - each[:-1]) / (x[1:] - x[:-1])[:, None]
    at_controls = secants[1:].copy()
    at_controls[-1] += (secants[-1] - secants[-2]) / 7
    slopes = np.concatenate([secants[:1], (secants[1:] + secants[:-1]) / 2, secants[-1:]])

    flat, cambered = loads.sum(axis=1) / loads.sum(), -at_controls.T @ loads.T
    arc = (x * (1 - x)) @ cambered
    coefficients = cambered @ np.column_stack([np.ones_like(x), 0.25 - x])
    couple, lengths = arc - arc.sum() * flat, panel_edges[1:] - panel_edges[:-1]
    return ThinAerofoil(flat, couple, cambered, coefficients, slopes.T.copy(), lengths)
