import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st
from pydantic import ValidationError

from fsi_sail.model.materials import PRESETS, Material

# T300/5208 graphite-epoxy, from Tsai and Hahn, Introduction to Composite Materials (1980).
PLY = {"young": ["181 GPa", "10.3 GPa"], "shear": "7.17 GPa", "poisson": 0.28, "thickness": 1e-3}
FILM = {"film": "mylar", "thickness": "0.025 mm"}


def stack(*angles):
    return Material(layers=[PLY | {"angle": angle} for angle in angles])


def bending(material):
    return material.cloth(np.eye(3)[:1]).bending[0]


def test_an_isotropic_sheet_has_the_plate_rigidity():
    cloth = Material(young="1935 MPa", poisson=0.45, thickness="0.8 mm").cloth(np.eye(3), 50)

    assert np.linalg.inv(cloth.membrane[0])[0] * 1548e3 == pytest.approx([1, -0.45, 0])
    assert cloth.membrane[0, 2, 2] == pytest.approx(1548e3 / 2.9)
    assert cloth.bending[0, 0, 0] == pytest.approx(1935e6 * 0.8e-3**3 / (12 * (1 - 0.45**2)))
    assert cloth.pretension.tolist() == [[50, 50, 0]] * 3
    assert not cloth.mass.any()


def test_poisson_is_the_shrinkage_of_the_fill_under_a_pull_along_the_warp():
    compliance = np.linalg.inv(Material(**PLY).membrane / 1e-3)

    assert 1 / compliance.diagonal() == pytest.approx([181e9, 10.3e9, 7.17e9])
    assert -compliance[1, 0] / compliance[0, 0] == pytest.approx(0.28)


def test_a_ply_at_45_degrees_has_the_published_stiffness():
    published = np.array([[56.66, 42.32, 42.87], [42.32, 56.66, 42.87], [42.87, 42.87, 46.59]])

    assert stack(45).membrane / 1e6 == pytest.approx(published, rel=2e-4)


def test_a_cross_ply_laminate_stretches_and_bends_as_lamination_theory_says():
    along, across = 181.8e9, 10.35e9
    laminate = stack(0, 90, 90, 0)

    assert laminate.membrane[0, 0] == pytest.approx(4e-3 * (along + across) / 2, rel=2e-4)
    # The outer half of the thickness gives seven eighths of the bending stiffness.
    rigidity = 4e-3**3 / 12 * np.array([7 * along + across, along + 7 * across]) / 8
    assert bending(laminate).diagonal()[:2] == pytest.approx(rigidity, rel=2e-4)


def test_two_unlike_layers_bend_about_their_neutral_axis():
    layers = [{"young": young, "poisson": 0, "thickness": 1e-3} for young in (1e9, 3e9)]
    # The neutral axis lies a quarter of a layer inside the stiffer one.
    rigidity = 1e-9 * (1e9 * (1 / 12 + 0.75**2) + 3e9 * (1 / 12 + 0.25**2))

    assert bending(Material(layers=layers))[0, 0] == pytest.approx(rigidity)


@given(st.floats(-180, 180))
def test_three_even_directions_make_a_laminate_isotropic(turn):
    membrane = stack(turn, turn + 60, turn + 120).membrane / 3e-3

    assert membrane / 1e9 == pytest.approx(
        np.array([[76.37, 22.61, 0], [22.61, 76.37, 0], [0, 0, 26.88]]), abs=0.01
    )


def test_film_and_yarns_give_the_kevlar_preset():
    yarns = [
        {"yarn": "kevlar", "mass": "60 g/m2"},
        {"yarn": "Kevlar", "mass": "15 g/m2", "angle": 90},
    ]
    laminate = Material(layers=[FILM, *yarns, FILM])

    preset = PRESETS["kevlar_mylar"].membrane.diagonal()
    assert laminate.membrane.diagonal() == pytest.approx(preset, rel=0.08)
    assert laminate.cloth(np.eye(3)).mass == pytest.approx(0.075 + 0.05e-3 * 1390)


@pytest.mark.parametrize(
    ("name", "bias"), [("dacron", 100), ("kevlar_mylar", 310), ("mylar", 610), ("nylon", 8)]
)
def test_a_preset_has_its_bias_stiffness_and_says_that_it_is_an_estimate(name, bias):
    pull = np.array([0.5, 0.5, 0.5])

    stiffness = 1 / (pull @ np.linalg.solve(PRESETS[name].membrane, pull))

    assert stiffness == pytest.approx(bias * 1e3, rel=0.015)
    assert "estimate" in PRESETS[name].warnings(name)[0]


def test_a_preset_can_be_modified():
    heavy = Material(base="dacron", thickness="0.45 mm")

    assert heavy.membrane == pytest.approx(1.5 * PRESETS["dacron"].membrane)
    assert heavy.mass == pytest.approx(0.42)
    assert heavy.warnings("heavy")
    assert not Material(**PLY).warnings("own")


@pytest.mark.parametrize(
    ("table", "words"),
    [
        (PLY | {"young": [1e9, 9e9], "poisson": 0.4}, "positive definite"),
        ({"young": 1e9, "poisson": 0.7, "thickness": 1e-3}, "positive definite"),
        ({"young": [1e9, 2e9], "thickness": 1e-3}, "add shear"),
        ({"young": [1e9, -2e9], "thickness": 1e-3}, "positive modulus"),
        ({"young": "3 m", "thickness": 1e-3}, "wrong unit"),
        ({"young": 1e9}, "thickness is missing"),
        ({"base": "dakron"}, "Did you mean dacron"),
        ({"layers": [{"yarn": "carbon", "mass": 0.06}]}, "add a film"),
        ({"layers": [{"yarn": "carbon"}]}, "thickness or its mass"),
        ({"layers": [FILM], "young": 1e9}, "follows from its layers"),
    ],
)
def test_an_impossible_material_is_named(table, words):
    with pytest.raises(ValidationError, match=words):
        Material(**table)


def test_a_plugins_material_can_be_a_base(fresh_registry):
    import fsi_sail.plugin

    @fsi_sail.register
    @fsi_sail.plugin.hookimpl
    def fsi_sail_materials():
        plain = Material(young="1.4 GPa", thickness="0.3 mm", mass="260 g/m2")
        return {"Loft_6oz": plain, "film": Material(layers=[{"film": "mylar", "thickness": 1e-4}])}

    tables = {"materials.heavy": {"base": "loft_6oz", "thickness": "0.6 mm"}}
    tables["materials.wet"] = {"base": "film", "mass": "200 g/m2"}
    materials = fsi_sail.load_case(fsi_sail.bundled_case("yacht45"), tables).materials
    assert materials["heavy"].membrane == pytest.approx(2 * materials["Loft_6oz"].membrane)
    assert (materials["heavy"].mass, materials["heavy"].estimate) == (pytest.approx(0.52), False)
    assert materials["wet"].membrane == pytest.approx(materials["film"].membrane)
    assert materials["wet"].cloth(np.eye(3)).mass == pytest.approx(0.2)
    with pytest.raises(ValueError, match="Did you mean Loft_6oz"):
        Material(base="loft6oz")
