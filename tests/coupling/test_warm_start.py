"""A warm start saves iterations where it fits, and never costs the answer."""

import logging

import numpy as np
import pytest

import fsi_sail

NAN = np.full((9, 3), np.nan)


@pytest.fixture(params=["memory", "disk"])
def kept(request, tmp_path):
    """Hands a result on as it is, or through its files."""

    def keep(result):
        if request.param == "memory":
            return result
        result.save(tmp_path, pictures=False)
        return fsi_sail.load_result(tmp_path)

    return keep


@pytest.fixture(autouse=True)
def _verbose(caplog):
    caplog.set_level(logging.INFO, "fsi_sail")


def from_another_run(solver, previous):
    return previous is not None and previous.state is not solver


def test_a_start_at_the_answer_ends_at_once(toy, kept, caplog):
    assert fsi_sail.run(toy(), start=kept(fsi_sail.run(toy()))).iterations == 1
    assert "Warm start from the earlier shape" in caplog.text


@pytest.mark.parametrize("panels", [[4, 2], [3, 3]])
def test_a_start_on_another_mesh_is_interpolated_even_with_as_many_points(toy, kept, panels):
    earlier = fsi_sail.run(toy({"aero.slope": 1, "surfaces.square.panels": [2, 4]}))
    case = toy({"aero.slope": 1, "surfaces.square.panels": panels})
    # The deflection is linear in x, so it carries over exactly.
    assert fsi_sail.run(case, start=kept(earlier))["history.0.shape_residual"] < 1e-6


def test_a_start_whose_displacement_is_nan_is_ignored(toy, kept, caplog):
    cold, earlier = fsi_sail.run(toy()), fsi_sail.run(toy())
    earlier.meshes["square"].point_data["displacement"] = NAN
    assert fsi_sail.run(toy(), start=kept(earlier)).history == cold.history
    assert "not used: the displacement of square" in caplog.text


def test_a_start_that_did_not_converge_is_built_on(toy, kept):
    short = toy({"coupling": {"max_iterations": 3, "accelerator": "relaxation", "relaxation": 0.9}})
    earlier = fsi_sail.run(short)
    later = fsi_sail.run(short, start=kept(earlier))
    assert (earlier.status, later.iterations) == ("not_converged", 3)
    assert later["history.2.shape_residual"] < earlier["history.2.shape_residual"] / 10


@pytest.mark.parametrize(
    ("solver", "fault"),
    [
        ("updraught", lambda solution: {"forces": [NAN]}),
        ("updraught", lambda solution: {"change": np.nan}),
        ("updraught", lambda solution: 1 / 0),
        ("springs", lambda solution: {"displacement": NAN}),
        ("springs", lambda solution: 1 / 0),
    ],
)
def test_a_solver_that_fails_on_the_warm_start_starts_cold(toy, spoil, caplog, solver, fault):
    cold = fsi_sail.run(toy())
    spoil(solver, fault, when=from_another_run)
    assert fsi_sail.run(toy(), start=cold).history == cold.history
    assert f"Stopped in iteration 1: the {'aero' if solver == 'updraught' else 'structure'}" in (
        caplog.text
    )
    assert "starts again from the design shape" in caplog.text


def test_an_error_from_progress_is_not_taken_for_a_failed_warm_start(toy):
    def interrupt(line):
        seen.append(line)
        raise fsi_sail.InputError("stop")

    seen = []
    with pytest.raises(fsi_sail.InputError, match="stop"):
        fsi_sail.run(toy(), start=fsi_sail.run(toy()), progress=interrupt)
    assert len(seen) == 1


def test_a_failed_warm_attempt_is_counted(toy, spoil):
    case, seen = toy({"coupling.max_iterations": 8}), []
    cold = fsi_sail.run(case)
    spoil(
        "updraught",
        lambda solution: {"converged": False, "state": None},
        when=from_another_run,
    )
    result = fsi_sail.run(case, start=cold, progress=seen.append)
    assert (result.status, result.force) == ("converged", cold.force)
    assert cold.iterations + 3 <= result.iterations == len(result._scene.frames["square"])
    numbers = list(range(1, result.iterations + 1))
    assert [line["iteration"] for line in result.history] == numbers
    assert [line.iteration for line in seen] == numbers


def test_when_both_attempts_fail_the_warning_counts_each(toy):
    case = toy({"aero.lift": 3, "coupling.max_iterations": 1})
    result = fsi_sail.run(case, start=fsi_sail.run(toy()))
    assert result.force == fsi_sail.run(case).force
    assert "after 2 iterations, 1 of them from the warm start" in result.warnings[0]
    assert "those of iteration 2" in result.warnings[0]
