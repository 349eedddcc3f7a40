"""The contract suite fails a solver for each fault that it is there to find."""

from dataclasses import replace

import numpy as np
import pytest

from fsi_sail.plugin import AeroSolution, AeroSolver, Report, StructureSolution, StructureSolver
from fsi_sail.testing import AeroContract, StructureContract


class Newtonian(AeroSolver):
    """The air gives up its speed along each normal."""

    name = "newtonian"

    def stations(self, surface):
        return surface.coordinates

    def solve(self, shapes, previous=None):
        normals, wind = shapes[0].normals, self.wind
        pushes = wind.dynamic_pressure * self.surfaces[0].point_areas * (normals @ wind.direction)
        return AeroSolution([pushes[:, None] * normals])


class Bed(StructureSolver):
    """Free nodes on springs, whose feet stand on a frame that the supports carry."""

    name = "bed"
    capabilities = frozenset({"weight"})

    def solve(self, loads, previous=None):
        held, points = self.assembly.held[:, 0], self.assembly.points
        arms = np.column_stack([np.ones(len(points)), points])
        reactions = np.zeros_like(points)
        reactions[held] = -np.linalg.pinv(arms[held].T, 1e-9) @ arms.T @ loads.forces
        return StructureSolution(~held[:, None] * loads.forces / 1e3, reactions)


def failures(contract, solver):
    suite, failed = type("Suite", (contract,), {"solver": solver})(), []
    for name in (name for name in dir(suite) if name.startswith("test_")):
        try:
            getattr(suite, name)()
        except AssertionError:
            failed.append(name)
    return failed


def assert_fails(contract, sound, fault, words):
    """The test with `words` in its name fails once `fault` has altered each solution."""

    class Faulty(sound):
        calls = 0

        def solve(self, given, previous=None):
            self.calls += 1
            solution = super().solve(given, previous)
            return replace(solution, **fault(self, given, previous, solution) or {})

    (name,) = (name for name in dir(contract) if name.startswith("test_") and words in name)
    with pytest.raises(AssertionError):
        getattr(type("Suite", (contract,), {"solver": Faulty})(), name)()


def test_sound_solvers_pass():
    assert failures(AeroContract, Newtonian) == []
    assert failures(StructureContract, Bed) == []


AERO_FAULTS = {
    "leeward": lambda s, shapes, old, new: {"forces": [-new.forces[0]]},
    "mirror": lambda s, shapes, old, new: {"forces": [new.forces[0] + [0, 0.1, 0]]},
    "no_wind": lambda s, shapes, old, new: {"forces": [new.forces[0] + 1e-3]},
    "density": lambda s, shapes, old, new: {"forces": [new.forces[0] / s.wind.density]},
    "shape_that": lambda s, shapes, old, new: vars(Newtonian.solve(s, s.design_shapes())),
    "inputs": lambda s, shapes, old, new: shapes[0].points.fill(0),
    "repeatable": lambda s, shapes, old, new: {"forces": [new.forces[0] * s.calls]},
    "warm": lambda s, shapes, old, new: {"forces": (old or new).forces},
    "response": lambda s, shapes, old, new: {"response": lambda d: [1e4 * d[0].points]},
    "coupled": lambda s, shapes, old, new: {"converged": False},
    "registered": lambda s, shapes, old, new: None,
}
STRUCTURE_FAULTS = {
    "the_forces": lambda s, loads, old, new: {"reactions": -new.reactions},
    "the_moments": lambda s, loads, old, new: {"reactions": new.reactions[::-1]},
    "supports": lambda s, loads, old, new: {"displacement": loads.forces / 1e3},
    "mirror": lambda s, loads, old, new: {"displacement": np.abs(new.displacement)},
    "no_wind": lambda s, loads, old, new: {"displacement": new.displacement + 1e-4},
    "inputs": lambda s, loads, old, new: s.assembly.cloth.membrane.fill(1),
    "repeatable": lambda s, loads, old, new: {"displacement": new.displacement * s.calls},
    "warm": lambda s, loads, old, new: {"displacement": (old or new).displacement},
    "response": lambda s, loads, old, new: {"response": lambda forces: -forces / 1e3},
}


@pytest.mark.parametrize("words", AERO_FAULTS)
def test_a_faulty_aero_solver_fails(words):
    assert_fails(AeroContract, Newtonian, AERO_FAULTS[words], words)


@pytest.mark.parametrize("words", STRUCTURE_FAULTS)
def test_a_faulty_structure_solver_fails(words):
    assert_fails(StructureContract, Bed, STRUCTURE_FAULTS[words], words)


@pytest.mark.parametrize("declared", [None, {"cables", "beams", "slides", "ties", "pretension"}])
def test_a_solver_that_ignores_the_rig_without_saying_so_fails(declared):
    stub = type("Stub", (Bed,), {"capabilities": declared, "__doc__": "It ignores the rig."})
    failed = {name.split("_")[3] for name in failures(StructureContract, stub)}
    assert failed == (declared or {"cables", "beams", "slides"})


def test_a_solver_that_declares_nothing_but_warns_of_the_rig_passes():
    class Frank(Bed):
        """It says what it leaves out."""

        capabilities = None

        def report(self, solution):
            rig = self.assembly.rig
            return Report(warnings=["No rig."] * bool(rig.cables or rig.beams or rig.slides))

    assert failures(StructureContract, Frank) == []


@pytest.mark.parametrize("flag", ["stabilises", "steadies"])
def test_a_promise_to_stabilise_must_be_kept(flag):
    boastful = type("Boastful", (Bed,), {flag: True, "__doc__": "It does not."})
    assert "steadying" in " ".join(failures(StructureContract, boastful))
