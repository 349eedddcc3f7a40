"""Spinnakers in the wind: against a J/80 at sea, and against what every trimmer knows."""

from functools import cache

import numpy as np
import pytest
from spinnaker_cases import AT_SEA, CORNERS, alone, j80_at_sea, rms, seeded

from fsi_sail import run

AUTO, COARSE = {"trim.auto": True}, {"panels": [12, 16]}
TOO_LOADED = pytest.mark.xfail(
    strict=True,
    reason="The air is fitted to the ORC's coefficients, which at 64 deg give over half as much "
    "force again as the J/80's corners held. Her heel and the wind's profile explain only part.",
)


@cache
def reaching():
    return run(alone("asymmetric", 75, changes=AUTO, **COARSE))


def eased(metres):
    trim = reaching()["surfaces.kite.trim"] | {"sheet": -metres}
    return run(alone("asymmetric", 75, trim=trim, **COARSE))


@pytest.mark.parametrize("angle", AT_SEA)
def test_the_j80_flies_the_shape_that_was_measured(angle):
    result, depth, twist = j80_at_sea(angle)

    assert result.converged
    assert rms(depth, AT_SEA[angle][2]) < 0.04
    assert rms(twist, AT_SEA[angle][3]) < 7


@pytest.mark.parametrize("angle", [pytest.param(64, marks=TOO_LOADED), 124])
def test_the_j80s_corners_hold_the_loads_that_were_measured(angle):
    loads = j80_at_sea(angle)[0]["surfaces.kite.corner_loads"]

    assert [loads[corner] for corner in CORNERS] == pytest.approx(AT_SEA[angle][1], rel=0.25)


def test_the_j80s_corners_share_the_load_as_measured_on_a_reach():
    loads, measured = j80_at_sea(64)[0]["surfaces.kite.corner_loads"], np.array(AT_SEA[64][1])

    shares = np.array([loads[corner] for corner in CORNERS]) / sum(loads.values())
    assert shares == pytest.approx(measured / measured.sum(), abs=0.04)


def test_automatic_trim_is_on_the_edge_of_the_curl():
    hauled, trimmed, curling = eased(-0.4), reaching(), eased(0.6)
    firmness = [result["surfaces.kite.curl.firmness"] for result in (hauled, trimmed, curling)]

    assert trimmed.converged
    assert trimmed["surfaces.kite.curl.share"] == 0
    assert firmness[0] > firmness[1] > 0.3 > firmness[2]
    assert curling.drive < 0.9 * trimmed.drive


def test_a_sail_that_is_eased_too_far_collapses():
    result = eased(3)

    assert result.status == "luffing"
    assert result.warnings[0].startswith("kite collapses") or "is aback" in result.warnings[0]
    assert result["surfaces.kite.luffing.share"] > 0


def test_a_spinnaker_cannot_be_carried_on_a_beat():
    assert run(alone("asymmetric", 25, changes=AUTO, **COARSE)).status == "luffing"


@pytest.mark.parametrize("speed", [0, 0.4])
def test_a_sail_in_too_little_wind_will_not_fill(speed):
    result = run(alone("symmetric", 150, speed, **COARSE))

    assert result.status == "luffing"
    assert result.warnings[0].startswith("kite will not fill")


def test_a_run_that_is_cut_short_does_not_blame_the_sail():
    result = run(alone("asymmetric", changes={"coupling.max_iterations": 1}, **COARSE))

    assert result.status == "not_converged"


def test_the_cloths_weight_lowers_the_clew_in_light_air():
    light, fresh = (run(alone("asymmetric", 130, speed, **COARSE)) for speed in (1.5, 3))

    assert light.converged
    assert light.meshes["kite"].points[12, 2] < fresh.meshes["kite"].points[12, 2] - 0.1


@pytest.mark.parametrize("changes", [None, AUTO])
def test_a_symmetric_sail_dead_downwind_flies_symmetric(changes):
    result = run(alone("symmetric", 180, changes=changes, **COARSE))
    kite, grid = result["surfaces.kite"], result.meshes["kite"].points.reshape(17, 13, 3)

    assert result.converged
    assert abs(result.side) < 0.05 * result.drive
    assert kite["corner_loads"]["tack"] == pytest.approx(kite["corner_loads"]["clew"], rel=0.03)
    assert grid[0, 0, 2] == pytest.approx(grid[0, -1, 2], abs=0.05 * 5.2)
    for stripe in kite["stripes"][:-1]:
        assert stripe["draft_position"] == pytest.approx(0.5, abs=0.04)
        assert stripe["angle"] == pytest.approx(90, abs=5)


@pytest.mark.parametrize("seed", [2, 4, 11])
def test_seeded_boats_converge_with_automatic_trim(seed):
    result = run(seeded(seed)[0])

    assert result.converged
    assert result["surfaces.kite.drive"] > 0
