"""The sectional method against 2D polars, a measurement, the inviscid solvers and invariants."""

import json
import math
from dataclasses import replace

import numpy as np
import pytest
from coupled_cases import yacht
from hypothesis import given, settings
from hypothesis import strategies as st
from sectional_cases import COARSE, long_wing, middle_and_polar, rigid_yacht, run

import fsi_sail
from fsi_sail.analysis.steady import prepare
from fsi_sail.interface.registry import registry
from fsi_sail.sections import SectionSolver
from fsi_sail.sections.viscous.methods import Methods
from fsi_sail_plugins.aero.sectional import glauert

SMALL_WING = {"surfaces.wing.panels": [12, 12], "aero.sections": 4}
SMALL_SAIL = {"surfaces.sail.panels": [10, 12], "aero.sections": 6}


@pytest.fixture(scope="module")
def sails():
    return [run(f"veiga_sail{n}") for n in range(3)]


def test_the_2d_camber_line_lifts_as_joukowskis_circular_arc():
    # An arc of depth f has cl = 2 pi (sin a + 2 f cos a); the parabola differs by the cube of f.
    depth = 0.05
    flows = glauert.CamberLineFlows(np.array([0.5]))(np.eye(1, glauert.TERMS) * 4 * depth)
    assert 2 * flows.circulation[0] == pytest.approx([4 * math.pi * depth, 2 * math.pi], rel=5e-3)


@pytest.mark.parametrize(
    ("section", "alpha", "aero"),
    [
        ("naca4412", 6, {}),
        pytest.param(
            "naca0012",
            5,
            {"inviscid": "panel"},
            marks=pytest.mark.xfail(
                strict=True,
                reason="cl is 0.95% low: a laminar bubble at the trailing edge magnifies the "
                "panels' error in speed",
            ),
        ),
        ("naca2412", 4, {"method": "direct"}),
        ("jackson:21.5,17", 5, {}),
        ("jackson:21.5,17", 20, {}),
    ],
)
def test_the_middle_of_a_long_wing_follows_the_2d_polar(section, alpha, aero):
    middle, polar = middle_and_polar(section, alpha, **aero)
    assert middle["effective_angle"] == pytest.approx(alpha, abs=0.25)
    assert middle["cl"] == pytest.approx(polar.cl, rel=0.008)
    assert middle["cd"] == pytest.approx(polar.cd, rel=0.02)


@pytest.mark.parametrize("alpha", [6, 25, 80])
def test_the_loads_on_a_long_wing_add_up_to_its_sections_force_and_moment(alpha):
    result = long_wing("jackson:21.5,17", alpha)
    polar = SectionSolver("jackson:21.5,17").solve(math.radians(alpha), 1e6)
    normal = polar.cl * math.cos(polar.alpha) + polar.cd * math.sin(polar.alpha)
    cm = result.moment[1] / (0.5 * 1.225 * 14.6**2 * 400) + normal / 4
    assert pytest.approx((polar.cl, polar.cd), rel=0.02, abs=0.004) == (result.CL, result.CD)
    assert cm == pytest.approx(polar.cm, abs=0.01)


@pytest.mark.parametrize("name", ["naca0012_wing", "veiga_sail0"])
def test_twice_the_sections_change_the_lift_little(name):
    lifts = [run(name, {"aero.sections": count}).CL for count in (12, 24)]
    assert lifts[1] == pytest.approx(lifts[0], rel=0.002)


def test_the_naca0012_wing_is_near_its_measured_lift():
    # Turnock and Wright measured 0.50, as quoted by Veiga (2006).
    viscous, inviscid = run("naca0012_wing"), run("naca0012_wing", {"aero": {"solver": "panel"}})
    assert pytest.approx(0.50, rel=0.12) == viscous.CL
    assert viscous.CL < inviscid.CL
    # Induced drag goes as the square of the lift that is left.
    expected = inviscid.CD * (viscous.CL / inviscid.CL) ** 2
    assert viscous["aero.CD_induced"] == pytest.approx(expected, rel=0.006)


