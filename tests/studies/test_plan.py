import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

import fsi_sail
from fsi_sail.studies.execution.schedule import Schedule
from fsi_sail.studies.plan import make_plan

KNOT = 1852 / 3600


@pytest.fixture(scope="module")
def yacht(configs):
    return fsi_sail.load_case(configs / "yacht45.toml")


def points(case, vary, **options):
    plan = make_plan(case, vary, **options)
    return [plan[number] for number in range(len(plan))]


@pytest.mark.parametrize(
    ("text", "values"),
    [
        ("wind.angle=0:6:2", [0, 2, 4, 6]),
        ("wind.angle=0:0.3:0.1", [0, 0.1, 0.2, 0.3]),
        ("wind.angle=0:10:4", [0, 4, 8, 10]),
        ("wind.angle=4:-4:4", [4, 0, -4]),
        ("wind.angle=5:5:1", [5]),
        (" Wind.Angle = [20, 25] ", [20, 25]),
        ("wind.angle=30 deg", [30]),
        ("wind.speed=8:12:4 kn", pytest.approx([8 * KNOT, 12 * KNOT])),
        ("wind.speed=8kn:12kn:4kn", pytest.approx([8 * KNOT, 12 * KNOT])),
        ("wind.speed=8,12 kn", pytest.approx([8 * KNOT, 12 * KNOT])),
        ('wind.speed="8 kn", 5', pytest.approx([8 * KNOT, 5])),
        ("materials.kevlar.thickness=0.5mm,1mm", [0.0005, 0.001]),
        ("surfaces.main.tack.2=200 cm,3 m", [2, 3]),
        ("surfaces.main.camber=8:10:2 %", [0.08, 0.1]),
        ("surfaces.main.panels.0=4:8:4", [4, 8]),
        ("surfaces.main.panels=[4,8],[8,16]", [[4, 8], [8, 16]]),
        ("structure.solver=rigid, shell", ["rigid", "shell"]),
        ("aero.sea=true,false", [True, False]),
    ],
)
def test_values_are_read_as_a_case_file_would_hold_them(yacht, text, values):
    found = points(yacht, text)
    assert [value for point in found for value in point.values()] == values
    yacht.with_overrides(found[0])


@pytest.mark.parametrize(
    ("vary", "words"),
    [
        ("wind.angel=1,2", "Did you mean angle"),
        ("wind.angle", "KEY=VALUES"),
        ("wind.angle=", "no values"),
        ("wind.angle=0:40:0", "never gets there"),
        ("wind.angle=0:40:-2", "never gets there"),
        ("wind.angle=0:40", "--samples"),
        ("wind.angle=0:nan:2", "not a range"),
        ("wind.angle=1,inf", "finite"),
        ("wind.angle=1,two", "not a number"),
        ("wind.angle=0:40:2 kn", "wrong unit"),
        ("surfaces.main.panels.0=4:5:0.5", "whole numbers"),
        (["wind.angle=1", "wind.ANGLE=2"], "twice"),
        ("wind.angle=1,2; wind.speed=3", "as many values"),
        (["wind.angle=0:40:1e-5", "wind.speed=1:1000:1"], "4,000,001,000 points"),
        ("wind.angle=0:1e200:1e-200", r"1.00e\+400 points"),
    ],
)
def test_bad_ranges_get_a_clear_error(yacht, vary, words):
    with pytest.raises(fsi_sail.InputError, match=words):
        make_plan(yacht, vary)


@given(st.text("0123456789:,.-e kn[]\"';=", max_size=12))
def test_any_text_gives_points_or_an_error(yacht, text):
    try:
        plan = make_plan(yacht, f"wind.speed={text}", max_points=1000)
    except fsi_sail.InputError:
        return
    assert 1 <= len(plan) <= 1000


def test_settings_can_move_in_step(yacht):
    wanted = [{"wind.speed": 4, "wind.angle": 20}, {"wind.speed": 6, "wind.angle": 30}]
    assert points(yacht, "wind.speed=4,6; wind.angle=20:30:10") == wanted
    assert points(yacht, {("wind.speed", "wind.angle"): np.array([(4, 20), (6, 30)])}) == wanted


@given(st.integers(1, 60), st.integers(0, 99))
def test_a_hypercube_has_one_point_in_every_slice_of_every_range(yacht, count, seed):
    vary = {"wind.angle": "10:40", "wind.speed": "2:8"}
    found = np.array([list(p.values()) for p in points(yacht, vary, samples=count, seed=seed)])
    slices = ((found - [10, 2]) / [30, 6] * count).astype(int)
    assert (np.arange(count) == np.sort(slices, axis=0).T).all()


@given(st.lists(st.integers(1, 4), min_size=3, max_size=3))
def test_the_visiting_order_takes_one_step_at_a_time_through_every_point(yacht, sizes):
    keys = "wind.angle", "wind.speed", "wind.alpha"
    plan = make_plan(yacht, {key: range(size) for key, size in zip(keys, sizes, strict=True)})
    order = plan.visiting_order()
    assert sorted(order) == list(range(len(plan)))
    places = np.array([list(plan[number].values()) for number in order])
    assert (np.abs(np.diff(places, axis=0)).sum(axis=1) == 1).all()


@given(st.lists(st.tuples(st.integers(0, 4), st.integers(1, 5)), min_size=30, max_size=30))
def test_workers_share_the_schedule_without_gap_or_overlap(requests):
    schedule = Schedule(np.arange(30))
    assert sorted(n for request in requests for n in schedule.take(*request)) == list(range(30))
