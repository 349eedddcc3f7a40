"""From the end of the coupling loop to a result."""

import math
import platform
import sys
from collections.abc import Mapping
from typing import TYPE_CHECKING, Any, cast

import numpy as np

from fsi_sail.analysis.collapse import curl
from fsi_sail.analysis.corners import corner_forces
from fsi_sail.analysis.design import Design
from fsi_sail.analysis.forces import centre_of_effort, coefficient, resolved, resultant
from fsi_sail.analysis.meshes import add_fields, flying_mesh
from fsi_sail.analysis.rig_report import (
    collapsed_masts,
    rig_controls,
    rig_status,
    with_safety_factors,
    yield_warnings,
)
from fsi_sail.analysis.seam_lines import seam_lines
from fsi_sail.analysis.status import judge
from fsi_sail.analysis.stripes import cloth_deflection, measure_stripes
from fsi_sail.analysis.windage import windage
from fsi_sail.case import Case
from fsi_sail.coupling.loop import Outcome
from fsi_sail.coupling.participants import AeroParticipant, StructureParticipant
from fsi_sail.interface.registry import blamed_on, registry
from fsi_sail.interface.report import Report
from fsi_sail.model.assembly import Part
from fsi_sail.numerics.arrays import Floats, length
from fsi_sail.results.result import FORMAT, Result
from fsi_sail.results.scene import Scene, polyline, rig_lines
from fsi_sail.results.summary import LuffingSummary, ShapeSummary, Summary, SurfaceSummary

if TYPE_CHECKING:
    import meshio


def gather(
    case: Case,
    design: Design,
    aero: AeroParticipant,
    structure: StructureParticipant,
    outcome: Outcome,
) -> Result:
    """Sum the forces, measure the shapes, and collect what the solvers have to say."""
    assembly, wind, load, shape = structure.solver.assembly, case.wind, outcome.load, outcome.shape
    of_aero, of_structure = aero.report(load), structure.report(shape)
    reports = {aero.label: of_aero, structure.label: of_structure}
    verdict = judge(outcome, aero, assembly, case.coupling, structure.solver.flexible)
    about = np.array(case.reference.point)
    scene = Scene(rig_lines(assembly, shape.displacement), wakes=dict(of_aero.wakes))

    surfaces: dict[str, SurfaceSummary] = {}
    meshes, force, moment = {}, np.zeros(3), np.zeros(3)
    for number, (name, part) in enumerate(assembly.parts.items()):
        totals = resultant(load.shapes[number].points, load.solution.forces[number], about)
        force, moment = force + totals[0], moment + totals[1]
        luffing = verdict.luffing.get(name)
        own: SurfaceSummary = {
            "kind": case.surfaces[name].kind,
            **resolved(*totals, wind, design.upright, design.areas[name]),
            "weight": assembly.weight[part.nodes].sum(axis=0).tolist(),
            "reaction": shape.reactions[part.nodes].sum(axis=0).tolist(),
            "cloth_area": float(part.surface.point_areas.sum()),
            "trim": design.controls.get(name, {}),
            **_shape(part, shape.displacement[part.points], design.heeling[:, 2], scene),
            "span": _plain(of_aero.spans.get(name, {})),
            "luffing": cast(LuffingSummary, vars(luffing)) if luffing else None,
        }
        if design.standing and name in design.standing.berths:
            # Mast and stays hold the sail as well as the deck does, with whatever is left over.
            own["reaction"] = (-totals[0] - own["weight"]).tolist()
        if part.surface.set_flying:
            points = part.surface.points + shape.displacement[part.points]
            own["curl"] = _plain(curl(part.surface, points, load.forces[part.points]))
            if corners := corner_forces(part, shape.displacement):
                own["corner_loads"] = {key: float(length(pull)) for key, pull in corners.items()}
                own["corner_forces"] = {key: pull.tolist() for key, pull in corners.items()}
        added = {**of_aero.surfaces.get(name, {}), **of_structure.surfaces.get(name, {})}
        surfaces[name] = _plain(added) | own
        meshes[name] = _mesh(part, outcome, reports, scene)

    area = case.reference.area or sum(design.areas.values())
    aero_totals = _plain(of_aero.totals)
    aero_totals |= {
        f"CD_{key.removesuffix('_drag')}": coefficient(drag, wind, area)
        for key, drag in aero_totals.items()
        if key.endswith("_drag") and drag is not None
    }
    members = with_safety_factors(design, _plain(of_structure.members))
    collapsed = collapsed_masts(design, members)
    members |= {name: members[name] | {"buckled": True} for name in collapsed}
    status = rig_status(members, verdict.status)
    failures = [*collapsed.values(), *of_structure.warnings] if status != verdict.status else []
    warnings = [*failures, *verdict.warnings, *of_aero.warnings, *of_structure.warnings]
    warnings += [*yield_warnings(design, members), *design.warnings]
    flying = assembly.points + shape.displacement
    weight, weight_moment = resultant(flying, structure.weight, about)
    reaction, reaction_moment = resultant(flying, shape.reactions, about)
    reaction_moment += np.sum([m.get("moment") or [0.0] * 3 for m in _supports(members)], axis=0)
    of_rig = length(shape.displacement[assembly.standing_nodes]).max(initial=0.0)
    drags = windage(design, flying[assembly.standing_nodes], wind, about, area)
    summary: Summary = {
        "format": FORMAT,
        "name": case.name,
        "status": status,
        "iterations": len(outcome.history),
        "warnings": list(dict.fromkeys([*warnings, *case.warnings])),
        **resolved(force, moment, wind, design.upright, area),
        "centre_of_effort": centre_of_effort(force, moment, about, design),
        "max_deflection": max(
            (s["max_deflection"] for s in surfaces.values()), default=float(of_rig)
        ),
        "upright": design.upright,
        "reference_point": about.tolist(),
        "wind": {
            "speed": wind.speed,
            "angle": math.degrees(wind.angle),
            "alpha": math.degrees(wind.alpha),
            "density": wind.density,
            "direction": wind.direction.tolist(),
            "heel": math.degrees(case.heel),
        },
        "aero": {**aero_totals, "solver": aero.solver.name},
        "structure": {**_plain(of_structure.totals), "solver": structure.solver.name},
        "surfaces": surfaces,
        "rig": members,
        "rig_trim": rig_controls(design, members),
        "reaction": reaction.tolist(),
        "reaction_moment": reaction_moment.tolist(),
        "weight": weight.tolist(),
        "weight_moment": weight_moment.tolist(),
        "windage": drags if len(drags) > 1 else {},
        "history": [_plain(vars(line)) for line in outcome.history],
        "case": _plain(case.to_dict()),
        "versions": _versions(),
        "seconds": 0.0,  # `run` sets this last of all.
    }
    return Result(dict(summary), meshes, scene)


