"""Structures with known answers, shared by the tests, the benchmark and the validation page."""

import csv
from dataclasses import replace
from pathlib import Path

import meshio
import numpy as np
from peer_tables import DATA
from scipy import integrate, optimize, special

import fsi_sail
from fsi_sail.plugin import Assembly, Beam, Cable, Loads, Material, Rig, Support, Surface
from fsi_sail_plugins.structure.membrane import Membrane
from fsi_sail_plugins.structure.shell import Shell

EDGES = ("luff", "leech", "foot", "head")
KEVLAR = Material(young=1935e6, poisson=0.45, thickness=0.8e-3)
LAMINATE = Material(young=[4e9, 1e9], shear=0.3e9, poisson=0.3, thickness=0.3e-3)
CLAMP = (True, True, True)
WATCHED = (42, 84, 128)  # Exact: node numbers.
"""The nodes of a square of 12 cells whose displacements are compared with Kratos's."""


def _rows(name):
    return list(csv.reader((DATA / "structure" / name).read_text().splitlines()))[1:]


# Sourced: Kratos Multiphysics 10.4.4, run by tests/benchmarks/membrane.py; m.
KRATOS_SQUARE = {int(cells): float(deflection) for cells, deflection in _rows("kratos_square.csv")}
KRATOS_NODES = {
    name: [tuple(map(float, row[2:])) for row in _rows("kratos_nodes.csv") if row[0] == name]
    for name in ("orthotropic", "cabled")
}


def sheet(place, cells, material, pretension=0.0, warp=(1, 0, 0), diagonals="rising"):
    """A surface through `place(u, v) -> (x, y, z)`, not yet held."""
    u, v = np.meshgrid(np.linspace(0, 1, cells[0] + 1), np.linspace(0, 1, cells[1] + 1))
    points = np.stack(np.broadcast_arrays(*place(u, v)), axis=-1).astype(float)
    surface = Surface.from_grid("sheet", points, diagonals=diagonals)
    warps = np.tile(np.array(warp, dtype=float), (len(surface.triangles), 1))
    return replace(surface, cloth=material.cloth(warps, pretension))


def rigged(surface, *supports, **members):
    return Assembly([replace(surface, rig=Rig(supports=supports, **members))])


def solve(kind, assembly, forces=None, pressure=None, moments=None, **options):
    """The solver and its converged solution."""
    solver = kind(assembly, kind.Options(**options))
    forces = np.zeros_like(assembly.points) if forces is None else forces
    if pressure is not None:
        pressure = np.full(len(assembly.triangles), pressure)
    solution = solver.solve(Loads(forces, moments, pressure))
    assert solution.converged
    return solver, solution


def mirror(name, nodes, axis):
    """A plane of symmetry across one axis."""
    across = tuple(k == axis for k in range(3))
    return Support(name, nodes, across, tuple(not held for held in across))


def along_edge(surface, edge, total):
    """Nodal values (n, 3) that spread `total` evenly along an edge."""
    nodes, values = surface.edge(edge), np.zeros_like(surface.points)
    shares = np.ones(len(nodes))
    shares[[0, -1]] = 0.5
    values[nodes] = np.outer(shares / shares.sum(), total)
    return values


def square(cells, material=KEVLAR, pretension=500.0, **layout):
    """2 m a side, pinned all round."""
    surface = sheet(lambda u, v: (2 * u, 2 * v, 0), (cells, cells), material, pretension, **layout)
    return rigged(surface, *surface.pinned(EDGES))


def square_membrane(cells):
    """The centre's deflection under 200 Pa."""
    _, solution = solve(Membrane, square(cells), pressure=200.0, wrinkling=False)
    return solution.displacement[:, 2].max()


def mesh_case(folder, assembly, material):
    """A square as a case, on a mesh file written in `folder`."""
    file, cloth, cables = Path(folder) / "square.vtu", assembly.cloth, assembly.rig.cables
    cells = [("triangle", assembly.triangles), *(("line", cable.segments) for cable in cables)]
    meshio.Mesh(assembly.points, cells, {"held": assembly.held[:, 0].astype(np.uint8)}).write(file)
    surface = {"kind": "mesh", "file": str(file), "held": "held", "material": "cloth"}
    surface |= {"pretension": float(cloth.pretension[0, 0]), "warp": cloth.warp[0].tolist()}
    if cables:
        surface["cable"] = {"stiffness": cables[0].stiffness, "pretension": cables[0].pretension}
    tables = {
        "aero": {"solver": "pressure", "pressure": 200},
        "structure": {"solver": "membrane", "wrinkling": False},
        "materials": {"cloth": material.model_dump(exclude_unset=True)},
        "surfaces": {"square": surface},
    }
    return fsi_sail.load_case(tables)


