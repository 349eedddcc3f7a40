import json
import math
import os
import pickle

import meshio
import numpy as np
import pytest

import fsi_sail
from fsi_sail.analysis.intersection import crossing
from fsi_sail.analysis.stripes import cloth_deflection, measure_stripes
from fsi_sail.plugin import Surface, station_grid

COARSE = {f"surfaces.{n}.{mesh}": [6, 10] for n in ("main", "jib") for mesh in ("panels", "cells")}


def yacht(**overrides):
    overrides = {key.replace("__", "."): value for key, value in overrides.items()}
    return fsi_sail.run(fsi_sail.load_case(fsi_sail.bundled_case(), COARSE | overrides))


@pytest.fixture(scope="module")
def result():
    return yacht()


def cubic_sail(side):
    """Depth 0.1 at a third of a chord of 2 m, sheeted to 5 deg and twisted by 8."""
    uv = station_grid(np.linspace(0, 1, 41), np.linspace(0, 1, 9))
    u, v = uv[..., 0], uv[..., 1]
    h, a = 0.1 * 27 / 4 * u * (1 - u) ** 2, np.radians(5 + 8 * v)
    x, y = u * np.cos(a) - h * np.sin(a), u * np.sin(a) + h * np.cos(a)
    points = np.stack([2 * x, -2 * side * y, 9 * v], axis=-1)
    return Surface.from_grid("sail", points, upright=True, upper_side=side)


@pytest.mark.parametrize("side", [1, -1])
def test_stripes_measure_a_known_section_on_either_tack(side):
    sail = cubic_sail(side)
    stripe = measure_stripes(sail, sail.points, np.array([0, 0, 1.0])).table[2]
    assert stripe["height"] == 0.5
    assert [stripe[key] for key in ("chord", "depth", "draft_position")] == pytest.approx(
        [2, 0.1, 1 / 3], rel=2e-3
    )
    angles = [stripe[key] for key in ("angle", "twist", "entry_angle", "exit_angle")]
    assert angles == pytest.approx([9, 4, math.degrees(math.atan(0.675)), 0], abs=0.06)


def test_a_swing_about_the_luff_is_no_deflection_of_the_cloth():
    sail = cubic_sail(1)
    cos, sin = math.cos(0.3), math.sin(0.3)
    swing = sail.points @ np.array([[cos, -sin, 0], [sin, cos, 0], [0, 0, 1]]) - sail.points
    assert cloth_deflection(sail, swing) == pytest.approx(0, abs=1e-12)
    swing[200, 2] += 0.05
    assert cloth_deflection(sail, swing) == pytest.approx(0.05)


def test_surfaces_cross_only_when_one_goes_through_the_other():
    floor = np.array([[[0, 0, 0], [2, 0, 0], [0, 2, 0.0]]])
    blade = np.array([[[0.5, 0.5, -1], [0.5, 0.5, 1], [5, 5, 1.0]]])
    assert crossing(blade, floor) == pytest.approx([0.5, 0.5, 0])
    assert crossing(blade + np.array([0, 0, 1]), floor) is None
    assert crossing(blade + np.array([3, 0, 0]), floor) is None


def test_sails_that_pass_through_each_other_draw_a_warning(result):
    eased = yacht(structure__solver="rigid", surfaces__main__tack=[-3, 0, 2.5],
                  surfaces__main__trim__sheet_angle=35)  # fmt: skip
    assert any("pass through each other" in warning for warning in eased.warnings)
    assert not any("pass through" in warning for warning in result.warnings)


def test_the_sailors_figures_follow_from_the_force(result):
    angle = math.radians(25)
    assert result.drive == pytest.approx(
        result.lift * math.sin(angle) - result.drag * math.cos(angle)
    )
    assert result.side == pytest.approx(
        result.lift * math.cos(angle) + result.drag * math.sin(angle)
    )
    assert result.centre_of_effort[2] == pytest.approx(result.heeling_moment / result.side)
    assert result["CL"] == pytest.approx(result.lift / (0.6125 * 5.144444**2 * result.area))
    assert min(result.drive, result.side, result.heeling_moment) > 0


def test_the_reference_point_moves_the_moment_but_not_the_centre_of_effort(result):
    moved = yacht(reference__point=[1, 2, 3])
    assert moved.moment == pytest.approx(result.moment - np.cross([1, 2, 3], result.force))
    assert moved.centre_of_effort == pytest.approx(result.centre_of_effort, abs=1e-9)