def test_transition_moves_forward_with_angle_and_with_a_lower_ncrit():
    def transition(alpha, ncrit):
        free = {"aero.trip": 1, "aero.inviscid": "vlm", "wind.alpha": alpha, "aero.ncrit": ncrit}
        return run("naca0012_wing", SMALL_WING | free)["surfaces.wing.sections.1.transition_upper"]

    level = transition(0, 9)
    assert level == pytest.approx(0.77, abs=0.015)  # XFOIL
    assert level > transition(5, 9) + 0.1 > transition(10, 9) + 0.2
    assert transition(0, 4) == pytest.approx(0.55, abs=0.015)  # XFOIL


def upper_leech_shape_factors(sails):
    fields = [sail.meshes["sail"].point_data for sail in sails]
    return [f["shape_factor_upper"][(f["chordwise"] == 1) & (f["spanwise"] > 0.5)] for f in fields]


def test_twist_and_a_flatter_head_shrink_the_separated_area(sails):
    assert all(sail.converged for sail in sails)
    shares = [sail["aero.separated_share_upper"] for sail in sails]
    assert shares[0] > 2 * shares[1] >= 2 * shares[2]
    assert sails[0]["aero.incipient_share_upper"] > shares[0]
    # Veiga's figures 7.29 and 7.30: the flatter head is further from separating at its leech.
    leech = upper_leech_shape_factors(sails)
    assert (leech[1] > leech[2]).all()


@pytest.mark.xfail(
    strict=True,
    reason="Sail 0 is separated over 1.3%: the cloth model is fitted to forces and not to places "
    "of separation, and its luff bubble has barely begun to open there",
)
def test_only_the_plain_sail_is_separated_over_a_twentieth_of_its_area(sails):
    shares = [sail["aero.separated_share_upper"] for sail in sails]
    assert shares[0] > 0.05 > shares[1]


@pytest.mark.xfail(
    strict=True,
    reason="both have 2.2 to 2.65: the cloth model's shape factor at the leech follows the depth "
    "and the transition, and hardly the angle",
)
def test_twist_takes_the_upper_leech_further_from_separating(sails):
    plain, twisted = upper_leech_shape_factors(sails)[:2]
    assert (plain > twisted).all()


@pytest.mark.parametrize("name", ["naca0020_rudder", "membrane_a08", "membrane_jackson"])
def test_the_other_configs_converge_on_every_section(name):
    result = run(name)
    assert result.converged and not result.warnings
    assert list(result["aero.levels"]) == ["simultaneous"]


def test_the_three_drags_add_up(sails):
    for result in (sails[0], rigid_yacht(35, {"aero.sections": 4})):
        parts = [result[f"aero.{part}_drag"] for part in ("induced", "friction", "pressure")]
        assert min(parts) > 0
        assert sum(parts) == pytest.approx(result.drag, rel=1e-9)
    assert sails[0]["aero.induced_drag"] == pytest.approx(sails[0]["aero.trefftz_drag"], rel=0.02)


def test_a_plates_friction_is_that_of_the_turbulent_law():
    # Schoenherr's line gives 0.00441 for each side at this Reynolds number.
    result = long_wing("flat", 0, trip=0)
    assert pytest.approx(2 * 0.00441, rel=0.1) == result.CD
    assert result["aero.friction_drag"] > 0.9 * result.drag


def test_the_fields_agree_with_the_forces_and_with_each_other():
    result = run("veiga_sail0", {"wind.angle": 24})
    mesh = result.meshes["sail"]
    data, corners = mesh.point_data, mesh.cells_dict["triangle"]
    a, b, c = mesh.points[corners.T]
    vectors = np.cross(b - a, c - a) / 2
    areas = np.linalg.norm(vectors, axis=1)
    jump = data["pressure_lower"] - data["pressure_upper"]
    assert data["pressure"] == pytest.approx(jump, abs=1e-9)
    # A section does not resolve the peak at the luff, so a little of the force is missing.
    assert -jump[corners].mean(axis=1) @ vectors[:, 1] == pytest.approx(result.side, rel=0.15)
    separated = data["separated_upper"][corners].mean(axis=1) @ areas / areas.sum()
    assert separated == pytest.approx(result["aero.separated_share_upper"], abs=0.01)
    inside = data["separated_upper"] == 1
    assert np.median(data["skin_friction_upper"][inside]) <= 0 < data["skin_friction_lower"].mean()
    assert np.median(data["shape_factor_upper"][inside]) > 2.5
    # Air spills round the ends from the windward side to the leeward.
    spill = data["spanwise_velocity_lower"] - data["spanwise_velocity_upper"]
    assert spill[data["spanwise"] == 1].mean() > 0 > spill[data["spanwise"] == 0].mean()


