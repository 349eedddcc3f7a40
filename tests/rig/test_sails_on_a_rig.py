"""What every trimmer knows, and the balance of the whole."""

import numpy as np
import pytest
from fleet import TYPES, boat, sailed, stripe

from fsi_sail import run

AUTO = {"surfaces.main.luff_curve": "auto", "surfaces.jib.luff_curve": "auto"}
CALM = {"wind": None, "boat": None}


@pytest.mark.parametrize("name", TYPES)
def test_one_line_gives_a_sound_rig_whose_reactions_balance_air_and_weight(name):
    result = sailed(name)
    assert result.converged
    assert result.rig["mast"]["buckling_factor"] > 2
    assert all((m.get("safety_factor") or 9) > 2 for m in result.rig.values() if "sag" in m)
    for total, keys in (
        (result.force, ("reaction", "weight")),
        (result.moment, ("reaction_moment", "weight_moment")),
    ):
        left = np.sum([total, *(result[key] for key in keys)], axis=0)
        assert np.linalg.norm(left) < 1e-3 * np.linalg.norm(total)
    on_supports = [m["force"] for m in result.rig.values() if m["role"] == "support"]
    assert np.sum(on_supports, axis=0) == pytest.approx(result.reaction, abs=1e-6)


@pytest.mark.parametrize("name", TYPES)
def test_a_rig_takes_at_most_three_more_iterations(name):
    assert sailed(name).iterations <= sailed(name, rig=False).iterations + 3


@pytest.mark.xfail(strict=True, reason="As the rig gives, its jib twists until it nearly luffs.")
def test_the_catamaran_on_its_own_mesh_takes_at_most_three_more_iterations():
    alone = sailed("f18", rig=False, coarse=False).iterations
    assert sailed("f18", {"coupling.max_iterations": alone + 3}, coarse=False).converged


def backstay_effect(name, hauled):
    before, after = sailed(name, AUTO), sailed(name, AUTO | {"rig.trim.backstay": hauled})
    assert before.converged and after.converged
    luff = {"j70": 7.97, "cruiser35": 11.9}[name]
    return {
        "bend": (after["rig.mast.bend"] - before["rig.mast.bend"]) / luff,
        "depth": stripe(after, "main", "depth", 0.5) - stripe(before, "main", "depth", 0.5),
        "twist": stripe(after, "main", "twist") - stripe(before, "main", "twist"),
        "sag": after["rig.forestay.sag"] / before["rig.forestay.sag"],
    }


def test_a_fractional_backstay_bends_the_mast_flattens_and_opens_the_main_and_cuts_sag():
    change = backstay_effect("j70", "2 kN")
    assert change["bend"] > 0.002 and change["depth"] < -0.01
    assert change["twist"] > 1 and change["sag"] < 0.9


def test_a_masthead_backstay_mostly_straightens_the_forestay():
    masthead, fractional = backstay_effect("cruiser35", "20 kN"), backstay_effect("j70", "2 kN")
    assert masthead["sag"] < 0.85
    assert abs(masthead["bend"]) < fractional["bend"] / 2


def test_a_tighter_forestay_pulls_the_mast_forward():
    result = sailed("j70", {"surfaces.jib.trim.forestay_tension": "5 kN"})
    assert result["rig.mast.tip_fore_aft"] < sailed("j70")["rig.mast.tip_fore_aft"] - 0.02
    assert result["rig.forestay.sag"] < sailed("j70")["rig.forestay.sag"]


def test_a_runner_straightens_the_inner_forestay():
    hauled = sailed("cutter40", {"rig.trim.runners": "9 kN"})
    assert hauled["rig.inner_forestay.sag"] < 0.9 * sailed("cutter40")["rig.inner_forestay.sag"]


def test_leeward_shrouds_go_slack_as_it_blows():
    light, fresh, strong = (sailed("j70", {"wind.true_speed": f"{n} kn"}) for n in (8, 12, 22))
    for side, sign in (("port", -1), ("starboard", 1)):
        loads = [result[f"rig.cap_{side}.tension"] for result in (light, fresh, strong)]
        assert (sign * np.diff(loads) > 0).all()
    assert strong["rig.cap_port.slack"] and not light["rig.cap_port.slack"]


