import pytest
from fleet import boat, stripe
from trim_cases import as_flown

import fsi_sail


def shape(result, sail):
    return {
        "twist": stripe(result, sail, "twist"),
        "depth": stripe(result, sail, "depth", 0.5),
        "foot_depth": stripe(result, sail, "depth", 0),
        "draft_position": stripe(result, sail, "draft_position", 0.5),
    }


@pytest.mark.parametrize(
    ("sail", "rig", "controls"),
    [
        (
            "main",
            False,
            {"sheet": 0.02, "vang": 0.004, "outhaul": 0.02, "mast_bend": 0.04, "cunningham": 0.01},
        ),
        ("jib", False, {"lead": -0.06, "sheet": 0.01, "forestay_tension": 8000, "halyard": 0.005}),
        ("main", True, {"sheet": -0.02, "vang": -0.004, "outhaul": -0.02}),
    ],
)
def test_a_shape_that_some_trim_gives_is_found_again(sail, rig, controls):
    by_hand = {f"surfaces.{sail}.trim.{key}": value for key, value in controls.items()}
    wanted = shape(fsi_sail.run(boat("j70", by_hand, rig=rig)), sail)
    case = boat("j70", {f"surfaces.{sail}.trim.target": wanted}, rig=rig)
    result = fsi_sail.run(case)
    flown = shape(result, sail)
    assert flown.pop("twist") == pytest.approx(wanted.pop("twist"), abs=0.3)
    assert flown == pytest.approx(wanted, abs=0.002)
    assert not any("out of reach" in warning for warning in result.warnings)
    assert fsi_sail.run(as_flown(case, result)).force == pytest.approx(result.force, rel=2e-3)


def test_a_target_out_of_reach_gives_the_nearest_trim_and_says_so():
    fixed = {"surfaces.main.trim.sheet": 0, "surfaces.main.trim.vang": 0}
    target = {"surfaces.main.trim.target.foot_depth": 0.3}
    result = fsi_sail.run(boat("j70", fixed | target, rig=False))
    assert result.converged
    assert "target of main is out of reach" in result.warnings[0]
    assert "against 30.0%" in result.warnings[0]
    trim = result.surfaces["main"]["trim"]
    assert (trim["sheet"], trim["vang"], trim["sheet_angle"]) == (0, 0, 1)
    assert 0.12 < stripe(result, "main", "depth", 0) < 0.3  # The mould has 0.08.


def test_a_rigid_sail_says_that_it_cannot_reach_a_target():
    rigid = {"structure.solver": "rigid", "surfaces.jib.trim.target.twist": 20}
    assert "twist is 8.2 deg against 20.0 deg" in fsi_sail.run(boat("j70", rigid)).warnings[0]
