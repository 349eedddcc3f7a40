import csv
import gc
import os
import subprocess
import sys
import time
import tracemalloc
from collections import Counter

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

import fsi_sail
from fsi_sail import InputError

posix = pytest.mark.skipif(os.name != "posix", reason="kills a process by a signal")


def solved(log):
    """(a, process, threads) for each solve that the toy rig has begun."""
    lines = log.read_text().splitlines() if log.exists() else []
    return [(float(a), int(pid), threads) for a, pid, threads in map(str.split, lines)]


def test_rows_equal_single_runs_in_any_order_and_on_any_number_of_workers(small_yacht):
    angles = [18, 22, 26, 30]
    alone = [fsi_sail.run(small_yacht.with_overrides({"wind.angle": a})) for a in angles]
    for order, workers in ((angles, 1), ([30, 18, 26, 22], 2)):
        table = fsi_sail.sweep(small_yacht, {"wind.angle": order}, workers=workers)
        assert table["wind.angle"].tolist() == order
        for row in table:
            single = alone[angles.index(row["wind.angle"])]
            assert row["status"] == "converged", row["message"]
            # Each run is within the tolerance, 1e-4 of the force and of the chord, of the answer.
            for key in ("drive", "side"):
                assert row[key] == pytest.approx(single[key], abs=3e-4 * single.lift)
            assert row["max_deflection"] == pytest.approx(single.max_deflection, abs=5e-4)
        if workers == 1:
            assert table["iterations"].sum() < sum(single.iterations for single in alone)


def test_the_command_writes_the_table_and_a_picture(command, toy_file):
    code, out, _ = command(
        "sweep", toy_file, "--vary", "aero.a=0:2:1", "--vary", "wind.speed=8,12kn",
        "--result", "moment.1", "--workers", 1, "--out", "out",
    )  # fmt: skip
    assert (code, "6 converged" in out) == (0, True)
    with open("out/sweep.csv", newline="") as file:
        header, *rows = csv.reader(file)
    leading = "aero.a wind.speed status CL CD drive side heeling_moment max_deflection"
    assert header[:9] == leading.split()
    assert "moment.1" in header
    assert [float(row[6]) for row in rows] == pytest.approx([0, 0, 100, 100, 200, 200])
    assert os.path.getsize("out/sweep.png") > 10_000


def test_a_failed_point_is_a_row_that_says_why(toy):
    case = toy.with_overrides({"aero.raise_at": 1, "aero.unsteady_above": 1.5})
    table = fsi_sail.sweep(case, {"wind.speed": [5, -1], "aero.a": [0, 1, 2]}, workers=1)
    assert table["status"].tolist() == ["converged", "failed", "not_converged"] + ["failed"] * 3
    assert "ZeroDivisionError: oops" in table["message"][1]
    assert "wind.speed: found -1" in table["message"][3]
    assert np.isnan(table["drive"][1])
    assert np.isnan(table["centre_of_effort.2"][0])  # There is no side force.
    assert not table["message"][0]


def test_a_misspelt_extra_result_is_named(command, toy_file):
    options = "--vary", "aero.a=2,3", "--workers", 1, "--no-pictures"
    errors = command("sweep", toy_file, *options, "--result", "lfit")[2]
    assert errors.count("its column is empty") == 1
    assert "lfit" in errors


def test_exit_codes_tell_no_answer_from_bad_input(command, toy_file):
    sweep = "sweep", toy_file, "--workers", 1, "--no-pictures", "--restart"
    assert command(*sweep, "--vary", "aero.a=2,3", "--set", "aero.unsteady_above=1")[0] == 3
    for bad in ("wind.speed=-2,-1", "surfaces.sail.file=none.csv", "aero.a=0:1e9:1"):
        code, _, errors = command(*sweep, "--vary", bad)
        assert (code, errors.count("\n")) == (2, 1)
    assert "1,000,000,001 points" in errors


@given(st.sampled_from("=+-@"), st.sampled_from(["", " ", "\t", "\r"]))
def test_text_cannot_become_a_formula(toy, sign, space):
    text = f'{space}{sign}HYPERLINK("x"),\n=1'
    table = fsi_sail.sweep(toy, {"aero.says": [text]}, workers=1)
    with table.path.open(newline="") as file:
        _, row = csv.reader(file)
    assert row[0][0] == row[-1][0] == "'"
    assert table["aero.says"][0].strip().startswith(f"{sign}HYPERLINK")


def test_a_table_cut_off_at_any_byte_resumes_with_just_the_missing_points(toy, tmp_path):
    log, out = tmp_path / "log", tmp_path / "out"
    case = toy.with_overrides({"aero.log": str(log)})
    file = fsi_sail.sweep(case, "aero.a=0:3:1", out, workers=1).path
    whole = file.read_bytes()
    ends = [n for n, byte in enumerate(whole) if byte == ord("\n")]
    for cut in {0, 7, *ends, *(end + 1 for end in ends), *(end - 20 for end in ends)}:
        file.write_bytes(whole[:cut])
        log.write_text("")
        fsi_sail.sweep(case, "aero.a=0:3:1", out, workers=1)
        assert file.read_bytes() == whole
        assert len(solved(log)) == 4 - max(whole[:cut].count(b"\n") - 1, 0)


