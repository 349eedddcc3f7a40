"""Bare rigs with known answers, shared by the tests, the validation page and the peer's script."""

import csv
from dataclasses import replace

import numpy as np
from peer_tables import DATA
from scipy import optimize, special

from fsi_sail.plugin import Assembly, Cable, Loads, Rig, Spar, Support
from fsi_sail_plugins.structure.membrane import Membrane

CLAMPED, PINNED = (True, True, True), (False, False, True)
AFT = np.array([1.0, 0, 0])
POLE_LENGTH, POLE_BENDING, POLE_TORSION = 6.0, (3e4, 1e4), 8e3  # Exact: a made-up spar, in SI.
PEER_FILE = DATA / "structure" / "opensees_rigs.csv"


def solve(rig, forces=None, moments=None, kind=Membrane, **options):
    """The report on a bare rig under its weight and some loads, and the solution."""
    assembly = Assembly([], standing=rig)
    solver = kind(assembly, kind.Options(**options))
    solution = solver.solve(Loads(assembly.weight + (0 if forces is None else forces), moments))
    return solver.report(solution), solution


def pole(elements=8, foot=CLAMPED, head=None, **changes):
    """An upright weightless spar, whose head is free or held along some axes."""
    points = np.outer(np.linspace(0, POLE_LENGTH, elements + 1), [0, 0, 1])
    nodes = np.arange(elements + 1)
    spar = Spar("mast", nodes, 1e10, POLE_BENDING, POLE_TORSION, AFT, role="mast")
    supports = [Support("step", nodes[:1], rotations=foot)]
    supports += [Support("head", nodes[-1:], head)] if head else []
    return Rig(points, tuple(supports), spars=(replace(spar, **changes),))


def at_head(rig, vector):
    values = np.zeros_like(rig.points)
    values[rig.spars[0].nodes[-1]] = vector
    return values


def elastica(load):
    """The head's sideways move under `load` Euler loads: ours, and by elliptic integrals."""
    rig, euler = pole(16), np.pi**2 * POLE_BENDING[1] / (2 * POLE_LENGTH) ** 2
    report, _ = solve(rig, at_head(rig, [0, 1e-5 * euler, -load * euler]))
    m = optimize.brentq(lambda m: special.ellipk(m) - np.pi / 2 * np.sqrt(load), 0, 1 - 1e-9)
    return report.members["mast"], 2 * POLE_LENGTH * np.sqrt(m) / special.ellipk(m)


def wire(name, nodes, diameter=5e-3, **tune):
    """A 1x19 wire through some nodes."""
    area = np.pi * diameter**2 / 4
    segments, role = np.column_stack([nodes[:-1], nodes[1:]]), "shroud"
    role = "stay" if len(segments) > 3 else role
    return Cable(name, segments, 107.5e9 * area, 0.0, role, 6200 * area, 1.05e9 * area, **tune)


def sloop(masthead=False, sweep=20.0, cap=3500.0, bending=(120e3, 52e3), backstay=None):
    """A 10 m tapered mast with one pair of spreaders: fractional on a pin, or masthead, clamped."""
    points = [[0, 0, z] for z in np.linspace(0, 10, 21)]
    hounds, root, taper = 20 if masthead else 16, 9, np.interp(range(21), [14, 20], [1, 0.4])

    def add(*new):
        points.extend(new)
        return list(range(len(points) - len(new), len(points)))

    section = {"mass": 2.5, "area": 9e-4, "section_moduli": (2.7e-5, 1.9e-5), "role": "mast"}
    spars = [Spar("mast", np.arange(21), 6.3e7, np.outer(taper, bending), 4e4, AFT, **section)]
    supports = [Support("step", np.array([0]), rotations=CLAMPED if masthead else PINNED)]
    cables, aft = [], np.tan(np.radians(sweep))
    for side, sign in ("port", -1), ("starboard", 1):
        tip, plate = add([0.8 * aft, 0.8 * sign, 4.6], [aft, sign, 0])
        ends, up = np.array([root, tip]), np.array([0, 0, 1.0])
        spars.append(Spar(f"spreader_{side}", ends, 1.4e7, (1.5e3, 6e3), 2e3, up, 0.5))
        supports.append(Support(f"chainplate_{side}", np.array([plate])))
        cables.append(wire(f"cap_{side}", [plate, tip, hounds], dock_tension=cap))
        cables.append(wire(f"lower_{side}", [plate, root], dock_tension=0.6 * cap))
    stay = add(*np.linspace([-2.4, 0, 0], points[hounds], 13)[:-1].tolist())
    (stern,) = add([4.0, 0, 0])
    cables.append(replace(wire("forestay", [*stay, hounds]), pretension=3000.0))
    cables.append(wire("backstay", [stern, 20], 4e-3, dock_tension=500.0, trim_tension=backstay))
    supports += [Support("stem", np.array(stay[:1])), Support("stern", np.array([stern]))]
    return Rig(np.array(points, dtype=float), tuple(supports), tuple(cables), spars=tuple(spars))


def side_load(rig, total=1500.0):
    """Forces to starboard, and a third as much aft: 60% along the mast, 40% along the forestay."""
    forces = np.zeros_like(rig.points)
    forestay = next(cable for cable in rig.cables if cable.name == "forestay")
    for nodes, share in (rig.spars[0].nodes[1:], 0.6), (forestay.segments[1:, 0], 0.4):
        forces[nodes] += share * total / len(nodes) * np.array([1 / 3, 1, 0])
    return forces


PEER_RIGS = {
    "fractional": lambda: sloop(),
    "masthead": lambda: sloop(masthead=True, sweep=5.0, cap=2500.0, backstay=2500.0),
}


def quantities(rig, displacement, tensions, factor):
    """What is compared with the peer, by name, in m and N."""
    head, middle = displacement[20], displacement[9]
    moves = {"head aft": head[0], "head sideways": head[1]}
    moves |= {"spreaders aft": middle[0], "spreaders sideways": middle[1]}
    stay = next(cable for cable in rig.cables if cable.name == "forestay").segments[6, 0]
    moves["forestay sideways"] = displacement[stay, 1]
    return moves | tensions | {"buckling factor": factor}


def ours(name, **options):
    rig = PEER_RIGS[name]()
    report, solution = solve(rig, side_load(rig), **options)
    assert solution.converged
    tensions = {cable.name: report.members[cable.name]["tension"] for cable in rig.cables}
    return quantities(rig, solution.displacement, tensions, report.totals["buckling_factor"])


def peers(name):
    """OpenSees's answers, which tests/validation/opensees_rigs.py wrote."""
    rows = csv.DictReader(PEER_FILE.read_text().splitlines())
    return {row["quantity"]: float(row["value"]) for row in rows if row["rig"] == name}
