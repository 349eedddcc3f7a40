import subprocess
import sys
from pathlib import Path

import numpy as np
import pytest
from PIL import Image

import fsi_sail
from fsi_sail.view.backends import painting
from fsi_sail.view.backends.rendering import in_subprocess
from fsi_sail.view.colours import ALARM, rgb
from fsi_sail.view.scene.stage import Shot
from fsi_sail.view.scene.staging import stage_result


def pixels(path):
    return np.asarray(Image.open(path).convert("RGB"), dtype=float)


def coloured(image):
    """The share of an image that is neither white nor grey."""
    return (np.ptp(image, axis=2) > 30).mean()


def test_pyvista_and_matplotlib_draw_the_same_picture(yacht, opengl):
    stage = stage_result(yacht)
    looks = [stage.look(), stage.look("pressure", "abeam"), stage.look("wrinkles", "boom", 4)]
    shots = [Shot(stage, look, (400, 400)) for look in looks]
    with in_subprocess("_render", shots) as answer:
        painted, rendered = [painting.paint(shot) for shot in shots], answer()
    for ours, theirs in zip(painted, rendered, strict=True):
        drawn = (theirs < 235).any(axis=2)
        assert drawn.mean() > 0.08
        assert np.median(np.abs(ours[drawn].astype(int) - theirs[drawn]).max(axis=1)) < 12


def test_a_subject_near_the_edge_keeps_its_colours(configs, aborting_vtk, tmp_path):
    plate = fsi_sail.load_case(configs / "pet_plate.toml", {"surfaces.plate.cells": [4, 4]})
    plan = pixels(fsi_sail.run(plate).plot(out=tmp_path / "plate.png"))[720:950, :1240]
    outline = np.flatnonzero((plan.max(axis=2) < 150).sum(axis=1) > 150)
    assert np.ptp(outline) > 200


def test_a_save_survives_a_vtk_that_aborts(yacht_case, aborting_vtk, tmp_path, recwarn, caplog):
    name = r"$\frac$ Génois №1 帆 <b>"
    result = fsi_sail.run(yacht_case.with_overrides({"name": name, "structure.solver": "rigid"}))
    files = {file.name for file in result.save(tmp_path / "out")}
    assert {"flying_shape.png", "report.html", "results.json"} <= files
    assert coloured(pixels(tmp_path / "out" / "flying_shape.png")[110:, :900]) > 0.05
    assert not caplog.records
    assert not [warning for warning in recwarn if "Glyph" in str(warning.message)]


def test_no_pictures_imports_neither_vtk_nor_matplotlib(configs, tmp_path):
    script = (
        "import atexit, sys; from fsi_sail.cli.app import main; "
        "heavy = {'vtk', 'vtkmodules', 'pyvista', 'matplotlib', 'PIL'}; "
        "atexit.register(lambda: print('loaded:', *heavy & set(sys.modules))); main()"
    )
    arguments = ["run", configs / "naca4412_wing.toml", "--no-pictures", "--out", tmp_path]
    out = subprocess.check_output([sys.executable, "-c", script, *arguments], text=True)
    assert out.splitlines()[-1] == "loaded:"
    assert (tmp_path / "report.html").exists()
    assert not (tmp_path / "flying_shape.png").exists()


def test_check_draws_the_held_points(command, configs, aborting_vtk):
    code, out, _ = command("check", configs / "yacht45.toml")
    assert code == 0
    assert "yacht45-check.png" in out
    scene = pixels("yacht45-check.png")[110:, :900]
    assert (np.abs(scene - 255 * rgb(ALARM)).max(axis=2) < 50).sum() > 500


def test_view_animates_the_iterations(command, yacht_case, opengl):
    result = fsi_sail.run(yacht_case.with_overrides({"coupling.max_iterations": 2}))
    result.save("short", pictures=False)
    assert command("view", "short", "--out", "steps.gif", "--exaggerate", 3)[0] == 0
    with Image.open("steps.gif") as film:
        assert film.n_frames == 3
        first = np.asarray(film.convert("RGB"), dtype=float)
        film.seek(2)
        last = np.asarray(film.convert("RGB"), dtype=float)
    assert coloured(last[100:480, :900]) > 2 * coloured(first[100:480, :900])


@pytest.mark.parametrize(
    ("options", "words"),
    [
        (["--field", "presure"], "Did you mean pressure?"),
        (["--field", "separation"], "Choose from: deflection"),
        (["--view", "side"], "Choose from: overview"),
        (["--exaggerate", "nan"], "give a factor"),
        (["--out", "shape.txt"], "end its name in .png"),
        (["--out", "shape.gif", "--field", "pressure"], "coloured by deflection"),
    ],
)
def test_bad_options_exit_2_with_one_line(command, yacht_folder, options, words):
    code, _, errors = command("view", yacht_folder, "--out", "shape.png", *options)
    assert (code, errors.count("\n")) == (2, 1)
    assert words in errors
    assert not list(Path().iterdir())


def test_pyvista_gets_the_meshes_and_reads_the_files(yacht, yacht_folder):
    import pyvista as pv

    blocks = yacht.to_pyvista()
    assert blocks.keys() == ["main", "jib"]
    for name in blocks.keys():  # noqa: SIM118
        block, read = blocks[name], pv.read(yacht_folder / f"{name}.vtu")
        assert block["deflection"].max() == yacht[f"surfaces.{name}.max_deflection"]
        assert np.array_equal(block.points, read.points)
        assert np.array_equal(block.cell_data["tension_major"], read.cell_data["tension_major"])
    blocks["main"].points[:] = 0
    assert yacht.meshes["main"].points.any()
