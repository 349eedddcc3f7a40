"""What a case needs of its solvers, set against what they declare that they model."""

from collections.abc import Callable, Iterable, Mapping
from typing import NamedTuple

import numpy as np

from fsi_sail.errors import InputError, PluginError, suggest
from fsi_sail.interface.solvers import AeroSolver, Solver, StructureSolver, declared_capabilities
from fsi_sail.model.assembly import Assembly
from fsi_sail.model.rig import MEMBER_NODES, Cloth
from fsi_sail.model.surface import Surface

_LISTED = 3  # Guessed: enough names to show what is meant, in a message of one line.
_ISOTROPIC = 1e-3  # Guessed: no cloth's constants are known more closely than this share.

_MEMBERS = [kind for kind in MEMBER_NODES if kind not in ("supports", "outlines")]


class Need(NamedTuple):
    """One thing that a solver may model, and where a case has it."""

    what: str
    users: list[str]
    """The surfaces or members that have it. The case does not need it if there are none."""
    essential: bool = False
    """Whether the structure is not held up without it."""


def check_structure(solver: StructureSolver) -> list[str]:
    """Return warnings of what `solver` leaves out, or raise `InputError` if it cannot be left."""
    if not solver.flexible:
        return []
    needs = structure_needs(solver.assembly)
    if declared_capabilities(solver) is not None:
        return _shortfall(solver, needs, "structure")
    members = [f"{kind} ({_some(needs[kind].users)})" for kind in _MEMBERS if needs[kind].users]
    if not members:
        return []
    if standing := [needs[word] for word in ("spars", "ties", "tuning") if needs[word].users]:
        raise InputError(
            f"{solver.name} does not declare that it models {_listed(standing)}; choose another "
            "solver, or remove the [rig] table",
            key="structure.solver",
        )
    return [
        f"The structure solver {solver.name!r} does not say what it models, and the rig has "
        f"{' and '.join(members)}. If it ignores them, the shape is wrong; ask its author to "
        "declare its capabilities."
    ]


def check_aero(solver: AeroSolver) -> list[str]:
    """Return warnings of what `solver` declares that it leaves out of the case."""
    if declared_capabilities(solver) is None:
        return []
    wind, surfaces = solver.wind, solver.surfaces

    def where(has: Callable[[Surface], object]) -> list[str]:
        return [surface.name for surface in surfaces if has(surface)]

    needs = {
        "interaction": Need("the surfaces' effect on each other", where(lambda _: surfaces[1:])),
        "shear": Need("the wind's growth with height", where(lambda _: wind.profile != "uniform")),
        "rotation": Need("the rates of turn", where(lambda _: any(wind.rates))),
        "sections": Need("the section's own shape", where(lambda s: s.profile.section)),
        "masts": Need("the flow round a mast", where(lambda s: s.profile.mast)),
        "flaps": Need("a flap", where(lambda s: s.profile.flap)),
        "polars": Need("the given polars", where(lambda s: s.profile.polars)),
    }
    return _shortfall(solver, needs, "aero")


def structure_needs(assembly: Assembly) -> dict[str, Need]:
    """Return everything that a structure solver can declare, and where `assembly` needs it."""
    rig = assembly.rig
    # A member with a node off the cloth holds the cloth up. One that lies on it only stiffens it.
    off_cloth = np.ones(len(assembly.points), dtype=bool)
    off_cloth[assembly.triangles] = False

    def where(has: Callable[[Cloth], object]) -> list[str]:
        return [s.name for s in assembly.surfaces if s.cloth is not None and has(s.cloth)]

    needs = {}
    for kind in _MEMBERS:
        members = getattr(rig, kind)
        nodes = [getattr(member, column) for member in members for column in MEMBER_NODES[kind]]
        holds_up = kind != "contacts" and any(off_cloth[each].any() for each in nodes)
        needs[kind] = Need(kind, [member.name for member in members], holds_up)
    tuned = [c.name for c in rig.cables if (c.dock_tension, c.trim_tension) != (None, None)]
    heavy = [name for name, part in assembly.parts.items() if assembly.weight[part.nodes].any()]
    heavy += ["the rig"] * bool(assembly.weight[assembly.standing_nodes].any())
    moved = [s.name for s in rig.supports if s.displacement is not None and np.any(s.displacement)]
    return needs | {
        "tuning": Need("wires that are tuned to a tension", tuned, essential=True),
        "moved_supports": Need("supports that are moved", moved),
        "pretension": Need("the cloth's pre-tension", where(lambda cloth: cloth.pretension.any())),
        "orthotropy": Need("cloth whose stiffness varies with direction", where(_is_orthotropic)),
        "weight": Need("weight", heavy),
        "wrinkling": Need("the wrinkling of cloth with no pre-tension", where(_is_unstretched)),
    }


def _shortfall(solver: Solver, needs: Mapping[str, Need], table: str) -> list[str]:
    declared, label = (
        declared_capabilities(solver) or frozenset(),
        f"{table} solver {solver.name!r}",
    )
    for word in sorted(declared - needs.keys()):
        raise PluginError(f"the {label} declares the capability {word!r}. {suggest(word, needs)}")
    lacking = [need for word, need in needs.items() if need.users and word not in declared]
    if essential := [need for need in lacking if need.essential]:
        raise InputError(
            f"{solver.name} does not model {_listed(essential)}, which hold the cloth up; choose "
            'another solver, or pin the edges, with rig = "pinned" on a sail',
            key=f"{table}.solver",
        )
    return [f"The {label} leaves out {_listed(lacking)}."] if lacking else []


def _is_orthotropic(cloth: Cloth) -> bool:
    along, across = cloth.membrane[:, 0, 0], cloth.membrane[:, 0, 1]
    isotropic = np.multiply.outer(along, np.diag([1, 1, 0.5]))
    isotropic += np.multiply.outer(across, np.array([[0, 1, 0], [1, 0, 0], [0, 0, -0.5]]))
    return bool((np.abs(cloth.membrane - isotropic).max(axis=(1, 2)) > _ISOTROPIC * along).any())


def _is_unstretched(cloth: Cloth) -> bool:
    return not (cloth.pretension[:, :2] > 0).all()


def _listed(needs: Iterable[Need]) -> str:
    *others, last = (f"{need.what} ({_some(need.users)})" for need in needs)
    return f"{', '.join(others)} and {last}" if others else last


def _some(names: list[str]) -> str:
    more = f" and {len(names) - _LISTED} more" if len(names) > _LISTED else ""
    return ", ".join(names[:_LISTED]) + more
