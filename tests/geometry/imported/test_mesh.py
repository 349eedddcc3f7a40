import meshio
import numpy as np
import pytest
from drawings import (
    case_of,
    edge_length,
    grid_text,
    quads,
    sail_points,
    surface_of,
    triangles,
    write_shuffled_stl,
)
from hypothesis import given, settings
from hypothesis import strategies as st
from scipy.spatial import ConvexHull, Delaunay, KDTree

import fsi_sail
from fsi_sail import InputError, PluginError

POINTS, FACES = sail_points(9, 13).reshape(-1, 3), triangles(9, 13)
INFLATED = {"aero": "pressure", "flexible": True}


@pytest.fixture
def saved(tmp_path):
    def save(points=POINTS, faces=FACES, name="sail.vtu", lines=None, **arrays):
        cells = [("triangle" if faces.shape[1] == 3 else "quad", faces.astype(np.int32))]
        cells += [] if lines is None else [("line", lines)]
        options = {"file_format": "gmsh"} if name.endswith(".msh") else {}
        meshio.write(tmp_path / name, meshio.Mesh(points, cells, point_data=arrays), **options)
        return tmp_path / name

    return save


def force(file, **keys):
    return np.array(fsi_sail.run(case_of("mesh", file=file, panels=[6, 10], **keys)).force)


def disc():
    rings = [r / 4 * np.exp(2j * np.pi * np.arange(6 * r) / (6 * r)) for r in range(1, 5)]
    z = np.concatenate([[0], *rings])
    points = np.column_stack([z.real, z.imag, 0 * z.real])
    return points, Delaunay(points[:, :2]).simplices, (np.abs(z) > 0.99).astype(float)


def test_a_mesh_without_corners_is_used_node_for_node(saved):
    points, faces, rim = disc()
    lines = np.array([[0, 1], [1, 7]])
    keys = {"pretension": 40, "warp": [0, 2, 0], "cable": {"stiffness": "3 kN", "pretension": 9}}
    file = saved(points, faces, lines=lines, rim=rim)
    surface = surface_of("mesh", **INFLATED, file=file, held="rim", **keys)
    assert np.array_equal(surface.points, points)
    assert np.array_equal(surface.triangles, faces)
    (support,), (cable,) = surface.rig.supports, surface.rig.cables
    assert np.array_equal(support.nodes, np.flatnonzero(rim))
    assert (cable.segments.tolist(), cable.stiffness, cable.pretension) == (lines.tolist(), 3e3, 9)
    assert (surface.cloth.warp == [0, 1, 0]).all()
    assert (surface.cloth.pretension == [40, 40, 0]).all()
    assert surface.warnings == ()
    with pytest.raises(InputError, match="corners: no luff"):
        surface_of("mesh", file=file)


def test_a_gmsh_physical_group_can_be_held(tmp_path):
    cells = [("line", np.array([[0, 1], [1, 2]])), ("triangle", FACES)]
    tags = [np.full(2, 7), np.full(len(FACES), 7)]
    mesh = meshio.Mesh(POINTS, cells, cell_data={"gmsh:physical": tags, "gmsh:geometrical": tags})
    mesh.field_data = {"track": np.array([7, 1]), "cloth": np.array([7, 2])}
    meshio.write(tmp_path / "a.msh", mesh, "gmsh22", binary=False)
    surface = surface_of("mesh", **INFLATED, file=tmp_path / "a.msh", held="track")
    assert surface.rig.supports[0].nodes.tolist() == [0, 1, 2]


def test_a_closed_mesh_takes_a_pressure_and_no_flow(saved):
    points = np.random.default_rng(0).normal(size=(30, 3))
    file = saved(points, ConvexHull(points).simplices)
    assert force(file, aero="pressure") == pytest.approx(0, abs=1e-9)
    with pytest.raises(InputError, match="closed"):
        force(file)


@pytest.mark.parametrize("name", ["a.stl", "a.obj", "a.ply", "a.msh", "a.vtk", "A.VTU"])
def test_every_format_gives_the_same_forces(saved, name):
    assert force(saved(name=name)) == pytest.approx(force(saved()), rel=1e-5)


