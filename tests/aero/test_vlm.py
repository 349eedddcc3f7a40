import math
import tracemalloc

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st
from lattice_cases import WINGS, peer_rows, rigid, run_row, wing
from peer_tables import DATA

import fsi_sail
from fsi_sail.analysis.steady import prepare
from fsi_sail.errors import InputError
from fsi_sail.geometry.wing import Wing
from fsi_sail.plugin import Shape, Site, Size, Wind
from fsi_sail_plugins.aero.common import dense
from fsi_sail_plugins.aero.vlm import VortexLattice

COARSE = {"panels": [6, 12]}


def yacht(configs, **overrides):
    coarse = {f"surfaces.{name}.panels": [8, 16] for name in ("main", "jib")}
    changes = {key.replace("__", "."): value for key, value in overrides.items()}
    fixed = {"structure.solver": "rigid", **coarse, **changes}
    return fsi_sail.load_case(configs / "yacht45.toml", fixed)


# The limits of Ptera Software's ring lattice as its mesh is refined.
@pytest.mark.parametrize(
    ("name", "alpha", "lift", "drag"),
    [
        ("rect_AR1", 5, 0.12715, 0.005164),
        ("rect_AR6", 5, 0.36732, 0.0072839),
        ("naca4412", 4, 0.53772, 0.022482),
        ("warren12", 1, 0.047998, 0.00026165),
    ],
)
def test_wings_match_a_peer(name, alpha, lift, drag):
    result = wing(alpha, **WINGS[name])
    assert result["CL"] == pytest.approx(lift, rel=0.003)
    assert result["CD"] == pytest.approx(drag, rel=0.03)
    assert result["aero.CD_trefftz"] == pytest.approx(drag, rel=0.01)


@pytest.mark.parametrize(
    ("family", "lift", "drag"), [("wings", 0.01, 0.03), ("kite", 0.01, 0.03), ("sloop", 0.02, 0.02)]
)
def test_every_reference_case(family, lift, drag):
    rows = peer_rows(DATA, family)
    assert len(rows) >= 4
    for row in rows:
        result = run_row(DATA, row)
        assert result["CL"] == pytest.approx(float(row["CL"]), rel=lift), row["case"]
        assert result["CD"] == pytest.approx(float(row["CDi"]), rel=drag), row["case"]


def test_a_long_plate_carries_the_load_of_thin_aerofoil_theory():
    result = wing(3, span=2000, panels=[24, 12])
    mesh = result.meshes["wing"]
    inner = (np.abs(mesh.points[:, 1]) < 1) & (np.abs(mesh.points[:, 0] - 0.5) < 0.35)
    x = mesh.points[inner, 0]
    jump = 2 * math.sin(math.radians(6)) * np.sqrt((1 - x) / x)
    assert result["CL"] == pytest.approx(2 * math.pi * math.sin(math.radians(3)), rel=0.05)
    assert result["surfaces.wing.span.cl"][6] == pytest.approx(0.3288, rel=0.002)
    assert mesh.point_data["pressure_coefficient"][inner] == pytest.approx(jump, rel=0.008)
    assert result["centre_of_effort"][0] == pytest.approx(0.25, abs=0.001)


def test_an_elliptic_wing_has_the_least_induced_drag():
    result = wing(planform="elliptic", span=10, panels=[8, 60])
    aspect = 100 / result["area"]
    assert result["CD"] == pytest.approx(result["CL"] ** 2 / (math.pi * aspect), rel=0.002)


def test_a_half_wing_on_the_mirror_and_two_joined_halves_are_the_whole():
    keys = {"chord": 1, "span": 3, "section": "naca2412", "panels": [6, 6]}
    whole = wing(section="naca2412", **COARSE)
    on_sea = rigid({"fin": {**keys, "upright": True}}, {"angle": 5}, sea=True)
    halves = {"left": {**keys, "position": [0, -1.5, 0]}, "right": {**keys, "half": True}}
    for other in (on_sea, rigid(halves, {"alpha": 5})):
        assert (other["CL"], other["CD"]) == pytest.approx((whole["CL"], whole["CD"]), rel=1e-8)


