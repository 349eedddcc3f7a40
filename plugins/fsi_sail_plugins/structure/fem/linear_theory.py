"""Linear theory: one solve with the stiffness of the design shape."""

from dataclasses import replace

import numpy as np

from fsi_sail.plugin import Floats
from fsi_sail_plugins.structure.fem.assembly import (
    assemble_tangent,
    evaluate,
    predict,
    sparse_tangent,
)
from fsi_sail_plugins.structure.fem.body import Body
from fsi_sail_plugins.structure.fem.configuration import BodyLoads
from fsi_sail_plugins.structure.fem.equilibrium import Equilibrium
from fsi_sail_plugins.structure.fem.linear_solvers.base import LinearSolver

# Guessed: a direct solve that leaves this fraction of the load unbalanced had a singular matrix.
_TOLERANCE = 1e-3

# Sourced: the square root of the machine's precision, the usual step of a forward difference. It
# is a fraction of an element's size.
_DIFFERENCE_STEP = 1e-8


def solve_linear(body: Body, solver: LinearSolver, loads: BodyLoads) -> Equilibrium:
    """Find small deflections. Pre-tension stiffens the body, and loads keep their direction."""
    design = evaluate(body, body.design, loads)
    matrix, strains = solver.new_matrix(), predict(body, design)[0]
    assemble_tangent(body, design, replace(loads, pressure=None), solver, matrix)
    factors = solver.factorise(matrix)
    if factors is None:
        residual = float(np.linalg.norm((design.external - design.internal) * body.free))
        return Equilibrium(body, solver, loads, design, strains, None, False, 0, 1, residual)
    stiffness = sparse_tangent(body, design, loads)

    def internal_force(step: Floats) -> Floats:
        forces = design.internal + (stiffness @ step.ravel()).reshape(step.shape)
        if loads.springs is not None:
            forces[:, :3] += loads.springs[:, None] * step[:, :3]
        return forces

    step = np.zeros(body.free.shape)
    step[:, :3] = body.imposed
    step += factors.solve(
        design.external - (internal_force(step) if step.any() else design.internal)
    )
    internal = internal_force(step)
    residual = float(np.linalg.norm((design.external - internal) * body.free))
    scale = float(max(np.linalg.norm(design.external), np.linalg.norm(internal)))

    # Strains and moments are linear in the step, so a tiny fraction of it gives them.
    tiny = _DIFFERENCE_STEP * body.element_size
    fraction = tiny / max(np.abs(step).max(), tiny)
    near = evaluate(body, body.design.after(fraction * step), loads)
    elements = tuple(
        start._replace(values=start.values + (end.values - start.values) / fraction)
        for start, end in zip(design.elements, near.elements, strict=True)
    )
    state = design._replace(
        configuration=body.design.after(step), internal=internal, elements=elements
    )
    converged = residual <= _TOLERANCE * scale
    return Equilibrium(body, solver, loads, state, strains, factors, converged, 1, 1, residual)
