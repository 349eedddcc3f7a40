"""`fsi-sail mould` reads targets as users have them, and writes a case that runs."""

from pathlib import Path

import numpy as np
import openpyxl
import pytest

import fsi_sail
from fsi_sail.cli.app import main
from fsi_sail.loft.mould.target import read_target

CASE = """\
# Our club's dinghy.
[wind]
speed = "14 kn"     # a fresh day
angle = 25

[surfaces.main]
kind = "mainsail"
material = "dacron"
luff = 9
foot = 3
tack = [0, 0, 1]
Camber = 0.08       # last year's
panels = [8, 16]
trim.sheet_angle = 5

# The solver comes last.
[structure]
solver = "shell"
"""
TARGET = "Height (%),Depth (%),Draft position (%),Twist (deg)\n25,11,,\n50,13,,\n75,13,,\n"
OUTLINE = "Height (m),Chord (mm),Depth (%),Twist\n2,3000,6,0\n5,2400,9,3\n8,1400,10,5\n11,100,,\n"
OF_STRIPES = CASE.replace('"mainsail"', '"stripes"\nfile = "sails/main.csv"')
for line in (
    "luff = 9\n",
    "foot = 3\n",
    "tack = [0, 0, 1]\n",
    "Camber = 0.08       # last year's\n",
):
    OF_STRIPES = OF_STRIPES.replace(line, "")


