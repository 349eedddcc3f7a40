"""A sail that flies in panels, and the choice of their cloth."""

import numpy as np
import pytest
from panel_cases import JIB, alone

import fsi_sail
from fsi_sail import InputError
from fsi_sail.analysis.design import build
from fsi_sail.loft.panels.load_paths import load_paths
from fsi_sail.model.surface import Surface

FLAT = {"kind": "mainsail", "luff": 6, "foot": 2.5, "camber": 0, "twist": 0, "material": "dacron"}
WEIGHTS = {f"oz{n}": {"base": "dacron", "thickness": f"{0.05 * n} mm"} for n in (2, 4, 8)}


def flexible(sail, **tables):
    return alone(sail, structure={"solver": "membrane"}, **tables)


def test_each_panel_has_one_thread_line_and_its_own_cloth():
    cut = {"materials": {"c*": "carbon", "C1": "nylon"}}
    case = flexible(FLAT | {"layout": "tri-radial", "cut": cut, "cells": [24, 48]})

    (surface,), panels = build(case).surfaces, fsi_sail.panels(case)

    threads = np.unique(surface.cloth.warp[:, 2].round(5))
    assert len(panels.panels) - 2 <= len(threads) <= len(panels.panels)
    areas = np.linalg.norm(surface.area_vectors(), axis=1)
    for name, mass in (("carbon", 0.2), ("nylon", 0.042), ("dacron", 0.28)):
        own = np.isclose(surface.cloth.mass, mass)
        cut_area = sum(x["area"] for x in panels.panels if x["material"] == name)
        assert areas[own].sum() == pytest.approx(cut_area, rel=0.05)
        assert np.allclose(surface.cloth.membrane[own], case.materials[name].membrane)
    # The clew's gores point at the clew, to within half their own angle.
    fan = surface.cloth.mass < 0.25
    rays = surface.points[surface.triangles[fan]].mean(axis=1) - surface.points[24]
    along = (rays * surface.cloth.warp[fan]).sum(axis=1) / np.linalg.norm(rays, axis=1)
    assert abs(along).min() > np.cos(np.radians(12))
    assert [roll["material"] for roll in panels.rolls] == ["dacron", "nylon", "carbon"]


@pytest.mark.parametrize("angle", [30, -30])
def test_cross_cut_panels_lie_square_to_the_leech_on_either_tack(angle):
    case = flexible(FLAT | {"cut": {}}, wind={"speed": 5, "angle": angle})
    (surface,) = build(case).surfaces
    clew, *_, peak = surface.points[surface.edge("leech")]

    assert abs(surface.cloth.warp @ (peak - clew)).max() < 1e-3 * np.linalg.norm(peak - clew)


def test_the_pictures_get_the_seams_and_a_reef_takes_some_away():
    def seams(reef):
        case = alone(FLAT | {"cut": {}, "trim": {"reef": reef}})
        (line,) = (x for x in fsi_sail.run(case)._scene.lines if x.role == "seam")
        return np.linalg.norm(np.diff(line.flying[line.segments], axis=1), axis=2).sum()

    whole = sum(seam["lengths"][0] for seam in fsi_sail.panels(alone(FLAT)).seams)
    assert seams(0) == pytest.approx(whole, rel=1e-4)
    assert seams(0.5) == pytest.approx(whole / 4, rel=0.2)


def test_a_panel_that_is_not_there_is_named():
    with pytest.raises(InputError, match=r"cut\.materials\.H1: is none of this sail's cross-cut"):
        build(flexible(FLAT | {"cut": {"materials": {"H1": "carbon"}}}))


def test_a_cylinder_under_pressure_has_the_hoop_load_and_strain():
    sail = FLAT | {"head": 2.5, "camber": 0.05, "held": ["luff", "leech"], "headboard": False}
    film = {"young": "4 GPa", "poisson": 0, "thickness": "0.25 mm"}
    aero = {"solver": "pressure", "pressure": 50}
    case = flexible(
        sail | {"material": "film", "warp_angle": 20}, materials={"film": film}, aero=aero
    )

    loads = [panel["load"] for panel in fsi_sail.panels(case, winds=[{}]).panels]

    tension = 50 * 2.5 * (1 / (8 * 0.05) + 0.05 / 2)  # p R; the stretch deepens it by 2%.
    assert [x["tension"] for x in loads] == pytest.approx([tension] * len(loads), rel=0.04)
    assert [x["strain"] for x in loads] == pytest.approx([tension / 1e6] * len(loads), rel=0.04)
    assert [x["off_thread"] for x in loads] == pytest.approx([20] * len(loads), abs=1)


def test_the_chosen_cloths_keep_the_limit_in_the_strongest_wind(tmp_path):
    sail = JIB | {"material": "oz4", "rig": "working", "layout": "radial", "panels": [8, 16]}
    case, winds = flexible(sail, materials=WEIGHTS), [{"wind.speed": 4}, {"wind.speed": 7}]

    cut = fsi_sail.panels(case, winds=winds, cloths=list(WEIGHTS), strain_limit="0.3 %")

    chosen = {panel["name"]: panel["load"]["cloth"] for panel in cut.panels}
    assert cut.converged and "oz2" in chosen.values() and chosen["C1"] != "oz2"
    assert cut.panels[0]["load"]["wind"] == 1
    made = case.with_overrides({"surfaces.sail.cut.materials": chosen})
    for panel, again in zip(cut.panels, fsi_sail.panels(made, winds=winds).panels, strict=True):
        assert again["load"]["strain"] == pytest.approx(panel["load"]["cloth_strain"], rel=0.05)
        assert panel["load"]["within_limit"] == (panel["load"]["cloth_strain"] <= 0.003)
    assert all(path.stat().st_size for path in cut.save(tmp_path))


def test_load_paths_follow_a_field_of_circles():
    x, y = np.meshgrid(np.linspace(1, 3, 21), np.linspace(1, 3, 21))
    square = Surface.from_grid("", np.stack([x, y, 0 * x], axis=-1))
    points = square.points @ np.array([1, 1j, 0])
    centres = points[square.triangles].mean(axis=1)
    senses = (-1) ** np.arange(len(centres))

    paths = load_paths(points, square.triangles, 1j * centres * senses, 1 / abs(centres), 4)

    assert len(paths) > 10 and max(np.ptp(abs(path)) for path in paths) < 0.01
