"""Files of the first release. Every later version must open them; never regenerate them."""

from pathlib import Path

import numpy as np
import pytest

import fsi_sail

STORED = Path(__file__).parents[1] / "fixtures" / "format1"


@pytest.fixture(scope="module")
def stored():
    return fsi_sail.load_result(STORED / "result")


def test_a_stored_result_opens_whole(stored):
    assert (stored.name, stored.status) == ("Génois №1", "converged")
    assert stored["rig"]
    for name, mesh in stored.meshes.items():
        moved = np.linalg.norm(mesh.point_data["displacement"], axis=1).max()
        assert moved == pytest.approx(stored[f"surfaces.{name}.max_deflection"])


def test_a_stored_result_is_drawn_and_exported(stored, tmp_path):
    written = {path.name for path in stored.save(tmp_path)}
    assert {"report.html", "flying_shape.png", "main.vtu", "jib.vtu"} <= written
    assert fsi_sail.load_result(tmp_path).to_dict() == stored.to_dict()
    assert stored.export(tmp_path / "stripes.csv").read_text().count("\n") > 4


@pytest.mark.parametrize("from_result", [False, True])
def test_a_stored_case_still_means_the_same_boat(stored, from_result):
    case = fsi_sail.load_case(stored["case"] if from_result else STORED / "case.toml")
    # The default lead has been corrected, so the lead is put where that release had it.
    case = case.with_overrides({"surfaces.jib.sheet.lead": [0.098168, 1.130688, 1.263938]})
    again = fsi_sail.run(case, start=stored)
    assert again.converged
    assert again.area == pytest.approx(stored.area)
    assert again.force == pytest.approx(stored.force, abs=1e-3 * np.linalg.norm(stored.force))