@pytest.fixture(autouse=True)
def folder(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    Path("boat.toml").write_text(CASE)
    Path("target.csv").write_text(TARGET)


def mould(*more, case="boat.toml", out="out"):
    with pytest.raises(SystemExit) as stop:
        main(["mould", case, "--surface", "main", "--target", "target.csv", "--out", out, *more])
    return stop.value.code


def depths(case):
    stripes = fsi_sail.run(fsi_sail.load_case(case)).surfaces["main"]["stripes"]
    return [stripe["depth"] for stripe in stripes[1:4]]


def test_the_new_case_keeps_the_users_text_and_flies_to_the_target(capsys):
    assert mould("--set", "wind.angle=27") == 0
    assert "does not fix" in capsys.readouterr().out
    text = Path("out/case.toml").read_text()
    lost = [line for line in CASE.splitlines() if line not in text.splitlines()]
    assert lost == ["angle = 25", "Camber = 0.08       # last year's"]
    assert "]       # last year's\n" in text
    assert "\n\n# The solver comes last.\n[structure]" in text
    assert fsi_sail.load_case("out/case.toml").name == "boat"
    assert depths("out/case.toml") == pytest.approx([0.11, 0.13, 0.13], abs=0.003)
    assert {file.name for file in Path("out").iterdir()} == {"case.toml", "flying.csv", "mould.png"}


def test_a_sail_of_stripes_gets_a_new_table_with_its_old_outline():
    Path("sails").mkdir()
    Path("sails/main.csv").write_text(OUTLINE)
    other = '[surfaces.mizzen]\nkind = "stripes"\nfile = "sails/main.csv"\nmaterial = "dacron"\n'
    Path("boat.toml").write_text(f"{OF_STRIPES}{other}tack = [9, 0, 2]\npanels = [6, 10]\n")
    assert mould("--no-pictures", out="cuts/new") == 0
    assert 'file = "../../sails/main.csv"' in Path("cuts/new/case.toml").read_text()
    assert depths("cuts/new/case.toml") == pytest.approx([0.11, 0.13, 0.13], abs=0.003)
    old, new = (
        fsi_sail.load_case(case).surfaces["main"].design(np.array([0.0, 1]), np.linspace(0, 1, 30))
        for case in ("boat.toml", "cuts/new/case.toml")
    )
    assert new[:, 0] == pytest.approx(old[:, 0])
    chords = [np.linalg.norm(edges[:, 1] - edges[:, 0], axis=1) for edges in (old, new)]
    assert chords[1] == pytest.approx(chords[0])
    assert Path("sails/main.csv").read_text() == OUTLINE


def test_each_wind_is_shown_in_its_own_units(capsys):
    assert mould("--vary", "wind.speed=10kn,18kn", "--no-pictures") == 0
    assert "wind.speed = 18 kn" in capsys.readouterr().out
    assert len(Path("out/flying.csv").read_text().splitlines()) == 1 + 2 * 3
    assert 'speed = "14 kn"' in Path("out/case.toml").read_text()


def test_a_target_out_of_reach_gives_the_nearest_mould_and_exit_code_3(capsys):
    Path("target.csv").write_text("height,depth\n0.25,0.16\n0.5,0.04\n0.75,0.16\n")
    assert mould("--no-pictures") == 3
    assert "the stripe at 50%" in capsys.readouterr().err
    assert Path("out/case.toml").exists()


def test_no_input_is_written_over(capsys):
    Path("case.toml").write_text(CASE)
    assert mould(case="case.toml", out=".") == 2
    assert "is an input" in capsys.readouterr().err
    case = fsi_sail.load_case("case.toml", {"structure.solver": "rigid"})
    with pytest.raises(fsi_sail.InputError, match="is an input"):
        fsi_sail.find_mould(case, {"main": "target.csv"}).save(".")
    assert Path("case.toml").read_text() == CASE
    assert not Path("flying.csv").exists()


def test_a_surface_with_no_mould_is_refused_with_what_to_do():
    case = fsi_sail.load_case(fsi_sail.bundled_case("naca0012_wing"))
    with pytest.raises(fsi_sail.InputError, match='"mainsail", "jib" and "stripes"'):
        fsi_sail.find_mould(case, dict.fromkeys(case.surfaces, "target.csv"))


def read(file):
    return read_target(file, "main", fsi_sail.load_case("boat.toml").surfaces["main"], False)


@pytest.mark.parametrize(
    "text",
    [
        "Our target\n\nStripe;Camber;Draft;Twist\n75;12,5;45;9\n25;10;40;3\n",
        "height\tdepth\tdraft_position\ttwist_deg\n0.25\t0.1\t0.4\t3\n0.75\t0.125\t0.45\t9\n",
        "Height (m),Chord (mm),Depth (mm),Draft (mm),Twist\n3.25,2000,200,800,3\n"
        "7.75,1000,125,450,9\n",
        "surface,height,depth,draft,twist\njib,25%,1,50,0\nMain,25%,10,40,3\nMain,75%,12.5,45,9\n",
    ],
)
def test_a_target_reads_alike_however_it_is_written(text):
    Path("target.csv").write_text(text)
    book = openpyxl.Workbook()
    for row in (["Height (%)", "Depth (%)", "Draft", "Twist"], [25, 10, 40, 3], [75, 12.5, 45, 9]):
        book.active.append(row)
    book.save("target.xlsx")
    for target in map(read, ("target.csv", "target.xlsx")):
        assert target.heights == pytest.approx([0, 0.25, 0.75])
        assert target.sections[:, 1:].ravel() == pytest.approx([0.1, 0.125, 0.4, 0.45, 3, 9])


def test_exported_stripes_are_a_target():
    result = fsi_sail.run(fsi_sail.load_case("boat.toml"))
    exported, direct = read(result.export("stripes.csv", unit="mm")), read(result)
    assert exported.sections == pytest.approx(direct.sections, nan_ok=True)
    assert np.isfinite(exported.sections).sum() == 14


def test_heights_that_may_be_stripe_numbers_are_refused():
    Path("target.csv").write_text("Stripe,Camber\n1,10\n2,12\n3,12\n")
    with pytest.raises(fsi_sail.InputError, match=r"height \(%\)"):
        read("target.csv")


def test_a_case_that_trims_itself_is_written_with_its_controls_as_flown(capsys):
    working = 'rig = "working"\ntrim.target = {twist = 9}'
    Path("boat.toml").write_text(
        CASE.replace("trim.sheet_angle = 5", working) + "[trim]\nauto = true\n"
    )
    assert mould("--no-pictures") == 0
    assert "controls are held" in capsys.readouterr().out
    text = Path("out/case.toml").read_text()
    assert "# a fresh day" in text
    assert "auto" not in text and "target" not in text
    flown = fsi_sail.run(fsi_sail.load_case("boat.toml")).surfaces["main"]["trim"]
    again = fsi_sail.run(fsi_sail.load_case("out/case.toml")).surfaces["main"]
    assert again["trim"] == pytest.approx(flown, abs=1e-4)
    assert [stripe["depth"] for stripe in again["stripes"][1:4]] == pytest.approx(
        [0.11, 0.13, 0.13], abs=0.003
    )
