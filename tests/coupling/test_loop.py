"""The loop, with toy solvers whose fixed point is known."""

import logging
import math

import numpy as np
import pytest

import fsi_sail
from fsi_sail.coupling.step import Residuals, structure_tolerance
from fsi_sail.interface.registry import registry

ANSWER = 1 / (20 + 30)
NAN = np.full((9, 3), np.nan)


@pytest.mark.parametrize("linearise", [True, False])
@pytest.mark.parametrize("accelerator", ["iqn", "aitken", "relaxation"])
def test_the_fixed_point_is_found(toy, accelerator, linearise):
    case = toy({"coupling.accelerator": accelerator, "coupling.linearise": linearise})
    seen = []
    result = fsi_sail.run(case, progress=seen.append)
    assert result.status == "converged"
    assert result.max_deflection == pytest.approx(ANSWER, rel=1e-7)
    assert [line.iteration for line in seen] == [line["iteration"] for line in result.history]


def test_a_small_step_is_not_taken_for_convergence(toy):
    result = fsi_sail.run(toy({"coupling.accelerator": "relaxation", "coupling.relaxation": 1e-9}))
    assert result.status == "not_converged"
    assert len(result.history) == result.iterations < 25  # It is given up for want of progress.


@pytest.mark.parametrize("pair", [(0.0, math.nan), (math.nan, 0.0)])
def test_a_nan_residual_is_never_small(pair):
    assert Residuals(*pair).worst == math.inf


def test_a_nan_force_residual_does_not_count_as_converged(toy, monkeypatch):
    monkeypatch.setattr("fsi_sail.coupling.step.relative_force_change", lambda *_: math.nan)
    result = fsi_sail.run(toy({"coupling.relaxation": 0.5, "coupling.accelerator": "relaxation"}))
    assert result["history.49.shape_residual"] < 1e-8
    assert (result.status, result["history.49.force_residual"]) == ("not_converged", None)


def test_the_structure_is_solved_more_finely_as_the_shape_closes_in():
    tolerances = [structure_tolerance(distance, 1e-5) for distance in (1, 1e-3, 1e-4, 0)]
    assert tolerances == pytest.approx([1e-2, 3e-4, 1e-5, 1e-5])


NOT_FINITE = [
    ("updraught", {"forces": [NAN]}, "forces that are NaN"),
    ("updraught", {"change": math.nan}, "change that is NaN"),
    ("updraught", {"response": lambda shapes: [NAN]}, "response values that are NaN"),
    ("springs", {"displacement": NAN}, "displacements that are NaN"),
    ("springs", {"reactions": np.full((9, 3), np.inf)}, "reactions that are NaN or infinite"),
    ("springs", {"response": lambda forces: NAN}, "response values that are NaN"),
]
MALFORMED = [
    ("updraught", NAN, "ndarray; it must return AeroSolution"),
    ("updraught", {"forces": [np.ones((9, 2))]}, r"forces of shape \(9, 2\)"),
    ("updraught", {"forces": [np.ones((9, 3), complex)]}, "forces of type complex"),
    ("updraught", {"forces": None}, "forces of NoneType"),
    ("updraught", {"change": -1.0}, "change of -1; it must not be negative"),
    ("updraught", {"change": None}, "change of NoneType"),
    ("updraught", {"change": "0"}, "change of str"),
    ("updraught", {"change": np.zeros(2)}, "change of ndarray"),
    ("updraught", {"response": np.eye(3)}, "response of ndarray"),
    ("updraught", {"response": lambda shapes: None}, "response values of NoneType"),
    ("updraught", {"response": lambda shapes: []}, "0 arrays of response values"),
    ("updraught", {"response": lambda shapes: [np.ones(3)]}, r"response values of shape \(3,\)"),
    ("updraught", {"response": lambda shapes: 1 / 0}, "ZeroDivision"),
    ("springs", {"displacement": np.full((9, 3), None)}, "displacements of type object"),
    ("springs", {"response": 3}, "response of int"),
    ("springs", {"response": lambda forces: None}, "response values of NoneType"),
    ("springs", {"response": lambda forces: forces.T}, r"response values of shape \(3, 9\)"),
]


