"""What a boat's owner reads first: the true wind, the stripes and the trim, in their own units."""

import json
import re
from html import unescape
from pathlib import Path

import numpy as np
import pytest

import fsi_sail
from fsi_sail.geometry.rigging.controls import EitherTrim
from fsi_sail.geometry.spinnaker.tables import SpinnakerTrim
from fsi_sail.view.conditions import conditions, true_wind
from fsi_sail.view.html import charts, tables
from fsi_sail.view.html.blocks import Chart, ChartCurve
from fsi_sail.view.html.report import report
from fsi_sail.view.html.trim import control_tables
from fsi_sail.view.scene.staging import stage_result

KNOT = 1852 / 3600


def rigid(case, overrides):
    return fsi_sail.run(case.with_overrides({"structure.solver": "rigid", **overrides}))


def text_of(page):
    body = page[page.index("<body>") : page.index("<script")]
    return " ".join(unescape(re.sub("<[^>]*>", " ", body)).split())


@pytest.mark.parametrize("angle", [42, -42, 135])
def test_the_true_wind_is_the_one_that_the_case_gave(yacht_case, angle):
    wind = {"wind.true_speed": "12 kn", "wind.true_angle": angle}
    summary = rigid(yacht_case, wind | {"boat.speed": "6 kn", "boat.leeway": 4}).to_dict()
    assert true_wind(summary) == pytest.approx((12 * KNOT, angle))
    tack = "starboard" if angle > 0 else "port"
    assert conditions(summary).startswith(f"True wind 12 kn at {abs(angle)}° from {tack} · App")


def test_the_true_wind_follows_from_the_apparent_one_only_with_a_boat_speed(yacht_case, yacht):
    # The 3-4-5 triangle: at 3 kn, a true wind of 4 kn abeam is felt as 5 kn.
    wind = {"wind.speed": "5 kn", "wind.angle": np.degrees(np.arctan2(4, 3))}
    summary = rigid(yacht_case, wind | {"boat.speed": "3 kn"}).to_dict()
    assert true_wind(summary) == pytest.approx((4 * KNOT, 90))
    assert conditions(yacht.to_dict()).startswith("Apparent wind 10 kn at 25°")


def test_the_stripes_come_first_and_the_trim_is_shown(yacht):
    page = report(yacht)
    assert re.findall("<h2>(.*)</h2>", page)[:3] == ["Draft stripes", "Flying shape", "Trim"]
    assert "main Sheeting angle (deg) 4.0 jib Sheeting angle (deg) 9.0" in text_of(page)


@pytest.mark.parametrize("controls", [EitherTrim, SpinnakerTrim])
def test_every_control_is_shown_with_its_unit(yacht, controls):
    summary, keys = yacht.to_dict(), controls.model_fields.keys() - {"target"}
    summary["surfaces"]["main"]["trim"] = dict.fromkeys(keys, 0.5)
    labels = [label for label, _ in control_tables(summary)[0].rows]
    assert len(labels) == len(keys)
    assert [label for label in labels if not label.endswith(")")] == []


def test_the_head_puts_no_spike_in_a_chart(yacht):
    surfaces = yacht.surfaces
    jib = surfaces["jib"]
    jib["stripes"][-1] |= {"depth": 0.9, "draft_position": 0.99, "twist": -80}
    jib["span"]["cl"][-1] = 40
    drawn = charts.stripes_by_height(surfaces, True, False) + charts.span_loads(surfaces, True)
    curves = {chart.title: chart.curves[1].points for chart in drawn}
    for title, most in {"Depth": 20, "Draft position": 70, "Twist": 30}.items():
        assert np.abs(curves[title][:, 0]).max() < most
        assert curves[title][:, 1].max() == 87.5
    assert curves["Section lift coefficient"][:, 0].max() < 4
    assert len(curves["Lift along the span"]) == len(jib["span"]["load"])


def test_a_telltale_on_the_headboard_is_left_out(yacht):
    summary = yacht.to_dict()
    summary["surfaces"]["jib"]["telltales"] = [{"height": height} for height in (0.5, 0.875, 1.0)]
    (table,) = tables.telltales(summary, "jib")
    assert [row[0] for row in table.rows] == ["87.5%", "50%"]


def test_an_axis_in_feet_has_round_numbers_where_they_belong():
    chart = Chart("", "Height (m)", "cl", [ChartCurve([0, 30.48], [0, 1])])
    ticks = {text: pixel for pixel, text in chart.ticks(0, "imperial")}
    assert [ticks["0"], ticks["100"]] == chart.pixels(chart.curves[0].points)[:, 0].tolist()
    assert (chart.label(0, "imperial"), chart.label(1, "imperial")) == ("Height (ft)", "cl")


def test_a_picture_keeps_its_colours_in_other_units(yacht):
    stage = stage_result(yacht)
    si, other = (each.colourings["deflection"] for each in (stage, stage.in_units("imperial")))
    assert other.title == "Deflection (in)"
    assert other.values.max() == pytest.approx(yacht.max_deflection / 0.0254)
    assert other.colours == pytest.approx(si.colours)


def test_the_commands_show_other_units_and_store_si(command, yacht_case, yacht_folder):
    yacht_case.save("boat.toml")
    code, out, _ = command("run", "boat.toml", "--out", "a", "--units", "KG", "--no-pictures")
    drive = json.loads(Path("a/results.json").read_text())["drive"]
    assert code == 0
    assert f"{drive / 9.80665:.2f}" in out
    assert f"Drive {drive / 9.80665:.1f} kg" in text_of(Path("a/report.html").read_text("utf-8"))
    out = command("compare", "a", yacht_folder, "--units", "imperial", "--no-pictures")[1]
    assert re.search(rf"Drive \(lb\) +{drive / 4.448222:.0f} ", out)
    code, _, errors = command("run", "boat.toml", "--out", "b", "--units", "imperail")
    assert code == 2
    assert "imperial" in errors
    assert not Path("b").exists()
