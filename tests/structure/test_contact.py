"""Cloth on a standing rig: slides, ties and contact, and the tangent of them all."""

from dataclasses import replace

import numpy as np
import pytest
import spar_cases
import structure_cases as cases
from scipy.spatial.transform import Rotation
from structure_cases import Membrane, Shell

from fsi_sail import InputError
from fsi_sail.plugin import Assembly, Beam, Contact, Loads, Rig, Slide, Support, Tie, standing_node
from fsi_sail_plugins.structure.fem.assembly import evaluate, sparse_tangent
from fsi_sail_plugins.structure.fem.building import split_into_bodies, standard_elements
from fsi_sail_plugins.structure.fem.elements.contact import ContactPairs


def rows_of(surface):
    nodes = surface.grid.nodes
    return np.column_stack([nodes[:, :-1].ravel(), nodes[:, 1:].ravel()])


def flag(side=-1.0, shroud=0.02):
    """Cloth that slides on a mast, is tied to it at both ends, and may press on a shroud."""
    surface = cases.sheet(lambda u, v: (2 * u, 0, 1 + 4 * v), (6, 8), cases.KEVLAR, 100.0)
    mast = spar_cases.pole(6, mass=2.0, stiffness=5e7, bending=(3e5, 1e5))
    standing = replace(
        mast,
        points=np.vstack([mast.points, [[0.9, shroud, 0], [1.1, shroud, 6]]]),
        supports=(*mast.supports, Support("chainplates", np.array([7, 8]))),
    )
    luff = surface.edge("luff")
    below = np.minimum(surface.points[luff, 2].astype(int), 5)
    track = standing_node(np.column_stack([below, below + 1]))
    rig = Rig(
        supports=(Support("leech", surface.edge("leech")),),
        slides=(Slide("luff", luff[1:-1], track[1:-1], 1e6),),
        ties=(Tie("corners", luff[[0, -1]], track[[0, -1]], 1e6),),
        contacts=(
            Contact("shroud", rows_of(surface), standing_node([[7, 8]]), np.array([0, side, 0])),
        ),
    )
    return Assembly([replace(surface, rig=rig)], standing=standing)


def shaken(assembly):
    (body,) = split_into_bodies(assembly, standard_elements(assembly, False, wrinkling=False))
    step = np.random.default_rng(3).normal(size=body.free.shape) * np.repeat([0.02, 0.2], 3)
    return body, body.design.after(step), body.share_of(Loads(0 * assembly.points))


@pytest.mark.parametrize("kind", ["SparElements", "TieSprings", "ContactPairs"])
def test_force_and_tangent_are_the_derivatives_of_the_energy(kind):
    body, start, loads = shaken(flag(shroud=-0.03))
    body = replace(body, elements=tuple(e for e in body.elements if type(e).__name__ == kind))
    state = evaluate(body, start, loads)
    tangent = sparse_tangent(body, state, loads)
    assert state.energy > 0
    for seed in range(4):
        step, size = np.random.default_rng(seed).normal(size=body.free.shape), 1e-5
        ahead, behind = (evaluate(body, start.after(s * size * step), loads) for s in (1, -1))
        slope = (ahead.energy - behind.energy) / (2 * size)
        curvature = (ahead.energy - 2 * state.energy + behind.energy) / size**2
        assert slope == pytest.approx(np.vdot(state.internal, step), rel=1e-5)
        assert curvature == pytest.approx(step.ravel() @ tangent @ step.ravel(), rel=1e-4)
        change = (ahead.internal - behind.internal)[:, :3] / (2 * size)
        expected = (tangent @ step.ravel()).reshape(step.shape)[:, :3]
        assert change == pytest.approx(expected, abs=1e-5 * np.abs(expected).max())


def test_a_rigid_motion_changes_no_energy():
    body, start, loads = shaken(flag(shroud=-0.03))
    turn = Rotation.from_rotvec([1.5, -2.0, 0.7]).as_matrix()
    moved = (start.points + start.displacement) @ turn.T + 3 - start.points
    turned = start._replace(displacement=moved, frames=start.frames @ turn.T)
    before, after = (evaluate(body, each, loads).elements for each in (start, turned))
    assert [each.energy for each in after] == pytest.approx([each.energy for each in before])


@pytest.mark.parametrize("kind", [Membrane, Shell])
@pytest.mark.parametrize("shroud", [0.02, -0.05])
def test_a_shroud_holds_the_cloth_back_even_from_the_wrong_side(kind, shroud):
    assembly = flag(shroud=shroud)
    forces = assembly.weight.copy()
    forces[:63, 1] = 15.0
    solver, solution = cases.solve(kind, assembly, forces)
    members, points = solver.report(solution).members, assembly.points + solution.displacement
    for row in points[:63].reshape(9, 7, 3):
        at_shroud = np.interp(0.9 + row[3, 2] / 30, row[:, 0], row[:, 1])
        assert shroud < at_shroud < shroud + 0.015
    push = np.array(members["sheet_shroud"]["force"])
    assert push[1] < -200
    assert push @ [0.2, 0, 6] == pytest.approx(0, abs=0.01 * 6 * -push[1])
    assert members["chainplates"]["force"] == pytest.approx(push)
    moment = np.cross(points, forces + solution.reactions).sum(axis=0)
    assert moment + members["step"]["moment"] == pytest.approx(0, abs=1e-3)
    assert members["mast"]["tip_fore_aft"] > 0


def test_cloth_that_blows_away_from_a_shroud_does_not_feel_it():
    assembly = flag()
    (surface,) = assembly.surfaces
    bare = replace(surface, rig=replace(surface.rig, contacts=()))
    forces = np.zeros_like(assembly.points)
    forces[:63, 1] = -15.0
    near, free = (
        cases.solve(Membrane, each, forces)[1]
        for each in (assembly, Assembly([bare], standing=assembly.standing))
    )
    assert list(near.state[0].states_of(ContactPairs))
    assert near.displacement == pytest.approx(free.displacement, abs=1e-8)


def test_cloth_on_a_spar_pays_for_no_more_dofs_than_its_own():
    for kind, dofs in (Membrane, 3), (Shell, 5):
        body = cases.solve(kind, flag())[1].state[0].body
        assert body.free[: body.cloth_nodes].sum(axis=1).max() == dofs


def test_a_boom_that_is_pushed_against_a_shroud_loads_it_as_a_lever():
    points = np.array([[0, 0, 1.0], [3, 0, 1], [1, 0.05, 0], [1, 0.05, 2]])
    boom, shroud = np.array([0, 1]), np.array([2, 3])
    rig = Rig(
        points,
        (Support("fixed", np.array([0, 2, 3])), Support("vang", boom[1:], (False, False, True))),
        beams=(Beam("boom", boom, 1e7),),
        contacts=(Contact("touch", boom, shroud, np.array([0, -1.0, 0]), 0.04, 1e6),),
    )
    forces = np.zeros((4, 3))
    forces[1, 1] = 100.0
    report, solution = spar_cases.solve(rig, forces)
    assert report.members["touch"]["load"] == pytest.approx(300, rel=5e-3)
    assert solution.displacement[1, 1] == pytest.approx(3 * 0.011, abs=2e-3)


def test_a_spar_through_cloth_is_refused():
    surface = cases.sheet(lambda u, v: (u, 0, v), (2, 2), cases.KEVLAR)
    spar = replace(spar_cases.pole().spars[0], nodes=surface.edge("luff"))
    with pytest.raises(InputError, match="Slide or a Tie"):
        Shell(cases.rigged(surface, *surface.pinned(["foot"]), spars=(spar,)))
