"""Continuation on a toy method, the fall-back of the real solver, and what both log."""

import logging
import math
from types import SimpleNamespace

import pytest

import fsi_sail
from fsi_sail.sections import SectionSolution, SectionSolver
from fsi_sail.sections.viscous.continuation import AngleContinuation
from fsi_sail.sections.viscous.methods import Methods


def reach(target_deg, converges, separates_at=math.inf):
    """Continue on a method that converges where `converges(degrees, previous degrees)` says."""

    def attempt(alpha, previous):
        degrees = round(math.degrees(alpha), 6)
        if not converges(degrees, previous):
            return None
        layer = SimpleNamespace(separation=0.0 if degrees > separates_at else 1.0)
        return SectionSolution(
            alpha, 3 * alpha, 0.01, 0, 0, (layer, layer), "simultaneous"
        ), degrees

    return AngleContinuation(attempt, 0.0).reach(math.radians(target_deg), None)


def in_small_steps(degrees, previous):
    return degrees == 0 if previous is None else abs(degrees - previous) <= 1


def test_a_hard_angle_is_reached_in_steps():
    point = reach(9.3, in_small_steps)
    assert (point.solution.alpha, point.slope) == (math.radians(9.3), None)


def test_an_angle_that_fails_by_itself_is_stepped_over():
    point = reach(5, lambda degrees, previous: degrees != 3 and in_small_steps(degrees, previous))
    assert point.solution.alpha == math.radians(5)


@pytest.mark.parametrize("target", [14, 20, 30])
def test_the_stall_angle_does_not_depend_on_the_angle_asked_for(target):
    point = reach(target, lambda *_: True, separates_at=12.3)
    assert math.degrees(point.solution.alpha) == pytest.approx(12.25)
    assert point.slope == pytest.approx([3, 0, 0])


def test_an_angle_behind_a_gap_is_reached_from_beyond():
    def converges(degrees, previous):
        return degrees in (0, 8) if previous is None else not 2 < degrees < 6

    assert reach(7, converges).solution.alpha == math.radians(7)


def test_the_attached_branch_is_followed_whatever_was_solved_before():
    def attempt(alpha, branch):
        """Beyond 3 deg a fresh march lands on a separated branch. A warm start stays on its own."""
        branch = branch or ("attached" if alpha < math.radians(3.5) else "separated")
        layer = SimpleNamespace(separation=1.0 if branch == "attached" else 0.6)
        return SectionSolution(alpha, 1, 0.01, 0, 0, (layer, layer), "simultaneous"), branch

    for angles in ([7], [7.3, 2, 9], range(10)):
        continuation, point = AngleContinuation(attempt, 0.0), None
        for degrees in angles:
            point = continuation.reach(math.radians(degrees), point)
            assert point.warm_start == "attached"


def test_a_method_that_never_converges_gives_nothing():
    assert reach(4, lambda *_: False) is None


def test_the_fall_back_meets_the_last_converged_point_and_is_logged(monkeypatch, caplog):
    solve, last = Methods.simultaneous, math.radians(3)

    def only_to_3_deg(self, conditions, alpha, start):
        return solve(self, conditions, alpha, start) if alpha < last + 1e-9 else None

    monkeypatch.setattr(Methods, "simultaneous", only_to_3_deg)
    solver = SectionSolver("naca4412")
    with caplog.at_level(logging.DEBUG, "fsi_sail.sections"):
        before, after = solver.solve(last, 1e6), solver.solve(last + 1e-4, 1e6)
    assert (before.level, after.level) == ("simultaneous", "direct")
    assert (after.cl, after.cd) == pytest.approx((before.cl, before.cd), rel=2e-3)
    for words in ("Continuing from", "falls back on the direct method", "ends at 3.000 deg"):
        assert words in caplog.text


def test_a_polar_logs_its_attempts_and_levels(caplog, capsys):
    with caplog.at_level(logging.DEBUG, "fsi_sail.sections"):
        fsi_sail.polar("naca0012", 1e6, [2, 3, 40])
    for words in ("160 nodes", "cold start: converged", "warm start", "rms step", "stalls at"):
        assert words in caplog.text
    (summary,) = [record.message for record in caplog.records if record.levelno == logging.INFO]
    assert summary == "Polar of naca0012 at Re 1e+06: 2 simultaneous, 1 stalled."
    assert capsys.readouterr().out == ""
