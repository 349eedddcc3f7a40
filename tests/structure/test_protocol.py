"""Elements that are added from outside, and several sails on one body."""

from dataclasses import dataclass, replace

import numpy as np
import pytest
import structure_cases as cases
from scipy import linalg
from scipy.spatial.transform import Rotation
from structure_cases import Membrane, Shell

from fsi_sail.plugin import Assembly, Beam, Cable, Loads, Rig, Support
from fsi_sail_plugins.structure.fem.assembly import evaluate, sparse_tangent
from fsi_sail_plugins.structure.fem.elements.base import ElementSet, ElementState, scatter_add
from fsi_sail_plugins.structure.fem.frames import rotated


@dataclass(frozen=True, eq=False)
class Stops(ElementSet):
    """Contact of single nodes with a ceiling at z = height, by a penalty spring."""

    nodes: np.ndarray
    height: np.ndarray
    stiffness: float

    @property
    def connectivity(self):
        return self.nodes

    def evaluate(self, configuration, loads, forces):
        nodes = self.nodes[:, 0]
        z = (configuration.points + configuration.displacement)[nodes, 2]
        overlap = np.maximum(z - self.height, 0)
        np.add.at(forces[:, 2], nodes, self.stiffness * overlap)
        return ElementState(self.stiffness * overlap @ overlap / 2, self.stiffness * overlap)

    def add_tangent(self, configuration, state, options, scatter, matrix):
        blocks = np.zeros((len(self), 3, 3))
        blocks[:, 2, 2] = self.stiffness * (state.values > 0)
        scatter_add(matrix, scatter, blocks)


@dataclass(frozen=True, eq=False)
class Shafts(ElementSet):
    """Springs against the difference of two nodes' spins about z, with six DOFs a node."""

    nodes: np.ndarray
    stiffness: float

    node_dofs = 6

    @property
    def connectivity(self):
        return self.nodes

    def evaluate(self, configuration, loads, forces):
        tangents = configuration.frames[self.nodes, 0]
        twist = np.diff(np.arctan2(tangents[..., 1], tangents[..., 0]))[:, 0]
        np.add.at(forces[:, 5], self.nodes, self.stiffness * np.outer(twist, [-1, 1]))
        return ElementState(self.stiffness * twist @ twist / 2, twist)

    def add_tangent(self, configuration, state, options, scatter, matrix):
        spins = np.zeros(12)
        spins[[8, 11]] = -1, 1
        scatter_add(
            matrix, scatter, np.tile(self.stiffness * np.outer(spins, spins), (len(self), 1, 1))
        )


def extended(kind, elements):
    class Extended(kind):
        def _element_sets(self):
            return [elements, *super()._element_sets()]

    return Extended


@pytest.mark.parametrize("kind", [Membrane, Shell])
@pytest.mark.parametrize("linear_solver", ["tiled", "superlu"])
def test_a_contact_element_from_outside_stops_the_cloth_and_takes_its_load(kind, linear_solver):
    assembly = cases.square(4)
    stops = Stops(np.array([[12], [6]]), np.array([0.01, 1.0]), 1e7)
    solver, solution = cases.solve(
        extended(kind, stops), assembly, pressure=200.0, linear_solver=linear_solver
    )
    ((_, _, state),) = solution.state[0].states_of(Stops)
    assert solution.displacement[12, 2] == pytest.approx(0.01, abs=2e-5)
    assert state.values[0] > 50
    assert state.values[1] == 0
    assert state.values[0] - solution.reactions[:, 2].sum() == pytest.approx(200 * 4)
    assert solver.report(solution).surfaces["sheet"]["max_tension"] > 500


@pytest.mark.parametrize("kind", [Membrane, Shell])
@pytest.mark.parametrize("geometry", ["linear", "nonlinear"])
def test_an_element_with_six_dofs_a_node_twists_beside_cloth_that_has_fewer(kind, geometry):
    square = cases.square(4)
    shaft = np.array([25, 26, 27])
    rig = Rig(
        points=np.array([[1, 1, 1.0], [1, 1, 2], [1, 1, 3]]),
        supports=(
            Support("step", shaft[:1], rotations=cases.CLAMP),
            Support("bearings", shaft[1:], rotations=(True, True, False)),
        ),
        cables=(Cable("idle", np.array([[0, 25]]), 1.0),),
    )
    assembly = Assembly(square.surfaces, rig)
    moments = np.zeros_like(assembly.points)
    moments[27, 2] = 30.0
    shafts = Shafts(np.column_stack([shaft[:-1], shaft[1:]]), 100.0)
    solution = cases.solve(
        extended(kind, shafts), assembly, None, 200.0, moments, geometry=geometry
    )[1]
    alone = cases.solve(kind, square, pressure=200.0, geometry=geometry)[1]
    (equilibrium,) = solution.state
    ((_, _, state),) = equilibrium.states_of(Shafts)
    assert state.values == pytest.approx(30 / 100, rel=1e-6)
    assert solution.displacement[:25] == pytest.approx(alone.displacement, abs=1e-9)
    assert equilibrium.body.free.sum() == alone.state[0].body.free.sum() + 2