def test_an_unstayed_mast_falls_off_and_depowers():
    cut = {"surfaces.main.luff_curve": "10 cm"}
    light, fresh = (sailed("ilca", cut | {"wind.true_speed": f"{n} kn"}) for n in (8, 16))
    assert light.converged and fresh.converged
    assert fresh["rig.mast.tip_deflection"] > 1.3 * light["rig.mast.tip_deflection"]
    assert stripe(fresh, "main", "twist") > stripe(light, "main", "twist") + 3
    assert fresh.CL < 0.8 * light.CL


@pytest.mark.parametrize("sail", ["main", "jib"])
def test_a_reef_lowers_the_heeling_moment(sail):
    whole, reefed = sailed("j70"), sailed("j70", {f"surfaces.{sail}.trim.reef": 0.25})
    assert reefed.converged
    assert reefed.heeling_moment < 0.92 * whole.heeling_moment
    share = reefed.surfaces[sail]["cloth_area"] / whole.surfaces[sail]["cloth_area"]
    assert share == pytest.approx(0.75**2 if sail == "jib" else 0.65, abs=0.02)


def test_a_jib_that_is_cut_for_its_sag_keeps_its_moulded_depth():
    result = sailed("j70", AUTO, coarse=False)
    assert stripe(result, "jib", "depth") == pytest.approx(0.13, abs=0.03)


@pytest.mark.parametrize("rig", [True, False])
def test_luff_curve_deepens_a_main_and_flattens_a_jib(rig):
    curves = {"surfaces.main.luff_curve": "6 cm", "surfaces.jib.luff_curve": "6 cm"}
    straight, curved = sailed("j70", rig=rig), sailed("j70", curves, rig=rig)
    assert stripe(curved, "main", "depth", 0.5) > stripe(straight, "main", "depth", 0.5) + 0.01
    assert stripe(curved, "jib", "depth") < stripe(straight, "jib", "depth") - 0.01


def test_in_no_wind_the_sails_leave_the_backstay_as_it_was_trimmed():
    result = sailed("j70", CALM | {"rig.trim.backstay": "2 kN"})
    assert result.converged
    assert result["rig.backstay.tension"] == pytest.approx(2000, rel=0.03)


def test_the_halyard_compresses_the_mast():
    hauled, usual = sailed("j70", {"surfaces.jib.trim.halyard": "3 cm"}), sailed("j70")
    assert hauled["rig.jib_halyard.tension"] > usual["rig.jib_halyard.tension"] + 200
    assert hauled["rig.mast.compression"] > usual["rig.mast.compression"]


def test_the_shrouds_stop_an_eased_boom_and_hold_off_a_genoa():
    eased = {"wind.true_angle": 140, "surfaces.jib": None, "surfaces.main.trim.sheet_angle": 85}
    result = sailed("j70", eased)
    assert result["rig.main_on_shrouds.load"] > 50
    assert stripe(result, "main", "angle", 0.0) < 78
    assert sailed("j70")["rig.main_on_shrouds.load"] == 0
    assert sailed("cruiser35", {"surfaces.jib.trim.sheet_angle": 6})["rig.jib_on_shrouds.load"] > 50


def test_a_mast_that_collapses_under_sail_is_named_as_buckled():
    soft = {"rig.mast.bending": ["20 kN m2", "8 kN m2"], "coupling.max_iterations": 6}
    result = sailed("j70", soft)
    assert result.status == "buckled" and "buckl" in result.warnings[0]


def test_the_other_tack_is_the_mirror_image():
    starboard, port = sailed("cutter40"), sailed("cutter40", {"wind.angle": -32})
    assert port.heeling_moment == pytest.approx(starboard.heeling_moment, rel=5e-3)
    load = starboard["rig.cap_starboard.tension"]
    assert port["rig.cap_port.tension"] == pytest.approx(load, rel=5e-3)


def test_the_controls_as_flown_can_be_set_again():
    first = sailed("j70")
    controls = {f"surfaces.{name}.trim": own["trim"] for name, own in first.surfaces.items()}
    again = run(boat("j70", controls | {"rig.trim": first.rig_trim}))
    assert again.force == pytest.approx(first.force, rel=1e-3)


def test_a_rigid_rig_leaves_the_sails_where_they_were_drawn():
    rigid = {"structure.solver": "rigid"}
    assert sailed("j24", rigid).force == pytest.approx(sailed("j24", rigid, rig=False).force)