@pytest.mark.parametrize(("solver", "answer", "words"), NOT_FINITE + MALFORMED)
def test_a_faulty_plugin_is_named(toy, spoil, solver, answer, words):
    spoil(solver, lambda solution: answer)
    with pytest.raises(fsi_sail.PluginError, match=f"solver '{solver}'.*{words}"):
        fsi_sail.run(toy({"aero.lift": 0.1}))  # So light a load that the first step is Newton's.


def test_a_plugin_that_raises_is_named(toy, spoil):
    spoil("updraught", lambda solution: 1 / 0)
    with pytest.raises(fsi_sail.PluginError, match=r"aero solver 'updraught'.*ZeroDivision"):
        fsi_sail.run(toy())


@pytest.mark.parametrize("change", [math.nan, -1.0])
def test_a_bad_change_does_not_pass_on_a_rigid_surface(toy, spoil, change):
    spoil("updraught", lambda solution: {"change": change})
    with pytest.raises(fsi_sail.PluginError, match="returned a change"):
        fsi_sail.run(toy({"structure.solver": "rigid"}))


@pytest.mark.parametrize(
    ("solver", "answer", "words"),
    [
        *NOT_FINITE,
        ("updraught", {"converged": False}, "no answer of its own"),
        ("updraught", {"change": math.inf}, "no answer of its own"),
        ("springs", {"converged": False}, "no answer of its own"),
    ],
)
def test_a_solver_that_fails_on_the_way_leaves_a_result_that_names_it(
    toy, spoil, solver, answer, words
):
    spoil(solver, lambda solution: answer, when=lambda _, previous: previous)
    result = fsi_sail.run(toy())
    assert result.status == "not_converged"
    assert f"'{solver}'" in result.warnings[0]
    assert words in result.warnings[0]
    assert np.isfinite(result.force).all()


def test_a_flat_response_and_a_first_change_of_infinity_are_accepted(toy, spoil):
    spoil("updraught", lambda solution: {"change": math.inf}, when=lambda _, previous: not previous)
    spoil("springs", lambda solution: {"response": lambda forces: forces.ravel() / 20})
    result = fsi_sail.run(toy())
    assert result.converged
    assert result.max_deflection == pytest.approx(ANSWER, rel=1e-7)


@pytest.mark.filterwarnings("ignore::RuntimeWarning")
def test_a_shape_that_overflows_ends_the_run_with_a_finite_result(toy, spoil):
    huge = {"displacement": np.full((9, 3), 1e200)}
    spoil("springs", lambda solution: huge, when=lambda _, previous: previous)
    result = fsi_sail.run(toy())
    assert (result.status, result.iterations) == ("not_converged", 2)
    assert "diverged" in result.warnings[0]
    assert result.max_deflection == pytest.approx(1 / 20)


def test_the_log_tells_the_story_of_a_failed_run(toy, spoil, caplog):
    spoil("springs", lambda solution: {"converged": False})
    with caplog.at_level(logging.DEBUG, "fsi_sail"):
        fsi_sail.run(toy({"coupling.max_iterations": 4, "coupling.relaxation": 0.3}))
    story = [
        "Built square, a square: 9 points, 8 triangles",
        "Structure solver 'springs'",
        "Aero solver 'updraught'",
        "Iteration 1: shape residual 5.00e-02, force residual 1.50e+00, force (0, 0, 9) N",
        "the structure solver 'springs' did not converge",
        "GMRES used 1 vectors",
        "and the radius becomes",
        "Stopped at the limit of 4 iterations",
        "The status is not_converged after 4 iterations",
    ]
    places = [caplog.text.index(words) for words in story]
    assert places == sorted(places)


def test_a_script_cannot_take_over_a_name(toy):
    impostor = type("Impostor", (registry().aero.find("updraught", ""),), {"name": "vlm"})
    with pytest.raises(fsi_sail.PluginError, match="repeats the name of the aero solver 'vlm'"):
        fsi_sail.register(impostor)
