import math

import meshio
import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

import fsi_sail
from fsi_sail.results.scene import Legend
from fsi_sail.view.colours import CLOTH, DIVERGING, SEQUENTIAL, rgb
from fsi_sail.view.formatting import number, ticks
from fsi_sail.view.scene.cloth import ClothMesh
from fsi_sail.view.scene.fields import colourings, directions
from fsi_sail.view.scene.primitives import grid_mesh
from fsi_sail.view.scene.staging import stage_iterations, stage_result

SIDES = {"upper": "leeward", "lower": "windward"}


def square(side=8, **arrays):
    """A unit square, with a point array for each function of x and y."""
    x, y = np.meshgrid(*[np.linspace(0, 1, side + 1)] * 2)
    points, cells = grid_mesh(np.stack([x, y, 0 * x], axis=2))
    data = {name: array(*points.T[:2]) for name, array in arrays.items()}
    return meshio.Mesh(points, [("triangle", cells)], data)


def cielab(stops):
    """sRGB to CIE 1976 L*a*b* under D65: another space than the one the scales were made in."""
    colours = np.array([rgb(stop) for stop in stops])
    linear = np.where(colours > 0.04045, ((colours + 0.055) / 1.055) ** 2.4, colours / 12.92)
    matrix = np.array(
        [[0.4124, 0.3576, 0.1805], [0.2126, 0.7152, 0.0722], [0.0193, 0.1192, 0.9505]]
    )
    x, y, z = np.cbrt(linear @ matrix.T / matrix.sum(axis=1)).T
    return np.column_stack([116 * y - 16, 500 * (x - y), 200 * (y - z)])


@pytest.mark.parametrize("stops", [SEQUENTIAL, DIVERGING[8:], DIVERGING[8::-1]])
def test_lightness_falls_evenly_from_zero(stops):
    lightness = cielab(stops)[:, 0]
    straight = np.linspace(lightness[0], lightness[-1], len(stops))
    assert (np.diff(lightness) < 0).all()
    # Viridis itself strays 1.0 from a straight line; 2.3 is a just noticeable difference.
    assert lightness == pytest.approx(straight, abs=2.3)


def test_both_signs_weigh_the_same():
    lightness = cielab(DIVERGING)[:, 0]
    assert lightness == pytest.approx(lightness[::-1], abs=2.3)


def test_scales_have_units_and_signed_ones_are_centred(yacht):
    found = stage_result(yacht).colourings
    assert found["pressure"].limits[0] == -found["pressure"].limits[1]
    assert found["deflection"].limits[0] == 0
    assert found["deflection"].values.max() == pytest.approx(1e3 * yacht.max_deflection)
    units = {"deflection": "mm", "pressure": "Pa", "tension_major": "N/m", "strain_warp": "%"}
    assert {name: found[name].unit for name in units} == units
    assert found["wrinkling"].states == ("Taut", "Smooth, loaded one way", "Wrinkled", "Slack")


def test_a_plugins_field_is_shown_and_a_surface_without_it_is_plain():
    meshes = {"a": square(heat=lambda x, y: 40 * x), "b": square()}
    heat = colourings(ClothMesh.from_meshes(meshes), {"heat": Legend("Heat", "K")}, SIDES)["heat"]
    assert (heat.title, heat.limits) == ("Heat (K)", (0, 40))
    assert heat.colours[8] == pytest.approx(rgb(SEQUENTIAL[-1]))
    assert (heat.colours[81:] == rgb(CLOTH)).all()


def test_a_peak_at_a_corner_does_not_take_the_scale_and_is_stated():
    mesh = square(20, load=lambda x, y: x + 900 * (x + y == 0))
    load = colourings(ClothMesh.from_meshes({"a": mesh}), {"load": Legend("Load", "N")}, SIDES)[
        "load"
    ]
    assert load.limits == (0, 1)
    assert "900" in load.beyond


def test_separation_tells_the_sides_apart():
    mesh = square(separated_upper=lambda x, y: x, separated_lower=lambda x, y: y)
    cloth, legends = (
        ClothMesh.from_meshes({"a": mesh}),
        dict.fromkeys(mesh.point_data, Legend("", "")),
    )
    separation = colourings(cloth, legends, SIDES)["separation"]
    x, y, _ = cloth.flying[cloth.triangles].mean(axis=1).T
    states = np.array(separation.states)[separation.values.astype(int)]
    assert set(states[(x > 0.5) & (y < 0.5)]) == {"Separated, leeward side"}
    assert set(states[(x < 0.5) & (y > 0.5)]) == {"Separated, windward side"}
    assert set(states[(x < 0.5) & (y < 0.5)]) == {"Attached"}


def test_strokes_follow_the_tension():
    mesh = square()
    mesh.cell_data["tension_direction"] = [np.tile([0.6, 0.8, 0.0], (128, 1))]
    _, ends = directions(ClothMesh.from_meshes({"a": mesh}))
    strokes = ends[1::2] - ends[::2]
    assert len(strokes) > 50
    assert strokes[:, 1] / strokes[:, 0] == pytest.approx(4 / 3)


def test_thinning_keeps_the_area_and_the_field():
    thin = ClothMesh.from_meshes({"a": square(150, heat=lambda x, y: x)}).decimated(4000)
    assert 2000 < len(thin.triangles) <= 4000
    assert thin.areas.sum() == pytest.approx(1, rel=0.05)
    assert (thin.on_points["heat"] == thin.flying[:, 0]).all()


def test_every_view_holds_the_sails_and_port_mirrors_starboard(yacht, yacht_case):
    port = stage_result(fsi_sail.run(yacht_case.with_overrides({"wind.angle": -25})))
    stage = stage_result(yacht)
    assert list(stage.cameras) == ["overview", "astern", "above", "boom", "abeam", "ahead"]
    for name, camera in stage.cameras.items():
        seen = camera.project(stage.primitives[0].flying, (800, 600))
        inside = ((seen[:, :2] >= 0) & (seen[:, :2] <= (800, 600))).all(axis=1)
        assert inside.all() or (name == "boom" and inside.mean() > 0.5)
        assert port.cameras[name].eye == pytest.approx(camera.eye * (1, -1, 1), abs=0.05)
    assert stage.cameras["astern"].axes[2, 0] > 0.99
    assert stage.cameras["boom"].axes[2, 2] < -0.8


def test_the_iterations_run_from_the_design_to_the_flying_shape(yacht):
    first, *_, last = stages = stage_iterations(yacht)
    cloth = stage_result(yacht).primitives[0]
    assert len(stages) == yacht.iterations + 1
    assert first.primitives[0].flying == pytest.approx(cloth.design)
    assert last.primitives[0].flying == pytest.approx(cloth.flying, abs=1e-5)


@given(st.floats(-1e6, 1e6), st.floats(1e-3, 1e6))
def test_ticks_lie_on_the_axis_and_read_as_their_values(low, span):
    marks = ticks(low, low + span)
    assert 2 <= len(marks) <= 8
    for value, text in marks:
        assert low - 1e-5 * span <= value <= low + 1.00001 * span
        assert float(text.replace(",", "")) == pytest.approx(value, abs=1e-3 * span)


@given(st.floats(1e-9, 1e15), st.sampled_from([-1, 1]))
def test_a_number_reads_as_itself(size, sign):
    shown = float(number(sign * size).replace(",", ""))
    assert math.isclose(shown, sign * size, rel_tol=5e-3)
