"""The outcome of solving one body, which is also the warm start of the next solve."""

from collections.abc import Iterator
from dataclasses import dataclass
from typing import TypeVar

from fsi_sail.plugin import Ints
from fsi_sail_plugins.structure.fem.assembly import BodyState, IndependentStrains
from fsi_sail_plugins.structure.fem.body import Body
from fsi_sail_plugins.structure.fem.configuration import BodyLoads
from fsi_sail_plugins.structure.fem.elements.base import ElementSet, ElementState
from fsi_sail_plugins.structure.fem.linear_solvers.base import Factorisation, LinearSolver

_Kind = TypeVar("_Kind", bound=ElementSet)


@dataclass(frozen=True, eq=False)
class Equilibrium:
    """A body's equilibrium or, if it has not `converged`, the state of least energy found."""

    body: Body
    solver: LinearSolver
    loads: BodyLoads
    state: BodyState
    strains: IndependentStrains
    factors: Factorisation | None
    """The last tangent stiffness, or None if it could not be factorised."""
    converged: bool
    iterations: int
    factorisations: int
    residual: float
    """The norm of the residual force, N."""

    def states_of(self, kind: type[_Kind]) -> Iterator[tuple[_Kind, Ints, ElementState]]:
        """Yield each set of one kind, its elements' numbers in the assembly, and its state."""
        body = self.body
        for elements, rows, state in zip(
            body.elements, body.rows, self.state.elements, strict=True
        ):
            if isinstance(elements, kind):
                yield elements, rows, state
