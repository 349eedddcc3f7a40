"""The toy rig's drive is a paraboloid about (3, 4). Under a + b <= 5 its best is 980 at (2, 3).

A search stays 1e-4 inside the limit, which costs 0.01 of the drive.
"""

import json
from pathlib import Path

import pytest

import fsi_sail
from fsi_sail.studies.optimisation.goal import read_goal

METHODS = [{}, {"optimise.method": "surrogate", "optimise.samples": 60}]


def best(case, changes, **options):
    return fsi_sail.optimise(case.with_overrides(changes), workers=1, **options)


@pytest.mark.parametrize("method", METHODS)
def test_the_optimum_keeps_its_limit_and_is_a_real_run(toy, method):
    optimum = best(toy, method)
    assert list(optimum.variables.values()) == pytest.approx([2, 3], abs=0.003)
    assert optimum.drive == pytest.approx(980, abs=0.02)
    assert optimum.side <= 500
    assert (optimum.surrogate is not None) == bool(method)
    alone = fsi_sail.run(optimum.case)
    assert (alone.drive, alone.heeling_moment) == (optimum.drive, optimum.heeling_moment)


@pytest.mark.parametrize("method", METHODS)
def test_an_unconverged_trim_never_wins(toy, method):
    optimum = best(toy, method | {"aero.unsteady_above": 1, "optimise.limits": {}})
    assert optimum.variables["aero.a"] <= 1
    assert optimum.drive == pytest.approx(960, rel=5e-3)


def test_sails_that_cross_never_win(small_yacht):
    bounds = {"surfaces.jib.trim.sheet_angle": [-8, -4]}
    overlapping = {"surfaces.jib.J": None, "surfaces.jib.I": None, "structure.solver": "rigid"}
    overlapping["surfaces.jib"] = small_yacht.to_dict()["surfaces"]["main"] | {"tack": [-1, 0, 2.5]}
    overlapping |= {"surfaces.jib.trim.sheet_angle": 0, "surfaces.main.trim.sheet_angle": 0}
    optimum = best(small_yacht, overlapping | {"optimise": {"variables": bounds, "samples": 1}})
    assert not optimum.feasible
    assert "sails crossing" in optimum.warnings[0]


def test_any_result_can_be_minimised_above_a_floor(toy):
    goal = {"minimize": "side", "limits": {"drive": {"min": 980}}}
    optimum = best(toy, {"optimise": goal | {"variables": {"aero": {"a": [0, 6], "b": [0, 6]}}}})
    assert optimum.drive >= 980
    assert optimum.side == pytest.approx(500, rel=4e-4)


def test_a_misspelt_extra_result_is_named(toy):
    optimum = fsi_sail.optimise(toy, results=["lfit"])
    assert "lfit is not in the results" in optimum.warnings[-1]


def test_whole_numbers_stay_whole(toy):
    optimum = best(toy, {"optimise.variables": {"aero.battens": [0, 20], "aero.a": [0, 2]}})
    assert optimum.variables == {"aero.battens": 4, "aero.a": 2}
    assert "aero.a is at its upper bound." in optimum.warnings


def test_the_command_writes_the_optimum_or_says_that_there_is_none(command, toy_file):
    assert command("optimise", toy_file, "--out", "out")[0] == 0
    saved = json.loads(Path("out/optimum.json").read_text())
    again = fsi_sail.run(fsi_sail.load_case("out/optimum.toml"))
    assert list(saved["variables"]) == ["aero.a", "aero.b"]
    assert (saved["drive"], saved["heeling_moment"]) == (again.drive, again.heeling_moment)
    assert Path("out/optimum.png").exists()

    impossible = "--set", "optimise.limits.side=-1 kN", "--no-pictures"
    code, _, errors = command("optimise", toy_file, "--out", "out", *impossible)
    saved = json.loads(Path("out/optimum.json").read_text())
    assert (code, saved["status"], saved["variables"]) == (3, "infeasible", None)
    assert saved["nearest"]["side"] == pytest.approx(-400)
    assert "No trim is feasible" in errors
    assert sorted(path.name for path in Path("out").iterdir()) == ["optimum.json", "trials.csv"]


