"""Flat panels: their geometry, and the files that hold them."""

import functools
import json
import re
import tempfile
from pathlib import Path

import ezdxf
import numpy as np
import pytest
import sewing
import shapely
from panel_cases import FLEET, JIB, Balloon, alone, boat, faults, spinnaker, with_kind

import fsi_sail
from fsi_sail import InputError
from fsi_sail.analysis.design import build
from fsi_sail.cli.app import main
from fsi_sail.geometry.sails import MastSail
from fsi_sail.loft.panels.dxf import drawing

LAYOUTS = ["cross-cut", "radial", "tri-radial"]


class Cone(MastSail):
    """A sector of 1 rad of a cone, or with no taper of a cylinder, 2 m in radius at its foot."""

    kind = "cone"
    taper: float = 0.0

    def design(self, u, v):
        angle, height = np.meshgrid(u - 0.5, v)
        radius = 2 - self.taper * height
        return np.stack([radius * np.sin(angle), radius * np.cos(angle), 1 + 5 * height], axis=-1)


def assert_sound(cut):
    mismatch, area, width, overlap = faults(cut)
    assert mismatch < 5e-4 and area < 3e-3 and width <= 1 and overlap < 1e-9


@pytest.mark.parametrize(("taper", "layout"), [(0, "cross-cut"), (1.5, "tri-radial")])
def test_a_cone_and_a_cylinder_flatten_exactly(taper, layout):
    cut = fsi_sail.panels(with_kind(Cone(taper=taper)), layout=layout)

    slant, data = np.hypot(5, taper), cut.to_dict()
    assert max(panel["flattening_strain"] for panel in cut.panels) < 1e-6
    assert max(abs(seam["broadseam"]["depth"]) for seam in cut.seams) < 1e-6
    assert cut.luff_curve["length"] == pytest.approx(slant, rel=1e-7)
    assert cut.luff_curve["depth"] == pytest.approx(0, abs=1e-5)
    # The foot unrolls to an arc 2 m long that turns by taper / slant. Its chords leave out 1e-5.
    turn = taper / slant
    assert data["foot_curve"]["depth"] == pytest.approx(turn / 4, rel=5e-3, abs=1e-6)
    assert data["area"] == pytest.approx((2 - taper / 2) * slant, rel=2e-5)


def test_the_gores_of_a_sphere_have_the_broadseam_of_a_globe():
    class Globe(MastSail):
        kind = "globe"

        def design(self, u, v):
            east, north = np.meshgrid(0.6 * (u - 0.5), 1.2 * (v - 0.5))
            ring = np.cos(north)
            return 5 * np.stack([ring * np.sin(east), ring * np.cos(east), np.sin(north)], axis=-1)

    cut = fsi_sail.panels(with_kind(Globe()), layout="radial")

    # A gore of angle a is a R cos(latitude) wide, and the middle tier spans 0.2 rad each way.
    gores = [panel for panel in cut.panels if panel["name"].startswith("MA")]
    (seam,) = (x for x in cut.seams if x["panels"] == ["MA2", "MA3"])
    expected = 0.6 / len(gores) * 5 * (1 - np.cos(0.2))
    assert seam["broadseam"]["depth"] == pytest.approx(expected, rel=0.02)


@pytest.mark.parametrize("layout", LAYOUTS)
def test_a_deep_sail_with_a_pointed_head_fits_the_cloth(layout):
    cut = fsi_sail.panels(with_kind(Balloon()), layout=layout, width=1.5)

    assert_sound(cut)
    north = np.radians(np.linspace(-30, 90, 2001))
    strips = 3.3 * np.cos(north) * np.hypot(3.3 * np.sin(north), 6 * np.cos(north))
    area = np.radians(130) * (strips[1:] + strips[:-1]) @ np.diff(north) / 2
    assert cut.to_dict()["area"] == pytest.approx(area, rel=3e-3)


