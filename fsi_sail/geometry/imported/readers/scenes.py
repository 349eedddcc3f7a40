"""The formats of modelling programs, through trimesh, and VTK's surfaces, through PyVista."""

import io
import logging
import re
import zipfile
from pathlib import Path
from typing import Any

import numpy as np

from fsi_sail.errors import InputError
from fsi_sail.files import read_bytes
from fsi_sail.geometry.imported.readers.drawing import (
    CUT_SHORT,
    LARGEST_FILE,
    Drawing,
    Faces,
    check_count,
    explained,
    refuse_entities,
)

_UNITS = {"micron": "1e-6 m", "millimeter": "mm", "centimeter": "cm", "inch": "in", "foot": "ft"}
_HEADER = 65536  # Guessed: bytes, within which a file's header ends.


def read_scene(path: Path) -> Drawing:
    """Read a 3MF, glTF or COLLADA scene. Its nodes and meshes are the parts."""
    data = read_bytes(path, LARGEST_FILE)
    suffix = path.suffix.lower()[1:]
    with explained(suffix.upper()):
        unit = "m"
        if suffix == "3mf":
            unit = _unit_of_3mf(data)
        elif suffix == "dae":
            refuse_entities(data)
            if not data.rstrip().endswith(b"</COLLADA>"):
                raise InputError(CUT_SHORT)
            metres = re.search(rb"<unit [^>]*meter=.([-+.\deE]+)", data[:_HEADER])
            unit = "m" if not metres or float(metres[1]) == 1 else f"{float(metres[1]):g} m"
        scene = _loaded(path, data, "scene")
        points, triangles, count = [np.empty((0, 3))], [np.empty((0, 3), np.int64)], 0
        parts: dict[str, Any] = {}
        parents = scene.graph.transforms.parents
        for node in scene.graph.nodes_geometry:
            matrix, name = scene.graph[node]
            mesh = scene.geometry[name]
            if not hasattr(mesh, "faces"):
                continue
            check_count(count + len(mesh.faces))
            triangles.append(np.asarray(mesh.faces).reshape(-1, 3) + sum(map(len, points)))
            points.append(np.asarray(mesh.vertices) @ matrix[:3, :3].T + matrix[:3, 3])
            labels = [name, node]
            while (node := parents.get(node)) not in (None, scene.graph.base_frame, *labels):
                labels.append(node)
            for label in dict.fromkeys(map(str, labels)):
                faces = count + np.arange(len(mesh.faces))
                parts[label] = np.append(parts.get(label, faces[:0]), faces)
            count += len(mesh.faces)
        # These formats repeat a point for each of its normals, so its number means nothing.
        corners = np.concatenate(points)[np.concatenate(triangles)].reshape(-1, 3)
    numbers = np.arange(len(corners)).reshape(-1, 3)
    return Drawing(corners, numbers, loose=True, parts=parts, unit=unit)


def read_polygons(path: Path) -> Drawing:
    """Read a PLY or OFF file in one of the forms that meshio refuses."""
    data = read_bytes(path, LARGEST_FILE)
    with explained(path.suffix[1:].upper()):
        mesh = _loaded(path, data, "mesh")
        return Drawing(np.array(mesh.vertices), np.array(mesh.faces, np.int64).reshape(-1, 3))


def counted_faces(path: Path) -> int:
    """Return the faces that a PLY or OFF header counts. A text with too few rows is refused."""
    data = read_bytes(path, LARGEST_FILE)
    if path.suffix.lower() == ".ply":
        header, _, body = data.partition(b"end_header")
        found = re.search(rb"^element face (\d{1,18})", header, re.MULTILINE)
        faces = int(found[1]) if found else 0
        check_count(faces)
        if b"format ascii" not in header:
            return faces
        counts = re.findall(rb"^element \S+ (\d{1,18})", header, re.MULTILINE)
    else:
        found = re.search(rb"OFF\s+(\d{1,18})\s+(\d{1,18}).*", re.sub(rb"#.*", b"", data))
        if not found:
            raise InputError(CUT_SHORT)
        counts, body = list(found.groups()), found.string[found.end() :]
        faces = int(found[2])
        check_count(faces)
    rows = [row for row in body.splitlines() if row.strip()]
    if not rows or len(rows) < sum(map(int, counts)):
        raise InputError(CUT_SHORT)
    first, *rest = rows[-1].split()
    if data[-1:] not in b"\r\n" and len(rest) < (int(first) if first in (b"3", b"4") else 1):
        raise InputError(CUT_SHORT)
    return faces


