import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

from fsi_sail_plugins.aero.common import vortices
from fsi_sail_plugins.aero.common.dense import InfluenceSystem

seeds = st.integers(0, 10_000)


def quadrature(start, end, points, core):
    """Biot-Savart with the smoothing of Winckelmans and Leonard, summed along one segment."""
    t, weights = np.polynomial.legendre.leggauss(60)
    r = points[:, None] - (start + (t[:, None] + 1) / 2 * (end - start))
    square = (r**2).sum(axis=2)
    smoothed = (square + 2.5 * core) / (square + core) ** 2.5
    return np.einsum("k,pk,pki->pi", weights, smoothed, np.cross(end - start, r)) / (8 * np.pi)


def open_rings(rng):
    nodes = np.stack(np.meshgrid(np.arange(4.0), np.arange(3.0), [0.5]), axis=-1)[:, :, 0]
    points = rng.uniform(0, 3, (11, 3)) + np.array([0, 0, 1.5])
    return nodes + rng.uniform(-0.2, 0.2, nodes.shape), rng.normal(size=(2, 3)), points


@given(seeds, st.sampled_from([0.0, 0.3]), st.booleans(), st.sampled_from([1.0, -1.0]))
def test_a_lattice_induces_what_its_segments_do(seed, core, single, image_sign):
    nodes, rings, points = open_rings(np.random.default_rng(seed))
    exact, seen = np.zeros_like(points), nodes * (1, 1, image_sign)
    for (j, i), strength in np.ndenumerate(rings):
        path = [seen[j, i + 1], seen[j, i], seen[j + 1, i], seen[j + 1, i + 1], seen[j, i + 1]]
        for k in range(3 if i == 2 else 4):
            exact += image_sign * strength * quadrature(path[k], path[k + 1], points, core)

    work, cores = vortices.work_array(single), np.full(len(points), core)
    velocity, influence = np.zeros_like(points), np.zeros((rings.size, len(points)))
    vortices.ring_velocity(nodes, rings, work, image_sign, points, cores, velocity)
    vortices.ring_influence(nodes, work, image_sign, points, points, cores, influence, 0)

    error = 3e-6 if single else 1e-10
    assert velocity == pytest.approx(exact, abs=error)
    assert rings.ravel() @ influence == pytest.approx((exact * points).sum(axis=1), abs=error)


@pytest.mark.parametrize("core", [0.0, 0.2])
def test_far_downstream_a_wake_is_a_pair_of_endless_vortices(core):
    lines = np.array([[[0, y, 0], [1, y, 0]] for y in (-1.0, 1.0)])
    onward, velocity = np.array([[1.0, 0, 0]] * 2), np.zeros((1, 3))
    at = np.array([[1e4, 0.0, 0.0]]), np.array([core])
    vortices.wake_velocity(
        lines, onward, np.ones(1), vortices.work_array(False), 1.0, *at, velocity
    )
    assert velocity[0] == pytest.approx([0, 0, -(1 + 2 * core) / (1 + core) ** 2 / np.pi])


@given(seeds, st.floats(0, 3))
def test_a_stale_preconditioner_and_updated_columns_still_give_the_exact_solution(seed, staleness):
    rng = np.random.default_rng(seed)
    matrix, other = 12 * np.eye(40) + rng.normal(size=(2, 40, 40))
    columns, change, rhs = np.array([3, 17]), rng.normal(size=(2, 40)), rng.normal(size=40)
    earlier = InfluenceSystem(matrix + staleness * other).preconditioner
    system = InfluenceSystem(matrix.copy(order="F"), earlier=earlier).with_column_update(
        columns, change
    )
    matrix[:, columns] += change.T
    assert system.solve(rhs) == pytest.approx(np.linalg.solve(matrix, rhs), abs=1e-11)
    assert system.converged
