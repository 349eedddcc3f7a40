"""The finite-element model of an assembly, whose bodies are solved side by side."""

import logging
from collections.abc import Callable, Sequence
from dataclasses import replace

import numpy as np

from fsi_sail.plugin import Assembly, Floats, Loads, StructureSolution, in_parallel
from fsi_sail_plugins.structure.fem.body import Body
from fsi_sail_plugins.structure.fem.building import imposed_displacement, split_into_bodies
from fsi_sail_plugins.structure.fem.checks import check_loads
from fsi_sail_plugins.structure.fem.configuration import Configuration
from fsi_sail_plugins.structure.fem.elements.base import ElementSet
from fsi_sail_plugins.structure.fem.elements.contact import ContactPairs
from fsi_sail_plugins.structure.fem.equilibrium import Equilibrium
from fsi_sail_plugins.structure.fem.linear_solvers.base import LinearSolver
from fsi_sail_plugins.structure.fem.linear_solvers.selection import back_end
from fsi_sail_plugins.structure.fem.linear_theory import solve_linear
from fsi_sail_plugins.structure.fem.newton.iteration import NewtonIteration
from fsi_sail_plugins.structure.fem.tuning import Tune

_log = logging.getLogger(__name__)


class FiniteElementModel:
    """The elements of an assembly. A solution's `state` lists the `Equilibrium` of each body."""

    def __init__(
        self,
        assembly: Assembly,
        elements: Sequence[ElementSet],
        linear: bool,
        linear_solver: str,
        tune: Tune | None = None,
    ) -> None:
        self.tune = tune
        self.assembly, self.elements, self.linear = assembly, elements, linear
        self.bodies = split_into_bodies(assembly, elements)
        self._imposed = imposed_displacement(assembly)
        self._back_end = back_end(linear_solver)
        self._solvers: dict[Body, LinearSolver] = {}
        surfaces = list(assembly.parts)
        self._names = {
            body: "+".join(surfaces[k] if k >= 0 else "rig" for k in np.unique(body.surfaces))
            for body in self.bodies
        }

    def solve(self, loads: Loads, previous: StructureSolution | None) -> StructureSolution:
        """Return the shape under `loads`, as `StructureSolver.solve` describes."""
        check_loads(self.assembly, loads)
        earlier = previous.state if previous is not None else None
        if not isinstance(earlier, list) or len(earlier) != len(self.bodies):
            earlier = [None] * len(self.bodies)
        guess = loads.guess if loads.guess is not None or not previous else previous.displacement

        def solve_body(number: int) -> Equilibrium:
            with np.errstate(all="ignore"):
                return self._solve_body(self.bodies[number], loads, guess, earlier[number])

        equilibria = in_parallel(solve_body, range(len(self.bodies)))
        displacement, reactions = self._imposed.copy(), -np.asarray(loads.forces, dtype=float)
        for each in equilibria:
            body, state = each.body, each.state
            displacement[body.nodes] = state.configuration.displacement
            reactions[body.nodes] = (state.internal - state.external)[:, :3] * ~body.free[:, :3]
            _log.info(
                "%s: %s after %d iterations and %d factorisations, residual %.3g N",
                self._names[body],
                "converged" if each.converged else "not converged",
                each.iterations,
                each.factorisations,
                each.residual,
            )
        converged = all(each.converged for each in equilibria)
        return StructureSolution(
            displacement, reactions, converged, _linear_response(equilibria), equilibria
        )

    def _linear_solver(self, body: Body, earlier: LinearSolver | None) -> LinearSolver:
        """Return the body's linear solver, which is the earlier one if the mesh is the same."""
        if body not in self._solvers:
            numbering = body.numbering(earlier.numbering if earlier else None)
            if not (isinstance(earlier, self._back_end) and earlier.numbering is numbering):
                earlier = self._back_end(numbering)
            self._solvers[body] = earlier
            _log.info(
                "%s: %d nodes, %d elements, %d equations, %d stored entries, solved by %s",
                self._names[body],
                len(body.nodes),
                sum(map(len, body.elements)),
                len(numbering.dofs),
                earlier.size,
                type(earlier).__name__,
            )
        return self._solvers[body]

    def _tuned_shape(self, body: Body) -> Configuration:
        """Return the body's design shape, but with the standing rig as it is tuned."""
        if self.tune is None:
            return body.design
        own = body.nodes[body.standing] - self.assembly.standing_nodes.start
        displacement, frames = body.design.displacement.copy(), body.design.frames.copy()
        displacement[body.standing] = self.tune.displacement[own]
        if len(frames):
            frames[body.standing] = self.tune.frames[own]
        return body.design._replace(displacement=displacement, frames=frames)

    def _solve_body(
        self, body: Body, all_loads: Loads, guess: Floats | None, earlier: Equilibrium | None
    ) -> Equilibrium:
        solver = self._linear_solver(body, earlier.solver if earlier else None)
        loads, start = body.share_of(all_loads), self._tuned_shape(body)
        if self.linear:
            return solve_linear(body, solver, loads)
        if not loads.any():
            earlier = None
        elif earlier and earlier.converged and solver.numbering.matches(earlier.solver.numbering):
            # A shape in equilibrium is a better start than a guess, whose strains are false.
            start = body.warm_start(earlier.state.configuration)
        else:
            earlier = None
            if guess is not None and (guess[body.nodes].any() or self.tune is None):
                start = body.with_spars_aligned(start._replace(displacement=guess[body.nodes]))
        start = start._replace(
            displacement=np.where(body.free[:, :3], start.displacement, body.imposed)
        )
        name, tolerance = self._names[body], all_loads.tolerance
        if earlier is None and any(isinstance(each, ContactPairs) for each in body.elements):
            # Stiff contacts that open and close would throw the first long steps about.
            soft = tuple(e.softened() if isinstance(e, ContactPairs) else e for e in body.elements)
            newton = NewtonIteration(replace(body, elements=soft), solver, loads, start, None, name)
            earlier = replace(newton.run(tolerance), body=body)
            if not any(state.energy for *_, state in earlier.states_of(ContactPairs)):
                return earlier
            _log.info(
                "%s: in contact after %d iterations on soft springs", name, earlier.iterations
            )
            start = earlier.state.configuration
        return NewtonIteration(body, solver, loads, start, earlier, name).run(tolerance)


def _linear_response(equilibria: list[Equilibrium]) -> Callable[[Floats], Floats] | None:
    """Return the map from small forces (n, 3) to displacements (n, 3), by the last factors."""
    solves = []
    for each in equilibria:
        if each.factors is None:
            return None
        node, component = np.divmod(each.factors.dofs, each.body.free.shape[1])
        translation = (component < 3) & (each.factors.dofs >= 0)
        solves.append(
            (each.factors, np.where(translation, 3 * each.body.nodes[node] + component, -1))
        )

    def response(change: Floats) -> Floats:
        forces, move = np.ascontiguousarray(change, dtype=float).ravel(), np.zeros(change.shape)
        for factors, indices in solves:
            factors.solve_into(indices, forces, move.ravel())
        return move

    return response
