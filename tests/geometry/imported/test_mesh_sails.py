"""Solids, files of several objects, other axes, and drawn sails that are rigged."""

from itertools import permutations
from pathlib import Path

import meshio
import numpy as np
import pytest
import trimesh
from drawings import case_of, grid_text, sail_points, surface_of, triangles, write_shuffled_stl
from scipy.spatial import KDTree

import fsi_sail
from fsi_sail import InputError

DATA = Path(__file__).parents[2] / "data" / "meshes"
POINTS, FACES = sail_points(9, 13).reshape(-1, 3), triangles(9, 13)


def saved(path, points=POINTS, faces=FACES):
    meshio.write(path, meshio.Mesh(points, [("triangle", faces)]))
    return path


def run(file, structure="rigid", angle=25, **keys):
    main = {"kind": "mesh", "file": str(file), "panels": [6, 12], **keys}
    tables = {"wind": {"speed": 6, "angle": angle}, "aero": {"solver": "vlm"}}
    tables |= {"structure": {"solver": structure}, "surfaces": {"main": main}}
    return fsi_sail.run(fsi_sail.load_case(tables))


def questioned(subject):
    return "back to front" in " ".join(subject.warnings)


def solid(path, front, back):
    """Two skins [j, i, xyz] and the rim between them, as loose faces that face either way."""
    rows, columns, _ = front.shape
    nodes, faces = np.arange(rows * columns).reshape(rows, columns), triangles(columns, rows)
    a = np.concatenate([nodes[0, :-1], nodes[:-1, -1], nodes[-1, :0:-1], nodes[:0:-1, 0]])
    b, n = np.roll(a, -1), nodes.size
    rim = np.column_stack([a, b, b + n, a, b + n, a + n]).reshape(-1, 3)
    points = np.concatenate([front, back]).reshape(-1, 3)
    return write_shuffled_stl(path, points, np.concatenate([faces, faces + n, rim]))


def wing_skins(camber):
    """A tapered wingsail of the NACA four-digit thickness, 12%, about a parabolic mean line."""
    u, v = np.meshgrid((1 - np.cos(np.linspace(0, np.pi, 31))) / 2, np.linspace(0, 1, 7))
    half = 0.6 * (0.2969 * u**0.5 - 0.126 * u - 0.3516 * u**2 + 0.2843 * u**3 - 0.1036 * u**4)
    chord, mean = 2 - v, -4 * camber * u * (1 - u)
    return [np.dstack([chord * u, chord * (mean + s * half), 1 + 6 * v]) for s in (1, -1, 0)]


def test_a_thin_solid_and_a_chosen_object_are_the_sail_that_they_were_made_from():
    for result in (run(DATA / "thin_solid.obj"), run(DATA / "two_sails.obj", part="main")):
        assert [result.area, result.CL] == pytest.approx([12.66, 1.875], rel=1e-3)


def test_a_plate_gives_the_surface_midway_between_its_skins(tmp_path):
    normals = trimesh.Trimesh(POINTS, FACES).vertex_normals.reshape(13, 9, 3)
    skins = (sail_points() + side * 0.01 * normals for side in (1, -1))
    surface = surface_of("mesh", file=solid(tmp_path / "a.stl", *skins))
    assert surface.points == pytest.approx(POINTS, abs=1e-3)
    assert "solid 20 mm thick" in surface.warnings[-1]


@pytest.mark.parametrize("shape", [lambda u: 1.1 - u, lambda u: u * (1 - u)], ids=["wedge", "lens"])
def test_a_solid_of_uneven_thickness_lifts_as_its_mid_surface_does(tmp_path, shape):
    middle = sail_points(21, 31)
    half = shape(np.linspace(0, 1, 21))[:, None] * (0, 0.02, 0)
    thick = run(solid(tmp_path / "a.stl", middle + half, middle - half))
    thin = run(saved(tmp_path / "a.vtu", middle.reshape(-1, 3), triangles(21, 31)))
    assert [thick.area, thick.lift] == pytest.approx([thin.area, thin.lift], rel=0.01)


@pytest.mark.parametrize(("camber", "section"), [(0, "naca0012"), (0.04, "naca4512")])
def test_a_thick_solid_gives_its_mean_surface_and_section(tmp_path, camber, section):
    front, back, mean = wing_skins(camber)
    file = solid(tmp_path / "a.stl", front, back)
    sheet = saved(tmp_path / "a.vtu", mean.reshape(-1, 3), triangles(31, 7))
    thick, thin = run(file, angle=5), run(sheet, angle=5)
    assert [thick.area, thick.CL] == pytest.approx([9, thin.CL], rel=0.01)
    assert surface_of("mesh", file=file).profile.section == section
    assert surface_of("mesh", file=file, section="naca0015").profile.section == "naca0015"
    assert not questioned(thick)
    assert questioned(surface_of("mesh", file=file, forward="x"))


