"""A [rig] with no sails: what a rigger gives is what is built, and failures are named."""

import math

import numpy as np
import pytest
from fleet import bare

from fsi_sail import InputError, load_result

GIVEN = {
    "mast": {
        "height": 9.5,
        "hounds": 8.0,
        "rake": 2,
        "section": {"depth": "126 mm", "width": "79 mm", "wall": "3 mm"},
        "taper": 0.7,
    },
    "spreaders": [{"height": 4.1, "length": 0.8, "sweep": 20}],
    "caps": {"diameter": "5 mm", "tension": "3.5 kN", "chainplate": [0.4, 1.0, 0.6]},
    "lowers": {"breaking_load": "20 kN", "tension": "12 %"},
    "backstay": {"material": "rope", "diameter": "4 mm", "tension": "400 N"},
}


@pytest.mark.parametrize("step", ["deck", "keel"])
def test_a_rig_that_is_given_in_full_has_the_tensions_and_rake_that_were_asked(step):
    result = bare(GIVEN | {"mast": GIVEN["mast"] | {"step": step}})
    assert result.converged
    asked = {"cap_port": 3500, "cap_starboard": 3500, "lower_port": 2400, "backstay": 400}
    assert {name: result.rig[name]["tension"] for name in asked} == pytest.approx(asked, rel=2e-3)
    assert result.rig["lower_port"]["safety_factor"] == pytest.approx(1 / 0.12, rel=2e-3)
    assert result.rig["mast"]["rake"] == pytest.approx(2, abs=0.5)
    assert result.rig["lower_port_chainplate"]["load"] == pytest.approx(2400, rel=0.01)
    assert ("partners" in result.rig) == (step == "keel")


def test_the_step_carries_the_weight_and_the_downward_pull_of_every_wire():
    result = bare()
    pulls = sum(m["force"][2] for name, m in result.rig.items() if name.endswith("_chainplate"))
    step = result.rig["mast_step"]["force"][2]
    assert step == pytest.approx(-pulls - result.weight[2], rel=1e-6)
    assert result.rig["mast"]["compression"] == pytest.approx(step, rel=0.01)


def test_a_tube_weighs_what_its_section_does():
    tube = {"height": 6, "section": {"depth": 0.06, "wall": 0.002}}
    mass = 2710 * math.pi / 4 * (0.06**2 - 0.056**2) * 6
    assert bare({"type": "unstayed", "mast": tube}).weight[2] == pytest.approx(-9.80665 * mass)


def test_swept_spreaders_add_pre_bend():
    bends = [bare({"sweep": sweep}).rig["mast"]["bend_fore_aft"] for sweep in (0, 12, 30)]
    assert bends[0] < bends[1] < bends[2]


def test_the_backstay_is_trimmed_after_the_tune_and_reads_back():
    docked, hauled = bare(), bare({"trim": {"backstay": "2 kN"}})
    assert hauled.rig["backstay"]["tension"] == pytest.approx(2000, rel=1e-3)
    assert hauled.rig_trim == {"backstay": 2000}
    assert hauled.rig["forestay"]["tension"] > 1.3 * docked.rig["forestay"]["tension"]
    assert hauled.rig["cap_port"]["tension"] < docked.rig["cap_port"]["tension"]


@pytest.mark.parametrize("backstay", [True, False])
def test_a_forestay_has_the_tension_that_it_is_given(backstay):
    result = bare({"forestay": {"tension": "3 kN"}, "backstay": backstay})
    assert result.rig["forestay"]["tension"] == pytest.approx(3000, rel=2e-3)


def test_a_bowsprit_hands_the_forestays_pull_to_its_bobstay():
    rig = bare({"type": "masthead", "bowsprit": {"length": 0.8, "carries_forestay": True}}).rig
    assert "forestay_chainplate" not in rig
    assert rig["bobstay"]["tension"] > 0.5 * rig["forestay"]["tension"]
    assert rig["bowsprit"]["compression"] > 0.5 * rig["bobstay"]["tension"]


def test_a_mast_that_is_too_slender_is_named_as_buckled():
    result = bare({"mast": {"bending": ["4 kN m2", "2 kN m2"]}})
    assert result.status == "buckled" and not result.converged
    assert "buckl" in result.warnings[0]


def test_a_wire_past_its_breaking_load_is_named():
    result = bare({"caps": {"diameter": "2 mm", "tension": "3.5 kN"}})
    assert result.status == "broken"
    assert result.rig["cap_port"]["safety_factor"] < 1
    assert "cap" in result.warnings[0]


def test_windage_is_that_of_a_cylinder_and_stays_out_of_the_force(tmp_path):
    mast = {"height": 6, "section": {"depth": 0.1, "wall": 0.003}}
    result = bare({"type": "unstayed", "mast": mast}, wind={"speed": 10, "angle": 90})
    pressure = 0.5 * 1.225 * 10**2
    assert result.windage["spars"]["drag"] == pytest.approx(0.9 * pressure * 0.1 * 6, rel=1e-3)
    assert result.windage["hull"]["side"] > 0
    parts = sum(np.array(part["force"]) for key, part in result.windage.items() if key != "total")
    assert result.windage["total"]["force"] == pytest.approx(parts)
    assert result.force == [0, 0, 0]
    result.save(tmp_path, pictures=False)
    assert load_result(tmp_path).windage == result.windage


@pytest.mark.parametrize(
    ("rig", "key"),
    [
        ({"type": "unstayed", "spreaders": 1}, "rig.spreaders"),
        ({"type": "unstayed", "backstay": True}, "rig.backstay"),
        ({"type": "unstayed", "trim": {"backstay": 100}}, "rig.trim.backstay"),
        ({"trim": {"runners": 100}}, "rig.trim.runners"),
        ({"mast": {"height": 9, "hounds": 10}}, "rig.mast.hounds"),
        ({"spreaders": [{"height": 20}]}, "rig.spreaders"),
        ({"caps": {"tension": "120 %"}}, "rig.caps.tension"),
        ({"caps": {"chainplate": [0, 0, 0.5]}}, "rig.caps.chainplate"),
        ({"mast": {"section": {"depth": 0.1, "wall": 3}}}, "rig.mast.section.wall"),
        ({"backstay": False, "sweep": 0, "forward_lowers": False}, "rig"),
        ({"mizzen": {}}, "rig.mizzen"),
    ],
)
def test_a_rig_that_cannot_stand_is_refused_at_its_key(rig, key):
    with pytest.raises(InputError) as caught:
        bare(rig)
    assert caught.value.key == key
