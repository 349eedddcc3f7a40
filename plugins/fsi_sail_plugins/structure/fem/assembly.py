"""Assembly of a body's forces and tangent stiffness from its sets of elements."""

from collections.abc import Sequence
from typing import NamedTuple

import numpy as np
from scipy import sparse

from fsi_sail.plugin import Floats, Ints
from fsi_sail_plugins.structure.fem.body import Body
from fsi_sail_plugins.structure.fem.configuration import BodyLoads, Configuration
from fsi_sail_plugins.structure.fem.elements.base import ElementState, TangentOptions
from fsi_sail_plugins.structure.fem.frames import moments_on_dofs
from fsi_sail_plugins.structure.fem.linear_solvers.base import LinearSolver
from fsi_sail_plugins.structure.fem.pressure import pressure_forces, pressure_stiffness

# Guessed: a skew part below this fraction of one element's is what round-off leaves where the
# elements' parts cancel.
_NEGLIGIBLE_SKEW = 1e-9

IndependentStrains = tuple[Floats | None, ...]
"""For each set of a body, the strains about which it is linearised, or None if it has none."""


class BodyState(NamedTuple):
    """A body in one configuration under one set of loads."""

    configuration: Configuration
    energy: float
    """The strain energy with that of the stabilisation, J. It is NaN in a linearised state."""
    external: Floats
    """(n, w) the external force, N and N m."""
    internal: Floats
    """(n, w) the internal force, which is what it takes to hold the configuration."""
    unmixed: Floats
    """(n, w) the part of `internal` that does not depend on the independent strains."""
    elements: tuple[ElementState, ...]
    strains: IndependentStrains
    """All None, unless the state is linearised."""


def evaluate(body: Body, configuration: Configuration, loads: BodyLoads) -> BodyState:
    """Return the energy and the forces in a configuration."""
    width, displacement = body.free.shape[1], configuration.displacement
    external, unmixed, mixed = np.zeros((3, *body.free.shape))
    external[:, :3] = loads.forces
    if loads.pressure is not None and body.cloth:
        points = configuration.points + displacement
        external[:, :3] += pressure_forces(points, body.cloth.connectivity, loads.pressure)
    if loads.moments is not None and width > 3:
        external[:, 3:] = moments_on_dofs(configuration.frames, loads.moments)[:, : width - 3]
    states = tuple(
        elements.evaluate(configuration, loads, mixed if elements.mixed else unmixed)
        for elements in body.elements
    )
    energy = sum(state.energy for state in states)
    if loads.springs is not None:
        departure = displacement - loads.anchor
        pull = loads.springs[:, None] * departure
        unmixed[:, :3] += pull
        energy += float(np.vdot(pull, departure)) / 2
    mixed += unmixed
    return BodyState(configuration, energy, external, mixed, unmixed, states, (None,) * len(states))


def linearise(
    body: Body, state: BodyState, loads: BodyLoads, strains: IndependentStrains, weight: float = 1.0
) -> BodyState:
    """Return the same configuration with the materials linearised about independent strains.

    The excess of the true strains over those counts `weight` times in the internal force.
    """
    internal, states = state.unmixed.copy(), list(state.elements)
    for k, (elements, own) in enumerate(zip(body.elements, strains, strict=True)):
        if elements.mixed:
            assert own is not None, "a mixed set must predict its strains"
            states[k] = elements.linearise(state.configuration, loads, own, weight, internal)
    return state._replace(energy=np.nan, internal=internal, elements=tuple(states), strains=strains)


def predict(
    body: Body, state: BodyState, step: Floats | None = None
) -> tuple[IndependentStrains, float]:
    """Return the strains to first order in a step (n, w), and its RMS rotation [rad].

    `state` must not be linearised. Without a step, the strains are its true ones.
    """
    step = np.zeros(body.free.shape) if step is None else step
    strains, squares, count = [], 0.0, 0
    for elements, own in zip(body.elements, state.elements, strict=True):
        prediction = elements.predict(state.configuration, own, step)
        strains.append(None if prediction is None else prediction.strains)
        if prediction is not None and prediction.rotation is not None:
            squares, count = squares + prediction.rotation, count + len(elements)
    return tuple(strains), float(np.sqrt(squares / max(count, 1)))


def interpolate(
    start: IndependentStrains, end: IndependentStrains, fraction: float
) -> IndependentStrains:
    """Return the strains a fraction of the way from `start` to `end`."""
    if fraction == 1:
        return end
    pairs = zip(start, end, strict=True)
    return tuple(b if a is None or b is None else a + fraction * (b - a) for a, b in pairs)


def assemble_tangent(
    body: Body,
    state: BodyState,
    loads: BodyLoads,
    solver: LinearSolver,
    matrix: Floats,
    shift: float = 0.0,
    exact: bool = True,
) -> Floats | None:
    """Fill `matrix` with the symmetric part of the tangent stiffness, and return any skew part.

    Both are in the solver's storage. `shift` and `exact` are those of `TangentOptions`.
    """
    matrix.fill(0.0)
    _add_elements(body, state, loads, shift, exact, solver.scatter, matrix)
    if loads.springs is not None:
        node, component = np.divmod(solver.dofs, body.free.shape[1])
        matrix[solver.diagonal] += loads.springs[node] * (component < 3)
    if loads.pressure is None or body.cloth is None:
        return None
    cloth = body.elements.index(body.cloth)
    points = state.configuration.points + state.configuration.displacement
    even, odd = pressure_stiffness(points, body.cloth.connectivity, loads.pressure)
    scatter, skew = solver.scatter[cloth].ravel(), np.zeros(len(matrix))
    np.add.at(matrix, scatter, even.ravel())
    np.add.at(skew, scatter, (odd * solver.numbering.orientation(cloth)).ravel())
    return skew if np.abs(skew[:-1]).max(initial=0) > _NEGLIGIBLE_SKEW * np.abs(odd).max() else None


def sparse_tangent(body: Body, state: BodyState, loads: BodyLoads) -> sparse.coo_array:
    """Return the elements' exact tangent stiffness (n w, n w) over all DOFs, held ones included.

    It leaves out the follower pressure and the stabilising springs. It serves linear theory's
    reactions, and any eigenproblem.
    """
    rows, columns, scatter, size = [], [], [], 0
    for elements in body.elements:
        dofs = elements.dofs(body.free.shape[1])
        i, j = np.tril_indices(dofs.shape[1])
        rows.append(dofs[:, i].ravel())
        columns.append(dofs[:, j].ravel())
        scatter.append(
            np.arange(size, size := size + len(rows[-1]), dtype=np.uint32).reshape(-1, len(i))
        )
    entries, row, column = np.zeros(size), np.concatenate(rows), np.concatenate(columns)
    _add_elements(body, state, loads, 0.0, True, scatter, entries)
    entries[row == column] /= 2
    places = np.concatenate([row, column]), np.concatenate([column, row])
    return sparse.coo_array((np.tile(entries, 2), places), (body.free.size, body.free.size))


def _add_elements(
    body: Body,
    state: BodyState,
    loads: BodyLoads,
    shift: float,
    exact: bool,
    scatter: Sequence[Ints],
    matrix: Floats,
) -> None:
    for k, elements in enumerate(body.elements):
        options = TangentOptions(loads, state.strains[k], exact, shift, body.element_size)
        elements.add_tangent(state.configuration, state.elements[k], options, scatter[k], matrix)