def test_a_level_wing_that_is_a_solid_keeps_its_planform(tmp_path):
    front, back, _ = (skin[..., [0, 2, 1]] for skin in wing_skins(0))
    wing = surface_of("mesh", file=solid(tmp_path / "a.stl", front, back))
    assert not wing.upright
    assert wing.planform_area == pytest.approx(9, rel=1e-3)


@pytest.mark.parametrize("body", [trimesh.creation.icosphere(), trimesh.creation.box((2, 1, 5))])
def test_a_solid_that_is_no_sail_is_called_a_solid(tmp_path, body):
    body.export(tmp_path / "a.stl")
    with pytest.raises(InputError, match=r"solid.*export"):
        run(tmp_path / "a.stl")


@pytest.mark.parametrize(
    "name", ["land_yacht_sail", "rs750_fore_sail", "rs750_main_sail", "wing_sail"]
)
def test_real_solids_have_the_area_of_their_shadow_and_a_wing_s_lift(reference, name):
    from scipy.spatial import ConvexHull

    file = reference / f"users/solids/{name}.stl"
    points = trimesh.load(file).vertices
    keys = {"forward": "x", "offset": [0, 0, 50]}
    low, high = (run(file, angle=angle, **keys) for angle in (10, 15))
    assert low.area == pytest.approx(ConvexHull(points[:, [0, 2]]).volume, rel=0.02)
    aspect = np.ptp(points[:, 2]) ** 2 / low.area
    helmbold = 2 * np.pi * aspect / (2 + np.hypot(2, aspect))
    # That is an elliptic wing's slope. One that is widest at a tip, as a sail is, has less.
    assert 0.7 < (high.CL - low.CL) / np.radians(5) / helmbold < 1
    assert not questioned(surface_of("mesh", file=file, **keys))
    assert questioned(surface_of("mesh", file=file))


def test_several_objects_are_named_and_one_is_chosen():
    file = DATA / "two_sails.obj"
    with pytest.raises(InputError, match=r'part: .*2 separate pieces.*"main", "jib"'):
        run(file)
    with pytest.raises(InputError, match="Did you mean main"):
        run(file, part="mian")
    assert surface_of("mesh", file=file, part="JIB").points[:, 0].max() < 0
    assert len(surface_of("mesh", "pressure", file=file, part=["main", "jib"]).triangles) == 96


def test_unnamed_pieces_are_numbered_from_the_largest(tmp_path):
    points = np.vstack([0.5 * POINTS - (3, 0, 0), POINTS])
    file = write_shuffled_stl(tmp_path / "a.stl", points, np.vstack([FACES, FACES + len(POINTS)]))
    with pytest.raises(InputError, match="part = 1"):
        run(file)
    assert surface_of("mesh", file=file, part=1).points == pytest.approx(POINTS, abs=1e-5)
    assert surface_of("mesh", file=file, part="2").points[:, 0].max() < 0
    with pytest.raises(InputError, match="from 1 to 2"):
        run(file, part=3)


def test_a_sail_drawn_with_x_forward_is_questioned_and_turned():
    keys = {"structure": "shell", "angle": 10, "material": "dacron"}
    keys["held"] = ["luff", "foot", "head"]
    assert questioned(run(DATA / "x-forward.obj", **keys))
    # With a panel for each of the file's cells, the first release gives 114.4 N on x-aft.obj.
    keys["panels"] = [8, 14]
    for result in (
        run(DATA / "x-forward.obj", forward="x", **keys),
        run(DATA / "x-aft.obj", **keys),
    ):
        assert result.lift == pytest.approx(114.4, rel=2e-3)
        assert not questioned(result)


def test_any_axes_give_the_same_sail(tmp_path):
    for i, k in permutations(range(3), 2):
        for ahead, above in ((1, 1), (1, -1), (-1, 1), (-1, -1)):
            aft, up = -ahead * np.eye(3)[i], above * np.eye(3)[k]
            file = saved(tmp_path / "a.vtu", POINTS @ [aft, np.cross(up, aft), up])
            keys = {"forward": " +-"[ahead] + "xyz"[i], "up": " +-"[above] + "XYZ"[k]}
            assert surface_of("mesh", file=file, **keys).points == pytest.approx(POINTS)
    with pytest.raises(InputError, match=r"forward: .*along up"):
        surface_of("mesh", file=file, up="x")


EDGES = {
    "mainsail": {"luff": 9, "foot": 3.2, "roach": 0.3, "head": 0.2},
    "jib": {"luff": 9, "foot": 3.2, "leech": 8.4, "head": 0.1},
}


