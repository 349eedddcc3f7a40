"""What the compiled solver is given, and the state that it improves.

The n nodes are numbered element by element: from the upper trailing edge round the nose to the
lower one, and then along the wake. Speeds q are positive clockwise and downstream in the wake,
and so is the mass defect mu = q (dstar + dead air). The outer flow answers q = inviscid + G mu.
"""

import math
from typing import NamedTuple

from fsi_sail.numerics.arrays import Floats, Ints
from fsi_sail.sections.boundary_layer.closures import inner
from fsi_sail.sections.boundary_layer.equations import Side

_SHELTERED = math.radians(2)
"""A cloth's convex side has free transition once the flow meets the luff on it at this angle."""
_CONVEX = 0.03
"""The camber at which a side counts as wholly convex."""


class Problem(NamedTuple):
    """One section at one angle and Reynolds number."""

    influence: Floats
    """(n + 1, n + 1): G, with a last row for the luff angle and a last column as work space."""
    inviscid: Floats
    """(n + 1,): the speeds, and the angle at which the flow meets a sharp luff."""
    arc: Floats
    """(n,), growing with the node number"""
    dead_air: Floats
    """(n,): its thickness behind a blunt trailing edge"""
    elements: Ints
    """(e, 3): the first node, the first node of the wake, and one past the last."""
    trips: Floats
    """(e, 2): arc positions on the upper and the lower side"""
    nu: float
    ncrit: float
    sharp: bool
    camber: float
    """That of a cloth, with its sign. At zero both sides are tripped at the luff."""
    suction_loss: float
    """The share of a sharp luff's suction that is lost."""
    mast_theta: float
    """The momentum thickness that a mast's bubble leaves in each layer."""


class State(NamedTuple):
    """The boundary layers."""

    values: Floats
    """(n, 4): theta, dstar, q and c"""
    split: Ints
    """(e,): the last node that belongs to the upper side"""
    turbulent: Ints
    """(e, 2): the first turbulent node of the upper and the lower side"""
    nose: Floats
    """(e,): the arc position of the stagnation point, or the angle at a sharp luff"""


@inner
def span(problem: Problem, state: State, element: int, part: int) -> tuple[int, int, int]:
    """The first node, last node and step of the upper side (0), lower side (1) or wake (2).

    The node next to a stagnation point may have no speed at all, so it is left out.
    """
    skip = 0 if problem.sharp else 1
    if part == 0:
        return state.split[element] - skip, problem.elements[element, 0], -1
    if part == 1:
        return state.split[element] + 1 + skip, problem.elements[element, 1] - 1, 1
    return problem.elements[element, 1], problem.elements[element, 2] - 1, 1


@inner
def conditions(problem: Problem, element: int, part: int, nose: float) -> Side:
    """The conditions on one part.

    Flow that turns round a sharp luff at the angle a leaves a bubble, which trips the layer and
    costs a share of the suction 2 pi a^2. As the stagnation point moves on to the convex side, that
    side's trip recedes to the trailing edge.
    """
    way = -1.0 if part == 0 else 1.0
    origin = 0.0 if problem.sharp else nose
    trip = way * (problem.trips[element, min(part, 1)] - origin)
    loss = bubble = 0.0
    if problem.sharp:
        angle = -way * nose
        loss = problem.suction_loss * 2 * math.pi * max(angle, 0.0) ** 2
        thickening = loss + 2 * problem.mast_theta
        bubble = thickening / (thickening + 0.2 * math.sqrt(problem.nu))
        shelter = max(-angle / _SHELTERED, 0.0)
        convex = min(max(-way * problem.camber / _CONVEX, 0.0), 1.0)
        trip = min(trip, convex * shelter * shelter)
    nu, ncrit, mast = problem.nu, problem.ncrit, problem.mast_theta
    return Side(nu, ncrit, origin, way, trip, problem.sharp, loss, mast, bubble)
