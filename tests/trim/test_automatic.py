from contextlib import closing
from functools import cache

import numpy as np
import pytest
from fleet import stripe
from trim_cases import FOUR_CONTROLS, as_flown, automatic, true_wind, untrimmed

import fsi_sail
from fsi_sail.analysis.trim.controls import free_controls, with_trim
from fsi_sail.analysis.trim.search import Search

VISCOUS = {"aero.solver": "sectional"} | true_wind(8, 42)


@cache
def beating():
    return fsi_sail.run(automatic("j70", VISCOUS))


@pytest.mark.parametrize("rig", [False, True])
def test_the_sensitivities_are_those_of_whole_runs(rig):
    case = untrimmed("j70", {"coupling.tolerance": 1e-6}, rig=rig)
    wanted = dict.fromkeys(case.surfaces, ("angle", "twist", "foot", "depth"))
    controls, handlings = free_controls(case, wanted, {})
    with closing(Search(case, controls, {}, handlings, 1e-6)) as search:
        trial = search.begin(search.first)
        search.linearise(trial)
    here = fsi_sail.run(with_trim(case, trial.trim))
    runs = [
        fsi_sail.run(with_trim(case, search.trim_at(trial.values + 0.03 * step)), start=here)
        for step in np.diag(search.steps)
    ]
    for key in ("drive", "heeling_moment"):
        differences = np.array([run[key] - here[key] for run in runs]) / 0.03
        # They only steer the search, so their direction matters more than their size.
        slopes = trial.slopes[None, key][0]
        sizes = np.linalg.norm([slopes, differences], axis=1)
        assert slopes @ differences > 0.98 * sizes.prod()
        assert sizes[0] == pytest.approx(sizes[1], rel=0.25)


def test_the_luff_telltales_fly_and_nothing_is_backwinded():
    result = beating()
    assert result.converged
    assert all("estimate" in warning for warning in result.warnings)
    for surface in result.surfaces.values():
        for telltale in surface["telltales"][1:5]:
            assert (telltale["leeward"], telltale["windward"]) == ("flying", "flying")


def test_it_has_nearly_all_the_drive_that_optimise_finds_in_thirty_runs():
    best = fsi_sail.optimise(untrimmed("j70", VISCOUS | {"optimise.variables": FOUR_CONTROLS}))
    assert best.runs <= 30
    assert beating().drive > 0.97 * best.drive
    assert beating()["trim_trials"] <= 5


@pytest.mark.xfail(strict=True, reason="optimise loads an inviscid flow past its stall")
def test_it_has_nearly_all_the_drive_that_optimise_finds_with_no_stall_and_no_limit():
    best = fsi_sail.optimise(untrimmed("j70", {"optimise.variables": FOUR_CONTROLS}))
    assert fsi_sail.run(automatic("j70")).drive > 0.97 * best.drive


def test_the_controls_as_flown_give_the_same_forces_on_either_tack():
    case = automatic("j24", {"wind.true_angle": 70}, rig=True)
    result = fsi_sail.run(case)
    again = fsi_sail.run(as_flown(case, result).with_overrides({"wind.true_angle": -70}))
    assert (again.drive, again.side) == pytest.approx((result.drive, result.side), rel=2e-3)


def test_controls_that_the_case_sets_stay_set():
    given = {"sheet_angle": 3.0, "outhaul": 0.01}
    trim = {"surfaces.main.trim": given, "surfaces.jib.trim.lead": -0.05, "wind.true_angle": 65}
    result = fsi_sail.run(automatic("j70", trim))
    assert result.surfaces["main"]["trim"].items() >= given.items()
    assert result.surfaces["jib"]["trim"]["lead"] == -0.05
    assert stripe(result, "main", "angle", 0) > 6  # The traveller has let the boom out.


def test_a_heeling_limit_flattens_then_twists_then_reefs():
    full = fsi_sail.run(automatic("j70"))
    flat, twisted, reefed = results = [
        fsi_sail.run(automatic("j70", {"trim.max_heeling_moment": share * full.heeling_moment}))
        for share in (0.85, 0.65, 0.3)
    ]
    for result, share in zip(results, (0.85, 0.65, 0.3), strict=True):
        assert 0.9 < result.heeling_moment / (share * full.heeling_moment) <= 1
        assert not any("backwinded" in warning for warning in result.warnings)
    assert [r.surfaces["main"]["trim"]["reef"] > 0 for r in results] == [False, False, True]
    assert stripe(flat, "main", "depth", 0.5) < stripe(full, "main", "depth", 0.5) - 0.015
    assert stripe(twisted, "main", "angle") > stripe(flat, "main", "angle") + 2
    assert full.drive > flat.drive > twisted.drive > reefed.drive > 0


def test_a_limit_that_cannot_be_kept_is_warned_of():
    held = {"surfaces.main.trim.reef": 0, "trim.max_heeling_moment": "10 N m"}
    result = fsi_sail.run(automatic("ilca", held))
    assert "over trim.max_heeling_moment" in result.warnings[0]


@pytest.mark.parametrize(
    "sails", [{"structure.solver": "rigid"}, {"surfaces.main.rig": None, "surfaces.jib.rig": None}]
)
def test_a_sweep_eases_rigid_and_pinned_sails_as_the_wind_goes_aft(sails):
    key = "surfaces.main.trim.sheet_angle"
    vary = {"wind.true_angle": [45, 90, 170]}
    rows = list(fsi_sail.sweep(automatic("j70", sails), vary, results=[key], workers=1))
    assert [row["status"] for row in rows] == ["converged"] * 3
    beat, reach, run = (row[key] for row in rows)
    assert beat < 15 < reach < 50 < run


def test_a_heeling_limit_needs_automatic_trim():
    with pytest.raises(fsi_sail.InputError, match=r"add trim\.auto = true"):
        untrimmed("j70", {"trim.max_heeling_moment": 6000})


def test_a_backwinded_sail_never_wins_and_the_picture_shows_the_winner():
    key = "surfaces.main.trim.sheet_angle"
    goal = {"minimise": "heeling_moment", "variables": {key: [0, 40]}}
    best = fsi_sail.optimise(untrimmed("j70", {"optimise": goal, "wind.true_angle": 60}))
    assert 3 < best.variables[key] < 25
    assert not any("may luff" in warning for warning in fsi_sail.run(best.case).warnings)
    assert len(best.plot().axes[-1].images) == 1


def test_optimise_holds_the_other_controls_where_automatic_trim_put_them():
    variables = {"surfaces.jib.trim.lead": [-0.2, 0.2]}
    case = automatic("j70", VISCOUS | {"optimise.variables": variables})
    best = fsi_sail.optimise(case)
    assert not best.case.trim.auto
    assert fsi_sail.run(best.case).drive == best.drive > 0.999 * beating().drive
