"""The buckling factor: by how much the forces in a standing rig could grow before it buckles.

It is the least positive root of det(K_E + factor K_G) = 0. K_G is the geometric stiffness of the
axial forces in the spars and wires, and K_E their elastic stiffness with that of any sails, as they
are set. The spars are taken as straight, so a mast that has already bowed out has a factor below 1.
"""

from dataclasses import replace

import numpy as np
from scipy import sparse
from scipy.sparse import linalg

from fsi_sail.plugin import Floats, Ints, length
from fsi_sail_plugins.structure.fem.elements.base import TangentOptions, scatter_add
from fsi_sail_plugins.structure.fem.elements.cable import Bars
from fsi_sail_plugins.structure.fem.elements.spar import SparElements
from fsi_sail_plugins.structure.fem.equilibrium import Equilibrium
from fsi_sail_plugins.structure.fem.linear_solvers.base import Factorisation

# Guessed: trial factors, of which the first that leaves the rig stable is the eigenproblem's shift.
_TRIALS = (1.0, 0.7, 0.3, 0.1, 0.01)

_LARGEST = 1e3  # Guessed: a rig with a larger factor is as good as unloaded.
_TOLERANCE = 1e-5  # Guessed: of the eigenvalue, which is read to three digits.
_FLOOR = 1e-10  # Guessed: a tension, over the stiffness, that holds slack nodes in place.


def buckling_factor(found: Equilibrium) -> float | None:
    """Return a body's factor, up to 1000, or None if it is a mechanism or has no spar."""
    body = found.body
    if not any(isinstance(each, SparElements) for each in body.elements):
        return None
    geometric = _geometric_blocks(found)
    # A sail that is not quite in equilibrium may be unstable by itself, whatever the mast does.
    for exact, trial in ((exact, trial) for trial in _TRIALS for exact in (True, False)):
        if (factors := _factorised(found, geometric, trial, exact)) is not None:
            break
    else:
        return None
    width, rows, columns, entries = body.free.shape[1], [], [], []
    for number, (elements, blocks) in geometric.items():
        dofs = body.elements[number].dofs(width)[elements]
        rows.append(dofs.repeat(dofs.shape[1], axis=1).ravel())
        columns.append(np.tile(dofs, dofs.shape[1]).ravel())
        entries.append(blocks.ravel())
    dofs, row = np.unique(np.concatenate(rows), return_inverse=True)
    column = np.searchsorted(dofs, np.concatenate(columns))
    softening = -sparse.csr_array((np.concatenate(entries), (row, column)), (len(dofs),) * 2)

    def amplified(mode: Floats) -> Floats:
        forces = np.zeros(body.free.shape)
        forces.ravel()[dofs] = softening @ mode
        return factors.solve(forces).ravel()[dofs]

    start = amplified(np.random.default_rng(0).standard_normal(len(dofs)))
    if not (np.isfinite(start).all() and start.any()):
        return _LARGEST
    # The identity is added so that the tolerance, which is relative, can be met near zero.
    operator = linalg.LinearOperator(softening.shape, lambda x: amplified(x) + x, dtype=float)
    try:
        roots = linalg.eigs(operator, 1, which="LR", v0=start, tol=_TOLERANCE)[0]
    except linalg.ArpackError:
        roots = np.linalg.eigvals(np.array([operator @ x for x in np.eye(len(dofs))]))
    return min(trial + 1 / max(float(roots.real.max()) - 1, 1 / _LARGEST), _LARGEST)


def _geometric_blocks(found: Equilibrium) -> dict[int, tuple[Ints, Floats]]:
    """Return, by the number of each set, the elements that count and their matrices of K_G."""
    body, shape = found.body, found.state.configuration
    blocks: dict[int, tuple[Ints, Floats]] = {}
    for number, (each, state) in enumerate(zip(body.elements, found.state.elements, strict=True)):
        if isinstance(each, SparElements):
            i, j = np.tril_indices(12)
            lower = np.zeros((2, len(each) * len(i)))
            scatter = np.arange(lower.shape[1], dtype=np.uint32).reshape(len(each), -1)
            strains = each.forces_along_design(shape, state) / each.table.stiffness
            for share in 0, 1:
                options = TangentOptions(found.loads, share * strains, False, 0.0, 0.0)
                each.add_tangent(body.design, state, options, scatter, lower[share])
            whole = np.empty((len(each), 12, 12))
            whole[:, i, j] = whole[:, j, i] = (lower[1] - lower[0]).reshape(len(each), -1)
            blocks[number] = np.arange(len(each)), whole
        elif isinstance(each, Bars):
            rows = np.flatnonzero((body.surfaces[each.connectivity] < 0).all(axis=1))
            start, end = (shape.points + shape.displacement)[each.connectivity[rows].T]
            spans, lengths = end - start, length(end - start)[:, None, None]
            across = np.eye(3) - spans[:, :, None] * spans[:, None] / lengths**2
            across *= state.values[rows, None, None] / lengths
            blocks[number] = rows, np.block([[across, -across], [-across, across]])
    return blocks


def _factorised(
    found: Equilibrium, geometric: dict[int, tuple[Ints, Floats]], factor: float, exact: bool
) -> Factorisation | None:
    """Return the factors of K_E + factor K_G, or None if it is not positive definite."""
    body, solver, loads = found.body, found.solver, replace(found.loads, pressure=None)
    matrix = solver.new_matrix()
    matrix.fill(0.0)
    options = TangentOptions(loads, None, exact, _FLOOR * body.stiffness, body.element_size)
    for number, (each, state) in enumerate(zip(body.elements, found.state.elements, strict=True)):
        scatter, straight = solver.scatter[number], isinstance(each, SparElements)
        shape = body.design if straight else found.state.configuration
        own = options._replace(shift=0.0) if straight else options
        each.add_tangent(shape, state, own, scatter, matrix)
        if number in geometric:
            rows, blocks = geometric[number]
            scatter_add(matrix, scatter[rows], (factor if straight else factor - 1) * blocks)
    return solver.factorise(matrix)
