"""Kites and wings from Surfplan, the Vortex-Step-Method and AVL."""

import shutil
from pathlib import Path

import numpy as np
import pytest
from drawings import surface_of

import fsi_sail
from fsi_sail import InputError
from fsi_sail.files import file_warnings
from fsi_sail.files.wings import EDGE_COLUMNS, read_planform
from fsi_sail.sections import Foil, read_polars

INPUTS = Path(__file__).parents[1] / "data" / "inputs"
AVL = (INPUTS / "wing_avl/wing.avl").read_text()


def flown(file, alpha=8, **keys):
    case = fsi_sail.load_case(INPUTS / "wing_avl/case.toml")
    keys = {f"surfaces.main.{key}": value for key, value in (keys | {"file": str(file)}).items()}
    return fsi_sail.run(case.with_overrides(keys | {"wind.alpha": alpha}))


def edges(file, part=None):
    table = read_planform(file, part).table
    return np.column_stack([table.numbers(name, "m") for name in EDGE_COLUMNS])


@pytest.fixture
def saved(tmp_path):
    def save(text, name="wing.avl"):
        (tmp_path / name).write_text(text)
        return tmp_path / name

    return save


@pytest.mark.parametrize(
    ("name", "lift", "area"),
    [
        ("kite_yaml/kite.yaml", pytest.approx(0.466, abs=1e-3), 4.68),
        ("kite_surfplan/kite.txt", pytest.approx(0.466, abs=1e-3), 4.68),
        ("wing_avl/wing.avl", pytest.approx(0.58, abs=0.02), 6),
    ],
)
def test_each_format_flies_as_its_table_of_sections_does(name, lift, area):
    result = flown(INPUTS / name)
    assert result["CL"] == lift
    assert result["surfaces.main.area"] == pytest.approx(area, abs=0.005)


@pytest.mark.parametrize(
    ("separator", "mark"), [("; ", ","), (",  ", ","), ("\t", "."), (",", ".")]
)
def test_surfplan_in_any_locale(saved, separator, mark):
    file = INPUTS / "kite_surfplan/kite.txt"
    text = file.read_text().replace(", ", "|").replace(".", mark).replace("|", separator)
    assert edges(saved(text, "kite.txt")) == pytest.approx(edges(file))


def test_avl_scales_then_shifts_and_turns_its_sections(saved):
    text = AVL.replace("YDUPLICATE\n0.0", "SCALE\n2 1 1\nTRANSLATE\n1 0 5\nANGLE\n30 ! deg")
    assert edges(saved(text))[-1] == pytest.approx([1, 3, 5, 1 + 3**0.5, 3, 4])


def test_avl_s_incidence_and_symmetry(saved):
    text = AVL.replace("1.0 0\n", "1.0 8\n").replace("YDUPLICATE\n0.0\n", "")
    turned = flown(saved(text.replace("0 0 0.0", "1 0 0.0")), alpha=0)
    assert turned["lift"] == pytest.approx(flown(INPUTS / "wing_avl/wing.avl")["lift"], rel=0.01)


def test_avl_s_aerofoils_give_camber_however_they_are_named(saved):
    outline = "".join(f"{x} {y}\n" for x, y in Foil.naca("4412").points)
    saved(outline, "root.dat")
    named = flown(INPUTS / "wing_avl/wing.avl", alpha=0, section="naca4412", polar="thin")["CL"]
    assert named > 0.25
    for given in ("NACA\n4412\n", "AFILE\nC:\\foils\\root.dat\n", f"AIRFOIL\n{outline}"):
        file = saved(AVL.replace("1.0 0\n", f"1.0 0\n{given}"))
        assert flown(file, alpha=0)["CL"] == pytest.approx(named, rel=0.02)


def test_avl_s_surfaces_are_chosen_and_its_other_data_reported(saved):
    fin = (
        "SURFACE\nFin\n4 1\nSECTION\n4 0 0 1 0\nCONTROL\nrudder 1 0.7 0 0 0 1\nSECTION\n4 0 1 1 0\n"
    )
    file = saved(f"{AVL}{fin}AFILE\ngone.dat\n")
    with pytest.raises(InputError, match="Wing and Fin; choose one with part"):
        surface_of("sections", file=file)
    with file_warnings() as warnings:
        assert surface_of("sections", file=file, part="fin").planform_area == pytest.approx(1)
    assert "Sref and CONTROL" in warnings[0]
    assert "gone.dat" in warnings[1]


def test_the_vortex_step_method_s_polars_are_used(saved):
    text = (INPUTS / "kite_yaml/kite.yaml").read_text()
    file = saved(text.replace("inviscid, {}", "polars, {csv_file_path: 1.csv}"), "kite.yaml")
    with pytest.raises(InputError, match=r"no polar file '1\.csv'"):
        flown(file)
    table = saved("alpha,Cd,Cs,Cl,Cm\n-30,0.1,0,0,0\n30,0.1,0,0,0\n", "1.csv")
    for drag in (0.1, 0.2):
        table.write_text(table.read_text().replace("0.1", str(drag)))
        result = flown(file)
        assert result["CL"] == pytest.approx(0, abs=1e-3)
        assert drag < result["CD"] < 1.3 * drag  # The cloth is larger than its planform.
    other = saved(text.replace("inviscid", "breukels_regression"), "kite.yaml")
    assert "breukels_regression" in " ".join(flown(other).warnings)


@pytest.mark.parametrize("name", ["TUDELFT_V3_KITE.txt", "default_kite.txt", "default_kite_3d.avl"])
def test_real_kites_fly(reference, name):
    result = flown(reference / "users/kites" / name)
    assert result.converged
    assert 0.3 < result["CL"] < 0.9
    assert any(word in " ".join(result.warnings) for word in ("3d Bridle", "prof_1.dat"))


def test_one_kite_s_two_exports_agree(reference):
    folder = reference / "users/kites"
    surfplan, avl = edges(folder / "default_kite.txt")[2:-2], edges(folder / "default_kite_3d.avl")
    surfplan, avl = (e[np.argsort(e[:, 2] * np.sign(e[:, 1]))] for e in (surfplan, avl[1:-1]))
    assert np.sort(surfplan[:, 1]) == pytest.approx(np.sort(avl[:, 1]), abs=1e-4)
    chords = [np.sort(np.linalg.norm(e[:, 3:] - e[:, :3], axis=1)) for e in (surfplan, avl)]
    assert chords[0] == pytest.approx(chords[1], abs=1e-3)


def test_the_v3_kite_flies_on_its_own_polars(reference, tmp_path):
    folder = shutil.copytree(reference / "users/kites/vortex_step", tmp_path / "kite")
    file = folder / "aero_geometry_CAD_CFD_polars.yaml"
    assert len(read_polars(file)) == 19
    result = flown(file, panels=[6, 36])
    assert result.converged
    assert result["CD"] > flown(file, polar="thin", panels=[6, 36])["CD"] + 0.01
