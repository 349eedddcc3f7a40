"""The sectional method off the wind, against the ORC's tables, the lattice and invariants."""

import json
import math

import numpy as np
import pytest
from downwind_cases import (
    BEST_SHEETING,
    in_tunnel_ranges,
    sloop,
    sloop_drives,
    spinnaker_coefficients,
    with_main,
)
from hypothesis import given, settings
from hypothesis import strategies as st
from sectional_cases import rigid_yacht
from spinnaker_cases import alone

import fsi_sail
from fsi_sail.analysis.design import build
from fsi_sail.analysis.steady import prepare
from fsi_sail_plugins.aero.sectional import regimes
from fsi_sail_plugins.aero.sectional.offwind import wakes

RIGID = {"structure.solver": "rigid"}


def missed(*values, reason):
    return pytest.param(*values, marks=pytest.mark.xfail(strict=True, reason=reason))


def test_a_main_and_jib_follow_the_orc_to_a_dead_run_without_a_jump():
    angles = range(60, 181, 5)
    results = [sloop(angle) for angle in angles]
    assert all(result.converged for result in results)
    ours, theirs = np.transpose(list(map(sloop_drives, results, angles)))
    assert ours == pytest.approx(theirs, rel=0.2)
    assert np.abs(np.diff(ours)).max() < 0.08
    assert not any("cannot" in text for result in results for text in result.warnings)


@pytest.mark.parametrize("angle", [50, 62.5, 75])
def test_nothing_jumps_where_the_models_hand_over(angle):
    before, after = sloop(angle - 0.01), sloop(angle + 0.01)
    for key in ("CL", "CD", "heeling_moment", "aero.pressure_drag", "aero.separated_share_upper"):
        assert after[key] == pytest.approx(before[key], rel=5e-3, abs=1e-3)
    assert before["surfaces.jib"].keys() == after["surfaces.jib"].keys()
    assert after["aero.offwind_share"] > before["aero.offwind_share"]


def test_without_its_fitted_loss_the_lifting_line_agrees_with_the_lattice(monkeypatch):
    trim = {"surfaces.main.trim.sheet_angle": 22, "surfaces.jib.trim.sheet_angle": 30}
    lattice = rigid_yacht(48, trim)
    monkeypatch.setattr(regimes, "offwind_share", lambda *_: 1.0)
    monkeypatch.setattr(wakes, "_EASED_LOSS", 0.0)
    line = rigid_yacht(48, trim)
    assert line["aero.offwind_share"] == 1 != lattice["aero.offwind_share"]
    assert pytest.approx(lattice.CL, rel=0.1) == line.CL
    assert pytest.approx(lattice.CD, rel=0.15) == line.CD


@pytest.mark.parametrize(
    ("sail", "angle"),
    [
        *(("asymmetric", angle) for angle in (60, 115, 150)),
        *(("symmetric", angle) for angle in (60, 100, 150)),
        ("code zero", 60),
        missed("symmetric", 130, reason="a fifth high: a squared sail in clear air keeps its lift"),
    ],
)
def test_a_spinnakers_best_drive_is_the_orcs(sail, angle):
    ours, _, _, theirs, result = spinnaker_coefficients(sail, angle, BEST_SHEETING[sail][angle])
    assert result.converged and result.iterations <= 8
    assert ours == pytest.approx(theirs, rel=0.15)


@pytest.mark.parametrize(
    ("sail", "angle"),
    [
        ("asymmetric", 100),
        ("symmetric", 100),
        missed("asymmetric", 130, reason="CD is under 0.5: the last degrees of ease shed drag"),
        missed("symmetric", 130, reason="CL is over 0.9, as the drive is high there"),
        missed("asymmetric", 150, reason="blanketed, as in the ORC's table, whose CD is 0.43"),
    ],
)
def test_lift_and_drag_at_best_trim_lie_in_the_tunnels_ranges(sail, angle):
    _, cl, cd, _, _ = spinnaker_coefficients(sail, angle, BEST_SHEETING[sail][angle])
    assert all(in_tunnel_ranges(angle, cl, cd))


def test_doubling_the_meshes_hardly_moves_the_drive():
    coarse, fine = (spinnaker_coefficients("asymmetric", 100, 45, n)[0] for n in (1, 2))
    assert fine == pytest.approx(coarse, rel=0.03)


