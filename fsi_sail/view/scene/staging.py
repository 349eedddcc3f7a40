"""Builds the stage for a result, its iterations, several results or a design."""

import math
from collections.abc import Iterator, Mapping, Sequence
from dataclasses import replace
from typing import TYPE_CHECKING

import numpy as np

from fsi_sail.analysis.seam_lines import seam_lines
from fsi_sail.model.surface import EDGES, Surface
from fsi_sail.numerics.arrays import Floats, length
from fsi_sail.results.scene import Line, rig_lines
from fsi_sail.view.colours import ALARM, CLOTH, INK, rgb, series
from fsi_sail.view.conditions import conditions, wind_words
from fsi_sail.view.formatting import (
    Readout,
    alarm,
    headline,
    number,
    one_line,
    sides,
    typeset,
)
from fsi_sail.view.scene import scenery
from fsi_sail.view.scene.cameras import VIEWS, Camera, from_the_foot, standard_views
from fsi_sail.view.scene.cloth import ClothMesh
from fsi_sail.view.scene.fields import colourings, directions
from fsi_sail.view.scene.primitives import Primitive, merged, static, tube
from fsi_sail.view.scene.stage import Stage

if TYPE_CHECKING:
    import meshio

    from fsi_sail.analysis.design import Design
    from fsi_sail.case import Case
    from fsi_sail.results.result import Result

_GHOST = "#8894a0"
_DRAWN_TRIANGLES = 400_000  # Guessed: more would be smaller than a pixel, and slow to draw.


def stage_result(result: "Result", max_triangles: int = _DRAWN_TRIANGLES) -> Stage:
    """Build the scene of a flying shape, with at most `max_triangles` of cloth."""
    summary, scene = result._summary, result._scene
    cloth = ClothMesh.from_meshes(result.meshes).decimated(max_triangles)
    size, shapes = _size(cloth, scene.lines), (cloth.design, cloth.flying)
    primitives = [
        Primitive("cloth", *shapes, cloth.triangles, None),
        Primitive("cloth", *shapes, cloth.outline, rgb(INK)),
        *scenery.rig(scene.lines, size),
        *(primitive for lines in scene.wakes.values() for primitive in scenery.wake(lines, size)),
        *_telltales(result, size),
    ]
    if strokes := directions(cloth):
        cells = np.arange(len(strokes[0])).reshape(-1, 2)
        primitives.append(Primitive("directions", *strokes, cells, rgb(INK), 1.1))
    key = {}
    if summary["max_deflection"]:
        stripes = [(line.design, line.segments) for line in scene.lines if line.role == "stripe"]
        if _deck(scene.lines) is not None:
            stripes += [(x.design, x.segments) for x in scene.lines if x.role == "mast"]
        primitives.append(
            static("design", (cloth.design, cloth.triangles), rgb(_GHOST), opacity=0.25)
        )
        for lines in ((cloth.design, cloth.outline), *stripes):
            primitives.append(static("design", lines, rgb(_GHOST), width=1.2))
        key["design"] = _GHOST, "Design shape"
    primitives, cameras = _add_surroundings_of(primitives, cloth, result)
    found = colourings(cloth, scene.legends, sides(summary))
    key |= {
        layer: x for layer, x in scenery.KEY.items() if any(p.layer == layer for p in primitives)
    }
    return Stage(
        summary["name"],
        conditions(summary),
        primitives,
        cameras,
        summary["upright"],
        found,
        headline(summary),
        alarm(summary),
        key,
        warnings=summary["warnings"],
    )


