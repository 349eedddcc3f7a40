"""What the solvers promise: balance, stabilisation, response, reports, and clear failure."""

from dataclasses import replace

import numpy as np
import pytest
import structure_cases as cases
from hypothesis import given
from hypothesis import strategies as st
from scipy.spatial import ConvexHull
from structure_cases import Membrane, Shell

from fsi_sail.plugin import (
    Assembly,
    Beam,
    Cable,
    InputError,
    Loads,
    Rig,
    Size,
    Slide,
    Stabilisation,
    Support,
    Surface,
)

both = pytest.mark.parametrize("kind", [Membrane, Shell])


def sail(camber=0.1, material=cases.KEVLAR, pretension=0.0, cells=(6, 10)):
    """A sail with a free leech, and dead forces of 20 Pa on it."""

    def place(u, v):
        chord = 3 - 2.7 * v
        return chord * u, -4 * camber * chord * u * (1 - u), 9 * v

    surface = cases.sheet(place, cells, material, pretension, (0, 0, 1), "alternating")
    assembly = cases.rigged(surface, *surface.pinned(["luff", "foot", "head"]))
    return assembly, np.outer(surface.point_areas, [0, -20, 0])


@both
def test_no_load_gives_the_design_shape_exactly(kind):
    assembly, forces = sail()
    solver, loaded = cases.solve(kind, assembly, forces)
    for previous in None, loaded:
        solution = solver.solve(Loads(0 * forces, guess=loaded.displacement), previous)
        assert solution.converged
        assert not solution.displacement.any()
        assert not solution.reactions.any()


@given(st.integers(0, 10**6))
def test_any_sail_finds_a_balance_of_force_and_moment_from_a_slack_start(seed):
    random = np.random.default_rng(seed)
    material = [cases.KEVLAR, cases.LAMINATE][random.integers(2)]
    cells = random.integers(2, 9), random.integers(2, 14)
    assembly, forces = sail(random.choice([0, 0.1, -0.05]), material, cells=cells)
    forces *= 10 ** random.uniform(-1.5, 1.5)
    _, solution = cases.solve([Membrane, Shell][random.integers(2)], assembly, forces)
    total, scale = forces + solution.reactions, np.abs(forces).sum()
    assert total.sum(axis=0) == pytest.approx(0, abs=1e-6 * scale)
    moment = np.cross(assembly.points + solution.displacement, total).sum(axis=0)
    assert moment == pytest.approx(0, abs=1e-4 * scale)
    assert not solution.reactions[~assembly.held].any()


@both
def test_stabilisation_holds_back_a_move_and_vanishes_at_the_answer(kind):
    assembly, forces = sail()
    solver, free = cases.solve(kind, assembly, forces)
    tension, springs = np.full(len(assembly.triangles), 200.0), np.zeros(len(forces))
    held = solver.solve(Loads(forces, stabilisation=Stabilisation(0 * forces, tension, springs)))
    assert np.vdot(forces, held.displacement) < 0.8 * np.vdot(forces, free.displacement)
    assert (forces + held.reactions).sum(axis=0) == pytest.approx(0, abs=1e-5)
    again = solver.solve(
        Loads(forces, stabilisation=Stabilisation(free.displacement, tension, springs + 9))
    )
    assert again.displacement == pytest.approx(free.displacement, abs=1e-6)


@both
def test_response_is_the_derivative_and_outlives_later_solves(kind):
    assembly, forces = sail()
    stabilisation = Stabilisation(
        0 * forces, np.full(len(assembly.triangles), 5.0), np.ones(len(forces))
    )
    solver, change = kind(assembly), 1e-4 * forces[:, [1, 1, 0]] * assembly.points[:, :1]
    first = solver.solve(Loads(forces, stabilisation=stabilisation))
    second = solver.solve(Loads(forces + change, stabilisation=stabilisation), first)
    solver.solve(Loads(3 * forces, stabilisation=stabilisation), first)
    moved = second.displacement - first.displacement
    assert first.response(change) == pytest.approx(moved, abs=2e-4 * np.abs(moved).max())


