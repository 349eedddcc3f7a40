"""What a rigger reads from a solution: the loads in every spar, wire and fitting."""

from collections.abc import Sequence
from typing import Any

import numpy as np

from fsi_sail.plugin import Beam, Cable, Floats, Report, StructureSolution, length, unit
from fsi_sail_plugins.structure.fem.buckling import buckling_factor
from fsi_sail_plugins.structure.fem.elements.base import ElementSet
from fsi_sail_plugins.structure.fem.elements.cable import Bars
from fsi_sail_plugins.structure.fem.elements.contact import ContactPairs
from fsi_sail_plugins.structure.fem.elements.spar import SparElements
from fsi_sail_plugins.structure.fem.elements.tie import TieSprings
from fsi_sail_plugins.structure.fem.equilibrium import Equilibrium
from fsi_sail_plugins.structure.fem.model import FiniteElementModel
from fsi_sail_plugins.structure.fem.spar_loads import spar_loads
from fsi_sail_plugins.structure.fem.tuning import MISSED_TUNE, Tune

# Guessed: a wire is slack below this many times its own weight. It then hangs in a curve that the
# eye sees.
_SLACK = 5.0
_GRAVITY = 9.80665  # Exact: standard gravity, m/s2.

# Guessed: a mast whose head has moved by this share of its length has come down, however stable it
# is where it lies. An unstayed dinghy mast bends by half as much in a gust.
_FALLEN = 0.35

# Guessed: a stayed mast that is bent by this share of its length has folded, and shed its
# compression by slackening its wires. The bendiest are sailed with half as much.
_FOLDED = 0.06


def describe_rig(model: FiniteElementModel, solution: StructureSolution) -> Report:
    """Return a report with every member's loads, the buckling factor and the rig's warnings."""
    assembly, report = model.assembly, Report()
    rig, points = assembly.rig, assembly.points + solution.displacement
    equilibria: list[Equilibrium] = solution.state

    def add(name: str, role: str, **values: Any) -> None:
        # A support and a cable or slide may share a name.
        key = f"{name}_{role}" if name in report.members else name
        report.members[key] = {"role": role, **values}

    def values_of(kind: type[ElementSet], *shape: int) -> Floats:
        values = np.zeros((sum(len(e) for e in model.elements if isinstance(e, kind)), *shape))
        for equilibrium in equilibria:
            for _, rows, state in equilibrium.states_of(kind):
                values[rows] = state.values
        return values

    resultants, first = values_of(SparElements, 6), 0
    factors = _buckling_factors(model, equilibria)
    for spar in rig.spars:
        own = resultants[first : (first := first + len(spar.nodes) - 1)]
        loads = spar_loads(spar, assembly.points, points, own, rig.up)
        if spar.role == "mast":
            factor = factors[int(spar.nodes[0])]
            if _has_collapsed(loads, assembly.standing.cables) and not (
                factor is not None and factor < 1
            ):
                factor = factors[int(spar.nodes[0])] = 0.0
            loads |= {"buckling_factor": factor, "buckled": factor is not None and factor < 1}
        add(spar.name, spar.role, **loads)
    tensions, first = values_of(Bars), 0
    for cable in rig.cables:
        own = tensions[first : (first := first + len(cable.segments))]
        add(cable.name, cable.role, **_cable_loads(cable, model, points, own))
    for beam in rig.beams:
        own = tensions[first : (first := first + len(beam.nodes) - 1)]
        add(beam.name, beam.role, **_beam_loads(beam, assembly.points, points, own))
    for slide in rig.slides:
        start, end = points[np.transpose(slide.track)]
        reach, along = points[slide.nodes] - start, unit(end - start)
        gaps = reach - along * (reach * along).sum(axis=1, keepdims=True)
        add(slide.name, "slide", **_force(-slide.stiffness * gaps.sum(axis=0)))
    pulls, first = values_of(TieSprings, 3), 0
    for tie in rig.ties:
        add(tie.name, "tie", **_force(pulls[first : (first := first + len(tie.nodes))].sum(axis=0)))
    for pairs in (each for each in model.elements if isinstance(each, ContactPairs)):
        pushes = values_of(ContactPairs, 3)
        for number, contact in enumerate(rig.contacts):
            add(contact.name, "contact", **_force(pushes[pairs.table.member == number].sum(axis=0)))
    holders, moments = np.zeros(points.shape), _support_moments(equilibria)
    for support in rig.supports:
        holders[np.unique(support.nodes)] += support.axes
    for support in rig.supports:
        nodes = np.unique(support.nodes)
        shares = solution.reactions[nodes] * support.axes / np.maximum(holders[nodes], 1)
        loads = _force(shares.sum(axis=0))
        if any(support.rotations) and (held := [moments.pop(n) for n in nodes if n in moments]):
            loads["moment"] = np.sum(held, axis=0).tolist()
        add(support.name, "support", **loads)

    if known := [factor for factor in factors.values() if factor is not None]:
        report.totals["buckling_factor"] = min(known)
    report.warnings += _warnings(report.members, model.tune)
    return report