def test_a_table_saved_by_a_spreadsheet_is_read_and_resumed(toy, tmp_path):
    table = fsi_sail.sweep(toy, "aero.a=0:1.5:0.5", tmp_path / "out", workers=1)
    drive = table["drive"]
    header, *rows = table.path.read_text().splitlines()
    rows = [row.replace(",", ";").replace(".", ",") for row in rows[:0:-1]]
    table.path.write_text("\r\n".join([header.replace(",", ";"), *rows]), encoding="utf-16")
    assert fsi_sail.load_sweep(table.path)["drive"].tolist() == drive[:0:-1].tolist()
    again = fsi_sail.sweep(toy, "aero.a=0:1.5:0.5", tmp_path / "out", workers=1)
    assert again["drive"].tolist() == drive.tolist()
    assert (tmp_path / "out" / "sweep.edited.csv").exists()


def test_a_changed_case_is_refused_and_nothing_is_lost(toy, tmp_path):
    def sweep(case=toy, vary="aero.a=0,1", **options):
        return fsi_sail.sweep(case, vary, tmp_path / "out", workers=1, **options)

    before = sweep().path.read_bytes()
    sweep(toy.with_overrides({"name": "renamed", "optimise.method": "surrogate", "aero.a": 9}))
    with pytest.raises(InputError, match=r"wind\.speed was 5 and is now 6"):
        sweep(toy.with_overrides({"wind.speed": 6}))
    with pytest.raises(InputError, match="other settings or values"):
        sweep(vary="aero.a=0,2")
    sail = tmp_path / "sail.csv"
    sail.write_text(sail.read_text().replace("-0.1", "-0.2"))
    with pytest.raises(InputError, match=r"surfaces\.sail\.file has changed"):
        sweep()
    (tmp_path / "out" / "sweep.json").unlink()
    with pytest.raises(InputError, match=r"has no sweep\.json"):
        sweep()
    assert (tmp_path / "out" / "sweep.csv").read_bytes() == before
    assert sweep(vary="aero.a=5", restart=True)["aero.a"].tolist() == [5]


def test_files_can_be_varied(toy, tmp_path):
    (tmp_path / "tall.csv").write_text((tmp_path / "sail.csv").read_text().replace(",7", ",13"))
    vary = "surfaces.sail.file=sail.csv,tall.csv,none.csv"
    table = fsi_sail.sweep(toy, vary, results=["area"], workers=1)
    assert table["area"][1] == pytest.approx(2 * table["area"][0], rel=0.01)
    assert table["status"][2] == "failed"


def test_two_sweeps_cannot_write_into_one_folder(toy, tmp_path):
    def intrude(*_):
        with pytest.raises(InputError, match="another study is writing"):
            fsi_sail.sweep(toy, "aero.a=0", tmp_path / "out")

    assert len(fsi_sail.sweep(toy, "aero.a=0", tmp_path / "out", progress=intrude)) == 1


@posix
def test_a_killed_sweep_resumes_and_leaves_no_workers(toy_file, tmp_path):
    log, out = tmp_path / "log", tmp_path / "out"
    changes = {"aero.log": str(log), "aero.pause": 0.03}
    words = ["sweep", toy_file, "--vary", "aero.a=0:29:1", "--out", out, "--workers", "2"]
    words += [f"--set={key}={value}" for key, value in changes.items()]
    with subprocess.Popen(
        [sys.executable, "-m", "fsi_sail", *words], stderr=subprocess.PIPE
    ) as run:
        while len(solved(log)) < 8 and run.poll() is None:
            time.sleep(0.005)
        run.kill()
        errors = run.communicate(timeout=30)[1]  # The workers hold the pipe until they end.
    assert b"Warning" not in errors
    finished = fsi_sail.load_sweep(out)["aero.a"]
    assert len(solved(log)) - 2 <= len(finished) < 30
    assert {threads for *_, threads in solved(log)} == {"1"}

    table = fsi_sail.sweep(fsi_sail.load_case(toy_file, changes), "aero.a=0:29:1", out, workers=1)
    assert table["side"] == pytest.approx(100 * np.arange(30))
    counts = Counter(a for a, *_ in solved(log))
    assert {counts[a] for a in finished} == {1}


@posix
def test_a_point_that_kills_its_worker_is_a_row_and_the_rest_go_on(toy):
    table = fsi_sail.sweep(toy.with_overrides({"aero.crash_at": 5}), "aero.a=0:29:1", workers=2)
    assert table.statuses() == {"converged": 29, "failed": 1}
    assert "worker died" in table["message"][5]
    assert np.delete(table["side"], 5) == pytest.approx(100 * np.delete(np.arange(30), 5))


def test_a_solver_registered_in_a_script_runs_in_that_process(small_yacht, fresh_registry):
    from studies.toy_rig import Toy

    fsi_sail.register(Toy)
    case = small_yacht.with_overrides({"aero.solver": "toy", "structure.solver": "rigid"})
    assert fsi_sail.sweep(case, "aero.a=1,2", workers=2)["side"] == pytest.approx([200, 400])


def test_memory_stays_flat_at_ten_times_the_points(toy):
    held = {}

    def measure(done, _):
        if done in (10, 100):
            gc.collect()
            held[done] = tracemalloc.get_traced_memory()[0]

    fsi_sail.sweep(toy, "aero.a=0", workers=1)
    tracemalloc.start()
    try:
        fsi_sail.sweep(toy, "aero.a=1:100:1", workers=1, progress=measure)
    finally:
        tracemalloc.stop()
    assert held[100] - held[10] < 90 * 700  # Keeping even each point's row would cost more.
