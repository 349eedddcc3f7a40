"""A solver's life: its folder, log and programs, its `close`, and what it declares."""

import os
import subprocess
import sys
import time
from contextlib import suppress
from dataclasses import replace
from pathlib import Path

import numpy as np
import pytest

import fsi_sail
from fsi_sail.analysis.steady import prepare
from fsi_sail.interface.registry import registry
from fsi_sail.plugin import ProgramError, Report, StructureSolution, StructureSolver, Workspace
from fsi_sail_plugins.aero.vlm import VortexLattice
from fsi_sail_plugins.structure.membrane import Membrane

linux = pytest.mark.skipif(not Path("/proc/self").exists(), reason="It reads /proc.")
WITH_A_CHILD = ["sh", "-c", "sleep 60 & echo $! > child; echo meshing; wait"]


def toy_solvers():
    return registry().aero.find("updraught", ""), registry().structure.find("springs", "")


def comes_true(condition):
    deadline = time.monotonic() + 20
    while not condition() and time.monotonic() < deadline:
        time.sleep(0.02)
    return condition()


def has_ended(folder):
    with suppress(OSError):
        return ") Z" in Path(f"/proc/{int((folder / 'child').read_text())}/stat").read_text()
    return (folder / "child").exists()


def test_a_program_runs_in_the_folder_and_is_logged(tmp_path):
    space = Workspace(tmp_path / "a b")
    script = "import os; print(os.getcwd(), os.environ['WORD'])"
    said = space.run([sys.executable, "-S", "-c", script], cwd="job", env={"WORD": "$HOME"})
    assert said.strip() == f"{tmp_path / 'a b' / 'job'} $HOME"
    space.close()
    assert said in space.log.read_text()


def test_a_program_that_fails_or_is_missing_is_named(tmp_path):
    space = Workspace(tmp_path)
    with pytest.raises(ProgramError, match=r"code 1, and last said 'no mesh'; see .*solver.log"):
        space.run([sys.executable, "-S", "-c", "raise SystemExit('no mesh')"])
    with pytest.raises(ProgramError, match="cannot be started"):
        space.run([tmp_path / "missing"])


@linux
def test_a_time_out_ends_the_program_and_its_children(tmp_path):
    with pytest.raises(ProgramError, match="timed out") as caught:
        Workspace(tmp_path).run(WITH_A_CHILD, timeout=0.5)
    assert (caught.value.timed_out, caught.value.output) == (True, "meshing\n")
    assert comes_true(lambda: has_ended(tmp_path))


@linux
def test_a_program_does_not_outlive_a_run_that_is_killed(tmp_path):
    script = f"from fsi_sail.plugin import Workspace; Workspace('.').run({WITH_A_CHILD})"
    with subprocess.Popen([sys.executable, "-c", script], cwd=tmp_path, env=os.environ) as run:
        assert comes_true((tmp_path / "child").exists)
        time.sleep(0.2)
        run.kill()
    assert comes_true(lambda: has_ended(tmp_path))


@pytest.mark.parametrize("kept", [True, False])
def test_a_solver_has_a_folder_and_knows_the_iteration(toy, spoil, tmp_path, kept):
    seen = []
    spoil(
        "springs",
        lambda s: seen.append((s.state.workspace.iteration, s.state.workspace.folder)) or {},
    )
    result = fsi_sail.run(toy(), folder=tmp_path if kept else None)
    numbers, (folder, *_) = zip(*seen, strict=True)
    assert list(numbers) == list(range(1, result.iterations + 1))
    assert folder.exists() == kept == (folder == tmp_path / "work" / "structure")
    assert not (tmp_path / "work" / "aero").exists()


@pytest.mark.parametrize("fault", [None, ZeroDivisionError, KeyboardInterrupt])
@pytest.mark.parametrize("method", ["stations", "solve", "report", "close"])
def test_both_solvers_are_always_closed_once(toy, monkeypatch, method, fault):
    closed = []
    aero, structure = toy_solvers()
    for kind in (aero, structure):
        monkeypatch.setattr(kind, "close", lambda self: closed.append(self.name))

    def fail(self, *arguments):
        closed.extend([self.name] * (method == "close"))
        raise fault

    if fault:
        monkeypatch.setattr(aero, method, fail)
    with suppress(fsi_sail.PluginError, KeyboardInterrupt):
        fsi_sail.run(toy())
    assert closed == ["updraught", "springs"]