def stage_iterations(result: "Result") -> list[Stage]:
    """Build a stage for the design shape and for each iteration, on one scale and camera."""
    scene, cloth, final = result._scene, ClothMesh.from_meshes(result.meshes), stage_result(result)
    if not result.meshes:
        return [final]
    moves = np.concatenate([scene.frames[name] for name in result.meshes], axis=1)
    moves = np.concatenate([0 * moves[:1], moves])
    greatest = replace(cloth, on_points={"deflection": length(moves).max(axis=0)}, on_triangles={})
    scale = colourings(greatest, scene.legends, {})["deflection"]
    fixed = [p for p in final.primitives if p.layer in ("design", "wind", "hull", "sea")]
    spars = [line for line in scene.lines if line.role != "stripe"]
    nearest = [[length(cloth.design - x).argmin() for x in line.design] for line in spars]
    stages = []
    for count, move in enumerate(moves):
        shapes = cloth.design, cloth.design + move
        to_come = cloth.flying - shapes[1]
        lines = [
            replace(x, flying=x.flying - to_come[near] * (x.flying != x.design))
            for x, near in zip(spars, nearest, strict=True)
        ]
        primitives = [
            Primitive("cloth", *shapes, cloth.triangles, None),
            Primitive("cloth", *shapes, cloth.outline, rgb(INK)),
            *scenery.rig(lines, _size(cloth, lines)),
        ]
        figures = [Readout("iterations", "Iteration", count, decimals=0)]
        if count:
            line = result._summary["history"][min(count, result.iterations) - 1]
            figures += [
                Readout("", "Force", math.hypot(*line["force"]), "N"),
                Readout("", "Shape residual", line["shape_residual"]),
            ]
        colouring = replace(scale, values=length(move) * (1e3 if scale.unit == "mm" else 1))
        shown = {"deflection": colouring}
        stages.append(
            replace(final, primitives=merged(primitives) + fixed, colourings=shown, figures=figures)
        )
    return stages


