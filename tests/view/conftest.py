import sys

import pytest

import fsi_sail

COARSE = {f"surfaces.{s}.{mesh}": [6, 10] for s in ("main", "jib") for mesh in ("panels", "cells")}


@pytest.fixture(scope="session")
def yacht_case(configs):
    return fsi_sail.load_case(configs / "yacht45.toml", COARSE)


@pytest.fixture(scope="session")
def yacht(yacht_case):
    return fsi_sail.run(yacht_case)


@pytest.fixture(scope="session")
def yacht_folder(yacht, tmp_path_factory):
    folder = tmp_path_factory.mktemp("runs") / "first"
    yacht.save(folder, pictures=False)
    return folder


@pytest.fixture
def aborting_vtk(tmp_path, monkeypatch):
    """In any new process, importing VTK aborts, as drawing does on a machine with no OpenGL."""
    for package in ("pyvista", "vtkmodules"):
        (tmp_path / "broken" / package).mkdir(parents=True)
        (tmp_path / "broken" / package / "__init__.py").write_text("import os; os.abort()")
    import pyvista  # noqa: F401 (this process keeps the real one)

    monkeypatch.setattr(sys, "path", [str(tmp_path / "broken"), *sys.path])


@pytest.fixture(scope="session")
def opengl():
    from fsi_sail.view.backends.rendering import in_subprocess

    with in_subprocess("_window_class", None) as answer:
        if not answer():
            pytest.skip("VTK finds no OpenGL")