@pytest.mark.parametrize("source", ["mesh", "grid"])
@pytest.mark.parametrize(
    ("kind", "trim"), [("mainsail", {"outhaul": -0.03}), ("jib", {"lead": 0.1})]
)
def test_a_drawing_of_a_sail_is_rigged_and_trimmed_as_that_sail_is(tmp_path, source, kind, trim):
    drawn = surface_of(kind, **EDGES[kind], cells=[16, 30], trim={"sheet_angle": 15}).points
    if source == "mesh":
        file = write_shuffled_stl(tmp_path / "a.stl", drawn, triangles(17, 31))
    else:
        (file := tmp_path / "a.csv").write_text(grid_text(drawn.reshape(31, 17, 3)))
    keys = {"rig": "working", "battens": 3, "trim": {"sheet_angle": 10, **trim}, "panels": [8, 12]}
    imported, own = (
        fsi_sail.run(case_of(name, structure="shell", **keys, **more))
        for name, more in ((source, {"file": file}), (kind, EDGES[kind]))
    )
    assert imported.converged
    assert [imported.lift, imported.area] == pytest.approx([own.lift, own.area], rel=0.01)


def test_drawn_sails_are_carried_by_the_case_s_rig_as_their_originals_are(tmp_path):
    own, drawn = {}, {}
    for kind, tack in (("mainsail", [0, 0, 1.8]), ("jib", [-3.3, 0, 1])):
        keys = {**EDGES[kind], "tack": tack}
        points = surface_of(kind, **keys, cells=[16, 30]).points
        file = write_shuffled_stl(tmp_path / f"{kind}.stl", points, triangles(17, 31))
        shared = {"material": "dacron", "panels": [8, 12]}
        own[kind] = {"kind": kind, **keys, **shared}
        drawn[kind] = {"kind": "mesh", "file": str(file), **shared}
    tables = {"wind": {"speed": 6, "angle": 25}, "rig": {"type": "fractional"}}
    tables |= {"aero": {"solver": "vlm"}, "structure": {"solver": "shell"}}
    imported, original = (
        fsi_sail.run(fsi_sail.load_case({**tables, "surfaces": sails})) for sails in (drawn, own)
    )
    assert imported.converged
    for key in ("lift", "rig.forestay.tension", "rig.mast.compression"):
        assert imported[key] == pytest.approx(original[key], rel=0.01)


def test_a_rigged_mesh_keeps_its_sheeting_and_sets_on_either_tack(tmp_path):
    file = saved(tmp_path / "a.vtu")
    case = case_of("mesh", file=file, battens=2, cells=[8, 12])
    port, starboard = (
        fsi_sail.run(case.with_overrides({"wind.angle": angle})) for angle in (-25, 25)
    )
    assert port.force == pytest.approx(np.array(starboard.force) * (1, -1, 1))
    rigged = surface_of("mesh", flexible=True, file=file, battens=2, cells=[8, 12])
    assert KDTree(sail_points(801, 13).reshape(-1, 3)).query(rigged.points)[0].max() < 3e-3
    assert len(rigged.rig.beams) == 2


def test_a_pointed_flat_solid_takes_a_working_rig(tmp_path):
    corners = np.array([[0.0, 0, 1], [3, 0, 1.3], [2.6, 0, 9]])
    trimesh.convex.convex_hull(np.vstack([corners, corners + np.array([0, 0.004, 0])])).export(
        file := tmp_path / "jib.stl"
    )
    result = run(file, "shell", material="dacron", rig="working")
    assert result.converged
    assert result.area == pytest.approx((3 * 8 - 0.3 * 2.6) / 2, rel=0.01)
    rig = surface_of("mesh", flexible=True, file=file, rig="working").rig
    assert "forestay" in [cable.name for cable in rig.cables]


@pytest.mark.parametrize(
    ("keys", "words"),
    [
        ({"up": "y"}, "cannot be rigged"),
        ({"warp": [1, 0, 0]}, "warp: is not for a rigged sail"),
        ({"set_on": "stay", "trim": {"vang": 0.01}}, "not part of a headsail's rig"),
        ({"held": "luff"}, "a working rig pins no edge"),
    ],
)
def test_what_a_rigged_mesh_cannot_use_is_explained(tmp_path, keys, words):
    with pytest.raises(InputError, match=words):
        surface_of("mesh", flexible=True, file=saved(tmp_path / "a.vtu"), rig="working", **keys)


def test_a_mesh_too_fine_for_the_memory_is_blamed_on_its_file(tmp_path, monkeypatch):
    monkeypatch.setattr("fsi_sail.analysis.design._installed_memory", lambda: 5e7)
    file = saved(tmp_path / "a.stl", sail_points(101, 151).reshape(-1, 3), triangles(101, 151))
    with pytest.raises(InputError, match=r"main\.file: .*triangles.*remesh = true"):
        run(file, "shell", material="dacron", held="luff")