def test_a_solver_that_keeps_failing_on_one_shape_ends_the_run(toy, spoil):
    spoil("updraught", lambda solution: {"converged": False})
    result = fsi_sail.run(toy({"structure.solver": "rigid"}))
    assert (result.status, result.iterations) == ("not_converged", 3)
    assert "'updraught' found no answer" in result.warnings[0]


def test_a_solver_that_is_still_closing_in_is_given_time(toy, spoil):
    def creep(solution):
        left = 0.5**solution.state.workspace.iteration
        return {"converged": left < 1e-4, "forces": [solution.forces[0] * (1 - left)]}

    spoil("updraught", creep)
    result = fsi_sail.run(toy({"structure.solver": "rigid"}))
    assert (result.status, result.iterations) == ("converged", 14)


class Stub(StructureSolver):
    name = "stub"

    def solve(self, loads, previous=None):
        return StructureSolution(0 * loads.forces, -loads.forces)


def yacht(name, table, solver, **members):
    fsi_sail.register(type("Mine", (solver,), {"name": "mine", **members}))
    coarse = {
        f"surfaces.{sail}.{mesh}": [4, 8]
        for sail in ("main", "jib")
        for mesh in ("panels", "cells")
    }
    return fsi_sail.load_case(fsi_sail.bundled_case(name), coarse | {f"{table}.solver": "mine"})


def test_a_solver_that_declares_nothing_runs_with_a_warning(fresh_registry, caplog):
    result = fsi_sail.run(yacht("yacht45_laminate", "structure", Stub))
    assert result.converged
    assert "does not say what it models, and the rig has cables" in caplog.messages[0]
    assert caplog.messages[0] in result.warnings


def test_a_rig_that_the_solver_cannot_hold_is_refused_before_solving(fresh_registry):
    case = yacht("yacht45_laminate", "structure", Stub, capabilities={"beams", "slides"})
    with pytest.raises(fsi_sail.InputError, match=r"structure.solver: mine does not model cables"):
        prepare(case)


def test_what_is_left_out_is_named_and_weight_is_not_sent(fresh_registry):
    case = yacht("yacht45_laminate", "structure", Stub, capabilities={"cables", "beams", "slides"})
    result = fsi_sail.run(case)
    (warning,) = (text for text in result.warnings if "leaves out" in text)
    assert all(word in warning for word in ("direction (main, jib)", "weight", "wrinkling"))
    assert result["surfaces.jib.reaction"] == pytest.approx(-np.array(result["surfaces.jib.force"]))


def test_an_aero_solver_declares_too_and_a_misspelt_word_is_caught(fresh_registry):
    design, _, _ = prepare(yacht("yacht45", "aero", VortexLattice, capabilities={"shear"}))
    assert "'mine' leaves out the surfaces' effect on each other" in design.warnings[0]
    with pytest.raises(fsi_sail.PluginError, match="Did you mean shear"):
        prepare(yacht("yacht45", "aero", VortexLattice, capabilities={"sheer"}))


def test_support_loads_come_from_the_reactions_of_any_solver(fresh_registry):
    case = yacht("yacht45", "structure", Membrane, report=lambda self, solution: Report())
    result = fsi_sail.run(case)
    supports = [member["force"] for member in result.rig.values()]
    weight = sum(np.array(surface["weight"]) for surface in result.surfaces.values())
    assert -np.sum(supports, axis=0) == pytest.approx(result.force + weight, abs=1e-3 * result.side)
    built_in = fsi_sail.run(case.with_overrides({"structure.solver": "membrane"})).rig
    assert result.rig == {name: m for name, m in built_in.items() if m["role"] == "support"}


def test_cloth_gives_its_thickness_and_moduli():
    from fsi_sail.plugin import Cloth, Material

    woven = Material(young=["2 GPa", "3 GPa"], shear="0.1 GPa", poisson=0.2, thickness="0.3 mm")
    cloth = woven.cloth(np.eye(3))
    by_hand = Cloth(cloth.membrane, cloth.bending, cloth.warp, cloth.pretension, cloth.mass)
    for each in (cloth, by_hand, replace(cloth, mass=2 * cloth.mass)):
        assert each.thickness == pytest.approx([3e-4] * 3)
        assert each.moduli[0] == pytest.approx([2e9, 3e9, 1e8, 0.2])
    film, yarn = {"film": "mylar", "thickness": 2e-5}, {"yarn": "kevlar", "thickness": 5e-5}
    assert Material(layers=[film, yarn, film]).cloth(np.eye(3)).thickness[0] == pytest.approx(9e-5)
