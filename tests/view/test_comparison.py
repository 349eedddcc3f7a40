import csv
from pathlib import Path

import pytest

import fsi_sail
from fsi_sail.view.scene.staging import stage_overlay


@pytest.fixture(scope="module")
def eased(yacht, yacht_case):
    case = yacht_case.with_overrides({"surfaces.jib.trim.sheet_angle": 12})
    return fsi_sail.run(case, start=yacht)


def test_the_command_lists_what_differs(command, yacht, yacht_folder, eased):
    eased.save("=eased", pictures=False)
    code, out, _ = command("compare", yacht_folder, "=eased", "--no-pictures")
    assert code == 0
    lines = [line.split() for line in out.splitlines()]
    assert ["surfaces.jib.trim.sheet_angle", "9", "12"] in lines
    assert "wind.angle" not in out
    drive = next(line for line in lines if line[:1] == ["Drive"])
    assert drive[-1] == f"({100 * (eased.drive / yacht.drive - 1):+.1f}%)"
    with Path("comparison/comparison.csv").open() as file:
        header, *rows = csv.reader(file)
    assert header == ["key", "first", "'=eased", "'=eased less first"]
    for key, *cells in rows:
        assert [*map(float, cells)] == [yacht[key], eased[key], eased[key] - yacht[key]]


def test_each_result_has_its_own_colour_and_shape(yacht, eased):
    stage = stage_overlay({"a": yacht, "b": eased})
    cloths = [p for p in stage.primitives if p.layer in stage.key and not p.is_lines]
    assert [stage.switches[primitive.layer] for primitive in cloths] == ["a", "b"]
    assert (cloths[0].colour != cloths[1].colour).any()
    for primitive, result in zip(cloths, (yacht, eased), strict=True):
        assert (primitive.flying[-1] == result.meshes["jib"].points[-1]).all()


def test_results_need_not_share_names_or_surfaces(yacht, configs, tmp_path):
    wing = fsi_sail.run(fsi_sail.load_case(configs / "naca4412_wing.toml"))
    comparison = fsi_sail.compare([yacht, yacht, wing])
    assert list(comparison.results) == ["1: 45 ft yacht", "2: 45 ft yacht", "3: NACA 4412 wing"]
    assert list(comparison.to_dict()["surfaces.wing.lift"].values()) == [None, None, wing.lift]
    comparison.save(tmp_path, pictures=False)
    assert "NACA 4412 wing" in (tmp_path / "comparison.html").read_text(encoding="utf-8")


@pytest.mark.parametrize(("others", "words"), [([], "give two folders"), (["nowhere"], "nowhere")])
def test_bad_input_exits_2(command, yacht_folder, others, words):
    code, _, errors = command("compare", yacht_folder, *others)
    assert code == 2
    assert words in errors


@pytest.mark.parametrize("wrong", [3, None, 2.5, b"out", ["out"], {}, "", "a\0b", print])
def test_an_item_that_is_no_result_is_refused_by_its_place(yacht, wrong):
    for results in ([yacht, wrong], {"a": yacht, "b": wrong}):
        with pytest.raises(fsi_sail.InputError, match=r"item 2 of the comparison .* give a result"):
            fsi_sail.compare(results)


def test_anything_but_a_list_of_results_is_refused(yacht, yacht_folder):
    for wrong in (3, None, "out", b"out", yacht, yacht_folder, [], [yacht], {"a": yacht}):
        with pytest.raises(fsi_sail.InputError, match="two or more results"):
            fsi_sail.compare(wrong)


def test_a_path_that_holds_no_result_is_refused(yacht, tmp_path):
    (tmp_path / "notes.txt").write_text("Not a result.")
    (tmp_path / "list.json").write_text("[1, 2]")
    for name in ("", "absent", "notes.txt", "notes.txt/inside", "list.json", "x" * 5000):
        with pytest.raises(fsi_sail.InputError):
            fsi_sail.compare([yacht, tmp_path / name])
