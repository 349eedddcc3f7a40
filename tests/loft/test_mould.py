"""A mould that is found from target stripes flies to them."""

import re

import fleet
import numpy as np
import pytest

import fsi_sail

TOLERANCES = {"depth": 0.003, "draft_position": 0.01, "twist": 0.5}
KNOWN = {
    "main": {"camber": [0.06, 0.10, 0.125], "draft_position": [0.5, 0.42, 0.44], "twist": 12},
    "jib": {"camber": [0.11, 0.10, 0.09], "draft_position": 0.44, "twist": 6, "luff_curve": 0.02},
}
PINNED = {
    "wind": {"speed": 8, "angle": 25},
    "surfaces": {
        "main": {"kind": "mainsail", "luff": 9, "foot": 3, "material": "dacron", "panels": [8, 16]}
    },
}


def changed(case, **sails):
    return case.with_overrides(
        {f"surfaces.{n}.{key}": v for n, keys in sails.items() for key, v in keys.items()}
    )


def assert_flies_to(result, target, names):
    assert result.converged
    for name in names:
        for flown, wanted in zip(
            *(each.surfaces[name]["stripes"][:-1] for each in (result, target)), strict=True
        ):
            for key, tolerance in TOLERANCES.items():
                assert flown[key] == pytest.approx(wanted[key], abs=tolerance), (name, key, flown)


@pytest.mark.parametrize(
    ("names", "rig"), [("main", False), ("jib", False), ("main jib", False), ("main jib", True)]
)
def test_the_stripes_of_a_known_mould_are_met_from_another_in_ten_runs(names, rig):
    case, names = fleet.boat("j70", rig=rig), names.split()
    target = fsi_sail.run(changed(case, **{name: KNOWN[name] for name in names}))
    with pytest.raises(AssertionError):
        assert_flies_to(fleet.sailed("j70", rig=rig), target, names)
    fit = fsi_sail.find_mould(case, dict.fromkeys(names, target))
    assert fit.reached
    assert fit.runs <= 10
    assert_flies_to(fsi_sail.run(fit.case), target, names)
    for mould in fit.moulds.values():  # A fair sail's depth rises and falls at most once.
        depths = np.interp(np.linspace(0, 1, 5), mould["heights"], mould["camber"])
        assert np.diff(depths, 2).max() < 0.015
    assert any("does not fix" in note and "100%" in note for note in fit.notes)
    assert any("luff curve and depth trade" in note for note in fit.notes)


@pytest.mark.parametrize("seed", range(3))
def test_a_pinned_sail_is_met_on_either_tack_and_keeps_its_luff(seed):
    random = np.random.default_rng(seed)
    case = fsi_sail.load_case(PINNED, {"wind.angle": 25 * (-1) ** seed, "boat.heel": 10 * seed})
    known = {"camber": random.uniform(0.07, 0.14, 3), "twist": random.uniform(2, 12)}
    target = fsi_sail.run(changed(case, main=known | {"draft_position": random.uniform(0.35, 0.5)}))
    fit = fsi_sail.find_mould(case, {"main": target})
    assert_flies_to(fsi_sail.run(fit.case), target, ["main"])
    assert fit.moulds["main"]["luff_curve"] is None


def test_a_target_of_depths_alone_leaves_the_moulds_twist_as_it_was():
    case = changed(fleet.boat("j70", rig=False), jib={"twist": 10})
    target = [{"height": height, "depth": 0.12} for height in (0.25, 0.5, 0.75)]
    mould = fsi_sail.find_mould(case, {"jib": target}).moulds["jib"]
    assert mould["twist"] == pytest.approx(10 * np.array(mould["heights"]), abs=0.01)


def test_a_start_that_flies_to_the_target_is_kept():
    start = fleet.sailed("j70", rig=False)
    fit = fsi_sail.find_mould(fleet.boat("j70", rig=False), {"jib": start})
    mould = fit.moulds["jib"]
    assert (fit.runs, mould["luff_curve"]) == (1, 0)
    assert mould["twist"] == pytest.approx(11 * np.array(mould["heights"]), abs=0.01)
    assert mould["camber"][2] == pytest.approx(0.13)