@both
def test_a_start_from_another_cloth_and_load_changes_nothing(kind):
    assembly, forces = sail()
    other = cases.solve(kind, sail(0.05, cases.LAMINATE)[0], 4 * forces)[1]
    solver, cold = cases.solve(kind, assembly, forces)
    warm = solver.solve(Loads(forces), other)
    assert warm.displacement == pytest.approx(cold.displacement, abs=1e-6)


def test_a_start_from_another_angle_turns_with_its_clamp():
    def strip(angle):
        along, across = np.cos(angle), np.sin(angle)
        material = cases.Material(young=1.2e6, poisson=0, thickness=0.1)
        surface = cases.sheet(lambda u, v: (9 * along * u, v, 9 * across * u), (9, 2), material)
        root = Support("root", surface.edge("luff"), rotations=cases.CLAMP)
        forces = cases.along_edge(surface, "leech", [-across, 0, along])
        return *cases.solve(Shell, cases.rigged(surface, root), forces, wrinkling=False), forces

    (_, level, _), (solver, cold, forces) = strip(0), strip(1)
    warm = Shell(solver.assembly, solver.options).solve(Loads(forces), level)
    assert warm.displacement == pytest.approx(cold.displacement, abs=1e-6)
    assert warm.state[0].factorisations == 1


def test_a_closed_balloon_has_the_tension_of_a_sphere():
    turns = np.arange(400) + 0.5
    height, around = 1 - turns / 200, np.pi * (3 - np.sqrt(5)) * turns
    radius = np.sqrt(1 - height**2)
    points = np.column_stack([radius * np.cos(around), radius * np.sin(around), height])
    triangles = ConvexHull(points).simplices
    inward = np.linalg.det(points[triangles]) < 0
    triangles[inward] = triangles[inward, ::-1]
    cloth = cases.KEVLAR.cloth(np.tile([1.0, 0, 0], (len(triangles), 1)))
    surface = Surface.from_triangles("ball", points, triangles, cloth=cloth)
    top, bottom, side = (np.array([k]) for k in (0, 399, points[:, 0].argmax()))
    supports = (
        Support("top", top),
        Support("bottom", bottom, (True, True, False)),
        Support("side", side, (False, True, False)),
    )
    solver, solution = cases.solve(Membrane, cases.rigged(surface, *supports), pressure=1e3)
    fields = solver.report(solution).fields["ball"]
    mean = (fields["tension_major"].values + fields["tension_minor"].values) / 2
    assert mean.mean() == pytest.approx(1e3 / 2, rel=0.01)
    assert solution.reactions == pytest.approx(0, abs=1e-5)


def test_a_mast_has_its_own_stiffness_along_its_axis():
    def mast(nodes):
        return Beam("mast", nodes, 1e8, 1e4, axis=np.array([0, 0, 1.0]), axis_bending=4e4)

    assembly, nodes = cases.lone_member(10, 20, mast, {"axes": (False, True, True)})
    forces = np.zeros_like(assembly.points)
    forces[nodes[10]] = 0, 1, 1
    for geometry in "linear", "nonlinear":
        moved = cases.solve(Membrane, assembly, forces, geometry=geometry)[1].displacement
        assert moved[nodes[10], 1:] == pytest.approx(1e3 / 48 / np.array([1e4, 4e4]), rel=0.006)


def test_a_slide_runs_along_its_track_and_a_slack_cable_carries_nothing():
    scrap = cases.sheet(lambda u, v: (u, v, -1), (1, 1), cases.KEVLAR)
    points = np.array([[0, 0, 0], [4, 0, 0], [1, 0, 0.0]])
    assembly = cases.rigged(
        scrap,
        Support("ends", np.arange(6)),
        points=points,
        cables=(
            Cable("aft", np.array([[4, 6]]), 1e3, role="sheet"),
            Cable("fore", np.array([[6, 5]]), 1e3),
        ),
        slides=(Slide("car", np.array([6]), np.array([[4, 5]]), 1e8),),
    )
    forces = np.zeros_like(assembly.points)
    forces[6] = 10, 30, 0
    solver, solution = cases.solve(Membrane, assembly, forces)
    members = solver.report(solution).members
    assert solution.displacement[6] == pytest.approx([0.01, 0, 0], abs=1e-6)
    assert solution.reactions[4:6, 1] == pytest.approx(-30 * np.array([2.99, 1.01]) / 4, rel=1e-5)
    assert members["sheet_aft"]["tension"] == pytest.approx(10)
    assert members["sheet_fore"]["tension"] == 0
    assert members["sheet_car"]["force"] == pytest.approx([0, -30, 0], abs=1e-4)
    assert members["sheet_ends"]["force"] == pytest.approx([-10, -30, 0])


