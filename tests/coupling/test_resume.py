"""A run that is stopped loses no work."""

import json
import pickle
import subprocess
import sys
from pathlib import Path

import black_boxes
import numpy as np
import pytest

import fsi_sail
from fsi_sail.cli.app import main
from fsi_sail.plugin import ProgramError

BOXED = ["aero.solver=air", "structure.solver=cloth", "coupling.tolerance=1e-5"]
BOXED += [f"surfaces.{s}.{mesh}=[6, 10]" for s in ("main", "jib") for mesh in ("panels", "cells")]


def arguments(out):
    settings = [word for setting in BOXED for word in ("--set", setting)]
    case = fsi_sail.bundled_case("yacht45_flat")
    return ["run", str(case), "--no-pictures", "--out", str(out), *settings]


def command(*words):
    with pytest.raises(SystemExit) as ended:
        main(list(words))
    return ended.value.code


def calls(out):
    return sum(log.read_text().count("called") for log in out.glob("work/*/solver.log"))


@pytest.mark.skipif(sys.platform == "win32", reason="It sends POSIX signals.")
@pytest.mark.parametrize("death", ["air 4 SIGKILL", "cloth 4 SIGTERM"])
def test_a_run_killed_in_its_fourth_iteration_repeats_one_call(
    fresh_registry, tmp_path, monkeypatch, death
):
    fsi_sail.register(black_boxes.Air)
    fsi_sail.register(black_boxes.Cloth)
    whole, broken = tmp_path / "whole", tmp_path / "broken"
    assert command(*arguments(whole)) == 0
    with monkeypatch.context() as patch:
        patch.setenv("BOX_DIES", death)
        script = [sys.executable, black_boxes.__file__, *arguments(broken)]
        ended = subprocess.run(script, capture_output=True, text=True, timeout=300)
    assert ended.returncode == (-9 if "KILL" in death else 130), ended.stderr
    if "TERM" in death:
        assert "--resume" in ended.stderr
        assert fsi_sail.load_result(broken).iterations == 3
    assert command(*arguments(broken), "--resume") == 0
    one, other = fsi_sail.load_result(whole), fsi_sail.load_result(broken)
    assert other.iterations == one.iterations > 4
    assert other.force == pytest.approx(one.force, abs=1e-5 * one.side)
    assert other.max_deflection == pytest.approx(one.max_deflection, rel=1e-4)
    assert calls(broken) == calls(whole) + 1
    assert not (broken / "checkpoint.npz").exists()


@pytest.fixture
def dies(spoil):
    """Makes a toy solver raise `error` in one iteration, once."""

    def dies(name, iteration, error):
        due = [error]

        def fault(solution):
            raise due.pop()

        spoil(name, fault, lambda solver, _: due and solver.workspace.iteration == iteration)

    return dies


@pytest.mark.parametrize("linearise", [True, False])
@pytest.mark.parametrize("accelerator", ["iqn", "aitken"])
def test_the_accelerator_is_resumed_exactly(toy, dies, tmp_path, accelerator, linearise):
    settings = {"coupling.accelerator": accelerator, "coupling.linearise": linearise}
    case = toy(settings | {"aero.slope": 1, "aero.gain": -12})
    whole = fsi_sail.run(case)
    dies("springs", whole.iterations - 1, KeyboardInterrupt())
    with pytest.raises(KeyboardInterrupt):
        fsi_sail.run(case, folder=tmp_path)
    assert fsi_sail.run(case, folder=tmp_path, resume=True).history == whole.history


def test_a_plain_state_comes_back_and_any_other_does_not(toy, spoil, dies, tmp_path):
    state, seen = {"field": np.arange(3), "file": Path("U"), 1: (2.0, [None, "a"])}, {}
    spoil("updraught", lambda solution: {"state": state})
    dies("updraught", 3, ZeroDivisionError())
    with pytest.raises(fsi_sail.PluginError):
        fsi_sail.run(toy(), folder=tmp_path)
    for name in ("updraught", "springs"):
        spoil(name, None, lambda solver, previous: seen.setdefault(solver.name, previous) and 0)
    assert fsi_sail.run(toy(), folder=tmp_path, resume=True).converged
    assert (repr(seen["updraught"].state), seen["springs"]) == (repr(state), None)


