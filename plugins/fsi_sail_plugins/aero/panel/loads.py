"""The transfer of the pressure on each skin to forces on its mean surface."""

from collections.abc import Sequence
from dataclasses import dataclass
from itertools import product

import numpy as np

from fsi_sail.plugin import Floats, Wind, cross, length, unit
from fsi_sail_plugins.aero.common.spans import trefftz_drag
from fsi_sail_plugins.aero.panel.equations import SkinFlow
from fsi_sail_plugins.aero.panel.skin import sides

# Exact: the trapezoidal rule's weights at a panel's two edges and its middle.
_LUMPING_WEIGHTS = np.array([0.25, 0.5, 0.25])
# Guessed: the cosine of the angle of attack past which leading-edge suction cannot correct the
# drag.
_BROADSIDE = 0.3


@dataclass(frozen=True, eq=False)
class PanelLoads:
    """The forces of a panel solution, with one array for each surface."""

    stations: list[Floats]
    """N, the force at each station of the skin's grid."""
    strips: list[Floats]
    """(strips, 3) N, the same forces summed along each strip."""
    trefftz_drag: float
    suction: float
    """N, the drag that the restored leading-edge suction takes off."""


def panel_loads(flows: Sequence[SkinFlow], wind: Wind, sea: bool) -> PanelLoads:
    """Integrate the pressure, and restore the leading-edge suction that the panels miss.

    Integrated pressure gives drag as a small difference of large forces, and fails on a nose finer
    than its panels. The Trefftz plane gives it well. The difference between the two is therefore
    applied as suction on the luffs, shared among the strips as the square of the speed round each
    nose.
    """
    stations, strips = map(list, zip(*map(_pressure_forces, flows), strict=True))
    far = trefftz_drag(
        [flow.wake.lines[:, -1] for flow in flows],
        [flow.circulation for flow in flows],
        [flow.skin.layout.ends.body for flow in flows],
        wind,
        sea,
        [_wake_middles(flow) for flow in flows],
    )
    tilted = sum(_lift(flow, wind) @ wind.direction for flow in flows)
    excess = sum(forces.sum(axis=0) @ wind.direction for forces in strips) - far - tilted
    suctions = [_suction_forces(flow) for flow in flows]
    joined = np.concatenate(suctions)
    upwind = -joined.sum(axis=0) @ wind.direction
    scale = excess / max(upwind, _BROADSIDE * length(joined).sum(), 1e-300) if upwind > 0 else 0.0
    for at_stations, on_strips, suction in zip(stations, strips, suctions, strict=True):
        on_strips += scale * suction
        for j, share in enumerate(_LUMPING_WEIGHTS):
            at_stations[j : j + 2 * len(suction) : 2, 0] += scale * share * suction
    return PanelLoads(stations, strips, far, float(scale * upwind))


def _pressure_forces(flow: SkinFlow) -> tuple[Floats, Floats]:
    """Return the pressure's forces (N) at the stations, and summed along each strip.

    Each pair of facing panels loads the nine stations under it, with a couple that keeps its
    moment. A cap takes the pressure of the panel beside it. Where the wind was turned the force is
    turned back, so that lift stays normal to the real wind.
    """
    skin = flow.skin
    panel_forces = skin.turned(
        -flow.pressure[skin.strip_of_row, :, None] * skin.areas, -flow.incidence
    )
    force, moment = np.zeros((2, len(skin.axes), skin.areas.shape[1] // 2, 3))
    under = [
        (slice(j, j + 2 * force.shape[0], 2), slice(i, i + 2 * force.shape[1], 2))
        for j, i in product(range(3), repeat=2)
    ]
    shares = np.outer(_LUMPING_WEIGHTS, _LUMPING_WEIGHTS).ravel()
    points = np.array([skin.stations[index] for index in under])
    middle = np.tensordot(shares, points, 1)
    for panel_force, centres in zip(sides(panel_forces), sides(skin.centres), strict=True):
        np.add.at(force, skin.strip_of_row, panel_force)
        np.add.at(
            moment, skin.strip_of_row, cross(centres - middle[skin.strip_of_row], panel_force)
        )
    arms = points - middle
    spread = np.einsum("k,kjia,kjib->jiab", shares, arms, arms)
    inertia = (np.einsum("jiaa->ji", spread)[..., None, None] + 1e-300) * np.eye(3) - spread
    twist = np.linalg.solve(inertia, moment[..., None])[..., 0]
    forces = np.zeros(skin.stations.shape)
    for index, share, arm in zip(under, shares, arms, strict=True):
        forces[index] += share * (force + cross(twist, arm))
    return forces, force.sum(axis=1)


def _wake_middles(flow: SkinFlow) -> Floats:
    ends, v = flow.wake.lines[:, -1], flow.skin.layout.spanwise
    return np.column_stack([np.interp(v[1::2], v[::2], x) for x in ends.T])


def _lift(flow: SkinFlow, wind: Wind) -> Floats:
    """Return the Kutta-Joukowski force rho G V x L (3,) [N], with V the local onset wind.

    In a sheared or rotating wind it has a component along the reference wind.
    """
    leech = flow.wake.lines[:, 0]
    onset = wind.velocity((leech[1:] + leech[:-1]) / 2)
    return wind.density * flow.circulation @ cross(onset, np.diff(leech, axis=0))


def _suction_forces(flow: SkinFlow) -> Floats:
    """Return the leading-edge suction of each strip (strips, 3), up to a common factor.

    It points forwards in the mean surface, normal to the luff, and grows as speed^2 times area.
    """
    skin, edges = flow.skin, flow.skin.edges
    span = np.diff(edges[:, 0], axis=0)
    forwards = edges[1:, 0] + edges[:-1, 0] - edges[1:, 1] - edges[:-1, 1]
    squares = sum(length(side[:, 0]) ** 2 for side in sides(flow.velocity))
    suctions = np.asarray(squares)[:, None] * cross(cross(span, forwards), unit(span))
    return skin.turned(suctions[skin.strip_of_row, None], -flow.incidence)[skin.strips, 0]
