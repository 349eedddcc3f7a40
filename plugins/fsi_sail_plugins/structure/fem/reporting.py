"""What a sailmaker reads from a solution: tensions, wrinkles, strains and the loads in the rig."""

from typing import Any

import numpy as np

from fsi_sail.plugin import (
    Assembly,
    Beam,
    Floats,
    Report,
    ResultField,
    StructureSolution,
    length,
    unit,
)
from fsi_sail_plugins.structure.fem.elements import cst
from fsi_sail_plugins.structure.fem.elements.cable import Bars
from fsi_sail_plugins.structure.fem.elements.dkt import KirchhoffTriangles
from fsi_sail_plugins.structure.fem.elements.wrinkling import SLACK, WRINKLED
from fsi_sail_plugins.structure.fem.equilibrium import Equilibrium
from fsi_sail_plugins.structure.fem.model import FiniteElementModel

_STRAIN_LIMIT = 0.03  # Guessed: sailcloth yields or breaks at a few per cent.
_OVERSTRAINED_AREA = 0.01  # Guessed: a smaller share is the singularity at a pinned corner.

# Guessed: the tension that linear theory may leave out, as a fraction of what it finds.
_LINEAR_LIMIT = 0.1


def describe(model: FiniteElementModel, solution: StructureSolution) -> Report:
    """Return the fields, the loads in the rig and the warnings of one solution."""
    assembly = model.assembly
    equilibria: list[Equilibrium] = solution.state
    count = len(assembly.triangles)
    record, areas = cst.blank_record(count), np.empty(count)
    moments, omitted = np.zeros((count, 3)), np.zeros(count)
    tensions = np.empty(sum(len(bars) for bars in model.elements if isinstance(bars, Bars)))
    bends = any(isinstance(elements, KirchhoffTriangles) for elements in model.elements)
    for equilibrium in equilibria:
        configuration = equilibrium.state.configuration
        for cloth, faces, state in equilibrium.states_of(cst.ConstantStrainTriangles):
            record[faces], areas[faces] = state.values, cloth.geometry.areas
            if model.linear:
                slopes = cloth.geometry.gradients @ configuration.displacement[cloth.connectivity]
                omitted[faces] = (slopes**2).sum(axis=(1, 2)) / 2
        for plates, faces, state in equilibrium.states_of(KirchhoffTriangles):
            moments[faces] = plates.mean_moments(configuration.points, state)
        for _, segments, state in equilibrium.states_of(Bars):
            tensions[segments] = state.values

    report = Report(members=_members(assembly, solution, tensions))
    for name, part in assembly.parts.items():
        own, weights = record[part.triangles], areas[part.triangles] / areas[part.triangles].sum()
        fields = _fields(own)
        values = {key: field.values for key, field in fields.items()}
        summary = {
            "max_tension": float(values["tension_major"].max()),
            "max_strain_warp": float(values["strain_warp"].max()),
            "max_strain_fill": float(values["strain_fill"].max()),
            "wrinkled_share": float(weights @ (values["wrinkling"] == WRINKLED)),
            "slack_share": float(weights @ (values["wrinkling"] == SLACK)),
        }
        if bends:
            major, minor, _ = _principal(moments[part.triangles])
            fields["moment_major"] = _field(major, "N m/m", "Major bending moment", signed=True)
            fields["moment_minor"] = _field(minor, "N m/m", "Minor bending moment", signed=True)
            summary["max_bending_moment"] = float(max(major.max(), -minor.min()))
        report.fields[name], report.surfaces[name] = fields, summary

        stretch = _principal(own[:, cst.STRAIN] * [1, 1, 0.5])[0]
        beyond = float(weights @ (stretch > _STRAIN_LIMIT))
        if beyond > _OVERSTRAINED_AREA:
            report.warnings.append(
                f"{name}: {beyond:.0%} of the cloth stretches by more than {_STRAIN_LIMIT:.0%}. "
                "The model stays elastic, but real cloth would yield or tear."
            )
        if model.linear and _beyond_linear_theory(
            assembly, part.triangles, weights, omitted, moments, own
        ):
            report.warnings.append(
                f"{name}: the deflection is too large for linear theory, which leaves out the "
                'stretching that it causes; use structure.geometry = "nonlinear".'
            )
    if model.linear and any(each.factors is None for each in equilibria):
        report.warnings.append(
            "In linear theory the structure has no stiffness against some motion; give it "
            'pre-tension or more supports, or use structure.geometry = "nonlinear".'
        )
    return report


def _field(values: Floats, units: str, label: str, signed: bool = False) -> ResultField:
    return ResultField(values, units, label, "triangles", signed)


def _principal(tensor: Floats) -> tuple[Floats, Floats, Floats]:
    """Return the major and minor principal values of (xx, yy, xy), and the major one's angle."""
    xx, yy, xy = tensor.T
    radius = np.hypot((xx - yy) / 2, xy)
    return (xx + yy) / 2 + radius, (xx + yy) / 2 - radius, np.arctan2(2 * xy, xx - yy) / 2