def test_the_rotational_dofs_turn_a_frame_about_its_own_axes():
    frame = Rotation.from_rotvec([0.3, -1.0, 0.7]).as_matrix()
    tilt_1, tilt_2, spin = 1e-5, 2e-5, 3e-5
    turn = Rotation.from_rotvec(np.array([-tilt_2, tilt_1, spin]) @ frame)
    after = rotated(frame[None], np.array([[0, 0, 0, tilt_1, tilt_2, spin]]))
    assert after[0] == pytest.approx(turn.apply(frame), abs=1e-9)


def test_two_tangents_give_eulers_buckling_load_as_an_eigenvalue():
    def tangent(thrust):
        assembly, _ = cases.lone_member(
            2, 32, lambda nodes: Beam("strut", nodes, 5e6, 100.0, -thrust)
        )
        solution = cases.solve(Membrane, assembly, geometry="linear")[1]
        body = solution.state[1].body
        loads, free = body.share_of(Loads(0 * assembly.points)), body.free.ravel()
        return sparse_tangent(body, evaluate(body, body.design, loads), loads).toarray()[free][
            :, free
        ]

    elastic = tangent(0.0)
    largest = linalg.eigvalsh(elastic - tangent(1.0), elastic)[-1]
    assert 1 / largest == pytest.approx(np.pi**2 * 100 / 2**2, rel=1e-3)


def strip(name, angle, y):
    """A clamped strip at an angle about y, and a force across its tip."""
    along, across = np.cos(angle), np.sin(angle)
    material = cases.Material(young=1.2e6, poisson=0, thickness=0.1)
    surface = cases.sheet(lambda u, v: (9 * along * u, y + v, 9 * across * u), (9, 2), material)
    rig = Rig(supports=(Support("root", surface.edge("luff"), rotations=cases.CLAMP),))
    return replace(surface, name=name, rig=rig), cases.along_edge(
        surface, "leech", [-across, 0, along]
    )


def tied(first, second):
    """Two surfaces that a tie between held nodes makes one body."""
    tie = Cable("tie", np.array([[0, len(first.points)]]), 1.0)
    return Assembly([first, second], Rig(cables=(tie,)))


def test_a_warm_start_turns_each_sail_of_a_body_by_its_own_angle():
    def solved(*angles):
        (first, push), (second, pull) = strip("a", angles[0], 0), strip("b", angles[1], 3)
        forces = np.vstack([push, pull])
        return *cases.solve(Shell, tied(first, second), forces, wrinkling=False), forces

    (_, level, _), (solver, cold, forces) = solved(0, 0), solved(1, -0.5)
    warm = solver.solve(Loads(forces), level)
    assert warm.displacement == pytest.approx(cold.displacement, abs=1e-6)
    assert [each.iterations for each in warm.state] == [1]


def test_a_sail_wrinkles_at_the_same_load_when_the_rig_joins_it_to_a_larger_one():
    steel = cases.Material(young=2e11, poisson=0.3, thickness=0.01)
    plate = cases.sheet(lambda u, v: (u, v, 0), (6, 6), steel)
    plate = replace(
        plate, rig=Rig(supports=(Support("root", plate.edge("luff"), rotations=cases.CLAMP),))
    )
    large = cases.sheet(lambda u, v: (30 * u, 30 * v, 5), (2, 2), steel)
    large = replace(large, name="large", rig=Rig(supports=tuple(large.pinned(cases.EDGES))))
    thrust = cases.along_edge(plate, "leech", [-1e4, 0, 0])
    alone = cases.solve(Shell, Assembly([plate]), thrust)[1]
    joined = cases.solve(Shell, tied(plate, large), np.vstack([thrust, 0 * large.points]))[1]
    assert len(joined.state) == 1
    assert joined.displacement[:49] == pytest.approx(alone.displacement, abs=1e-12)
