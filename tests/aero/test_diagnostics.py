"""What the aero solvers log, and what they do to the process that imports them."""

import logging
import platform
import runpy
import subprocess
import sys
import tracemalloc

import numpy as np
import pytest
from lattice_cases import wing

from fsi_sail_plugins.aero.common import dense
from fsi_sail_plugins.aero.lifting_line import LiftingLine, newton
from fsi_sail_plugins.aero.sectional import Sectional

AERO = "fsi_sail_plugins.aero"


def logged(caplog, level):
    records = [r for r in caplog.records if r.name.startswith(AERO) and r.levelno == level]
    return "\n".join(record.getMessage() for record in records)


@pytest.mark.parametrize(
    ("solver", "aero", "summaries", "details"),
    [
        ("vlm", {"wake": "rollup"}, ["6 strips of 8", "48 panels, cold"], ["GMRES", "pass 1"]),
        ("panel", {}, ["Skin on wing: 6 strips", "Panel solve: 128 panels"], ["GMRES"]),
        ("lifting_line", {}, ["6 strips", "cold start, converged"], ["Newton iteration 1"]),
        ("sectional", {"sections": 2}, ["2 sections", "wing by level"], ["wing at v = 0.25"]),
        ("pressure", {"pressure": 30}, ["30 Pa"], []),
    ],
)
def test_each_solver_logs_its_set_up_and_its_iterations(caplog, solver, aero, summaries, details):
    caplog.set_level(logging.DEBUG, AERO)
    wing(5, solver, aero, section="naca0012", panels=[8, 6])
    assert [text for text in summaries if text not in logged(caplog, logging.INFO)] == []
    assert [text for text in details if text not in logged(caplog, logging.DEBUG)] == []


def test_continuation_finds_newtons_circulation_and_says_that_it_took_over(caplog, monkeypatch):
    expected = wing(10, "lifting_line", section="naca0012")
    monkeypatch.setattr(newton, "_MAX_ITERATIONS", 0)
    caplog.set_level(logging.INFO, AERO)
    assert wing(10, "lifting_line", section="naca0012").force == pytest.approx(
        expected.force, abs=1e-5
    )
    assert "pseudo-transient continuation" in logged(caplog, logging.INFO)


def test_a_singular_influence_matrix_is_reported(caplog):
    caplog.set_level(logging.INFO, AERO)
    system = dense.InfluenceSystem(np.ones((3, 3), order="F"))
    system.solve(np.array([1.0, 2.0, 3.0]))
    assert not system.converged
    assert "singular" in caplog.text and "did not reach" in caplog.text


@pytest.mark.parametrize("key", ["sea", "ncrit", "trip"])
def test_both_viscous_solvers_have_the_same_setting(key):
    one, other = (solver.Options.model_json_schema() for solver in (LiftingLine, Sectional))
    assert one["properties"][key] == other["properties"][key]


def test_importing_the_dense_solver_allocates_no_large_block():
    tracemalloc.start()
    runpy.run_path(dense.__file__)
    peak = tracemalloc.get_traced_memory()[1]
    tracemalloc.stop()
    assert peak < 3e6


@pytest.mark.skipif(platform.libc_ver()[0] != "glibc", reason="Only glibc's allocator is tuned.")
def test_a_new_matrix_reuses_the_pages_of_a_freed_one():
    script = f"""
import resource
from {AERO}.common.allocator import reuse_freed_matrices
reuse_freed_matrices()
bytearray(24 << 20)
before = resource.getrusage(resource.RUSAGE_SELF).ru_minflt
bytearray(24 << 20)
print(resource.getrusage(resource.RUSAGE_SELF).ru_minflt - before)
"""
    faults = subprocess.run([sys.executable, "-c", script], capture_output=True, check=True).stdout
    assert int(faults) < 10  # New pages would be 6144 faults, or 12 with huge pages.
