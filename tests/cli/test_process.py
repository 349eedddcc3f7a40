"""The command as a process: closed pipes, a full disk, an ASCII locale and an early Ctrl-C."""

import os
import signal
import subprocess
import sys
from pathlib import Path

import pytest

import fsi_sail

pytestmark = pytest.mark.skipif(os.name != "posix", reason="uses pipes, signals and locales")
CASE = """
wind = {speed = 5, angle = 20}
structure.solver = "rigid"
surfaces."Großsegel" = {kind = "mainsail", luff = 9, foot = 3, panels = [2, 2]}
optimise = {maximise = "drive", variables = {"wind.speed" = [4, 6]}}
"""
ASCII = {"LC_ALL": "C", "PYTHONUTF8": "0", "PYTHONCOERCECLOCALE": "0"}
RUN = ["run", "case.toml", "--out", "out", "--no-pictures"]


@pytest.fixture(autouse=True)
def case_file(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    Path("case.toml").write_text(CASE, encoding="utf-8")


def python(*words, env=(), **streams):
    streams = {"stdout": subprocess.PIPE, "stderr": subprocess.PIPE} | streams
    return subprocess.run(
        [sys.executable, *words],
        env=os.environ | dict(env),
        preexec_fn=lambda: signal.signal(signal.SIGINT, signal.SIG_DFL),
        timeout=300,
        **streams,
    )


def closed_pipe():
    reader, writer = os.pipe()
    os.close(reader)
    return open(writer, "w", buffering=1)


def test_a_run_whose_reader_has_left_still_saves():
    with closed_pipe() as pipe:
        assert python("-m", "fsi_sail", *RUN, stdout=pipe, stderr=pipe).returncode == 0
    assert fsi_sail.load_result("out").converged


@pytest.mark.parametrize(
    ("words", "last"),
    [
        ("check case.toml", "case-check.png"),
        ("export out", "out/export/stripes.csv"),
        (
            "sweep case.toml --vary wind.angle=20,25 --workers 1 --no-pictures",
            "case-sweep/sweep.csv",
        ),
        ("optimise case.toml --no-pictures", "case-optimum/optimum.json"),
    ],
)
def test_other_commands_go_on_too(command, monkeypatch, words, last):
    assert command(*RUN)[0] == 0
    with closed_pipe() as output, closed_pipe() as errors, monkeypatch.context() as patch:
        patch.setattr(sys, "stdout", output)
        patch.setattr(sys, "stderr", errors)
        assert command(*words.split(), "--verbose")[0] == 0
    assert os.path.getsize(last) > 300


@pytest.mark.skipif(not os.path.exists("/dev/full"), reason="needs a device that is always full")
@pytest.mark.parametrize("words", [RUN, ["--help"], ["--version"]], ids=["run", "help", "version"])
def test_output_to_a_full_device_is_one_line(words):
    with open("/dev/full", "w") as full:
        ended = python("-m", "fsi_sail", *words, stdout=full)
    lines = [line for line in ended.stderr.splitlines() if not line.startswith((b"iter", b"warn"))]
    assert (ended.returncode, len(lines)) == (2, 1)
    assert b"standard output cannot be written" in lines[0]
    assert Path("out/results.json").exists() == (words is RUN)


def test_an_ascii_locale_runs_a_surface_with_any_name():
    ended = python("-m", "fsi_sail", *RUN, "--set", "surfaces.Großsegel.luff=8", env=ASCII)
    assert ended.returncode == 0, ended.stderr
    script = "import fsi_sail; fsi_sail.load_result('out').save('again', pictures=False)"
    assert python("-c", script, env=ASCII).returncode == 0
    assert fsi_sail.load_result("again")["case.surfaces.Großsegel.luff"] == 8


@pytest.mark.parametrize("module", ["lazy_loader", "typer", "pydantic"])
def test_ctrl_c_during_start_up_is_one_line(module):
    script = (
        "import signal, sys\n"
        f"def hook(event, details):\n    if event == 'import' and details[0] == {module!r}:\n"
        "        signal.raise_signal(signal.SIGINT)\n"
        "sys.addaudithook(hook)\n"
        "from fsi_sail.__main__ import start\n"
        "start()"
    )
    ended = python("-c", script, *RUN)
    assert (ended.returncode, ended.stderr.count(b"\n")) == (2, 1), ended.stderr
    assert b"interrupted" in ended.stderr
