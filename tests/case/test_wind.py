import math

import numpy as np
import pytest

from fsi_sail import InputError, load_case, run

SAIL = {"main": {"kind": "mainsail", "luff": 10, "foot": 3, "panels": [4, 8]}}


def case(**tables):
    return load_case({"surfaces": SAIL, "structure": {"solver": "rigid"}, **tables})


def test_the_air_moves_as_the_frame_says():
    wind = case(wind={"speed": 10, "angle": 30, "alpha": 10}).wind
    a, b = math.radians(10), math.radians(30)
    expected = 10 * np.array([math.cos(a) * math.cos(b), -math.sin(b), math.sin(a) * math.cos(b)])
    assert wind.velocity(np.zeros((1, 3)))[0] == pytest.approx(expected)


@pytest.mark.parametrize("tack", [1, -1])
def test_the_wind_triangle(tack):
    # Leeway turns the track from the wind: the true wind is 65 deg off it.
    wind = case(
        wind={"true_speed": 6, "true_angle": 60 * tack}, boat={"speed": 4, "leeway": 5}
    ).wind
    off = math.radians(65)
    assert wind.speed == pytest.approx(math.sqrt(36 + 16 + 48 * math.cos(off)))
    from_track = math.degrees(math.atan2(6 * math.sin(off), 6 * math.cos(off) + 4))
    assert math.degrees(wind.angle) == pytest.approx(tack * (from_track - 5))


@pytest.mark.parametrize(
    ("profile", "growth"), [("power", 2**0.11), ("log", math.log(1e5) / math.log(5e4))]
)
def test_only_the_true_wind_grows_with_height_so_the_apparent_wind_twists(profile, growth):
    wind = case(
        wind={"true_speed": 6, "true_angle": 90, "profile": profile}, boat={"speed": 4}
    ).wind
    velocity = wind.velocity(np.array([[0, 0, 10.0], [0, 0, 20.0]]))
    assert velocity == pytest.approx(np.array([[4, -6, 0], [4, -6 * growth, 0]]), rel=1e-5)


def test_a_masthead_that_rolls_to_port_feels_wind_from_port():
    wind = case(wind={"speed": 0}, boat={"roll_rate": "0.1 rad/s"}).wind
    assert wind.velocity(np.array([[0, 0, 20.0]]))[0] == pytest.approx([0, 2, 0])


def test_a_kite_makes_its_own_wind():
    wind = case(wind={"true_speed": 5, "alpha": 90}, kite={"velocity": [-20, 0, 0]}).wind
    assert wind.speed * wind.direction == pytest.approx([20, 0, 5])


def test_heel_gives_the_effective_wind_of_an_upright_sail():
    # In the boat's axes the cross wind is V sin(b) cos(heel), and the rest runs up the mast.
    b, heel = math.radians(25), math.radians(20)
    heeled = run(case(wind={"speed": 8, "angle": 25}, boat={"heel": 20}))
    angle = math.degrees(math.asin(math.sin(b) * math.cos(heel)))
    alpha = math.degrees(math.atan(math.tan(b) * math.sin(heel)))
    upright = run(case(wind={"speed": 8, "angle": angle, "alpha": alpha}))
    assert heeled.drive == pytest.approx(upright.drive)
    assert heeled.heeling_moment == pytest.approx(upright.heeling_moment)
    _, y, z = upright.meshes["main"].points[-1]  # The head rotates to leeward about the x axis.
    assert heeled.meshes["main"].points[-1, 1] == pytest.approx(
        y * math.cos(heel) - z * math.sin(heel)
    )
    assert heeled.area == upright.area


def test_apparent_and_true_wind_do_not_mix():
    with pytest.raises(InputError, match="mixes apparent and true"):
        case(wind={"speed": 5, "true_angle": 40})


@pytest.mark.parametrize(
    ("profile", "growth"), [("power", 0.4**0.11), ("log", np.log(1 + 4 / 2e-4) / np.log(50001))]
)
def test_the_onset_velocity_follows_the_manual_s_equation(profile, growth):
    wind = {"true_speed": 6, "true_angle": 40, "profile": profile}
    boat = {"speed": 3, "leeway": 5, "yaw_rate": 10, "centre": [1, 0, 0]}
    sails = {"main": {"kind": "mainsail", "luff": 9, "foot": 3}}
    case = load_case({"wind": wind, "boat": boat, "surfaces": sails})
    angle, leeway, rate = np.radians([40, 5, 10])
    true = 6 * np.array([np.cos(angle), -np.sin(angle), 0])
    motion = 3 * np.array([-np.cos(leeway), -np.sin(leeway), 0])
    expected = growth * true - motion - np.cross([0, 0, rate], [1, -1, 4])
    assert case.wind.velocity(np.array([2.0, -1, 4])) == pytest.approx(expected, rel=1e-12)
