"""The parts of the Newton-Krylov trust region, against dense algebra and maps with known roots."""

import logging

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from fsi_sail.coupling.accelerators import Relaxation
from fsi_sail.coupling.damping import gain_ratio, retry_damping, updated_damping
from fsi_sail.coupling.gmres import MAX_VECTORS, TOLERANCE, KrylovModel, arnoldi
from fsi_sail.coupling.norms import weighted_norm
from fsi_sail.coupling.trust_region import (
    StagnationWatchdog,
    TrustRegion,
    limit_step,
    secants_are_useful,
)

seeded = settings(derandomize=True, max_examples=25, deadline=None, database=None)


def random_system(seed, size=30, radius=0.8):
    random = np.random.default_rng(seed)
    jacobian = radius * random.normal(size=(size, size)) / np.sqrt(size)
    return jacobian, random.normal(size=size), random.uniform(0.5, 2, size)


@seeded
@given(st.integers(0, 10**6))
def test_gmres_stops_at_the_first_vector_that_meets_its_tolerance(seed):
    jacobian, residual, weights = random_system(seed)
    basis, _ = arnoldi(jacobian.dot, residual, weights)
    assert (basis * weights**2) @ basis.T == pytest.approx(np.eye(len(basis)), abs=1e-9)

    def least_residual(vectors):
        images = weights[:, None] * (vectors.T - jacobian @ vectors.T)
        fit = images @ np.linalg.lstsq(images, weights * residual, rcond=None)[0]
        return np.linalg.norm(weights * residual - fit) / weighted_norm(weights, residual)

    assert least_residual(basis) <= TOLERANCE < least_residual(basis[:-1])


@seeded
@given(st.integers(0, 10**6), st.floats(0, 2))
def test_the_step_is_that_of_levenberg_and_marquardt_on_the_krylov_space(seed, damping):
    jacobian, residual, weights = random_system(seed)
    model = KrylovModel(jacobian.dot, residual, weights)
    basis, _ = arnoldi(jacobian.dot, residual, weights)
    images = weights[:, None] * (basis.T - jacobian @ basis.T)
    normal = images.T @ images + damping**2 * np.eye(len(basis))
    step = basis.T @ np.linalg.solve(normal, images.T @ (weights * residual))
    assert model.step(damping) == pytest.approx(step, abs=1e-7)
    left = weighted_norm(weights, residual - step + jacobian @ step)
    assert model.predicted_residual(damping) == pytest.approx(left, abs=1e-6)


def test_gmres_gives_up_at_its_limit():
    shift = np.eye(100) + np.roll(np.eye(100), 1, axis=0)  # No progress before the 100th vector.
    assert len(arnoldi(shift.dot, np.eye(100)[0], np.ones(100))[0]) == MAX_VECTORS


@pytest.mark.parametrize("product", [0.0, np.nan])
def test_with_no_usable_jacobian_the_step_is_the_residual(product):
    residual = np.array([3.0, 4.0])
    model = KrylovModel(lambda vector: product * vector, residual, np.ones(2))
    assert model.step() == pytest.approx(residual)


def test_a_singular_system_gives_no_step_instead_of_nan():
    assert KrylovModel(np.copy, np.array([1.0, 0]), np.ones(2)).step() == pytest.approx(0)


def test_the_gain_ratio_is_the_actual_over_the_predicted_fall():
    assert [gain_ratio(10, after, 2) for after in (2, 6, 10, 18)] == [1, 0.5, 0, -1]
    assert gain_ratio(1, 1, 1) == 0


@pytest.mark.parametrize(
    ("gain", "slope", "wanted"),
    [(0.9, 1, 0.05), (0.5, 1, 0.1), (0.2, 1, 0.2), (0, 0.1, 0.4), (-5, 1, 0.7), (-5, 9, 1)],
)
def test_damping_falls_after_a_good_step_and_rises_after_a_poor_one(gain, slope, wanted):
    assert updated_damping(0.2, gain, slope) == pytest.approx(wanted)