def orthotropic_square():
    """A square whose warp runs at 30 degrees to an edge."""
    return square(12, LAMINATE, 800.0, warp=(np.sqrt(3), 1, 0))


def cabled_square():
    """A square with a cable along its one free edge, and another across its middle."""
    surface = sheet(lambda u, v: (2 * u, 2 * v, 0), (12, 12), KEVLAR, 500.0)
    lines = {"edge": surface.edge("leech"), "middle": surface.grid.nodes[6]}
    cables = tuple(
        Cable(name, np.column_stack([nodes[:-1], nodes[1:]]), 2e6, 3000.0)
        for name, nodes in lines.items()
    )
    return rigged(surface, *surface.pinned(["luff", "foot", "head"]), cables=cables)


SQUARES = {
    "orthotropic": lambda: (orthotropic_square(), LAMINATE),
    "cabled": lambda: (cabled_square(), KEVLAR),
}


def watched(name):
    """The watched nodes' displacements, under 200 Pa, in the "orthotropic" or "cabled" square."""
    assembly = SQUARES[name]()[0]
    return solve(Membrane, assembly, pressure=200.0, wrinkling=False)[1].displacement[list(WATCHED)]


def plate(clamped, cells=24):
    """The centre's deflection over q a^4 / D."""
    steel = Material(young=2e11, poisson=0.3, thickness=0.01)
    surface = sheet(lambda u, v: (u, v, 0), (cells, cells), steel)
    edges = [replace(edge, rotations=(clamped,) * 3) for edge in surface.pinned(EDGES)]
    _, solution = solve(Shell, rigged(surface, *edges), pressure=1.0, geometry="linear")
    return solution.displacement[:, 2].max() * surface.cloth.bending[0, 0, 0]


def scordelis_lo(cells=48):
    """The drop at the middle of the roof's free edge, from a quarter of it."""
    arc, concrete = np.radians(40), Material(young=4.32e8, poisson=0, thickness=0.25)
    surface = sheet(
        lambda u, v: (25 * u, 25 * np.sin(arc * v), 25 * np.cos(arc * v)), (cells, cells), concrete
    )
    assembly = rigged(
        surface,
        Support("diaphragm", surface.edge("leech"), (False, True, True)),
        mirror("middle", surface.edge("luff"), 0),
        mirror("crown", surface.edge("foot"), 1),
    )
    weight = np.outer(surface.point_areas, [0, 0, -90])
    _, solution = solve(Shell, assembly, weight, geometry="linear")
    return -solution.displacement[surface.grid.nodes[-1, 0], 2]