@pytest.mark.parametrize("seed", range(3))
def test_any_sail_gives_sound_panels(seed):
    random = np.random.default_rng(seed)
    luff = random.uniform(2, 14)
    sail = {"kind": ["jib", "mainsail"][seed % 2], "luff": luff, "twist": random.uniform(0, 18)}
    sail |= {"foot": luff * random.uniform(0.25, 0.5), "roach": luff * random.uniform(-0.01, 0.04)}
    case = alone(sail | {"camber": random.uniform(0.05, 0.18, 3).tolist()})

    assert_sound(fsi_sail.panels(case, layout=LAYOUTS[seed], width=random.uniform(0.6, 1.5)))


def test_a_spinnaker_is_cut_and_takes_the_cloth_of_its_panels():
    case = spinnaker({"cut": {"width": 1.5, "materials": {"H*": "dacron"}}})

    cut, (surface,) = fsi_sail.panels(case), build(case).surfaces

    assert_sound(cut)
    assert cut.to_dict()["area"] == pytest.approx(surface.point_areas.sum(), rel=3e-3)
    assert [roll["material"] for roll in cut.rolls] == ["nylon", "dacron"]
    head = surface.cloth.mass[surface.coordinates[surface.triangles, 1].min(axis=1) > 0.9]
    assert head.min() > 0.279 and surface.cloth.mass.min() == pytest.approx(0.042)


def test_a_table_of_stripes_is_cut():
    case = fsi_sail.load_case(FLEET.parent / "inputs" / "stripes_blank_foot" / "case.toml")
    assert_sound(fsi_sail.panels(case, next(iter(case.surfaces))))


def test_an_imported_mesh_is_cut_as_drawn():
    file = FLEET.parent / "meshes" / "x-aft.obj"
    case = alone({"kind": "mesh", "file": str(file)})

    cut = fsi_sail.panels(case)

    assert_sound(cut)
    drawn = fsi_sail.run(case).surfaces["sail"]["cloth_area"]
    assert cut.to_dict()["area"] == pytest.approx(drawn, rel=3e-3)


def test_the_luff_is_cut_with_its_curve_and_without_its_reef():
    sail = {"kind": "mainsail", "luff": 8, "foot": 3, "camber": 0, "twist": 0, "rig": "working"}

    cut = fsi_sail.panels(alone(sail | {"luff_curve": 0.07, "trim": {"reef": 0.3}}))

    assert cut.luff_curve["depth"] == pytest.approx(0.07, rel=0.01)
    assert cut.luff_curve["length"] == pytest.approx(8 + 8 * 0.07**2 / (3 * 8), rel=1e-5)


@functools.cache
def sewn_back(name, layout):
    """Return how far the J/70's sail, sewn from its DXF, flies from the original."""
    case = boat("j70")
    with tempfile.TemporaryDirectory() as folder:
        file = Path(folder, "panels.dxf")
        file.write_bytes(drawing(fsi_sail.panels(case, name, layout=layout)._rolls))
        sewn = sewing.sewn_back(case, name, sewing.outlines(file), sewing.outlines(file, "CUT"))
    original = fsi_sail.run(case)
    flown = fsi_sail.run(sewn, start=original)
    assert flown.converged
    return sewing.stripe_misses(original, flown, name)


@pytest.mark.parametrize(("name", "layout"), [("main", "cross-cut"), ("jib", "tri-radial")])
def test_a_sail_sewn_from_the_dxf_flies_with_the_depth_and_twist_of_the_original(name, layout):
    depth, _, twist = sewn_back(name, layout)
    assert depth < 0.5 and twist < 1


@pytest.mark.xfail(strict=True, reason="the draft moves by about a point; see docs/panels.md")
def test_a_cross_cut_main_sewn_from_the_dxf_keeps_its_draft_to_half_a_point():
    assert sewn_back("main", "cross-cut")[1] < 0.5


def test_a_tri_radial_jib_sewn_from_the_dxf_keeps_its_draft_to_half_a_point():
    assert sewn_back("jib", "tri-radial")[1] < 0.5