def test_a_step_is_rejected_if_it_doubles_the_residual_and_the_damping_can_still_rise():
    assert retry_damping(0.4, before=1, after=2.1) == pytest.approx(0.6)
    assert retry_damping(0.4, before=1, after=1.9) is None
    assert retry_damping(1.0, before=1, after=100) is None


def test_only_a_long_step_is_limited_and_it_keeps_its_direction():
    weights, step = np.array([1, 2, 0.0]), np.array([3, 2, 7.0])
    assert limit_step(step, weights) == pytest.approx(step / 50)
    assert limit_step(step / 100, weights) == pytest.approx(step / 100)


def test_secants_are_kept_only_after_a_whole_step_that_did_middling_well():
    assert [secants_are_useful(1, after, False) for after in (0.1, 0.5, 3)] == [False, True, False]
    assert not secants_are_useful(1, 0.5, shortened=True)


@pytest.mark.parametrize(("rate", "alarms"), [(0.9, []), (0.93, [8, 17, 26]), (1.1, [8, 17, 26])])
def test_the_watchdog_wants_the_error_halved_in_eight_steps(rate, alarms):
    watchdog = StagnationWatchdog()
    assert [step for step in range(30) if watchdog.stagnated(rate**step)] == alarms


def solve(residual, slope, x, steps):
    """Seek a root of a scalar residual."""
    region, points = TrustRegion(Relaxation(1, np.ones(1)), np.ones(1), 1), [x]
    for _ in range(steps):
        x = points[-1]
        jacobian = 1 + slope(x)
        onward, _ = region.step(np.array([x]), np.array([residual(x)]), lambda d, g=jacobian: g * d)
        points.append(onward[0])
    return points


@seeded
@given(st.integers(0, 1000), st.floats(0, 10))
def test_a_shifted_step_solves_the_shifted_system(seed, shift):
    jacobian, residual, weights = random_system(seed)
    step = KrylovModel(lambda d: jacobian @ d, residual, weights).shifted_step(shift)
    left = residual - (1 + shift) * step + jacobian @ step
    assert weighted_norm(weights, left) < TOLERANCE * weighted_norm(weights, residual)


def test_a_first_residual_that_fills_the_cloth_is_followed_without_the_jacobian():
    assert solve(lambda x: 0.03 - 3 * x, lambda x: -3, 0.0, 1) == [0, 0.03]


def test_a_first_step_does_not_overshoot_on_a_rig_that_gives_way():
    assert solve(lambda x: 0.5 - 3 * x, lambda x: -3, 0.0, 1) == pytest.approx([0, 0.5 / 3])


def test_an_unstable_fixed_point_is_found_at_a_rate_that_improves():
    errors = np.abs(np.array(solve(lambda x: 3 * (x - 1e-3), lambda x: 3, 0.0, 3)) - 1e-3)
    # A damping mu leaves mu^2 / (3^2 + mu^2) of the error, and is quartered after each exact step.
    damping = 0.1 / 4.0 ** np.arange(3)
    assert errors[1:] / errors[:-1] == pytest.approx(damping**2 / (9 + damping**2), rel=1e-2)


def test_a_step_that_overshoots_is_taken_again_from_where_it_began(caplog):
    caplog.set_level(logging.INFO, "fsi_sail")
    # The residual has a plateau, and then a wall just beyond its root.
    points = solve(
        lambda x: 0.005 - 0.2 * x - 1e4 * x**3, lambda x: -0.2 - 3e4 * x**2, 0.0, steps=12
    )
    assert 0 < points[2] < points[1] / 2
    assert "The step is rejected" in caplog.text
    assert 0.005 - 0.2 * points[-1] - 1e4 * points[-1] ** 3 == pytest.approx(0, abs=1e-12)


def test_continuation_escapes_a_minimum_of_the_residual_that_is_no_root():
    def residual(x):  # A snap-through: least at 0, and zero only near 0.1.
        return 0.002 + 5 * x**2 - 50 * x**3

    points = solve(residual, lambda x: 10 * x - 150 * x**2, -0.005, steps=40)
    assert residual(points[-1]) == pytest.approx(0, abs=1e-9)
