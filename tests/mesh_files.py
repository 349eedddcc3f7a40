"""One sail in every mesh format, and what becomes of it when the file is cut short.

Run it as a script for a longer trial than the tests': python tests/mesh_files.py [CUTS]
"""

import sys
import tempfile
import time
from collections import Counter
from pathlib import Path

import meshio
import numpy as np
from drawings import sail_points, surface_of, triangles

from fsi_sail import InputError, PluginError

POINTS, FACES = sail_points(5, 7).reshape(-1, 3), triangles(5, 7)

_TEXT, _BINARY = {"binary": False}, {"binary": True}
_BY_MESHIO = {
    "text.stl": _TEXT,
    "binary.stl": _BINARY,
    "text.ply": _TEXT,
    "binary.ply": _BINARY,
    "text.vtk": _TEXT,
    "binary.vtk": _BINARY,
    "gmsh2.msh": {"file_format": "gmsh22", **_TEXT},
    "gmsh4.msh": {"file_format": "gmsh", **_TEXT},
    "binary.msh": {"file_format": "gmsh", **_BINARY},
    "ansys.msh": {"file_format": "ansys", **_TEXT},
    **{
        f"sail.{suffix}": {}
        for suffix in [
            "obj",
            "off",
            "vtu",
            "inp",
            "mdpa",
            "wkt",
            "bdf",
            "mesh",
            "meshb",
            "vol",
            "vol.gz",
            "dato",
            "dat",
            "avs",
            "xml",
        ]
    },
}
_BY_PYVISTA = ("polydata.vtk", "polydata_text.vtk", "sail.vtp", "sail_text.vtp")
_BY_TRIMESH = ("sail.3mf", "sail.glb", "sail.gltf", "sail.dae")
SAMPLES = (*_BY_MESHIO, *_BY_PYVISTA, *_BY_TRIMESH, "text.dxf", "binary.dxf")


def write_sample(path):
    """Write the sail with another library than the one that reads it, where there is one."""
    if path.name in _BY_MESHIO:
        mesh = meshio.Mesh(POINTS, [("triangle", FACES.astype(np.int32))])
        if path.suffix == ".bdf":  # meshio cannot fit every float into a field.
            mesh.points = POINTS.round(6)
        meshio.write(path, mesh, **_BY_MESHIO[path.name])
    elif path.name in _BY_PYVISTA:
        import pyvista

        binary = "text" not in path.name
        pyvista.PolyData.from_regular_faces(POINTS, FACES).save(path, binary=binary)
    elif path.name in _BY_TRIMESH:
        import trimesh

        scale = 1000 if path.suffix == ".3mf" else 1
        options = {"embed_buffers": True} if path.suffix == ".gltf" else {}
        trimesh.Trimesh(scale * POINTS, FACES).export(path, **options)
    else:
        import ezdxf

        document = ezdxf.new()
        for face in POINTS[FACES]:
            document.modelspace().add_3dface(face.tolist())
        document.saveas(path, fmt="bin" if path.stem == "binary" else "asc")
    return path


def outcomes(path, cuts):
    """Cut a file at random places and near its end; say what became of it at each length."""
    content = path.read_bytes()
    whole = surface_of("mesh", file=path).point_areas.sum()
    random = np.random.default_rng(0)
    ends = len(content) - random.integers(1, 80, cuts // 3)
    lines = random.choice(np.flatnonzero(np.frombuffer(content + b"\n", np.uint8) == 10), cuts // 3)
    for cut in {0, *random.integers(len(content), size=cuts // 3), *ends, *(lines + 1)}:
        path.write_bytes(content[:cut])
        try:
            surface = surface_of("mesh", file=path)
        except InputError as error:
            yield cut, "crashed" if isinstance(error, PluginError) else "refused"
            continue
        if abs(surface.point_areas.sum() / whole - 1) < 1e-4:
            yield cut, "whole"
        else:
            yield cut, "questioned" if "cut short" in str(surface.warnings) else "partial"


if __name__ == "__main__":
    with tempfile.TemporaryDirectory() as folder:
        for name in sys.argv[2:] or SAMPLES:
            file, start = write_sample(Path(folder, name)), time.process_time()
            size = file.stat().st_size
            found = dict(outcomes(file, int(sys.argv[1]) if sys.argv[1:] else 600))
            bad = {int(size - k): v for k, v in found.items() if v in ("partial", "crashed")}
            seconds = time.process_time() - start
            print(name, dict(Counter(found.values())), f"{seconds:.1f} s", bad or "", flush=True)
