"""Spars against closed forms, and whole bare rigs against OpenSees and statics."""

from dataclasses import replace

import numpy as np
import pytest
import spar_cases as cases
from hypothesis import given, settings
from hypothesis import strategies as st
from peer_tables import DATA
from scipy.spatial.transform import Rotation
from spar_cases import POLE_BENDING, POLE_LENGTH, POLE_TORSION, at_head, pole, sloop, solve
from structure_cases import Shell

import fsi_sail
from fsi_sail import InputError
from fsi_sail.plugin import Assembly, Loads, Rig, Support


@pytest.mark.parametrize("geometry", ["linear", "nonlinear"])
def test_a_cantilever_bends_both_ways_and_twists(geometry):
    rig = pole(4, area=1e-3, section_moduli=(3e-5, 2e-5))
    loads = at_head(rig, [0.2, 0.1, 0]), at_head(rig, [0, 0, 0.5])
    members = solve(rig, *loads, geometry=geometry)[0].members
    mast, tips = members["mast"], np.array([0.2, 0.1]) * POLE_LENGTH**3 / 3 / POLE_BENDING
    assert [mast["tip_fore_aft"], mast["tip_sideways"]] == pytest.approx(tips, rel=1e-3)
    assert np.radians(mast["twist"]) == pytest.approx(0.5 * POLE_LENGTH / POLE_TORSION, rel=1e-3)
    assert mast["stress"] == pytest.approx(np.hypot(1.2 / 3e-5, 0.6 / 2e-5), rel=1e-3)
    assert members["step"]["moment"] == pytest.approx([0.6, -1.2, -0.5], rel=1e-3)
    # Pulled aft at its head, its middle lies forward of the chord, by 3/16 of the head's move.
    assert mast["stations"]["fore_aft"][2] == pytest.approx(3 / 16 * tips[0], rel=1e-3)


def test_a_tapered_cantilever_bends_as_the_integral_of_its_flexibility():
    rig = pole(8, bending=np.outer(np.linspace(2, 1, 9), POLE_BENDING))
    tip = solve(rig, at_head(rig, [1.0, 0, 0]))[0].members["mast"]["tip_fore_aft"]
    assert tip == pytest.approx(POLE_LENGTH**3 / POLE_BENDING[0] * (np.log(2) - 0.5), rel=1e-4)


@pytest.mark.parametrize(
    ("foot", "head", "euler"),
    [
        (cases.CLAMPED, None, 0.25),
        (cases.PINNED, (True, True, False), 1.0),
        (cases.CLAMPED, (True, True, False), 2.0457),
        ((True, False, True), (True, True, False), 2.0457),
    ],
)
def test_a_column_buckles_at_eulers_load(foot, head, euler):
    rig = pole(8, foot, head)
    factor = solve(rig, at_head(rig, [0, 0, -100.0]))[0].totals["buckling_factor"]
    assert 100 * factor == pytest.approx(euler * np.pi**2 * 1e4 / POLE_LENGTH**2, rel=1e-3)


def test_a_column_buckles_under_its_own_weight_at_greenhills_height():
    factor = solve(pole(24, mass=2.0))[0].totals["buckling_factor"]
    assert factor * 2 * 9.80665 == pytest.approx(7.837 * 1e4 / POLE_LENGTH**3, rel=2e-3)


def test_compression_softens_a_cantilever_as_a_beam_column():
    rig, thrust = pole(4), 500.0
    mast = solve(rig, at_head(rig, [0, 0.1, -thrust]))[0].members["mast"]
    k = np.sqrt(thrust / POLE_BENDING[1])
    known = 0.1 * (np.tan(k * POLE_LENGTH) / k - POLE_LENGTH) / thrust
    assert mast["tip_sideways"] == pytest.approx(known, rel=1e-3)


@pytest.mark.parametrize("load", [1.1, 2.0])
def test_a_buckled_column_follows_the_elastica_and_is_named(load):
    mast, known = cases.elastica(load)
    assert mast["tip_sideways"] == pytest.approx(known, rel=5e-3)
    assert mast["buckled"]
    assert mast["buckling_factor"] == pytest.approx(1 / load, rel=1e-3)


def test_a_tuned_stay_sags_under_its_weight_as_a_shallow_cable():
    stay = cases.wire("stay", np.arange(21), dock_tension=400.0)
    rig = Rig(
        np.outer(np.arange(21) / 2, [1, 0, 0]), (Support("ends", np.array([0, 20])),), (stay,)
    )
    found = solve(rig)[0].members["stay"]
    assert found["tension"] == pytest.approx(400, rel=1e-5)
    assert found["sag"] == pytest.approx(stay.mass * 9.80665 * 10**2 / 8 / 400, rel=1e-3)
    hanging = 10 + 8 * found["sag"] ** 2 / 30
    assert found["rest_length"] == pytest.approx(hanging - 4000 / stay.stiffness, abs=1e-5)


@pytest.mark.parametrize("name", cases.PEER_RIGS)
@pytest.mark.parametrize("linear_solver", ["tiled", "superlu"])
def test_a_tuned_rig_under_side_load_matches_opensees(name, linear_solver):
    ours, theirs = cases.ours(name, linear_solver=linear_solver), cases.peers(name)
    assert ours.pop("buckling factor") == pytest.approx(theirs.pop("buckling factor"), rel=0.03)
    assert ours == pytest.approx(theirs, rel=0.01)


