"""No command, and no way of saving a result, writes over or deletes a file that it reads."""

import os
import shutil
from pathlib import Path

import meshio
import pytest

import fsi_sail
from fsi_sail import InputError
from fsi_sail.files import read_text, write_atomically
from fsi_sail.files.protection import recording_inputs

GRID = "i,j,x,y,z\n" + "".join(
    f"{i},{j},{i},{-0.1 * (i == 1)},{1 + 3 * j}\n" for j in range(3) for i in range(3)
)
CASE = """
wind = {{speed = 5, angle = 20}}
structure.solver = "rigid"
surfaces.roof = {{kind = "{kind}", file = "{file}", panels = [2, 2]}}
optimise = {{maximise = "drive", variables = {{"wind.speed" = [4, 6]}}}}
"""


def write_case(file, name="case.toml"):
    if file.endswith(".vtu"):
        points = [[i, -0.1 * (i == 1), 1 + 3 * j] for j in range(3) for i in range(3)]
        quads = [[k, k + 1, k + 4, k + 3] for k in (0, 1, 3, 4)]
        meshio.write(file, meshio.Mesh(points, [("quad", quads)]))
    else:
        Path(file).write_text(GRID)
    Path(name).write_text(CASE.format(kind="mesh" if file.endswith(".vtu") else "grid", file=file))


def contents():
    return {path: path.read_bytes() for path in Path().rglob("*") if path.is_file()}


def assert_refused(command, *arguments):
    before = contents()
    code, _, errors = command(*arguments)
    assert (code, errors.count("\n")) == (2, 1), errors  # Any solving would have shown more lines.
    assert "is an input" in errors
    assert contents() == before


@pytest.mark.parametrize("out", [".", "new/..", "link"])
def test_a_run_does_not_replace_the_mesh_that_shares_its_surfaces_name(command, out):
    write_case("roof.vtu")
    if out == "link":
        os.symlink(".", "link")
    assert_refused(command, "run", "case.toml", "--out", out)


@pytest.mark.parametrize("link", [os.symlink, os.link])
def test_an_input_is_known_through_a_link(command, link):
    write_case("drawn.vtu")
    os.rename("drawn.vtu", "roof.vtu")
    link("roof.vtu", "drawn.vtu")
    assert_refused(command, "run", "case.toml", "--out", ".")


@pytest.mark.parametrize(
    ("file", "words"),
    [
        ("sweep.csv", "sweep case.toml --vary wind.angle=20,25 --out . --restart"),
        ("sweep.png", "sweep case.toml --vary wind.angle=20,25 --out . --no-pictures"),
        ("trials.csv", "optimise case.toml --out ."),
        ("trim_table.csv", "optimise case.toml --vary wind.angle=20,25 --out . --restart"),
        ("vpp.csv", "vpp case.toml --out ."),
        ("grid.png", "check case.toml --out grid.png"),
        ("grid.csv", "trim case.toml --out case.toml"),
    ],
)
def test_each_command_refuses_before_it_solves(command, file, words):
    write_case(file)
    assert_refused(command, *words.split())


@pytest.mark.parametrize("link", [os.symlink, os.link])
def test_a_polar_does_not_replace_its_section(command, link):
    outline = [(abs(k) / 10, k / 250 * (1 - abs(k) / 10)) for k in range(10, -11, -1)]
    Path("foil.csv").write_text("".join(f"{x} {y}\n" for x, y in outline))
    link("foil.csv", "foil.dat")
    assert_refused(command, "polar", "foil.dat", "--re=1e6", "--alpha=0", "--out", "foil.csv")


def test_a_search_does_not_replace_its_own_case_file(command):
    write_case("grid.csv", "optimum.toml")
    assert_refused(command, "optimise", "optimum.toml", "--out", ".")


def test_a_sweep_does_not_replace_a_file_that_it_varies(command):
    write_case("grid.csv")
    Path("sweep.csv").write_text(GRID)
    vary = "surfaces.roof.file=grid.csv,sweep.csv"
    assert_refused(command, "sweep", "case.toml", "--vary", vary, "--out", ".", "--restart")


@pytest.mark.parametrize(
    ("file", "words"),
    [
        ("grid.csv", "export out shape.stl grid.csv"),
        ("grid.png", "view out --out grid.png"),
        ("comparison.csv", "compare out again --out ."),
    ],
)
def test_a_stored_result_protects_the_files_of_its_case(command, file, words):
    write_case(file)
    fsi_sail.run(fsi_sail.load_case("case.toml")).save("out", pictures=False)
    shutil.copytree("out", "again")
    assert_refused(command, *words.split())


def test_saving_from_python_spares_the_inputs(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    write_case("roof.vtu")
    write_case("grid.csv", "grid.toml")
    of_mesh, of_grid = (fsi_sail.run(fsi_sail.load_case(f)) for f in ("case.toml", "grid.toml"))
    before = contents()
    for save in (lambda: of_mesh.save("."), lambda: of_grid.export("grid.csv")):
        with pytest.raises(InputError, match="is an input"):
            save()
    assert contents() == before


def test_an_earlier_results_mesh_stays_if_the_new_case_reads_it(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    write_case("grid.csv")
    case = fsi_sail.load_case("case.toml")
    fsi_sail.run(case).save("out", pictures=False)
    flown = {"kind": "mesh", "file": "out/roof.vtu", "panels": [2, 2]}
    fsi_sail.run(case.with_overrides({"surfaces": {"flown": flown}})).save("out", pictures=False)
    assert sorted(path.name for path in Path("out").glob("*.vtu")) == ["flown.vtu", "roof.vtu"]


def test_a_command_protects_whatever_it_has_read_without_being_told(tmp_path):
    file = write_atomically(tmp_path / "target.csv", "mine")
    with recording_inputs():
        read_text(file)
        with pytest.raises(InputError, match="is an input"):
            write_atomically(file, "new")
    assert file.read_text() == "mine"
    assert write_atomically(file, "new").read_text() == "new"
