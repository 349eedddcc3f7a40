"""Giving a sail the cloth of its panels: each has its own thread line and its own material.

Any kind of surface that builds a grid can be cut. It may have the settings `cut`, `layout`
and `warp_angle`, which mean what they do on a `Sail`.
"""

from dataclasses import replace
from fnmatch import fnmatchcase
from typing import Any

import numpy as np

from fsi_sail.errors import InputError, suggest
from fsi_sail.geometry.sails.base import Sail
from fsi_sail.geometry.sails.panelling import Cut
from fsi_sail.geometry.sails.seams.chart import EDGE_NAMES, MouldChart
from fsi_sail.geometry.sails.seams.layout import SeamLayout, lay_out
from fsi_sail.interface.kinds import Site, SurfaceKind
from fsi_sail.model.materials import Material
from fsi_sail.model.surface import Grid, Surface
from fsi_sail.model.transfer import Transfer, station_grid
from fsi_sail.numerics.arrays import Floats, cross, length, unit
from fsi_sail.numerics.flattening import shape_gradients

MOULD_CELLS = (48, 96)  # Guessed: splines through so many hold a mould to well under a millimetre.
_WARP_ORIENTED = 1.05  # Guessed: cloth is laid radially if its warp is this much the stiffer.
_NARROWEST_FOOT = 0.1  # Guessed: over the longest chord; a narrower foot is a wing's tip.
_DRAWN_STEP = 0.01  # Guessed: over the sail's height, between the points of a seam in a picture.
_KEPT = 8  # Guessed: layouts, since a study builds the same few sails many times.
_DECIMALS = 6  # Guessed: moulds that agree to a micrometre have the same layout.

_LAYOUTS: dict[tuple[object, ...], SeamLayout] = {}


def layout_of(kind: SurfaceKind, site: Site, cut: Cut, style: str | None = None) -> SeamLayout:
    """Return the panels of the whole sail, unreefed and with the luff curve that it is cut with.

    `style` is the layout, in place of the sail's own.
    """
    chart = _chart(kind, site)
    warp_angle = None if style else getattr(kind, "warp_angle", None)
    style = style or getattr(kind, "layout", None)
    if warp_angle is not None:
        style = "cross-cut"
    style = style or _usual_style(chart, site.materials.get(kind.material or ""))
    # Distances from the corners tell one mould from another, however it is sheeted.
    corners = chart.points[[0, 0, -1], [0, -1, 0]]
    shape = length(chart.points[:, :, None] - corners).round(_DECIMALS)
    key = shape.tobytes(), style, warp_angle, cut.width, cut.seam_allowance, cut.hem, cut.sections
    if (layout := _LAYOUTS.get(key)) is None:
        if len(_LAYOUTS) >= _KEPT:
            _LAYOUTS.clear()
        layout = _LAYOUTS[key] = lay_out(chart, cut, style, warp_angle)
    return layout


def _chart(kind: SurfaceKind, site: Site) -> MouldChart:
    changes: dict[str, Any] = {"cells": MOULD_CELLS}
    if isinstance(kind, Sail) and kind.trim.reef:
        changes["trim"] = kind.trim.model_copy(update={"reef": 0.0})
    mould = kind.model_copy(update=changes).build(site)
    if mould.grid is not None:
        points, grid = mould.points[mould.grid.nodes], mould.grid
    else:
        u, v = (np.linspace(0, 1, count + 1) for count in MOULD_CELLS)
        points, grid = Transfer(mould, station_grid(u, v)).shape(mould.points).points, Grid(u, v)
    chords = length(points[:, -1] - points[:, 0])
    if chords[0] < _NARROWEST_FOOT * chords.max():
        raise InputError("has no foot, so it cannot be cut as a sail is; check its axes")
    return MouldChart(points, grid)


def _usual_style(chart: MouldChart, material: Material | None) -> str:
    """Return the layout that puts the stronger yarn along the load."""
    warp, fill = (1.0, 1.0) if material is None else material.membrane.diagonal()[:2]
    if chart.has_flying_luff:
        return "tri-radial"
    return "radial" if warp > _WARP_ORIENTED * fill else "cross-cut"


def materials_of(layout: SeamLayout, cut: Cut, own: str, site: Site) -> list[str]:
    """Return the name of each panel's material, which is `own` unless the `cut` names another."""
    names = [panel.name for panel in layout.panels]
    materials = [own] * len(names)
    for pattern, material in cut.materials.items():
        key, word = f"cut.materials.{pattern}", pattern.strip().lower()
        site.material(material, key)
        chosen = [
            number
            for number, panel in enumerate(layout.panels)
            if word in panel.trial.edges or fnmatchcase(panel.name.lower(), word)
        ]
        if not chosen:
            likely = suggest(pattern, [*names, *EDGE_NAMES])
            raise InputError(f"is none of this sail's {layout.style} panels. {likely}", key=key)
        for number in chosen:
            materials[number] = material
    return materials


def unreefed(kind: SurfaceKind, coordinates: Floats) -> Floats:
    """Return u and v (k, 2) on the whole sail of points on the sail as it is set.

    A rolled headsail is modelled as a smaller copy of itself, so it shows all of its panels.
    """
    reef = kind.trim.reef if isinstance(kind, Sail) and not kind._is_headsail() else 0.0
    return coordinates * [1, 1 - reef] + [0, reef]


def triangle_axes(surface: Surface, points: Floats) -> tuple[Floats, Floats]:
    """Return each triangle's chordwise direction (m, 3), and that across it towards the head."""
    corners = surface.coordinates[surface.triangles] @ np.array([1, 1j])
    aft = unit(np.einsum("mk,mkx->mx", shape_gradients(corners).real, points[surface.triangles]))
    return aft, cross(unit(surface.area_vectors(points)), aft)


def with_panels(kind: SurfaceKind, site: Site, surface: Surface, cut: Cut) -> Surface:
    """Return the `surface` with the seams and the cloth of the sail's panels.

    A triangle belongs to the panel that holds its centre. Patches stay of the sail's own material.
    """
    layout = layout_of(kind, site, cut)
    materials = materials_of(layout, cut, kind.material or "", site)
    lowest = unreefed(kind, np.zeros((1, 2)))
    lines = layout.seam_lines(_DRAWN_STEP * layout.chart.height)
    seams = ((line[line[:, 1] >= lowest[0, 1]] - lowest) / (1 - lowest) for line in lines)
    surface = replace(surface, seams=tuple(line for line in seams if len(line) > 1))
    if surface.cloth is None:
        return surface
    centres = surface.coordinates[surface.triangles].mean(axis=1)
    numbers, angles = layout.panel_at(unreefed(kind, centres))
    aft, up = triangle_axes(surface, surface.points)
    warp = np.cos(angles)[:, None] * aft + np.sin(angles)[:, None] * up
    used, which = np.unique([kind.material or "", *materials], return_inverse=True)
    plies = [site.material(str(name)).cloth(warp[:1]) for name in used]
    fields = {}
    for field in ("membrane", "bending", "mass", "thickness"):
        values = np.concatenate([getattr(ply, field) for ply in plies])
        fields[field] = (
            getattr(surface.cloth, field) - values[which[0]] + values[which[1:][numbers]]
        )
    notes = (note for name in used for note in site.material(str(name)).warnings(str(name)))
    return replace(
        surface,
        cloth=replace(surface.cloth, warp=warp, **fields),
        warnings=tuple(dict.fromkeys([*surface.warnings, *notes])),
    )
