"""What was released keeps working. `interface.json` was written by the release; never edit it."""

import json
from pathlib import Path

import pytest
from release import interface

RELEASED = json.loads(
    (Path(__file__).parents[1] / "fixtures" / "format1" / "interface.json").read_text("utf-8")
)
POSITIONAL = ("POSITIONAL_ONLY", "POSITIONAL_OR_KEYWORD")
# Defaults that contradicted the case file's, and now follow it: (name, parameter) -> default.
CORRECTED_DEFAULTS = {
    ("fsi_sail.plugin.Wind", "exponent"): "0.11",
    ("fsi_sail.plugin.Surface", "panels"): "[16.0, 40.0]",
}


def breaks(released, current, name=""):
    """The ways in which a call that fitted the `released` parameters could now go wrong."""
    now = {parameter: (place, kind, d) for place, (parameter, kind, d) in enumerate(current)}
    for place, (parameter, kind, default) in enumerate(released):
        if parameter.startswith("_"):
            continue
        if parameter not in now:
            yield f"{parameter} is gone"
            continue
        new_place, new_kind, new_default = now[parameter]
        if new_kind not in (kind, "POSITIONAL_OR_KEYWORD") or (
            kind in POSITIONAL and new_place != place
        ):
            yield f"{parameter} has moved"
        if default is not None and new_default != CORRECTED_DEFAULTS.get(
            (name, parameter), default
        ):
            yield f"{parameter} defaults to {new_default}, not {default}"
    known = {parameter for parameter, _, _ in released}
    for parameter, kind, default in current:
        if parameter not in known and default is None and not kind.startswith("VAR_"):
            yield f"{parameter} is new and required"


@pytest.mark.parametrize(
    ("later", "broken"),
    [
        (lambda a, b=1, *, c=2: 0, False),
        (lambda a=0, b=1, c=2, d=3: 0, False),
        (lambda a, b=1: 0, True),
        (lambda a, d=0, b=1, *, c=2: 0, True),
        (lambda a, *, b=1, c=2: 0, True),
        (lambda a, b=5, *, c=2: 0, True),
        (lambda a, b=1, *, c=2, d: 0, True),
    ],
)
def test_the_comparison_of_signatures_tells_a_break_from_an_addition(later, broken):
    released = interface.parameters(lambda a, b=1, *, c=2: 0)
    assert any(breaks(released, interface.parameters(later))) == broken


def test_every_released_name_is_there_and_takes_the_same_calls():
    current = interface.names()
    assert sorted(RELEASED["names"].keys() - current.keys()) == []
    problems = [
        f"{name}: {problem}"
        for name, released in RELEASED["names"].items()
        if released is not None
        for problem in breaks(released, current[name] or [], name)
    ]
    assert problems == []


def test_a_released_plugin_has_no_new_method_to_define():
    current = interface.abstract_methods()
    for name, released in RELEASED["abstract_methods"].items():
        assert set(current[name]) <= set(released), name


@pytest.mark.parametrize("part", [interface.flags, interface.settings], ids=lambda f: f.__name__)
def test_released_flags_and_settings_keep_their_defaults(part):
    released, current = RELEASED[part.__name__], part()
    assert sorted(released.keys() - current.keys()) == []
    optional = {key: default for key, default in released.items() if default != "required"}
    assert {key: current[key] for key in optional} == optional


@pytest.mark.parametrize("run", RELEASED["result_keys"])
def test_results_hold_every_released_key(run):
    assert sorted(set(RELEASED["result_keys"][run]) - set(interface.result_keys(run))) == []
