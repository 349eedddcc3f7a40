"""Patch tests, rigid motion, and tangents against finite differences."""

from dataclasses import replace

import numpy as np
import pytest
import structure_cases as cases
from hypothesis import given
from hypothesis import strategies as st
from scipy import optimize
from scipy.spatial.transform import Rotation
from structure_cases import Membrane, Shell

from fsi_sail.plugin import Beam, Cable, Loads, Slide, Stabilisation, Support
from fsi_sail_plugins.structure.fem.assembly import assemble_tangent, evaluate
from fsi_sail_plugins.structure.fem.building import split_into_bodies, standard_elements
from fsi_sail_plugins.structure.fem.elements import wrinkling as _wrinkling
from fsi_sail_plugins.structure.fem.elements.cst import STATE
from fsi_sail_plugins.structure.fem.linear_solvers.selection import back_end


def uneven(material, **layout):
    """A flat unit square on a distorted mesh, and the nodes round its edge."""

    def place(u, v):
        bulge = 3 * u * (1 - u) * v * (1 - v)
        return u + bulge * np.sin(9 * v) / 2, v + bulge * np.cos(7 * u) / 2, 0

    surface = cases.sheet(place, (4, 4), material, **layout)
    return surface, np.unique(np.concatenate([surface.edge(edge) for edge in cases.EDGES]))


def stretched(kind, material, gradient, **options):
    """The fields of a patch whose edge is moved by an even gradient, which all must follow."""
    surface, edge = uneven(material)
    moved = surface.points @ np.transpose(gradient)
    assembly = cases.rigged(surface, Support("edge", edge, displacement=moved[edge]))
    solver, solution = cases.solve(kind, assembly, **options)
    fields = {name: f.values for name, f in solver.report(solution).fields["sheet"].items()}
    return fields, np.abs(solution.displacement - moved).max()


@pytest.mark.parametrize("kind", [Membrane, Shell])
def test_stretching_patch(kind):
    gradient = np.array([[2e-3, 5e-4, 0], [3e-4, 1e-3, 0], [0, 0, 0]])
    fields, error = stretched(kind, cases.LAMINATE, gradient)
    green = (gradient + gradient.T + gradient.T @ gradient) / 2
    xx, yy, xy = cases.LAMINATE.membrane @ [green[0, 0], green[1, 1], 2 * green[0, 1]]
    minor, major = np.linalg.eigvalsh([[xx, xy], [xy, yy]])
    assert error < 1e-11
    assert fields["tension_major"] == pytest.approx(major)
    assert fields["tension_minor"] == pytest.approx(minor)
    assert fields["strain_warp"] == pytest.approx(green[0, 0])
    assert not fields["wrinkling"].any()


def test_bending_patch():
    """Even moments along the edges give the even curvature that the laminate's stiffness says."""
    surface, _ = uneven(cases.LAMINATE)
    corners = surface.grid.nodes[[0, 0, -1], [0, -1, 0]]
    moments = sum(
        cases.along_edge(surface, edge, total)
        for edge, total in zip(
            cases.EDGES,
            1e-6 * np.array([[0, 3, 0], [0, -3, 0], [-1, 0, 0], [1, 0, 0]]),
            strict=True,
        )
    )
    assembly = cases.rigged(surface, Support("corners", corners))
    solver, solution = cases.solve(Shell, assembly, moments=moments, geometry="linear")
    x, y, _ = surface.points.T
    curvature = np.linalg.solve(surface.cloth.bending[0], [3e-6, 1e-6, 0])
    exact = curvature[0] * x * (x - 1) / 2 + curvature[1] * y * (y - 1) / 2
    assert solution.displacement[:, 2] == pytest.approx(exact, abs=1e-12)
    fields = solver.report(solution).fields["sheet"]
    assert fields["moment_major"].values == pytest.approx(-1e-6, rel=1e-5)
    assert fields["moment_minor"].values == pytest.approx(-3e-6, rel=1e-5)


def test_cloth_pulled_along_and_pushed_across_carries_one_tension():
    fields, _ = stretched(Membrane, cases.KEVLAR, np.diag([1e-3, -5e-3, 0]))
    assert fields["tension_major"] == pytest.approx(1935e6 * 0.8e-3 * 1.0005e-3, rel=1e-4)
    assert fields["tension_minor"] == pytest.approx(0, abs=0.02)
    assert np.abs(fields["tension_direction"][:, 0]) == pytest.approx(1)
    assert (fields["wrinkling"] == 1).all()


def test_cloth_pushed_both_ways_is_slack():
    fields, _ = stretched(Membrane, cases.KEVLAR, np.diag([-1e-3, -2e-3, 0]))
    assert fields["tension_major"] == pytest.approx(0, abs=0.02)
    assert (fields["wrinkling"] == 2).all()


@given(st.integers(0, 10**6))
def test_wrinkled_energy_is_the_least_that_any_wrinkles_leave(seed):
    """The definition of the relaxed energy, minimised by brute force for any anisotropy."""
    random = np.random.default_rng(seed)
    root = random.normal(size=(3, 3)) * 10 ** random.uniform(-1, 0.5, 3)
    stiffness, strain = root @ root.T + 0.01 * np.eye(3), random.normal(size=3)
    roots, _, widths = _wrinkling.cone_axes(stiffness[None])
    cone = np.array(_wrinkling.project(tuple(roots[0] @ strain), *widths[0])[1])

    def energy(wrinkles):
        a, b, c = wrinkles
        elastic = strain + np.array([a * a + b * b, b * b + c * c, 2 * b * (a + c)])
        return elastic @ stiffness @ elastic / 2

    least = min(optimize.minimize(energy, start).fun for start in random.normal(size=(3, 3)))
    assert cone @ cone / 2 == pytest.approx(least, rel=1e-4, abs=1e-6)


