"""The separated flow round cloth, against closed forms, wind tunnels and invariants."""

import math

import cloth_fit
import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

import fsi_sail
from fsi_sail.sections import CamberLine, ClothConditions, SectionSolver, cloth_flow
from fsi_sail.sections.cloth.constants import CALIBRATED
from fsi_sail.sections.cloth.free_streamlines import FreeStreamlineFlow
from fsi_sail.sections.cloth.grid import DX, X
from fsi_sail.sections.viscous.cloth_section import slope_series

SAILS = st.builds(CamberLine.naca, st.floats(0, 0.3), st.floats(0.25, 0.7))


def flows(line, degrees, **conditions):
    count = len(degrees)
    series = np.tile(slope_series(line), (count, 1))
    return cloth_flow(series, np.radians(degrees), ClothConditions.of(count, 1e6, **conditions))


@pytest.mark.parametrize("attached", [1, 0.7, 0.3])
def test_a_separated_plate_has_kirchhoffs_lift(attached):
    upper, lower = FreeStreamlineFlow(np.zeros(3), np.array([attached, 1])).excess_speed(
        np.array(0.1)
    )
    exact = 0.2 * math.pi * ((1 + math.sqrt(attached)) / 2) ** 2
    assert 2 * (upper - lower) @ DX == pytest.approx(exact, rel=0.005)


def test_an_unseparated_parabola_has_glauerts_speed():
    upper, _ = FreeStreamlineFlow(np.array([0, 0.4]), np.ones(2)).excess_speed(np.array(0.0))
    assert upper[:-3] == pytest.approx(0.8 * np.sqrt(X * (1 - X))[:-3], abs=2e-3)


def test_the_lift_of_wallis_8_percent_plate_wins_over_xfoil():
    # Wallis (1946), at a Reynolds number of 6e5. Inviscid flow has 0.79, 1.01, 1.44 and 2.19.
    ours = fsi_sail.polar(cloth_fit.circular_arc(0.08), 6e5, [-2, 0, 4, 11])
    assert ours.cl == pytest.approx([0.31, 0.68, 1.13, 1.6], abs=0.1)


def test_the_tunnels_lift_and_drag_are_met(reference):
    for test in cloth_fit.tunnels(reference):
        ours = fsi_sail.polar(test.line, test.reynolds, test.alpha)
        lift, peak, drag = cloth_fit.scores(test, ours)
        assert abs(peak) < 0.08, test.name
        assert test.cl is None or lift < (0.10 if test.source == "Wallis" else 0.15), test.name
        assert test.source != "Bot" or abs(drag) < 0.35


def test_the_model_uses_the_constants_that_the_fit_gives(reference):
    fitted = cloth_fit.fit(cloth_fit.tunnels(reference))
    assert list(fitted) == pytest.approx(list(CALIBRATED), rel=0.02)


@given(SAILS, st.floats(-180, 180))
def test_the_pressure_and_friction_integrate_to_the_coefficients(line, degrees):
    flow = SectionSolver(line).solve(math.radians(degrees), 1e6)
    upper, lower = flow.layers
    # A midpoint rule of the test's own, on the true heights.
    edges = (1 - np.cos(np.linspace(0, np.pi, len(upper.x) + 1))) / 2
    loads = (1j * (lower.cp - upper.cp) + upper.cf + lower.cf) * np.diff(
        edges + 1j * line.height(edges)
    )
    force = loads.sum() * np.exp(-1j * flow.alpha)
    moment = ((upper.x - 0.25 + 1j * upper.y) * loads.conj()).imag.sum()
    assert (force.imag, force.real, moment) == pytest.approx((flow.cl, flow.cd, flow.cm), abs=0.01)
    assert flow.cd > 0


@settings(max_examples=10)
@given(SAILS, st.sampled_from([0, 0.1]))
def test_the_coefficients_have_continuous_slopes_all_round(line, mast):
    def roughness(step):
        flow = flows(line, np.arange(-20, 20, step), mast=mast)
        return np.abs(np.diff([flow.cl, flow.cd, flow.cm], 2)).max()

    # Halving the step quarters the second difference of a smooth curve, and halves it at a corner.
    assert roughness(0.1) < 0.35 * roughness(0.2)
    flow = flows(line, np.arange(-180, 181.0), mast=mast)
    assert np.abs(np.diff(flow.cl)).max() < 0.35 and flow.cd.min() > 0
    assert flow.cl[0] == pytest.approx(flow.cl[-1])


def test_the_lift_is_smooth_as_a_cloth_turns_inside_out():
    def roughness(count):
        series = np.outer(np.linspace(-0.2, 0.2, count), [0, 1])
        flow = cloth_flow(series, np.full(count, 0.1), ClothConditions.of(count, 1e6))
        return np.abs(np.diff(flow.cl, 2)).max()

    assert roughness(201) < 0.35 * roughness(101)


def test_the_flow_passes_through_its_states_and_stalls_later_when_deeper():
    angles = np.array([-15, -2, 2, 8, 35])
    states = flows(CamberLine.naca(0.1, 0.5), angles).states(np.ones(5))
    assert states == ["backwinded", "windward_bubble", "attached", "leeward_bubble", "stalled"]
    angles = np.arange(3, 40, 0.5)
    stalls = [flows(CamberLine.naca(h, 0.5), angles).stalled.argmax() for h in (0, 0.06, 0.12)]
    assert stalls[0] < stalls[1] < stalls[2]


def test_a_draft_that_lies_aft_separates_sooner():
    forward, aft = (flows(CamberLine.naca(0.15, at), [10]).separation[0, 0] for at in (0.35, 0.6))
    assert aft < forward < 1


def test_broadside_a_hollow_face_has_more_drag_than_a_rounded_one():
    hollow, rounded = flows(CamberLine.naca(0.2, 0.5), [90, -90]).cd
    assert flows(CamberLine.flat(), [90]).cd[0] == pytest.approx(1.98, rel=0.01)  # Hoerner
    assert rounded < 1.9 < hollow < 2.3  # Half a tube has 1.2 and 2.3.


def test_a_given_speed_acts_as_the_angle_that_it_came_from():
    solver = SectionSolver("jackson:21.5,17")
    lent = solver.solve(0.06, 1e6, speed=solver.speed(0.08))
    assert lent.cl == pytest.approx(solver.solve(0.08, 1e6).cl, abs=0.005)
