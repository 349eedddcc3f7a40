"""From the pressure on the skins to forces on their sheets."""

from collections.abc import Sequence
from dataclasses import dataclass
from itertools import product

import numpy as np

from fsi_sail.plugin import Floats, Wind, cross, length, unit
from fsi_sail_plugins.aero.common.spans import trefftz_drag
from fsi_sail_plugins.aero.panel.flow import SkinFlow
from fsi_sail_plugins.aero.panel.skin import sides

_SHARES = np.array([0.25, 0.5, 0.25])  # of a panel's force, at its edges and its middle
_BROADSIDE = 0.3  # the cosine of an angle of attack past which suction cannot mend the drag


@dataclass(frozen=True, eq=False)
class SheetLoads:
    """Forces (N) for each surface."""

    stations: list[Floats]
    strips: list[Floats]
    """(strips, 3) the same, summed along each strip."""
    trefftz_drag: float
    suction: float
    """The drag that was taken off at the luffs."""


def sheet_loads(flows: Sequence[SkinFlow], wind: Wind, sea: bool) -> SheetLoads:
    """The pressure's force and moment, and the suction at the nose that the panels miss.

    Summed pressure gives drag as a small difference of large forces, and loses it altogether on a
    nose finer than its panels. The wake gives it well. The difference is therefore returned as a
    pull on the luffs, shared among the strips as the square of the speed round each nose.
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
    pulls = [_nose_pulls(flow) for flow in flows]
    joined = np.concatenate(pulls)
    upwind = -joined.sum(axis=0) @ wind.direction
    scale = excess / max(upwind, _BROADSIDE * length(joined).sum(), 1e-300) if upwind > 0 else 0.0
    for at_stations, on_strips, pull in zip(stations, strips, pulls, strict=True):
        on_strips += scale * pull
        for j, share in enumerate(_SHARES):
            at_stations[j : j + 2 * len(pull) : 2, 0] += scale * share * pull
    return SheetLoads(stations, strips, far, float(scale * upwind))


def _pressure_forces(flow: SkinFlow) -> tuple[Floats, Floats]:
    """At the stations and on the strips.

    Each pair of facing panels loads the nine stations under it, with a couple that keeps its
    moment. A cap takes the pressure of the panel beside it. Where the wind was turned the force is
    turned back, so that lift stays across the real wind.
    """
    skin = flow.skin
    pushes = skin.turned(-flow.pressure[skin.owners, :, None] * skin.areas, -flow.incidence)
    force, moment = np.zeros((2, len(skin.axes), skin.areas.shape[1] // 2, 3))
    under = [
        (slice(j, j + 2 * force.shape[0], 2), slice(i, i + 2 * force.shape[1], 2))
        for j, i in product(range(3), repeat=2)
    ]
    shares = np.outer(_SHARES, _SHARES).ravel()
    points = np.array([skin.stations[index] for index in under])
    middle = np.tensordot(shares, points, 1)
    for push, centres in zip(sides(pushes), sides(skin.centres), strict=True):
        np.add.at(force, skin.owners, push)
        np.add.at(moment, skin.owners, cross(centres - middle[skin.owners], push))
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
    """rho V x G with the onset wind, which leans away from the reference wind where that varies."""
    leech = flow.wake.lines[:, 0]
    onset = wind.velocity((leech[1:] + leech[:-1]) / 2)
    return wind.density * flow.circulation @ cross(onset, np.diff(leech, axis=0))


def _nose_pulls(flow: SkinFlow) -> Floats:
    """(strips, 3) forwards in the sheet and across the luff, as large as speed^2 times area."""
    skin, edges = flow.skin, flow.skin.edges
    span = np.diff(edges[:, 0], axis=0)
    forwards = edges[1:, 0] + edges[:-1, 0] - edges[1:, 1] - edges[:-1, 1]
    squares = sum(length(side[:, 0]) ** 2 for side in sides(flow.velocity))
    pulls = np.asarray(squares)[:, None] * cross(cross(span, forwards), unit(span))
    return skin.turned(pulls[skin.owners, None], -flow.incidence)[skin.strips, 0]