def _fields(record: Floats) -> dict[str, ResultField]:
    major, minor, angle = _principal(record[:, cst.TENSION])
    warp, fill = record[:, cst.WARP], record[:, cst.FILL]
    direction = unit(np.cos(angle)[:, None] * warp + np.sin(angle)[:, None] * fill)
    strain, state = record[:, cst.STRAIN], record[:, cst.STATE, 0]
    return {
        "tension_major": _field(major, "N/m", "Major tension"),
        "tension_minor": _field(minor, "N/m", "Minor tension"),
        "tension_direction": _field(direction, "", "Direction of the major tension"),
        "wrinkling": _field(state.copy(), "", "Taut 0, wrinkled 1, slack 2"),
        "strain_warp": _field(strain[:, 0].copy(), "", "Strain along the warp", signed=True),
        "strain_fill": _field(strain[:, 1].copy(), "", "Strain along the fill", signed=True),
    }


def _beyond_linear_theory(
    assembly: Assembly,
    faces: slice,
    weights: Floats,
    omitted: Floats,
    moments: Floats,
    record: Floats,
) -> bool:
    """Tell whether the tension that linear theory leaves out matters beside what it finds."""
    cloth = assembly.cloth
    stiffness, bending = cloth.membrane[faces, 0, 0], cloth.bending[faces, 0, 0]
    found = length(record[:, cst.TENSION])
    found += length(moments[faces]) * np.sqrt(3 * stiffness / np.maximum(bending, 1e-300))
    return bool(weights @ (stiffness * omitted[faces]) > _LINEAR_LIMIT * weights @ found)


def _members(
    assembly: Assembly, solution: StructureSolution, tensions: Floats
) -> dict[str, dict[str, Any]]:
    rig, points = assembly.rig, assembly.points + solution.displacement
    members: dict[str, dict[str, Any]] = {}

    def add(name: str, role: str, **values: Any) -> None:
        # A support and a cable or slide may share a name.
        members[f"{name}_{role}" if name in members else name] = {"role": role, **values}

    first = 0
    for cable in rig.cables:
        segments = np.reshape(cable.segments, (-1, 2))
        own = tensions[first : (first := first + len(segments))]
        sag = (
            {"sag": _bow(points[[*segments[:, 0], segments[-1, 1]]])}
            if cable.role == "stay"
            else {}
        )
        add(cable.name, cable.role, tension=float(own.max(initial=0)), **sag)
    for beam in rig.beams:
        own = tensions[first : (first := first + len(beam.nodes) - 1)]
        add(beam.name, beam.role, **_beam_loads(beam, assembly.points, points, own))
    for slide in rig.slides:
        start, end = points[np.transpose(slide.track)]
        reach, along = points[slide.nodes] - start, unit(end - start)
        gaps = reach - along * (reach * along).sum(axis=1, keepdims=True)
        add(slide.name, "slide", **_force(-slide.stiffness * gaps.sum(axis=0)))
    holders = np.zeros(points.shape)
    for support in rig.supports:
        holders[np.unique(support.nodes)] += support.axes
    for support in rig.supports:
        nodes = np.unique(support.nodes)
        shares = solution.reactions[nodes] * support.axes / np.maximum(holders[nodes], 1)
        add(support.name, "support", **_force(shares.sum(axis=0)))
    return members


def _force(force: Floats) -> dict[str, Any]:
    return {"force": force.tolist(), "load": float(length(force))}


def _bow(line: Floats) -> float:
    """Return the greatest distance [m] of a line (k, 3) from its chord."""
    reach, along = line - line[0], unit(line[-1] - line[0])
    return float(length(reach - np.outer(reach @ along, along)).max())


def _beam_loads(beam: Beam, design: Floats, points: Floats, tensions: Floats) -> dict[str, float]:
    line, lengths = points[beam.nodes], length(np.diff(design[beam.nodes], axis=0))
    tangents = np.diff(line, axis=0) / lengths[:, None]
    curvature = 2 * np.diff(tangents, axis=0) / (lengths[1:] + lengths[:-1])[:, None]
    across = np.broadcast_to(beam.bending, len(line))[1:-1, None]
    moments = np.zeros_like(line)
    moments[1:-1] = across * curvature
    if beam.axis is not None and beam.axis_bending is not None:
        axis = unit(np.asarray(beam.axis, dtype=float))
        moments[1:-1] += (beam.axis_bending - across) * np.outer(curvature @ axis, axis)
    # The joints' forces have a part along the beam, which belongs to its axial force.
    axial = tensions - (np.diff(moments, axis=0) * tangents).sum(axis=1) / lengths
    return {
        "tension": float(axial.max(initial=0)),
        "compression": float((-axial).max(initial=0)),
        "bending_moment": float(length(moments).max()),
        "bend": _bow(line),
    }