def read_polydata(path: Path) -> Drawing:
    """Read a VTK surface that is not an unstructured grid, with its lines and point arrays."""
    import pyvista
    from vtkmodules.vtkCommonCore import vtkLogger

    data = read_bytes(path, LARGEST_FILE)
    refuse_entities(data)
    if path.suffix.lower() != ".vtk" and not data.rstrip().endswith(b"</VTKFile>"):
        raise InputError(CUT_SHORT)
    with explained("VTK"):
        verbosity = vtkLogger.GetCurrentVerbosityCutoff()
        vtkLogger.SetStderrVerbosity(vtkLogger.VERBOSITY_OFF)
        try:
            caught = pyvista.VtkErrorCatcher(send_to_logging=False)
            with caught:  # PyVista 0.44 returns nothing to bind with "as".
                mesh = pyvista.get_reader(path, force_ext=path.suffix.lower()).read()
        finally:
            vtkLogger.SetStderrVerbosity(verbosity)
        if caught.events or not mesh.n_points:
            raise InputError(CUT_SHORT)
        if not isinstance(mesh, pyvista.PolyData):
            from vtkmodules.vtkFiltersGeometry import vtkGeometryFilter

            surface = vtkGeometryFilter()
            surface.SetInputData(mesh)
            surface.Update()
            mesh = pyvista.wrap(surface.GetOutput())
        faces = Faces(list(map(tuple, mesh.points.tolist())))
        for polygon in _cells(mesh.faces):
            faces.add(polygon)
        for strip in _cells(mesh.strips):
            for k in range(len(strip) - 2):
                faces.add(strip[k : k + 3][:: -1 if k % 2 else 1])
        lines = [line[k : k + 2] for line in _cells(mesh.lines) for k in range(len(line) - 1)]
        arrays = {}
        for name, values in mesh.point_data.items():
            if values.dtype.kind in "biuf":
                values = np.array(values, dtype=float)
                arrays[name] = values if values.ndim == 1 else np.abs(values).max(axis=1)
        segments = np.array(lines, dtype=np.int64).reshape(-1, 2)
        return Drawing(np.array(mesh.points, dtype=float), faces.triangles, segments, arrays)


def _cells(packed: Any) -> list[list[int]]:
    """Unpack VTK's list in which each cell's count of points comes before their numbers."""
    numbers, cells, k = packed.tolist(), [], 0
    while k < len(numbers):
        cells.append(numbers[k + 1 : k + 1 + numbers[k]])
        k += 1 + max(numbers[k], 0)
    return cells


def _loaded(path: Path, data: bytes, force: str) -> Any:
    import trimesh

    logging.getLogger("trimesh").propagate = False  # It logs a traceback for a missing texture.
    return trimesh.load(
        io.BytesIO(data),
        file_type=path.suffix.lower()[1:],
        resolver=trimesh.resolvers.FilePathResolver(str(path)),
        force=force,
        process=False,
        skip_materials=True,
    )


def _unit_of_3mf(data: bytes) -> str:
    """Check a 3MF archive before it is parsed, and return its unit, which is mm by default."""
    unit = "millimeter"
    with zipfile.ZipFile(io.BytesIO(data)) as archive:
        if sum(entry.file_size for entry in archive.infolist()) > LARGEST_FILE:
            raise InputError(f"unpacks to over {LARGEST_FILE / 1e6:.0f} MB; export a coarser mesh")
        for name in archive.namelist():
            if name.lower().endswith(".model"):
                model = archive.read(name)
                refuse_entities(model)
                if found := re.search(rb"<model[^>]*\sunit=.(\w+)", model[:_HEADER]):
                    unit = found[1].decode()
    return _UNITS.get(unit, "m")
