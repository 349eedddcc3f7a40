"""The sail modeller, measured on the shapes that it draws."""

import math

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

from fsi_sail import InputError
from fsi_sail.geometry.jackson import JacksonSail

U, V = np.linspace(0, 1, 401), np.linspace(0, 1, 101)


def drawn(**keys):
    return JacksonSail(luff=1.5, foot=1.0, **keys).design(U, V)


def test_a_section_has_jacksons_camber():
    # 21.5 and 17 deg give 8.43% of camber at 0.471 of the chord.
    x, y, _ = drawn()[0].T
    assert (y.max(), x[y.argmax()]) == pytest.approx((0.0843, 0.471), rel=4e-3)


def test_control_sections_stand_at_their_heights():
    keys = {"chords": [1, 0.9, 0.3], "entry_angle": [25, 20, 5], "exit_angle": [15, 10, 2]}
    x, y, z = drawn(heights=[0, 0.3, 1], **keys)[30].T
    slopes = np.degrees(np.gradient(y, x, edge_order=2))
    assert (x[-1], z[0], slopes[0], -slopes[-1]) == pytest.approx((0.9, 0.45, 20, 10), rel=5e-5)


def test_the_leech_bows_from_the_line_between_clew_and_twisted_head():
    points = drawn(twist=10, leech_depth=0.02, leech_depth_height=0.42)
    leech = points[:, -1]
    assert math.degrees(math.atan2(leech[-1, 1], leech[-1, 0])) == pytest.approx(10)
    bow = leech[:, 1] - V * leech[-1, 1]
    assert (bow.max(), V[bow.argmax()]) == pytest.approx((0.02 * 1.5, 0.42))
    assert np.linalg.norm(leech - points[:, 0], axis=1) == pytest.approx(1 - 0.6 * V)


def test_foot_and_head_have_their_slopes():
    points = drawn(foot_slopes=[-2, -4], head_slopes=[10, -5])
    for (x, _, z), slopes in ((points[0].T, (-2, -4)), (points[-1].T, (10, -5))):
        ends = np.gradient(z, x, edge_order=2)[[0, -1]]
        assert np.degrees(np.arctan(ends)) == pytest.approx(slopes)


@pytest.mark.parametrize(
    ("keys", "key"),
    [
        ({"heights": [0, 0.5, 1]}, "chords"),
        ({"leech_depth": 0.2, "chords": [0.2, 0.1]}, "leech_depth"),
        ({"chords": [3, 0.05, 0.05, 3]}, "chords"),
        ({"chords": [3, 3], "foot_slopes": [45, 45]}, "foot_slopes"),
    ],
)
def test_a_shape_that_cannot_be_drawn_names_its_key(keys, key):
    with pytest.raises(InputError) as error:
        drawn(**keys)
    assert error.value.key == key


@given(
    chords=st.lists(st.floats(0.01, 3), min_size=2, max_size=5),
    entry_angle=st.lists(st.floats(-20, 70), min_size=2, max_size=5),
    twist=st.floats(-20, 60),
    leech_depth=st.floats(-0.2, 0.2),
    foot_slopes=st.tuples(st.floats(-45, 45), st.floats(-45, 45)),
)
def test_any_keys_give_a_sail_that_rises_or_a_clear_error(**keys):
    try:
        points = drawn(**keys)
    except InputError:
        return
    assert (np.diff(points[..., 2], axis=0) > 0).all() and np.isfinite(points).all()
