"""A [rig] in the scene, the report and the sliders."""

import numpy as np
import pytest
from peer_tables import DATA
from scipy.spatial import Delaunay

import fsi_sail
from fsi_sail.analysis.design import build
from fsi_sail.view.gui.controls import controls
from fsi_sail.view.html.report import report
from fsi_sail.view.scene.staging import stage_design, stage_iterations, stage_overlay, stage_result

COARSE = {f"surfaces.{s}.{mesh}": [6, 10] for s in ("main", "jib") for mesh in ("panels", "cells")}


def j70(changes=None):
    changes = {"rig.type": "fractional", "boat.heel": 0} | COARSE | (changes or {})
    return fsi_sail.load_case(DATA / "fleet" / "j70.toml", changes)


@pytest.fixture(scope="module")
def sailing():
    return fsi_sail.run(j70())


@pytest.fixture(scope="module")
def bare():
    return fsi_sail.run(fsi_sail.load_case({"rig": {"type": "fractional", "mast": {"height": 10}}}))


def points_of(stage, layer):
    return np.vstack([p.flying for p in stage.primitives if p.layer == layer])


def test_every_wire_and_sheet_ends_on_a_spar_a_sail_or_the_drawn_deck(sailing):
    hull, lines = points_of(stage_result(sailing), "hull"), sailing._scene.lines
    deck = hull[hull[:, 2] > hull[:, 2].max() - 1e-9]
    spars = [x.flying for x in lines if x.role in ("mast", "spreader", "spar", "boom")]
    aloft = np.vstack([*spars, *(mesh.points for mesh in sailing.meshes.values())])
    ropes = [x for x in lines if x.role in ("stay", "shroud", "sheet")]
    assert {"forestay", "backstay", "cap_port", "jib_sheet"} <= {x.name for x in ropes}
    for rope in ropes:
        for end in rope.flying[np.bincount(rope.segments.ravel()) == 1]:
            inside = Delaunay(deck[:, :2]).find_simplex(end[:2], tol=0.02) >= 0
            on_deck = inside and abs(end[2] - deck[0, 2]) < 0.02
            assert on_deck or np.linalg.norm(aloft - end, axis=1).min() < 1e-6, rope.name


def test_the_report_has_the_riggers_figures(sailing):
    page = report(sailing)
    for words in "Bend fore and aft", "Bend sideways", "Safety factor", "cap port", "Windage":
        assert words in page
    assert f"{sailing.rig['mast']['stress'] / 1e6:.0f}<" in page
    assert page.count("rig.cap_port.tension") == 1


def test_a_bare_rig_is_drawn_and_reported(bare):
    top = max(line.flying[:, 2].max() for line in bare._scene.lines)
    case = fsi_sail.load_case(bare.case)
    stages = stage_result(bare), stage_design(case, build(case)), stage_overlay({"a": bare})
    for stage in (*stages, *stage_iterations(bare)):
        assert points_of(stage, "rig")[:, 2].max() == pytest.approx(top, abs=0.1)
        assert len(points_of(stage, "hull"))
    assert stages[0].figures[0].value == bare.rig["mast"]["bend"]
    assert "Mast and standing rigging" in report(bare)


@pytest.mark.parametrize("given", [None, "1.5 kN", "10%"])
def test_the_backstay_has_a_slider_that_starts_where_it_is_set(given):
    case = j70({"rig.trim.backstay": given} if given else {})
    slider = next(each for each in controls(case, {}) if each.key == "rig.trim.backstay")

    def tension(case):
        (wire,) = (c for c in build(case).assembly.standing.cables if c.name == "backstay")
        return wire.dock_tension if wire.trim_tension is None else wire.trim_tension

    start, high = (
        tension(case.with_overrides({slider.key: slider.written(value)}))
        for value in (slider.start, slider.high)
    )
    assert start == pytest.approx(tension(case))
    assert high > start
