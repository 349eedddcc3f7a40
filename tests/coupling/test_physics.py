"""Air and cloth together, against our own earlier prototype, closed forms and invariants.

Each bound is a small multiple of the difference that is found, so that a regression shows.
"""

import numpy as np
import pytest
from coupled_cases import free_leech_sail, long_sail, membrane_wing, middle_of, yacht

from fsi_sail import run

COARSE = [8, 14]


def flown(case, **arguments):
    result = run(case, **arguments)
    assert result.status == "converged"
    return result


@pytest.fixture(scope="module")
def close_hauled():
    return flown(yacht())


@pytest.fixture(scope="module")
def coarse():
    return flown(yacht(mesh=COARSE))


def test_the_membrane_wing_matches_our_earlier_prototype():
    # It has its own lattice and tension-field membrane; the latter was checked against Kratos.
    result = flown(membrane_wing())
    assert result["CL"] == pytest.approx(0.419, rel=0.004)
    assert result.max_deflection == pytest.approx(0.0202, rel=0.012)


@pytest.mark.parametrize(("mesh", "iterations"), [((12, 24), 5), ((18, 36), 6), ((30, 60), 8)])
def test_the_sail_with_a_free_leech_matches_our_earlier_prototype(tmp_path, mesh, iterations):
    result = flown(free_leech_sail(tmp_path, mesh))
    assert result.lift == pytest.approx(630, rel=0.02)
    assert result.max_deflection == pytest.approx(0.275, rel=0.025)
    assert result.iterations <= iterations


@pytest.mark.parametrize(("tension", "lift", "camber"), [(4, 8.950, 0.2477), (6, 7.707, 0.1342)])
def test_a_long_wing_is_the_two_dimensional_sail(tension, lift, camber):
    # Thwaites (1961) and Nielsen (1963), per radian.
    assert middle_of(flown(long_sail(tension))) == pytest.approx((lift, camber), rel=0.01)


def test_shell_and_membrane_agree_on_thin_cloth(tmp_path):
    shell, membrane = (
        flown(free_leech_sail(tmp_path, overrides={"structure.solver": solver}))
        for solver in ("shell", "membrane")
    )
    assert shell.lift == pytest.approx(membrane.lift, rel=5e-4)
    assert shell.max_deflection == pytest.approx(membrane.max_deflection, rel=5e-4)


@pytest.mark.parametrize("name", ["yacht45", "yacht45_laminate"])
def test_reactions_balance_air_and_weight(name):
    for sail in flown(yacht(name, COARSE)).surfaces.values():
        left = np.sum([sail["force"], sail["weight"], sail["reaction"]], axis=0)
        assert np.linalg.norm(left) < 1e-5 * np.linalg.norm(sail["force"])


@pytest.mark.parametrize("name", ["yacht45", "yacht45_laminate"])
def test_port_mirrors_starboard(name):
    starboard, port = (flown(yacht(name, COARSE, {"wind.angle": angle})) for angle in (25, -25))
    assert port.force == pytest.approx(np.multiply(starboard.force, [1, -1, 1]), rel=1e-6)
    assert port.heeling_moment == pytest.approx(starboard.heeling_moment, rel=1e-6)
    assert port.max_deflection == pytest.approx(starboard.max_deflection, rel=1e-6)


@pytest.mark.parametrize(
    "coupling", [{"accelerator": "aitken"}, {"accelerator": "relaxation"}, {"linearise": False}]
)
def test_the_path_does_not_change_the_answer(coarse, coupling):
    result = flown(yacht(mesh=COARSE, overrides={"coupling": coupling}))
    assert result.lift == pytest.approx(coarse.lift, rel=1e-4)
    assert result.max_deflection == pytest.approx(coarse.max_deflection, rel=1e-4)
    assert result.iterations <= (8 if "linearise" in coupling else 5)


def test_a_warm_start_is_quicker_and_gives_the_cold_answer(close_hauled):
    eased = yacht(overrides={"surfaces.main.trim.sheet_angle": 5})
    warm, cold = flown(eased, start=close_hauled), flown(eased)
    assert warm.iterations <= 2 < cold.iterations
    assert warm.lift == pytest.approx(cold.lift, rel=1e-4)


@pytest.mark.parametrize("name", ["yacht45", "yacht45_flat"])
@pytest.mark.parametrize("angle", [15, 28, 40])
def test_the_yacht_converges_within_six_iterations(name, angle):
    assert flown(yacht(name, overrides={"wind.angle": angle})).iterations <= 6


def test_a_start_on_the_other_tack_is_ignored(coarse):
    port = yacht(mesh=COARSE, overrides={"wind.angle": -25})
    assert flown(port, start=coarse).history == flown(port).history


def test_doubling_both_meshes_hardly_moves_the_lift(close_hauled):
    fine = flown(yacht(mesh=[30, 60]))
    assert fine.lift == pytest.approx(close_hauled.lift, rel=0.004)
    assert fine.iterations <= close_hauled.iterations + 2


def test_without_wind_the_design_shape_stays():
    result = flown(yacht(mesh=COARSE, overrides={"wind.speed": 0}))
    assert (result.max_deflection, result.force, result["CL"]) == (0, [0, 0, 0], None)


def test_head_to_wind_sails_on_a_working_rig_luff():
    overrides = {"wind.angle": 8}
    result = run(yacht("yacht45_laminate", COARSE, overrides))
    assert result.status == "luffing"
    assert result.iterations < 50  # Of the hundred that the case allows.
    assert result["surfaces.jib.luffing.share"] > 0.5
    assert "jib luffs over" in " ".join(result.warnings)


def test_a_backwinded_sail_that_holds_its_shape_is_converged_with_a_warning():
    result = flown(yacht(mesh=COARSE, overrides={"wind.angle": 10}))
    assert "luff of jib is reversed" in " ".join(result.warnings)


def test_a_run_cut_short_is_not_called_luffing():
    result = run(yacht(mesh=COARSE, overrides={"wind.angle": 10, "coupling.max_iterations": 2}))
    assert result.status == "not_converged"
