"""A spinnaker under an even pressure: its corners, its controls and its rig."""

import numpy as np
import pytest
from spinnaker_cases import CORNERS, SAILS, alone

from fsi_sail import InputError, run

COARSE = {"panels": [8, 12]}
MAIN = {"kind": "mainsail", "material": "dacron", "P": 9.5, "E": 3.5, "panels": [6, 10]}
RIG = {"rig.type": "fractional", "surfaces.main": MAIN | {"trim": {"sheet_angle": 30}}}


def inflated(sail, angle=100, changes=None, **keys):
    result = run(alone(sail, angle, pressure=20, changes=changes, **COARSE, **keys))
    assert result.converged
    return result


def corner(result, name):
    return result.meshes["kite"].points[{"tack": 0, "clew": 8, "head": -5}[name]]


@pytest.mark.parametrize("rig", [None, RIG])
@pytest.mark.parametrize("sail", SAILS)
def test_the_corners_hold_the_air_and_the_weight(sail, rig):
    result = inflated(sail, changes=(rig or {}) | {"boat.heel": 12})
    kite = result["surfaces.kite"]
    pole = result.rig.get("kite_pole")
    # 42 g/m2, and a little more in the patches.
    cloth = -0.042 * 9.81 * kite["cloth_area"]
    left = np.sum([*kite["corner_forces"].values(), kite["force"]], axis=0)

    assert left[:2] == pytest.approx(0, abs=2e-3 * kite["corner_loads"]["head"])
    assert 0.85 < left[2] / -cloth < 1.3
    if pole is None:
        assert left[2] == pytest.approx(-kite["weight"][2], abs=2e-3 * kite["corner_loads"]["head"])
    for name, rope in zip(CORNERS, ("halyard", "tack_line", "sheet"), strict=True):
        assert kite["corner_loads"][name] == pytest.approx(result.rig[f"kite_{rope}"]["tension"])
    whole = np.add(result.force, result.reaction) + result.weight
    assert whole == pytest.approx(0, abs=1e-3 * np.linalg.norm(result.force))


@pytest.mark.parametrize("sail", SAILS)
def test_port_tack_mirrors_starboard(sail):
    starboard, port = inflated(sail, 120), inflated(sail, -120)

    mirrored = port.meshes["kite"].points * (1, -1, 1)
    assert mirrored == pytest.approx(starboard.meshes["kite"].points, abs=2e-3)


@pytest.mark.parametrize("sail", SAILS)
def test_the_reported_trim_sets_the_same_sail_in_another_wind(sail):
    first = inflated(sail, 150)
    again = inflated(sail, 90, trim=first["surfaces.kite.trim"])

    assert again.meshes["kite"].points == pytest.approx(first.meshes["kite"].points, abs=1e-6)


def test_each_rope_lets_its_corner_out_by_its_setting():
    marks = inflated("asymmetric")
    fittings = SAILS["asymmetric"] | {"lead": [4.6, -1.1, 0.9]}
    for rope, name, fitting in (
        ("sheet", "clew", "lead"),
        ("tack_line", "tack", "tack"),
        ("halyard", "head", "hoist"),
    ):
        eased = inflated("asymmetric", trim={rope: -0.6})
        before, after = (
            np.linalg.norm(corner(r, name) - fittings[fitting]) for r in (marks, eased)
        )

        assert after - before == pytest.approx(0.6, abs=0.02)  # The ropes stretch a little.


def test_a_lead_that_is_brought_forward_pulls_the_clew_down():
    aft, forward = (inflated("asymmetric", trim={"lead": lead}) for lead in (0, -3))

    assert corner(forward, "clew")[2] < corner(aft, "clew")[2] - 0.2
    assert forward["surfaces.kite.stripes"][0]["depth"] > aft["surfaces.kite.stripes"][0]["depth"]


def test_the_pole_puts_the_tack_where_it_is_told_and_is_in_compression():
    trim = {"pole_angle": 30, "pole_height": 0.4}
    result = inflated("symmetric", 120, tack=[-3, 0, 2], hoist=[0, 0, 9], trim=trim)

    assert corner(result, "tack") == pytest.approx([-3 * 0.866, 1.5, 2.4], abs=0.12)
    assert result.rig["kite_pole"]["compression"] > 0
    assert result.rig["kite_guy"]["tension"] > 0


def test_a_tack_off_the_centreline_sets_the_pole_to_windward():
    result = inflated("symmetric", -170, tack=[-1.5, 2.5, 2], hoist=[0, 0, 9])

    assert corner(result, "tack") == pytest.approx([-1.5, -2.5, 2], abs=0.12)


def test_a_code_zeros_luff_sags_less_the_tighter_it_is():
    def sag(tension):
        luff = inflated("code zero", 60, trim={"luff_tension": tension}).meshes["kite"].points[::9]
        return np.linalg.norm(luff[6] - (luff[0] + luff[-1]) / 2)

    assert sag(8000) < 0.7 * sag(1000) < 0.04 * 11


def test_the_halyard_bends_the_mast_and_the_tack_line_the_bowsprit():
    changes = RIG | {"rig.bowsprit.length": 1.5}
    light, strong = (
        run(alone(SAILS["code zero"], 60, pressure=5, changes=changes, trim=trim, **COARSE))
        for trim in ({"luff_tension": 100}, {"luff_tension": 2000})
    )

    assert strong["rig.mast.compression"] > light["rig.mast.compression"] + 500
    assert corner(strong, "tack")[0] == pytest.approx(corner(light, "tack")[0], abs=0.05)
    lifts = [r.rig["bowsprit_heel"]["force"][2] for r in (light, strong)]
    assert lifts[1] < lifts[0] - 500


def test_a_hoist_far_above_the_mast_is_refused():
    with pytest.raises(InputError, match=r"hoist: lies .* from the mast"):
        inflated("asymmetric", changes=RIG, hoist=[0, 0, 14])
