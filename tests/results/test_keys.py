"""A result as a dictionary, and its declared types against what a run gives."""

from pathlib import Path
from typing import get_args, get_type_hints, is_typeddict

import pytest
from pydantic import TypeAdapter

import fsi_sail
from fsi_sail.results import summary

STORED = Path(__file__).parents[1] / "fixtures" / "format1"


@pytest.fixture(scope="module")
def result():
    return fsi_sail.run(fsi_sail.load_case(STORED / "case.toml"))


def test_in_finds_keys_and_key_paths(result):
    for key in ("drive", "surfaces.main.lift", "surfaces.main.luffing", "force.2"):
        assert key in result
    for key in ("drve", "surfaces.mizzen", "force.3", "drive.x", "", "a..b", 0, None):
        assert key not in result


def test_iterating_gives_the_keys(result):
    assert list(result) == list(result.to_dict())
    assert dict(result) == result.to_dict()


def test_a_key_that_is_not_text_is_a_key_error(result):
    with pytest.raises(KeyError, match="give a key such as"):
        result[0]


def test_every_key_is_a_typed_attribute():
    assert get_type_hints(summary.ResultAttributes) == get_type_hints(summary.Summary)


def check(value, kind, absent=frozenset()):
    """`value` has the keys of the TypedDict `kind` but for `absent`, each of its declared type."""
    if is_typeddict(kind):
        hints = get_type_hints(kind)
        assert value.keys() >= kind.__required_keys__ - absent
        assert kind is summary.SurfaceSummary or value.keys() <= hints.keys()
        for key in hints.keys() & value.keys():
            check(value[key], hints[key], absent)
    elif value is None:
        assert type(None) in get_args(kind)
    elif any(map(is_typeddict, get_args(kind))):
        (inner,) = filter(is_typeddict, get_args(kind))
        for item in value.values() if isinstance(value, dict) else value:
            check(item, inner, absent)
    else:
        TypeAdapter(kind).validate_python(value, strict=True)


def test_a_run_and_a_stored_result_have_the_declared_types(result):
    check(result.to_dict(), summary.Summary)
    later = {"reaction", "reaction_moment", "weight", "weight_moment", "windage", "rig_trim"}
    later |= {"cloth_area", "trim"}  # A result of the first release has none of these.
    check(fsi_sail.load_result(STORED / "result").to_dict(), summary.Summary, later)
