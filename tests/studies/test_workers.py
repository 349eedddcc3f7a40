"""What a user sees of real worker processes."""

import logging
import os
import signal
import subprocess
import sys
import time

import pytest

import fsi_sail
from fsi_sail.cli import studying
from fsi_sail.studies.execution.bundle import bundle_case
from fsi_sail.studies.execution.runner import PointResult
from fsi_sail.studies.execution.worker import Batch, WorkerSetup, run_batch
from fsi_sail.studies.plan import MAX_POINTS

SCRIPT = """
import logging, sys
import fsi_sail

print("the script runs", flush=True)
logging.basicConfig(format="%(process)d %(message)s")
logging.getLogger("fsi_sail").setLevel(logging.DEBUG)
case = fsi_sail.load_case(sys.argv[1], {"aero.raise_at": 1, "aero.log": "log"})
print(fsi_sail.sweep(case, "aero.a=0:3:1", workers=2).statuses())
"""


def test_an_unguarded_script_runs_once_and_gets_its_workers_log(toy_file, tmp_path):
    (tmp_path / "script.py").write_text(SCRIPT)
    (here := tmp_path / "here").mkdir()
    (here / "random.py").write_text("raise SystemExit('a file of the user was imported')")
    command, pipe = [sys.executable, tmp_path / "script.py", toy_file], subprocess.PIPE
    with subprocess.Popen(command, cwd=here, stdout=pipe, stderr=pipe, text=True) as run:
        out, errors = run.communicate(timeout=120)
    assert out.splitlines() == ["the script runs", "{'converged': 3, 'failed': 1}"], errors
    starts = [line.split() for line in errors.splitlines() if " starts: " in line]
    assert sorted(words[2] for words in starts) == list("0123")
    assert str(run.pid) not in {words[0] for words in starts}
    assert 'raise ZeroDivisionError("oops")' in errors  # The traceback of the failed point.
    assert "was imported" not in errors


@pytest.mark.skipif(os.name != "posix", reason="signals a process group")
def test_ctrl_c_stops_busy_workers_quietly_and_leaves_no_files(toy_file, tmp_path):
    (scratch := tmp_path / "scratch").mkdir()
    log = tmp_path / "log"
    command = [sys.executable, "-m", "fsi_sail", "sweep", toy_file, "--vary=aero.a=0:3:1"]
    command += ["--workers=2", "--set=aero.pause=600", f"--set=aero.log={log}"]
    options = {"cwd": tmp_path, "env": os.environ | {"TMPDIR": str(scratch)}, "text": True}
    # A background job inherits SIGINT as ignored.
    options["preexec_fn"] = lambda: signal.signal(signal.SIGINT, signal.SIG_DFL)
    with subprocess.Popen(command, stderr=subprocess.PIPE, process_group=0, **options) as run:
        try:
            deadline = time.monotonic() + 120
            while run.poll() is None and not (log.exists() and log.read_text().count("\n") == 2):
                assert time.monotonic() < deadline
                time.sleep(0.01)
            os.killpg(run.pid, signal.SIGINT)
            errors = run.communicate(timeout=60)[1]  # The workers hold the pipe until they end.
        finally:
            run.kill()
    assert run.returncode == 130
    assert errors.replace("chatter\n", "") == "Stopped. The same command goes on from here.\n"
    assert not list(scratch.iterdir())


def test_workers_that_cannot_start_are_an_error_and_no_hang(toy, tmp_path):
    (tmp_path / "site" / "sitecustomize.py").write_text(
        "import os, sys\nif '--process-name' in sys.orig_argv: os._exit(1)"
    )
    with pytest.raises(fsi_sail.InputError, match="die as they start"):
        fsi_sail.sweep(toy, "aero.a=0:3:1", workers=2)


def test_a_batch_that_overruns_is_cut_short(toy, monkeypatch):
    monkeypatch.setenv("FSI_SAIL_THREADS", "1")
    setup = WorkerSetup(bundle_case(toy), lambda runner, point: PointResult("converged"))
    points = {3: {}, 4: {}, 5: {}}
    assert list(run_batch(setup, Batch(points, 1e6)).results) == [3, 4, 5]
    assert list(run_batch(None, Batch(points, -1)).results) == [3]


def test_a_search_logs_each_trial(toy, caplog):
    with caplog.at_level(logging.INFO, "fsi_sail"):
        optimum = fsi_sail.optimise(toy)
    assert sum(text.startswith("Trial ") for text in caplog.messages) == optimum.runs
    assert any(text.startswith("COBYQA ended") for text in caplog.messages)


def test_the_commands_allow_as_many_points_as_python_does():
    assert studying.MAX_POINTS == MAX_POINTS


@pytest.mark.parametrize("foil", ["foils/arc.dat", "../arc.dat"])
def test_the_files_that_a_wing_file_names_travel_and_are_kept(tmp_path, foil):
    (tmp_path / "wing" / "foils").mkdir(parents=True)
    xs = [k / 20 for k in range(21)]
    sides = [(x, 1) for x in xs[::-1]] + [(x, -1) for x in xs[1:]]
    outline = [f"{x} {(0.2 * x + 0.1 * side * x**0.5) * (1 - x)}" for x, side in sides]
    (aerofoil := tmp_path / "wing" / foil).write_text("\n".join(["arc", *outline]))
    sections = "".join(f"SECTION\n0 {y} 0 1 0\nAFILE\n{foil}\n" for y in (-3, 3))
    avl = tmp_path / "wing" / "wing.avl"
    avl.write_text(f"Wing\n0\n0 0 0\n6 1 6\n0 0 0\nSURFACE\nWing\n6 1 10 0\n{sections}")
    wing = {"kind": "sections", "file": avl, "panels": [4, 6]}
    tables = {"wind": {"speed": 9}, "structure": {"solver": "rigid"}, "surfaces": {"wing": wing}}
    case = fsi_sail.load_case(tables)
    alone = fsi_sail.run(case)
    assert alone.CL > 0.2  # At no incidence, all of it comes from the aerofoil's camber.
    table = fsi_sail.sweep(case, "wind.alpha=0", tmp_path / "out", workers=1)
    assert table["CL"] == pytest.approx([alone.CL])
    with pytest.raises(fsi_sail.InputError, match="is an input"):
        alone.export(aerofoil)
    aerofoil.write_text("\n".join(["another", *outline]))
    with pytest.raises(fsi_sail.InputError, match="has changed"):
        fsi_sail.sweep(case, "wind.alpha=0", tmp_path / "out", workers=1)
