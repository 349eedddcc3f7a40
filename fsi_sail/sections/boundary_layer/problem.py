"""The inputs and the unknowns of the compiled boundary-layer solver.

The n nodes are numbered element by element: from the upper trailing edge round the nose to the
lower one, and then along the wake. Speeds q are positive clockwise and downstream in the wake,
and so is the mass defect mu = q (dstar + dead air). The outer flow gives q = inviscid + G mu,
where G is the influence matrix. This is Ue = Ui + G m, with signs.
"""

import math
from typing import NamedTuple

from fsi_sail.numerics.arrays import Floats, Ints
from fsi_sail.sections.boundary_layer.closures import inner_kernel
from fsi_sail.sections.boundary_layer.equations import SideConditions

# Guessed: a cloth's convex side has free transition once the flow meets the luff on that side at
# this angle. The trip moves aft gradually, so that the load does not jump.
_FREE_TRANSITION_ANGLE = math.radians(2)
# Guessed: the camber at which a side counts as wholly convex; a flat plate has no such side.
_FULL_CONVEXITY = 0.03
# Guessed: a bubble governs the starting layer once its drag coefficient passes this many times
# sqrt(nu), which is about the drag of the laminar layer that it replaces.
_BUBBLE_DRAG_SCALE = 0.2


class LayerProblem(NamedTuple):
    """One section at one angle and Reynolds number."""

    influence: Floats
    """(n + 1, n + 1): G, with a last row for the luff angle and a last column as work space."""
    inviscid: Floats
    """(n + 1,): the speeds, and the angle at which the flow meets a sharp luff."""
    arc: Floats
    """(n,): the arc position of each node, which grows with the node number."""
    dead_air: Floats
    """(n,): the thickness of the dead air behind a blunt trailing edge."""
    elements: Ints
    """(e, 3): the first node, the first node of the wake, and one past the last."""
    trips: Floats
    """(e, 2): the arc positions of forced transition on the upper and the lower side."""
    nu: float
    ncrit: float
    sharp: bool
    camber: float
    """The camber of a cloth, with its sign. At zero both sides are tripped at the luff."""
    suction_loss: float
    """The share of a sharp luff's suction that is lost."""
    mast_theta: float
    """The momentum thickness that a mast's bubble leaves in each layer."""


class LayerState(NamedTuple):
    """The unknowns of the boundary layers and wakes, which Newton's method changes in place."""

    values: Floats
    """(n, 4): theta, dstar, q and c"""
    split: Ints
    """(e,): the last node that belongs to the upper side"""
    turbulent: Ints
    """(e, 2): the first turbulent node of the upper and the lower side"""
    nose: Floats
    """(e,): the arc position of the stagnation point, or the angle at a sharp luff"""


@inner_kernel
def node_range(
    problem: LayerProblem, state: LayerState, element: int, part: int
) -> tuple[int, int, int]:
    """The first node, last node and step of the upper side (0), lower side (1) or wake (2).

    The node next to a stagnation point may have no speed at all, so it is left out.
    """
    skip = 0 if problem.sharp else 1
    if part == 0:
        return state.split[element] - skip, problem.elements[element, 0], -1
    if part == 1:
        return state.split[element] + 1 + skip, problem.elements[element, 1] - 1, 1
    return problem.elements[element, 1], problem.elements[element, 2] - 1, 1


@inner_kernel
def side_conditions(problem: LayerProblem, element: int, part: int, nose: float) -> SideConditions:
    """Return the conditions on one part: the upper side (0), the lower side (1) or the wake (2).

    Flow that turns round a sharp luff at the angle a leaves a bubble, which trips the layer and
    costs a share of the suction 2 pi a^2. As the stagnation point moves on to the convex side, that
    side's trip recedes to the trailing edge.
    """
    direction = -1.0 if part == 0 else 1.0
    origin = 0.0 if problem.sharp else nose
    trip = direction * (problem.trips[element, min(part, 1)] - origin)
    loss = bubble = 0.0
    if problem.sharp:
        angle = -direction * nose
        loss = problem.suction_loss * 2 * math.pi * max(angle, 0.0) ** 2
        thickening = loss + 2 * problem.mast_theta
        bubble = thickening / (thickening + _BUBBLE_DRAG_SCALE * math.sqrt(problem.nu))
        shelter = max(-angle / _FREE_TRANSITION_ANGLE, 0.0)
        convex = min(max(-direction * problem.camber / _FULL_CONVEXITY, 0.0), 1.0)
        trip = min(trip, convex * shelter * shelter)
    nu, ncrit, mast = problem.nu, problem.ncrit, problem.mast_theta
    return SideConditions(nu, ncrit, origin, direction, trip, problem.sharp, loss, mast, bubble)