def _supports(members: Mapping[str, Any]) -> list[Any]:
    return [member for member in members.values() if member.get("role") == "support"]


def _shape(part: Part, displacement: Floats, up: Floats, scene: Scene) -> ShapeSummary:
    """Measure one surface's flying shape, and add its stripes and seams to `scene`."""
    surface, table = part.surface, []
    scene.lines += seam_lines(surface, displacement)
    if surface.has_coordinates:
        stripes = measure_stripes(surface, surface.points + displacement, up)
        scene.stripes[surface.name], table = stripes.outlines, stripes.table
        scene.lines += [
            polyline(surface.name, "stripe", *stripes.points[:, n])
            for n in range(1, len(table) - 1)
        ]
    return {
        "max_deflection": float(length(displacement).max()),
        "cloth_deflection": cloth_deflection(surface, displacement),
        "stripes": table,
    }


def _mesh(
    part: Part, outcome: Outcome, reports: Mapping[str, Report], scene: Scene
) -> "meshio.Mesh":
    """Return one surface's flying mesh with all its fields, and add its frames to `scene`."""
    surface, name = part.surface, part.surface.name
    displacement, forces = outcome.shape.displacement, outcome.load.forces
    mesh = flying_mesh(surface, displacement[part.points], forces[part.points], scene.legends)
    for source, report in reports.items():
        add_fields(mesh, surface, report.fields.get(name, {}), scene.legends, source)
    for maker in registry().field_makers:
        source = f"the plugin {maker.package}"
        with blamed_on(source):
            for fields in maker.part(name=name, mesh=mesh.copy()):
                add_fields(mesh, surface, fields, scene.legends, source)
    scene.frames[name] = np.array([frame[part.points] for frame in outcome.frames], np.float32)
    return mesh


def _versions() -> dict[str, str]:
    versions = {**registry().versions, "python": platform.python_version()}
    libraries = (name for name in ("numpy", "scipy", "numba", "meshio") if name in sys.modules)
    return versions | {name: sys.modules[name].__version__ for name in libraries}


def _plain(value: Any) -> Any:
    """Convert `value` to what JSON can hold. A number that is not finite becomes null."""
    if isinstance(value, float):
        return float(value) if math.isfinite(value) else None
    if value is None or isinstance(value, str | int):
        return value
    if isinstance(value, np.ndarray | np.generic):
        is_finite = value.dtype.kind == "f" and np.isfinite(value).all()
        return value.tolist() if is_finite else _plain(value.tolist())
    if isinstance(value, Mapping):
        return {str(key): _plain(item) for key, item in value.items()}
    if isinstance(value, list | tuple):
        return [_plain(item) for item in value]
    return str(value)
