import pytest
from fleet import TYPES, boat
from trim_cases import JIBS, jibs_at_their_marks

import fsi_sail
from fsi_sail.analysis.design import build


@pytest.mark.parametrize("name", JIBS)
def test_a_stiff_jib_flies_near_its_mould_in_light_air(name):
    for twist, depth in jibs_at_their_marks(name, rig=False).values():
        assert abs(twist) < 4
        assert abs(depth) < 2


@pytest.mark.parametrize("rig", [False, True])
def test_it_does_so_when_eased(rig):
    eased = {"surfaces.jib.trim.sheet_angle": 45, "surfaces.main.trim.sheet_angle": 37}
    twist, depth = jibs_at_their_marks("j70", eased | {"wind.true_angle": 105}, rig=rig)["jib"]
    assert abs(twist) < 4
    assert abs(depth) < 2


@pytest.mark.parametrize("name", TYPES)
def test_no_mark_is_refused_at_any_sheeting_angle(name):
    for rig, angle in ((False, -10), (False, 70), (True, 70)):
        case = boat(name, rig=rig)
        angles = {f"surfaces.{sail}.trim.sheet_angle": angle for sail in case.surfaces}
        assert len(build(case.with_overrides(angles)).surfaces) == len(case.surfaces)


def test_a_jib_that_is_cut_for_sag_keeps_the_twist_that_it_is_given():
    straight, hollow = (
        fsi_sail.run(boat("j70", {"surfaces.jib.luff_curve": curve}, rig=False))
        for curve in (None, 0.08)
    )
    twists = [r.surfaces["jib"]["stripes"][3]["design"]["twist"] for r in (straight, hollow)]
    assert twists[1] == pytest.approx(twists[0], abs=0.5)
