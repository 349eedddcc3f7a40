"""A mesh round thin surfaces, by blockMesh and snappyHexMesh, and its motion with the cloth."""

from collections.abc import Sequence
from pathlib import Path

import numpy as np

from fsi_sail.plugin import Floats, Surface
from fsi_sail_openfoam import foam_files

LEVELS = 6  # Guessed: halvings of the cell size from the far field to the cloth.
_MARGIN = 3  # Guessed: the far field is this many of the rig's own sizes away.
# Guessed: each coarser level of cells fills this many of its own cells' widths round the cloth.
_BAND = 3
_MOST_CENTRES = 600  # Guessed: enough points to interpolate a smooth deflection.


def walls(number: int) -> tuple[str, str]:
    """Return the patches on the two sides of a surface. Users' names never reach OpenFOAM."""
    return f"surface{number}", f"surface{number}_slave"


def write_surface(folder: Path, name: str, points: Floats) -> None:
    """Write a grid of points (j, i, 3) as triangles, and its border as edges to snap to."""
    import meshio

    surface = Surface.from_grid(name, points)
    folder.mkdir(parents=True, exist_ok=True)
    meshio.Mesh(surface.points, [("triangle", surface.triangles)]).write(folder / f"{name}.stl")
    lines = [f"v {x:.10g} {y:.10g} {z:.10g}" for x, y, z in surface.points]
    for edge in map(surface.edge, ("luff", "leech", "foot", "head")):
        lines += [f"l {a + 1} {b + 1}" for a, b in np.column_stack([edge[:-1], edge[1:]])]
    (folder / f"{name}_edges.obj").write_text("\n".join(lines) + "\n")


def write_dictionaries(case: Path, grids: Sequence[Floats], cell: float, sea: bool) -> None:
    """Write all that the two meshers read, for cells of size `cell` [m] on the cloth."""
    points = np.concatenate([grid.reshape(-1, 3) for grid in grids])
    coarse, margin = cell * 2**LEVELS, _MARGIN * np.ptp(points, axis=0).max()
    # An uneven share of a cell keeps a flat surface from lying on the faces between cells.
    low = points.min(axis=0) - margin - 0.37 * cell
    low[2] = 0 if sea else low[2]
    counts = np.ceil((points.max(axis=0) + margin - low) / coarse).astype(int)
    box = [(0, 0, 0), (1, 0, 0), (1, 1, 0), (0, 1, 0), (0, 0, 1), (1, 0, 1), (1, 1, 1), (0, 1, 1)]
    bottom = {"type": "symmetryPlane", "faces": [(0, 3, 2, 1)]}
    blocks = {
        "vertices": low + coarse * counts * np.array(box),
        "blocks": ["hex", tuple(range(8)), counts, "simpleGrading", (1, 1, 1)],
        "boundary": ["sea", bottom] if sea else [],
        "defaultPatch": {"name": "far", "type": "patch"},
    }
    foam_files.write(case / "system" / "blockMeshDict", blocks)

    names = [walls(number)[0] for number in range(len(grids))]
    for name, grid in zip(names, grids, strict=True):
        write_surface(case / "constant" / "triSurface", name, grid)
    bands = [(_BAND * cell * (2 ** (k + 1) - 1), LEVELS - k) for k in range(LEVELS)]
    baffle = {"level": (LEVELS, LEVELS), "faceType": "baffle", "patchInfo": {"type": "wall"}}
    refinement = {
        "geometry": {f"{name}.stl": {"type": "triSurfaceMesh", "name": name} for name in names},
        "castellatedMeshControls": {
            "features": [{"file": f'"{name}_edges.obj"', "level": LEVELS} for name in names],
            "refinementSurfaces": {name: {**baffle, "faceZone": name} for name in names},
            "refinementRegions": {name: {"mode": "distance", "levels": bands} for name in names},
            "locationInMesh": low + 0.43 * coarse,
        },
    }
    foam_files.write(case / "system" / "refinement", refinement)


def moved(points: Floats, design: Floats, flying: Floats, sea: bool) -> Floats:
    """Move the mesh's `points` with the cloth, which goes from `design` (k, 3) to `flying`.

    The displacement is interpolated with the radial basis function r, which is the smoothest in
    three dimensions. Points on the sea only slide along it.
    """
    from scipy.interpolate import RBFInterpolator

    if np.array_equal(design, flying):
        return points
    _, distinct = np.unique(design.round(6), axis=0, return_index=True)
    chosen = np.random.default_rng(0).permutation(distinct)[:_MOST_CENTRES]
    move = RBFInterpolator(design[chosen], (flying - design)[chosen], kernel="linear")(points)
    if sea:
        move[:, 2] *= np.clip(points[:, 2] / max(design[:, 2].min(), np.abs(move).max()), 0, 1)
    return points + move
