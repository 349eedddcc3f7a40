import os
import subprocess
import sys
import tomllib

import pytest


@pytest.mark.parametrize(
    ("name", "kind"), [("my-Strips", "aero"), ("test", "structure"), ("gaff", "surface")]
)
def test_a_new_plugin_is_found_passes_its_tests_and_flies_the_yacht(command, tmp_path, name, kind):
    assert command("new-plugin", name, "--kind", kind)[0] == 0
    folder = tmp_path / name
    # What an editable install would write, without needing a network.
    project = tomllib.loads((folder / "pyproject.toml").read_text())["project"]
    ((entry, module),) = project["entry-points"]["fsi_sail"].items()
    about = folder / "plugin-0.dist-info"
    about.mkdir()
    (about / "METADATA").write_text(f"Name: {project['name']}\nVersion: 0\n")
    (about / "entry_points.txt").write_text(f"[fsi_sail]\n{entry} = {module}\n")

    path = os.pathsep.join(filter(None, [str(folder), os.environ.get("PYTHONPATH")]))
    environment = os.environ | {"PYTHONPATH": path, "PYTEST_DISABLE_PLUGIN_AUTOLOAD": "1"}
    tests = [sys.executable, "-m", "pytest", "-v", name]
    ran = subprocess.run(tests, env=environment, capture_output=True, text=True)
    assert ran.returncode == 0, ran.stdout
    assert ("leech_twist PASSED" if kind == "surface" else "the_yacht PASSED") in ran.stdout
    assert "test_the_other_tack_is_the_mirror_image" in ran.stdout


@pytest.mark.parametrize(
    ("arguments", "words"),
    [
        (["../up"], "letters and digits"),
        (["2d"], "starting with a letter"),
        (["VLM"], "is taken"),
        (["jib", "--kind", "surface"], "is taken"),
        (["plugins"], "is taken"),
        (["mine", "--kind", "hydro"], "aero, structure"),
        (["kept"], "is there already"),
    ],
)
def test_a_wrong_request_is_explained_and_writes_nothing(command, tmp_path, arguments, words):
    (tmp_path / "kept").mkdir()
    (tmp_path / "kept/README.md").write_text("mine")
    code, _, errors = command("new-plugin", *arguments)
    assert code == 2
    assert words in errors
    assert [path.read_text() for path in tmp_path.rglob("*") if path.is_file()] == ["mine"]