def test_a_saved_result_reads_back_and_repeats(result, tmp_path):
    result.save(tmp_path, pictures=False)
    saved = json.loads((tmp_path / "results.json").read_text())
    assert saved == result.to_dict() == fsi_sail.load_result(tmp_path).to_dict()
    assert pickle.loads(pickle.dumps(result)).to_dict() == saved
    main = meshio.read(tmp_path / "main.vtu")
    deflection = np.linalg.norm(main.point_data["displacement"], axis=1).max()
    assert deflection == pytest.approx(saved["surfaces"]["main"]["max_deflection"])
    assert fsi_sail.run(fsi_sail.load_case(saved["case"])).force == pytest.approx(saved["force"])


@pytest.mark.parametrize("failure", [KeyboardInterrupt(), OSError(28, "No space left on device")])
def test_a_save_that_fails_leaves_the_earlier_results(result, tmp_path, monkeypatch, failure):
    result.save(tmp_path, pictures=False)
    before = {path.name: path.read_bytes() for path in tmp_path.iterdir()}

    def fail(*_):
        raise failure

    monkeypatch.setattr("fsi_sail.results.scene.Scene.write", fail)
    with pytest.raises((KeyboardInterrupt, fsi_sail.InputError)):
        yacht(structure__solver="rigid").save(tmp_path, pictures=False)
    assert {path.name: path.read_bytes() for path in tmp_path.iterdir()} == before


def test_a_new_result_replaces_the_old_one_whole_and_spares_other_files(result, tmp_path):
    result.save(tmp_path, pictures=False)
    (tmp_path / "hull.vtu").write_text("mine")
    yacht(structure__solver="rigid", surfaces__jib=None).save(tmp_path, pictures=False)
    assert sorted(path.name for path in tmp_path.glob("*.vtu")) == ["hull.vtu", "main.vtu"]


def test_a_surfaces_name_cannot_write_outside_the_folder(tmp_path):
    sail = {"kind": "mainsail", "luff": 9, "foot": 3, "panels": [3, 4]}
    tables = {"wind": {"speed": 5}, "structure": {"solver": "rigid"}, "surfaces": {"../up": sail}}
    fsi_sail.run(fsi_sail.load_case(tables)).save(tmp_path / "out", pictures=False)
    assert os.listdir(tmp_path) == ["out"]
    assert list(fsi_sail.load_result(tmp_path / "out").meshes) == ["../up"]


def test_a_damaged_result_is_named(result, tmp_path):
    result.save(tmp_path, pictures=False)
    (tmp_path / "jib.vtu").write_text("<VTK")
    with pytest.raises(fsi_sail.InputError, match=r"jib\.vtu: is missing, damaged"):
        fsi_sail.load_result(tmp_path)


def test_a_path_that_the_system_refuses_is_an_input_error():
    with pytest.raises(fsi_sail.InputError, match="give the folder that a run wrote"):
        fsi_sail.load_result("x" * 5000)


@pytest.mark.parametrize(
    ("name", "key"),
    [("yacht45", "surfaces.jib.trim.sheet_angle"), ("f50", "surfaces.wing.trim.camber")],
)
def test_trim_does_not_change_the_reference_area(configs, name, key):
    rigid = {"aero.solver": "vlm", "structure.solver": "rigid"}
    cases = [fsi_sail.load_case(configs / f"{name}.toml", rigid | {key: x}) for x in (5, 30)]
    assert fsi_sail.run(cases[0]).area == fsi_sail.run(cases[1]).area


def test_a_run_cut_short_names_a_backwinded_sail_but_is_not_luffing():
    result = yacht(wind__angle=12, coupling__max_iterations=1)
    assert result.status == "not_converged"
    assert any("luff of main is reversed" in warning for warning in result.warnings)


def test_a_cambered_wing_that_lies_on_the_sea_is_refused():
    case = fsi_sail.load_case(fsi_sail.bundled_case("naca4412_wing"), {"aero.sea": True})
    with pytest.raises(fsi_sail.InputError, match="on the sea"):
        fsi_sail.run(case)


def test_saving_clears_the_draft_of_a_run_that_was_killed_long_ago(tmp_path):
    old, new = tmp_path / ".partial-abcd1234", tmp_path / ".partial-efgh5678"
    old.mkdir()
    new.mkdir()
    os.utime(old, (0, 0))
    yacht(structure__solver="rigid").save(tmp_path, pictures=False)
    assert list(tmp_path.glob(".partial-*")) == [new]