@pytest.mark.parametrize(
    ("angle", "leeward", "windward"),
    [(-2, "flying", "stalled"), (12, "flying", "flying"), (45, "stalled", "flying")],
)
def test_telltales_show_a_sail_that_is_pinched_or_oversheeted(angle, leeward, windward):
    trim = {"wind.angle": angle + 10, "surfaces.sail.trim.sheet_angle": 10}
    sail = run("veiga_sail1", SMALL_SAIL | trim)["surfaces.sail"]
    assert [t["height"] for t in sail["telltales"]] == [s["height"] for s in sail["stripes"]]
    assert (sail["telltales"][2]["leeward"], sail["telltales"][2]["windward"]) == (
        leeward,
        windward,
    )


def test_the_yachts_lift_rises_peaks_and_falls_without_jumps():
    results = [None]
    for angle in range(12, 61, 4):
        results.append(rigid_yacht(angle, {"aero.sections": 6}, results[-1]))
    assert all(result.converged for result in results[1:])
    steps = np.diff([result.CL for result in results[1:]])
    peak = (steps > 0).sum()
    assert 2 < peak < 8 and (steps[:peak] > 0).all() and (steps[peak:] < 0).all()
    # No step is steeper than the inviscid slope, of about 0.055 a degree.
    assert np.abs(steps).max() < 4 * 0.06
    assert "stalled" in " ".join(results[-1].warnings)


def test_a_stalled_answer_does_not_depend_on_its_start():
    cold, few = rigid_yacht(33, {"aero.sections": 6}), {"aero.sections": 6}
    for other in (15, 55):
        warm = rigid_yacht(33, few, rigid_yacht(other, few))
        assert warm.force == pytest.approx(cold.force, rel=3e-3, abs=1)


def test_a_mast_costs_lift_and_adds_drag():
    bare = run("veiga_sail1", SMALL_SAIL)
    masted = run("veiga_sail1", SMALL_SAIL | {"surfaces.sail.mast.diameter": 0.05})
    assert masted.CL < bare.CL
    assert masted["aero.pressure_drag"] > 1.2 * bare["aero.pressure_drag"]


def test_sections_that_fail_fall_back_and_are_listed(monkeypatch):
    foil = SMALL_SAIL | {"surfaces.sail.section": "naca2412", "wind.angle": 12}
    whole = run("veiga_sail1", foil)
    solve = Methods.simultaneous

    def fail_near_the_head(self, given, alpha, seed):
        return None if given.reynolds < 6e5 else solve(self, given, alpha, seed)

    monkeypatch.setattr(Methods, "simultaneous", fail_near_the_head)
    result = run("veiga_sail1", foil)
    levels = [section["level"] for section in result["surfaces.sail.sections"]]
    assert levels == 4 * ["simultaneous"] + 2 * ["direct"]
    assert result.converged and "2 of 6 sections" in " ".join(result.warnings)
    assert pytest.approx(whole.CL, rel=0.03) == result.CL