def test_a_rigid_sail_has_the_target_as_its_mould_at_any_height():
    case = fsi_sail.load_case(PINNED, {"structure.solver": "rigid"})
    stripe = {"height": 0.4, "depth": 0.14, "draft_position": 0.36, "twist": 5}
    mould = fsi_sail.find_mould(case, {"main": [stripe]}).moulds["main"]
    row = mould["heights"].index(0.4)
    for key, figure in zip(("camber", "draft_position", "twist"), TOLERANCES, strict=True):
        assert mould[key][row] == pytest.approx(stripe[figure], abs=TOLERANCES[figure])


def test_a_dacron_jib_needs_a_flatter_mould_than_a_carbon_one():
    case = fleet.boat("j70", rig=False)
    target = [{"height": h, "depth": d} for h, d in ((0.25, 0.12), (0.5, 0.14), (0.75, 0.14))]
    depths = {}
    for cloth in ("dacron", "carbon"):
        fit = fsi_sail.find_mould(changed(case, jib={"material": cloth}), {"jib": target})
        assert fit.reached
        depths[cloth] = np.mean(fit.moulds["jib"]["camber"][1:4])
    assert depths["dacron"] < depths["carbon"] - 0.003


def test_the_luff_curve_takes_up_a_bent_mast():
    case = fleet.boat("j70", {"surfaces.main.trim.mast_bend": 0.05}, rig=False)
    target = fsi_sail.run(changed(case, main={"luff_curve": 0.05}))
    fit = fsi_sail.find_mould(case, {"main": target})
    assert fit.reached
    assert 0.025 < fit.moulds["main"]["luff_curve"] < 0.06


def test_several_winds_give_a_compromise_that_beats_the_mould_for_either():
    case, winds = fsi_sail.load_case(PINNED), [{"wind.speed": 6}, {"wind.speed": 10}]
    target = {"main": [{"height": 0.5, "depth": 0.11, "twist": 10}]}

    def misses(fit):
        flown = (fsi_sail.run(fit.case.with_overrides(wind)) for wind in winds)
        return np.array([fleet.stripe(each, "main", "twist", 0.5) - 10 for each in flown])

    fit = fsi_sail.find_mould(case, target, winds=winds)
    left = misses(fit)
    assert left[0] < -0.5 < 0.5 < left[1]
    assert [row["twist"] - 10 for row in fit.stripes] == pytest.approx(left, abs=0.02)
    assert [row["wind"] for row in fit.stripes] == ["wind.speed = 6", "wind.speed = 10"]
    for wind in winds:
        alone = misses(fsi_sail.find_mould(case, target, winds=[wind]))
        assert left @ left < alone @ alone


def test_a_target_that_no_fair_sail_reaches_says_which_stripe_and_why():
    target = [{"height": h, "depth": d} for h, d in ((0.25, 0.16), (0.5, 0.05), (0.75, 0.16))]
    fit = fsi_sail.find_mould(fsi_sail.load_case(PINNED), {"main": target})
    assert not fit.reached
    assert re.search("at 50% flies with a depth .* target of 5.0%.* no fair sail", fit.warnings[0])


def test_a_target_that_the_trim_rules_out_names_the_controls_and_meets_the_rest():
    target = [
        {"height": 0.25, "depth": 0.12},
        {"height": 0.5, "depth": 0.15, "draft_position": 0.7},
    ]
    fit = fsi_sail.find_mould(fleet.boat("j70", rig=False), {"jib": target})
    assert not fit.reached
    assert re.search("at 50% flies with a draft position .* of 70.0%.* halyard", fit.warnings[0])
    assert [row["depth"] for row in fit.stripes] == pytest.approx([0.12, 0.15], abs=0.01)


@pytest.mark.parametrize(
    ("targets", "more", "words"),
    [
        ({"mian": []}, {}, "Did you mean main"),
        ({"main": [{"height": 0.5, "depth": 11}]}, {}, "shares"),
        ({"main": [{"height": 0.5, "dept": 0.1}]}, {}, "Did you mean depth"),
        ({"main": [{"height": 0.5, "depth": "deep"}]}, {}, "no number"),
        ({"main": [{"height": 0.5}]}, {}, "asks nothing"),
        ({"main": [{"height": 0.5, "depth": 0.1}] * 2}, {}, "twice"),
        ({"main": []}, {"winds": [{"surfaces.main.camber": 0.1}]}, "same in every wind"),
        ("main", {}, "target.csv"),
    ],
)
def test_bad_arguments_are_refused_with_a_remedy(targets, more, words):
    with pytest.raises(fsi_sail.InputError, match=words):
        fsi_sail.find_mould(fsi_sail.load_case(PINNED), targets, **more)
