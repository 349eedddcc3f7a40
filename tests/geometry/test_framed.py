"""The kite and the wingsail."""

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st
from peer_tables import DATA

import fsi_sail
from fsi_sail.analysis.design import build

KITE = {"kind": "kite", "span": 1.5 * np.pi, "arc": 90, "chord": [1, 0.5]}
WINGSAIL = {"kind": "wingsail", "span": 20, "chord": 4, "polar": "thin"}


def case_of(keys, structure="rigid", angle=0):
    return fsi_sail.load_case(
        {
            "wind": {"speed": 10, "angle": angle},
            "aero": {"solver": "lifting_line"},
            "structure": {"solver": structure},
            "surfaces": {"it": keys},
        }
    )


def surface_of(keys, **options):
    return build(case_of(keys, **options)).surfaces[0]


def rows_of(keys, **options):
    """Points [spanwise, chordwise, xyz]."""
    surface = surface_of(keys, **options)
    return surface.points[surface.grid.nodes]


def headings(chords):
    """Degrees to port of the x axis."""
    return np.degrees(np.arctan2(-chords[..., 1], chords[..., 0]))


def flap_angles(rows):
    return headings(rows[:, 1] - rows[:, 0]) - headings(rows[:, -1] - rows[:, -2])


def test_one_angle_of_arc_makes_a_circle():
    rows = rows_of(KITE | {"position": [0, 0, 1.5], "sweep": 30})
    quarters = 0.75 * rows[:, 0] + 0.25 * rows[:, -1]
    assert np.hypot(quarters[:, 1], quarters[:, 2]) == pytest.approx(1.5, abs=1e-5)
    along = 1.5 * np.abs(np.arctan2(quarters[:, 1], quarters[:, 2]))
    assert quarters[:, 0] == pytest.approx(0.25 + along * np.tan(np.pi / 6), abs=1e-5)
    assert rows[:, -1, 0] - rows[:, 0, 0] == pytest.approx(1 - along / (1.5 * np.pi), abs=1e-5)


@pytest.mark.parametrize(("name", "grid"), [("duport_kite", "sw0"), ("duport_kite_swept", "sw30")])
def test_duports_kites_have_the_peers_extent(configs, name, grid):
    table = np.genfromtxt(DATA / "aero" / f"kite_{grid}_grid.csv", delimiter=",", names=True)
    theirs = np.column_stack([table[axis] for axis in "xyz"])
    (kite,) = build(fsi_sail.load_case(configs / f"{name}.toml")).surfaces
    assert kite.points.min(axis=0) == pytest.approx(theirs.min(axis=0), abs=5e-5)
    assert kite.points.max(axis=0) == pytest.approx(theirs.max(axis=0), abs=5e-5)


def test_washout_lowers_a_flat_kites_nose_at_the_tips():
    rows = rows_of(KITE | {"arc": 0, "twist": -6, "incidence": 2})
    chords = rows[:, -1] - rows[:, 0]
    pitch = np.degrees(np.arctan2(-chords[:, 2], chords[:, 0]))
    assert pitch[[0, len(rows) // 2, -1]] == pytest.approx([-4, 2, -4])


def test_a_law_passes_through_its_values_and_never_beyond():
    rows = rows_of(WINGSAIL | {"chord": [[0, 4], [0.25, 5], [1, "200 cm"]], "cells": [4, 16]})
    chords = np.linalg.norm(rows[:, -1] - rows[:, 0], axis=1)
    assert chords[[0, 4, 16]] == pytest.approx([4, 5, 2])
    assert chords.max() == pytest.approx(5)


def test_a_wingsail_takes_its_trim_on_either_tack():
    keys = WINGSAIL | {"trim": {"angle_of_attack": 3, "camber": 20, "twist": 28}}
    rows = rows_of(keys, angle=15)
    assert headings(rows[:, 1] - rows[:, 0]) == pytest.approx(12)
    assert flap_angles(rows) == pytest.approx(20 - 28 * rows[:, 0, 2] / 20)
    assert rows_of(keys, angle=-15) == pytest.approx(rows * [1, -1, 1])


def test_twist_follows_its_bezier_curve():
    rows = rows_of(WINGSAIL | {"trim": {"twist": 30, "twist_curve": [0, 0.3]}}, angle=15)
    t = rows[:, 0, 2] / 20
    assert flap_angles(rows) == pytest.approx(-30 * (0.9 * t**2 * (1 - t) + t**3))


def test_struts_hold_the_canopy_and_leave_its_trailing_edge_free():
    kite = surface_of(KITE | {"struts": 3, "material": "dacron"}, structure="membrane")
    held = np.concatenate([support.nodes for support in kite.rig.supports])
    u, v = kite.coordinates[held].T
    assert np.unique(v[u > 0].round(9)) == pytest.approx([0, 0.25, 0.5, 0.75, 1])


@pytest.mark.parametrize(
    ("keys", "words"),
    [
        (KITE | {"chord": [1, 0, 1]}, "chord.*above zero"),
        (KITE | {"chord": [[0.2, 1], [1, 1]]}, "chord.*rise from 0"),
        (KITE | {"chord": []}, "chord"),
        (KITE | {"sweep": 80}, "sweep.*within 75"),
        (KITE | {"arc": [120, 130]}, "arc.*curls"),
        (WINGSAIL | {"trim": {"camber": -30, "twist": 40}}, "twist.*-70 deg"),
    ],
)
def test_an_impossible_shape_gets_a_clear_error(keys, words):
    with pytest.raises(fsi_sail.InputError, match=rf"surfaces\.it\..*{words}"):
        surface_of(keys)


def laws(low, high):
    value = st.floats(low, high)
    return value | st.lists(value, min_size=1, max_size=4)


SHARED = {"span": st.floats(0.01, 100), "chord": laws(0, 10), "polar": st.just("thin")}
KITES = st.fixed_dictionaries(
    SHARED | {"kind": st.just("kite")},
    optional={"arc": laws(-135, 135), "sweep": laws(-75, 75), "twist": laws(-60, 60)},
)
TRIMS = st.fixed_dictionaries(
    dict.fromkeys(("angle_of_attack", "camber", "twist"), st.floats(-60, 60))
)
WINGSAILS = st.fixed_dictionaries(SHARED | {"kind": st.just("wingsail"), "trim": TRIMS})


@given(KITES | WINGSAILS, st.floats(-180, 180))
def test_any_shape_gives_a_result_or_an_error(keys, angle):
    try:
        result = fsi_sail.run(case_of(keys, angle=angle))
    except fsi_sail.InputError:
        return
    assert np.isfinite([*result.force, *result.moment]).all()
