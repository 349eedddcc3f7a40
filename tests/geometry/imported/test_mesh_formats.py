"""Mesh files as other programs write them, whole and cut short."""

from pathlib import Path

import ezdxf
import numpy as np
import pytest
import trimesh
from drawings import quads, surface_of
from mesh_files import FACES, POINTS, SAMPLES, outcomes, write_sample

from fsi_sail import InputError
from fsi_sail.geometry.imported.readers import drawing

DATA = Path(__file__).parents[2] / "data" / "meshes"
AREA = trimesh.Trimesh(POINTS, FACES).area


def area(file, **keys):
    return surface_of("mesh", file=file, **keys).point_areas.sum()


def obj_text(points, faces, first=1):
    lines = ["v {} {} {}".format(*point) for point in points.tolist()]
    return "\n".join([*lines, *("f " + " ".join(map(str, face + first)) for face in faces)]) + "\n"


def add_faces(layout, points, **attributes):
    for face in points[FACES]:
        layout.add_3dface(face.tolist(), dxfattribs=attributes)


@pytest.mark.parametrize(
    "name",
    [
        "plain.dxf",
        "ft.dxf",
        "halfblock.dxf",
        "poly.vtk",
        "poly.vtp",
        "vi.ply",
        "edge.ply",
        "M3D3.inp",
    ],
)
def test_a_sail_of_27_m2_is_read_from_each_of_these(name):
    surface = surface_of("mesh", file=DATA / name)
    assert surface.planform_area == pytest.approx(27, rel=1e-5)
    assert surface.warnings == ()


@pytest.mark.parametrize("name", SAMPLES)
def test_each_format_is_read_and_never_in_part(tmp_path, name):
    file = write_sample(tmp_path / name)
    assert area(file) == pytest.approx(AREA, rel=1e-5)
    found = {outcome for _, outcome in outcomes(file, 18)}
    assert "refused" in found
    assert not found & {"partial", "crashed"}


@pytest.mark.parametrize(
    "name", ["text.stl", "sail.obj", "text.ply", "sail.off", "sail.inp", "text.dxf", "gmsh2.msh"]
)
def test_a_text_is_read_however_it_was_saved(tmp_path, name):
    text = (file := write_sample(tmp_path / name)).read_text()
    forms = [text.encode("utf-16"), text.encode("utf-8-sig"), f"\n{text}".encode()]
    for content in (*forms, *(text.replace("\n", end).encode() for end in ("\r", " \r\n"))):
        file.write_bytes(content)
        assert area(file) == pytest.approx(AREA, rel=1e-5)


@pytest.mark.parametrize("name", ["cut_x.mdpa", "cut_x.wkt", "empty.node"])
def test_a_file_that_ends_early_is_refused(name):
    with pytest.raises(InputError, match=r"ends early|cut short|empty"):
        area(DATA / name)


def test_tetgen_files_of_comments_alone_are_refused(tmp_path):
    (tmp_path / "a.node").write_text("# no points\n")
    with pytest.raises(InputError, match="cut short"):
        area(tmp_path / "a.node")


def test_a_unit_that_differs_from_the_file_s_is_used_and_questioned():
    surface = surface_of("mesh", file=DATA / "ft.dxf", unit="m")
    assert surface.planform_area == pytest.approx(27 / 0.3048**2)
    assert "declares its lengths in ft" in surface.warnings[0]
    assert surface_of("mesh", file=DATA / "ft.dxf", unit="feet").warnings == ()


@pytest.mark.parametrize(
    ("comment", "scale"),
    [("Units = millimeters", 1000), ("This file uses centimeters as units", 100), ("in use", 1)],
)
def test_a_unit_in_an_obj_s_comment_is_used(tmp_path, comment, scale):
    (tmp_path / "a.obj").write_text(f"# {comment}\n" + obj_text(scale * POINTS, FACES))
    assert area(tmp_path / "a.obj") == pytest.approx(AREA)


def test_a_dxf_without_a_unit_is_not_given_one(tmp_path):
    document = ezdxf.new("R12")
    add_faces(document.modelspace(), 1000 * POINTS)
    document.saveas(tmp_path / "a.dxf")
    assert surface_of("mesh", file=tmp_path / "a.dxf", unit="mm").warnings == ()


def test_nested_blocks_are_scaled_turned_and_named(tmp_path):
    document = ezdxf.new()
    add_faces(document.blocks.new("cloth", base_point=(1, 0, 0)), POINTS * (1, 2, 4) + (1, 0, 0))
    inner = {"xscale": -1, "yscale": -0.5, "zscale": 0.25}
    document.blocks.new("Main").add_blockref("cloth", (0, 0, 1), inner)
    outer = {"rotation": 180, "xscale": 2, "yscale": 2, "zscale": 2, "layer": "sails"}
    document.modelspace().add_blockref("Main", (5, 0, 0), outer)
    add_faces(document.modelspace(), POINTS - (9, 0, 0), layer="jib")
    document.saveas(file := tmp_path / "a.dxf")
    for part in ("main", "sails"):
        points = surface_of("mesh", file=file, part=part).points
        assert points == pytest.approx(2 * POINTS + (5, 0, 2))
    assert area(file, part="jib") == pytest.approx(AREA)


