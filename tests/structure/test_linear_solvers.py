"""Both back ends against dense linear algebra and each other, and the fall-backs."""

import logging
import runpy
import sys

import numpy as np
import pytest
import structure_cases as cases
from hypothesis import given
from hypothesis import strategies as st
from structure_cases import Membrane, Shell

from fsi_sail.plugin import Loads, kernel
from fsi_sail_plugins.structure.fem import simd
from fsi_sail_plugins.structure.fem.elements.base import scatter_add
from fsi_sail_plugins.structure.fem.linear_solvers import tile_kernels
from fsi_sail_plugins.structure.fem.linear_solvers.base import DofNumbering
from fsi_sail_plugins.structure.fem.linear_solvers.ordering import elimination_order, node_graph
from fsi_sail_plugins.structure.fem.linear_solvers.selection import back_end
from fsi_sail_plugins.structure.fem.linear_solvers.superlu import SparseLU, SparseLUFactors
from fsi_sail_plugins.structure.fem.linear_solvers.tiled import TiledCholesky
from fsi_sail_plugins.structure.fem.simd import intrinsics, portable

both = pytest.mark.parametrize("solver_class", [TiledCholesky, SparseLU])


@both
@given(st.integers(0, 10**6), st.booleans(), st.booleans())
def test_any_sparse_matrix_is_solved_as_a_dense_one(solver_class, seed, symmetric, definite):
    random = np.random.default_rng(seed)
    count = random.integers(3, 60)
    free = random.random((count, 3)) < 0.8
    nodes = np.array([random.choice(count, 3, replace=False) for _ in range(count)])
    dofs = (3 * nodes[:, :, None] + np.arange(3)).reshape(-1, 9)
    groups = np.array_split(random.permutation(count), random.integers(1, 6))
    solver = solver_class(DofNumbering(free, groups, [dofs, np.arange(3 * count)[:, None]]))

    blocks = random.normal(size=(count, 9, 9))
    even, odd = blocks + blocks.transpose(0, 2, 1), blocks - blocks.transpose(0, 2, 1)
    diagonal = 200.0 * random.choice([1] if definite else [-1, 1], 3 * count)
    matrix, skew, dense = solver.new_matrix(), None, np.diag(diagonal)
    matrix[:] = 0
    scatter_add(matrix, solver.scatter[0], even)
    scatter_add(matrix, solver.scatter[1], diagonal[:, None, None])
    np.add.at(dense, (dofs[:, :, None], dofs[:, None]), even if symmetric else even + odd)
    if not symmetric:
        rows, columns = np.tril_indices(9)
        skew = np.zeros_like(matrix)
        np.add.at(skew, solver.scatter[0], odd[:, rows, columns] * solver.numbering.orientation(0))

    forces, chosen = random.normal(size=free.shape), free.ravel()
    if (diagonal[chosen] < 0).any():
        assert solver.factorise(matrix.copy()) is None
    move = solver.factorise(matrix, skew, definite).solve(forces)
    assert move[free] == pytest.approx(np.linalg.solve(dense[chosen][:, chosen], forces[free]))
    assert not move[~free].any()


def factorised(solver_class, dense, definite):
    free = np.ones((1, len(dense)), dtype=bool)
    solver = solver_class(DofNumbering(free, [np.arange(1)], [np.arange(len(dense))[None]]))
    matrix = solver.new_matrix()
    matrix[:] = 0
    scatter_add(matrix, solver.scatter[0], np.array([dense], dtype=float))
    return solver.factorise(matrix, definite=definite)


@both
@pytest.mark.parametrize("dense", [[[0, 1], [1, 0]], [[1, 2], [2, 1]]])
def test_an_indefinite_matrix_is_detected_or_goes_to_scipy(solver_class, dense):
    assert factorised(solver_class, dense, definite=True) is None
    factors = factorised(solver_class, dense, definite=False)
    assert isinstance(factors, SparseLUFactors)
    assert dense @ factors.solve(np.array([[3.0, 5.0]]))[0] == pytest.approx([3, 5])


@both
@pytest.mark.parametrize("definite", [False, True])
@pytest.mark.parametrize("corner", [1.0, 1 + 1e-15, np.nan])
def test_a_singular_or_undefined_matrix_gives_no_factors(solver_class, definite, corner):
    assert factorised(solver_class, [[1, 1], [1, corner]], definite) is None


