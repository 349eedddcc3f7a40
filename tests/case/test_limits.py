"""Limits on a case's size, paths written as on Windows, and names with "=" in them."""

import os
import tomllib
from pathlib import Path

import pytest
from hypothesis import given
from hypothesis import strategies as st

import fsi_sail
from fsi_sail import InputError
from fsi_sail.case import limits, parse_override
from fsi_sail.case.toml import check_nesting

HEAD = 'wind = {speed = 5, angle = 20}\nstructure.solver = "rigid"\n'
SAIL = '{kind = "mainsail", luff = 9, foot = 3, panels = [2, 2]}'
CASE = f"{HEAD}surfaces.main = {SAIL}\n"
DOTTED = ".".join("a" * 30_000)
TOO_MUCH = {
    "dotted key": (f"{DOTTED} = 1", "nested more than 32"),
    "quoted steps": (".".join(['"a"'] * 15_000) + " = 1", "nested more than 32"),
    "header": (f"[{DOTTED}]", "nested more than 32"),
    "lists": ("x = " + "[" * 600 + "]" * 600, "nested more than 32"),
    "tables": ("x = " + "{a = " * 600 + "1" + "}" * 600, "nested more than 32"),
    "both": ("x = " + ("{" + DOTTED[:59] + " = ") * 30 + "1" + "}" * 30, "nested more than 32"),
    "long key": ("a" * 60_000 + " = 1", "the most is 2,000"),
    "surfaces": ("".join(f"surfaces.s{n} = {SAIL}\n" for n in range(400)), "the most is 100"),
    "size": ("#" * 6_000_000, "at most 4 MB"),
}


def error_of(command, text, *options):
    Path("case.toml").write_text(text)
    code, _, errors = command("check", "case.toml", "--no-pictures", *options)
    assert (code, errors.count("\n")) == (2, 1)
    assert len(errors) < 500
    return errors


@pytest.mark.parametrize("name", TOO_MUCH)
def test_a_case_beyond_a_limit_gets_one_short_line(command, name):
    text, expected = TOO_MUCH[name]
    assert expected in error_of(command, CASE + text)


@pytest.mark.parametrize(
    "setting",
    [
        f"{DOTTED}=1",
        f"{DOTTED[:1199]}=1",
        f"x={{{DOTTED}=1}}",
        "x=" + "[" * 600,
        f"x=1\n{DOTTED}=1",
    ],
    ids=["long", "deep", "in a table", "lists", "second line"],
)
def test_the_limits_hold_for_set(command, setting):
    errors = error_of(command, CASE, "--set", setting)
    assert "nested more than" in errors or "the most is" in errors


def test_a_dict_that_holds_itself_is_refused():
    tables = tomllib.loads(CASE)
    tables["aero"] = tables
    with pytest.raises(InputError, match="nested more than"):
        fsi_sail.load_case(tables)


@given(st.text("[{.#= a", min_size=1), st.sampled_from(['"', "'", '"""', "'''"]))
def test_strings_comments_and_numbers_do_not_count_as_nesting(text, quote):
    toml = f"a = {quote}{text * 40}{quote}  # {text * 40}\nb = [{'[0.5, 1.5], ' * 40}]"
    assert tomllib.loads(toml)["a"] == text * 40
    check_nesting(toml)
    with pytest.raises(InputError, match="line 3"):
        check_nesting(f"{toml}\n{DOTTED} = 1")


def test_a_case_at_the_limit_opens():
    sails = "".join(f"surfaces.s{n} = {SAIL}\n" for n in range(limits.MAX_SURFACES))
    assert len(fsi_sail.load_case(tomllib.loads(HEAD + sails)).surfaces) == limits.MAX_SURFACES


def test_the_manual_gives_these_limits():
    page = (Path(__file__).parents[2] / "docs" / "limits.md").read_text(encoding="utf-8")
    for limit in (limits.MAX_DEPTH, limits.MAX_KEY_LENGTH, limits.MAX_SURFACES):
        assert f"| {limit:,}" in page
    assert f"| {limits.LARGEST_CASE // 10**6} MB" in page


@pytest.mark.skipif(os.name == "nt", reason="some of these paths are right on Windows")
@pytest.mark.parametrize(
    "path",
    [r'"C:\Users\me\a.csv"', r'"sails\main.csv"', r'"C:\temp\new.csv"', r"'sails\main.csv'"],
)
def test_a_windows_path_gets_advice(command, path):
    surface = f'{HEAD}[surfaces.main]\nkind = "grid"\n'
    assert "forward slashes" in error_of(command, f"{surface}file = {path}\n")
    assert "forward slashes" in error_of(command, surface, "--set", f"surfaces.main.file={path}")


@pytest.mark.parametrize(
    ("key", "value"),
    [
        ('surfaces."J=3.5".luff', 8),
        ("surfaces.J=3.luff", 8),
        ("name", "a.b=c"),
        ("surfaces.main.file", "a.b=c.csv"),
    ],
)
def test_an_equals_sign_may_be_in_a_name_or_in_a_value(key, value):
    assert parse_override(f"{key}={value}") == (key, value)
    assert parse_override("surfaces.a={trim.x=1}") == ("surfaces.a", {"trim": {"x": 1}})


@pytest.mark.parametrize("name", ['"J=3"', "J=3"])
def test_a_surface_with_an_equals_sign_is_set_varied_and_resumed(command, name):
    Path("case.toml").write_text(f'{HEAD}surfaces."J=3" = {SAIL}')
    words = f"sweep case.toml --vary surfaces.{name}.luff=6,12 --set surfaces.{name}.foot=2"
    for _ in range(2):
        assert command(*words.split(), "--workers", 1, "--no-pictures")[0] == 0
    table = fsi_sail.load_sweep("case-sweep")
    assert table["surfaces.J=3.luff"].tolist() == [6, 12]
    assert table["lift"][1] > 2 * table["lift"][0] > 0
