"""Every aero plugin with every structure plugin, by changing two lines of one case."""

import functools

import numpy as np
import pytest

import fsi_sail
from fsi_sail.interface.registry import registry

WING = {
    "wind": {"speed": 15, "alpha": 6},
    "materials": {"skin": {"young": "500 MPa", "poisson": 0.3, "thickness": "0.1 mm"}},
    "surfaces": {
        "wing": {
            "kind": "wing",
            "span": 6,
            "chord": 1,
            "section": "naca0010",
            "polar": "thin",
            "panels": [10, 14],
            "material": "skin",
            "held": ["luff", "leech", "foot", "head"],
            "pretension": 600,
        }
    },
}

# The range of lift and deflection over the lattice's. The panel method and the sections see the
# thickness, which adds about a tenth; a fixed pressure gains nothing from the camber that it makes.
RANGES = {
    "vlm": (1, 1),  # It is the yardstick, so only its balance is tested.
    "lifting_line": (0.985, 1.015),
    "panel": (1.08, 1.15),
    "sectional": (1.02, 1.09),
    "pressure": (0.83, 1.03),
}
OTHER_PLUGINS = (0.75, 1.25)


@functools.cache
def run(aero, structure):
    # This pressure gives about the lift of the wind.
    options = {"pressure": {"pressure": "62 Pa"}, "sectional": {"sections": 4}}.get(aero, {})
    tables = WING | {"aero": {"solver": aero, **options}, "structure": {"solver": structure}}
    return fsi_sail.run(fsi_sail.load_case(tables))


@pytest.mark.parametrize("structure", sorted(registry().structure.offers))
@pytest.mark.parametrize("aero", sorted(registry().aero.offers))
def test_every_aero_solver_works_with_every_structure_solver(aero, structure):
    result, lattice = run(aero, structure), run("vlm", structure)
    wing = result["surfaces.wing"]
    assert result.converged
    assert np.add(wing["force"], wing["reaction"]) == pytest.approx(0, abs=1e-5 * result.lift)
    least, most = RANGES.get(aero, OTHER_PLUGINS)
    for key in ("lift", "max_deflection"):
        assert least * lattice[key] <= result[key] <= most * lattice[key]
    assert (result.max_deflection > 0.005) == (structure != "rigid")
