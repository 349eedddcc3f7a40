"""The built-in solvers keep the same contract as anyone's."""
# ruff: noqa: RUF012

from fsi_sail.interface.registry import registry
from fsi_sail.testing import AeroContract, StructureContract


def built_in(sort, name):
    return getattr(registry(), sort).find(name, sort)


class TestVlm(AeroContract):
    solver = built_in("aero", "vlm")


class TestVlmOverTheSeaWithRollUp(TestVlm):
    options = {"sea": True, "wake": "rollup"}


class TestPressure(AeroContract):
    solver = built_in("aero", "pressure")
    options = {"pressure": "40 Pa"}


class TestLiftingLine(AeroContract):
    solver = built_in("aero", "lifting_line")


class TestSectional(AeroContract):
    solver = built_in("aero", "sectional")


class TestPanel(AeroContract):
    solver = built_in("aero", "panel")
    overrides = {"surfaces.sail.section": "naca0012"}


class TestShell(StructureContract):
    solver = built_in("structure", "shell")


class TestMembrane(StructureContract):
    solver = built_in("structure", "membrane")


class TestRigid(StructureContract):
    solver = built_in("structure", "rigid")


def test_no_built_in_solver_is_left_out():
    tested = {suite.solver for name, suite in globals().items() if name.startswith("Test")}
    offers = [*registry().aero.offers.values(), *registry().structure.offers.values()]
    assert tested == {offer.part for offer in offers if offer.package == "fsi-sail"}
