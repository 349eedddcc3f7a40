import contextlib
import shutil
from pathlib import Path

import meshio
import numpy as np
import pytest

import fsi_sail
from fsi_sail.plugin import Wind
from fsi_sail_openfoam import OpenFoam, fields, foam_files, meshing

CASES = Path(__file__).parents[1]
HEADER = "FoamFile { version 2.0; format ascii; class list; object x; }\n// * * //\n"
# Two unit cubes, one on the other. The wall is the floor of the lower one.
POINTS = np.array([(x, y, z) for z in range(3) for x, y in ((0, 0), (1, 0), (1, 1), (0, 1))], float)
SIDES = [(k + i, k + (i + 1) % 4, k + 4 + (i + 1) % 4, k + 4 + i) for k in (0, 4) for i in range(4)]
FACES = [(4, 5, 6, 7), (0, 3, 2, 1), *SIDES, (8, 9, 10, 11)]


@pytest.fixture(autouse=True)
def available():
    with contextlib.suppress(fsi_sail.PluginError):  # It may be installed already.
        fsi_sail.register(OpenFoam)


@pytest.fixture
def mesh(tmp_path):
    foam_files.write(tmp_path / "points", POINTS, "vectorField")
    lists = {
        "faces": [f"4({' '.join(map(str, face))})" for face in FACES],
        "owner": [0] * 6 + [1] * 5,
        "neighbour": [1],
        "boundary": [
            "surface0 { type wall; nFaces 1; startFace 1; }",
            "far { type patch; nFaces 9; startFace 2; }",
        ],
    }
    for name, items in lists.items():
        (tmp_path / name).write_text(f"{HEADER}{len(items)}\n({' '.join(map(str, items))})\n")
    return foam_files.read_mesh(tmp_path)


@pytest.fixture
def grid():
    x, y = np.meshgrid(np.linspace(0, 1, 9), np.linspace(0, 2, 11))
    return np.stack([x, y, 1 + 0.4 * x * (1 - x)], axis=-1)


def test_a_mesh_is_read_with_its_cells_and_outward_areas(mesh):
    assert mesh.cell_centres == pytest.approx(np.array([[0.5, 0.5, 0.5], [0.5, 0.5, 1.5]]))
    assert mesh.patches["surface0"].geometry(mesh.points)[1].tolist() == [[0, 0, -1]]
    assert mesh.patches["far"].geometry(mesh.points)[1].sum(axis=0) == pytest.approx([0, 0, 1])


def test_a_result_gives_pressure_and_couette_friction(mesh, tmp_path):
    (tmp_path / "p").write_text(HEADER + "internalField nonuniform List<scalar> \n2\n(\n7\n0\n)\n;")
    (tmp_path / "U").write_text(
        HEADER + "internalField nonuniform List<vector> 2((3 0 1) (9 0 0));"
    )
    (tmp_path / "nut").write_text(
        HEADER + "internalField uniform 5;\nboundaryField {\n surface0_slave { value uniform 9; }\n"
        " surface0 { type nutUSpaldingWallFunction; value uniform 0.1; } }"
    )
    wind = Wind(10, density=2, viscosity=0.4)
    (force,) = fields.wall_forces(tmp_path, mesh, mesh.points, wind, "surface0")
    assert force == pytest.approx([2 * (0.4 + 0.1) * 3 / 0.5, 0, -2 * 7])


def test_the_flow_starts_from_the_sheared_wind_or_from_the_last_fields(mesh, tmp_path):
    wind = Wind(10, angle=0.3, profile="power")
    fields.write_start(tmp_path / "0", mesh, mesh.points, wind, None)
    fields.write_start(tmp_path / "1", mesh, mesh.points, Wind(5), tmp_path / "0")
    for time in "01":
        inside = foam_files.read_field(tmp_path / time / "U", 2)
        assert inside == pytest.approx(wind.velocity(mesh.cell_centres))
    assert foam_files.read_field(tmp_path / "1" / "U", 9, "far")[0] == pytest.approx([5, 0, 0])


def test_the_meshers_get_the_whole_surface_and_a_box_that_stands_on_the_sea(grid, tmp_path):
    meshing.write_dictionaries(tmp_path, [grid], 0.05, sea=True)
    folder = tmp_path / "constant" / "triSurface"
    with np.errstate(over="ignore"):  # meshio first tries the file as a binary one.
        written = meshio.read(folder / "surface0.stl").points
    assert np.unique(written, axis=0) == pytest.approx(np.unique(grid.reshape(-1, 3), axis=0))
    assert (folder / "surface0_edges.obj").read_text().count("\nl ") == 2 * (8 + 10)
    blocks = (tmp_path / "system" / "blockMeshDict").read_text()
    corners = blocks.split("vertices")[1].split(";")[0].replace("(", " ").replace(")", " ")
    corners = np.array(corners.split(), float).reshape(8, 3)
    assert corners[:, 2].min() == 0
    assert (corners[0, :2] < -5).all()
    assert (corners[6] > 6).all()


def test_the_mesh_follows_the_cloth_and_stays_on_the_sea(grid):
    design = grid.reshape(-1, 3)
    flying = design + 0.1 * np.sin(design[:, [1, 0, 1]])
    points = meshing.moved(np.vstack([design, [0.5, 1, 0]]), design, flying, sea=True)
    assert points[:-1] == pytest.approx(flying)
    assert points[-1, 2] == 0


def test_spreading_keeps_the_force_and_nearly_its_centre(grid):
    stations, random = grid.reshape(-1, 3), np.random.default_rng(0)
    faces = stations[random.integers(len(stations), size=500)] + random.normal(0, 0.02, (500, 3))
    forces = fields.spreading(faces, 0.05, stations, np.full(len(stations), 0.025)).sum(axis=1)
    assert forces.sum() == pytest.approx(500)
    assert forces @ stations / 500 == pytest.approx(faces.mean(axis=0), abs=0.01)


@pytest.mark.skipif(not shutil.which("simpleFoam"), reason="OpenFOAM is not installed")
def test_a_live_run_on_a_very_coarse_mesh_lifts_about_as_the_lattice_does():
    case = fsi_sail.load_case(CASES / "wing.toml", {"aero.resolution": 8, "aero.tolerance": 0.01})
    result = fsi_sail.run(case)
    assert result.converged
    lattice = fsi_sail.run(case.with_overrides({"aero": {"solver": "vlm"}}))
    assert result.lift == pytest.approx(lattice.lift, rel=0.15)