@settings(max_examples=8)
@given(st.booleans(), st.floats(0, 25), st.floats(1500, 5000), st.floats(-2000, 2000))
def test_the_deck_balances_the_load_in_force_and_moment(masthead, sweep, cap, load):
    rig = sloop(masthead, sweep, cap)
    report, solution = solve(rig, cases.side_load(rig, load))
    forces = Assembly([], standing=rig).weight + cases.side_load(rig, load) + solution.reactions
    moment = np.cross(rig.points + solution.displacement, forces).sum(axis=0)
    assert solution.converged
    assert forces.sum(axis=0) == pytest.approx(0, abs=1e-3)
    assert moment + report.members["step"]["moment"] == pytest.approx(0, abs=1e-2)
    assert report.members["cap_port"]["dock_tension"] == pytest.approx(cap, rel=1e-4)


def test_trimming_the_backstay_leaves_the_shrouds_lengths_and_bends_the_mast():
    dock, hauled = (solve(sloop(backstay=pull))[0].members for pull in (None, 2000.0))
    assert hauled["backstay"]["tension"] == pytest.approx(2000, rel=1e-4)
    assert hauled["cap_port"]["rest_length"] == dock["cap_port"]["rest_length"]
    assert hauled["mast"]["bend_fore_aft"] > 1.5 * dock["mast"]["bend_fore_aft"] > 0
    assert hauled["forestay"]["tension"] > dock["forestay"]["tension"]


def test_a_heeled_rig_keeps_its_upright_tune_and_starts_warm_from_it():
    upright, turn = sloop(), Rotation.from_rotvec([0.5, 0, 0]).as_matrix()
    heeled = Assembly([], standing=upright.moved(turn, np.zeros(3)))
    forces = cases.side_load(upright)
    report, level = solve(upright, forces, kind=Shell)
    solver = Shell(heeled)
    warm = solver.solve(Loads((forces + Assembly([], standing=upright).weight) @ turn.T), level)
    assert warm.displacement == pytest.approx(level.displacement @ turn.T, abs=1e-7)
    assert warm.state[0].iterations == 1
    for key in "rake", "bend_sideways", "buckling_factor":
        assert solver.report(warm).members["mast"][key] == pytest.approx(
            report.members["mast"][key], rel=1e-4
        )


def test_the_response_is_the_change_under_a_small_load():
    rig = sloop()
    forces, nudge = cases.side_load(rig, 500), at_head(rig, [0.3, -0.2, 0.1])
    before, after = (solve(rig, load)[1] for load in (forces, forces + nudge))
    change = after.displacement - before.displacement
    assert before.response(nudge) == pytest.approx(change, abs=0.02 * np.abs(change).max())


def test_a_tune_that_the_mast_cannot_stand_is_named():
    report, _ = solve(sloop(cap=15e3))
    assert report.members["mast"]["buckled"]
    assert "mast buckles" in report.warnings[0]
    assert "cannot be tuned as asked" in report.warnings[-1]


def test_a_rig_that_is_blown_down_is_named_with_its_broken_wire():
    rig = sloop()
    report, _ = solve(rig, cases.side_load(rig, 3e4))
    assert report.members["mast"]["buckled"]
    assert report.members["lower_port"]["safety_factor"] < 1
    assert any("lower_port" in text and "breaking load" in text for text in report.warnings)


def test_a_leeward_shroud_goes_slack():
    rig = sloop(masthead=True, cap=2500.0)
    members = solve(rig, cases.side_load(rig))[0].members
    assert members["lower_starboard"]["slack"]
    assert members["lower_starboard"]["safety_factor"] is None
    assert not members["lower_port"]["slack"]


def test_wires_that_pull_against_each_other_get_the_nearest_tune_and_a_warning():
    rig = sloop()
    cables = [replace(c, dock_tension=5e3) if c.name == "forestay" else c for c in rig.cables]
    report, solution = solve(replace(rig, cables=tuple(cables)))
    assert solution.converged
    assert "cannot be tuned as asked" in report.warnings[-1]
    # Only leaning the mast by several degrees would give both tensions.
    assert np.linalg.norm(solution.displacement[16]) < 0.2
    assert not report.members["mast"]["buckled"]


@pytest.mark.parametrize(
    ("change", "message"),
    [({"axis": np.array([0, 0, 1.0])}, "lies along it"), ({"torsion": 0.0}, "more than zero")],
)
def test_a_spar_that_cannot_be_modelled_is_refused(change, message):
    with pytest.raises(InputError, match=message):
        solve(pole(**change))


@pytest.mark.parametrize("bending", [["20 kN m2", "8 kN m2"], ["60 kN m2", "11 kN m2"]])
def test_a_mast_too_soft_for_its_sails_is_named_though_it_sheds_its_compression(bending):
    coarse = {f"surfaces.{s}.{m}": [4, 8] for s in ("main", "jib") for m in ("panels", "cells")}
    changes = {"rig.type": "fractional", "rig.mast.bending": bending, "coupling.max_iterations": 4}
    result = fsi_sail.run(fsi_sail.load_case(DATA / "fleet" / "j70.toml", coarse | changes))
    assert result.status == "buckled"
    assert result.rig["mast"]["buckling_factor"] < 1
