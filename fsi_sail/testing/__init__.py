"""The contract suite: what every solver must do, as tests for pytest to collect.

    class TestMySolver(AeroContract):
        solver = MySolver
        options = {"core": "5 cm"}

The solver need not be installed or registered.
"""

from fsi_sail.testing.aero import AeroContract
from fsi_sail.testing.structure import StructureContract

__all__ = ["AeroContract", "StructureContract"]