@pytest.mark.parametrize("error", [ZeroDivisionError, KeyboardInterrupt, ProgramError])
def test_an_exception_carries_the_result_so_far(toy, dies, monkeypatch, error):
    case = toy()
    whole = fsi_sail.run(case)
    dies("springs", 3, error("timed out"))
    monkeypatch.setattr(case.structure.solver, "report", lambda *_: 1 / 0)
    with pytest.raises((fsi_sail.PluginError, KeyboardInterrupt)) as caught:
        fsi_sail.run(case)
    so_far = caught.value.result
    assert (so_far.status, so_far.history) == ("not_converged", whole.history[:2])
    assert "The run was stopped" in so_far.warnings[0]
    assert fsi_sail.run(toy({"structure.solver": "rigid"}), start=so_far).converged


def test_a_run_that_reached_its_limit_goes_on_with_a_higher_one(toy, tmp_path):
    fsi_sail.run(toy({"coupling.max_iterations": 2}), folder=tmp_path)
    assert fsi_sail.run(toy(), folder=tmp_path, resume=True).history == fsi_sail.run(toy()).history
    assert fsi_sail.run(toy(), folder=tmp_path, resume=True).iterations == 1


def test_changed_options_are_solved_for_and_another_case_is_refused(toy, spoil, dies, tmp_path):
    spoil("updraught", lambda solution: {"response": None})
    dies("springs", 2, ZeroDivisionError())
    with pytest.raises(fsi_sail.PluginError):
        fsi_sail.run(toy(), folder=tmp_path)
    with pytest.raises(fsi_sail.InputError, match="another sail plan or trim"):
        fsi_sail.run(toy({"surfaces.square.panels": [3, 3]}), folder=tmp_path, resume=True)
    result = fsi_sail.run(toy({"aero.lift": 2}), folder=tmp_path, resume=True)
    assert result.max_deflection == pytest.approx(2 / 50)


@pytest.mark.parametrize("content", ["text", "pickle", "object array", "other class"])
def test_a_file_that_is_no_checkpoint_is_refused_and_kept(toy, tmp_path, content):
    file = tmp_path / "checkpoint.npz"
    file.write_bytes(pickle.dumps({}) if content == "pickle" else b"text")
    if content == "object array":
        np.savez(file, index=np.array([{}]))
    if content == "other class":
        index = json.dumps({"format": 1, "attempt": {"Path": {"dict": []}}})
        np.savez(file, index=np.frombuffer(index.encode(), np.uint8))
    with pytest.raises(fsi_sail.InputError, match="is damaged or no checkpoint"):
        fsi_sail.run(toy(), folder=tmp_path, resume=True)
    assert file.exists()


def test_a_quick_run_writes_no_checkpoint(tmp_path, monkeypatch):
    monkeypatch.setattr("fsi_sail.coupling.checkpoint._WORTH_SAVING", 1e9)
    case, seen = fsi_sail.load_case(fsi_sail.bundled_case("yacht45")), []
    fsi_sail.run(case, folder=tmp_path, progress=lambda line: seen.extend(tmp_path.iterdir()))
    assert (seen, (tmp_path / "results.json").exists()) == ([], True)


def test_the_command_starts_from_a_saved_result_on_another_mesh(tmp_path):
    case = ["run", str(fsi_sail.bundled_case("yacht45_flat")), "--no-pictures", "--out"]
    coarse = [word for setting in BOXED[3:] for word in ("--set", setting)]
    assert command(*case, str(tmp_path / "cold")) == 0
    assert command(*case, str(tmp_path / "out"), *coarse) == 0
    assert command(*case, str(tmp_path / "out"), "--start", str(tmp_path / "out")) == 0
    cold, warm = (fsi_sail.load_result(tmp_path / name) for name in ("cold", "out"))
    assert warm["history.0.shape_residual"] < cold["history.0.shape_residual"] / 5
    assert warm.force == pytest.approx(cold.force, abs=3e-4 * cold.side)
