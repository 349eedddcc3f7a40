"""The signs and formulas that docs/frame.md states are those of the code."""

import numpy as np
import pytest

import fsi_sail
from fsi_sail.analysis.design import build
from fsi_sail.plugin import Transfer, station_grid

SAIL = {"kind": "mainsail", "luff": 10, "foot": 4, "camber": 0.12, "draft_position": 0.4}
SAIL |= {"twist": 8, "trim": {"sheet_angle": 6}, "panels": [40, 4]}
TACKS = pytest.mark.parametrize(("angle", "s"), [(25, -1), (-25, 1)])


def sail(wind, **boat):
    tables = {"wind": wind, "boat": boat, "structure": {"solver": "rigid"}}
    return fsi_sail.load_case({**tables, "surfaces": {"main": SAIL}})


@TACKS
def test_forces_are_resolved_as_the_table_says(angle, s):
    result = fsi_sail.run(sail({"speed": 8, "angle": angle}))
    (x, y, _), beta = result.force, np.radians(angle)
    stated = {
        "drive": -x,
        "side": s * y,
        "heeling_moment": -s * result.moment[0],
        "drag": x * np.cos(beta) - y * np.sin(beta),
        "lift": s * (x * np.sin(beta) + y * np.cos(beta)),
    }
    assert {key: result[key] for key in stated} == pytest.approx(stated)
    assert min(stated.values()) > 0

    foot, head = (result["surfaces.main.stripes"][i] for i in (0, -1))
    assert (foot["depth"], foot["angle"], head["twist"]) == pytest.approx((0.12, 6, 8), rel=0.001)
    assert foot["draft_position"] == pytest.approx(0.4, abs=1e-6)


@TACKS
def test_heel_and_leeway_go_to_leeward_and_the_normal_to_port(angle, s):
    case = sail({"true_speed": 8, "true_angle": angle}, speed=3, leeway=5, heel=10)
    assert case.wind.leeward == s
    assert np.sign(case.wind.motion).tolist() == [-1, s, 0]
    (main,) = build(case).surfaces
    ends = Transfer(main, station_grid(np.array([0.0, 1]), np.array([0.0, 1]))).shape(main.points)
    (tack, clew), (head, _) = ends.points
    assert clew[0] > tack[0]
    assert head - tack == pytest.approx(10 * np.array([0, s * 0.17365, 0.98481]), abs=1e-3)
    assert (ends.normals[..., 1] < 0).all()


@pytest.mark.parametrize(
    ("rate", "point", "moves"),
    [
        ("roll_rate", (0, 0, 10), (0, -1, 0)),
        ("pitch_rate", (-10, 0, 0), (0, 0, 1)),
        ("yaw_rate", (-10, 0, 0), (0, -1, 0)),
    ],
)
def test_rates_move_the_masthead_and_the_bow_as_the_table_says(rate, point, moves):
    wind = sail({"speed": 0}, **{rate: "0.1 rad/s"}).wind
    assert -wind.velocity(np.array(point, float)) == pytest.approx(moves)
