"""Each part of Newton's method alone, and what the whole costs and logs."""

import logging

import numpy as np
import pytest
import structure_cases as cases
from structure_cases import Membrane, Shell

from fsi_sail.plugin import Loads
from fsi_sail_plugins.structure.fem.newton.convergence import EquilibriumCriterion
from fsi_sail_plugins.structure.fem.newton.factor_reuse import may_inherit_factors, work_allowed
from fsi_sail_plugins.structure.fem.newton.line_search import backtrack
from fsi_sail_plugins.structure.fem.newton.regularisation import TensionShift, reference_tension
from fsi_sail_plugins.structure.fem.newton.step_limit import RotationLimit
from fsi_sail_plugins.structure.fem.newton.watchdog import EnergyWatchdog


def along_parabola(step):
    """Trials of a step from x = 1 on the energy x^2 / 2, whose work is -step."""
    return lambda fraction: (1 + fraction * step, ((1 + fraction * step) ** 2 - 1) / 2)


def test_the_line_search_takes_a_newton_step_whole():
    assert backtrack(along_parabola(-1.0), 1.0, 1.0, 0.0) == (0, -0.5, 1)


@pytest.mark.parametrize("step", [-2.0, -50.0])
def test_the_line_search_shortens_a_step_that_gains_nothing(step):
    x, rise, fraction = backtrack(along_parabola(step), 1.0, -step, 0.0)
    assert rise < 0
    assert x == 1 + fraction * step
    assert 0.6 <= -fraction * step < 2


def test_the_line_search_forgives_round_off_and_ends_on_nan():
    assert backtrack(lambda _: (None, 1e-15), 1.0, 1e-20, 1e-13)[2] == 1
    state, _, fraction = backtrack(lambda part: (part, np.nan), 1.0, 1.0, 0.0)
    assert state == fraction < 1e-9


def test_the_reference_tension_is_near_that_of_henckys_disc():
    hencky = 0.431 * (1e6 * 10.0**2) ** (1 / 3)  # at the centre: 0.431 (E t p^2 a^2)^(1/3)
    assert reference_tension(1e6, np.pi, 10 * np.pi, 0.0) == pytest.approx(hencky, rel=0.3)


def test_the_shift_fades_with_the_residual_down_to_its_floor():
    shift = TensionShift(100.0, 1e6, warm=False, stabilised=False)
    assert (shift.value, shift.negligible) == (100, False)
    shift.after_step(1.0, None)
    assert shift.value == pytest.approx(30)
    shift.after_step(1.0, 1e-4)
    assert (shift.value, shift.negligible) == (pytest.approx(0.01), True)
    shift.after_step(1.0, 0.0)
    assert shift.value == pytest.approx(1e-4)


def test_the_shift_grows_in_trouble_and_remembers_what_it_needed():
    shift = TensionShift(100.0, 1e6, warm=True, stabilised=False)
    assert shift.negligible
    for _ in range(4):
        shift.after_failed_factorisation()
    assert shift.value == pytest.approx(6.4)
    shift.after_step(1.0, 0.0)
    shift.after_failed_factorisation()
    assert shift.value == pytest.approx(3.2)
    shift.after_step(0.1, None)
    shift.after_retreat()
    assert shift.value == pytest.approx(128)


def test_the_rotation_limit_cuts_long_steps_and_widens_to_a_bound():
    limit = RotationLimit()
    assert [limit.fraction(0.0), limit.fraction(0.05), limit.fraction(0.4)] == [1, 1, 0.25]
    assert limit.accept_reduced(0.4) == 0.5
    assert limit.value == pytest.approx(0.15)
    for _ in range(9):
        assert limit.accept_reduced(0.1) == 1
    assert limit.value == 0.5


def test_factors_are_kept_only_for_small_changes():
    assert may_inherit_factors(1.0, 100.0)
    assert not may_inherit_factors(10.0, 100.0)
    assert not may_inherit_factors(np.nan, 100.0)
    assert work_allowed(2.0, 1e-3) == pytest.approx(2e-4)
    assert work_allowed(2.0, 0.1) == work_allowed(2.0, np.nan) == 0


