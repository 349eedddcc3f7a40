"""The base class of grids, meshes and tables of sections, which are used as they were drawn."""

from dataclasses import replace
from typing import Annotated, Any

import numpy as np
from pydantic import AfterValidator, Field

from fsi_sail.errors import InputError
from fsi_sail.interface.kinds import Site, SurfaceKind
from fsi_sail.model.aerofoil import ProfileKeys
from fsi_sail.model.rig import Rig
from fsi_sail.model.surface import Surface
from fsi_sail.numerics.arrays import Floats, cross, length, unit
from fsi_sail.settings.schema import InputFile, Number, Point, Tension
from fsi_sail.settings.units import to_si

# Guessed: thresholds for questions about the input.
_LARGEST, _SMALLEST = 150.0, 0.02  # m; the tallest masts are near 100 m
_FLAT = 2e-3  # mean depth over chord, below which camber does not tell the lee side
_SQUARE = 1e-6  # rad between the warp and a normal


def _length_unit(name: str) -> str:
    try:
        if name.strip() and to_si(f"1 {name}", "m") > 0:
            return name.strip()
    except ValueError:
        pass
    raise ValueError(f'{name!r} is not a unit of length; give "m", "cm", "mm", "in" or "ft"')


def _direction(vector: tuple[float, float, float]) -> tuple[float, float, float]:
    largest = max(map(abs, vector))
    if largest == 0:
        raise ValueError("has no direction; give a vector such as [0, 0, 1]")
    x, y, z = vector
    return x / largest, y / largest, z / largest


LengthUnit = Annotated[str, AfterValidator(_length_unit)]
_Direction = Annotated[tuple[Number, Number, Number], AfterValidator(_direction)]


class DrawnSurface(ProfileKeys, SurfaceKind):
    """A surface that never flips with the wind, and has no tapes, battens or sheets."""

    file: InputFile = Field(description="The file that holds the shape.")
    unit: LengthUnit = Field("m", description='The unit of the file\'s lengths, such as "mm".')
    offset: Point = Field(
        (0, 0, 0), description="The distance by which the shape is moved along x, y and z."
    )
    pretension: Tension = Field(0, ge=0, description="Tension at rest, equal in every direction.")
    warp: _Direction | None = Field(
        None,
        description="The warp's direction, projected on each triangle. "
        "By default z on an upright surface and x on any other.",
    )
    upright: bool | None = Field(
        None,
        description="True for a sail, whose lift is horizontal; false for a wing or kite. "
        "By default true if the surface faces sideways more than up.",
    )

    def _is_upright(self, area_vectors: Floats) -> bool:
        if self.upright is not None:
            return self.upright
        x, y, z = area_vectors.sum(axis=0)
        return bool(np.hypot(x, y) > abs(z) + 1e-6 * length(area_vectors).sum())

    def _finished(self, bare: Surface, rig: Rig, site: Site, warnings: list[str]) -> Surface:
        """Return `bare` with its cloth, supports, profile and upper side."""
        fields: dict[str, Any] = {"rig": rig, "panels": self.panels, "profile": self.profile()}
        of_cloth: tuple[str, ...] = ()
        if site.flexible:
            material = site.material(self.material)
            if not rig.supports:
                remedy = 'list its pinned edges, such as ["luff", "foot"]'
                if not bare.upright:
                    remedy += ". It lies flat like a wing; if it is a sail, set up to its tall axis"
                raise InputError(f"the surface is held nowhere; {remedy}", key="held")
            warp = self.warp or ((0.0, 0.0, 1.0) if bare.upright else (1.0, 0.0, 0.0))
            warps = np.tile(unit(np.array(warp)), (len(bare.triangles), 1))
            fields["cloth"] = material.cloth(warps, self.pretension)
            of_cloth = material.warnings(self.material)
            has_yarns = self.warp is not None and not isinstance(material.young, float)
            if has_yarns and (length(cross(unit(bare.area_vectors()), warps)) < _SQUARE).all():
                raise InputError(
                    "is at right angles to the surface; give a direction that lies in it",
                    key="warp",
                )
        if bare.has_coordinates:
            fields["upper_side"] = _upper_side(bare, site)
        notes = (f"{site.name}: {note}" for note in (*size_warnings(bare.points), *warnings))
        return replace(bare, warnings=(*notes, *of_cloth), **fields)


def size_warnings(points: Floats) -> list[str]:
    """Return a question about units if the shape is far larger or smaller than any sail."""
    size = float(np.ptp(points, axis=0).max())
    if size > _LARGEST:
        shown = f"{size / 1000:.3g} km" if size >= 1000 else f"{size:.0f} m"
        return [f'it measures {shown}: is the file in other units? If so, set unit = "mm" or "cm"']
    if size < _SMALLEST:
        return [f"it measures {size * 1000:.2g} mm: is the file in other units? Check unit"]
    return []


def _upper_side(surface: Surface, site: Site) -> int:
    """Find the upper side: a wing's top, or the side that a sail bellies to (if flat, its lee)."""
    normal = surface.area_vectors().sum(axis=0)
    if not surface.upright:
        return -1 if normal[2] < 0 else 1
    u, v = surface.coordinates.T
    luff, leech = (
        np.interp(v, v[nodes], surface.points[nodes] @ normal)
        for nodes in (surface.edge("luff"), surface.edge("leech"))
    )
    depth = np.mean(surface.points @ normal - (1 - u) * luff - u * leech)
    if abs(depth) > _FLAT * surface.mean_chord * np.linalg.norm(normal):
        return 1 if depth > 0 else -1
    return -1 if normal[1] * site.wind.leeward < 0 else 1
