"""A solver with no response borrows one, and a noisy one stops at its floor."""

import functools
import logging
import zlib

import black_boxes
import numpy as np
import pytest

import fsi_sail
from fsi_sail.plugin import AeroSolution, AeroSolver

BOXES = {"aero": black_boxes.Air, "structure": black_boxes.Cloth}


@functools.cache
def clean(name):
    case = fsi_sail.load_case(fsi_sail.bundled_case(name), {"structure.solver": "membrane"})
    return case, fsi_sail.run(case)


def boxed(name, table, box=None, changes=None, **options):
    """Return the result with one solver in a box, its calls, and the built-in result."""
    case, built_in = clean(name)
    box = fsi_sail.register(box or BOXES[table])
    box.calls.clear()
    result = fsi_sail.run(
        case.with_overrides({table: None}).with_overrides(
            {table: {"solver": box.name, **options}} | (changes or {})
        )
    )
    return result, len(box.calls), built_in


@pytest.mark.parametrize("table", BOXES)
@pytest.mark.parametrize("name", ["yacht45", "yacht45_flat"])
@pytest.mark.parametrize(("noise", "most", "error"), [(0, 7, 1e-3), (1e-3, 12, 5e-3)])
def test_a_black_box_needs_few_calls(fresh_registry, name, table, noise, most, error):
    result, calls, built_in = boxed(name, table, noise=noise)
    assert result.converged
    assert calls <= most
    for key in ("drive", "side", "heeling_moment", "max_deflection"):
        assert result[key] == pytest.approx(built_in[key], rel=error)
    assert ("uncertainty" in result) == bool(noise) == any("noise" in w for w in result.warnings)
    assert not any("battens" in warning for warning in result.warnings)


def test_the_lender_stabilises_a_slack_leech_for_a_black_box(fresh_registry):
    result, calls, built_in = boxed("yacht45_laminate", "structure")
    assert (result.converged, calls <= 7) == (True, True)
    assert result.max_deflection == pytest.approx(built_in.max_deflection, rel=1e-3)


def test_a_lender_that_is_unlike_its_black_box_is_dropped(fresh_registry, caplog):
    class Breeze(black_boxes.Air):
        report = AeroSolver.report

        def solve(self, shapes, previous=None):
            return AeroSolution([np.full(shape.points.shape, [0, -0.01, 0]) for shape in shapes])

    with caplog.at_level(logging.INFO, "fsi_sail.coupling"):
        result, _, _ = boxed("yacht45", "aero", Breeze)
    assert "No response is lent" in caplog.text
    alone, _, _ = boxed("yacht45", "aero", Breeze, {"coupling.borrow": False})
    assert (result.status, result.history) == ("converged", alone.history)


@pytest.mark.parametrize("linearise", [True, False])
@pytest.mark.parametrize("coherent", [True, False])
def test_the_uncertainty_is_of_the_size_of_the_true_error(toy, spoil, linearise, coherent):
    case, random = toy({"coupling.linearise": linearise, "aero.slope": 1}), np.random.default_rng(0)
    truth, size = fsi_sail.run(case), () if coherent else (9, 3)
    spoil("updraught", lambda s: {"forces": [s.forces[0] * random.normal(1, 1e-3, size)]})
    results = [fsi_sail.run(case) for _ in range(20)]
    assert {result.status for result in results} == {"converged"}
    assert max(result.iterations for result in results) <= 12
    errors = np.array([abs(result.force[2] - truth.force[2]) for result in results])
    stated = np.array([result["uncertainty.force"] for result in results])
    assert np.mean(errors < stated) >= 0.8
    assert np.median(stated) < 10 * np.median(errors)
    assert "noise floor" in results[0].warnings[0]


def test_noise_that_repeats_on_the_same_shape_is_found_too(toy, spoil):
    def remeshed(solution):
        random = np.random.default_rng(zlib.crc32(solution.forces[0].tobytes()))
        return {"forces": [solution.forces[0] * random.normal(1, 1e-3, (9, 3))]}

    spoil("updraught", remeshed)
    result = fsi_sail.run(toy())
    assert (result.status, "uncertainty" in result) == ("converged", True)
    assert result.max_deflection == pytest.approx(1 / 50, rel=5e-3)


def test_a_stall_without_noise_is_not_taken_for_the_floor(toy):
    crawl = {"coupling.accelerator": "relaxation", "coupling.relaxation": 0.01, "aero.lift": 0.01}
    result = fsi_sail.run(toy(crawl | {"aero.gain": -0.1}))
    assert result.status == "not_converged"
    assert "uncertainty" not in result


def test_noise_that_drowns_the_answer_is_named(toy, spoil):
    random = np.random.default_rng(0)
    spoil("updraught", lambda s: {"forces": [s.forces[0] * random.normal(1, 0.3)]})
    result = fsi_sail.run(toy({"aero.lift": 0.01, "aero.gain": -0.1}))
    assert (result.status, result.iterations < 12) == ("not_converged", True)
    assert "too much noise" in result.warnings[0]