def everything(pretension):
    """Curved anisotropic cloth with a free edge and one of each kind of member."""
    thick = cases.Material(young=[4e6, 1e6], shear=0.3e6, thickness=0.05)
    surface = cases.sheet(
        lambda u, v: (u, v + 0.1 * u * u, 0.3 * np.sin(2 * u + v)),
        (3, 3),
        thick,
        pretension,
        (1, 2, 0),
    )
    nodes = surface.grid.nodes
    axis = np.array([0.0, 0.6, 0.8])
    return cases.rigged(
        surface,
        Support("luff", nodes[:, 0], rotations=cases.CLAMP),
        cables=tuple(
            Cable(role, np.column_stack([nodes[:-1, k], nodes[1:, k]]), 1e5, pretension, role)
            for k, role in ((3, "tape"), (2, "sheet"))
        ),
        beams=(Beam("batten", nodes[1], 1e5, 5.0 * (pretension > 0), 0.0, axis, pretension / 1e3),),
        slides=(Slide("slide", nodes[2, 2:3], nodes[None, 2, 1::2], pretension),),
    )


@pytest.mark.parametrize("bends", [False, True])
def test_a_large_rigid_rotation_makes_no_force(bends):
    assembly = everything(0.0)
    (body,) = split_into_bodies(assembly, standard_elements(assembly, bends, wrinkling=False))
    turn = Rotation.from_rotvec([1.5, -2.0, 0.7]).as_matrix()
    points, frames = body.design.points, body.design.frames
    turned = body.design._replace(displacement=points @ turn.T + 3 - points, frames=frames @ turn.T)
    state = evaluate(body, turned, body.share_of(Loads(0 * assembly.points)))
    assert np.abs(state.internal).max() < 1e-8
    assert abs(state.energy) < 1e-18


@pytest.mark.parametrize("bends", [False, True])
@pytest.mark.parametrize("wrinkling", [False, True])
@pytest.mark.parametrize("linear_solver", ["tiled", "superlu"])
def test_forces_and_tangent_match_finite_differences(bends, wrinkling, linear_solver):
    assembly, random = everything(4e3), np.random.default_rng(1)
    (body,) = split_into_bodies(assembly, standard_elements(assembly, bends, wrinkling))
    count, faces = len(body.nodes), len(body.faces)
    stabilisation = Stabilisation(0.1 * assembly.points, np.full(faces, 50.0), np.full(count, 20.0))
    loads = Loads(
        0 * assembly.points, pressure=random.normal(size=faces) * 1e3, stabilisation=stabilisation
    )
    share, solver = body.share_of(loads), back_end(linear_solver)(body.numbering())
    start = body.design.after(
        random.normal(size=body.free.shape) * [0.03, 0.03, 0.03, 0.3, 0.3][: 3 + 2 * bends]
    )
    state, matrix = evaluate(body, start, share), solver.new_matrix()
    assert (
        not wrinkling
        or len(np.unique(state.elements[body.elements.index(body.cloth)].values[:, STATE, 0])) > 1
    )
    skew = assemble_tangent(body, state, share, solver, matrix)
    assert skew is not None

    forces = random.normal(size=body.free.shape) * body.free
    step = solver.factorise(matrix, skew, definite=False).solve(forces)
    size = 1e-6 / np.abs(step).max()
    ahead, behind = (evaluate(body, start.after(sign * size * step), share) for sign in (1, -1))
    change = (ahead.internal - ahead.external) - (behind.internal - behind.external)
    assert change * body.free / (2 * size) == pytest.approx(forces, abs=1e-5)
    work = (ahead.energy - behind.energy) / (2 * size)
    assert work == pytest.approx(np.vdot(state.internal, step), rel=1e-6)


def test_a_triangle_may_face_either_way_in_a_shell():
    surface = cases.sheet(lambda u, v: (u, v, 0.2 * np.sin(3 * u)), (6, 6), cases.KEVLAR)
    triangles = surface.triangles.copy()
    triangles[::3] = triangles[::3, ::-1]
    mixed = replace(
        cases.Surface.from_triangles("sheet", surface.points, triangles), cloth=surface.cloth
    )
    root, forces = Support("root", surface.edge("luff"), rotations=cases.CLAMP), 0 * surface.points
    forces[-1, 2] = 1e-3
    moved = [
        cases.solve(Shell, cases.rigged(s, root), forces, geometry="linear")[1]
        for s in (surface, mixed)
    ]
    assert moved[1].displacement == pytest.approx(moved[0].displacement, abs=1e-8)


def test_a_folded_shell_bends_as_a_frame():
    """A clamped L with a force on its tip: P L^3 / EI (1/3 + 1)."""
    steel = cases.Material(young=1.2e10, poisson=0, thickness=0.01)
    surface = cases.sheet(
        lambda u, v: (np.maximum(2 * u - 1, 0), 0.1 * v, np.minimum(2 * u, 1)), (40, 2), steel
    )
    assembly = cases.rigged(surface, Support("root", surface.edge("luff"), rotations=cases.CLAMP))
    forces = cases.along_edge(surface, "leech", [0, 0, 1.0])
    moved = cases.solve(Shell, assembly, forces, geometry="linear")[1].displacement
    assert moved[surface.edge("leech"), 2] == pytest.approx(4 / 3 / 100, rel=0.003)
