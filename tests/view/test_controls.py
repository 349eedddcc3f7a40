import pytest

import fsi_sail
from fsi_sail.view.gui.controls import controls, save_trim

SHEETING = ["surfaces.main.trim.sheet_angle", "surfaces.jib.trim.sheet_angle"]
WING = """\
# Our wing.
[Wind]
Speed = "14 kn"  # from the log
alpha = 4

[structure]
solver = "rigid"

[surfaces."No. 1"]
kind = "wing"
span = 7.5
chord = 1.8
section = "foils/plate.dat"  # measured
"""


def sliders(configs, name, overrides=None, asked=None):
    case = fsi_sail.load_case(configs / f"{name}.toml", overrides)
    return case, {control.key: control for control in controls(case, asked or {})}


def test_only_controls_that_act_get_sliders(configs):
    working = sliders(configs, "yacht45_laminate")[1]
    assert {"surfaces.main.trim.vang", "surfaces.jib.trim.forestay_tension"} <= working.keys()
    assert "surfaces.main.trim.vang" not in sliders(configs, "yacht45")[1]
    rigid = sliders(configs, "yacht45_laminate", {"structure.solver": "rigid"})[1]
    assert [key for key in rigid if "reef" not in key] == ["wind.speed", "wind.angle", *SHEETING]
    assert rigid["surfaces.main.trim.reef"].high == 0.5
    assert {"wind.true_angle", "boat.speed", "surfaces.wing.trim.twist"} <= sliders(configs, "f50")[
        1
    ].keys()
    assert "wind.alpha" in sliders(configs, "duport_kite")[1]


@pytest.mark.parametrize("name", ["yacht45_laminate", "f50", "kite_turning"])
def test_both_ends_of_every_slider_make_a_case(configs, name):
    case, found = sliders(configs, name)
    for key, control in found.items():
        assert control.low <= control.start <= control.high
        assert control.low < control.high
        for end in (control.low, control.high):
            case.with_overrides({key: control.written(control.snapped(end))})


def test_a_slider_is_in_the_users_own_unit(configs):
    found = sliders(configs, "yacht45_laminate", asked={"surfaces.jib.camber.1": (0.05, 0.2)})[1]
    speed, stay = found["wind.speed"], found["surfaces.jib.trim.forestay_tension"]
    assert (speed.start, speed.high, speed.written(12.5)) == (14, 28, "12.5 kn")
    assert (stay.start, stay.unit) == (27, "kN")
    assert found["surfaces.jib.camber.1"].start == 0.11


@pytest.mark.parametrize(
    ("slider", "words"),
    [
        ("wind.angle=40:10", "wind.angle=10:60"),
        ("wind.angle", "wind.angle=10:60"),
        ("surfaces.main.roach=0:1", "no number to start from"),
        ("wind.speed=-5:5", "wind.speed"),
    ],
)
def test_a_bad_slider_exits_2(command, configs, slider, words):
    code, _, errors = command("trim", configs / "yacht45.toml", "--slider", slider)
    assert code == 2
    assert words in errors


def test_saving_changes_only_the_trim(configs, tmp_path):
    source = configs / "yacht45.toml"
    changes = {SHEETING[1]: 11.5, "wind.speed": "12 kn", "surfaces.main.trim.leech_line": 40}
    case = fsi_sail.load_case(source, changes)
    saved = save_trim(case, changes, tmp_path / "trim.toml")
    assert fsi_sail.load_case(saved).to_dict() == case.to_dict()
    lost = set(source.read_text().splitlines()) - set(saved.read_text().splitlines())
    assert lost == {'speed = "10 kn"', "trim.sheet_angle = 9"}


@pytest.fixture
def wing_file(tmp_path):
    (tmp_path / "foils").mkdir()
    (tmp_path / "foils" / "plate.dat").write_text("0 0\n0.25 0.03\n0.5 0.04\n0.75 0.03\n1 0\n")
    (tmp_path / "wing.toml").write_text(WING, encoding="utf-16")
    return tmp_path / "wing.toml"


@pytest.mark.parametrize(("place", "path"), [("a.toml", "foils"), ("trims/a.toml", "../foils")])
def test_saving_keeps_comments_and_relative_paths(wing_file, place, path):
    changes = {"wind.speed": "9 kn", "wind.angle": 2, "boat.heel": 5}
    case = fsi_sail.load_case(wing_file, changes)
    saved = save_trim(case, changes, wing_file.parent / place)
    assert 'Speed = "9 kn"  # from the log' in saved.read_text()
    assert f'section = "{path}/plate.dat"  # measured' in saved.read_text()
    again = fsi_sail.load_case(saved)
    assert (again.wind, again.heel) == (case.wind, case.heel)


def test_a_trim_is_saved_though_its_case_file_has_gone(wing_file):
    case = fsi_sail.load_case(wing_file, {"wind.alpha": 6})
    wing_file.unlink()
    saved = save_trim(case, {"wind.alpha": 6}, wing_file.with_name("trim.toml"))
    assert fsi_sail.load_case(saved).wind == case.wind
