"""The sectional method against whole sails that were measured, and its effects of 3D flow."""

import numpy as np
import pytest
from measured_sail_cases import (
    FUJIN_LIFT,
    FUJIN_SIDE,
    LATEX,
    best_fujin,
    best_yacht,
    fujin,
    latex_wing,
    side_coefficient,
)
from sectional_cases import rigid_yacht

import fsi_sail
from fsi_sail_plugins.aero.sectional.edges import FreeEdges


def test_fujin_has_its_measured_lift():
    assert pytest.approx(FUJIN_LIFT[20], rel=0.1) == fujin(20).CL
    assert best_fujin((8, 14), (12,))[0] == pytest.approx(FUJIN_LIFT[38], rel=0.1)


def test_twist_lowers_fujins_side_force_as_measured():
    ours = [side_coefficient(fujin(30, twist)) for twist in FUJIN_SIDE]
    assert ours == pytest.approx(list(FUJIN_SIDE.values()), abs=0.1)  # The error bars.


def test_the_best_lift_of_a_main_and_jib_is_the_orcs():
    assert 0.93 * 1.40 < best_yacht(28, [0], [5, 8], [6, 12]).CL < 1.07 * 1.47


def test_the_latex_wing_has_its_measured_depth_and_force():
    angles = [4, 10, 16]
    errors = np.array([latex_wing(a) for a in angles]) / [LATEX[a][:2] for a in angles] - 1
    assert (np.sqrt(np.mean(errors**2, axis=0)) < 0.15).all()


def test_the_side_edges_of_a_plate_have_the_vortex_lift_of_the_suction_analogy():
    # An ellipse of span 2 b and circulation G has C^2 = 2 G^2 / b at its tips.
    y = np.linspace(-10, 10, 1601)[1::2]
    edges = FreeEdges(0 * y, np.ones(800), np.full(800, 0.025), sealed_foot=False)
    force = edges.vortex_load(np.sqrt(1 - (y / 10) ** 2)).sum() * 0.025
    assert force == pytest.approx(2 * np.pi / 16 * 0.615 * 2 / 10, rel=0.03)


def test_a_swept_luff_stalls_later():
    def middle(sweep, alpha):
        wing = {"kind": "wing", "span": 12, "chord": 1, "sweep": sweep, "panels": [6, 20]}
        tables = {
            "wind": {"speed": 15, "alpha": alpha},
            "aero": {"solver": "sectional", "sections": 6},
            "structure": {"solver": "rigid"},
            "surfaces": {"wing": wing},
        }
        return fsi_sail.run(fsi_sail.load_case(tables))["surfaces.wing.sections.1"]

    straight, swept = middle(0, 9.5), middle(45, 12.5)
    assert swept["luff_angle"] > straight["luff_angle"] - 0.5
    assert swept["separation_upper"] > straight["separation_upper"] + 0.1


def test_the_main_lies_in_the_jibs_downwash_and_reports_its_flow():
    result = rigid_yacht(24, {"aero.sections": 6})
    main, jib = (result[f"surfaces.{name}.sections"] for name in ("main", "jib"))
    # The main is sheeted 5 deg closer than the jib, and yet meets the wind at the smaller angle.
    assert main[1]["luff_angle"] < 0 < jib[1]["luff_angle"]
    assert (jib[2]["flow"], jib[2]["bubble_upper"] > jib[2]["bubble_lower"]) == (
        "leeward_bubble",
        True,
    )
    assert len(result["surfaces.jib.span.luff_angle"]) == len(result["surfaces.jib.span.cl"])


def test_a_leeward_telltale_stalls_in_the_luffs_bubble_before_the_lift_peaks():
    jibs = [rigid_yacht(angle, {"aero.sections": 6})["surfaces.jib"] for angle in range(18, 36, 2)]
    states = [jib["telltales"][2]["leeward"] for jib in jibs]
    first = jibs[states.index("stalled")]["sections"][2:4]
    assert states[0] == "flying" and states == sorted(states)
    assert all(each["flow"] == "leeward_bubble" for each in first)
    assert np.mean([each["separation_upper"] for each in first]) > 0.6
