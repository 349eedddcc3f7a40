"""The built-in solvers as a stranger would wrap them: no response, some noise, and a way to die.

Run as a script, this is `fsi-sail` with these solvers registered.
"""

import os
import signal
from dataclasses import replace
from typing import ClassVar

import numpy as np

import fsi_sail
from fsi_sail.plugin import AeroSolver, Settings, StructureSolver
from fsi_sail_plugins.aero.vlm import VortexLattice
from fsi_sail_plugins.structure.membrane import Membrane


class Box:
    calls: ClassVar[list] = []

    class Options(Settings):
        noise: float = 0.0
        coherent: bool = False
        seed: int = 0

    def called(self):
        """Count the call, and send the signal of BOX_DIES="name iteration signal" if it is due."""
        self.calls.append(self.name)
        self.workspace.note("called")
        name, iteration, ending = os.environ.get("BOX_DIES", "nobody 0 -").split()
        if (name, int(iteration)) == (self.name, self.workspace.iteration):
            signal.raise_signal(getattr(signal, ending))

    def noisy(self, values):
        random = vars(self).setdefault("random", np.random.default_rng(self.options.seed))
        size = () if self.options.coherent else values.shape
        return values * (1 + self.options.noise * random.standard_normal(size))


class Air(Box, AeroSolver):
    name = "air"

    def __init__(self, surfaces, wind, options=None):
        super().__init__(surfaces, wind, options)
        self.inner = VortexLattice(surfaces, wind, VortexLattice.Options(sea=True, wake="rollup"))
        self.stations = self.inner.stations

    def solve(self, shapes, previous=None):
        self.called()
        solution = self.inner.solve(shapes, previous)
        return replace(solution, forces=[self.noisy(f) for f in solution.forces], response=None)

    def report(self, shapes, solution):
        return self.inner.report(shapes, solution)


class Cloth(Box, StructureSolver):
    name = "cloth"
    capabilities = Membrane.capabilities

    def __init__(self, assembly, options=None):
        super().__init__(assembly, options)
        self.inner = Membrane(assembly)

    def solve(self, loads, previous=None):
        self.called()
        solution = self.inner.solve(loads, previous)
        return replace(solution, displacement=self.noisy(solution.displacement), response=None)


if __name__ == "__main__":
    from fsi_sail.cli.app import main

    signal.signal(signal.SIGINT, signal.default_int_handler)
    fsi_sail.register(Air)
    fsi_sail.register(Cloth)
    main()
