"""The bundled boats are well trimmed at the first try."""

import pytest

import fsi_sail


@pytest.mark.parametrize("name", ["yacht45_rigged", "keelboat", "dinghy"])
def test_the_only_warning_is_that_the_cloth_is_an_estimate(name):
    result = fsi_sail.run(fsi_sail.load_case(fsi_sail.bundled_case(name)))
    assert result.converged
    (warning,) = result.warnings
    assert "is an estimate" in warning
    for sail in result.surfaces.values():
        telltales = [each for each in sail["telltales"] if 0 < each["height"] <= 0.75]
        assert {each[side] for each in telltales for side in ("leeward", "windward")} == {"flying"}
        assert sail["wrinkled_share"] < 0.25
