"""The scenes that we draw: of a result, of its iterations, of several results and of a design."""

import math
from collections.abc import Iterator, Mapping
from dataclasses import replace
from typing import TYPE_CHECKING

import numpy as np

from fsi_sail.model.assembly import Assembly
from fsi_sail.model.surface import EDGES, Surface
from fsi_sail.numerics.arrays import Floats, length
from fsi_sail.results.scene import Line, rig_lines
from fsi_sail.view.colours import ALARM, CLOTH, INK, rgb, series
from fsi_sail.view.formatting import (
    Figure,
    alarm,
    conditions,
    headline,
    number,
    one_line,
    sides,
    typeset,
    wind_words,
)
from fsi_sail.view.scene import scenery
from fsi_sail.view.scene.cameras import VIEWS, Camera, from_the_foot, standard_views
from fsi_sail.view.scene.cloth import Sheet
from fsi_sail.view.scene.fields import colourings, directions
from fsi_sail.view.scene.pieces import Piece, merged, still, tube
from fsi_sail.view.scene.stage import Stage

if TYPE_CHECKING:
    import meshio

    from fsi_sail.analysis.design import Design
    from fsi_sail.case import Case
    from fsi_sail.results.result import Result

_GHOST = "#8894a0"
_DRAWN_TRIANGLES = 400_000


def stage_result(result: "Result", most: int = _DRAWN_TRIANGLES) -> Stage:
    """The flying shape with all round it, in at most `most` triangles of cloth."""
    summary, scene = result._summary, result._scene
    sheet = Sheet.joining(result.meshes).thinned(most)
    size, shapes = _size(sheet), (sheet.design, sheet.flying)
    pieces = [
        Piece("cloth", *shapes, sheet.triangles, None),
        Piece("cloth", *shapes, sheet.outline, rgb(INK)),
        *scenery.rig(scene.lines, size),
        *(piece for lines in scene.wakes.values() for piece in scenery.wake(lines, size)),
        *_telltales(result, size),
    ]
    if strokes := directions(sheet):
        cells = np.arange(len(strokes[0])).reshape(-1, 2)
        pieces.append(Piece("directions", *strokes, cells, rgb(INK), 1.1))
    key = {}
    if summary["max_deflection"]:
        stripes = [(line.design, line.segments) for line in scene.lines if line.role == "stripe"]
        pieces.append(still("design", (sheet.design, sheet.triangles), rgb(_GHOST), opacity=0.25))
        for lines in ((sheet.design, sheet.outline), *stripes):
            pieces.append(still("design", lines, rgb(_GHOST), width=1.2))
        key["design"] = _GHOST, "Design shape"
    pieces, cameras = _set_in_wind(pieces, sheet, result)
    found = colourings(sheet, scene.legends, sides(summary))
    key |= {layer: x for layer, x in scenery.KEY.items() if any(p.layer == layer for p in pieces)}
    return Stage(
        summary["name"],
        conditions(summary),
        pieces,
        cameras,
        summary["upright"],
        found,
        headline(summary),
        alarm(summary),
        key,
        warnings=summary["warnings"],
    )


def stage_iterations(result: "Result") -> list[Stage]:
    """The design shape and the shape after each iteration, on one scale and from one place."""
    scene, sheet, final = result._scene, Sheet.joining(result.meshes), stage_result(result)
    moves = np.concatenate([scene.frames[name] for name in result.meshes], axis=1)
    moves = np.concatenate([0 * moves[:1], moves])
    greatest = replace(sheet, on_points={"deflection": length(moves).max(axis=0)}, on_triangles={})
    scale = colourings(greatest, scene.legends, {})["deflection"]
    fixed = [p for p in final.pieces if p.layer in ("design", "wind", "hull", "sea")]
    spars = [line for line in scene.lines if line.role != "stripe"]
    nearest = [[length(sheet.design - x).argmin() for x in line.design] for line in spars]
    stages = []
    for count, move in enumerate(moves):
        shapes = sheet.design, sheet.design + move
        to_come = sheet.flying - shapes[1]
        lines = [
            replace(x, flying=x.flying - to_come[near] * (x.flying != x.design))
            for x, near in zip(spars, nearest, strict=True)
        ]
        pieces = [
            Piece("cloth", *shapes, sheet.triangles, None),
            Piece("cloth", *shapes, sheet.outline, rgb(INK)),
            *scenery.rig(lines, _size(sheet)),
        ]
        figures = [Figure("iterations", "Iteration", count, decimals=0)]
        if count:
            line = result._summary["history"][min(count, result.iterations) - 1]
            figures += [
                Figure("", "Force", math.hypot(*line["force"]), "N"),
                Figure("", "Shape residual", line["shape_residual"]),
            ]
        colouring = replace(scale, values=length(move) * (1e3 if scale.unit == "mm" else 1))
        shown = {"deflection": colouring}
        stages.append(
            replace(final, pieces=merged(pieces) + fixed, colourings=shown, figures=figures)
        )
    return stages