def test_the_force_criterion_takes_the_tolerance_or_round_off_but_never_nan():
    criterion, moved = EquilibriumCriterion(1e-6, 100.0, 100.0, 0.1), np.ones((2, 3))
    assert criterion.force_is_small(0.9e-4, moved, 1.0)
    assert not criterion.force_is_small(1.1e-4, moved, 1.0)
    assert criterion.force_is_small(1.1e-4, moved, 1e12)
    assert not criterion.force_is_small(np.nan, moved, 1.0)
    assert not criterion.force_is_small(np.inf, moved, np.inf)


def test_the_work_criterion_takes_only_forces_that_cancel_across_something_stiff():
    criterion, ones = EquilibriumCriterion(1e-6, 1.0, 1.0, 0.1), np.ones((2, 3))
    pair = np.array([[1e-3, 0, 0], [-1e-3, 0, 0]])
    assert criterion.work_is_small(pair, ones, ones, lambda forces: forces / 1e9)
    assert not criterion.work_is_small(pair, ones, ones, lambda forces: forces)
    assert not criterion.work_is_small(abs(pair), ones, ones, lambda forces: forces / 1e9)
    assert not criterion.work_is_small(np.nan * pair, ones, ones, lambda forces: forces)


def take(watchdog, state, rise, work):
    watchdog.record_work(work)
    watchdog.record_step(state, rise, work, 0.0)


def test_the_watchdog_lets_the_energy_rise_if_it_falls_again():
    watchdog = EnergyWatchdog("start")
    take(watchdog, "up", 5.0, 1.0)
    take(watchdog, "partly down", -4.0, 0.5)
    assert watchdog.best == "start"
    take(watchdog, "down", -2.0, 0.1)
    assert (watchdog.best, watchdog.expired, watchdog.descending) == ("down", False, False)


@pytest.mark.parametrize(("contraction", "steps"), [(1.0, 7), (0.5, 31)])
def test_the_watchdog_waits_longer_while_the_work_falls_and_then_retreats(contraction, steps):
    watchdog = EnergyWatchdog("start")
    for number in range(steps):
        assert not watchdog.expired
        take(watchdog, number, 1.0, contraction**number)
    assert watchdog.expired
    assert watchdog.retreat() == "start"
    for _ in range(3):
        assert watchdog.descending
        take(watchdog, "lower", -1.0, 1.0)
    assert (watchdog.descending, watchdog.expired) == (False, False)


def test_the_watchdog_damps_every_other_step_of_a_cycle():
    watchdog, damped = EnergyWatchdog(0), []
    for number in range(6):
        take(watchdog, number, (-1) ** number, 1.0)
        damped.append(watchdog.cycling)
    assert damped == [False, False, False, True, False, True]
    watchdog.forget_work()
    assert not watchdog.cycling


@pytest.mark.parametrize("kind", [Membrane, Shell])
def test_a_flat_slack_square_takes_few_iterations_and_a_small_change_no_factorisation(kind):
    assembly = cases.square(12, pretension=0.0)
    solver, cold = cases.solve(kind, assembly, pressure=200.0, wrinkling=False)
    assert cold.state[0].iterations <= 7
    pressure = np.full(len(assembly.triangles), 200.01)
    (warm,) = solver.solve(Loads(0 * assembly.points, pressure=pressure), cold).state
    assert (warm.converged, warm.factorisations) == (True, 0)


def test_each_solve_is_logged_as_info_and_each_iteration_as_debug(caplog):
    with caplog.at_level(logging.DEBUG, "fsi_sail_plugins.structure"):
        (equilibrium,) = cases.solve(Membrane, cases.square(4), pressure=200.0)[1].state
    set_up, outcome = (r.getMessage() for r in caplog.records if r.levelno == logging.INFO)
    steps = [r.getMessage() for r in caplog.records if r.levelno == logging.DEBUG]
    assert "sheet: 25 nodes, 32 elements, 27 equations" in set_up
    assert f"converged after {len(steps)} iterations" in outcome
    assert f"residual {equilibrium.residual:.3g} N" in steps[-1]