def test_the_command_writes_what_a_plotter_and_a_printer_take(tmp_path, capsys):
    name, out = r"$\frac$ %%d ^J é", tmp_path / "out"
    fsi_sail.load_case(alone(JIB).to_dict() | {"surfaces": {name: JIB}}).save(tmp_path / "a.toml")

    with pytest.raises(SystemExit, match="0"):
        main(["panels", str(tmp_path / "a.toml"), "--width", "54 in", "--out", str(out)])

    assert "Broadseam" in capsys.readouterr().out
    data, document = (
        json.loads((out / "panels.json").read_text()),
        ezdxf.readfile(out / "panels.dxf"),
    )
    audit, space = document.audit(), document.modelspace()
    assert not audit.errors and not audit.fixes and document.units == ezdxf.units.MM
    assert all(line.closed for line in space.query("LWPOLYLINE"))
    texts = {text.dxf.text for text in space.query('TEXT[layer=="TEXT"]')}
    assert {"P1", "luff", r"$\frac$ %%%%%%d ^ J é"} <= texts
    rings = (sewing.outlines(out / "panels.dxf", layer) for layer in ("SEWING", "CUT"))
    for panel, sewn, cut in zip(data["panels"], *rings, strict=True):
        assert sewn == pytest.approx(np.array(panel["outline"]), abs=1e-6)
        middles = shapely.points((sewn + np.roll(sewn, 1, axis=0)) / 2)
        gaps = shapely.distance(shapely.LinearRing(cut), middles)
        assert [gaps.min(), gaps.max()] == pytest.approx([0.01, 0.03], abs=1e-4)
    boxes = re.findall(rb"/MediaBox \[ 0 0 ([\d.]+) ([\d.]+)", (out / "panels.pdf").read_bytes())
    sizes = np.array(boxes[-len(data["panels"]) :], dtype=float) * 0.0254 / 72
    assert sizes[:, 1] == pytest.approx([panel["width"] + 0.06 for panel in data["panels"]])


def test_the_marks_on_both_sides_of_a_seam_meet():
    cut = fsi_sail.panels(alone(JIB))

    def along(panel):
        ring = shapely.LinearRing(panel["outline"])
        marks = shapely.linestrings(panel["match_marks"])
        return np.sort(shapely.line_locate_point(ring, shapely.centroid(marks & ring.buffer(1e-6))))

    # The lowest panel has one seam, so its marks are spaced as some of the next one's, reversed.
    first, second = (np.diff(along(panel)) for panel in cut.panels[:2])
    assert len(first) > 2 and abs(first[0] - first[-1]) > 0.05
    assert all(abs(second - gap).min() < 1e-4 for gap in first[1:])


@pytest.mark.parametrize(
    ("options", "words"),
    [
        ({"width": "5 cm"}, "too narrow: the seam allowance and hem"),
        ({"width": -1}, "width"),
        ({"surface": "sial"}, "Did you mean sail"),
        ({"layout": "triradial"}, "Did you mean tri-radial"),
        ({"cloths": ["dakron"]}, "Did you mean dacron"),
    ],
)
def test_bad_input_is_named(options, words):
    with pytest.raises(InputError, match=words):
        fsi_sail.panels(alone(JIB), **options)


def test_panels_that_curve_beyond_the_cloth_are_refused():
    with pytest.raises(InputError, match=r"too narrow: cross-cut panels curve.*more sections"):
        fsi_sail.panels(with_kind(Balloon(layout="cross-cut", cut={"sections": 1, "width": 0.5})))


def test_the_files_are_written_all_or_none_and_never_over_an_input(tmp_path):
    alone(JIB | {"luff": 1, "foot": 0.4}).save(tmp_path / "panels.json")
    cut = fsi_sail.panels(fsi_sail.load_case(tmp_path / "panels.json"))
    (tmp_path / "out" / "panels.json").mkdir(parents=True)

    with pytest.raises(InputError, match="is an input"):
        cut.save(tmp_path)
    with pytest.raises(InputError, match="cannot be written"):
        cut.save(tmp_path / "out")

    assert not list(tmp_path.rglob("*.dxf"))
