"""What every sailor knows, on the laminate yacht."""

import functools

import pytest
from coupled_cases import yacht

import fsi_sail


@functools.cache
def sailed(**settings):
    overrides = {
        key.replace("main__", "surfaces.main.")
        .replace("jib__", "surfaces.jib.")
        .replace("__", "."): v
        for key, v in settings.items()
    }
    result = fsi_sail.run(yacht("yacht45_laminate", [10, 20], overrides))
    assert result.status == "converged"
    return result


def stripe(result, sail, height=0.5):
    return next(s for s in result.surfaces[sail]["stripes"] if s["height"] == height)


def mean(result, sail, key):
    return sum(stripe(result, sail, height)[key] for height in (0.25, 0.5, 0.75, 0.875)) / 4


def test_easing_the_sheet_with_the_vang_slack_adds_twist():
    hard, eased = (
        sailed(main__trim__vang=-0.2),
        sailed(main__trim__vang=-0.2, main__trim__sheet=-0.1),
    )
    assert stripe(eased, "main", 0.75)["twist"] > stripe(hard, "main", 0.75)["twist"] + 2
    assert eased["rig.main_sheet.tension"] < hard["rig.main_sheet.tension"]


def test_the_vang_holds_the_leech_when_the_sheet_is_eased():
    slack, snug = (
        sailed(main__trim__vang=-0.2, main__trim__sheet=-0.1),
        sailed(main__trim__sheet=-0.1),
    )
    assert stripe(snug, "main", 0.75)["twist"] < stripe(slack, "main", 0.75)["twist"] - 1


@pytest.mark.parametrize(("sail", "control"), [("main", "cunningham"), ("jib", "halyard")])
def test_luff_tension_draws_the_draft_forward(sail, control):
    hauled = sailed(**{f"{sail}__trim__{control}": 0.08})
    assert mean(hauled, sail, "draft_position") < mean(sailed(), sail, "draft_position") - 0.01


def test_mast_bend_flattens_the_main():
    bent = sailed(main__trim__mast_bend=0.1)
    assert stripe(bent, "main")["depth"] < stripe(sailed(), "main")["depth"] - 0.01


def test_the_outhaul_flattens_the_foot():
    hauled = sailed(main__trim__outhaul=0.03)
    assert stripe(hauled, "main", 0)["depth"] < stripe(sailed(), "main", 0)["depth"] - 0.005


def test_the_traveller_swings_the_boom():
    down = sailed(main__trim__traveller=-0.4)
    assert stripe(down, "main", 0)["angle"] > stripe(sailed(), "main", 0)["angle"] + 3


def test_the_leech_line_hooks_the_leech():
    hooked = sailed(jib__trim__leech_line=300)
    assert stripe(hooked, "jib")["exit_angle"] > stripe(sailed(), "jib")["exit_angle"] + 0.5


def test_stay_sag_deepens_the_top_of_a_laminate_jib():
    slack, tight = (sailed(jib__trim__forestay_tension=tension) for tension in (15e3, 60e3))
    assert slack["rig.jib_forestay.sag"] > 2 * tight["rig.jib_forestay.sag"]
    assert stripe(slack, "jib", 0.75)["depth"] > stripe(tight, "jib", 0.75)["depth"] + 0.003


def test_stay_sag_deepens_a_dacron_jib_at_every_height():
    slack, tight = (
        sailed(jib__material="dacron", jib__trim__forestay_tension=pull) for pull in (15e3, 60e3)
    )
    for height in (0.25, 0.5, 0.75):
        assert stripe(slack, "jib", height)["depth"] > stripe(tight, "jib", height)["depth"] + 0.005


SOFT = {"wind.speed": "22 kn", "surfaces.main.material": "dacron"}


def test_a_soft_main_that_its_jib_backwinds_is_soon_found_to_luff():
    result = fsi_sail.run(yacht("yacht45", [10, 20], SOFT))
    assert result.status == "luffing" and result.iterations <= 30
    assert result["surfaces.main.luffing.share"] > 0.5


def test_a_soft_leech_with_battens_converges():
    assert fsi_sail.run(yacht("yacht45", [10, 20], SOFT | {"surfaces.main.battens": 4})).converged


def test_a_lead_moved_aft_opens_the_leech():
    aft = sailed(jib__trim__lead=0.3)
    assert stripe(aft, "jib", 0.75)["twist"] > stripe(sailed(), "jib", 0.75)["twist"] + 0.5
    assert stripe(aft, "jib", 0)["angle"] == pytest.approx(
        stripe(sailed(), "jib", 0)["angle"], abs=1
    )


def test_dacron_stretches_more_than_kevlar_and_both_more_in_more_wind():
    def stretch(cloth, knots):
        result = sailed(main__material=cloth, jib__material=cloth, wind__speed=f"{knots} kn")
        return result["surfaces.main.cloth_deflection"]

    assert stretch("dacron", 20) > stretch("dacron", 10) > stretch("kevlar_mylar", 10)
    assert stretch("dacron", 20) > stretch("kevlar_mylar", 20) > stretch("kevlar_mylar", 10)


def test_battens_hold_up_a_square_top():
    square = sailed(main__head=1.2)
    assert stripe(square, "main", 1)["chord"] == pytest.approx(1.2, rel=0.03)
    assert stripe(square, "main", 1)["twist"] < 30


def test_a_square_top_stands_on_its_diagonal():
    result = sailed(main__head=1.5, main__roach=0.2)
    assert result["rig.main_headboard_strut.compression"] > 100
    assert stripe(result, "main", 1)["twist"] > stripe(result, "main", 0.875)["twist"]
