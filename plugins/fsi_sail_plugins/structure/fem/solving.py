"""An assembly's bodies, solved side by side."""

from collections.abc import Callable

import numpy as np

from fsi_sail.plugin import (
    Assembly,
    Floats,
    InputError,
    Ints,
    Loads,
    StructureSolution,
    in_parallel,
)
from fsi_sail_plugins.structure.fem.body import Body, Loading, Pose
from fsi_sail_plugins.structure.fem.building import imposed_displacement, split
from fsi_sail_plugins.structure.fem.linear import deflect
from fsi_sail_plugins.structure.fem.matrix import Layout
from fsi_sail_plugins.structure.fem.newton import Rest, Search


class Model:
    """The finite elements of an assembly. A solution's `state` is the `Rest` of each body."""

    def __init__(self, assembly: Assembly, bends: bool, wrinkling: bool, linear: bool) -> None:
        self.assembly, self.bends, self.linear = assembly, bends, linear
        self.bodies = split(assembly, bends, wrinkling and not linear)
        self._imposed = imposed_displacement(assembly)
        self._layouts: dict[Body, Layout] = {}

    def solve(self, loads: Loads, previous: StructureSolution | None) -> StructureSolution:
        """See `StructureSolver.solve`."""
        self._check(loads)
        earlier = previous.state if previous is not None else None
        if not isinstance(earlier, list) or len(earlier) != len(self.bodies):
            earlier = [None] * len(self.bodies)
        guess = loads.guess if loads.guess is not None or not previous else previous.displacement

        def rest_of(number: int) -> Rest:
            with np.errstate(all="ignore"):
                return self._rest(self.bodies[number], loads, guess, earlier[number])

        rests = in_parallel(rest_of, range(len(self.bodies)))
        displacement, reactions = self._imposed.copy(), -np.asarray(loads.forces, dtype=float)
        for body, rest in zip(self.bodies, rests, strict=True):
            state = rest.state
            displacement[body.nodes] = state.pose.moved
            reactions[body.nodes] = (state.internal - state.applied)[:, :3] * ~body.free[:, :3]
        converged = all(rest.converged for rest in rests)
        return StructureSolution(displacement, reactions, converged, self._response(rests), rests)

    def _check(self, loads: Loads) -> None:
        nodal, by_face = self.assembly.points.shape, (len(self.assembly.triangles),)
        for name, shape in (
            ("forces", nodal),
            ("moments", nodal),
            ("guess", nodal),
            ("pressure", by_face),
        ):
            values = getattr(loads, name)
            if values is not None and not (np.shape(values) == shape and np.isfinite(values).all()):
                raise InputError(f"must be finite numbers in an array of shape {shape}", key=name)

    def _rest(self, body: Body, loads: Loads, guess: Floats | None, earlier: Rest | None) -> Rest:
        if body not in self._layouts:
            self._layouts[body] = body.layout(earlier.layout if earlier else None)
        layout, loading = self._layouts[body], _share(body, loads)
        if self.linear:
            return deflect(body, layout, loading)
        moved, frames = body.design()
        if not (
            loading.forces.any() or loading.moments is not None or loading.pressure is not None
        ):
            earlier = None
        elif earlier and earlier.converged and earlier.layout is layout:
            # A shape in equilibrium is a better start than a guess, whose strains are false.
            moved, frames = body.carried(earlier.body, earlier.state.pose)
        else:
            earlier, moved = None, moved if guess is None else guess[body.nodes]
        pose = Pose(np.where(body.free[:, :3], moved, body.imposed), frames)
        return Search(body, layout, loading, pose, earlier).settle(loads.tolerance)

    def _response(self, rests: list[Rest]) -> Callable[[Floats], Floats] | None:
        solves = []
        for body, rest in zip(self.bodies, rests, strict=True):
            if rest.factors is None:
                return None
            node, axis = np.divmod(rest.layout.places, body.free.shape[1])
            solves.append((rest.factors, np.where(axis < 3, 3 * body.nodes[node] + axis, -1)))
            solves[-1][1][rest.layout.places < 0] = -1

        def response(change: Floats) -> Floats:
            forces, move = np.ascontiguousarray(change, dtype=float).ravel(), np.zeros(change.shape)
            for factors, places in solves:
                factors.solve_into(places, forces, move.ravel())
            return move

        return response


def _share(body: Body, loads: Loads) -> Loading:
    def part(values: Floats | None, rows: Ints) -> Floats | None:
        taken = None if values is None else np.asarray(values, dtype=float).take(rows, axis=0)
        return taken if taken is not None and taken.any() else None

    steady, tension, springs = np.zeros_like(body.points), np.zeros(len(body.faces)), None
    if loads.steadying is not None:
        steady += loads.steadying.displacement[body.nodes]
        tension += loads.steadying.tension[body.faces]
        springs = part(loads.steadying.springs, body.nodes)
    forces = np.asarray(loads.forces, dtype=float).take(body.nodes, axis=0)
    moments, pressure = part(loads.moments, body.nodes), part(loads.pressure, body.faces)
    return Loading(forces, moments, pressure, steady, tension, springs)
