"""The bundled boats are well trimmed at the first try."""

import functools

import pytest

import fsi_sail


@functools.cache
def flown(name):
    return fsi_sail.run(fsi_sail.load_case(fsi_sail.bundled_case(name)))


@pytest.mark.parametrize("name", ["yacht45_rigged", "keelboat", "dinghy"])
def test_the_only_warning_is_that_the_cloth_is_an_estimate(name):
    result = flown(name)
    assert result.converged
    (warning,) = result.warnings
    assert "is an estimate" in warning
    for sail in result.surfaces.values():
        telltales = [each for each in sail["telltales"] if 0 < each["height"] <= 0.75]
        assert {each[side] for each in telltales for side in ("leeward", "windward")} == {"flying"}


WRINKLED_JIB = pytest.mark.xfail(strict=True, reason="its Dacron jib wrinkles over 31% of its area")


@pytest.mark.parametrize(
    "name", ["yacht45_rigged", pytest.param("keelboat", marks=WRINKLED_JIB), "dinghy"]
)
def test_the_sails_show_few_wrinkles(name):
    assert max(sail["wrinkled_share"] for sail in flown(name).surfaces.values()) < 0.25
