"""Linear theory: one solve with the stiffness of the design shape."""

from dataclasses import replace

import numpy as np

from fsi_sail.plugin import Floats
from fsi_sail_plugins.structure.fem.body import Body, Loading
from fsi_sail_plugins.structure.fem.matrix import Layout
from fsi_sail_plugins.structure.fem.newton import Rest


def deflect(body: Body, layout: Layout, loading: Loading) -> Rest:
    """Small deflections. The pre-tension stiffens the body; the loads keep their direction."""
    design = body.strained(body.design(), loading)
    matrix, aim = layout.blank(), body.aim(design, np.zeros(body.free.shape))[0]
    factors = layout.factorise(
        matrix, body.tangent(design, replace(loading, pressure=None), 0.0, True, layout, matrix)
    )
    if factors is None:
        return Rest(body, layout, loading, design, aim, None, False, 1)

    # Each element's own matrix, for the rows and columns of what is held.
    ends = np.cumsum([slots.size for slots in layout.slots])
    entries = np.zeros(ends[-1])
    own = [
        np.arange(end - slots.size, end, dtype=np.uint32).reshape(slots.shape)
        for slots, end in zip(layout.slots, ends, strict=True)
    ]
    body.add_stiffness(design, loading, 0.0, True, own, entries)

    def internal(step: Floats) -> Floats:
        forces = design.internal.copy()
        for table, slots in zip(layout.tables, own, strict=True):
            rows, columns = np.tril_indices(table.shape[1])
            values = entries[slots] * np.where(rows == columns, 0.5, 1.0)
            for to, of in (
                (table[:, rows], table[:, columns]),
                (table[:, columns], table[:, rows]),
            ):
                pushes = (values * step.ravel()[of]).ravel()
                forces += np.bincount(to.ravel(), pushes, step.size).reshape(step.shape)
        if loading.springs is not None:
            forces[:, :3] += loading.springs[:, None] * step[:, :3]
        return forces

    step = np.zeros(body.free.shape)
    step[:, :3] = body.imposed
    step += factors.solve(design.applied - (internal(step) if step.any() else design.internal))
    forces = internal(step)
    left = np.linalg.norm((design.applied - forces) * body.free)
    balanced = left <= 1e-3 * max(np.linalg.norm(design.applied), np.linalg.norm(forces))

    # Strains and moments are linear in the step: take them from a tiny part of it.
    part = 1e-8 * body.cell / max(np.abs(step).max(), 1e-8 * body.cell)
    near = body.strained(design.pose.after(part * step), loading)
    stretching = design.stretching + (near.stretching - design.stretching) / part
    state = replace(
        design,
        pose=design.pose.after(step),
        internal=forces,
        stretching=stretching,
        moments=near.moments / part,
        tensions=design.tensions + (near.tensions - design.tensions) / part,
    )
    return Rest(body, layout, loading, state, aim, factors, bool(balanced), 1)