@pytest.mark.parametrize(("angle", "factor"), [(2, 1.2), (38, 2)])
def test_the_response_is_nearer_the_truth_than_the_inviscid_one(angle, factor):
    # The windward bubble steepens the lift curve, and the opening leeward one flattens it.
    overrides = SMALL_SAIL | {"wind.angle": angle}
    case = fsi_sail.load_case(fsi_sail.bundled_case("veiga_sail1"), overrides)
    air = prepare(case)[1]
    inviscid = prepare(case.with_overrides({"aero": {"solver": "vlm"}}))[1]
    points = air.solver.surfaces[0].points
    swing = 2e-3 * np.outer(points[:, 0], [0, -1, 0])

    def settled(move):
        load = air.load(move, None)
        for _ in range(4):
            load = air.load(move, load.solution)
        return load

    truth = (settled(swing).forces - settled(-swing).forces).sum(axis=0) / 2
    ours = air.response(settled(0 * swing), swing).sum(axis=0)
    theirs = inviscid.response(inviscid.load(0 * swing, None), swing).sum(axis=0)
    assert abs(ours - truth)[1] < abs(theirs - truth)[1] / factor


@pytest.mark.parametrize(("structure", "angle"), [("shell", 18), ("shell", 35), ("membrane", 25)])
def test_the_yacht_converges_with_cloth(structure, angle):
    overrides = {"structure.solver": structure, "wind.angle": angle, "aero.sections": 8}
    result = fsi_sail.run(yacht("yacht45_viscous", COARSE, overrides))
    assert result.converged and result.iterations <= 11
    for sail in result.surfaces.values():
        assert np.add(sail["force"], sail["reaction"]) == pytest.approx(0, abs=2e-3 * result.lift)


def test_any_plugin_that_offers_its_velocities_serves(fresh_registry):
    class Bare(registry().aero.find("vlm", "")):
        name = "bare"

        def report(self, shapes, solution):
            return fsi_sail.plugin.Report()

        def solve_turned(self, shapes, incidence, previous=None):
            return replace(super().solve_turned(shapes, incidence, previous), response=None)

    fsi_sail.register(Bare)
    result = run("veiga_sail1", SMALL_SAIL | {"aero.inviscid": "bare"})
    assert result.force == pytest.approx(run("veiga_sail1", SMALL_SAIL).force)
    assert result["aero.inviscid"] == "bare" and len(result["surfaces.sail.span.cl"]) == 12


@pytest.mark.parametrize(
    ("overrides", "words"),
    [
        ({"aero.inviscid": "pressure"}, "aero.inviscid: pressure gives no surface velocities"),
        ({"aero.inviscid": "pannel"}, "Did you mean panel"),
        ({"aero.inviscid": "panel"}, "has no thickness"),
        ({"aero.wake": "wavy"}, "aero.wake: does not suit vlm"),
        ({"aero.wake_length": 0}, "aero.wake_length: does not suit vlm"),
        ({"aero.inviscid_options.colour": 1}, "aero.inviscid_options.colour"),
        ({"aero.trip": [0.1, 5]}, "aero.trip"),
    ],
)
def test_bad_options_are_named(overrides, words):
    with pytest.raises(fsi_sail.InputError, match=words):
        run("veiga_sail1", overrides)


@settings(max_examples=12)
@given(
    section=st.sampled_from(["flat", "jackson:40,35", "a0.8:0.18", "naca0001", "naca6409"]),
    alpha=st.floats(-180, 180),
    speed=st.sampled_from([0, 1e-6, 0.3, 10, 300]),
    panels=st.tuples(st.integers(1, 8), st.integers(1, 6)),
    sections=st.integers(1, 3),
    taper=st.floats(0, 2),
    method=st.sampled_from(["simultaneous", "direct"]),
)
def test_any_wing_gets_a_finite_answer(section, alpha, speed, panels, sections, taper, method):
    wing = {"kind": "wing", "span": 3, "chord": 1, "taper": taper, "section": section}
    tables = {
        "wind": {"speed": speed, "alpha": alpha},
        "aero": {"solver": "sectional", "sections": sections, "method": method},
        "structure": {"solver": "rigid"},
        "surfaces": {"wing": wing | {"panels": panels}},
    }
    result = fsi_sail.run(fsi_sail.load_case(tables))
    json.dumps(result.to_dict(), allow_nan=False)
    assert result.converged
    assert not speed or (result.CD > 0 and math.hypot(result.CL, result.CD) < 3)
