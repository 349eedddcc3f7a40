"""Another code's velocities: reading the file, and finding its points on the surfaces.

The file holds either `velocity_upper` and `velocity_lower` on the mean surface, or one `velocity`
on a skin round it, at its points or its cells.
"""

from collections.abc import Sequence
from dataclasses import dataclass
from pathlib import Path
from typing import TYPE_CHECKING

import numpy as np
from scipy.interpolate import LinearNDInterpolator
from scipy.spatial import Delaunay, KDTree, QhullError

from fsi_sail.plugin import (
    VELOCITIES_FORMAT,
    Bools,
    Floats,
    InputError,
    Surface,
    Transfer,
    length,
    read_meshio,
    station_grid,
)
from fsi_sail_plugins.aero.sectional import glauert
from fsi_sail_plugins.aero.sectional.layout import SectionLayout

if TYPE_CHECKING:
    import meshio

_SIDES = "velocity_upper", "velocity_lower"
# Guessed: how far a point may lie from the mean surface or its skin, over the mean chord.
_NEAR = 0.03
# Guessed: bounds, in u and v, on the distance from a covered place to the file's nearest point.
_MIN_GAP, _MAX_GAP = 0.07, 0.3
# Guessed: the places at which coverage is checked, closer together than the smallest gap.
_PROBES = station_grid(np.linspace(0.05, 0.95, 19), np.linspace(0.02, 0.98, 49)).reshape(-1, 2)
# Guessed: a skin lies within half the section's thickness of the mean surface; this adds a margin.
_SKIN_REACH = 0.6
# Guessed: a point is projected from the nearest node of a grid in u and v, by a few Gauss-Newton
# steps that are each limited to about two cells.
_SEED_GRID, _PROJECTION_STEPS, _MAX_PROJECTION_STEP = (41, 161), 6, 0.05


class ScatteredVelocities:
    """An interpolator of values (n, m), given at coordinates (n, 2) on one side of a surface."""

    def __init__(self, places: Floats, values: Floats, name: str) -> None:
        try:
            triangles = places[Delaunay(places).simplices]
        except (QhullError, ValueError):
            raise InputError(
                f"has no points on {name}; give velocities on the whole of the design shape, "
                "in metres and in the case's frame"
            ) from None
        cell = np.median(length(triangles - np.roll(triangles, 1, axis=1)).max(axis=1))
        gaps = KDTree(places).query(_PROBES)[0]
        bare = _PROBES[gaps > np.clip(cell, _MIN_GAP, _MAX_GAP), 1]
        if len(bare):
            raise InputError(
                f"does not cover {name} between {bare.min():.0%} and {bare.max():.0%} of its span; "
                "give velocities on the whole of the design shape, in metres and the case's frame"
            )
        self._values, self._nearest = values, KDTree(_unrolled(places))
        self._linear = LinearNDInterpolator(_unrolled(places), values)

    def __call__(self, u: Floats, v: Floats) -> Floats:
        """Return the values (len(v), len(u), m), taking the nearest beyond the outermost points."""
        at = _unrolled(station_grid(u, v))
        values = self._linear(at)
        outside = np.isnan(values[..., 0])
        values[outside] = self._values[self._nearest.query(at[outside])[1]]
        return values


@dataclass(frozen=True, eq=False)
class ImportedFlow:
    """The file's flow over one surface. Each side holds a velocity, and perhaps the circulation."""

    upper: ScatteredVelocities
    lower: ScatteredVelocities
    thick: bool


