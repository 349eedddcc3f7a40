"""One solve of the panel method: its forces, its state and its linear response.

A surface's stations are the skin's grid followed by a vortex lattice's, in one list. The skin's
stations carry the forces. The lattice supplies the linear response, since thickness hardly alters
how the load varies with shape.
"""

import logging
from collections.abc import Callable, Sequence
from dataclasses import dataclass
from functools import cache

import numpy as np

from fsi_sail.plugin import AeroSolution, Floats, Shape, Wind
from fsi_sail_plugins.aero.panel.equations import PanelEquations, SkinFlow
from fsi_sail_plugins.aero.panel.layout import PanelLayout
from fsi_sail_plugins.aero.panel.loads import PanelLoads, panel_loads
from fsi_sail_plugins.aero.panel.options import PanelOptions
from fsi_sail_plugins.aero.panel.skin import Skin
from fsi_sail_plugins.aero.vlm import VortexLattice

logger = logging.getLogger(__name__)


@dataclass(frozen=True, eq=False)
class PanelState:
    """The state that a panel solution keeps for reports and warm starts."""

    equations: PanelEquations
    conditions: tuple[Wind, PanelOptions, list[int]]
    """The wind, options and upper sides. With the skins, they decide if the cache is valid."""
    flows: list[SkinFlow]
    loads: PanelLoads


def solve(
    layouts: Sequence[PanelLayout],
    lattice: VortexLattice,
    shapes: Sequence[Shape],
    wind: Wind,
    options: PanelOptions,
    incidence: Sequence[Floats] | None,
    previous: AeroSolution[PanelState] | None,
) -> AeroSolution[PanelState]:
    """Return the forces on `shapes`, reusing the equations of `previous` if they are unchanged."""
    grids = [(len(layout.spanwise), len(layout.chordwise)) for layout in layouts]
    counts = [rows * columns for rows, columns in grids]
    skins = [
        Skin(layout, shape.points[:count].reshape(*grid, 3).copy(), options.sea)
        for layout, shape, grid, count in zip(layouts, shapes, grids, counts, strict=True)
    ]
    conditions = wind, options, [layout.upper_side for layout in layouts]
    last = previous.state if previous is not None else None
    pairs = []
    if isinstance(last, PanelState) and len(last.equations.skins) == len(skins):
        pairs = [(a.corners, b.corners) for a, b in zip(skins, last.equations.skins, strict=True)]
    alike = bool(pairs) and all(a.shape == b.shape for a, b in pairs)
    if last and alike and last.conditions == conditions and all(np.array_equal(*p) for p in pairs):
        logger.debug("The skins have not moved; reusing their influence matrix")
        equations = last.equations
    else:
        earlier = last.equations.system.preconditioner if last and alike else None
        equations = PanelEquations(skins, wind, options.sea, options.wake != "straight", earlier)
    flows = equations.solve(incidence)
    loads = panel_loads(flows, wind, options.sea)
    forces = [
        np.pad(own.reshape(-1, 3), ((0, len(shape.points) - count), (0, 0)))
        for own, shape, count in zip(loads.stations, shapes, counts, strict=True)
    ]
    logger.info(
        "Panel solve: %d panels, %s, Trefftz drag %.4g N, restored suction %.4g N",
        sum(skin.centres.size // 3 for skin in skins),
        "converged" if equations.system.converged else "not converged",
        loads.trefftz_drag,
        loads.suction,
    )
    return AeroSolution(
        forces,
        equations.system.converged,
        response=_response(lattice, shapes, counts),
        state=PanelState(equations, conditions, flows, loads),
    )


def _response(
    lattice: VortexLattice, shapes: Sequence[Shape], counts: Sequence[int]
) -> Callable[[Sequence[Shape]], list[Floats]]:
    """Return the linear response of a vortex lattice, which is solved when it is first needed."""
    grids = [lattice.stations(surface).shape[:2] for surface in lattice.surfaces]

    def on_lattice(whole: Sequence[Shape]) -> list[Shape]:
        return [
            Shape(*(x[count:].reshape(*grid, 3) for x in (s.points, s.chordwise, s.spanwise)))
            for s, count, grid in zip(whole, counts, grids, strict=True)
        ]

    solved = cache(lambda: lattice.solve(on_lattice(shapes)).state)

    def response(changes: Sequence[Shape]) -> list[Floats]:
        forces = zip(solved().response(on_lattice(changes)), counts, strict=True)
        return [np.concatenate([np.zeros((count, 3)), f.reshape(-1, 3)]) for f, count in forces]

    return response
