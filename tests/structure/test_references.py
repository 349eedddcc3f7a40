"""Closed forms, published benchmarks and Kratos Multiphysics."""

import numpy as np
import pytest
import structure_cases as cases
from peer_tables import DATA
from structure_cases import Membrane, Shell

import fsi_sail


@pytest.mark.parametrize(
    ("clamped", "timoshenko", "bound"), [(False, 0.00406, 0.002), (True, 0.00126, 0.01)]
)
def test_square_plate(clamped, timoshenko, bound):
    assert cases.plate(clamped) == pytest.approx(timoshenko, rel=bound)


def test_scordelis_lo_roof():
    assert cases.scordelis_lo(32) == pytest.approx(0.3024, rel=0.02)  # MacNeal and Harder


def test_pinched_hemisphere():
    assert cases.pinched_hemisphere(16) == pytest.approx(0.094, rel=0.02)  # MacNeal and Harder


@pytest.mark.parametrize("load", ["shear", "moment"])
@pytest.mark.parametrize("fraction", [0.1, 0.3, 0.5, 0.8, 1.0])
def test_cantilever_follows_the_elastica(load, fraction):
    exact = cases.cantilever_elastica(load, fraction)
    assert cases.cantilever(load, fraction)[1] == pytest.approx(exact, abs=7e-4 * exact.max())


def test_the_elastica_here_is_the_reference_table():
    table = np.loadtxt(DATA / "structure" / "cantilever.csv", delimiter=",", skiprows=1)
    for fraction, *tips in table:
        ours = [cases.cantilever_elastica(load, fraction) for load in ("shear", "moment")]
        assert np.concatenate(ours) == pytest.approx(tips, abs=1e-4)


def test_henckys_disc_from_a_flat_slack_start():
    assert cases.hencky() == pytest.approx(0.653, rel=0.002)


@pytest.mark.parametrize("cells", [10, 30])
def test_square_membrane_matches_kratos(cells):
    assert cases.square_membrane(cells) == pytest.approx(cases.KRATOS_SQUARE[cells], rel=1e-5)


def test_square_membrane_from_a_case(tmp_path):
    result = fsi_sail.run(cases.mesh_case(tmp_path, cases.square(30), cases.KEVLAR))
    assert result.converged
    assert result["max_deflection"] == pytest.approx(cases.KRATOS_SQUARE[30], rel=1e-4)


@pytest.mark.parametrize("name", cases.KRATOS_NODES)
def test_orthotropic_and_cabled_membranes_match_kratos(name):
    ours = cases.watched(name)
    assert ours == pytest.approx(np.array(cases.KRATOS_NODES[name]), abs=2e-8)


@pytest.mark.parametrize("name", cases.KRATOS_NODES)
def test_they_match_from_a_case_too(name, tmp_path):
    result = fsi_sail.run(cases.mesh_case(tmp_path, *cases.SQUARES[name]()))
    ours = result.meshes["square"].point_data["displacement"][list(cases.WATCHED)]
    assert ours == pytest.approx(np.array(cases.KRATOS_NODES[name]), rel=1e-3, abs=1e-6)


def test_pet_plate_follows_plate_theory_and_says_that_it_is_out_of_range(configs):
    result = fsi_sail.run(fsi_sail.load_case(configs / "pet_plate.toml"))
    rigidity = 3.1e9 * 0.002**3 / (12 * (1 - 0.4**2))
    assert result["max_deflection"] == pytest.approx(0.00406 * 2e4 * 0.2**4 / rigidity, rel=0.001)
    assert any("linear theory" in warning for warning in result["warnings"])


def test_a_batten_stays_straight_below_eulers_load_and_bows_above_it():
    assert cases.batten(0.98)[0] < 0.002
    assert cases.batten(1.02)[0] > 0.1


@pytest.mark.parametrize("load", [1.1, 1.3, 2.0])
def test_a_buckled_batten_is_the_elastica(load):
    bow, loads = cases.batten(load)
    thrust = load * np.pi**2 * 100 / 4
    assert bow == pytest.approx(cases.batten_elastica(load), rel=0.01)
    assert loads["compression"] == pytest.approx(thrust, rel=0.01)
    assert loads["bending_moment"] == pytest.approx(thrust * 2 * bow, rel=0.01)


@pytest.mark.parametrize(("load", "pretension"), [(150, 27e3), (20, 0), (20, -1e4)])
def test_a_stay_sags_as_a_shallow_cable(load, pretension):
    ours, sag, tension = cases.stay(load, pretension)
    assert (ours["sag"], ours["tension"]) == pytest.approx((sag, tension), rel=0.003)


def test_shell_and_membrane_agree_on_thin_cloth():
    square = cases.square(12, pretension=0.0)
    moved = [
        cases.solve(kind, square, pressure=200.0)[1].displacement for kind in (Shell, Membrane)
    ]
    assert moved[0] == pytest.approx(moved[1], abs=1e-3 * moved[1].max())