def test_quads_other_units_and_axes_and_loose_faces_give_the_same_forces(saved, tmp_path):
    clean = force(saved())
    y_up = 1000 * POINTS[:, [0, 2, 1]] * (1, 1, -1)
    assert force(saved(y_up), unit="mm", up="y") == pytest.approx(clean, rel=1e-6)
    assert force(saved(faces=quads(9, 13))) == pytest.approx(clean, rel=1e-6)
    loose = write_shuffled_stl(tmp_path / "loose.stl", POINTS, FACES)
    assert force(loose) == pytest.approx(clean, rel=1e-5)
    questions = " ".join(surface_of("mesh", file=saved(y_up)).warnings)
    assert "9 km: is the file in other units?" in questions
    assert 'set up = "y"' in questions


def test_edges_are_found_whatever_the_numbering(tmp_path):
    file = write_shuffled_stl(tmp_path / "loose.stl", POINTS, FACES)
    surface = surface_of("mesh", flexible=True, file=file, held=["luff", "foot"])
    luff, foot = (surface.points[support.nodes] for support in surface.rig.supports)
    assert luff == pytest.approx(sail_points()[:, 0], abs=1e-5)
    assert foot == pytest.approx(sail_points()[0], abs=1e-5)
    assert surface.coordinates[:, 1] == pytest.approx((surface.points[:, 2] - 1) / 9, abs=1e-6)


@pytest.mark.parametrize("aero", ["vlm", "lifting_line", "sectional", "panel"])
def test_every_aero_solver_loads_a_pointed_mesh_as_it_does_a_grid(tmp_path, aero):
    points = sail_points(11, 21, head=0)
    stl = write_shuffled_stl(tmp_path / "a.stl", points.reshape(-1, 3), triangles(11, 21))
    (tmp_path / "a.csv").write_text(grid_text(points))
    keys = {"panels": [8, 12]} | ({"section": "naca0006"} if aero == "panel" else {})
    mesh, grid = (
        fsi_sail.run(case_of(kind, aero, file=file, **keys))
        for kind, file in (("mesh", stl), ("grid", tmp_path / "a.csv"))
    )
    assert mesh.converged
    assert [mesh.lift, mesh.drag] == pytest.approx([grid.lift, grid.drag], rel=0.008)


def test_a_mesh_keeps_its_numbering_and_its_forces_in_any_order(saved):
    order = np.random.default_rng(0).permutation(len(POINTS))
    in_rows = force(saved())
    file = saved(POINTS[order], np.argsort(order)[FACES])
    assert np.array_equal(surface_of("mesh", file=file).points, POINTS[order])
    assert force(file) == pytest.approx(in_rows, abs=2e-3 * np.linalg.norm(in_rows))


def test_given_corners_decide_which_edge_is_which(saved):
    corners = dict(
        zip(("clew", "tack", "peak", "head"), POINTS[[0, 8, -9, -1]].tolist(), strict=True)
    )
    assert edge_length(surface_of("mesh", file=saved(), corners=corners), "leech") == pytest.approx(
        9
    )


def test_a_coarse_mesh_is_offered_a_smooth_one(saved):
    file = saved(sail_points(7, 6).reshape(-1, 3), triangles(7, 6))
    keys = {"flexible": True, "file": file, "held": "luff"}
    assert "remesh = true" in surface_of("mesh", **keys).warnings[0]
    smooth = surface_of("mesh", remesh=True, cells=[12, 20], **keys)
    assert len(smooth.triangles) == 2 * 12 * 20
    # The coarse facets themselves lie up to 10 mm inside the true surface.
    assert KDTree(sail_points(1201, 21).reshape(-1, 3)).query(smooth.points)[0].max() < 3e-3


def test_a_single_triangle_is_remeshed_to_a_sail(saved):
    file = saved(np.array([[0.0, 0, 1], [3, 0, 1], [0, 0, 10]]), np.array([[0, 1, 2]]))
    with pytest.raises(InputError, match="set remesh = true"):
        force(file)
    drawn = case_of("mainsail", P=9, E=3, head=0.01, camber=0, twist=0, panels=[6, 10])
    drawn = fsi_sail.run(drawn.with_overrides({"surfaces.sail.trim.sheet_angle": 0}))
    assert force(file, remesh=True)[1] == pytest.approx(drawn.force[1], rel=0.003)