def _has_collapsed(loads: dict[str, Any], wires: Sequence[Cable]) -> bool:
    """Tell whether a mast has fallen, or has folded between the `wires` that should hold it."""
    height = loads["stations"]["distance"][-1]
    folded = bool(wires) and loads["bend"] > _FOLDED * height
    return bool(folded or loads["tip_deflection"] > _FALLEN * height)


def _buckling_factors(
    model: FiniteElementModel, equilibria: list[Equilibrium]
) -> dict[int, float | None]:
    """Return the buckling factor of the body that each node of a spar belongs to."""
    factors: dict[int, float | None] = {}
    for each in equilibria:
        if not each.body.spars:
            continue
        with np.errstate(all="ignore"):
            factor = buckling_factor(each)
        nodes = each.body.nodes[np.unique(each.body.spars.connectivity)].tolist()
        at_dock = model.tune.buckled if model.tune else {}
        known = [factor, at_dock.get(nodes[0] - model.assembly.standing_nodes.start)]
        factors |= dict.fromkeys(nodes, min((f for f in known if f is not None), default=None))
    return factors


def _support_moments(equilibria: list[Equilibrium]) -> dict[int, Floats]:
    """Return the moment (3,) [N m] that holds each node of a spar whose rotation is held."""
    moments = {}
    for each in equilibria:
        body, state = each.body, each.state
        for node in np.unique(body.spars.connectivity) if body.spars else ():
            if not body.free[node, 3:].all():
                tilt_1, tilt_2, spin = ((state.internal - state.external) * ~body.free)[node, 3:]
                about = np.array([-tilt_2, tilt_1, spin])
                moments[int(body.nodes[node])] = about @ state.configuration.frames[node]
    return moments


def _cable_loads(
    cable: Cable, model: FiniteElementModel, points: Floats, tensions: Floats
) -> dict[str, Any]:
    segments, tension = np.reshape(cable.segments, (-1, 2)), float(tensions.max(initial=0))
    loads: dict[str, Any] = {"tension": tension}
    if cable.role == "stay":
        loads["sag"] = _bow(points[[*segments[:, 0], segments[-1, 1]]])
    tune = model.tune
    standing = tune is not None and cable.name in tune.dock_tensions
    if not standing and cable.breaking_load is None:
        return loads
    lengths = length(np.diff(model.assembly.points[segments], axis=1)[:, 0])
    loads["slack"] = bool(tension <= _SLACK * _GRAVITY * cable.mass * lengths.sum())
    if cable.breaking_load is not None:
        loads["breaking_load"], loads["broken"] = cable.breaking_load, tension > cable.breaking_load
        loads["safety_factor"] = None if loads["slack"] else cable.breaking_load / tension
    if tune is not None and standing:
        pretension = tune.pretensions.get(cable.name, cable.pretension)
        loads["dock_tension"] = tune.dock_tensions[cable.name]
        loads["trim_tension"] = tune.trimmed_tensions[cable.name]
        loads["pretension"] = float(np.mean(pretension))
        if cable.stiffness:
            loads["rest_length"] = float(np.sum(lengths * (1 - pretension / cable.stiffness)))
    return loads


def _warnings(members: dict[str, dict[str, Any]], tune: Tune | None) -> list[str]:
    warnings = []
    for name, loads in members.items():
        if loads.get("buckled"):
            factor = loads["buckling_factor"]
            how = f", with a buckling factor of {factor:.2f}" if factor else " and collapses"
            warnings.append(
                f"{name}: the mast buckles{how}; stiffen it, add spreaders or ease the rig."
            )
        if loads.get("broken"):
            warnings.append(
                f"{name}: its tension of {loads['tension']:.0f} N is past its breaking load of "
                f"{loads['breaking_load']:.0f} N. The model keeps it whole; fit a stronger wire."
            )
    reached = tune.reached if tune else {}
    allowed = MISSED_TUNE * max([1.0, *(asked for asked, _ in reached.values())])
    missed = [
        f"{name} has {got:.0f} N for {asked:.0f} N"
        for name, (asked, got) in reached.items()
        if not abs(got - asked) <= allowed
    ]
    if missed:
        warnings.append(
            f"The rig cannot be tuned as asked: {', '.join(missed)}. Wires that pull against each "
            "other cannot all be set, and a mast that is too soft bows instead."
        )
    return warnings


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
