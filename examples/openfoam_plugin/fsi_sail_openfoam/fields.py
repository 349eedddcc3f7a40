"""The flow's fields: where they start from, and the forces that they give."""

from pathlib import Path

import numpy as np

from fsi_sail.plugin import Floats, Wind, length, unit
from fsi_sail_openfoam.foam_files import PolyMesh, nonuniform, read_field, write

FIELDS = ("U", "p", "nuTilda", "nut")
# Sourced: the free-stream value of the Spalart-Allmaras variable for fully turbulent flow is three
# times the viscosity, and the model's own damping function makes that 0.21 times it in nut.
_NU_TILDA, _NUT = 3.0, 0.21
_SPREAD = 0.6  # Guessed: a face's force is a Gaussian of this share of a face's or panel's width.


def write_start(
    folder: Path, mesh: PolyMesh, points: Floats, wind: Wind, last: Path | None
) -> None:
    """Write the first fields: those in the folder `last`, or else the undisturbed wind."""
    count, far = len(mesh.cell_centres), wind.velocity(mesh.patches["far"].geometry(points)[0])
    inside = {
        "U": wind.velocity(mesh.cell_centres),
        "p": np.zeros(count),
        "nuTilda": np.full(count, _NU_TILDA * wind.viscosity),
        "nut": np.full(count, _NUT * wind.viscosity),
    }
    zero = "uniform 0"
    conditions = {  # dimensions; the far field's type and value; the walls' type
        "U": ("[0 1 -1 0 0 0 0]", "freestreamVelocity", nonuniform(far), "noSlip"),
        "p": ("[0 2 -2 0 0 0 0]", "freestreamPressure", zero, "zeroGradient"),
        "nuTilda": ("[0 2 -1 0 0 0 0]", "freestream", None, "fixedValue"),
        "nut": ("[0 2 -1 0 0 0 0]", "calculated", None, "nutUSpaldingWallFunction"),
    }
    for name, (dimensions, outer, value, wall) in conditions.items():
        value = value or f"uniform {inside[name][0]}"
        patches = {
            "far": {"type": outer, "freestreamValue": value, "value": value},
            "sea": {"type": "symmetryPlane"},
            '"surface.*"': {"type": wall, "value": zero},
        }
        start = inside[name] if last is None else read_field(last / name, count)
        field = {"dimensions": dimensions, "internalField": nonuniform(start)}
        kind = "volVectorField" if name == "U" else "volScalarField"
        write(folder / name, {**field, "boundaryField": patches}, kind)


def wall_forces(folder: Path, mesh: PolyMesh, points: Floats, wind: Wind, patch: str) -> Floats:
    """Return the force (k, 3) in N on each face of a wall, from the fields in `folder`.

    It is rho (p S + (nu + nut) |S| U_t / y). S is the face's area vector, p the kinematic pressure,
    U_t the velocity along the wall in the first cell, and y that cell's distance from the wall.
    """
    wall, count = mesh.patches[patch], len(mesh.cell_centres)
    pressure, velocity = (read_field(folder / name, count)[wall.cells] for name in ("p", "U"))
    viscosity = wind.viscosity + read_field(folder / "nut", len(wall.cells), patch)
    centres, areas = wall.geometry(mesh.points)
    distance = np.abs(np.sum((mesh.cell_centres[wall.cells] - centres) * unit(areas), axis=1))
    _, areas = wall.geometry(points)
    along = velocity - unit(areas) * np.sum(velocity * unit(areas), axis=1, keepdims=True)
    friction = (viscosity * length(areas) / distance)[:, None] * along
    return wind.density * (pressure[:, None] * areas + friction)


def spreading(centres: Floats, cell: float, stations: Floats, areas: Floats) -> Floats:
    """Return the matrix (s, k) that spreads the forces on k faces over s stations.

    Each column sums to one, so the total force is kept. A station's share grows with its area, so
    an even pressure stays even where stations crowd together at a narrow head.
    """
    from scipy.spatial.distance import cdist

    squares = cdist(stations, centres, "sqeuclidean")
    radius = _SPREAD * max(cell, float(np.sqrt(areas.max())))
    weights = areas[:, None] * np.exp((squares.min(axis=0) - squares) / (2 * radius**2))
    return weights / weights.sum(axis=0)
