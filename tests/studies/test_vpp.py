import csv
import json
import os
import subprocess
import sys
from importlib.util import find_spec
from pathlib import Path

import pytest

import fsi_sail

EXAMPLES = Path(__file__).parents[2] / "examples"
SHEETING = {
    "structure.solver": "rigid",
    "aero.wake": "straight",
    "optimise.variables": {"surfaces.main.trim.sheet_angle": [0, 30]},
    "optimise.samples": 2,
    "optimise.limits": {"heeling_moment": 1, "CL": 1.4},
}


def test_the_export_holds_the_best_trim_with_the_induced_drag_taken_out(configs, tmp_path):
    changes = {"surfaces.wing.panels": [4, 12]}
    rows = [f"{alpha},{0.1 * alpha},0.02,0" for alpha in range(-40, 41, 10)]
    (polar := tmp_path / "polar.csv").write_text("\n".join(["alpha_deg,cl,cd,cm", *rows]))
    changes |= {"surfaces.wing.polar": str(polar), "wind.profile": "uniform", "boat.heel": 10}
    changes["optimise.variables"] = {"surfaces.wing.trim.angle_of_attack": [0, 8]}
    case = fsi_sail.load_case(configs / "f50.toml", changes)
    export = fsi_sail.export_vpp(case, [30, 20], tmp_path, workers=1)

    assert export == json.loads((tmp_path / "vpp.json").read_text())
    assert export["awa_range"] == export["cl_data"]["awa"] == [20, 30]
    assert export["cd_data"]["values"] == pytest.approx([0.02, 0.02], rel=3e-3)  # the section's
    with open(tmp_path / "vpp.csv", newline="") as file:
        row = {key: float(value) for key, value in next(csv.DictReader(file)).items()}
    trim = {key: row[key] for key in changes["optimise.variables"]}
    wind = {"wind": {"speed": case.wind.speed, "angle": 20}, "boat.heel": 0}
    alone = fsi_sail.run(case.with_overrides(wind | trim))
    assert (row["CL"], row["area"]) == pytest.approx((alone.CL, alone.area))
    assert row["CD_parasitic"] + row["CD_induced"] == pytest.approx(alone.CD)


@pytest.fixture
def exported(small_yacht, command, tmp_path):
    small_yacht.with_overrides(SHEETING).save(tmp_path / "yacht.toml")
    code, _, errors = command("vpp", "yacht.toml", "--angles", "18,26,34", "--workers", 1)
    assert code == 0
    return tmp_path / "yacht-vpp" / "vpp.json", errors


def test_an_inviscid_export_says_so_and_its_sails_add_up(exported):
    file, errors = exported
    export = json.loads(file.read_text())
    assert "vlm finds no friction" in errors
    assert export["cd_data"]["values"] == pytest.approx([0.009] * 3, rel=0.05)  # 2 cf at Re 1e6
    lift = sum(sail["area"] * sail["cl_data"]["values"][1] for sail in export["sails"].values())
    assert lift == pytest.approx(export["area"] * export["cl_data"]["values"][1])
    assert file.with_suffix(".png").exists()


def test_the_coefficients_give_the_forces_when_the_trim_changes_the_area(small_yacht, tmp_path):
    reefed = SHEETING | {"optimise.variables": {"surfaces.main.luff": [10, 12]}}
    case = small_yacht.with_overrides(reefed | {"optimise.limits": {}})
    export = fsi_sail.export_vpp(case, [20, 25], tmp_path, workers=1)
    lift = fsi_sail.load_sweep(tmp_path)["lift"][0] / case.wind.dynamic_pressure
    for parts in ([export], export["sails"].values()):
        assert sum(x["area"] * x["cl_data"]["values"][0] for x in parts) == pytest.approx(lift)


def test_python_vpp_solves_a_boat_speed_with_it(request):
    python = os.environ.get("FSI_SAIL_VPP_PYTHON") or (find_spec("python_vpp") and sys.executable)
    if not python:
        pytest.skip("FSI_SAIL_VPP_PYTHON does not name a Python that has python-vpp")
    file, _ = request.getfixturevalue("exported")
    command = [python, EXAMPLES / "study_python_vpp.py", file]
    printed = subprocess.run(command, capture_output=True, text=True, check=True).stdout
    speeds = [float(line.split()[1]) for line in printed.splitlines()[1:]]
    assert 4 < speeds[0] < speeds[1] < speeds[2] < 8.4  # the hull speed of a 11.9 m waterline


def test_bad_requests_get_a_clear_error(small_yacht, configs):
    case = small_yacht.with_overrides(SHEETING)
    for angles in ("30", "20,20", "-10:10:10", "20:30"):
        with pytest.raises(fsi_sail.InputError):
            fsi_sail.export_vpp(case, angles)
    with pytest.raises(fsi_sail.InputError, match="no sails"):
        fsi_sail.export_vpp(fsi_sail.load_case(configs / "naca4412_wing.toml"))