def test_a_symmetric_shape_dead_downwind_has_a_symmetric_load():
    air = prepare(alone("symmetric", 180, changes=RIGID))[1]
    surface = air.solver.surfaces[0]
    u, v = surface.coordinates.T
    turn, radius = 1.9 * (u - 0.5), 3 * np.sqrt(1.001 - v**2)
    cup = np.column_stack([-radius * np.cos(turn), -radius * np.sin(turn), 2 + 7 * v])
    forces = air.load(cup - surface.points, None).forces.reshape(len(surface.grid.spanwise), -1, 3)
    assert forces[..., 0].sum() < 0
    assert forces == pytest.approx(forces[:, ::-1] * [1, -1, 1], abs=2e-3 * np.abs(forces).max())


def test_a_lone_mainsail_on_a_run_has_the_drag_of_a_plate_and_a_taller_one_more():
    def drag(luff):
        main = {"kind": "mainsail", "luff": luff, "foot": 3, "trim": {"sheet_angle": 90}}
        tables = {"wind": {"speed": 5, "angle": 180}, "aero": {"solver": "sectional"}}
        return fsi_sail.run(fsi_sail.load_case(tables | {"surfaces": {"main": main}}, RIGID)).CD

    assert drag(9) == pytest.approx(1.345, rel=0.06)  # The ORC's.
    assert drag(30) > 1.1 * drag(9)


def test_the_main_blankets_the_jib_on_a_run_and_its_wake_leaves_along_the_wind():
    reach, run = sloop(90), sloop(180)
    assert reach["surfaces.jib.blanketed_share"] < 0.01 < 0.3 < run["surfaces.jib.blanketed_share"]
    assert run["surfaces.main.blanketed_share"] < 0.01
    parts = [reach[f"aero.{part}_drag"] for part in ("induced", "friction", "pressure")]
    assert min(parts) > 0 and sum(parts) == pytest.approx(reach.drag)
    case = with_main("asymmetric", 120, 50)
    air = prepare(case)[1]
    shapes = air.solver.design_shapes()
    lines = air.solver.report(shapes, air.solver.solve(shapes)).wakes["kite"]
    along = lines[:, -1] - lines[:, 0]
    assert along @ air.solver.wind.direction == pytest.approx(np.linalg.norm(along, axis=1))


@pytest.mark.parametrize(("angle", "sheeting"), [(70, 28), (145, 50)])
def test_the_response_is_the_slope_of_the_forces(angle, sheeting):
    case = with_main("asymmetric", angle, sheeting)
    air = prepare(case)[1]
    points = build(case).assembly.points
    load = air.load(0 * points, None)
    move = 1e-3 * np.sin(points @ np.random.default_rng(0).normal(0, 0.3, (3, 3)))
    truth = (air.load(move, load.solution).forces - air.load(-move, load.solution).forces) / 2
    assert np.linalg.norm(air.response(load, move) - truth) < 0.03 * np.linalg.norm(truth)


@settings(max_examples=15)
@given(
    angle=st.floats(75, 180),
    main=st.floats(-15, 90),
    jib=st.floats(-15, 65),
    heel=st.floats(0, 30),
    sections=st.integers(1, 30),
)
def test_any_trim_has_a_bounded_answer_that_is_the_same_on_either_tack(
    angle, main, jib, heel, sections
):
    trim = {"surfaces.main.trim.sheet_angle": main, "surfaces.jib.trim.sheet_angle": jib}
    trim |= {"boat.heel": heel, "aero.sections": sections, "aero.sea": False}
    starboard, port = (rigid_yacht(side * min(angle, 179.9), trim) for side in (1, -1))
    json.dumps(starboard.to_dict(), allow_nan=False)
    assert starboard.converged and math.hypot(starboard.CL, starboard.CD) < 2
    assert np.multiply(port.force, [1, -1, 1]) == pytest.approx(starboard.force, rel=1e-3, abs=0.1)


def test_a_calm_loads_nothing():
    assert sloop(150, {"wind.speed": 0}).force == pytest.approx([0, 0, 0])


def test_vlm_says_that_it_cannot_sail_downwind():
    lattice = {"aero": {"solver": "vlm"}}
    assert "vlm cannot model sailing downwind" in " ".join(sloop(120, lattice).warnings)
    assert "cannot" not in " ".join(sloop(60, lattice).warnings)
    kite = fsi_sail.run(alone("asymmetric", 60, changes=RIGID | lattice))
    assert "vlm cannot model a sail that is set flying (kite)" in " ".join(kite.warnings)
