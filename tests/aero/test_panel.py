import math
import tracemalloc

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st
from lattice_cases import rigid, sphere, sphere_pressure, wing

import fsi_sail
from fsi_sail.errors import InputError
from fsi_sail.plugin import Size
from fsi_sail_plugins.aero.panel import PanelMethod, flow_past
from fsi_sail_plugins.aero.panel.influence import influence

COARSE = {"panels": [10, 12]}


@given(st.integers(0, 10_000))
def test_a_panels_potentials_are_their_integrals(seed):
    rng = np.random.default_rng(seed)
    flat = np.array([[0, 0], [1, 0], [1, 1], [0, 1]]) + rng.uniform(-0.2, 0.2, (4, 2))
    a, b, c, d = corners = np.pad(flat, ((0, 0), (0, 1)))
    points = rng.normal(size=(6, 3)) * np.array([[1], [1], [1], [3], [10], [100]])
    points[:, 2] += 0.4 * np.sign(points[:, 2])
    t, w = np.polynomial.legendre.leggauss(30)
    s, t = (t[:, None, None] + 1) / 2, (t[None, :, None] + 1) / 2
    at = (1 - t) * (a + s * (b - a)) + t * (d + s * (c - d))
    area = np.cross((1 - t) * (b - a) + t * (c - d), (1 - s) * (d - a) + s * (c - b))[..., 2]
    r = np.linalg.norm(points[:, None, None] - at, axis=3)
    weights = area * np.outer(w, w) / (16 * np.pi)

    doublet, source = influence(corners[None], points, slice(0, 0), mirror=False)

    assert source[0] == pytest.approx((weights / r).sum(axis=(1, 2)), rel=1e-8)
    assert doublet[0] == pytest.approx(points[:, 2] * (weights / r**3).sum(axis=(1, 2)), rel=1e-7)


def test_a_sphere_has_the_exact_pressure_and_no_drag():
    points, faces = sphere(20)
    flow = flow_past(points, faces[:, ::-1], (7, 0, 0))
    assert flow.pressure_coefficient == pytest.approx(sphere_pressure(flow.centres), abs=0.01)
    assert flow.pressure_coefficient @ flow.areas == pytest.approx(0, abs=1e-8)


def test_a_spheroid_of_triangles_reaches_lambs_greatest_speed():
    points, faces = sphere(16)
    triangles = np.concatenate([faces[:-32, :3], faces[32:][:, [0, 2, 3]]])
    flow = flow_past(points * (2, 1, 1), triangles)
    assert np.linalg.norm(flow.velocity, axis=1).max() == pytest.approx(1.210, rel=0.003)


def test_an_open_mesh_is_refused():
    points, faces = sphere(6)
    with pytest.raises(InputError, match="faces: do not close a body"):
        flow_past(points, faces[1:])


@pytest.mark.parametrize("keys", [{}, {"sweep": 35, "taper": 0.4, "twist": -3, "dihedral": 10}])
def test_the_lift_tends_to_the_lattices_as_the_wing_thins(keys):
    thin = wing(section="naca2412", **keys)
    results = [
        wing(solver="panel", section=f"naca24{thickness}", panels=[16, 16], **keys)
        for thickness in ("12", "06", "01")
    ]
    excess = [result["CL"] / thin["CL"] - 1 for result in results]
    assert excess[0] > excess[1] > abs(excess[2])
    assert abs(excess[2]) < 0.02
    assert results[2]["CD"] == pytest.approx(thin["CD"], rel=0.03)
    assert results[2]["moment"][1] == pytest.approx(thin["moment"][1], rel=0.02)


@pytest.mark.parametrize(("section", "lift"), [("naca0012", 0.4829), ("naca4412", 0.9913)])
def test_a_long_wing_lifts_as_xfoils_inviscid_section(section, lift):
    result = wing(4, "panel", span=5000, section=section, panels=[32, 12])
    assert result["CL"] == pytest.approx(lift, rel=0.012)


def test_a_rudder_on_its_wall_is_half_a_wing_on_either_tack():
    whole = wing(solver="panel", section="naca2420", span=3, **COARSE)
    fin = {"span": 1.5, "chord": 1, "section": "naca2420", "upright": True, "panels": [10, 6]}
    for angle in (5, -5):
        half = rigid({"rudder": fin}, {"angle": angle}, "panel", sea=True)
        assert (half["CL"], half["CD"]) == pytest.approx((whole["CL"], whole["CD"]), rel=2e-3)
        assert half.meshes["rudder"].point_data["cp_upper"].mean() < -0.4