def stage_overlay(results: Mapping[str, "Result"], max_triangles: int = _DRAWN_TRIANGLES) -> Stage:
    """Overlay the flying shapes of `results`, each in its own colour, in the first's wind.

    The keys are their labels, and they share `max_triangles` of cloth between them.
    """
    primitives, key, alarms = [], {}, []
    for n, (name, result) in enumerate(results.items()):
        cloth = ClothMesh.from_meshes(result.meshes).decimated(max_triangles // len(results))
        has_rig = _deck(result._scene.lines) is not None
        layer, colour, shapes = f"result {n}", rgb(series(n)), (cloth.design, cloth.flying)
        primitives += [
            Primitive(layer, *shapes, cloth.triangles, colour, opacity=0.1),
            Primitive(layer, *shapes, cloth.outline, colour, 1.8),
            *(
                Primitive(layer, line.design, line.flying, line.segments, colour, 1.8)
                for line in result._scene.lines
                if line.role == "stripe" or (line.role == "mast" and has_rig)
            ),
        ]
        key[layer] = series(n), name
        if trouble := alarm(result._summary):
            alarms.append(f"{name}: {trouble.lower()}")
    first = next(iter(results.values()))
    cloth = ClothMesh.from_meshes(first.meshes)
    rig = [line for line in first._scene.lines if line.role not in ("stripe", "seam")]
    primitives += scenery.rig(rig, _size(cloth, rig))
    primitives, cameras = _add_surroundings_of(primitives, cloth, first)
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
    return Stage(
        *words, primitives, cameras, first.upright, {}, figures, alarmed, key, [], warnings
    )


def stage_design(case: "Case", design: "Design") -> Stage:
    """Show how `case` was read: the meshes of its `design`, their edges and supports."""
    meshes = {surface.name: surface.mesh for surface in design.surfaces}
    cloth, assembly, wind = ClothMesh.from_meshes(meshes), design.assembly, case.wind
    lines = rig_lines(assembly, 0 * assembly.points)
    lines += [line for each in design.surfaces for line in seam_lines(each, 0 * each.points)]
    size, held = _size(cloth, lines), assembly.points[assembly.held.any(axis=1)]
    primitives = [
        static("cloth", (cloth.design, cloth.triangles), rgb(CLOTH)),
        static("cloth", (cloth.design, cloth.edges[0]), rgb(_GHOST), opacity=0.6),
        static("cloth", (cloth.design, cloth.outline), rgb(INK), width=1.4),
        *scenery.rig(lines, size),
    ]
    bead, cells = tube(
        0.007 * size * np.outer([-1, 0, 1], [0, 0, 1]), size * np.array([0, 0.008, 0])
    )
    primitives += [static("supports", (point + bead, cells), rgb(ALARM)) for point in held]
    has_sea = getattr(case.aero.options, "sea", False) is True
    flow = wind.direction * bool(wind.speed)
    primitives, cameras = _add_surroundings(
        primitives, cloth, lines, meshes, design.upright, flow, case.heel, has_sea
    )
    air = wind_words(wind.speed, math.degrees(wind.angle), math.degrees(wind.alpha), design.upright)
    return Stage(
        case.name,
        f"{air} \N{MIDDLE DOT} the design shape, not solved",
        primitives,
        cameras,
        design.upright,
        figures=[Readout("", name, area, typeset("m2")) for name, area in design.areas.items()],
        key={"supports": (ALARM, "Held points")} if len(held) else {},
        labels=[label for surface in design.surfaces for label in _labels(surface, size)],
    )


def _labels(surface: Surface, size: float) -> Iterator[tuple[str, Floats]]:
    """Yield a label with each edge's name and length, and a point just inside that edge."""
    centre = surface.point_areas @ surface.points / surface.point_areas.sum()
    if not surface.has_coordinates:
        yield surface.name, centre
        return
    for name, along in zip(EDGES, (0.6, 0.35, 0.5, 0.5), strict=True):
        edge = surface.points[surface.edge(name)]
        if (run := length(np.diff(edge, axis=0)).sum()) > 0.03 * size:
            place = 0.85 * edge[int(along * len(edge))] + 0.15 * centre
            yield f"{one_line(surface.name, 12)} {name} {number(run)} m", place


def _subject(cloth: ClothMesh, lines: Sequence[Line]) -> Floats:
    """Return the points (n, 3) that the scene is scaled to: the cloth's, or a bare rig's."""
    return cloth.design if len(cloth.design) else np.vstack([line.design for line in lines])


def _size(cloth: ClothMesh, lines: Sequence[Line]) -> float:
    return float(length(np.ptp(_subject(cloth, lines), axis=0)))


def _deck(lines: Sequence[Line]) -> Floats | None:
    """Return the edge of the deck that a [rig] stands on, if the case has one."""
    return next((line.design for line in lines if line.role == "deck"), None)


def _telltales(result: "Result", size: float) -> Iterator[Primitive]:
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


def _add_surroundings_of(
    primitives: list[Primitive], cloth: ClothMesh, result: "Result"
) -> tuple[list[Primitive], dict[str, Camera]]:
    wind, has_sea = result.wind, result.case.get("aero", {}).get("sea") is True
    flow, heel = np.array(wind["direction"]) * bool(wind["speed"]), math.radians(wind["heel"])
    lines, meshes = result._scene.lines, result.meshes
    return _add_surroundings(primitives, cloth, lines, meshes, result.upright, flow, heel, has_sea)


def _add_surroundings(
    primitives: list[Primitive],
    cloth: ClothMesh,
    lines: Sequence[Line],
    meshes: Mapping[str, "meshio.Mesh"],
    upright: bool,
    flow: Floats,
    heel: float,
    has_sea: bool,
) -> tuple[list[Primitive], dict[str, Camera]]:
    """Add hull, wind and sea, and place the cameras. `flow` is the wind's direction, or zero."""
    points, size, lee, deck = _subject(cloth, lines), _size(cloth, lines), _lee(flow), _deck(lines)
    afloat = has_sea or (upright and flow.any() and 0 <= points[:, 2].min() < size / 2)
    if deck is not None:
        # The transom runs between the middle two points, and its slope is the heel.
        across = deck[len(deck) // 2 - 1] - deck[len(deck) // 2]
        afloat = bool(0 < deck[0, 2] < size / 2)
        primitives = primitives + scenery.hull_under(deck, math.atan(across[2] / across[1]), afloat)
    elif afloat and upright:
        primitives = primitives + scenery.hull(cloth.design, -lee * heel)
    primitives = merged(primitives)
    subject = np.concatenate(
        [primitive.flying for primitive in primitives if primitive.layer != "wake"]
    )
    trail = [
        subject[:0],
        *(primitive.flying for primitive in primitives if primitive.layer == "wake"),
    ]
    arrow = subject[:0]
    if flow.any():
        primitives.append(scenery.wind_arrow(points, flow, size))
        arrow = primitives[-1].flying
    if afloat:
        primitives.append(scenery.sea(points if deck is None else deck, size))
        trail += [subject.mean(axis=0) * (1, 1, 0) - (0, 0, 0.1 * size)] * upright

    cameras = standard_views(subject, arrow, np.vstack(trail), upright, lee)
    mapped = [mesh for mesh in meshes.values() if "spanwise" in mesh.point_data]
    if mapped:
        aftmost = max(mapped, key=lambda mesh: mesh.points[:, 0].mean() if upright else 0)
        coordinates = np.column_stack([aftmost.point_data[k] for k in ("chordwise", "spanwise")])
        cameras["boom"] = from_the_foot(aftmost.points, coordinates, lee, upright)
    return primitives, {name: cameras[name] for name in VIEWS if name in cameras}
