"""However a spreadsheet edited a study's table, no row is discarded without --restart."""

import csv

import pytest

import fsi_sail
from fsi_sail import InputError

VARY = "aero.a=0:3:1"
EDITS = {
    "last column deleted": lambda rows: [row[:-1] for row in rows],
    "empty cells at the end dropped": lambda rows: [rows[0], *(row[:-1] for row in rows[1:])],
    "a column added": lambda rows: [[*row, "note"] for row in rows],
    "a cell added": lambda rows: [*rows[:-1], [*rows[-1], ""]],
    "columns reversed": lambda rows: [row[::-1] for row in rows],
    "a title": lambda rows: [["My sweep"], [], *rows],
    "a row of sums": lambda rows: [*rows, ["sum", *[""] * (len(rows[0]) - 1)]],
    "a row repeated": lambda rows: [*rows, rows[1]],
}


@pytest.fixture
def sweep(toy, tmp_path):
    case = toy.with_overrides({"aero.log": str(tmp_path / "log")})
    return lambda vary=VARY, **more: fsi_sail.sweep(case, vary, tmp_path / "out", workers=1, **more)


def edit(path, change, **dialect):
    rows = change(list(csv.reader(path.read_text().splitlines())))
    with path.open("w", newline="") as file:
        csv.writer(file, **dialect).writerows(rows)
    return path.read_bytes()


@pytest.mark.parametrize("end", ["\n", "\r\n"])
@pytest.mark.parametrize("name", EDITS)
def test_an_edited_table_is_read_kept_and_not_run_again(sweep, tmp_path, name, end):
    path = sweep().path
    edited, solves = edit(path, EDITS[name], lineterminator=end), (tmp_path / "log").read_text()
    assert fsi_sail.load_sweep(path)["side"] == pytest.approx([0, 100, 200, 300])
    with pytest.raises(InputError, match="holds rows of another study"):
        sweep("aero.a=5,6")
    assert path.read_bytes() == edited
    assert sweep()["side"] == pytest.approx([0, 100, 200, 300])
    assert (tmp_path / "log").read_text() == solves
    assert path.with_suffix(".edited.csv").read_bytes() == edited


def test_no_deleted_column_loses_a_row(sweep):
    path = sweep().path
    whole = path.read_bytes()
    for k, name in enumerate(whole.decode().splitlines()[0].split(",")[:-1]):
        path.write_bytes(whole)
        edited = edit(path, lambda rows, k=k: [row[:k] + row[k + 1 :] for row in rows])
        with pytest.raises(InputError, match=name):
            sweep()
        with pytest.raises(InputError):
            sweep("aero.a=5,6")
        assert path.read_bytes() == edited
        if name not in ("status", "point"):
            assert [row[name] for row in fsi_sail.load_sweep(path)] == [None] * 4
    assert len(sweep(restart=True)) == 4


def test_a_second_edit_does_not_replace_the_copy_of_the_first(sweep):
    path = sweep().path
    versions = set()
    for name in ("a title", "a column added"):
        versions.add(edit(path, EDITS[name]))
        sweep()
    assert {copy.read_bytes() for copy in path.parent.glob("sweep.edited*.csv")} == versions


def test_rows_that_all_failed_are_kept_beside_the_next_study(toy, tmp_path):
    failed = fsi_sail.sweep(toy.with_overrides({"aero.raise_at": 1}), "aero.a=1", tmp_path / "out")
    before = failed.path.read_bytes()
    assert fsi_sail.sweep(toy, "aero.a=1", tmp_path / "out").converged.all()
    assert (tmp_path / "out" / "sweep.failed.csv").read_bytes() == before


def test_words_survive_a_spreadsheet_whatever_they_begin_with(sweep):
    words = ["#1 genoa", "a # b", "Groß; alt", "=x", "1,5"]
    path = sweep({"aero.says": words}).path
    rows = list(csv.reader(path.read_text(encoding="utf-8-sig").splitlines()))
    with path.open("w", newline="", encoding="cp1252") as file:
        csv.writer(file, delimiter=";").writerows(rows)
    assert fsi_sail.load_sweep(path)["aero.says"].tolist() == words
