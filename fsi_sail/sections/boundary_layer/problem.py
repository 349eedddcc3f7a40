"""The inputs and the unknowns of the compiled boundary-layer solver.

The n nodes are numbered element by element: from the upper trailing edge round the nose to the
lower one, and then along the wake. Speeds q are positive clockwise and downstream in the wake,
and so is the mass defect mu = q (dstar + dead air). The outer flow gives q = inviscid + G mu,
where G is the influence matrix. This is Ue = Ui + G m, with signs.
"""

from typing import NamedTuple

from fsi_sail.numerics.arrays import Floats, Ints
from fsi_sail.sections.boundary_layer.closures import inner_kernel
from fsi_sail.sections.boundary_layer.equations import SideConditions


class LayerProblem(NamedTuple):
    """One section at one angle and Reynolds number."""

    influence: Floats
    """(n, n + 1): G, with a last column as work space."""
    inviscid: Floats
    """(n,): the speeds without viscosity."""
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


class LayerState(NamedTuple):
    """The unknowns of the boundary layers and wakes, which Newton's method changes in place."""

    values: Floats
    """(n, 4): theta, dstar, q and c"""
    split: Ints
    """(e,): the last node that belongs to the upper side"""
    turbulent: Ints
    """(e, 2): the first turbulent node of the upper and the lower side"""
    nose: Floats
    """(e,): the arc position of the stagnation point"""


@inner_kernel
def node_range(
    problem: LayerProblem, state: LayerState, element: int, part: int
) -> tuple[int, int, int]:
    """The first node, last node and step of the upper side (0), lower side (1) or wake (2).

    The node next to a stagnation point may have no speed at all, so it is left out.
    """
    if part == 0:
        return state.split[element] - 1, problem.elements[element, 0], -1
    if part == 1:
        return state.split[element] + 2, problem.elements[element, 1] - 1, 1
    return problem.elements[element, 1], problem.elements[element, 2] - 1, 1


@inner_kernel
def side_conditions(problem: LayerProblem, element: int, part: int, nose: float) -> SideConditions:
    """Return the conditions on one part: the upper side (0), the lower side (1) or the wake (2)."""
    direction = -1.0 if part == 0 else 1.0
    trip = direction * (problem.trips[element, min(part, 1)] - nose)
    return SideConditions(problem.nu, problem.ncrit, nose, direction, trip)
