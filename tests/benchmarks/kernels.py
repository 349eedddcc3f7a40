"""How near the two hottest kernels run to the processor's limit, on one core.

    python tests/benchmarks/kernels.py

The lattice's needs a square root and two divisions for each node and point, so its limit is a loop
that does nothing else. The sparse Cholesky's limit is BLAS's dense matrix product.
"""

import math

import numpy as np
import peers

from fsi_sail.plugin import blas_threads, kernel
from fsi_sail_plugins.aero.common import vortices
from fsi_sail_plugins.structure.fem.linear_solvers.base import DofNumbering
from fsi_sail_plugins.structure.fem.linear_solvers.tiled import TiledCholesky


@kernel
def roots_and_divisions(values, passes):
    for n in range(passes):
        for k in range(len(values)):
            value = values[k]
            values[k] = math.sqrt(value) + 1 / (value + n) + 2 / (value + 1)


def lattice():
    x, y = np.meshgrid(np.linspace(0, 1, 21), np.linspace(-3, 3, 81))
    nodes, count = np.stack([x, y, 0 * x], axis=-1), vortices.BLOCK
    points = np.random.default_rng(0).uniform(0.1, 1, (count, 3))
    work, rings, velocity = vortices.work_array(False), np.ones((80, 20)), np.zeros((count, 3))
    arguments = nodes, rings, work, 1.0, points, np.zeros(count), velocity
    ours, _ = peers.best_time(lambda: vortices.ring_velocity(*arguments), 50)
    values = points[:, 0].copy()
    least, _ = peers.best_time(lambda: roots_and_divisions(values, x.size), 50)
    print(
        f"Biot-Savart: {2e-9 * x.size * count / ours:.2f} billion segments and points a second, "
        f"{least / ours:.0%} of the limit"
    )


def cholesky(nodes=4000, width=100):
    """A band of nodes with three DOFs each, about as wide as a fine mesh's separators."""
    chain = np.arange(nodes)
    pairs = np.column_stack([chain[:-width], chain[width:]])
    pairs = np.vstack([pairs, np.column_stack([chain[:-1], chain[1:]])])
    table = (3 * pairs[..., None] + np.arange(3)).reshape(-1, 6)
    solver = TiledCholesky(DofNumbering(np.ones((nodes, 3), dtype=bool), [chain], [table]))
    matrix = solver.new_matrix()

    def fill():
        matrix.fill(1e-4)
        matrix[solver.diagonal] = 1.0

    def factorise():
        fill()
        assert solver.factorise(matrix) is not None

    seconds = peers.best_time(factorise)[0] - peers.best_time(fill)[0]
    ours = 3 * nodes * (3 * width) ** 2 / seconds
    dense = np.ones((1000, 1000))
    most = 2e9 / peers.best_time(lambda: dense @ dense)[0]
    print(f"Cholesky: {ours / 1e9:.0f} Gflop/s, {ours / most:.0%} of BLAS's {most / 1e9:.0f}")


if __name__ == "__main__":
    with blas_threads(1):
        lattice()
        cholesky()
