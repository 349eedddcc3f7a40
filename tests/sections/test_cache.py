"""The polar cache: what outdates a stored table, and what a damaged one costs."""

import ast
import dataclasses
import logging
import os
import shutil
import subprocess
import sys
from pathlib import Path

import numpy as np
import platformdirs
import pytest

import fsi_sail
from fsi_sail.sections import CamberLine, Foil, PolarCurve, PolarTable, TwoElement, polar_table
from fsi_sail.sections import source_digest as source
from fsi_sail.sections.polars import cache

PACKAGE = Path(fsi_sail.__file__).parent
ALPHA = np.radians([-4.0, 0, 4, 8])
TABLE = PolarTable.from_curves([PolarCurve(ALPHA, 6 * ALPHA, 0.01 + ALPHA**2, 0 * ALPHA)])
FOIL = Foil.naca("0015")


@pytest.fixture
def computes(tmp_path, monkeypatch):
    """Asks for a table as a new run would, and tells whether it had to be computed."""
    monkeypatch.setenv("FSI_SAIL_CACHE", str(tmp_path))
    calls = []
    monkeypatch.setattr(cache, "_compute", lambda *arguments: calls.append(arguments) or TABLE)

    def ask(section="flat", **options):
        monkeypatch.setattr(cache, "_in_memory", {})
        calls.clear()
        assert np.array_equal(polar_table(section, **options).values, TABLE.values)
        return bool(calls)

    return ask


def test_a_stored_table_is_the_computed_one(tmp_path, monkeypatch):
    monkeypatch.setenv("FSI_SAIL_CACHE", str(tmp_path))
    monkeypatch.setattr(cache, "_in_memory", {})
    first = polar_table("jackson:15,12")
    direct = fsi_sail.polar("jackson:15,12", 1e6, 4)
    assert first(np.radians(4))[0] == pytest.approx(direct.cl[0], rel=1e-3)
    monkeypatch.setattr(cache, "_in_memory", {})
    monkeypatch.delattr(cache, "_compute")
    np.testing.assert_equal(vars(polar_table("jackson:15,12")), vars(first))


def test_every_option_and_dimension_has_its_own_table(computes):
    options = {"reynolds": 2e6, "ncrit": 4, "trip": (1, 0.5), "mast": 0.1}
    assert computes() and all(computes(**{name: value}) for name, value in options.items())
    pair = TwoElement(FOIL)
    changes = {"main": Foil.naca("0012"), "flap": Foil.naca("0012")}
    changes |= {"flap_chord": 0.4, "hinge": 0.8, "slot": 0.03}
    assert {field.name for field in dataclasses.fields(pair)} == {*changes, "flap_angle"}
    shapes = [pair, *(dataclasses.replace(pair, **{k: v}) for k, v in changes.items())]
    shapes += [FOIL, Foil(FOIL.points), CamberLine.jackson(0.3, 0.2), CamberLine.jackson(0.3, 0.1)]
    assert all(computes(shape) for shape in shapes)
    assert computes(pair, flaps=0.1)


def test_a_name_does_not_matter(computes):
    assert computes(FOIL)
    assert not computes(dataclasses.replace(FOIL, name="mine"))


def test_another_version_of_a_library_outdates_a_table(computes, monkeypatch):
    assert computes()
    monkeypatch.setattr(cache, "_libraries", lambda: "another")
    assert computes()


def test_an_edit_to_the_source_outdates_stored_tables(tmp_path):
    copy = tmp_path / "fsi_sail"
    shutil.copytree(PACKAGE, copy, ignore=shutil.ignore_patterns("__pycache__"))
    script = """
import numpy as np
from fsi_sail.sections.polars import cache
x = np.array([0, 0.2])
table = cache.PolarTable.from_curves([cache.PolarCurve(x, x, x, x)])
cache._compute = lambda *_: print("computed") or table
cache.polar_table("flat")
"""
    environment = os.environ | {"PYTHONPATH": str(tmp_path), "FSI_SAIL_CACHE": str(tmp_path)}

    def computed():
        command = [sys.executable, "-c", script]
        return b"computed" in subprocess.check_output(command, cwd=tmp_path, env=environment)

    assert computed() and not computed()
    for name in ("sections/boundary_layer/closures.py", "numerics/curves.py"):
        with (copy / name).open("a") as file:
            file.write("EDITED = True\n")
        assert computed(), name


def test_nothing_is_kept_if_the_source_is_edited_during_a_run(computes, tmp_path, monkeypatch):
    monkeypatch.setattr(source, "source_digest", lambda: b"edited")
    assert computes() and not list(tmp_path.rglob("*.npz"))


def test_the_solver_imports_no_numbers_from_source_that_is_not_hashed():
    imported = {
        node.module.split(".")[1]
        for name in source.PACKAGES
        for file in (PACKAGE / name).rglob("*.py")
        for node in ast.walk(ast.parse(file.read_text("utf-8")))
        if isinstance(node, ast.ImportFrom) and (node.module or "").startswith("fsi_sail.")
    }
    assert imported - {"errors", "files", "drawing"} == set(source.PACKAGES)


def test_a_truncated_or_damaged_file_is_computed_again_and_mended(computes, tmp_path):
    computes()
    (path,) = tmp_path.rglob("*.npz")
    whole = path.read_bytes()
    damaged = [b"", whole[:100], whole[:-1], b"not a table"]
    for at in np.random.default_rng(0).integers(len(whole), size=10).tolist():
        damaged.append(whole[:at] + bytes([whole[at] ^ 1]) + whole[at + 1 :])
    for content in damaged:
        path.write_bytes(content)
        assert computes() and not computes()


def test_tables_go_to_the_users_cache_folder(computes, tmp_path, monkeypatch):
    monkeypatch.delenv("FSI_SAIL_CACHE")
    monkeypatch.setattr(platformdirs, "user_cache_dir", lambda name, **_: str(tmp_path / name))
    computes()
    assert [path.parent for path in tmp_path.rglob("*.npz")] == [tmp_path / "fsi-sail" / "polars"]


@pytest.mark.skipif(sys.platform != "linux", reason="XDG_CACHE_HOME is a convention of Linux")
def test_the_folder_follows_the_platforms_convention(computes, tmp_path, monkeypatch):
    monkeypatch.delenv("FSI_SAIL_CACHE")
    monkeypatch.setenv("XDG_CACHE_HOME", str(tmp_path))
    computes()
    assert len(list((tmp_path / "fsi-sail" / "polars").glob("*.npz"))) == 1


def test_a_folder_that_cannot_be_written_only_costs_time(computes, tmp_path):
    (tmp_path / "polars").write_text("A file is in the way.")
    assert computes() and computes()


def test_misses_and_hits_are_logged(computes, caplog):
    with caplog.at_level(logging.INFO, "fsi_sail.sections"):
        computes(), computes()
    miss, hit = caplog.messages
    assert "not in the cache" in miss and "were read from" in hit
