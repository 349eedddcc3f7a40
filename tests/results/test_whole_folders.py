"""A result's folder holds one run, or says that it does not."""

import errno
import os
import shutil
from pathlib import Path

import meshio
import pytest

import fsi_sail
from fsi_sail import InputError

STORED = Path(__file__).parents[1] / "fixtures" / "format1"


@pytest.fixture(scope="module")
def two():
    case = fsi_sail.load_case(STORED / "case.toml")
    return [fsi_sail.run(case.with_overrides({"wind.density": rho})) for rho in (1.0, 1.4)]


def contents(folder):
    return {path.name: path.read_bytes() for path in folder.iterdir()}


def refuse(*_, **__):
    raise PermissionError(errno.EACCES, "Permission denied")


@pytest.mark.parametrize("has_links", [True, False])
@pytest.mark.parametrize("locked", ["main.vtu", "scene.npz", "results.json"])
def test_a_file_that_is_open_rolls_the_save_back(two, tmp_path, monkeypatch, locked, has_links):
    two[0].save(tmp_path / "old", pictures=False)
    before, replace = contents(tmp_path / "old"), os.replace
    monkeypatch.setattr(os, "replace", lambda a, b: (refuse if b.name == locked else replace)(a, b))
    if not has_links:
        monkeypatch.setattr(os, "link", refuse)
    for folder, left in (("old", before), ("new", {})):
        with pytest.raises(InputError, match=f"{locked}: cannot be written.*Nothing is lost"):
            two[1].save(tmp_path / folder, pictures=False)
        assert contents(tmp_path / folder) == left


@pytest.mark.parametrize("file", ["main.vtu", "scene.npz", "results.json"])
@pytest.mark.parametrize("is_released", [False, True])
def test_a_mixed_folder_is_detected(two, tmp_path, file, is_released):
    if is_released:
        shutil.copytree(STORED / "result", tmp_path / "old")
    else:
        two[0].save(tmp_path / "old", pictures=False)
    two[1].save(tmp_path / "new", pictures=False)
    shutil.copy(tmp_path / "new" / file, tmp_path / "old")
    with pytest.raises(InputError, match="the folder is mixed"):
        fsi_sail.load_result(tmp_path / "old")


def test_a_mesh_saved_again_by_another_program_still_opens(two, tmp_path):
    two[0].save(tmp_path, pictures=False)
    meshio.write(tmp_path / "main.vtu", meshio.read(tmp_path / "main.vtu"))
    assert fsi_sail.load_result(tmp_path).to_dict() == two[0].to_dict()


def test_vtk_reads_a_stamped_mesh(two, tmp_path):
    import pyvista

    two[0].save(tmp_path, pictures=False)
    assert (pyvista.read(tmp_path / "main.vtu").points == two[0].meshes["main"].points).all()


def test_a_comparison_is_replaced_whole_or_not_at_all(two, tmp_path, monkeypatch):
    fsi_sail.compare(two).save(tmp_path, pictures=False)
    before, replace = contents(tmp_path), os.replace
    assert before.keys() == {"comparison.html", "comparison.csv"}
    monkeypatch.setattr(
        os, "replace", lambda a, b: (refuse if b.suffix == ".csv" else replace)(a, b)
    )
    with pytest.raises(InputError, match=r"comparison\.csv: cannot be written"):
        fsi_sail.compare(two[::-1]).save(tmp_path, pictures=False)
    assert contents(tmp_path) == before