def test_a_biplanes_wings_feel_each_other_as_the_lattices_do():
    one = {"span": 4, "chord": 1, "section": "naca0001", "panels": [20, 12]}
    surfaces = {"low": one, "high": {**one, "position": [-0.3, 0, 0.8]}}
    thick, thin = (rigid(surfaces, {"alpha": 5}, solver) for solver in ("panel", "vlm"))
    level = rigid(surfaces, {}, "panel")
    assert level["surfaces.low.CL"] > 0 > level["surfaces.high.CL"]  # thickness draws them together
    for lift in (f"surfaces.{name}.CL" for name in surfaces):
        assert thick[lift] - level[lift] == pytest.approx(thin[lift], rel=0.03)
    assert thick["CD"] == pytest.approx(thin["CD"], rel=0.04)


def test_a_quadratic_wake_leaves_along_the_section_and_ends_along_the_wind():
    straight, curved = (
        wing(8, "panel", {"wake": wake}, section="naca0012", **COARSE)
        for wake in ("straight", "quadratic")
    )
    steps = np.diff(curved._scene.wakes["wing"][6], axis=0)
    slopes = np.degrees(np.arctan2(steps[:, 2], steps[:, 0]))
    assert (slopes[0], slopes[-1]) == pytest.approx((0, 8), abs=0.2)
    assert curved["CL"] == pytest.approx(straight["CL"], rel=0.004)


def test_it_says_what_it_cannot_do():
    one = {"span": 4, "chord": 1, "section": "naca0012", "panels": [8, 6]}
    tail = {**one, "span": 2, "position": [3, 0, 2.4 * math.tan(math.radians(5))]}
    result = rigid({"wing": one, "tail": tail}, {"alpha": 5}, "panel", wake="rollup")
    assert "does not roll up" in " ".join(result["warnings"])
    warnings = " ".join(rigid({"wing": one, "tail": tail}, {"alpha": 5}, "panel")["warnings"])
    assert "A wake cuts through tail" in warnings
    assert "through wing" not in warnings
    assert "skin" not in warnings
    sunk = rigid({"wing": {**one, "position": [0, 0, 0.03]}}, {}, "panel", sea=True)
    assert "The skin of wing reaches into another or into the sea" in sunk["warnings"][0]


@pytest.mark.parametrize("keys", [{}, {"section": "jackson:20,15"}])
def test_a_surface_without_thickness_is_refused(keys):
    with pytest.raises(InputError, match=r"surfaces\.wing: has no thickness.*naca0012"):
        wing(solver="panel", **keys)


@pytest.mark.parametrize("structure", ["membrane", "shell"])
def test_a_thin_flexible_wing_flies_as_it_does_under_the_lattice(structure):
    held = ["luff", "leech", "foot", "head"]
    keys = {"span": 3, "chord": 1, "section": "naca0001", "held": held, "pretension": 150}
    tables = {
        "wind": {"speed": 10, "alpha": 6},
        "structure": {"solver": structure},
        "materials": {"cloth": {"young": 2e8, "poisson": 0.3, "thickness": 1e-4}},
        "surfaces": {"wing": {"kind": "wing", "material": "cloth", "panels": [12, 12], **keys}},
    }
    thick, thin = (
        fsi_sail.run(fsi_sail.load_case(tables | {"aero": {"solver": solver}}))
        for solver in ("panel", "vlm")
    )
    assert thick.converged
    assert thick["iterations"] <= 4
    assert thick["CL"] == pytest.approx(thin["CL"], rel=0.03)
    assert thick["max_deflection"] == pytest.approx(thin["max_deflection"], rel=0.03)
    assert thick["surfaces.wing.reaction"] == pytest.approx(-np.array(thick["force"]), abs=0.01)


def test_the_memory_estimate_is_above_the_peak():
    keys = {"solver": "panel", "section": "naca0012", "panels": (12, 24)}
    wing(**keys)
    tracemalloc.start()
    wing(**keys)
    peak = tracemalloc.get_traced_memory()[1]
    tracemalloc.stop()
    assert peak < PanelMethod.memory([Size((12, 24), (12, 24))], PanelMethod.Options()) < 4 * peak


@settings(max_examples=12)
@given(
    st.floats(-90, 90),
    st.floats(-50, 50),
    st.floats(0, 1.5),
    st.sampled_from([0, 10]),
    st.tuples(st.integers(1, 9), st.integers(1, 9)),
)
def test_any_symmetric_wing_gets_a_finite_symmetric_answer(alpha, sweep, taper, speed, panels):
    keys = {"span": 5, "chord": 1, "sweep": sweep, "taper": taper, "section": "naca2410"}
    result = rigid({"wing": {**keys, "panels": panels}}, {"alpha": alpha, "speed": speed}, "panel")
    assert result.converged
    assert result["force"][1] == pytest.approx(0, abs=1e-6 * (1 + abs(result["lift"])))
