"""The lifting line against closed forms, the lattice and a wind tunnel."""

from dataclasses import replace

import numpy as np
import pytest
from lattice_cases import peer_rows, rigid, wing
from lifting_line_cases import (
    KITES,
    THIN_KITE,
    THIN_WING,
    V3_PEER_ERRORS,
    bundled,
    centre_load,
    elliptic,
    kite_row,
    spread,
    trim,
    turning_wing,
    v3,
    v3_errors,
)
from peer_tables import DATA

import fsi_sail
from fsi_sail.analysis.design import build
from fsi_sail.plugin import length
from fsi_sail_plugins.aero.lifting_line import LiftingLine

VLM = {"aero.solver": "vlm"}


def solver_of(name, overrides):
    case = fsi_sail.load_case(fsi_sail.bundled_case(name), overrides)
    return LiftingLine(build(case).surfaces, case.wind, case.aero.options)


def fin(height=0.0, **aero):
    keys = {"span": 3, "chord": 1, "upright": True, "position": [0, 0, height]}
    return rigid({"fin": keys}, {"angle": 5}, "lifting_line", **aero)


@pytest.mark.parametrize("aspect_ratio", [4, 8, 20])
def test_the_classical_form_gives_prandtls_elliptic_wing(aspect_ratio):
    assert elliptic(aspect_ratio) == pytest.approx((1, 1), abs=0.005)


@pytest.mark.parametrize("form", ["three_quarter_chord", "classical"])
def test_an_endless_cambered_wing_gives_thin_aerofoil_theory(form):
    # Anderson's example for the NACA 2412 line: no lift at -2.077 degrees, and cm = -0.053.
    result = wing(3, "lifting_line", {"form": form}, span=5000, section="naca2412", polar="thin")
    span = result["surfaces.wing.span"]
    middle = len(span["cl"]) // 2
    assert span["cl"][middle] == pytest.approx(2 * np.pi * np.radians(5.077), rel=0.003)
    assert span["cm"][middle] == pytest.approx(-0.053, abs=0.002)


@pytest.mark.parametrize("rate", ["yaw_rate", "roll_rate"])
def test_a_turn_rolls_a_slender_wing_as_the_lattice_says(rate):
    ours, lattice = (turning_wing(solver, **{rate: 30}) for solver in ("lifting_line", "vlm"))
    assert ours["moment.0"] == pytest.approx(lattice["moment.0"], rel=0.03)


def test_both_kites_match_pteras_lattice():
    for row in peer_rows(DATA, "kite"):
        result = kite_row(row)
        assert result["CL"] == pytest.approx(float(row["CL"]), rel=0.05), row["case"]
        assert result["CD"] == pytest.approx(float(row["CDi"]), rel=0.05), row["case"]


def test_the_swept_centre_carries_the_lattices_load():
    ours, lattice = (bundled("duport_kite_swept", keys) for keys in (THIN_KITE, VLM))
    assert centre_load(ours) == pytest.approx(centre_load(lattice), rel=0.02)
    assert ours["moment.1"] == pytest.approx(lattice["moment.1"], rel=0.05)


def test_a_tail_feels_the_wings_downwash_as_in_the_lattice():
    surfaces = {
        "wing": {"span": 8, "chord": 1},
        "tail": {"span": 3, "chord": 0.6, "position": [4, 0, 0.8]},
    }
    ours, lattice = (rigid(surfaces, {"alpha": 5}, solver) for solver in ("lifting_line", "vlm"))
    for key in ("surfaces.wing.lift", "surfaces.tail.lift", "drag"):
        assert ours[key] == pytest.approx(lattice[key], rel=0.03)


def _miss(reason):
    return pytest.mark.xfail(strict=True, raises=AssertionError, reason=reason)


@pytest.mark.parametrize(
    ("form", "key"),
    [
        ("three_quarter_chord", "CL"),
        pytest.param(
            "three_quarter_chord",
            "CD",
            marks=_miss("Our mean error in CD is 0.038, and the peer's in this form is 0.031."),
        ),
        pytest.param(
            "classical",
            "CL",
            marks=_miss("Our mean error in CL is 0.067, and the peer's in this form is 0.062."),
        ),
        ("classical", "CD"),
    ],
)
def test_the_v3_kite_is_as_near_the_tunnel_as_the_peer_in_the_same_form(reference, form, key):
    index = ("CL", "CD").index(key)
    assert v3_errors(reference, form=form)[index] <= V3_PEER_ERRORS[form][index]


@pytest.mark.parametrize(
    ("form", "errors"), [("three_quarter_chord", (0.088, 0.038)), ("classical", (0.067, 0.036))]
)
def test_the_v3_kites_errors_are_those_that_we_publish(reference, form, errors):
    """This only detects change, which the expected failures above would hide."""
    assert v3_errors(reference, form=form) == pytest.approx(errors, abs=1e-3)


@pytest.mark.parametrize(("alpha", "limit"), [(8, 0.01), (20, 0.05)])
def test_the_v3_kite_hardly_feels_the_number_of_sections(reference, alpha, limit):
    assert spread([v3(reference, alpha, strips=n) for n in (20, 50, 200)]).max() < limit