def test_holes_pieces_and_branches_are_explained(saved):
    holed = surface_of("mesh", file=saved(faces=np.delete(FACES, [54, 55], axis=0)))
    x, y, z = POINTS[np.unique(FACES[54:56])].mean(axis=0)
    assert f"a hole at ({x:.3g}, {y:.3g}, {z:.3g}) m" in holed.warnings[0]
    with pytest.raises(InputError, match="2 separate pieces"):
        surface_of("mesh", file=saved(faces=np.delete(FACES, range(48, 64), axis=0)))
    finned = np.vstack([POINTS, [1, 2, 3]]), np.vstack([FACES, [*FACES[54, :2], len(POINTS)]])
    with pytest.raises(InputError, match="non-manifold"):
        surface_of("mesh", file=saved(*finned))


@pytest.mark.parametrize(
    ("keys", "words"),
    [
        ({}, "held nowhere"),
        ({"held": "rims"}, "Did you mean rim"),
        ({"held": "none"}, "marks no point"),
        ({"held": "rim", "cable": {"stiffness": 1}}, "no line cells"),
        ({"held": "rim", "unit": "kg"}, "not a unit of length"),
    ],
)
def test_a_wrong_key_is_explained(saved, keys, words):
    points, faces, rim = disc()
    with pytest.raises(InputError, match=words):
        surface_of("mesh", **INFLATED, file=saved(points, faces, rim=rim, none=0 * rim), **keys)


def test_xml_entities_are_not_expanded(saved):
    file = saved()
    file.write_text(file.read_text().replace("<VTKFile", '<!DOCTYPE a [<!ENTITY b "c">]><VTKFile'))
    with pytest.raises(InputError, match="entities"):
        surface_of("mesh", file=file)


def test_sailcut_s_own_export_is_one_sail_with_the_edges_of_its_definition(reference):
    file = reference / "users/sailcut/Star45-JIB.dxf"
    surface = surface_of("mesh", file=file, unit="mm", up="y")
    lengths = [edge_length(surface, edge) for edge in ("luff", "leech", "foot")]
    assert lengths == pytest.approx([1.05, 0.94, 0.37], rel=0.01)


def assert_result_or_clear_error(file, **keys):
    try:
        assert np.isfinite(force(file, **keys)).all()
    except InputError as error:
        assert not isinstance(error, PluginError)


@settings(max_examples=60)
@given(st.sampled_from(["stl", "obj", "ply", "msh", "vtu", "vtk"]), st.floats(0, 1), st.data())
def test_any_damaged_file_gives_a_result_or_a_clear_error(saved, suffix, place, data):
    file = saved(sail_points(3, 3).reshape(-1, 3), triangles(3, 3), f"sail.{suffix}")
    content = file.read_bytes()
    cut = int(place * len(content))
    rest = data.draw(st.sampled_from([b"", content[cut + 1 :], content[cut + 30 :]]))
    file.write_bytes(content[:cut] + data.draw(st.binary(max_size=2)) + rest)
    assert_result_or_clear_error(file)


@settings(max_examples=100)
@given(
    st.sets(st.integers(0, 17), min_size=1),
    st.lists(st.tuples(*[st.integers(0, 15)] * 3), max_size=2),
    st.sampled_from([{}, {"remesh": True}, {"weld": 0}, {"weld": 1}, {"aero": "pressure"}]),
)
def test_any_faces_give_a_result_or_a_clear_error(saved, kept, added, keys):
    faces = np.array([*triangles(4, 4)[sorted(kept)], *added])
    assert_result_or_clear_error(saved(sail_points(4, 4).reshape(-1, 3), faces), **keys)


def test_a_mesh_says_that_a_preset_is_an_estimate(saved):
    surface = surface_of("mesh", **INFLATED, file=saved(), held="boundary", material="dacron")
    assert any("dacron is an estimate" in warning for warning in surface.warnings)


def test_a_warp_with_no_part_in_the_surface_is_refused(saved):
    points, faces, _ = disc()
    keys = {"held": "boundary", "material": "dacron", "warp": [0, 0, 1]}
    with pytest.raises(InputError, match="warp: is at right angles"):
        surface_of("mesh", **INFLATED, file=saved(points, faces), **keys)


def test_a_corner_far_from_the_boundary_is_refused(saved):
    corners = {"tack": POINTS[0], "clew": POINTS[8] + [40, 0, 0], "head": POINTS[-1]}
    with pytest.raises(InputError, match="the point given for the clew is"):
        surface_of("mesh", file=saved(), corners=corners)


def test_a_broken_msh_file_is_taken_for_gmsh(tmp_path):
    (tmp_path / "sail.msh").write_text("1 2 3\n")
    with pytest.raises(InputError, match="cannot be read as GMSH"):
        surface_of("mesh", file=tmp_path / "sail.msh")
