import json
import subprocess
import sys
from pathlib import Path

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

import fsi_sail
from fsi_sail.studies.plan import latin_hypercube
from fsi_sail.studies.surrogates import fit as fitting

X, Y = latin_hypercube(120, 2, 1).T


def fit(values, **options):
    ranges = {"x": (0, 1), "y": (0, 1)}
    return fitting.fit({"x": X, "y": Y}, {"f": values}, {"x": "m", "y": ""}, ranges, **options)


@pytest.fixture(scope="module")
def cubic():
    return fit(1 + X**3 - 2 * X * Y, degree=3)


def test_a_cubic_is_recovered(cubic):
    found = cubic.predict({"x": [[0.2], [0.5]], "y": [0.1, 0.9]})["f"]
    assert found == pytest.approx(np.array([[0.968, 0.648], [1.025, 0.225]]), abs=1e-9)
    assert cubic.predict({"x": "50 cm", "y": 0})["f"] == pytest.approx(1.125, abs=1e-9)


def test_cross_validation_takes_the_rbf_for_a_bump_and_is_not_fooled_by_noise():
    bump = fit(np.exp(-30 * ((X - 0.5) ** 2 + (Y - 0.5) ** 2)))
    assert bump.kernel["name"] == "rbf"
    assert bump.errors["f"]["r2"] > 0.999
    assert fit(np.random.default_rng(0).normal(size=120)).errors["f"]["r2"] < 0.1


@pytest.mark.parametrize("kernel", ["rbf", "polynomial"])
def test_predictions_equal_scikit_learns_and_a_quarter_is_held_out(kernel):
    def truth(x, y):
        return np.abs(x - 0.4) + y

    model = fit(truth(X, Y), kernel=kernel)
    data = model.to_dict()
    centres, output = np.array(data["centres"]), data["outputs"]["f"]
    values = truth(*(centres.T + 1) / 2)
    assert (len(centres), len(output["held_out"]["solved"])) == (90, 30)
    assert np.abs(np.subtract.outer(values, output["held_out"]["solved"])).min() > 1e-9
    options = {key: value for key, value in model.kernel.items() if key != "name"}
    peers = pytest.importorskip("sklearn.kernel_ridge")
    peer = peers.KernelRidge(output["ridge"], kernel=kernel, **options)
    peer.fit(centres, values - output["offset"])
    wanted = peer.predict(2 * np.column_stack([X, Y]) - 1) + output["offset"]
    assert model.predict({"x": X, "y": Y})["f"] == pytest.approx(wanted, abs=1e-8)


def test_the_leave_one_out_formula_equals_refitting_without_each_row():
    x, y = np.column_stack([X, Y])[::6], np.sin(9 * X[::6, None])
    kernel = {"name": "rbf", "gamma": 4.0}
    score, _, (ridge,) = fitting._cross_validate(kernel, x, y, np.array([True]))
    matrix, errors = np.exp(-4 * ((x[:, None] - x) ** 2).sum(axis=2)), []
    for row, others in enumerate(~np.eye(20, dtype=bool)):
        weights = np.linalg.solve(matrix[others][:, others] + ridge * np.eye(19), y[others])
        errors.append(y[row] - matrix[row, others] @ weights)
    assert np.exp(score) == pytest.approx(np.mean(np.square(errors)), rel=1e-4)


def test_it_warns_outside_its_training_range(cubic):
    with pytest.warns(fsi_sail.ExtrapolationWarning, match=r"x = 1\.5 is outside .* 0 to 1 m"):
        cubic.predict({"x": [0.5, 1.5], "y": 0.5})
    assert not cubic.outside({"x": 1, "y": 0})
    for bad in ({"x": 1}, {"x": 1, "y": 1, "z": 1}, {"x": np.nan, "y": 1}, {"x": "1 kn", "y": 1}):
        with pytest.raises(fsi_sail.InputError):
            cubic.predict(bad)


def test_a_saved_surrogate_predicts_with_numpy_alone(cubic, tmp_path):
    script = f"""
import sys
sys.modules.update(dict.fromkeys(["sklearn", "scipy", "numba", "pydantic", "matplotlib"]))
import fsi_sail
print(fsi_sail.load_surrogate({str(cubic.save(tmp_path))!r}).predict(dict(x=0.5, y=0))["f"])
"""
    printed = subprocess.run([sys.executable, "-c", script], capture_output=True, check=True).stdout
    assert float(printed) == cubic.predict({"x": 0.5, "y": 0})["f"]


@given(
    st.sampled_from(["format", "kernel", "inputs", "outputs", "centres"]),
    st.sampled_from([None, 7, "x", [], [[1]], {}, {"name": "rbf"}, {"x": {}}]),
)
def test_a_damaged_file_is_a_clear_error(cubic, tmp_path, key, value):
    (tmp_path / "surrogate.json").write_text(json.dumps(cubic.to_dict() | {key: value}))
    with pytest.raises(fsi_sail.InputError, match=r"surrogate\.json"):
        fsi_sail.load_surrogate(tmp_path)


def test_the_command_fits_the_converged_rows_and_predicts(command, toy, tmp_path):
    vary = ["aero.a=0:8", "aero.b=0:5"]
    case = toy.with_overrides({"aero.unsteady_above": 6})
    fsi_sail.sweep(case, vary, tmp_path / "s", samples=40, workers=1).plot()
    code, _, errors = command("surrogate", "s")
    assert (code, "10 of 40 rows are left out" in errors) == (0, True)
    assert Path("s/surrogate.png").exists()
    code, out, errors = command("surrogate", "s", "--at", "aero.a=7", "--at", "aero.b=4")
    assert "840.0" in out
    assert "aero.a = 7 is outside" in errors

    fsi_sail.sweep(case, vary, tmp_path / "few", samples=4, workers=1)
    for words in (["few"], ["nowhere"], ["s", "--result", "drve"], ["s", "--out", "s/sweep.json"]):
        assert command("surrogate", *words)[0] == 2