@pytest.mark.parametrize("name", KITES.values())
@pytest.mark.parametrize(("alpha", "limit"), [(10, 0.01), (35, 0.05)])
def test_the_number_of_sections_hardly_matters(name, alpha, limit):
    results = [
        bundled(name, {"wind.alpha": alpha, "surfaces.kite.panels": [12, n]}) for n in (20, 50, 200)
    ]
    assert spread(results).max() < limit
    assert any(results[-1]["surfaces.kite.span.stalled"]) == (alpha == 35)


def test_before_stall_the_start_does_not_matter():
    solver = solver_of("duport_kite_swept", {"wind.alpha": 12})
    shapes = solver.design_shapes()
    cold = solver.solve(shapes)
    for pitch in np.radians([-40, 30]):
        cos, sin = np.cos(pitch), np.sin(pitch)
        turn = np.array([[cos, 0, -sin], [0, 1, 0], [sin, 0, cos]])
        stalled = solver.solve([replace(shape, points=shape.points @ turn) for shape in shapes])
        assert solver.solve(shapes, stalled).forces[0] == pytest.approx(cold.forces[0], abs=1e-5)


@pytest.mark.parametrize("name", [*KITES.values(), "kite_turning", "kite_flexible"])
def test_it_converges_through_stall_and_says_where(name):
    for alpha in range(-20, 41, 6):
        result = bundled(name, {"wind.alpha": alpha})
        assert result.converged, alpha
        warned = any("is stalled over" in warning for warning in result.warnings)
        assert warned == any(result["surfaces.kite.span.stalled"])


def test_sideslip_either_way_is_a_mirror_image():
    left, right = (bundled("duport_kite_swept", {"wind.angle": angle}) for angle in (-9, 9))
    assert np.multiply(left.force, [1, -1, 1]) == pytest.approx(right.force)
    assert np.multiply(left.moment, [-1, 1, -1]) == pytest.approx(right.moment)


def test_the_stations_carry_the_sections_force():
    result = bundled("kite_turning", THIN_KITE)
    span = result["surfaces.kite.span"]
    width = np.diff(span["position"]).mean()
    summed = [width * sum(span[f"force_{axis}"]) for axis in "xyz"]
    assert summed == pytest.approx(result.force, abs=1e-3 * result.lift)


def test_the_root_runs_from_a_mirror_to_a_free_end():
    whole = wing(solver="lifting_line", panels=[12, 80])
    assert fin(sea=True)["CL"] == pytest.approx(whole["CL"], rel=1e-3)
    lifts = [fin(2, root_vortex=share)["CL"] for share in (0, 0.1, 0.5, 1)]
    assert lifts[0] == pytest.approx(whole["CL"], rel=1e-3)
    assert lifts[-1] == pytest.approx(fin()["CL"])
    assert lifts == sorted(lifts, reverse=True)


def test_a_root_vortex_needs_a_root():
    with pytest.raises(fsi_sail.InputError, match=r"aero\.root_vortex.*upright"):
        wing(solver="lifting_line", aero={"root_vortex": 0.5})


def test_twist_lowers_the_centre_of_effort_and_then_rights_the_boat():
    results = [bundled("f50", THIN_WING, trim(2, 20, twist)) for twist in (0, 15, 30, 45)]
    heights = [result["centre_of_effort.2"] for result in results]
    assert heights == sorted(heights, reverse=True)
    upright, inverted = (np.array(r["surfaces.wing.span.load"]) for r in results[::3])
    assert upright.min() > 0
    assert inverted[0] > 0 > inverted[-20:].max()


def test_a_wingsail_matches_the_lattice_on_either_tack():
    even = {"aero.root_vortex": 0, **trim(3, 10, 8)}
    starboard, lattice = bundled("f50", THIN_WING, even), bundled("f50", VLM, even)
    port = bundled("f50", THIN_WING, even, {"wind.true_angle": -60})
    for key in ("drive", "side", "heeling_moment"):
        assert starboard[key] == pytest.approx(lattice[key], rel=0.015)
        assert port[key] == pytest.approx(starboard[key])


@pytest.mark.parametrize("solver", ["lifting_line", "sectional"])
def test_both_viscous_solvers_warn_where_the_polar_command_does(solver):
    foil = {"wing": {"span": 6, "chord": 1, "section": "naca0012", "panels": [4, 6]}}
    for speed, warns in (0.6, True), (1.0, False):  # Reynolds numbers of 40,000 and 67,000
        warnings = rigid(foil, {"speed": speed, "alpha": 2}, solver, trip=0.05).warnings
        assert any("Reynolds number below 50,000" in text for text in warnings) == warns


def test_no_wind_gives_no_force():
    result = bundled("duport_kite", THIN_KITE, {"wind.speed": 0})
    assert result.converged
    assert list(result.force) == [0, 0, 0]


@pytest.mark.parametrize("structure", ["membrane", "shell"])
def test_a_canopy_billows_as_under_the_lattice(structure):
    keys = {"structure.solver": structure}
    ours, lattice = bundled("kite_flexible", keys), bundled("kite_flexible", keys, VLM)
    assert ours.converged
    assert ours.lift == pytest.approx(lattice.lift, rel=0.05)
    # In the mean: the lattice's greatest is in a tip bay, where the flow is far from plane.
    moves = [length(r.meshes["kite"].point_data["displacement"]).mean() for r in (ours, lattice)]
    assert moves[0] == pytest.approx(moves[1], rel=0.1)
    held = np.add(ours["surfaces.kite.reaction"], ours["surfaces.kite.weight"])
    assert held == pytest.approx(-np.array(ours.force), abs=1e-3 * ours.lift)
