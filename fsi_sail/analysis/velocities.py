"""A case's inviscid surface velocities, as a file that the sectional method reads back."""

import os
import tempfile
from pathlib import Path

import meshio
import numpy as np

from fsi_sail.analysis.steady import opened
from fsi_sail.case import Case
from fsi_sail.errors import InputError
from fsi_sail.files import write_atomically
from fsi_sail.interface.inviscid import VELOCITIES_FORMAT, InviscidSolver
from fsi_sail.model.transfer import Transfer, station_grid
from fsi_sail.numerics.arrays import Floats
from fsi_sail.numerics.parallel import blas_threads


def write_velocities(case: Case, path: str | os.PathLike[str]) -> Path:
    """Write the velocities on both sides of the design shape to a .vtu file, for `aero.velocities`.

    - `case`: a case whose aero solver is an inviscid one, such as vlm or panel.
    - `path`: the file to write.

    Returns the absolute path, since a case takes a relative one from its own folder.
    """
    if Path(path).suffix.lower() != ".vtu":
        raise InputError("is not a .vtu file; give it that suffix", file=path)
    with blas_threads(1), opened(case) as (_, aero, _):
        if not isinstance(solver := aero.solver, InviscidSolver):
            problem = f'{solver.name} gives no inviscid velocities; use "vlm" or "panel"'
            raise InputError(problem, key="aero.solver")
        shapes = solver.design_shapes()
        flows = solver.surface_flow(shapes, solver.converge_wake(shapes))

    points: list[Floats] = []
    quads, arrays = [], []
    for surface, flow in zip(solver.surfaces, flows, strict=True):
        stations = station_grid(flow.chordwise, flow.spanwise)
        rows, columns, _ = stations.shape
        first = sum(map(len, points)) + np.arange(rows * columns).reshape(rows, columns)[:-1, :-1]
        quads.append(first.reshape(-1, 1) + np.array([0, 1, columns + 1, columns]))
        points.append(Transfer(surface, stations).shape(surface.points).points.reshape(-1, 3))
        arrays.append(
            {
                "velocity_upper": flow.upper.reshape(-1, 3),
                "velocity_lower": flow.lower.reshape(-1, 3),
                "circulation": np.repeat(flow.circulation, columns),
                "thick": np.full(rows * columns, flow.thick, dtype=np.int8),
                "format": np.full(rows * columns, VELOCITIES_FORMAT, dtype=np.int8),
            }
        )
    if not all(map(len, quads)):
        raise InputError("a surface has a single row of panels; give it more", file=case.path)
    data = {name: np.concatenate([each[name] for each in arrays]) for name in arrays[0]}
    mesh = meshio.Mesh(np.concatenate(points), [("quad", np.concatenate(quads))], data)
    with tempfile.TemporaryDirectory() as folder:
        meshio.vtu.write(draft := Path(folder, "velocities.vtu"), mesh)
        return write_atomically(path, draft.read_bytes()).absolute()