@pytest.mark.parametrize("wake", ["straight", "quadratic", "rollup"])
def test_port_mirrors_starboard(configs, wake):
    a, b = (fsi_sail.run(yacht(configs, wind__angle=x, aero__wake=wake)) for x in (25, -25))
    assert b["force"] == pytest.approx(np.multiply(a["force"], (1, -1, 1)), rel=1e-7)
    assert b["surfaces.jib.span.cl"] == pytest.approx(a["surfaces.jib.span.cl"], rel=1e-6)


def test_the_rolled_up_wake_does_not_remember_where_it_started(configs):
    tight = yacht(configs, coupling__tolerance=1e-9)
    cold = fsi_sail.run(tight)
    warm = fsi_sail.run(tight, start=fsi_sail.run(yacht(configs, wind__angle=50)))
    assert cold.converged
    assert warm["force"] == pytest.approx(cold["force"], rel=1e-7)
    assert fsi_sail.run(yacht(configs))["force"] == pytest.approx(cold["force"], abs=0.3)


@pytest.mark.parametrize(
    ("angle", "jib", "main"), [(3, 0, 0), (15, 3, 15), (20, 6, 30), (60, 9, 4)]
)
def test_roll_up_settles_even_where_the_jibs_wake_meets_the_main(configs, angle, jib, main):
    trim = {"surfaces__jib__trim__sheet_angle": jib, "surfaces__main__trim__sheet_angle": main}
    result = fsi_sail.run(yacht(configs, wind__angle=angle, **trim))
    assert result.converged
    assert result["iterations"] <= 3


def test_a_rolled_up_wake_sinks_with_the_downwash_of_lifting_line_theory():
    result = wing(planform="elliptic", span=20, panels=[4, 40], aero={"wake": "rollup"})
    x, _, z = np.diff(result._scene.wakes["wing"][20, -2:], axis=0)[0]
    # Three chords behind, the bound vortex adds Gamma/(2 pi x) to Prandtl's downwash, and the
    # trailing sheet a little of the same again.
    induced = result["CL"] / (math.pi * 400 / result["area"])
    behind = result._scene.wakes["wing"][20, -2:, 0].mean() - 0.25
    bound = max(result["surfaces.wing.span.circulation"]) / (2 * math.pi * behind * 10)
    assert math.radians(5) - math.atan2(z, x) == pytest.approx(bound + induced, rel=0.15)


def test_single_precision_on_a_moving_shape_is_as_good_as_it_claims(configs):
    solver = prepare(yacht(configs, aero__wake="straight"))[1].solver
    shapes = solver.design_shapes()
    lifted = [Shape(s.points + np.array([0, 0, 0.1]), s.chordwise, s.spanwise) for s in shapes]
    exact, mixed = solver.solve(shapes), solver.solve(shapes, solver.solve(lifted))
    difference = np.concatenate(mixed.forces) - np.concatenate(exact.forces)
    scale = np.linalg.norm(np.concatenate(exact.forces), axis=2).sum()
    assert exact.change == 0
    assert 0 < np.linalg.norm(difference.sum(axis=(0, 1))) < mixed.change * scale
    assert solver.solve(shapes, mixed).forces[0] == pytest.approx(exact.forces[0], abs=1e-8)


def test_the_papers_wing_is_hardly_changed_by_roll_up(configs):
    result = fsi_sail.run(fsi_sail.load_case(configs / "naca4412_wing.toml"))
    assert result["CL"] == pytest.approx(0.53772, rel=0.005)


def test_roll_damping_matches_strip_theory_on_a_long_wing():
    surface = Wing(span=2000, chord=1, panels=(4, 100)).build(Site("wing", flexible=False))
    solver = VortexLattice([surface], Wind(10, rates=(3e-4, 0, 0)))
    shapes = solver.design_shapes()
    moment = np.cross(shapes[0].points, solver.solve(shapes).forces[0]).sum(axis=(0, 1))
    assert moment[0] == pytest.approx(-61.25 * 2 * math.pi * 3e-5 * 2000**3 / 12, rel=0.025)


