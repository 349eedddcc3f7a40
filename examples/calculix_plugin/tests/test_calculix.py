import contextlib
import shutil
from pathlib import Path

import numpy as np
import pytest

import fsi_sail
from fsi_sail.testing import StructureContract
from fsi_sail_calculix import CalculiX
from fsi_sail_calculix.results import last_table

CASES = Path(__file__).parents[1]
needs_ccx = pytest.mark.skipif(not shutil.which("ccx"), reason="CalculiX is not installed")
PRINTED = """
 displacements (vx,vy,vz) for set NALL and time  0.1000000E+01

         1  9.000000E+00  9.000000E+00  9.000000E+00
         2  9.000000E+00  9.000000E+00  9.000000E+00

 displacements (vx,vy,vz) for set NALL and time  0.2000000E+01

         2 -1.500000-100  0.000000E+00  3.000000E+00
         1  1.250000E-03 -2.000000E+01  0.000000E+00
"""


@pytest.fixture(autouse=True)
def available():
    with contextlib.suppress(fsi_sail.PluginError):  # It may be installed already.
        fsi_sail.register(CalculiX)


def test_the_last_table_is_read_in_the_order_of_the_nodes():
    table = last_table(PRINTED, "displacements", 2)
    assert table.tolist() == [[1.25e-3, -20, 0], [-1.5e-100, 0, 3]]


def test_a_table_that_is_cut_short_is_refused():
    with pytest.raises(ValueError, match="no whole table"):
        last_table(PRINTED[:-20], "displacements", 2)


def test_a_missing_program_is_named():
    case = fsi_sail.load_case(CASES / "wing.toml", {"structure.program": "no-such-ccx"})
    with pytest.raises(fsi_sail.PluginError, match=r"'no-such-ccx' cannot be started.*install"):
        fsi_sail.run(case)


def test_a_working_rig_is_refused_before_anything_is_solved():
    working = {"surfaces.jib.rig": "working", "surfaces.jib.held": None}
    with pytest.raises(fsi_sail.InputError, match="slides"):
        fsi_sail.run(fsi_sail.load_case(CASES / "sail.toml", working))


@needs_ccx
class TestContract(StructureContract):
    solver = CalculiX
    # Membranes that cannot wrinkle have several equilibria in compression, so this sail is taut.
    overrides = {  # noqa: RUF012
        "surfaces.sail.camber": 0,
        "surfaces.sail.twist": 0,
        "surfaces.sail.pretension": 200,
    }


@needs_ccx
@pytest.mark.parametrize("name", ["wing", "sail"])
def test_it_flies_the_shape_that_membrane_does(name):
    case = fsi_sail.load_case(CASES / f"{name}.toml")
    ours = fsi_sail.run(case)
    theirs = fsi_sail.run(case.with_overrides({"structure.solver": "membrane"}))
    assert ours.converged
    assert theirs.converged
    (moved,), (expected,) = (
        [mesh.point_data["displacement"] for mesh in r.meshes.values()] for r in (ours, theirs)
    )
    assert np.abs(moved - expected).max() < 0.01 * theirs.max_deflection
    assert ours.force == pytest.approx(theirs.force, abs=0.01 * theirs.lift)
