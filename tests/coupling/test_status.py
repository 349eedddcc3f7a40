"""The advice after a failed run. A toy load that never settles stands in for the failure."""

from itertools import count

import pytest

import fsi_sail
from fsi_sail.plugin import AeroSolution, AeroSolver, StructureSolution, StructureSolver


class Gusts(AeroSolver):
    """Pushes to leeward, most on the leech, and twice as hard in every other call."""

    name = "gusts"

    def solve(self, shapes, previous=None):
        calls = previous.state if previous else count()
        push = [0, self.wind.leeward * (1.0 + next(calls) % 2), 0]
        return AeroSolution([s.points[:, :1] * s.points[:, 2:] * push for s in shapes], state=calls)


class Springs(StructureSolver):
    name = "springs"

    def solve(self, loads, previous=None):
        return StructureSolution(loads.forces / 100, -loads.forces)


@pytest.mark.parametrize(
    ("battens", "iterations", "advised"), [(0, 20, True), (3, 20, False), (0, 5, False)]
)
def test_battens_are_advised_if_a_bare_sail_keeps_moving(
    fresh_registry, battens, iterations, advised
):
    fsi_sail.register(Gusts)
    fsi_sail.register(Springs)
    sail = {"kind": "mainsail", "luff": 9, "foot": 3, "material": "dacron", "panels": [4, 8]}
    tables = {
        "wind": {"speed": 5, "angle": 25},
        "aero": {"solver": "gusts"},
        "structure": {"solver": "springs"},
        "coupling": {"max_iterations": iterations, "accelerator": "relaxation"},
        "surfaces": {"main": sail | {"battens": battens}},
    }
    result = fsi_sail.run(fsi_sail.load_case(tables))
    assert result.status == "not_converged"
    assert any("main keeps moving, and has no battens" in w for w in result.warnings) == advised