def test_in_sheared_wind_each_strip_of_a_tall_wing_feels_its_own_speed():
    fin = {"span": 1000, "chord": 1, "upright": True, "panels": [4, 40]}
    span = rigid({"fin": fin}, {"angle": 4, "profile": "power", "exponent": 0.2}, sea=True)[
        "surfaces.fin.span"
    ]
    pressure = 61.25 * (np.array(span["position"]) / 10) ** 0.4
    exact = pressure * 2 * math.pi * math.sin(math.radians(4))
    assert span["load"][2:-3] == pytest.approx(exact[2:-3], rel=0.01)


@pytest.mark.parametrize("wake", ["straight", "quadratic", "rollup"])
def test_no_wind_makes_no_force(configs, wake):
    result = fsi_sail.run(yacht(configs, wind__speed=0, aero__wake=wake))
    assert result.converged
    assert result["force"] == [0, 0, 0]
    assert not any("attached" in warning for warning in result["warnings"])


def test_it_warns_past_attached_flow():
    def warnings(alpha):
        return " ".join(wing(alpha, **COARSE)["warnings"])

    assert "attached" not in warnings(8)
    assert "wing is loaded past attached flow over" in warnings(25)
    assert "from behind its leech" in " ".join(
        rigid({"fin": {"span": 3, "chord": 1, "upright": True}}, {"angle": 160})["warnings"]
    )


def test_a_wind_from_astern_leaves_the_forces_bounded(configs):
    result = fsi_sail.run(yacht(configs, wind__angle=170))
    assert result.converged
    assert math.hypot(result["CL"], result["CD"]) < 2


def test_panels_too_slender_for_round_off_are_refused():
    with pytest.raises(InputError, match=r"wing\.panels: would be over 50,000 times"):
        wing(span=1e6, panels=[16, 4])


def test_a_surface_below_the_sea_is_refused():
    with pytest.raises(InputError, match=r"surfaces\.wing: reaches 0\.5 m below the sea"):
        wing(position=[0, 0, -0.5], aero={"sea": True})


def test_a_large_system_is_solved_without_factorising_it_whole(monkeypatch):
    keys = {"panels": [14, 30], "sweep": 30, "taper": 0.4, "section": "naca6412"}
    whole = wing(**keys)
    monkeypatch.setattr(dense, "_MAX_LU_SIZE", 100)
    assert wing(**keys)["force"] == pytest.approx(whole["force"], rel=1e-9, abs=1e-8)


@pytest.mark.parametrize("panels", [(10, 30), (22, 50)])
def test_the_memory_estimate_is_above_the_peak_and_near_it(configs, panels):
    mesh = {f"surfaces__{name}__panels": panels for name in ("main", "jib")}
    case, eased = (
        yacht(configs, **mesh),
        yacht(configs, surfaces__jib__trim__sheet_angle=11, **mesh),
    )
    fsi_sail.run(yacht(configs))
    tracemalloc.start()
    fsi_sail.run(eased, start=fsi_sail.run(case))
    peak = tracemalloc.get_traced_memory()[1]
    tracemalloc.stop()
    assert peak < VortexLattice.memory([Size(panels, panels)] * 2, case.aero.options) < 2.5 * peak


@settings(max_examples=15)
@given(
    st.floats(-30, 30),
    st.floats(-50, 50),
    st.floats(0, 1.5),
    st.floats(0.01, 100),
    st.tuples(st.integers(1, 5), st.integers(1, 7)),
)
def test_coefficients_do_not_depend_on_size_or_place(alpha, sweep, taper, size, panels):
    shape = {"sweep": sweep, "taper": taper, "dihedral": 10, "panels": panels}
    unit = wing(alpha, **shape)
    scaled = wing(alpha, span=6 * size, chord=size, position=[size, 2, 3], **shape)
    assert (scaled["CL"], scaled["CD"]) == pytest.approx((unit["CL"], unit["CD"]), abs=1e-7)
    assert unit["force"][1] == pytest.approx(0, abs=1e-6)