def test_a_trim_table_has_each_winds_optimum_and_a_polar(command, toy_file):
    table = "--table", "--set", "optimise.table=['wind.angle=20,40']"
    assert command("optimise", toy_file, *table, "--workers", 1, "--out", "out")[0] == 0
    trims = fsi_sail.load_sweep("out")
    assert trims["drive"] == pytest.approx([1000, 1020], abs=0.02)
    assert trims["aero.a"] == pytest.approx(2, abs=0.003)
    assert Path("out/polar.png").exists()
    code, _, errors = command(
        "optimise", toy_file, *table, "--out", "out", "--set", "optimise.limits.side=400"
    )
    assert (code, "limits.side.max was 500.0" in errors) == (2, True)


def test_a_saved_surrogate_of_another_wind_still_gives_a_confirmed_trim(toy):
    table = fsi_sail.sweep(toy, ["aero.a=-2:6:2", "aero.b=-2:6:2"], workers=1)
    model = fsi_sail.fit_surrogate(table, results=["drive", "side"], degree=2)
    optimum = best(toy, {"wind.angle": 50}, surrogate=model)
    assert optimum.drive == pytest.approx(1030, abs=0.02)
    assert "The surrogate gives drive" in optimum.warnings[0]
    with pytest.raises(fsi_sail.InputError, match="does not give heeling_moment"):
        best(toy, {"optimise.limits.heeling_moment": 1}, surrogate=model)


def test_the_solver_finishes_the_search_of_a_coarse_surrogate(toy):
    table = fsi_sail.sweep(toy, ["aero.a=-2:6:2", "aero.b=-2:6:2"], workers=1)
    plane = fsi_sail.fit_surrogate(table, results=["drive", "side"], degree=1)  # best at (-1, 6)
    assert best(toy, {}, surrogate=plane).drive == pytest.approx(980, abs=0.02)


def test_limits_take_sailors_units(toy):
    limits = {"heeling_moment": "18 t m", "surfaces": {"sail": {"max_deflection": ["1 cm", 2]}}}
    goal = read_goal(toy.with_overrides({"optimise.limits": limits}))
    assert [(x.key, x.sign * x.bound) for x in goal.limits] == [
        ("heeling_moment", pytest.approx(18e3 * 9.80665)),
        ("surfaces.sail.max_deflection", -0.01),
        ("surfaces.sail.max_deflection", 2),
    ]


@pytest.mark.parametrize(
    ("changes", "words"),
    [
        ({"optimise": None}, "optimise: is missing"),
        ({"optimise.limit": {}}, "Did you mean limits"),
        ({"optimise.minimise": "drag"}, "keep one"),
        ({"optimise.maximise": "drve"}, r"Did you mean drive\?$"),
        ({"optimise.maximise": "status"}, "not one number"),
        ({"optimise.limits.warnings": 0}, "not one number"),
        ({"optimise.maximise": "force"}, "not one number"),
        ({"optimise.variables": {}}, "is empty"),
        ({"optimise.variables": {"wind.angel": [0, 1]}}, "Did you mean angle"),
        ({"optimise.variables": {"aero.a": [2, 1]}}, "least, largest"),
        ({"optimise.variables": {"aero.a": 2}}, "both bounds"),
        ({"optimise.variables": {"aero.solver": [0, 1]}}, "does not take a number"),
        ({"optimise.limits.side": "3 m"}, "wrong unit"),
        ({"optimise.limits.sied": 3}, "Did you mean side"),
    ],
)
def test_a_bad_table_gets_a_clear_error(toy, changes, words):
    with pytest.raises(fsi_sail.InputError, match=words) as caught:
        best(toy, changes)
    assert "toy.toml: optimise" in str(caught.value)