def pinched_hemisphere(cells=24):
    """The radial move under a load, from a quarter of the hemisphere."""

    def place(u, v):
        around, up = np.pi / 2 * u, np.radians(72) * v
        return 10 * np.cos(up) * np.cos(around), 10 * np.cos(up) * np.sin(around), 10 * np.sin(up)

    surface = sheet(place, (cells, cells), Material(young=6.825e7, poisson=0.3, thickness=0.04))
    assembly = rigged(
        surface,
        mirror("xz", surface.edge("luff"), 1),
        mirror("yz", surface.edge("leech"), 0),
        Support("level", np.array([cells // 2]), (False, False, True)),
    )
    forces = np.zeros_like(surface.points)
    forces[0, 0], forces[cells, 1] = 1, -1
    return solve(Shell, assembly, forces, geometry="linear")[1].displacement[0, 0]


def cantilever(load, fraction, cells=24):
    """The strip's shape, and its tip's (-u, w), under an end "shear" or "moment"."""
    span = 10 if load == "shear" else 12
    material = Material(young=1.2e6, poisson=0, thickness=0.1)
    surface = sheet(lambda u, v: (span * u, v, 0), (cells, 2), material, diagonals="mirrored")
    assembly = rigged(surface, Support("root", surface.edge("luff"), rotations=CLAMP))
    if load == "shear":
        loads = {"forces": along_edge(surface, "leech", [0, 0, 4 * fraction])}
    else:
        loads = {"moments": along_edge(surface, "leech", [0, -50 * np.pi / 3 * fraction, 0])}
    moved = solve(Shell, assembly, wrinkling=False, **loads)[1].displacement
    middle = surface.grid.nodes[1]
    return (surface.points + moved)[middle], moved[middle[-1], [0, 2]] * [-1, 1]


def cantilever_elastica(load, fraction):
    """The same tip's (-u, w), for EI = 100."""
    if load == "moment":
        angle = 2 * np.pi * fraction
        return 12 * np.array([1 - np.sin(angle) / angle, (1 - np.cos(angle)) / angle])

    def tip(curvature):
        def rates(_, y):
            return y[1], -0.04 * fraction * np.cos(y[0]), 1 - np.cos(y[0]), np.sin(y[0])

        return integrate.solve_ivp(rates, (0, 10), [0, curvature, 0, 0], rtol=1e-8).y[:, -1]

    return tip(optimize.brentq(lambda curvature: tip(curvature)[1], 0, 0.4 * fraction))[2:]


def hencky(rings=16):
    """A disc's w / a over (p a / (E t))^(1/3), from a flat start with no pre-tension."""
    from scipy.spatial import Delaunay

    turns = [k * np.exp(2j * np.pi * np.arange(6 * k) / (6 * k)) for k in range(1, rings + 1)]
    places = np.concatenate([[0], *turns]) / rings
    points = np.column_stack([places.real, places.imag, np.zeros(len(places))])
    surface = Surface.from_triangles("disc", points, Delaunay(points[:, :2]).simplices)
    film = Material(young=1e9, poisson=0.3, thickness=1e-3)
    cloth = film.cloth(np.tile([1.0, 0, 0], (len(surface.triangles), 1)))
    rim = Support("rim", np.arange(len(points))[-6 * rings :])
    _, solution = solve(Membrane, rigged(replace(surface, cloth=cloth), rim), pressure=10.0)
    return solution.displacement[0, 2] / (10.0 / 1e6) ** (1 / 3)


def lone_member(span, segments, member, far_end=None):
    """A straight member along x, pinned at both ends, beside a scrap of cloth. Also its nodes."""
    scrap = sheet(lambda u, v: (u, v, -1), (1, 1), KEVLAR)
    nodes = 4 + np.arange(segments + 1)
    points = np.outer(np.linspace(0, span, segments + 1), [1, 0, 0])
    supports = Support("scrap", np.arange(4)), Support("start", nodes[:1])
    end = Support("end", nodes[-1:], **(far_end or {}))
    made = member(nodes)
    kind = "beams" if isinstance(made, Beam) else "cables"
    return rigged(scrap, *supports, end, points=points, **{kind: (made,)}), nodes


def batten(load_over_euler, segments=32):
    """The bow of a pinned batten 2 m long under end thrust, over its length, and its report."""
    assembly, nodes = lone_member(
        2,
        segments,
        lambda nodes: Beam("batten", nodes, 5e6, 100.0, role="batten"),
        {"axes": (False, True, True)},
    )
    euler, forces = np.pi**2 * 100 / 4, np.zeros_like(assembly.points)
    forces[nodes[-1], 0], forces[nodes[segments // 2], 2] = -load_over_euler * euler, 1e-4 * euler
    solver, solution = solve(Membrane, assembly, forces)
    return solution.displacement[:, 2].max() / 2, solver.report(solution).members["sheet_batten"]


def batten_elastica(load_over_euler):
    """The same bow, by Euler's elliptic integrals."""
    quarter = np.pi / 2 * np.sqrt(load_over_euler)
    return np.sqrt(optimize.brentq(lambda m: special.ellipk(m) - quarter, 0, 0.999)) / quarter


def stay(load, pretension, span=17.0, stiffness=1e7, segments=30):
    """The report on a stay under an even side load (N/m), and a shallow cable's sag and tension."""

    def wire(nodes):
        return Cable(
            "stay", np.column_stack([nodes[:-1], nodes[1:]]), stiffness, pretension, "stay"
        )

    assembly, nodes = lone_member(span, segments, wire)
    forces = np.zeros_like(assembly.points)
    forces[nodes[1:-1], 1] = load * span / segments
    solver, solution = solve(Membrane, assembly, forces)
    tension = np.roots([1, -pretension, 0, -stiffness * (load * span) ** 2 / 24]).real.max()
    return solver.report(solution).members["sheet_stay"], load * span**2 / (8 * tension), tension
