"""The bubble behind a mast, and what the mast costs."""

import math

import mast_fit
import numpy as np
import pytest
import section_cases as cases

import fsi_sail
from fsi_sail.sections import CamberLine, MastAndSail
from fsi_sail.sections.viscous.mast import REATTACHMENT_FIT

LINE = CamberLine.a_series(0.8, 0.125)


def test_the_solver_uses_the_fit_that_the_procedure_gives():
    best = mast_fit.fit(mast_fit.CONDITIONS, mast_fit.REATTACHMENT)
    assert [math.exp(best[0]), *best[1:]] == pytest.approx(REATTACHMENT_FIT, rel=0.005)
    refitted = mast_fit.predict(best, mast_fit.CONDITIONS)
    assert cases.reattachments("fit") == pytest.approx(refitted, rel=0.01)


@pytest.mark.parametrize("score", [mast_fit.leave_one_out, mast_fit.leave_one_rig_out])
def test_the_fit_predicts_tests_that_it_has_not_seen(score):
    measured, predicted = score()
    training, veiga = (cases.rms(cases.reattachments(m) - measured) for m in ("fit", "veiga"))
    assert training < cases.rms(predicted - measured) < 0.08 < measured.std()
    assert 0.08 < veiga < 0.125  # So the fit is the default.


def test_the_tests_copy_of_wilkinsons_table_is_true(reference):
    rows = cases.table(reference, "experiment/wilkinson1984_mast_sail.csv")
    names = ["mast_diameter_over_c", "alpha_deg", "camber_over_c"]
    names += ["x_transition_over_c", "x_reattach_over_c"]
    assert np.array_equal(rows[names].tolist(), mast_fit.WILKINSON)


@pytest.mark.parametrize("method", ["fit", "veiga"])
def test_the_bubble_leaves_the_mast_and_has_an_even_pressure(method):
    bubble = MastAndSail(LINE, 0.102).bubble(math.radians(5), method)
    assert -0.102 < bubble.separation < 0 < bubble.transition < bubble.reattachment
    assert bubble.reattachment == pytest.approx(0.31, abs=0.025)  # Wilkinson's test 52.
    dead = (bubble.x > bubble.separation + 0.005) & (bubble.x < bubble.transition - 0.02)
    assert np.ptp(bubble.cp[dead]) < 1e-6 < 1 < np.ptp(bubble.cp_inviscid[dead])
    ends = bubble.matching_surface[[0, -1], 0]
    assert ends == pytest.approx([bubble.separation, bubble.reattachment], abs=0.02)


def test_the_other_tack_has_the_same_bubble():
    one = MastAndSail(LINE, 0.1).bubble(0.1)
    other = MastAndSail(CamberLine.a_series(0.8, -0.125), 0.1).bubble(-0.1)
    assert other.reattachment == pytest.approx(one.reattachment)
    assert other.matching_surface * [1, -1] == pytest.approx(one.matching_surface)


def test_a_thicker_mast_costs_more():
    thin, thick = (fsi_sail.polar(LINE, 1e6, 5, mast=mast) for mast in (0.05, 0.15))
    assert thick["cl_change_by_mast"] < thin["cl_change_by_mast"] < 0
    assert thick["cd_change_by_mast"] > thin["cd_change_by_mast"] > 0
    assert thick["x_reattach"] > thin["x_reattach"]


def test_leaving_the_measured_range_is_reported():
    assert "outside" not in fsi_sail.polar(LINE, 1e6, 5, mast=0.1).warnings[-1]
    assert "outside" in fsi_sail.polar(LINE, 1e6, 5, mast=0.22).warnings[-1]
