"""Skin friction and the positions of transition and separation, from a solved state."""

import numpy as np

from fsi_sail.numerics.arrays import Floats
from fsi_sail.numerics.compiled import kernel
from fsi_sail.sections.boundary_layer.closures import LAMINAR, TURBULENT, station
from fsi_sail.sections.boundary_layer.equations import transition_fraction
from fsi_sail.sections.boundary_layer.problem import (
    LayerProblem,
    LayerState,
    node_range,
    side_conditions,
)


@kernel(no_cfunc_wrapper=True)
def friction_and_positions(problem: LayerProblem, state: LayerState) -> tuple[Floats, Floats]:
    """Return cf (n,) on the free stream, and the arc positions of transition and separation.

    The positions (e, 2, 2) are indexed by element, by side, and then transition or separation.
    Separation counts only where the flow stays reversed as far as the trailing edge.
    """
    values, arc = state.values, problem.arc
    cf, places = np.zeros(len(values)), np.empty((len(state.split), 2, 2))
    for element in range(len(state.split)):
        for part in range(2):
            first, last, direction = node_range(problem, state, element, part)
            side = side_conditions(problem, element, part, state.nose[element])
            turbulent, place = state.turbulent[element, part], places[element, part]
            place[0] = place[1] = arc[last]
            for i in range(first, last + direction, direction):
                regime, v = LAMINAR if direction * (i - turbulent) < 0 else TURBULENT, values[i]
                here = station(regime, v[0], v[1], abs(v[2]), v[3], side.nu)
                cf[i] = here.closure.cf * v[2] ** 2
                if i + direction == turbulent:
                    s1, s2 = (
                        direction * (arc[i] - side.origin),
                        direction * (arc[turbulent] - side.origin),
                    )
                    share = transition_fraction(here, s1, s2, side)
                    place[0] = arc[i] + share * (arc[turbulent] - arc[i])
                if cf[i] > 0:
                    place[1] = arc[last]
                elif i == first:
                    place[1] = arc[i]
                elif cf[i - direction] > 0:
                    place[1] = arc[i] + cf[i] / (cf[i] - cf[i - direction]) * (
                        arc[i - direction] - arc[i]
                    )
    return cf, places