@pytest.mark.parametrize("kind", [Membrane, Shell])
@pytest.mark.parametrize("geometry", ["linear", "nonlinear"])
def test_the_back_ends_give_the_same_shape_and_response(kind, geometry):
    assembly = cases.cabled_square()
    tiled, scipy = (
        cases.solve(kind, assembly, pressure=200.0, geometry=geometry, linear_solver=name)[1]
        for name in ("tiled", "superlu")
    )
    assert isinstance(tiled.state[0].solver, TiledCholesky)
    assert isinstance(scipy.state[0].solver, SparseLU)
    assert scipy.state[0].iterations == tiled.state[0].iterations
    assert scipy.displacement == pytest.approx(tiled.displacement, abs=1e-11)
    forces = np.ones_like(assembly.points)
    assert scipy.response(forces) == pytest.approx(tiled.response(forces), abs=1e-10)


def test_a_warm_start_crosses_from_one_back_end_to_the_other():
    assembly = cases.square(6)
    first = cases.solve(Membrane, assembly, pressure=200.0)[1]
    solver = Membrane(assembly, Membrane.Options(linear_solver="superlu"))
    loads = Loads(0 * assembly.points, pressure=np.full(len(assembly.triangles), 200.0))
    (equilibrium,) = solver.solve(loads, first).state
    assert isinstance(equilibrium.solver, SparseLU)
    assert (equilibrium.converged, equilibrium.iterations) == (True, 1)


@pytest.mark.parametrize("failure", ["import", "typing"])
def test_scipy_takes_over_when_the_tiled_solver_does_not_compile(failure, monkeypatch, caplog):
    if failure == "import":
        monkeypatch.setitem(sys.modules, TiledCholesky.__module__, None)
    else:
        monkeypatch.setattr(tile_kernels, "factorise", kernel(lambda *arrays: arrays[0].no_such))
    back_end.cache_clear()
    try:
        with caplog.at_level(logging.WARNING):
            deflection = cases.square_membrane(10)
        assert back_end("tiled") is SparseLU
    finally:
        back_end.cache_clear()
    assert deflection == pytest.approx(cases.KRATOS_SQUARE[10], rel=1e-5)
    assert caplog.text.count("SciPy's sparse LU takes its place") == 1
    assert {"import": "ModuleNotFoundError", "typing": "TypingError"}[failure] in caplog.text


@kernel
def with_both_kinds_of_vector(array, fast, slow):
    first = intrinsics.multiply_subtract(intrinsics.zeros(), intrinsics.load(array, 3), 2.0)
    intrinsics.store(fast, 8, first)
    portable.store(
        slow, 8, portable.multiply_subtract(portable.zeros(), portable.load(array, 3), 2.0)
    )


def test_tuples_do_what_the_simd_vectors_do():
    array, fast, slow = np.arange(16.0).reshape(2, 8), np.zeros((2, 8)), np.zeros((2, 8))
    with_both_kinds_of_vector(array, fast, slow)
    assert fast.tolist() == slow.tolist() == [[0] * 8, list(range(-6, -22, -2))]


def test_the_elements_take_tuples_when_the_simd_vectors_do_not_compile(monkeypatch):
    assert simd.load is intrinsics.load
    monkeypatch.setitem(sys.modules, intrinsics.__name__, None)
    assert runpy.run_path(simd.__file__)["load"] is portable.load


@pytest.mark.parametrize("cells", [(8, 100), (90, 90)])
def test_a_shuffled_mesh_is_renumbered_to_small_factors(cells):
    surface = cases.sheet(lambda u, v: (cells[0] * u, cells[1] * v, 0), cells, cases.KEVLAR)
    count = len(surface.points)
    order = np.random.default_rng(0).permutation(count)
    triangles = np.argsort(order)[surface.triangles]
    groups = elimination_order(node_graph(count, [triangles]), surface.points[order], count, 3)
    dofs = (3 * triangles[:, :, None] + np.arange(3)).reshape(-1, 9)
    free = np.ones((count, 3), dtype=bool)
    band = TiledCholesky(DofNumbering(free, [np.argsort(order)], [dofs]))
    assert sorted(np.concatenate(groups)) == list(range(count))
    ours = TiledCholesky(DofNumbering(free, groups, [dofs]))
    assert ours.size < (0.8 if cells[0] > 30 else 1.1) * band.size
