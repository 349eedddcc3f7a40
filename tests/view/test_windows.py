import shutil
import subprocess
import sys
import threading
import time
from dataclasses import replace
from pathlib import Path

import pytest

import fsi_sail
from fsi_sail.view.gui import trimming

SHEETING = "surfaces.jib.trim.sheet_angle"


def test_the_viewer_and_the_sliders_answer_mouse_and_keys(
    yacht_case, yacht_folder, opengl, tmp_path
):
    if not (shutil.which("xvfb-run") and shutil.which("xdotool")):
        pytest.skip("needs xvfb-run and xdotool")
    yacht_case.save(tmp_path / "boat.toml")
    screen = ["xvfb-run", "-a", "-s", "-screen 0 1500x950x24"]
    script = [sys.executable, Path(__file__).with_name("drive_windows.py"), yacht_folder]
    done = subprocess.run([*screen, *script], cwd=tmp_path, capture_output=True, text=True)
    assert done.returncode == 0, done.stderr
    assert "Written to boat-trimmed.toml" in done.stdout


def test_with_no_display_both_say_what_to_do(command, configs, yacht, yacht_folder, monkeypatch):
    monkeypatch.setattr(sys, "platform", "linux")
    monkeypatch.delenv("DISPLAY", raising=False)
    code, _, errors = command("view", yacht_folder)
    assert (code, errors.count("\n")) == (2, 1)
    assert "report.html" in errors
    assert "--out picture.png" in errors
    assert "fsi-sail compare" in command("view", yacht_folder, yacht_folder)[2]
    code, _, errors = command("trim", configs / "yacht45.toml")
    assert (code, errors.count("\n")) == (2, 1)
    assert "fsi-sail run --set" in errors
    with pytest.raises(fsi_sail.InputError, match="out="):
        yacht.plot()


def test_a_display_on_which_vtk_aborts_is_refused(command, yacht_folder, aborting_vtk, monkeypatch):
    monkeypatch.setenv("DISPLAY", "never opened")
    code, _, errors = command("view", yacht_folder)
    assert code == 2
    assert "OpenGL" in errors


def answers(trimmer):
    found = []
    while trimmer.busy:
        found += filter(None, [trimmer.poll()])
        time.sleep(0.005)
    return [result for result, _ in found]


def test_moves_during_a_solve_are_skipped_but_for_the_last(yacht, yacht_case, monkeypatch):
    gate, calls = threading.Event(), []

    def held_up(case, start, progress):
        calls.append((case.to_dict()["surfaces"]["jib"]["trim"]["sheet_angle"], start))
        assert gate.wait(60)
        return fsi_sail.run(case, start=start)

    monkeypatch.setattr(trimming, "run", held_up)
    trimmer = trimming.Trimmer(yacht_case, yacht)
    for angle in (10, 11, 12):
        trimmer.request({SHEETING: angle})
        assert trimmer.poll() is None
    gate.set()
    first, last = answers(trimmer)
    assert calls == [(10, yacht), (12, first)]
    assert last.converged


def test_a_luffing_trim_is_shown_as_such_and_is_no_start_for_the_next(
    yacht, yacht_case, monkeypatch
):
    luffing, starts = replace(yacht, _summary=yacht.to_dict() | {"status": "luffing"}), []
    monkeypatch.setattr(trimming, "run", lambda _, start, progress: starts.append(start) or luffing)
    trimmer = trimming.Trimmer(yacht_case, yacht)
    for angle in (3, 25):
        trimmer.request({"wind.angle": angle})
        while not (answer := trimmer.poll()):
            time.sleep(0.005)
    assert answer[1].alarm == "Luffing: no steady shape"
    assert starts == [yacht, yacht]


def test_a_refused_trim_does_not_stop_the_next(yacht, yacht_case):
    trimmer = trimming.Trimmer(yacht_case, yacht)
    trimmer.request({SHEETING: 120})
    with pytest.raises(fsi_sail.InputError, match="sheet_angle"):
        answers(trimmer)
    trimmer.request({})
    assert answers(trimmer)[0].drive == pytest.approx(yacht.drive, rel=1e-3)