def test_joined_surfaces_share_their_load():
    square = cases.square(4).surfaces[0]
    above = replace(square.moved(np.eye(3), np.array([0, 0, 1.0])), name="above")
    strut = Beam("strut", np.array([12, 37]), 1e9)
    assembly = Assembly([square, above], Rig(beams=(strut,)))
    forces = np.zeros_like(assembly.points)
    forces[37, 2] = 100
    reactions = cases.solve(Shell, assembly, forces)[1].reactions[:, 2]
    assert [reactions[:25].sum(), reactions[25:].sum()] == pytest.approx([-50, -50], rel=1e-4)


def test_supports_that_share_a_corner_count_it_once():
    solver, solution = cases.solve(Membrane, cases.square(6), pressure=200.0)
    members = solver.report(solution).members
    assert sum(members[f"sheet_{edge}"]["force"][2] for edge in cases.EDGES) == pytest.approx(-800)


def test_a_stiff_shell_carries_compression_below_its_buckling_load():
    steel = cases.Material(young=2e11, poisson=0.3, thickness=0.01)
    surface = cases.sheet(lambda u, v: (u, v, 0), (6, 6), steel)
    assembly = cases.rigged(surface, Support("root", surface.edge("luff"), rotations=cases.CLAMP))
    forces = cases.along_edge(surface, "leech", [-1e4, 0, 0])
    moved = cases.solve(Shell, assembly, forces)[1].displacement
    assert moved[surface.edge("leech"), 0] == pytest.approx(-1e4 / 2e9, rel=0.03)


@pytest.mark.parametrize(
    ("pressure", "geometry", "words"),
    [
        (200, "nonlinear", ""),
        (3e5, "nonlinear", "tear"),
        (1, "linear", ""),
        (200, "linear", "linear"),
    ],
)
def test_leaving_the_models_range_draws_a_warning(pressure, geometry, words):
    solver, solution = cases.solve(Membrane, cases.square(6), pressure=pressure, geometry=geometry)
    warnings = " ".join(solver.report(solution).warnings)
    assert words in warnings if words else not warnings


@pytest.mark.parametrize("geometry", ["linear", "nonlinear"])
def test_no_equilibrium_is_reported_and_not_raised(geometry):
    surface = cases.sheet(lambda u, v: (u, v, 0), (2, 2), cases.KEVLAR)
    assembly = cases.rigged(surface, Support("rollers", np.arange(9), (False, False, True)))
    solver = Membrane(assembly, Membrane.Options(geometry=geometry))
    for size in 1.0, 1e200:
        solution = solver.solve(Loads(np.full((9, 3), size)))
        assert not solution.converged
        assert np.isfinite([solution.displacement, solution.reactions]).all()
        solver.report(solution)


@both
def test_what_cannot_be_solved_is_named_first(kind):
    surface = cases.square(2).surfaces[0]
    with pytest.raises(InputError, match=r"surfaces\.sheet\.held: .*held nowhere"):
        kind(cases.rigged(surface))
    pointed = cases.sheet(lambda u, v: (u * (1 - v), v, 0), (2, 2), cases.KEVLAR)
    with pytest.raises(InputError, match="has no area"):
        kind(cases.rigged(pointed, *pointed.pinned(["luff"])))
    with pytest.raises(InputError, match="rope has a segment of no length"):
        rope = Cable("rope", np.array([[1, 1]]), 1.0)
        kind(cases.rigged(surface, *surface.rig.supports, cables=(rope,)))
    with pytest.raises(InputError, match=r"forces: .*\(9, 3\)"):
        kind(cases.square(2)).solve(Loads(np.full((9, 3), np.nan)))


@both
def test_the_memory_estimate_covers_the_factors(kind):
    rest = cases.solve(kind, cases.square(40), pressure=200.0)[1].state[0]
    factors = rest.factors.lower.nbytes
    assert 2 * factors < kind.memory([Size((40, 40), (40, 40))], kind.Options()) < 10 * factors
