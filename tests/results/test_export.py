import ezdxf
import meshio
import numpy as np
import pytest
from drawings import case_of, surface_of, write_shuffled_stl

import fsi_sail
from fsi_sail.analysis.design import build
from fsi_sail.files import read_table


@pytest.fixture(scope="module")
def yacht():
    overrides = {f"surfaces.{s}.{m}": [8, 16] for s in ("main", "jib") for m in ("panels", "cells")}
    case = fsi_sail.load_case(fsi_sail.bundled_case(), overrides | {"aero.wake": "straight"})
    return case, fsi_sail.run(case)


def jib_force(case, structure, **jib):
    tables = case.to_dict()
    if jib:
        keys = {"kind": "mesh", "material": "kevlar", "panels": [8, 16]}
        tables["surfaces"]["jib"] = keys | jib | {"held": ["luff", "foot", "head"]}
    result = fsi_sail.run(fsi_sail.load_case(tables, {"structure.solver": structure}))
    assert result.converged
    return np.array(result["surfaces.jib.force"])


@pytest.mark.parametrize("structure", ["rigid", "shell"])
def test_the_jib_read_back_from_shuffled_faces_gives_its_forces(yacht, tmp_path, structure):
    case, result = yacht
    mesh = meshio.read(result.export(tmp_path / "jib.stl", surface="jib", design=True))
    file = write_shuffled_stl(tmp_path / "loose.stl", mesh.points, mesh.cells[0].data)
    drawn = jib_force(case, structure)
    difference = jib_force(case, structure, file=str(file)) - drawn
    assert np.linalg.norm(difference) < 1e-5 * np.linalg.norm(drawn)


@pytest.mark.parametrize("suffix", ["stl", "obj", "dxf"])
def test_the_flying_shape_comes_back_in_any_unit_and_axes(yacht, tmp_path, suffix):
    flying, axes = yacht[1].meshes["main"], {"unit": "mm", "up": "y"}
    file = yacht[1].export(tmp_path / f"main.{suffix}", surface="main", **axes)
    read = surface_of("mesh", file=file, **axes)
    corners = flying.points[flying.cells[0].data]
    assert read.points[read.triangles] == pytest.approx(corners, abs=1e-5)


def test_a_dxf_names_its_unit_and_has_a_layer_for_each_sail(yacht, tmp_path):
    document = ezdxf.readfile(yacht[1].export(tmp_path / "rig.dxf", unit="mm"))
    assert document.units == ezdxf.units.MM
    assert {face.dxf.layer for face in document.modelspace()} == {"main", "jib"}


def test_exported_stripes_are_the_result_s_and_draw_the_sail_again(yacht, tmp_path):
    case, result = yacht
    table = read_table(result.export(tmp_path / "flying.csv", surface="jib"), ["depth"])
    assert table.numbers("depth").tolist() == [s["depth"] for s in result["surfaces.jib.stripes"]]
    file = result.export(tmp_path / "design.csv", design=True, unit="mm")
    keys = {"part": "main", "luff": 17.4, "tack": [0, 0, 2.5], "panels": [8, 16]}
    again = surface_of("stripes", file=file, **keys)
    assert again.points == pytest.approx(build(case).surfaces[0].points, abs=5e-3)


def test_the_command_keeps_every_name_inside_the_folder(command, tmp_path):
    tables = case_of("mainsail", P=9, E=3, panels=[4, 6]).to_dict()
    tables["surfaces"] = {"../../up": tables["surfaces"]["sail"]}
    out = tmp_path / "a/b/out"
    fsi_sail.run(fsi_sail.load_case(tables)).save(out, pictures=False)
    assert command("export", out)[0] == 0
    assert all(path.is_relative_to(out) for path in tmp_path.rglob("*") if path.is_file())
    assert {path.suffix for path in (out / "export").iterdir()} == {".stl", ".obj", ".dxf", ".csv"}


@pytest.mark.parametrize(
    ("arguments", "words"),
    [
        (["a.step"], "no known suffix"),
        (["--surface", "mian"], "Did you mean main?"),
        (["--unit", "kg"], "Choose from: m, cm"),
    ],
)
def test_a_wrong_request_is_explained(yacht, command, arguments, words):
    yacht[1].save("out", pictures=False)
    code, _, errors = command("export", "out", *arguments)
    assert code == 2
    assert words in errors