def read_velocities(path: Path, layouts: Sequence[SectionLayout]) -> list[ImportedFlow]:
    """Read the flow over each surface. Each of the file's points goes to the nearest surface."""
    points, arrays = _arrays(read_meshio(path))
    if arrays.get("format", np.zeros(1)).max() > VELOCITIES_FORMAT:
        raise InputError(f"has format {arrays['format'].max():g}; upgrade fsi-sail")
    on_skin = not all(name in arrays for name in _SIDES)
    extra = [arrays["circulation"][:, :1]] if "circulation" in arrays else []
    sides = [np.hstack([arrays["velocity" if on_skin else name], *extra]) for name in _SIDES]
    # A lattice may have no finite speed on its very luff.
    usable = np.isfinite(np.hstack([points, *sides])).all(axis=1) & (length(points) < 1e9)
    points = np.where(usable[:, None], points, 0.0)
    found = [_project(layout.surface, points) for layout in layouts]
    owners = np.argmin([distance for _, distance, _ in found], axis=0)

    given = []
    for number, (layout, (places, distance, above)) in enumerate(zip(layouts, found, strict=True)):
        surface, foil = layout.surface, layout.foil
        luff, leech = surface.chord_ends()
        half = (
            0.0
            if foil is None
            else _SKIN_REACH * foil.greatest_thickness * length(leech - luff).max()
        )
        own = usable & (owners == number) & (distance < _NEAR * surface.mean_chord + half)
        chosen = (own & above, own & ~above) if on_skin else (own, own)
        upper, lower = (
            ScatteredVelocities(places[some], values[some], f"the {name} side of {surface.name}")
            for some, values, name in zip(chosen, sides, ("upper", "lower"), strict=True)
        )
        thick = on_skin or ("thick" in arrays and bool(arrays["thick"][own].any()))
        given.append(ImportedFlow(upper, lower, thick and foil is not None))
    return given


def _arrays(mesh: "meshio.Mesh") -> tuple[Floats, dict[str, Floats]]:
    """Return the points or cell centres, whichever hold the velocities, and their arrays (n, m)."""
    points = np.zeros((len(mesh.points), 3))
    points[:, : mesh.points.shape[1]] = mesh.points
    for on_cells, data in enumerate((mesh.point_data, mesh.cell_data)):
        named = {name.strip().lower(): values for name, values in data.items()}
        wanted = _SIDES if all(name in named for name in _SIDES) else ("velocity",)
        if wanted[0] not in named:
            continue
        kept = [name for name in (*wanted, "circulation", "thick", "format") if name in named]
        try:
            if on_cells:
                points = np.concatenate([points[block.data].mean(axis=1) for block in mesh.cells])
                named = {name: np.concatenate(named[name]) for name in kept}
            arrays = {n: np.asarray(named[n], dtype=float).reshape(len(points), -1) for n in kept}
        except (IndexError, TypeError, ValueError):
            raise InputError("has arrays that do not fit its mesh; export it again") from None
        for name in wanted:
            if arrays[name].shape[1] != 3:
                raise InputError(f"{name} is not a vector; give its x, y and z, in m/s")
        return points, arrays
    held = ", ".join(sorted({*mesh.point_data, *mesh.cell_data})) or "none"
    raise InputError(
        "lacks the arrays velocity_upper and velocity_lower of a cloth, or velocity of a skin; "
        f"add them (it has: {held[:200]})"
    )


def _project(surface: Surface, points: Floats) -> tuple[Floats, Floats, Bools]:
    """Return the nearest u and v to each point, its distance (m), and if it is on the upper
    side.
    """
    net = station_grid(*(np.linspace(0, 1, count) for count in _SEED_GRID)).reshape(-1, 2)
    places = net[KDTree(Transfer(surface, net).shape(surface.points).points).query(points)[1]]
    for _ in range(_PROJECTION_STEPS):
        shape = Transfer(surface, places).shape(surface.points)
        offsets = points - shape.points
        steps = np.linalg.pinv(np.stack([shape.chordwise, shape.spanwise], axis=2))
        step = (steps @ offsets[..., None])[..., 0]
        places = np.clip(places + step.clip(-_MAX_PROJECTION_STEP, _MAX_PROJECTION_STEP), 0, 1)
    return places, length(offsets), surface.upper_side * (offsets * shape.normals).sum(axis=1) > 0


def _unrolled(places: Floats) -> Floats:
    """Map u to Glauert's angle over pi, which stretches the ends, where the speed changes fast."""
    return np.stack([glauert.theta(places[..., 0]) / np.pi, places[..., 1]], axis=-1)