def stage_overlay(results: Mapping[str, "Result"], most: int = _DRAWN_TRIANGLES) -> Stage:
    """The flying shapes of several results, each in its own colour, in the first one's wind."""
    pieces, key, alarms = [], {}, []
    for n, (name, result) in enumerate(results.items()):
        sheet = Sheet.joining(result.meshes).thinned(most // len(results))
        layer, colour, shapes = f"result {n}", rgb(series(n)), (sheet.design, sheet.flying)
        pieces += [
            Piece(layer, *shapes, sheet.triangles, colour, opacity=0.1),
            Piece(layer, *shapes, sheet.outline, colour, 1.8),
            *(
                Piece(layer, line.design, line.flying, line.segments, colour, 1.8)
                for line in result._scene.lines
                if line.role == "stripe"
            ),
        ]
        key[layer] = series(n), name
        if trouble := alarm(result._summary):
            alarms.append(f"{name}: {trouble.lower()}")
    first = next(iter(results.values()))
    sheet = Sheet.joining(first.meshes)
    pieces += scenery.rig((x for x in first._scene.lines if x.role != "stripe"), _size(sheet))
    pieces, cameras = _set_in_wind(pieces, sheet, first)
    shared = {conditions(result._summary) for result in results.values()}
    words = " against ".join(results), shared.pop() if len(shared) == 1 else "Flying shapes"
    figures = [
        replace(figure, key="", label=f"{figure.label}, {name}")
        for wanted in (("drive", "heeling_moment") if first.upright else ("lift", "drag"))
        for name, result in list(results.items())[:3]
        for figure in headline(result._summary)
        if figure.key == wanted
    ]
    warnings = [f"{name}: {line}" for name, result in results.items() for line in result.warnings]
    alarmed = "; ".join(alarms)
    return Stage(*words, pieces, cameras, first.upright, {}, figures, alarmed, key, [], warnings)


def stage_design(case: "Case", design: "Design") -> Stage:
    """What a case was understood to mean: its meshes, the names of their edges, and supports."""
    meshes = {surface.name: surface.mesh for surface in design.surfaces}
    sheet, assembly, wind = Sheet.joining(meshes), Assembly(design.surfaces), case.wind
    size, held = _size(sheet), assembly.points[assembly.held.any(axis=1)]
    pieces = [
        still("cloth", (sheet.design, sheet.triangles), rgb(CLOTH)),
        still("cloth", (sheet.design, sheet.edges[0]), rgb(_GHOST), opacity=0.6),
        still("cloth", (sheet.design, sheet.outline), rgb(INK), width=1.4),
        *scenery.rig(rig_lines(assembly, 0 * assembly.points), size),
    ]
    bead, cells = tube(
        0.007 * size * np.outer([-1, 0, 1], [0, 0, 1]), size * np.array([0, 0.008, 0])
    )
    pieces += [still("supports", (point + bead, cells), rgb(ALARM)) for point in held]
    has_sea = getattr(case.aero.options, "sea", False) is True
    flow = wind.direction * bool(wind.speed)
    pieces, cameras = _set(pieces, sheet, meshes, design.upright, flow, case.heel, has_sea)
    air = wind_words(wind.speed, math.degrees(wind.angle), math.degrees(wind.alpha), design.upright)
    return Stage(
        case.name,
        f"{air} \N{MIDDLE DOT} the design shape, not solved",
        pieces,
        cameras,
        design.upright,
        figures=[Figure("", name, area, typeset("m2")) for name, area in design.areas.items()],
        key={"supports": (ALARM, "Held points")} if len(held) else {},
        labels=[label for surface in design.surfaces for label in _labels(surface, size)],
    )


def _labels(surface: Surface, size: float) -> Iterator[tuple[str, Floats]]:
    """The name and length of each edge, a little inside it."""
    centre = surface.point_areas @ surface.points / surface.point_areas.sum()
    if not surface.has_coordinates:
        yield surface.name, centre
        return
    for name, along in zip(EDGES, (0.6, 0.35, 0.5, 0.5), strict=True):
        edge = surface.points[surface.edge(name)]
        if (run := length(np.diff(edge, axis=0)).sum()) > 0.03 * size:
            place = 0.85 * edge[int(along * len(edge))] + 0.15 * centre
            yield f"{one_line(surface.name, 12)} {name} {number(run)} m", place


def _size(sheet: Sheet) -> float:
    return float(length(np.ptp(sheet.design, axis=0)))


def _telltales(result: "Result", size: float) -> Iterator[Piece]:
    summary = result._summary
    lee = _lee(np.array(summary["wind"]["direction"]))
    upper = np.array([0.0, lee, 0.0] if summary["upright"] else [0.0, 0.0, 1.0])
    for name, surface in summary["surfaces"].items():
        lines: list[Line] = [x for x in result._scene.lines if (x.name, x.role) == (name, "stripe")]
        stripes = dict(zip((s["height"] for s in surface["stripes"][1:]), lines, strict=False))
        for telltale in surface.get("telltales") or ():
            if telltale["height"] in stripes:
                yield from scenery.telltales(stripes[telltale["height"]], upper, telltale, size)


def _lee(direction: Floats) -> int:
    return 1 if direction[1] > 0 else -1


def _set_in_wind(
    pieces: list[Piece], sheet: Sheet, result: "Result"
) -> tuple[list[Piece], dict[str, Camera]]:
    wind, has_sea = result.wind, result.case.get("aero", {}).get("sea") is True
    flow, heel = np.array(wind["direction"]) * bool(wind["speed"]), math.radians(wind["heel"])
    return _set(pieces, sheet, result.meshes, result.upright, flow, heel, has_sea)


def _set(
    pieces: list[Piece],
    sheet: Sheet,
    meshes: Mapping[str, "meshio.Mesh"],
    upright: bool,
    flow: Floats,
    heel: float,
    has_sea: bool,
) -> tuple[list[Piece], dict[str, Camera]]:
    """Add hull, wind and sea, and place the cameras. `flow` is the wind's direction, or zero."""
    size, lee = _size(sheet), _lee(flow)
    afloat = has_sea or (upright and flow.any() and 0 <= sheet.design[:, 2].min() < size / 2)
    if afloat and upright:
        pieces = pieces + scenery.hull(sheet.design, -lee * heel)
    pieces = merged(pieces)
    subject = np.concatenate([piece.flying for piece in pieces if piece.layer != "wake"])
    trail = [subject[:0], *(piece.flying for piece in pieces if piece.layer == "wake")]
    arrow = subject[:0]
    if flow.any():
        pieces.append(scenery.wind_arrow(sheet.design, flow, size))
        arrow = pieces[-1].flying
    if afloat:
        pieces.append(scenery.sea(sheet.design, size))
        trail += [subject.mean(axis=0) * (1, 1, 0) - (0, 0, 0.1 * size)] * upright

    cameras = standard_views(subject, arrow, np.vstack(trail), upright, lee)
    mapped = [mesh for mesh in meshes.values() if "spanwise" in mesh.point_data]
    if mapped:
        aftmost = max(mapped, key=lambda mesh: mesh.points[:, 0].mean() if upright else 0)
        coordinates = np.column_stack([aftmost.point_data[k] for k in ("chordwise", "spanwise")])
        cameras["boom"] = from_the_foot(aftmost.points, coordinates, lee, upright)
    return pieces, {name: cameras[name] for name in VIEWS if name in cameras}
