"""What a sailmaker reads from a solution: tensions, wrinkles, strains and the loads in the rig."""

import numpy as np

from fsi_sail.plugin import (
    Assembly,
    Floats,
    Report,
    ResultField,
    StructureSolution,
    length,
    unit,
)
from fsi_sail_plugins.structure.fem.elements import cst
from fsi_sail_plugins.structure.fem.elements.dkt import KirchhoffTriangles
from fsi_sail_plugins.structure.fem.elements.wrinkling import SLACK, WRINKLED
from fsi_sail_plugins.structure.fem.equilibrium import Equilibrium
from fsi_sail_plugins.structure.fem.members import describe_rig
from fsi_sail_plugins.structure.fem.model import FiniteElementModel
from fsi_sail_plugins.structure.fem.wrinkle_map import wrinkle_map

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

    report = describe_rig(model, solution)
    for name, part in assembly.parts.items():
        own, weights = record[part.triangles], areas[part.triangles] / areas[part.triangles].sum()
        fields = _fields(own)
        fields |= _wrinkles(assembly, part.triangles, weights, own, fields)
        values = {key: field.values for key, field in fields.items()}
        summary = {
            "max_tension": float(values["tension_major"].max()),
            "max_strain_warp": float(values["strain_warp"].max()),
            "max_strain_fill": float(values["strain_fill"].max()),
            "wrinkled_share": float(weights @ (values["wrinkling"] == WRINKLED)),
            "slack_share": float(weights @ (values["wrinkling"] == SLACK)),
            "one_way_share": float(weights @ values["one_way"]),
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
        "tension_state": _field(state.copy(), "", "Tension both ways 0, one way 1, none 2"),
        "strain_warp": _field(strain[:, 0].copy(), "", "Strain along the warp", signed=True),
        "strain_fill": _field(strain[:, 1].copy(), "", "Strain along the fill", signed=True),
    }


def _wrinkles(
    assembly: Assembly,
    faces: slice,
    weights: Floats,
    record: Floats,
    fields: dict[str, ResultField],
) -> dict[str, ResultField]:
    """Return the fields that say where wrinkles show, from those of the tension."""
    cloth = assembly.cloth
    gained = record[:, cst.TENSION] - cloth.pretension[faces]
    elastic = np.linalg.solve(cloth.membrane[faces], gained[:, :, None])[:, :, 0]
    taken_up = _principal((elastic - record[:, cst.STRAIN]) * [1, 1, 0.5])[0]
    tensions = fields["tension_major"].values, fields["tension_minor"].values
    found = wrinkle_map(
        assembly.triangles[faces], weights, taken_up, tensions, fields["tension_state"].values
    )
    return {
        "wrinkling": _field(found.state, "", "Smooth 0, wrinkled 1, slack 2"),
        "one_way": _field(found.one_way.astype(float), "", "Smooth, but loaded one way"),
        "wrinkle_strain": _field(found.strain, "", "Cloth taken up by wrinkles"),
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
