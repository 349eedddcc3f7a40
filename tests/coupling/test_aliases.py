"""A plugin may use either spelling of a name that has two."""

from dataclasses import replace

import numpy as np
import pytest

from fsi_sail.plugin import InviscidSolver, Loads, Stabilisation, Steadying, StructureSolver

FORCES = np.zeros((1, 3))


@pytest.mark.parametrize("first", ["stabilisation", "steadying"])
@pytest.mark.parametrize("second", ["stabilisation", "steadying"])
def test_loads_take_give_and_replace_their_stabilisation_under_either_name(first, second):
    one, other = Stabilisation(FORCES, [1], [0]), Steadying(FORCES, [2], [0])
    loads = Loads(FORCES, **{first: one})
    assert getattr(loads, second) is getattr(replace(loads, tolerance=1), second) is one
    assert getattr(replace(loads, **{second: other}), first) is other
    assert getattr(replace(loads, **{second: None}), first) is None


@pytest.mark.parametrize("first", ["stabilises", "steadies"])
@pytest.mark.parametrize("second", ["stabilises", "steadies"])
def test_a_subclass_that_sets_either_flag_sets_both(first, second):
    parent = type("Parent", (StructureSolver,), {first: True})
    child = type("Child", (parent,), {second: False})
    mixed = type("Mixed", (type("Mixin", (), {second: False}), parent), {})
    assert parent.stabilises is parent.steadies is True
    assert child.stabilises is child.steadies is mixed.stabilises is mixed.steadies is False


@pytest.mark.parametrize("name", ["converge_wake", "settle"])
def test_a_subclass_that_overrides_either_method_overrides_both(name):
    def method(self, shapes):
        return shapes

    solver = type("Solver", (InviscidSolver,), {name: method})
    assert solver.converge_wake is solver.settle is method
