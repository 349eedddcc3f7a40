"""Toy solvers whose fixed point is known, and which can be told to misbehave."""

from dataclasses import replace

import numpy as np
import pytest

import fsi_sail
from fsi_sail.plugin import (
    AeroSolution,
    AeroSolver,
    Settings,
    StructureSolution,
    StructureSolver,
    Surface,
    SurfaceKind,
    station_grid,
)


class Square(SurfaceKind):
    kind = "square"

    def build(self, site):
        flat = station_grid(*(np.linspace(0, 1, count + 1) for count in self.panels))
        return Surface.from_grid(site.name, np.pad(flat, [(0, 0), (0, 0), (0, 1)]))


class Updraught(AeroSolver):
    """Lifts each point by lift + slope x + gain z."""

    name = "updraught"
    needs_wind = False

    class Options(Settings):
        gain: float = -30.0
        lift: float = 1.0
        slope: float = 0.0

    def solve(self, shapes, previous=None):
        def response(shapes):
            return [self.options.gain * shape.points * [0, 0, 1] for shape in shapes]

        lift = self.options.lift + self.options.slope * shapes[0].points[:, 0]
        forces = response(shapes)[0] + np.outer(lift, [0, 0, 1])
        return AeroSolution([forces], response=response, state=self)


class Springs(StructureSolver):
    """Each point is on a spring of 20 N/m."""

    name = "springs"

    def solve(self, loads, previous=None):
        return StructureSolution(
            loads.forces / 20, -loads.forces, response=lambda f: f / 20, state=self
        )


@pytest.fixture
def toy(fresh_registry):
    """Makes the toy case, whose deflection is 1 / (20 + 30), with any overrides."""
    for part in (Square, Updraught, Springs):
        fsi_sail.register(part)
    tables = {
        "aero": {"solver": "updraught"},
        "structure": {"solver": "springs"},
        "surfaces": {"square": {"kind": "square", "panels": [2, 2]}},
        "coupling": {"tolerance": 1e-8},
    }
    return lambda overrides=None: fsi_sail.load_case(tables, overrides)


@pytest.fixture
def spoil(monkeypatch):
    """Makes a toy solver pass its answers through `fault`, whenever `when(solver, previous)`.

    `fault` returns the fields to replace as a dict, or else the whole answer.
    """

    def spoil(name, fault, when=lambda solver, previous: True):
        kind = {"updraught": Updraught, "springs": Springs}[name]
        sound = kind.solve

        def solve(self, given, previous=None):
            solution = sound(self, given, previous)
            if not when(self, previous):
                return solution
            spoilt = fault(solution)
            return replace(solution, **spoilt) if isinstance(spoilt, dict) else spoilt

        monkeypatch.setattr(kind, "solve", solve)

    return spoil
