import os
import signal
import socket
import subprocess
import sys
import time
from contextlib import ExitStack

import numpy as np
import pytest

import fsi_sail
from fsi_sail.studies.execution import cluster

distributed = pytest.importorskip("distributed")
LOOPBACK = {"host": "127.0.0.1", "dashboard_address": "127.0.0.1:0", "silence_logs": 50}


@pytest.mark.skipif(os.name != "posix", reason="kills a process by a signal")
def test_killing_one_of_two_workers_loses_nothing_and_files_and_logs_travel(toy, tmp_path, caplog):
    caplog.set_level("INFO", "fsi_sail.studies")
    log, killed = tmp_path / "log", []
    case = toy.with_overrides({"aero.pause": 0.03, "aero.log": str(log)})

    def interfere(done, _):
        if done == 0:
            (tmp_path / "sail.csv").unlink()
        elif done >= 6 and not killed:
            killed.append(int(log.read_text().split()[-2]))
            assert killed[0] in [nanny.pid for nanny in local.workers.values()]
            os.kill(killed[0], signal.SIGKILL)

    with distributed.LocalCluster(n_workers=2, threads_per_worker=1, **LOOPBACK) as local:
        address = local.scheduler_address
        table = fsi_sail.sweep(case, "aero.a=0:39:1", scheduler=address, progress=interfere)
    assert killed
    assert table.converged.all()
    starts = [record for record in caplog.records if " starts: " in record.getMessage()]
    assert len(starts) == 40
    assert os.getpid() not in {record.process for record in starts}
    assert table["side"] == pytest.approx(100 * np.arange(40))


def test_a_cluster_without_workers_is_an_error_and_no_hang(toy):
    with (
        distributed.LocalCluster(n_workers=0, **LOOPBACK) as local,
        pytest.raises(fsi_sail.InputError, match="no workers"),
    ):
        fsi_sail.sweep(toy, "aero.a=0,1", scheduler=local.scheduler_address, wait=0)


def test_an_unreachable_scheduler_is_a_clear_error(command, toy_file, monkeypatch):
    monkeypatch.setattr(cluster, "_CONNECT_SECONDS", 0.3)
    with socket.socket() as ours:  # Held but not listening, so nobody else can be at this port.
        ours.bind(("127.0.0.1", 0))
        address = f"tcp://127.0.0.1:{ours.getsockname()[1]}"
        code, _, errors = command("sweep", toy_file, "--vary=aero.a=0,1", "--scheduler", address)
    assert (code, errors.count("\n")) == (2, 1)
    assert f"no Dask scheduler answers at {address}" in errors
    assert not os.path.exists("toy-sweep")


def test_a_scheduler_that_dies_is_one_line_and_no_traceback(toy_file, tmp_path):
    def start(*words):
        process = subprocess.Popen(
            [sys.executable, "-m", *words], stderr=subprocess.PIPE, text=True
        )
        stack.enter_context(process)
        stack.callback(process.kill)
        return process

    file, local = tmp_path / "scheduler.json", ["--host", "127.0.0.1", "--port", "0"]
    local += ["--no-dashboard", "--dashboard-address", "127.0.0.1:0", "--scheduler-file", file]
    with ExitStack() as stack:
        scheduler = start("distributed.cli.dask_scheduler", *local)
        deadline = time.monotonic() + 60
        while not file.exists() and time.monotonic() < deadline:
            time.sleep(0.05)
        words = "--vary=aero.a=0,1", "--scheduler", file, "--out", tmp_path / "out"
        sweep = start("fsi_sail", "sweep", toy_file, *words)
        assert "Waiting for Dask workers" in sweep.stderr.readline()
        scheduler.kill()
        errors = sweep.communicate(timeout=60)[1]
    assert (sweep.returncode, errors.count("\n")) == (2, 1), errors
    assert "was lost" in errors