def test_a_block_that_holds_itself_is_refused(tmp_path):
    document = ezdxf.new()
    document.blocks.new("loop").add_blockref("loop", (0, 0, 0))
    document.modelspace().add_blockref("loop", (0, 0, 0))
    document.saveas(tmp_path / "a.dxf")
    with pytest.raises(InputError, match="nested"):
        area(tmp_path / "a.dxf")


def test_a_dxf_s_acis_solid_is_named(tmp_path):
    from ezdxf.acis import api
    from ezdxf.render import forms

    document = ezdxf.new("R2010")
    api.export_dxf(document.modelspace().add_3dsolid(), [api.body_from_mesh(forms.cube())])
    document.saveas(tmp_path / "a.dxf")
    with pytest.raises(InputError, match=r"1 3DSOLID.*export an STL"):
        area(tmp_path / "a.dxf")


@pytest.mark.parametrize("suffix", ["glb", "3mf"])
def test_a_scene_s_objects_are_placed_and_named(tmp_path, suffix):
    scale = 1000 if suffix == "3mf" else 1
    scene = trimesh.Scene()
    for name, size, x in (("main", 1, 0), ("jib", 0.5, -4)):
        moved = trimesh.transformations.translation_matrix([scale * x, 0, 0])
        mesh = trimesh.Trimesh(scale * size * POINTS, FACES)
        scene.add_geometry(mesh, node_name=name, geom_name=name, transform=moved)
    scene.export(file := tmp_path / f"a.{suffix}")
    jib = surface_of("mesh", file=file, part="jib")
    assert jib.points == pytest.approx(0.5 * POINTS - (4, 0, 0), abs=1e-5)


def test_gltf_has_y_up(tmp_path):
    trimesh.Trimesh(POINTS[:, [0, 2, 1]] * (1, 1, -1), FACES).export(tmp_path / "a.glb")
    assert surface_of("mesh", file=tmp_path / "a.glb").points == pytest.approx(POINTS, abs=1e-5)


def test_quads_in_an_off_file_are_read(tmp_path):
    rows = [*POINTS.tolist(), *([4, *face] for face in quads(5, 7).tolist())]
    text = "".join(" ".join(map(str, row)) + "\n" for row in rows)
    (tmp_path / "a.off").write_text(f"OFF\n35 24 0\n{text}")
    assert area(tmp_path / "a.off") == pytest.approx(AREA, rel=1e-3)


@pytest.mark.parametrize("faces", [FACES, quads(5, 7)])
@pytest.mark.parametrize("own_points", [False, True])
def test_a_sail_with_a_front_and_a_back_is_one_sheet(tmp_path, faces, own_points):
    (tmp_path / "one.obj").write_text(front := obj_text(POINTS, faces))
    back = obj_text(POINTS[: 35 * own_points], faces[:, ::-1], 1 + 35 * own_points)
    (tmp_path / "two.obj").write_text(front + back)
    one, two = (surface_of("mesh", file=tmp_path / name) for name in ("one.obj", "two.obj"))
    assert two.point_areas.sum() == pytest.approx(one.point_areas.sum(), rel=1e-3)
    pressed = surface_of("mesh", "pressure", file=tmp_path / "two.obj")
    assert np.array_equal(pressed.points, POINTS)
    assert len(pressed.triangles) == len(FACES)


@pytest.mark.parametrize(
    ("name", "content", "words"),
    [
        ("a.STEP", b"x", "a STEP file"),
        ("a.igs", b"x", "an IGES file"),
        ("a.3dm", b"x", "a Rhino model"),
        ("a.dwg", b"x", "AutoCAD DWG"),
        ("a.skp", b"x", "SketchUp"),
        ("a.SLDPRT", b"x", "SolidWorks"),
        ("a.blend", b"x", "Blender"),
        ("a.des", b"x", "sail-design program"),
        ("a.stl", b"ISO-10303-21;\nHEADER;\n", "a STEP file"),
        ("a.dxf", b"AC1027\0\0\0\0", "AutoCAD DWG"),
        ("a.obj", b"v 0 0 0\ncstype bspline\nsurf 0 1 0 1 1\n", "NURBS"),
    ],
)
def test_a_format_that_is_not_read_is_named_with_what_to_export(tmp_path, name, content, words):
    (tmp_path / name).write_bytes(content)
    with pytest.raises(InputError, match=f"{words}.*export"):
        area(tmp_path / name)


def test_too_large_a_mesh_is_refused(tmp_path, monkeypatch):
    with (tmp_path / "huge.obj").open("wb") as file:
        file.truncate(drawing.LARGEST_FILE + 1_000_000)
    with pytest.raises(InputError, match="at most 200 MB"):
        area(tmp_path / "huge.obj")
    monkeypatch.setattr(drawing, "MOST_TRIANGLES", 40)
    with pytest.raises(InputError, match="more than the 40 triangles"):
        area(write_sample(tmp_path / "binary.stl"))
