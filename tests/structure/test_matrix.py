"""The tiled factors against dense linear algebra, in any order of elimination."""

import numpy as np
import pytest
import structure_cases as cases
from hypothesis import given
from hypothesis import strategies as st

from fsi_sail_plugins.structure.fem.linear_solvers.ordering import elimination_order, node_graph
from fsi_sail_plugins.structure.fem.matrix import Layout


@given(st.integers(0, 10**6), st.sampled_from(["definite", "unsymmetric", "indefinite"]))
def test_any_sparse_matrix_is_solved_as_a_dense_one(seed, kind):
    random = np.random.default_rng(seed)
    count = random.integers(3, 60)
    free = random.random((count, 3)) < 0.8
    nodes = np.array([random.choice(count, 3, replace=False) for _ in range(count)])
    table = (3 * nodes[:, :, None] + np.arange(3)).reshape(-1, 9)
    groups = np.array_split(random.permutation(count), random.integers(1, 6))
    layout = Layout(free, groups, [table, np.arange(3 * count)[:, None]])

    blocks = random.normal(size=(count, 9, 9))
    even, odd = blocks + blocks.transpose(0, 2, 1), blocks - blocks.transpose(0, 2, 1)
    diagonal = 200 * (
        random.choice([-1, 1], 3 * count) if kind == "indefinite" else np.ones(3 * count)
    )
    rows, columns = np.tril_indices(9)
    matrix, skew, dense = layout.blank(), None, np.diag(diagonal).astype(float)
    matrix[:] = 0
    np.add.at(matrix, layout.slots[0], even[:, rows, columns])
    np.add.at(matrix, layout.slots[1][:, 0], diagonal)
    np.add.at(dense, (table[:, :, None], table[:, None]), even + odd * (kind == "unsymmetric"))
    if kind == "unsymmetric":
        skew = np.zeros_like(matrix)
        np.add.at(skew, layout.slots[0], odd[:, rows, columns] * layout.orientation(9))

    forces, chosen = random.normal(size=free.shape), free.ravel()
    if (diagonal[chosen] < 0).any():
        assert layout.factorise(matrix.copy()) is None
    move = layout.factorise(matrix, skew, definite=kind != "indefinite").solve(forces)
    assert move[free] == pytest.approx(np.linalg.solve(dense[chosen][:, chosen], forces[free]))
    assert not move[~free].any()


@pytest.mark.parametrize("cells", [(8, 100), (90, 90)])
def test_a_shuffled_mesh_is_renumbered_to_small_factors(cells):
    surface = cases.sheet(lambda u, v: (cells[0] * u, cells[1] * v, 0), cells, cases.KEVLAR)
    count = len(surface.points)
    order = np.random.default_rng(0).permutation(count)
    triangles = np.argsort(order)[surface.triangles]
    groups = elimination_order(node_graph(count, [triangles]), surface.points[order], count, 3)
    table = (3 * triangles[:, :, None] + np.arange(3)).reshape(-1, 9)
    free = np.ones((count, 3), dtype=bool)
    band = Layout(free, [np.argsort(order)], [table])
    assert sorted(np.concatenate(groups)) == list(range(count))
    assert Layout(free, groups, [table]).size < (0.8 if cells[0] > 30 else 1.1) * band.size
